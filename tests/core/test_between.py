"""A bracket whose errors say where it opened."""

import pickle

import pytest

from combinators import (
    Layout,
    between,
    choice,
    comment,
    keyword,
    literal,
    quoted,
    regex,
    rule,
    sea,
    water,
    whitespace,
    within,
)
from contexts import ParseError
from tests.core.engines import error_of, value_of

word = regex("[a-z]+")
nest = rule(lambda: (word | quoted('"') | between("(", nest, ")") | between("[", nest, "]")).trim().star())


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("(a", "the '(' at 1:1 is still open"),
        ("(a\n  [b ;", "the '[' at 2:3 is still open"),
        ("(a [b] ;", "the '(' at 1:1 is still open"),
        ("(a [b)", "the '[' at 1:4 is still open"),
        ("(a) ;", ""),
        ('(a "b', "the '\"' at 1:4 is not closed"),
    ],
)
def test_the_innermost_open_bracket_is_named(text, reason):
    assert error_of(nest, text).reason == reason


def test_nothing_is_said_where_the_closer_could_not_come():
    assert error_of(between("(", word & "=" & word, ")"), "(a=)").reason == ""


def test_of_two_brackets_that_could_close_the_later_is_named():
    parser = between("(", between("[", word, "]") | "[" >> word, ")")
    assert error_of(parser, "([a;").message == "expected ')' or ']', found ';' (the '[' at 1:2 is still open)"


@pytest.mark.parametrize(
    ("opener", "text", "reason"),
    [
        (literal("(").trim(), " \n ( a", "the '(' at 2:2"),
        (literal("(").trim(whitespace | comment("#")).trim(), "# (\n ( a", "the '(' at 2:2"),
        (rule(lambda: regex(" *") >> "(").map(str), "  (a", "the '(' at 1:3"),
        (keyword("begin", ignore_case=True).trim(), " BEGIN a", "the 'begin' at 1:2"),
        (literal("\n"), "\na", "the '\\n' at 1:1"),
        (choice("(", "<"), "<a", "what began at 1:1"),
    ],
)
def test_the_place_is_that_of_the_opener(opener, text, reason):
    assert error_of(between(opener, word, ")"), text).reason == f"{reason} is still open"


@pytest.mark.parametrize(
    "wrap",
    [
        lambda group: group << "!",
        lambda group: group.label("a group"),
        lambda group: group.label(None),
        lambda group: (kept := group.memoize()) << "!" | kept,
        lambda group: within(4, group),
    ],
)
def test_the_open_bracket_is_named_under_any_wrapper(wrap):
    parser = "x" >> wrap(between("(", word, literal(")").trim().label("a closer")))
    assert error_of(parser, "x(a ;").message == "expected a closer, found ';' (the '(' at 1:2 is still open)"


def test_bytes_and_tokens():
    assert error_of(between(b"(", b"a", b")"), b"(a").reason == "the b'(' at 1:1 is still open"
    assert error_of("x" >> between("(", "a", ")"), ["x", "(", "a"]).reason == "the '(' at 1:2 is still open"


def test_a_closer_on_a_later_line():
    layout = Layout()
    block = between("do", layout.block(word), layout.align >> "od")
    assert error_of(block, "do\n a\nfi").reason == "the 'do' at 1:1 is still open"


@pytest.mark.parametrize("opener", [literal("("), literal("(").trim()])
def test_fast_code_and_notation_are_those_of_the_sequence(opener):
    def shown(bracket):
        group = rule(lambda: bracket(opener, group.separated_by(","), ")") | bracket("[", word, "]"))
        return group.python_source(), repr(group)

    assert shown(between) == shown(lambda opener, body, closer: opener >> body << closer)


def test_a_sea_stops_at_the_closer():
    assert value_of(between("(", water(), ")") << "x", "(a b)x") == "a b"
    assert not (between("(", sea("x"), ")") << regex(".*")).accepts("(a)x)")


def test_an_opener_may_be_left_recursive():
    call = rule(lambda: between(call << "(", word, ")") | word)
    assert value_of(call, "f(a)(b)") == "b"
    assert error_of(call, "f(a)(b").reason == "what began at 1:1 is still open"
    assert error_of(call, "?").reason == ""


def test_at_any_depth():
    with pytest.raises(ParseError, match="at 1:3000 is still open"):
        nest.parse("(" * 3000)


def test_parser_and_error_pickle():
    error = error_of(pickle.loads(pickle.dumps(between("(", word, ")"))), "(a")
    assert "1:1 is still open" in pickle.loads(pickle.dumps(error)).message
