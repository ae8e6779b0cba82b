"""`update_slot` and `with_slot`, in every engine."""

import operator

import pytest

from combinators import (
    digit,
    get_slot,
    literal,
    push,
    rule,
    update_slot,
    with_slot,
)
from contexts import ParseError, Slot, Stack
from tests.core.engines import assert_engines_agree, error_of, value_of

count, stack = Slot("count", 0), Slot("stack", Stack())
bump, held, number = update_slot(count, lambda old: old + 1), get_slot(count), digit.map(int)


def refuse(*_):
    raise ParseError("refused")


def test_an_update_returns_the_new_value_or_that_of_its_parser():
    assert value_of(("a" >> bump).star(), "aaa") == [1, 2, 3]
    assert value_of(update_slot(count, operator.add, number).star() & held, "34") == ([3, 4], 7)
    assert value_of(update_slot(stack, Stack.push, "a") >> get_slot(stack), "a") == Stack("a")


def test_backtracking_and_lookahead_undo_an_update():
    assert value_of((bump >> bump >> "a" | bump.and_() >> bump >> "b") >> held, "b") == 1


def test_the_old_value_is_in_the_memo_key():
    counted = ("a" >> bump).memoize()
    assert value_of((counted << "!" | bump >> counted << "?" | bump >> counted) & held, "a") == (2, 2)


def test_with_slot_keeps_the_outer_value_out_of_the_memo_key():
    calls = []
    inner = with_slot(count, 5, literal("a").map(calls.append) >> bump).memoize()
    assert ((inner << "!" | bump >> inner) & held).parse("a") == (6, 1)
    assert len(calls) == 1


def test_nested_backtracking_over_a_counter_is_polynomial():
    calls = []
    step = update_slot(count, lambda old: calls.append(old) or old + 1)
    nest = rule(lambda: "(" >> step >> nest << "]" | "(" >> nest << ")" | "x")
    assert (nest >> held).parse("(" * 30 + "x" + ")" * 30) == 0
    assert len(calls) < 30**2 * 3


def test_with_slot_restores_its_own_slot_only():
    body = held & bump & push(stack, "a")
    assert value_of(with_slot(count, 5, body) & held & get_slot(stack), "a") == ((5, 6, "a"), 0, Stack("a"))
    assert value_of(with_slot(count, 5, "a") | "b" >> held, "b") == 0


def test_with_slot_takes_a_parsers_value_and_a_string_as_it_is():
    assert value_of(with_slot(count, number, held) & held, "7") == (7, 0)
    assert value_of(with_slot(count, "7", held), "") == "7"


def test_a_function_that_raises_counts_only_on_the_path_that_is_taken():
    failing = "a" >> update_slot(count, refuse, "b")
    error = error_of(failing >> bump, "ab")
    assert (error.offset, error.reason) == (1, "refused")
    assert value_of(failing >> bump << "!" | "ab" >> bump, "ab") == 1


def test_testing_a_slot_whose_update_raised_ends_the_parse():
    for update in (update_slot(count, refuse), update_slot(count, operator.add, literal("").map(refuse))):
        assert error_of(update >> held.where(bool, "a count") | "", "").reason == "refused"


def test_a_stack_outlives_a_function_that_raises():
    failing = update_slot(stack, refuse) >> push(stack, "a")
    assert value_of(failing << "!" | "a", "a") == "a"
    assert error_of(failing, "a").reason == "refused"
    assert value_of(with_slot(stack, literal("").map(refuse), push(stack, "a")) << "!" | "a", "a") == "a"


def test_mutable_values_are_refused():
    with pytest.raises(TypeError, match="slot 'count' cannot hold a mutable list"):
        with_slot(count, [], "a")
    for parser in (update_slot(count, lambda old: [old]), with_slot(count, digit.star(), "")):
        assert_engines_agree(parser, "")
        with pytest.raises(TypeError, match="slot 'count' cannot hold a mutable list"):
            parser.parse("")


def test_wrong_arguments_are_refused_at_once():
    with pytest.raises(TypeError, match="takes a function"):
        update_slot(count, digit, operator.add)
    for build in (lambda: update_slot("count", abs), lambda: with_slot("count", 1, "a")):
        with pytest.raises(TypeError, match="expected a Slot"):
            build()
