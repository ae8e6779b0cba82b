"""The displays of context-free grammars and of the parsers that are built on them."""

from xml.etree import ElementTree

import pytest

from combinators import regex
from grammars.cfg import CFG, Production, Terminal
from grammars.dynamic import DynamicParser
from grammars.examples import crossed, typed
from grammars.kind import KindParser
from grammars.systems import CooperatingSystem

SUMS = CFG.from_text('E -> E "+" T | T \n T -> id | "(" E ")"', terminals={"id": regex("[a-z]+")})


def shown(thing):
    root = ElementTree.fromstring(thing._repr_html_())
    root.remove(root.find("style"))
    return root


def text_of(node):
    return " ".join("".join(node.itertext()).split())


def rows(thing):
    return [[text_of(cell) for cell in row] for row in shown(thing).iter("tr")]


def having(root, name):
    return [text_of(node) for node in root.iter() if f"sk-{name}" in node.get("class", "").split()]


def test_productions():
    assert rows(CFG.from_text('S -> "a" S | ε | Later')) == [
        ["S", "→", '"a" S'],
        ["", "|", "ε"],
        ["", "|", "Later"],
        ["Later", "→", "no production yet"],
    ]


def test_first_and_follow():
    assert rows(SUMS.first()) == [["", "FIRST"], ["E", '"(", id'], ["T", '"(", id']]
    assert rows(SUMS.follow())[1] == ["E", '")", "+", $']
    assert rows(CFG.from_text("S -> S").first(2)) == [["", "FIRST2"], ["S", "∅"]]


def test_just_the_conflicts_are_marked():
    root = shown(SUMS.ll1_table())
    assert having(root, "title") == ["Not LL(1): 2 conflicts"]
    assert having(root, "tint") == ['E "+" TTconflict'] * 2
    assert all("E is left-recursive" in reason for reason in having(root, "edge"))
    root = shown(SUMS.without_left_recursion().ll1_table())
    assert (having(root, "title"), having(root, "tint")) == (["LL(1): no conflicts"], [])


def test_a_wide_table_becomes_a_list():
    wide = CFG([Production("S", ["W"]), *(Production("W", [Terminal(f"w{n:03}")]) for n in range(150))])
    table = rows(wide.ll1_table())
    assert table[1][:2] == ["S", "W"]
    assert table[1][2].endswith('"w099" and 50 more')
    assert table[2] == ["W", '"w000"', '"w000"']


def test_a_forest_has_the_papers_trees():
    trees = [
        [text_of(text) for text in tree.iter("text")] for tree in shown(KindParser(SUMS).forest()).iter("svg")
    ]
    assert trees == [
        ["T", "#E2"],
        ['"+"', '"+"', "T", "#E1", '")", $', "leave"],
        ['"("', '"("', "E", '")"', "#T2", "id", "id", "#T1"],
    ]


def test_a_forest_may_be_long_and_wide():
    long = Production("S", [Terminal("a")] * 3000)
    forest = KindParser(CFG([long, *(Production("S", [Terminal(f"w{n}")]) for n in range(100))])).forest()
    assert "and 41 more branches" in text_of(shown(forest))


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_changes_stand_beside_their_lines(line_end):
    record = typed.grammar.record(line_end.join(["int i;", "{ bool b;", "}", "b = i;", ""]))
    assert rows(record)[:3] == [
        ["1", "int i;", '+ int-lhs → "i"'],
        ["2", "{ bool b;", '+ bool-lhs → "b"'],
        ["3", "}", '− bool-lhs → "b"'],
    ]
    assert rows(record)[3:] == [["4", "b = i;", f"✗ {record.error.message}"]]
    assert having(shown(record), "tint") == [";", ";", "}", "b"]


def test_lines_that_change_nothing_are_folded():
    table = rows(typed.grammar.record("int i;\n" + "i = 1;\n" * 100 + "i ="))
    assert [row[0] for row in table] == ["1", "2", "3", "⋮", "100", "101", "102"]
    assert table[3][1] == "96 lines"


def test_an_error_past_the_last_row_is_still_shown():
    record = typed.grammar.record("".join(f"int v{n};\n" for n in range(600)) + "?")
    assert record.error.message in text_of(shown(record))


def test_an_ambiguity_shows_the_competing_actions():
    [[_, _, note]] = rows(DynamicParser(CFG.from_text('E -> E "-" E | "1"')).record("1-1-1"))
    assert note == '? ambiguous, and settled by default✓ go on with E → E "-" Enot: reduce E → E "-" E'


def test_tokens_and_empty_input():
    parser = DynamicParser(CFG.from_text('S -> ε | "a" "b"'))
    assert [row[:2] for row in rows(parser.record(["a", "c"]))] == [["1", "'a'"], ["2", "'c'"]]
    assert having(shown(parser.record("")), "green") == ["Accepted."]


def test_a_derivation_tints_what_each_step_wrote():
    derivation = crossed.system.derive("aabccd")
    assert having(shown(derivation), "fresh") == ["S1t S2t S3C(1) S4C(2)", '"a" "a"', '"b"', '"c" "c"', '"d"']
    assert rows(derivation)[3][1:3] == ['"a" "a" S2t S3t∧=3 S4C(1)', "component 1 in t"]


def test_a_long_form_is_cut_around_the_step():
    system = CooperatingSystem(["S -> " + '"a" ' * 300 + "A" + ' "c"' * 300, 'A -> "b"'], "t")
    derivation = system.derive("a" * 300 + "b" + "c" * 300)
    form = rows(derivation)[-1][1]
    assert form == " ".join(["(290 more)", *['"a"'] * 10, '"b"', *['"c"'] * 109, "(191 more)"])
    assert having(shown(system), "title") == ["component 1 in t", "component 2 in t"]


@pytest.mark.parametrize("kind", [KindParser, DynamicParser])
def test_a_parsers_repr_is_its_productions(kind):
    assert repr(kind(SUMS)) == 'E -> E "+" T | T\nT -> id | "(" E ")"'
