"""The verbs that kind and dynamic parsers share: `change`, `emit`, `cfg`, `nonterminal` and `context`."""

import random

import pytest

from combinators import Layout, get_slot, regex, rule, update_slot
from contexts import ParseError, Slot
from grammars.cfg import CFG, GrammarError, Production, Terminal
from grammars.dynamic import DynamicParser, LiveGrammar
from grammars.kind import KindParser, Safety

both = pytest.mark.parametrize("engine", [KindParser, DynamicParser])
LOG = Slot("log", "")


def cfg(rules, terminals=None, **actions):
    actions = {"open": LiveGrammar.open_scope, "close": LiveGrammar.close_scope, **actions}
    return CFG.from_text(rules, terminals={"n": regex("[0-9]"), **(terminals or {})}, actions=actions)


def events(parser, text):
    if isinstance(parser, KindParser):
        return parser.recorded().parse(text).events
    record = parser.record(text)
    if record.error is not None:
        raise record.error
    return record.events


def changing(**change):
    def effect(live, *_):
        try:
            live.change(**change)
        except GrammarError:
            live.emit("refused")

    return effect


def uses(live, *_):
    live.emit("".join(sorted(p.symbols[0].name for p in live.cfg.rules.get("Use", ()))))


def logging(mark):
    def effect(live, *_):
        live.context[LOG] += mark
        live.emit(mark)

    return effect


def obey(live, order):
    """An order is `+`, `-` or `~` (skip), a letter, and the nonterminal that it waits for or `.`."""
    verb, letter, until = order
    change = {
        "+": {"add": f'Use -> "{letter}"'},
        "-": {"remove": f'Use -> "{letter}"'},
        "~": {"skip": SKIPS[letter]},
    }[verb]
    changing(**change, until=None if until == "." else until)(live)
    uses(live)
    live.emit(live.cfg.skip is SKIPS["x"])


SKIPS = {"x": regex(" "), "y": None}
NESTS = """
    Items -> Items Item | ε
    Item  -> A | B | Use | order {obey}
    A -> "(" Items ")"
    B -> "[" Items "]"
"""


def program(generator, depth):
    def item():
        if depth and generator.random() < 0.4:
            return generator.choice(["({})", "[{}]"]).format(program(generator, depth - 1))
        if generator.random() < 0.06:
            return generator.choice("xy ")
        return "".join(map(generator.choice, ["++-~", "xy", "AABB."]))

    return "".join(item() for _ in range(generator.randint(1, 4)))


def test_overlapping_changes_begin_and_end_as_in_a_kind_parser():
    def outcome(parser, text):
        try:
            return events(parser, text)
        except ParseError as error:
            return error.offset

    grammar = cfg(NESTS, {"order": regex("[-+~][xy][AB.]")}, obey=obey)
    kind, dynamic = KindParser(grammar, safety=Safety.NONE), DynamicParser(grammar)
    for seed in range(60):
        text = program(random.Random(seed), 3)
        assert outcome(dynamic, text) == outcome(kind, text), text


@both
@pytest.mark.parametrize(
    ("rules", "accepted", "rejected"),
    [
        ('S -> N Use \n N -> "a" {add} Use | "b" \n Use -> "u"', "axu", "axx"),
        ('S -> N Use \n N -> "a" {add} \n Use -> "u"', "au", "ax"),
        ('S -> N Use \n N -> {add} Use \n Use -> "u"', "xu", "xx"),
        ('N -> "(" {add} M Use ")" | ε \n M -> N', "(x)", "(x)x"),
        ('N -> N "+" Use | "a" {add} Use \n Use -> "u"', "ax+u", "ax+x"),
        ('N -> "a" {add} Use N | "b" Use', "axbx", "bx"),
    ],
    ids=["middle", "end", "start", "before an empty one", "left-recursive", "right-recursive"],
)
def test_a_change_ends_with_the_innermost_production_around_it(engine, rules, accepted, rejected):
    parser = engine(cfg(rules, add=changing(add='Use -> "x"', until="N")))
    assert parser.accepts(accepted)
    assert not parser.accepts(rejected)


@both
def test_what_was_removed_for_a_time_can_be_the_very_next_token(engine):
    remove = changing(remove='Use -> "u"', until="N")
    parser = engine(cfg('S -> N Use \n N -> "a" {r} As \n As -> "a" As | ε \n Use -> "u"', r=remove))
    assert parser.accepts("aau")


def test_a_change_may_be_made_before_the_parser_knows_what_it_is_inside():
    rules = 'S -> N Use | M \n N -> D Use "!" \n M -> D Use "?" \n D -> "d" {add} \n Use -> "u"'
    parser = DynamicParser(cfg(rules, add=changing(add='Use -> "x"', until="N")))
    assert parser.accepts("dx!u")
    assert not parser.accepts("dx!x")
    with pytest.raises(GrammarError, match="until N ends: the parser was not inside one"):
        parser.parse("dx?")


def test_a_nested_parse_can_make_a_change_for_the_phrase_around_it():
    layout = Layout()
    terminals = {"block": rule(lambda: layout.block(statement))}
    rules = 'S -> "let" {add} | Use | Do \n Do -> "do:" block'
    statement = DynamicParser(cfg(rules, terminals, add=changing(add='Use -> "x"', until="Do")))
    assert layout.lines(statement).accepts("do:\n  let\n  x\n")
    assert not layout.lines(statement).accepts("do:\n  let\nx\n")
    assert events(statement, "let") == ("refused",)
    assert not layout.lines(statement).accepts("do:\n  let\nlet\nx\n")


def test_rival_readings_end_a_change_each_in_its_own_place():
    rules = """
        S -> N Use "1" | M "2"
        M -> N
        N -> D | D Use
        D -> "d" {add}
        Use -> "u"
    """
    parser = DynamicParser(cfg(rules, add=changing(add='Use -> "x"', until="N")))
    assert [parser.accepts(text) for text in ("dx2", "du1", "dxu1", "dx1")] == [True, True, True, False]


@both
@pytest.mark.parametrize(
    "change",
    [
        {"until": "Other"},
        {"remove": 'Use -> "absent"'},
        {"remove": 'S -> "a" "b"'},
        {"add": ['Use -> "x"', "Use -> Use"]},
        {"add": ['Use -> "x"', 'Use -> "u" => open']},
    ],
    ids=["not inside", "absent", "under way", "cyclic", "other action"],
)
def test_a_refused_change_changes_nothing(engine, change):
    rules = 'S -> "a" {change} {uses} "b" \n Use -> "u" \n Other -> "o"'
    effect = changing(**{"add": 'Use -> "x"', "skip": regex(" "), **change})
    parser = engine(cfg(rules, change=effect, uses=uses))
    assert events(parser, "ab") == ("refused", "u")
    assert not parser.accepts("a b")


def test_a_change_outlasts_the_scope_that_it_is_made_in():
    change = changing(add='Use -> "x"', skip=regex(" "))
    parser = DynamicParser(cfg('S -> "(" {open} "a" {c} ")" {close} | Use', c=change))
    assert parser.star().accepts("(a ) x x")
    assert not parser.accepts("x")


@pytest.mark.parametrize(
    ("text", "live"),
    [
        ("{s(t}?)?", "x,"),
        ("(t{s)?}?", "x,"),
        ("(t{h?}?)?", ",x,"),
        ("(t{h)?}?", ","),
        ("+{h(t}?)?", "x,x"),
        ("{s(r}?)?", ","),
    ],
)
def test_scopes_and_temporal_changes_may_overlap(text, live):
    rules = """
        Items -> ε | Items Item
        Item -> N | "{" {open} | "}" {close} | "?" {uses} | "s" {s} | "h" {h} | "t" {t} | "r" {r} | "+" {p}
        N -> "(" Items ")"
    """
    use = Production("Use", [Terminal("x")])
    actions = {
        "s": lambda live, _: live.add(use),
        "h": lambda live, _: live.hide(use),
        "t": changing(add=use, until="N"),
        "r": changing(remove=use, until="N"),
        "p": changing(add=use),
    }
    assert ",".join(events(DynamicParser(cfg(rules, uses=uses, **actions)), text)) == live


@both
def test_an_effect_knows_where_it_is(engine):
    def tell(live, *_):
        live.emit((live.nonterminal, live.context.position, live.cfg.start))

    assert events(engine(cfg('S -> "a" T \n T -> n {tell} n', tell=tell)), "a12") == (("T", 2, "S"),)


RIVALS = {
    "decided later": ('S -> A "x" "1" | B "x" "2" \n A -> n {a} \n B -> n {b}', {"0x1": "a", "0x2": "b"}),
    "one has no effect": ('S -> A "x" "1" | B "x" "2" \n A -> n {a} \n B -> n', {"0x1": "a", "0x2": ""}),
    "never decided": ('S -> ε | S A | S B \n A -> n {a} "x" {a} \n B -> n {b} "x"', {"0x0x": "aaaa"}),
    "in an ambiguous sum": ('E -> E "+" E {b} | n {a}', {"1+2+3": "aaabb"}),
    "refused": ("S -> A | B \n A -> n {a} &no \n B -> n {b}", {"0": "b"}),
}


@pytest.mark.parametrize(("rules", "logs"), RIVALS.values(), ids=RIVALS)
def test_slots_and_events_are_those_of_the_kept_reading_once_each(rules, logs):
    parser = DynamicParser(cfg(rules, a=logging("a"), b=logging("b"), no=lambda *_: False))
    for text, log in logs.items():
        assert (parser >> get_slot(LOG)).parse(text) == "".join(events(parser, text)) == log


@pytest.mark.parametrize(
    ("ends", "text", "log"), [("12", "0t1", "at"), ("12", "0t2", "bt"), ("11", "0t1", "at")]
)
def test_a_terminal_sees_the_slots_of_its_own_reading(ends, text, log):
    terminals = {"t": "t" >> update_slot(LOG, lambda old: old + "t")}
    rules = f'S -> A t "{ends[0]}" | B t "{ends[1]}" \n A -> n {{a}} \n B -> n {{b}}'
    parser = DynamicParser(cfg(rules, terminals, a=logging("a"), b=logging("b")))
    assert (parser & get_slot(LOG)).parse(text) == (("0", log, text[-1]), log)


def test_readings_that_set_a_slot_alike_share_their_work():
    parser = DynamicParser(cfg("S -> ε | S A | S B \n A -> n {a} \n B -> n {a}", a=logging("a")))
    assert (parser >> get_slot(LOG)).parse("1" * 12) == "a" * 12


def test_generated_texts_obey_temporal_changes():
    def let(live, _, name):
        live.change(add=Production("Use", [Terminal(name)]), until="N")

    rules = 'N -> "(" Items ")" \n Items -> ε | Items Item \n Item -> N | Use | "=" n {let}'
    parser = DynamicParser(cfg(rules, let=let))
    text = "".join(parser.generate({"n": list("0123456789")}, size=40, seed=seed) for seed in range(5))
    assert parser.star().accepts(text)
    assert sum(map(str.isdigit, text)) > text.count("=")
