import pytest

from combinators import Symbols, get_slot, literal, push, rule, seq, set_slot, succeed
from combinators.tools import trace
from contexts import ParseError, Slot, Stack
from tests.tools.samples import Sums, classes, element, name, nest, number, outline


def test_the_text_form():
    word = rule(lambda: seq(name), name="word").memoize()
    assert str(trace(word << "!" | word << "?" | number, "ab?")).splitlines() == [
        "1:1  (root)    matched 'ab?'",
        "1:1  | word    matched (undone) 'ab'",
        "1:1  | | name  matched 'ab'",
        "1:1  | word    matched (memo) 'ab'",
    ]


def test_a_failed_attempt_says_how_far_it_got():
    result = trace(Sums(), "f(1;", rules=["call"])
    first = result.attempts[0]
    assert (first.matched, first.start, first.stop, first.error.offset) == (False, 0, None, 3)
    assert first.error.expected == {"')'", "','", "[+-]"}
    assert {attempt.rule for attempt in result.attempts} == {"call"}
    assert (result.value, result.error.offset) == (None, 3)


def test_only_the_last_round_of_a_left_recursion_is_undone():
    @rule
    def total():
        return seq(total, "+", number) | number

    attempts = trace(total, "1+2").attempts
    assert [(each.rule, each.stop, each.left_recursive, each.undone) for each in attempts] == [
        ("total", 3, False, False),
        ("total", None, True, False),
        ("number", 1, False, False),
        ("total", 1, True, False),
        ("number", 3, False, False),
        ("total", 3, True, True),
        ("number", 1, False, True),
    ]


def test_backtracking_within_a_rule_and_lookahead_undo():
    for parser in (name << "!" | "ab", name.and_() >> "ab"):
        assert [attempt.undone for attempt in trace(parser, "ab").attempts] == [False, True]


def test_a_final_failure_is_marked():
    signed = ("-" >> number.commit()).label("signed")
    assert [each.committed for each in trace(signed | name, "-x").attempts] == [True, True, False]


def test_each_step_has_its_stacks():
    names = trace(outline, "a:\n  b:\n        c\nd", rules=["name"]).attempts
    assert [list(each.state.get("indentation", [0])) for each in names] == [[0], [0, 2], [0, 2, 8], [0]]
    texts = [each for each in trace(element, "<a>x<b>y</b></a>", rules=["text"]).attempts if each.matched]
    assert [list(each.state["tags"]) for each in texts] == [["a"], ["a", "b"]]


def test_a_change_of_state_is_shown():
    stack, one, other, symbols = Slot("seen", Stack()), Slot("n", 0), Slot("n", 0), Symbols(noun="variable")
    step = seq(push(stack, symbols.declare(name)), set_slot(one, succeed(1)), set_slot(other, succeed(2)))
    result = trace(step.label("step"), "x", state={stack: Stack(range(7))})
    assert result.attempts[0].state_after["n'"] == 2
    assert str(result).splitlines()[0].partition("  (")[2] == (
        "seen [2 more, 2, 3, 4, 5, 6] -> [3 more, 3, 4, 5, 6, 'x']; "
        "variable {} -> {'x'}; n 0 -> 1; n' 0 -> 2)"
    )
    assert trace(get_slot(one), "", state={one: 5}).value == 5


def test_leaves_are_traced_on_request_or_if_nothing_has_a_name():
    assert [each.rule for each in trace(literal("a") | "b", "b").attempts] == ["(root)", "'a'", "'b'"]
    assert [each.rule for each in trace("-" >> name, "-a").attempts] == ["(root)", "name"]
    assert len(trace("-" >> name, "-a", leaves=True).attempts) == 4


def test_tries_in_water_that_fail_at_once_are_only_counted():
    text = "." * 500 + "class . class a {}"
    result = trace(classes, text)
    assert [(each.start, each.matched) for each in result.attempts if each.rule == "declaration"] == [
        (500, False),
        (508, True),
    ]
    assert "... 500 attempts" in str(result)
    assert len(trace(classes, text, rules=["declaration"]).attempts) == 200


LONG = "a:\n  b\n" * 500


def test_a_long_trace_keeps_its_start():
    result = trace(outline, LONG, limit=50)
    assert [each.number for each in result.attempts] == list(range(1, 51))
    assert (result.total, len(result.value)) == (2_001, 500)
    assert str(result).endswith("... 1,951 attempts")
    assert len(result.render(5).splitlines()) == 6


def test_a_long_trace_keeps_the_steps_around_its_error():
    result = trace(outline, LONG + "c:\n  1\n" + LONG, limit=40)
    assert len(result.attempts) <= 50
    assert result.attempts[0].rule == "(root)"
    assert result.attempts[-1].error.line == result.error.line == 1_002


def test_a_trace_from_a_line_on():
    attempts = trace(outline, LONG, line=600, limit=2).attempts
    assert [(each.rule, each.start) for each in attempts] == [
        ("(root)", 0),
        ("entry", 2_093),
        ("entry", 2_098),
        ("name", 2_098),
    ]


def test_deep_input_gives_short_lines():
    result = trace(nest, "[" * 10_000 + "x")
    assert result.attempts[-1].depth == 10_000
    assert max(map(len, str(result).splitlines())) < 160
    assert len(result._repr_html_()) < 150_000


def test_an_actions_error_ends_every_open_attempt():
    def reject(value):
        raise ParseError("no good")

    result = trace(("=" >> number.map(reject)).label("setting"), "=1")
    assert [(each.rule, each.error) for each in result.attempts] == [
        ("setting", result.error),
        ("number", None),
    ]


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"rules": ["entri"]}, ValueError, "did you mean 'entry'"),
        ({"rules": "entry"}, TypeError, r"write \['entry'\]"),
        ({"line": 3}, ValueError, "lines 1 to 2"),
        ({"limit": 0}, ValueError, "positive"),
    ],
)
def test_bad_options(options, error, words):
    with pytest.raises(error, match=words):
        trace(outline, "a\nb", **options)
