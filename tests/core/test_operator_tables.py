"""Prefixes that may stand anywhere, and what the errors of a table of operators say."""

import pytest

from combinators import Lexicon, between, choice, keyword, operators, rule
from tests.core.engines import error_of, value_of

lexicon = Lexicon(reserved=["not"])


def show(*parts):
    return f"({' '.join(map(str, parts))})"


def table(anywhere):
    @rule
    def expression():
        return (
            operators(lexicon.integer | lexicon.name | between("(", expression, ")"))
            .postfix("!", show)
            .prefix("~", show, anywhere=anywhere)
            .right("^", show)
            .prefix("-", show, anywhere=anywhere)
            .left(choice("*", "/"), show)
            .left(choice("+", "-"), show)
            .non_associative(choice("<", ">"), show)
            .prefix("not", show, anywhere=anywhere)
        )

    return lexicon.apply(expression)


STRICT, FREE = table(False), table(True)


@pytest.mark.parametrize(
    ("text", "tree"),
    [
        ("2^-1", "(2 ^ (- 1))"),
        ("~-1", "(~ (- 1))"),
        ("2^-1^3*4", "((2 ^ (- (1 ^ 3))) * 4)"),
        ("~-~1!", "(~ (- (~ (1 !))))"),
        ("1 * not 2 < 3", "(1 * (not (2 < 3)))"),
    ],
)
def test_a_prefix_may_follow_a_tighter_operator_only_if_asked(text, tree):
    assert value_of(FREE, text) == tree
    assert "expected an operand" in error_of(STRICT, text).message


@pytest.mark.parametrize("text", ["-2^2", "-~1 - -2 * 3", "not not 1 < -2", "~1^2", "-(1)!"])
def test_anywhere_changes_no_tree(text):
    assert value_of(FREE, text) == value_of(STRICT, text)


@pytest.mark.parametrize("parser", [STRICT, FREE])
def test_errors_name_operators_and_operands(parser):
    assert error_of(parser, "1 + ?").message == "expected an operand, found '?'"
    error = error_of(parser, "1 2")
    assert error.message == "expected an operator or end of input, found '2'"
    assert {"'*'", "'^'", "'<'", "'!'"} < set(error.expected)
    assert error_of(parser, "(1 2").message.startswith("expected ')' or an operator, found '2'")


def test_a_non_associative_operator_cannot_be_chained():
    error = error_of(STRICT, "1 < 2 > 3")
    assert (error.column, "cannot be chained" in error.message) == (7, True)
    assert "chained" not in error_of(STRICT, "1 < 2 ?").message


def test_an_outer_rule_may_take_the_second_operator():
    comparison = operators(lexicon.integer).non_associative(choice("<", ">"), show)
    assert value_of(lexicon.apply("<" >> comparison << ">"), "< 1 < 2 >") == "(1 < 2)"


def test_many_prefixes_that_may_stand_anywhere_take_polynomial_time():
    calls = []
    free = operators(lexicon.integer.map(calls.append)).right("^", show).prefix("-", show, anywhere=True)
    assert not lexicon.apply(free.left("+", show) << ";").accepts("1^-" * 16 + "1")
    assert 16 < len(calls) < 16**2


@pytest.mark.parametrize(
    "operator",
    ["not", keyword("NOT", ignore_case=True).result("not"), choice("!", "not").label("a negation")],
)
@pytest.mark.parametrize(
    ("text", "is_blamed"),
    [
        *[(text, True) for text in ["1 + not x", "- not x", "not (1 + (2 + not 3))", "not 1 + not 2"]],
        *[(text, False) for text in ["1 + ;", "1 not x", "1 + notify", "not", "1 + if"]],
    ],
)
def test_a_prefix_after_a_tighter_operator_is_explained(operator, text, is_blamed):
    words = Lexicon(reserved=["not", "notify", "if"])
    expression = rule(
        lambda: (
            operators(words.integer | words.name | between("(", expression, ")"))
            .prefix("-", show)
            .left("+", show)
            .prefix(operator, show)
        )
    )
    assert ("binds more loosely" in error_of(words.apply(expression), text).message) is is_blamed
