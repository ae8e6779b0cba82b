"""One of every display."""

import re

from combinators import Layout, Tags, islands, keyword, literal, regex, rule
from combinators.display import diagram
from combinators.tools import examples, lint, parse_tree, profile, trace
from grammars.cfg import CFG, Effect, Output, Production, Terminal
from grammars.dynamic import DynamicParser
from grammars.kind import KindParser
from grammars.systems import CooperatingSystem

SCRIPT = "<script>ran++</script>"
TRICKY = f"{SCRIPT}\"'></title></style></svg><img onerror=ran++ src=''>]]>&lt;$x$"


def displays():
    """In these, TRICKY is a literal, a pattern, a label, a rule's name, a file's name and the input."""
    named = rule(
        lambda: literal(TRICKY) | regex(re.escape(TRICKY)).label(TRICKY) | keyword(SCRIPT), name=TRICKY
    )
    tags = Tags()
    stateful = Layout().lines(tags.open(named) & rule(lambda: tags.close(named), name=SCRIPT))
    hidden = rule(lambda: literal(SCRIPT) | TRICKY, name=TRICKY)
    word = Terminal(TRICKY)
    rules = [Production(SCRIPT, [word, Output(TRICKY)]), Production(SCRIPT, [word, Terminal(SCRIPT, named)])]
    cfg = CFG(rules)
    grows = CFG([Production(SCRIPT, [word, Effect(lambda live, _: live.add(Production(TRICKY, [word])))])])
    system = CooperatingSystem([CFG([Production(SCRIPT, [word])])], "t")
    return {
        "parser": stateful,
        "diagram": diagram(stateful),
        "tree": parse_tree(stateful, TRICKY * 2, source=TRICKY),
        "partial-tree": parse_tree(stateful, TRICKY + "?" + TRICKY, source=TRICKY),
        "sea": parse_tree(islands(named), f"{TRICKY} <script>water</script>"),
        "trace": trace(stateful, TRICKY + SCRIPT, source=TRICKY, leaves=True),
        "profile": profile(stateful, TRICKY + SCRIPT, source=TRICKY),
        "lint": lint(hidden),
        "finding": lint(hidden)[0],
        "examples": examples(stateful, accepts=[TRICKY * 2, SCRIPT], rejects=[TRICKY]),
        "productions": cfg,
        "first": cfg.first(2),
        "follow": cfg.follow(),
        "ll1": cfg.ll1_table(),
        "forest": KindParser(CFG([Production(SCRIPT, [word]), rules[1]]), eager=True).forest(),
        "changes": DynamicParser(grows).record(TRICKY + SCRIPT, source=TRICKY),
        "system": system,
        "derivation": system.derive([word]),
    }
