"""A Category shows several expected things under one name in a message, such as "an operator"."""

import pytest

from combinators import choice, literal, regex, rule, within
from combinators._nodes.structure import Category
from combinators._parsers.parser import node_of, parser_of
from combinators.tools import parse_tree
from contexts import ParseError
from tests.core.engines import error_of, value_of


def category(name, *options):
    return parser_of(Category(node_of(choice(*options)), name))


sign = category("a sign", "+", "-")


@pytest.mark.parametrize(
    ("parser", "listed"),
    [
        (sign, "a sign"),
        (sign.memoize() << "x" | sign.memoize(), "a sign"),
        (category("a sign", "+"), "'+'"),
        (category("a sign", "+") | category("a sign", "-"), "a sign"),
        (")" | sign | "(", "'(', ')' or a sign"),
        ("+" | sign, "'+' or a sign"),
        ("+" | sign | "-", "'+' or '-'"),
        (literal("x").optional() >> category("a sign", "+"), "'+' or 'x'"),
        (sign.optional() >> category("a digit", "0", "1"), "a digit or a sign"),
        (category("a token", sign, "x"), "a token"),
        (sign.label("a label") | "x", "'x' or a label"),
        (within(1, sign | "x"), "'x' or a sign"),
        (category("a token", within(1, sign), "x"), "a token"),
    ],
)
def test_the_message_shows_the_name(parser, listed):
    assert error_of(parser, "?").message == f"expected {listed}, found '?'"


def test_expected_still_lists_each_member():
    assert error_of(sign, "?").expected == {"'+'", "'-'"}


def test_failures_further_in_are_left_alone():
    assert error_of(category("a pair", "(" >> choice("a", "b")), "(?").message.startswith(
        "expected 'a' or 'b'"
    )


def test_a_category_changes_no_generated_code_notation_or_tree():
    def views(operator):
        parser = regex("[0-9]") & operator  # The source names its function after this variable.
        return parser.python_source(), repr(parser), str(parse_tree(parser, "1+"))

    assert views(sign) == views(choice("+", "-"))


def test_left_recursion_through_a_category_is_still_a_loop():
    total = rule(lambda: category("an operand", total.label("a sum")) & sign & "1" | "1")
    assert value_of(total, "1+1-1") == (("1", "+", "1"), "-", "1")
    assert error_of(total, "?").expected == {"a sum", "'1'"}
    assert "while True" in total.python_source()


def test_an_underline_moves_with_its_region():
    def reject(text):
        raise ParseError("no", offset=1, stop=3)

    error = error_of("ab" >> within(4, regex(".*").map(reject)), "abcdef")
    assert error.excerpt == "abcdef\n   ^^"
