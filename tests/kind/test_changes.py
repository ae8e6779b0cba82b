"""Extension, restriction and replacement, their spans, and the safety levels."""

import contextlib

import pytest

from combinators import regex, rule
from combinators.tools import trace
from grammars.cfg import CFG, GrammarError, Production, Terminal
from grammars.kind import KindParser, Safety
from tests.cfg.shared import error_of
from tests.kind.shared import EXAMPLE_3_1, changing, kind

BLOCKS = """
Block -> "{" Items "}"
Items -> ε | Items Block | Items Name | Items "let" id {declare}
"""


def blocks(**span):
    return kind(BLOCKS, declare=lambda live, *values: live.change(add=f'Name -> "{values[-1]}"', **span))


def test_off_line_changes_leave_the_original():
    original = kind(EXAMPLE_3_1)
    restricted = original.changed(remove='T -> T "*" F')
    replaced = original.changed(remove='F -> "(" E ")"', add='F -> "[" E "]"', skip=None)
    texts = ["(1) * 2", "(1) + 2", "[1]*2", "[1] * 2"]
    assert [original.accepts(text) for text in texts] == [True, True, False, False]
    assert [restricted.accepts(text) for text in texts] == [False, True, False, False]
    assert [replaced.accepts(text) for text in texts] == [False, False, True, False]


def test_a_change_touches_only_the_nodes_it_affects():
    original = kind(EXAMPLE_3_1)
    before, after = original._forest.nodes, original.changed(add='T -> T "/" F')._forest.nodes
    assert [str(place) for place in before if after[place] is not before[place]] == ["T -> T •"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"add": 'F -> E "!"'}, "indirect"),
        ({"add": 'F -> id "+"'}, "more than one way"),
        ({"remove": 'F -> "nothing"'}, "lacks"),
        ({"add": 'F -> "unclosed'}, "cannot read the change: <grammar>:1:15"),
        ({"add": Production("S", ["E"], print)}, "other actions"),
    ],
)
def test_changes_that_are_refused(change, words):
    with pytest.raises(GrammarError, match=words):
        kind(EXAMPLE_3_1).changed(**change)


def test_a_temporal_change_ends_with_its_construct():
    parser = blocks(until="Block")
    assert parser.accepts("{ let x x { let y x y let x } x }")
    error = error_of(parser, "{ let x { let y } y }")
    assert (error.offset, error.expected) == (18, {"'x'", "'let'", "'{'", "'}'"})


def test_many_declarations():
    names = ["".join(chr(ord("a") + int(digit)) for digit in f"{number:03}") for number in range(600)]
    declarations = " ".join(f"let {name} {name}" for name in names[1:])
    parser = blocks(until="Block")
    assert parser.accepts(f"{{ {declarations} {{ let aaa aaa }} {' '.join(names[1:])} }}")
    assert not parser.accepts(f"{{ {declarations} {{ let aaa }} aaa }}")


def test_a_semi_permanent_change_ends_with_the_parse():
    parser = blocks()
    assert parser.accepts("{ { let y } y }")
    assert parser.separated_by(";").accepts("{ let y }; { y }")
    assert not parser.accepts("{ y }")
    assert not parser.recorded().parse("{ let y }").parser.accepts("{ y }")


def test_the_caller_gets_the_permanent_changes_alone():
    parser = kind(
        'S -> "go" {for_good} {for_now} Word | Word',
        for_good=changing(add='Word -> "stays"', permanent=True),
        for_now=changing(add='Word -> "goes"'),
    )
    changed = parser.recorded().parse("go goes").parser
    assert (changed.accepts("stays"), changed.accepts("goes"), parser.accepts("stays")) == (
        True,
        False,
        False,
    )
    assert Production("Word", [Terminal("stays")]) in changed.cfg.productions


def test_a_span_must_make_sense():
    with pytest.raises(GrammarError, match="not inside one"):
        blocks(until="Function").parse("{ let x }")
    with pytest.raises(ValueError, match="not both"):
        blocks(until="Block", permanent=True).parse("{ let x }")


def test_an_extension_reaches_productions_that_are_already_on_the_stack():
    parser = kind('S -> "a" B\nB -> "b" {grow}', grow=changing(add='S -> "a" B "c" | S "d"'))
    assert parser.parse("a b c d") == (("a", "b", "c"), "d")


def test_an_effect_at_the_start_can_supply_what_follows_it():
    parser = kind('S -> {grow} B | "x"', grow=changing(add='B -> "b"'))
    assert (parser.parse("x"), parser.parse("b")) == ("x", "b")
    assert error_of(parser, "y").expected == {"'x'", "'b'"}


def test_lookahead_is_read_afresh_after_a_change():
    parser = kind('S -> A B\nA -> "a" {grow} | "a" "!"\nB -> "<"', grow=changing(add='B -> "<="'))
    assert parser.parse("a <=") == ("a", "<=")


def test_skipped_text_is_part_of_the_live_grammar():
    parser = kind('S -> Raw id\nRaw -> "<" {dots} id id ">"', dots=changing(skip=regex(r"\."), until="Raw"))
    assert parser.accepts(" <.a..b.> c ")
    assert not parser.accepts("<a b> c")
    assert not parser.accepts("<a.b>.c")


def test_a_refused_change_leaves_the_parse_able_to_go_on():
    def attempt(live, *_):
        for change in ({"add": 'B -> "c" | C\nC -> "b"'}, {"remove": 'B -> "b"'}):
            with pytest.raises(GrammarError):
                live.change(**change)
        live.emit("refused")

    parser = kind('S -> "a" {attempt} B\nB -> "b"', attempt=attempt)
    assert parser.recorded().parse("a b").events == ("refused",)
    assert not parser.accepts("a c")


def outcome(safety, rules, text, **change):
    """What comes of a parse in which {cut} makes a restriction, and {mend} adds B -> "b"."""

    def cut(live, *_):
        with contextlib.suppress(GrammarError):
            live.change(**change)
            live.emit("made")

    parser = kind(rules, safety=safety, cut=cut, mend=changing(add='B -> "b"'))
    try:
        if not parser.accepts(text):
            return "rejected"
    except GrammarError:
        return "found late"
    return "made" if parser.recorded().parse(text).events else "refused"


@pytest.mark.parametrize(
    ("rules", "change", "outcomes"),
    [
        ('S -> "a" {cut} B | "x"\nB -> "b"', {"remove": 'S -> "x"'}, "made, made, made, made"),
        ('S -> A "b"\nA -> "a" {cut}', {"remove": 'S -> A "b"'}, "made, found late, refused, refused"),
        ('S -> "a" {cut} "b"', {"remove": 'S -> "a" "b"'}, "made, found late, refused, refused"),
        ('S -> "a" {cut} B\nB -> "b"', {"remove": 'B -> "b"'}, "rejected, rejected, refused, refused"),
        ('S -> "a" {cut} M B\nM -> {mend}\nB -> "b"', {"remove": 'B -> "b"'}, "made, made, made, refused"),
        ('S -> "a" {cut} B {mend}\nB -> "b"', {"remove": 'B -> "b"'}, "rejected, rejected, refused, refused"),
        (
            'S -> A B\nA -> "a" {cut}\nB -> "b"',
            {"remove": 'B -> "b"', "until": "A"},
            "made, made, made, made",
        ),
        (
            'S -> A "x"\nA -> "a" {cut}',
            {"remove": 'S -> A "x"', "add": 'S -> A "b"'},
            "made, made, made, made",
        ),
    ],
)
def test_the_four_safety_levels(rules, change, outcomes):
    assert ", ".join(outcome(safety, rules, "a b", **change) for safety in Safety) == outcomes


def test_memoised_under_two_grammars_it_gives_two_results_and_a_hit_replays_the_change():
    runs = []

    def learn(live, *_):
        runs.append(live.context.position)
        live.change(add=Production("Word", [Terminal("hi")], str.upper))

    parser = kind('S -> "!" {learn} | Word\nWord -> id', learn=learn)
    memoised = parser.memoize()
    first_plainly = "!" >> memoised.map(lambda word: [word]).where(lambda words: words == ["HI"])
    assert (first_plainly | parser >> memoised).parse("!hi") == "HI"
    assert (parser >> memoised << "?" | "!" >> memoised).parse("!hi") == "hi"
    runs.clear()
    assert (memoised >> "?" | memoised >> parser).parse("!hi") == "HI"
    assert runs == [1]


def test_the_parser_inside_its_own_terminal_shares_the_live_grammar():
    def declare(live, *values):
        live.change(add=f'Name -> "{values[-1]}"', until="Block" if values[1] == "let" else None)

    rules = BLOCKS + 'Items -> Items quoted | Items "global" id {declare}'
    terminals = {"id": regex("[a-z]+"), "quoted": rule(lambda: "`" >> parser << "`")}
    parser = KindParser(
        CFG.from_text(rules, terminals=terminals, skip=regex(" "), actions={"declare": declare})
    )
    assert parser.accepts("{ { let x `{ x global y }` x y } y }")
    assert not parser.accepts("{ { let x `{ x global y }` } x }")


def verdicts(rules, text, safety, **changes):
    """Whether each change was made, in the order of the parse."""

    def effect(change):
        def make(live, *_):
            try:
                live.change(**change)
            except GrammarError:
                live.emit("refused")
            else:
                live.emit("made")

        return make

    cfg = CFG.from_text(rules, actions={name: effect(change) for name, change in changes.items()})
    return " ".join(KindParser(cfg, safety=safety).recorded().parse(text).events)


@pytest.mark.parametrize("safety", [Safety.NEXT_CHANGE, Safety.ACCEPTANCE])
@pytest.mark.parametrize(
    ("body", "until", "first", "second", "text", "expected"),
    [
        ('"b"', "K", {"add": 'B -> "c"'}, {}, "{r}b;", "made refused"),
        ('"b"', "L", {"add": 'B -> "c"'}, {}, "{r}c;", "made made"),
        ('"b"', "K", {"add": 'B -> "c"'}, {"until": "L"}, "{r}b;", "made refused"),
        ('"b"', "K", {"add": 'B -> "c"'}, {"until": "K"}, "{r}b;", "made made"),
        ('"b" | "c"', "K", {"remove": 'B -> "c"'}, {}, "{r}c;", "made made"),
        ('"b" | "c"', "K", {"remove": 'B -> "c"'}, {"until": "L"}, "{r}c;", "made made"),
        ('"b" | "c"', "L", {"remove": 'B -> "c"'}, {}, "{r}b;", "made refused"),
    ],
)
def test_safety_knows_when_temporal_changes_end(body, until, first, second, text, expected, safety):
    rules = f'S -> L ";"\nL -> K B\nK -> "{{" {{first}} "r" {{second}} "}}"\nB -> {body}'
    changes = {"first": {**first, "until": until}, "second": {"remove": 'B -> "b"', **second}}
    assert verdicts(rules, text, safety, **changes) == expected


def test_an_effect_that_will_have_expired_is_no_next_change():
    rules = 'S -> K M B\nK -> "{" {first} {second} "}"\nM -> "m"\nB -> "b"'
    changes = {"second": {"remove": 'B -> "b"'}, "mend": {"add": 'B -> "b"'}}
    for until, text, expected in ("K", "{}mb", "made refused"), ("S", "{}nb", "made made made"):
        first = {"add": 'M -> "n" {mend}', "until": until}
        assert verdicts(rules, text, Safety.NEXT_CHANGE, first=first, **changes) == expected


def test_a_trace_shows_the_live_grammar_by_its_size():
    parser = kind('S -> "!" {learn}', learn=lambda live, _: live.change(add='S -> "?"'))
    assert "<1 production> -> <2 productions>" in str(trace(parser, "!")).replace("→", "->")
