"""The tree and the trace so far, when an action raises or the user interrupts."""

import sys
from types import SimpleNamespace

import pytest

from combinators import Layout, Lexicon, islands, primitive, regex, rule, within
from combinators.tools import Trace, Tree, parse_tree, profile, trace
from tests.interrupts import is_interrupted
from tests.tools.samples import shape


def inverse(text):
    if text == "9":
        raise KeyboardInterrupt
    return 1 / int(text)


number = rule(lambda: regex("[0-9]").map(inverse), name="number")
numbers = rule(lambda: number.separated_by(","), name="numbers")


@pytest.fixture
def displayed(monkeypatch):
    shown = []
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=object))
    monkeypatch.setitem(sys.modules, "IPython.display", SimpleNamespace(display=shown.append))
    return shown


def test_ipython_displays_the_tree_up_to_the_action(displayed):
    with pytest.raises(ZeroDivisionError) as caught:
        parse_tree(numbers, "1,0,2")
    (tree,) = displayed
    assert shape(tree) == ["numbers?", ["number", "1"], ",", ["error"]]
    assert (tree.error.offset, tree.error.message) == (2, "ZeroDivisionError: division by zero")
    assert "so far" not in str(getattr(caught.value, "__notes__", ""))
    assert caught.traceback[-1].name == "inverse"


@pytest.mark.parametrize(("last", "kind"), [("0", ZeroDivisionError), ("9", KeyboardInterrupt)])
@pytest.mark.parametrize("before", [1, 300])
def test_a_trace_ends_with_the_attempt_under_way(displayed, last, kind, before):
    with pytest.raises(kind):
        trace(numbers, "1," * before + last + ",2")
    (steps,) = displayed
    assert [(each.rule, each.start, each.depth) for each in steps.attempts if each.error is steps.error] == [
        ("numbers", 0, 0),
        ("number", before * 2, 1),
    ]
    assert steps.attempts[-1].number == steps.total == before + 2


@pytest.mark.parametrize(("last", "kind"), [("0", ZeroDivisionError), ("9", KeyboardInterrupt)])
@pytest.mark.parametrize(
    ("tool", "heading"), [(trace, "The trace so far:"), (parse_tree, "The tree so far:")]
)
def test_outside_ipython_the_exception_gets_a_short_note(monkeypatch, tool, heading, last, kind):
    monkeypatch.delitem(sys.modules, "IPython", raising=False)
    with pytest.raises(kind) as caught:
        tool(numbers, "1," * 300 + last)
    lines = caught.value.__notes__[-1].splitlines()
    assert lines[0] == heading
    assert len(lines) < 40
    assert any(line.startswith("1:601") for line in lines)


def test_an_interrupted_primitive_is_still_under_way(displayed):
    with pytest.raises(KeyboardInterrupt):
        trace(primitive(numbers.parse_on).label("outer") << ";", "1,9;")
    (steps,) = displayed
    assert [each.rule for each in steps.attempts if each.error is steps.error] == [
        "(root)",
        "outer",
        "numbers",
        "number",
    ]


def test_nothing_is_displayed_for_the_wrong_type_of_input_or_by_profile(displayed):
    with pytest.raises(TypeError):
        trace(numbers, b"1")
    with pytest.raises(ZeroDivisionError):
        profile(numbers, "0")
    assert displayed == []


def test_a_trace_made_while_an_interrupt_is_handled_is_whole():
    try:
        raise KeyboardInterrupt
    except KeyboardInterrupt:
        assert [each.matched for each in trace(number | "x", "x").attempts] == [True, False]


@pytest.mark.parametrize(("tool", "kind"), [(trace, Trace), (parse_tree, Tree)])
def test_an_interrupt_may_come_at_any_call(displayed, tool, kind):
    layout = Layout()
    lexicon = Lexicon(layout=layout)
    total = rule(lambda: total & "+" & number | primitive(number.parse_on), name="total")
    line = rule(lambda: lexicon.name & (":" >> layout.block(line) | total | within(3, islands(number))))
    parser, text = lexicon.apply(layout.lines(line)), "a:\n  b 1 + 2\n  c .1.\n"
    assert tool(parser, text).error is None

    count = 0
    while is_interrupted(lambda: tool(parser, text), count):
        count += 101
    assert len(displayed) > 20
    assert all(isinstance(each, kind) and "interrupted" in str(each) for each in displayed)
