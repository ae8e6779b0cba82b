"""hidden-alternative: an alternative that an earlier one always takes the place of."""

import pytest

from combinators import (
    any_char,
    any_token,
    char,
    choice,
    comment,
    digit,
    end,
    fail,
    keyword,
    literal,
    primitive,
    quoted,
    regex,
    satisfy,
    seq,
)
from combinators.tools import lint
from tests.lint.shared import (
    a,
    b,
    blanks,
    cases,
    kinds,
    name,
    named,
    nested,
    number,
    recursive,
    spelt_name,
    symbols,
)

statement = named(name << ";", "statement")


@cases(
    literal("<") | "<=",
    literal(b"<") | b"<=",
    choice("=", "<", ">", "<="),
    literal("≤") | "≤=",
    literal("<").trim() | literal("<=").trim(),
    literal("<").trim() | "<=",
    literal("<") | literal("<=").trim(),
    number | char("+-").optional() & number & "." & number,
    named(literal("<").result(1)) | named(literal("<=").map(str).label("op").token()),
    (literal("<") << blanks) | (literal("<=") << blanks),
    char("<>") | ">=",
    regex("[<>]") | regex("[<>]="),
    regex("<|>") | seq("<", "="),
    regex("<|<="),
    regex("(?:==|<|<=)").trim(),
    literal("<") | regex("<=|>="),
    literal("<") | named(literal(">=") | "<="),
    literal("<").trim() | choice(">=", "<=").trim(),
    named(literal("<") | ">") | "<=",
    choice("a", "b", char("ab") & "!"),
    literal("<", ignore_case=True) | "<=",
    literal("a", ignore_case=True) | "Ab",
    a | a,
    quoted('"') | quoted('"""'),
    quoted(b"'", decode=True) | quoted(b"'''", multiline=True, decode=True),
    quoted("[", "]") | quoted("[[", "]]"),
    quoted('"') | '"a"',
    comment("/*", "*/") | comment("/**", "*/"),
    number | regex(r"[0-9]+\.[0-9]+"),
    regex(r"\d+") | regex(r"\d+\.\d*"),
    digit.plus() | seq(digit.plus(), ".", digit.plus()),
    name | keyword("if"),
    spelt_name | keyword("if"),
    name.trim() | literal("true").trim(),
    name | named(number | keyword("true")),
    name | name & "(" & ")",
    name | regex("[a-z]+") & "=" & nested,
    keyword("else") | keyword("else") & blanks & keyword("if"),
    keyword("not") | regex(r"not\s+in"),
    nested | nested & "+" & nested,
    named(nested | number) | named(nested.map(str) & "!"),
    seq("?", nested, ":", statement) | seq("?", nested, ":", statement, "!", statement),
    seq(nested, "<") | seq(nested, "<="),
    symbols.declared(name) | symbols.declared(name) & "*",
    a.optional() | b,
    a.star() | b,
    regex("a*") | b,
    a.commit() | b,
    "#" >> number.commit() | "#" >> name,
    any_char | a,
    any_token | literal(1),
    recursive(lambda e: e & "+" | e & "++" | number),
    recursive(lambda e: e & "+" & number | number, "sum") | number & "=",
)
def test_a_hidden_alternative(parser):
    assert kinds(parser) == ["hidden-alternative"]


@cases(
    literal("<=") | "<",
    quoted('"""') | quoted('"'),
    quoted('"') | quoted('"', multiline=True),
    quoted('"') | regex('"[^"]*'),
    quoted("<", ">") | "<=",
    comment("/**", "*/") | comment("/*", "*/"),
    literal("≤") | "≥",
    regex("<=|<"),
    regex("(?:<|<=);"),
    literal("<") << literal("=").not_() | "<=",
    regex("<(?!=)") | "<=",
    regex("<$") | "<=",
    keyword("in") | keyword("int"),
    regex(r"in\b") | "int",
    keyword("if") | name,
    regex(r"[0-9]+\.[0-9]+") | number,
    name.where(lambda word: word != "if") | keyword("if"),
    keyword("if").not_() >> name | keyword("if"),
    symbols.declared(name) | name,
    satisfy(str.isupper, "capital") | "A",
    primitive(lambda context: context.next()) | a,
    name & "=" | name & "(" | name,
    name.optional() & name | name,
    a.star() & a | "aa",
    regex("a*b").plus() & a | "bab" & end,
    regex("(?:ab)*") & a | "ab" & end,
    digit | named(digit | char("a-f")),
    a.star().optional(),
    a | fail("a letter"),
    literal("<") & any_token | "<=",
    regex("[a-z]") | regex(r"[^\W\d_]"),
    regex("[a-z]{20}") | regex("[a-z]{15}"),
    recursive(lambda e: e & "++" | e & "+" | number),
)
def test_alternatives_that_each_have_their_turn(parser):
    assert kinds(parser) == []


def test_literals_for_tokens_hide_only_their_equals():
    assert kinds(literal("<") | "<=", input_type=list) == []
    assert kinds(literal("<") | literal("<") & "=", input_type=list) == ["hidden-alternative"]
    with pytest.raises(ValueError, match="str, bytes or list"):
        lint(a, input_type=tuple)
