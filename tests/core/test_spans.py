"""Spans run from the first token of a match to the last."""

import ast
import dataclasses
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from combinators import (
    Layout,
    Lexicon,
    Span,
    any_token,
    between,
    choice,
    comment,
    islands,
    lexeme,
    literal,
    operators,
    primitive,
    regex,
    rule,
    seq,
    whitespace,
    within,
)
from contexts import ParseError
from tests.core.engines import error_of, value_of

lexicon = Lexicon(comment="#", reserved=["if", "else", "not"])
name, word, layout = lexicon.name, regex("[a-z]+"), Layout(comment="#")


def text_of(parser):
    return parser.map(lambda _, span: span.text, span=True)


def span_of(parser):
    return parser.map(lambda _, span: span, span=True)


def flat(lists):
    return [item for each in lists for item in each]


def located(*parts, span):
    """The places of this node and of all below it, as `ast` counts them."""
    inner = flat(part for part in parts if isinstance(part, list))
    return [(span.line, span.column - 1, span.end_line, span.end_column - 1), *inner]


@rule
def expression():
    arguments = between("(", expression.separated_by(","), ")").map(flat)
    atom = (name | lexicon.integer).map(located, span=True) | between("(", expression, ")")
    return (
        operators(atom, span=True)
        .postfix(arguments | "." >> name | between("[", expression, "]"), located)
        .right("**", located)
        .prefix(choice("-", "~"), located, anywhere=True)
        .left(choice("*", "%"), located)
        .left(choice("+", "-"), located)
        .non_associative("<", located)
        .prefix("not", located)
        .ternary("if", "else", located)
    )


PYTHON = lexicon.apply(expression)


def joined(*parts):
    parts = (st.just([part]) if isinstance(part, str) else part for part in parts)
    return st.tuples(*parts).map(flat)


def one_of(*tokens):
    return st.sampled_from(tokens).map(lambda token: [token])


def larger(inner):
    bracketed = joined("(", inner, ")")
    return st.one_of(
        joined(inner, one_of("**", "*", "%", "+", "-"), inner),
        joined(one_of("-", "~"), inner),
        joined("(", "not", inner, ")"),
        joined("(", inner, "<", inner, ")"),
        joined("(", inner, "if", inner, "else", inner, "if", inner, "else", inner, ")"),
        joined(bracketed | one_of("f"), "(", inner, ",", inner, ")", ".", "x"),
        joined(bracketed, "[", inner, "]"),
    )


@given(st.recursive(one_of("a", "bc", "12"), larger, max_leaves=12), st.randoms(use_true_random=True))
def test_spans_are_those_of_pythons_ast(tokens, random):
    text = "("
    for token in [*tokens, ")"]:
        gaps = [" ", "  ", "\n", " # a + (\n", "#\n\t# b\n "]
        text += random.choice(gaps if text[-1].isalnum() and token[0].isalnum() else ["", *gaps]) + token
    nodes = (node for node in ast.walk(ast.parse(text, mode="eval")) if isinstance(node, ast.expr))
    expected = sorted((each.lineno, each.col_offset, each.end_lineno, each.end_col_offset) for each in nodes)
    assert sorted(value_of(PYTHON, text)) == expected


@pytest.mark.parametrize(
    ("parser", "text", "inside"),
    [
        (text_of(word.trim() & word.trim()), " a  b ", "a  b"),
        (text_of(word.trim(whitespace | comment("#"))), "# x\n a # y", "a"),
        (text_of(word.trim().trim("_")), "_ a _", "a"),
        (text_of(word << regex(" *")), "a ", "a "),
        (text_of(word.trim() << literal("!").trim().optional()), " a ", "a"),
        (text_of((word.trim() << "!").optional() >> regex(".*")), " a ", " a "),
        (text_of(word.trim().memoize() << "!" | word.trim().memoize()), " a ", "a"),
        (text_of(word.trim().and_() >> regex(".*")), " a ", " a "),
        (text_of(word << layout.space), "a # x", "a"),
        (text_of(layout.lines(word)), "\n# x\na\nb # y\n\n", "a\nb"),
        (word >> text_of(layout.block(word)), "a\n  b\n  c", "b\n  c"),
        (text_of(lexicon.apply(name.star())), " a b # x", "a b"),
        (text_of(lexicon.apply(name.star())), " # x", ""),
        (lexicon.apply(text_of(name & literal("!").optional())), " a # x", "a"),
        (lexicon.apply(text_of(lexeme(regex(" *a *")))), " a  ", "a  "),
        (lexicon.apply(text_of(name.bind(lambda _: name))), " a b # x", "a b"),
        (lexicon.apply(name.bind(lambda _: text_of(name.plus()))), " a b c # x", "b c"),
        (word.bind(lambda _: text_of(word.trim())), "a b ", "b"),
        (text_of(primitive(word.trim().parse_on)), " a ", " a "),  # A primitive is one token.
        (text_of(within(3, word.trim())), " a ", " a "),  # So is a region.
        ("x" >> within(3, text_of(word.trim())), "x a ", "a"),
        (lexicon.apply(islands(text_of(name << "!"))), "? a ! # x\n?", ["a !"]),
        (text_of(regex(b"a").trim()), b" a ", b"a"),
        ("x" >> text_of(any_token.star()), ["x", 1, 2], [1, 2]),
    ],
)
def test_what_a_span_holds(parser, text, inside):
    assert value_of(parser, text) == inside


def test_a_left_recursive_rule_spans_each_round():
    total = rule(
        lambda: seq(total, "+", name).starmap(lambda a, _, b, span: [a, span.text], span=True) | name
    )
    assert value_of(lexicon.apply(total), " a + b # x\n+ c ") == [["a", "a + b"], "a + b # x\n+ c"]


def test_the_left_operand_of_a_left_recursive_rule_has_a_span():
    total = rule(lambda: text_of(total) & "+" | name)
    assert value_of(lexicon.apply(total), " a + # x\n+ ") == ("a +", "+")


def test_a_token_keeps_its_extent_and_gains_a_span():
    token = word.trim().token().parse(" ab ")
    assert (token.start, token.stop, token.span.start, token.span.stop) == (0, 4, 1, 3)


def test_a_span_in_a_region_has_its_place_in_the_whole():
    span = ("x\n" >> within(3, span_of(word.trim()))).parse("x\n a ", source="f")
    assert (span.start, span.stop, span.line, span.column, span.source) == (3, 4, 2, 2, "f")


def test_an_error_underlines_the_span():
    span = lexicon.apply(name >> span_of(name.plus())).parse("a  bc d # x", source="f")
    assert str(span.error("no")) == "f:1:4: no\n    a  bc d # x\n       ^^^^"

    def reject(value, span):
        raise span.error("no")

    assert str(error_of(lexicon.apply(name.map(reject, span=True)), " ab ")).endswith("\n     ^^")


def test_a_span_is_a_value():
    @dataclasses.dataclass
    class Leaf:
        span: Span

    one, again, other = (span_of(word).parse("ab", source=source) for source in "ffg")
    assert one == again != other and len({one, again}) == 1
    assert dataclasses.asdict(Leaf(one)) == {"span": one}
    stored = pickle.loads(pickle.dumps(one))
    assert (stored, stored.text, stored.end_column) == (one, "ab", 3)


@pytest.mark.parametrize(
    "build",
    [
        lambda function: word.map(function, span=True),
        lambda function: seq(word).starmap(function, span=True),
        lambda function: operators(word, span=True).postfix("!", function),
    ],
)
def test_a_function_without_span_is_rejected_at_once(build):
    with pytest.raises(TypeError, match="span"):
        build(lambda *values: values)


def test_deep_nesting_keeps_its_spans():
    nest = rule(lambda: ("(" >> nest << ")" | name).map(lambda _, span: (span.start, span.stop), span=True))
    assert lexicon.apply(nest).parse(" ( " * 3000 + "a" + " ) " * 3000) == (1, 18000)
    with pytest.raises(ParseError, match="expected '\\)'"):
        lexicon.apply(nest).parse(" ( " * 3000 + "a")
