"""What the tree, the trace and the profile share: any kind of node, regions, and actions that raise."""

import pytest

from combinators import (
    Layout,
    Symbols,
    balanced,
    literal,
    longest,
    primitive,
    push,
    quoted,
    regex,
    rule,
    seq,
    set_slot,
    succeed,
    within,
)
from combinators.tools import parse_tree, profile, trace
from contexts import ParseError, Slot, Stack
from tests.tools.samples import name, number, shape

short, long, tie = literal("a").label("short"), seq("a", "b").label("long"), regex("a.").label("tie")


@pytest.mark.parametrize("options", [(short, long, tie), (long, tie, short), (long, short, tie)])
def test_longest_shows_only_the_option_that_it_keeps(options):
    parser = longest(*options) << "!"
    assert shape(parse_tree(parser, "ab!")) == ["(root)", ["long", "a", "b"], "!"]
    assert shape(parse_tree(parser, "ab?")) == ["(root)?", ["long", "a", "b"], ["error"]]
    assert {each.rule for each in trace(parser, "ab!").attempts if each.undone} == {"short", "tie"}
    costs = profile(parser, "ab!")
    assert [costs[rule].calls for rule in ("short", "long", "tie")] == [1, 1, 1]
    assert (costs["(root)"].reread, sum(cost.reread for cost in costs.values())) == (0, 3)


def test_longest_in_left_recursion():
    @rule
    def total():
        return longest(number, seq(total, "+", number))

    assert shape(parse_tree(total, "1+2")) == ["total", ["total", ["number", "1"]], "+", ["number", "2"]]


def test_a_region_shows_its_body_at_positions_in_the_whole_input():
    parser = "<<" >> within(number << ":", name & within(1, number)) << number
    tree = parse_tree(parser, "<<3:ab12")
    assert [(each.text, each.start) for each in tree.find("number")] == [("3", 2), ("1", 6), ("2", 7)]
    attempts = trace(parser, "<<3:ab12", rules=["name"]).attempts
    assert [(each.start, each.stop, each.undone) for each in attempts] == [(4, 6, False)]
    assert str(profile(parser, "<<3:ab12")).endswith("5 calls for 8 characters, 0 re-read")


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (name & "=", ["body?", ["name", "ab"], ["error"]]),
        (name & number.optional(), ["body", ["name", "ab"]]),
    ],
)
def test_an_error_in_a_region(body, expected):
    parser = "<<" >> within(3, rule(lambda: body, name="body")) << "="
    tree = parse_tree(parser, "<<ab?=")
    assert (shape(tree)[2], tree.error.offset) == (expected, 4)


def test_a_failed_attempt_in_a_region_is_placed_in_the_whole_input():
    (attempt,) = trace("\n" >> within(2, name & number) << "1", "\nab1", rules=["number"]).attempts
    assert (attempt.error.offset, attempt.error.line, attempt.error.column) == (3, 2, 3)


def to_byte(text):
    if int(text) > 255:
        raise ParseError("too big")
    return int(text)


byte, word = regex("[0-9]+").map(to_byte).label("byte"), regex("[0-9a-z]+").label("word")
item = (byte << ";" | word).label("item")


@pytest.mark.parametrize(
    "parser",
    [
        item.separated_by(" "),
        (byte.memoize() << "!" | item).separated_by(" "),
        (byte.where(bool) | word).separated_by(" "),
        primitive(item.parse_on).separated_by(" "),
        within(4, item).separated_by(" "),
        longest(byte, word).separated_by(" "),
    ],
)
@pytest.mark.parametrize("text", ["300x", "300;", "300", "300x 400;", "300x 400; !", "300x 100; !"])
def test_the_tools_agree_with_parse_when_an_action_raises(parser, text):
    try:
        value, error = parser.parse(text), None
    except ParseError as raised:
        value, error = None, raised
    tree, steps = parse_tree(parser, text), trace(parser, text, leaves=True)
    assert tree.value == steps.value == value
    assert {str(result.error) for result in (tree, steps, profile(parser, text))} == {str(error)}


def test_an_exception_that_counts_ends_the_display_at_its_action():
    parser, text = item.separated_by(" "), "300x 400; 500; a"
    assert shape(parse_tree(parser, text)) == ["(root)?", ["item", ["word", "300x"]], ["error"]]
    steps = trace(parser, text)
    assert [(each.rule, each.start) for each in steps.attempts if each.error is steps.error] == [
        ("(root)", 0),
        ("item", 5),
        ("byte", 5),
    ]
    assert (steps.total, profile(parser, text)["byte"].calls) == (6, 2)


def test_an_exception_on_an_abandoned_branch_leaves_no_value():
    seen = Slot("seen", Stack())
    steps = trace(push(seen, byte).label("pushed") << ";" | word, "300x")
    pushed = steps.attempts[1]
    assert (pushed.undone, pushed.value, pushed.state_after) == (True, None, {"seen": Stack([None])})
    assert "(seen [] -> [<no value>])" in str(steps)
    assert parse_tree(regex("[0-9]").map(lambda _: 1 / 0) << ";" | word, "0x").complete


def test_a_trace_shows_real_values_under_a_memoised_parser():
    symbols, mode = Symbols(noun="variable"), Slot("mode", 0)
    declaration = symbols.declare(name) << ";"
    inner = seq(declaration, set_slot(mode, number).optional()).memoize()
    parser = seq(declaration, set_slot(mode, succeed(1)), seq(declaration, inner).memoize())
    last = trace(parser, "a;b;c;", rules=["number"]).attempts[-1]
    assert (set(last.state), sorted(last.state["variable"])) == ({"variable", "mode"}, ["a", "b", "c"])
    assert last.state["mode"] == 1


def test_a_primitive_can_tell_by_mementos_that_nothing_happened():
    @primitive
    def is_idle(context):
        before = context.remember()
        regex("a*").label("letters").parse_on(context)
        return context.remember() == before

    assert is_idle.parse("") is parse_tree(is_idle, "").value is trace(is_idle, "").value is True


def test_skipped_text_is_not_taken_apart():
    layout, string = Layout(comment=regex("#.*").label("comment")), quoted('"').label("string")
    line = name << layout.space & layout.suspended(layout.space >> balanced("(", ")", skip=string))
    tree = parse_tree(layout.lines(line), '# one\na \n\n (")")\n# two')
    assert shape(tree) == ["(root)", ["name", "a"], '(")")']


def test_a_trace_finds_the_end_of_a_region():
    item = rule(lambda: "x", name="item")
    assert "expected 'x', found the end of the region" in str(trace(within(1, item.star()) << "x", "xx"))
