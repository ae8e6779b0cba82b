"""`longest`, alone and with state, errors, recursion, seas and the tools."""

import pytest
from hypothesis import find, given
from hypothesis import strategies as st

from combinators import digit, get_slot, literal, longest, push, regex, rule, sea, water
from combinators.strategies import from_parser
from combinators.tools import lint, parse_tree
from contexts import Slot, Stack
from tests.core.engines import error_of, value_of

words = st.text("ab", max_size=3)


@given(st.lists(words, min_size=1, max_size=4), words)
def test_the_longest_wins_and_the_first_on_a_tie(options, text):
    parser = longest(*(literal(word).result(index) for index, word in enumerate(options)))
    fitting = [index for index, word in enumerate(options) if text.startswith(word)]
    expected = max(fitting, key=lambda index: len(options[index]), default=None)
    assert value_of(parser.optional() << regex(".*"), text) == expected


def test_only_the_winner_changes_the_state():
    log = Slot("log", Stack())
    parser = longest(push(log, "a"), push(log, "abc"), push(log, "ab")) >> get_slot(log)
    assert list(value_of(parser, "abc")) == ["abc"]


def test_only_the_winners_action_counts():
    assert value_of(longest(digit.map(lambda _: {}["missing"]), regex("[0-9]+")), "12") == "12"


def test_errors_and_commits():
    assert error_of(longest("a", literal("b") >> "c"), "x").expected == {"'a'", "'b'"}
    assert error_of(longest("ab", "a" >> literal("c").commit()), "ab").expected == {"'c'"}


def test_nesting_is_not_exponential():
    calls = []
    nest = rule(lambda: longest("(" >> nest << ")", "(" >> nest << ")!", literal("a").map(calls.append)))
    assert nest.accepts("(" * 40 + "a" + ")" * 39 + ")!") and len(calls) <= 2


def test_left_recursion():
    total = rule(lambda: longest(digit.map(int), (total << "-" & digit.map(int)).starmap(int.__sub__)))
    assert value_of(total, "9-3-2") == 4


def test_the_tree_holds_the_winner_alone():
    short, long = rule(lambda: "a", name="short"), rule(lambda: "ab", name="long")
    tree = parse_tree(rule(lambda: longest(short, long, short), name="both"), "ab")
    assert [each.name for each in tree.walk()] == ["both", "long", "'ab'"]


def test_seas_in_it_and_before_it_find_their_boundary():
    assert value_of(longest(sea(digit), "x") << ";", "-1-;") == "1"
    assert value_of(water() & longest("<", "<="), "a<=") == ("a", "<=")


def test_the_other_tools():
    parser = longest("<", "<=")
    assert repr(parser) == "longest('<', '<=')" and not lint(parser)
    assert find(from_parser(parser), lambda text: len(text) == 2) == "<="


def test_it_needs_an_option():
    with pytest.raises(ValueError, match="at least one option"):
        longest()
