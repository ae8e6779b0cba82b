"""Random grammars, against CYK and against the definition of kindness."""

import itertools
from unittest.mock import patch

from hypothesis import given
from hypothesis import strategies as st

from combinators import regex
from grammars.cfg import CFG, Effect, GrammarError, Production, Terminal, _layered
from grammars.kind import KindParser, Safety
from tests.cfg.oracle import (
    derived,
    followers,
    grammars,
    is_left_recursive,
    joined,
    random_production,
    randoms,
    sentences,
)
from tests.kind.shared import fewer, grown

ks = st.integers(1, 3)


def built(grammar, k, eager=False):
    try:
        return KindParser(grammar, k=k, eager=eager)
    except GrammarError:
        return None


def is_kind(grammar, k):
    """For a reduced grammar: with left recursion unrolled, k terminals tell bodies apart where they part."""
    productions = [Production(head + "'") for head in grammar.rules]
    for p in grammar.productions:
        recursive = p.symbols[:1] == (p.head,)
        productions.append(Production(p.head + "'" * recursive, [*p.symbols[recursive:], p.head + "'"]))
    unrolled = grammar.with_productions(productions)
    if is_left_recursive(unrolled):
        return False
    first, follow = derived(unrolled, k, truncate=True), followers(unrolled, k)

    def ahead(production, index):
        rests = joined(production.symbols[index:], first, k, truncate=True)
        return {(rest + after)[:k] for rest in rests for after in follow[production.head]}

    for rivals in unrolled.rules.values():
        for one, other in itertools.combinations(rivals, 2):
            index = next(i for i in itertools.count() if one.symbols[: i + 1] != other.symbols[: i + 1])
            if ahead(one, index) & ahead(other, index):
                return False
    return True


@fewer
@given(randoms, ks)
def test_exactly_the_kind_grammars_are_taken(random, k):
    base = grown(random, k).cfg
    for _ in range(4):
        grammar = base.with_productions([*base.productions, random_production(random)]).without_useless()
        assert (built(grammar, k) is not None) == is_kind(grammar, k)


@given(grammars)
def test_every_reduced_ll1_grammar_is_kind(grammar):
    grammar = grammar.without_useless()
    assert grammar.ll1_table().conflicts or built(grammar, 1) is not None


@fewer
@given(randoms, ks, st.booleans())
def test_a_kind_parser_accepts_what_cyk_does(random, k, eager):
    parser = grown(random, k, eager)
    assert all(parser.accepts(word) == parser.cfg.derives(word) for word in sentences(4))


@fewer
@given(randoms, ks)
def test_the_production_sequence_derives_the_input(random, k):
    parser = grown(random, k)
    for word in itertools.islice(derived(parser.cfg, 6)["S"], 20):
        form = ["S"]
        for production in reversed(parser.recorded().parse(word).reductions):
            index = max(i for i, symbol in enumerate(form) if not isinstance(symbol, Terminal))
            assert form[index] == production.head
            form[index : index + 1] = production.symbols
        assert "".join(terminal.name for terminal in form) == word


@fewer
@given(randoms, ks, st.booleans())
def test_a_forest_changed_step_by_step_equals_one_built_afresh(random, k, eager):
    parser = KindParser(CFG([], "S"), k=k, eager=eager)
    for _ in range(15):
        present, before = parser.cfg.productions, parser.forest()
        remove = random.sample(present, min(len(present), random.choice([0, 0, 0, 1, 2])))
        add = [random_production(random) for _ in range(random.choice([0, 1, 1, 2]))]
        afresh = built(CFG([*(p for p in present if p not in remove), *add], "S"), k, eager)
        try:
            changed = parser.changed(add=add, remove=remove)
        except GrammarError:
            changed = None
        assert parser.forest() == before
        assert (changed is None) == (afresh is None)
        if changed is not None:
            assert changed.forest() == afresh.forest()
            parser = changed


@fewer
@given(randoms, ks)
def test_so_does_one_whose_tables_share_their_storage(random, k):
    with patch.object(_layered, "_SMALL", 0):
        parser = grown(random, k)
        parser = parser.changed(remove=random.sample(parser.cfg.productions, 1))
    assert parser.forest() == KindParser(parser.cfg, k=k).forest()
    assert all(parser.accepts(word) == parser.cfg.derives(word) for word in sentences(3))


def with_effect(parser, effect):
    """The parser's grammar under a new start, which runs the effect for each "!" ahead of the sentence."""
    bang = Production("Bangs", ["Bangs", Terminal("!"), Effect(effect)])
    top = [Production("Top", ["Bangs", "S"]), Production("Bangs"), bang]
    cfg = parser.cfg.with_productions([*top, *parser.cfg.productions], "Top")
    return KindParser(cfg, safety=Safety.POSTPONED)


@fewer
@given(randoms)
def test_a_change_counts_on_the_path_taken_and_leaves_no_trace_off_it(random):
    base = grown(random, 1)
    change = {"remove": random.sample(base.cfg.productions, 1), "add": [random_production(random)]}
    try:
        changed = base.changed(**change)
    except GrammarError:
        del change["add"]
        changed = base.changed(**change)
    parser = with_effect(base, lambda live, *_: live.change(**change))
    abandoning = parser >> "never" | "!" >> parser
    looking = (parser | regex("")).and_() >> "!" >> parser
    for word in sentences(2):
        assert parser.accepts("!" + word) == changed.cfg.derives(word)
        assert abandoning.accepts("!" + word) == looking.accepts("!" + word) == base.cfg.derives(word)


@fewer
@given(randoms)
def test_scopes_of_changes_against_a_list_of_those_in_force(random):
    """Letters are added and removed, each for some open construct or for the rest of the parse."""
    in_force, scopes = [], []

    def letters():
        present = set()
        for _, letter, is_added in in_force:
            (present.add if is_added else present.discard)(letter)
        return present

    def enter(live, bracket):
        scopes.append(live.nonterminal)

    def leave(live, *_):
        in_force[:] = [entry for entry in in_force if entry[0] != len(scopes) - 1]
        scopes.pop()

    def toggle(live, *_):
        assert {p.symbols[0].name for p in live.cfg.rules.get("Letter", ())} == letters()
        until, letter = random.choice([None, *scopes]), random.choice("abc")
        scope = max((depth for depth, head in enumerate(scopes) if head == until), default=None)
        in_force.append((scope, letter, letter not in letters()))
        live.change(**{"add" if in_force[-1][2] else "remove": f'Letter -> "{letter}"'}, until=until)

    text = ""
    for _ in range(15):
        cut, piece = random.randint(0, len(text)), random.choice([".", "(.)", "[.]"])
        text = text[:cut] + piece + text[cut:]
    rules = """
        Items -> ε | Items "." {toggle} | Items Round | Items Square | Items Letter
        Round -> "(" {enter} Items ")" {leave}
        Square -> "[" {enter} Items "]" {leave}
    """
    assert KindParser(
        CFG.from_text(rules, actions={"enter": enter, "leave": leave, "toggle": toggle})
    ).accepts(text)
