"""split-word: a literal where a keyword was meant."""

from combinators import (
    any_char,
    balanced,
    islands,
    keyword,
    letter,
    literal,
    operators,
    regex,
    satisfy,
    seq,
    take,
    water,
    whitespace,
)
from tests.lint.shared import blanks, cases, kinds, layout, name, named, nested, number, spelt_name, symbols


@cases(
    "let" >> name.trim(),
    "let" >> name,
    literal("let").trim() >> name,
    seq("let", blanks, spelt_name),
    seq("let", whitespace.star(), named(name).map(str)),
    named(literal("let").result(0) << blanks) & named(name),
    seq("let", layout.space, symbols.declare(name)),
    seq(b"let", regex(rb" *"), regex(rb"\w+")),
    literal("select", ignore_case=True) >> name.trim(),
    regex("let") >> name.trim(),
    regex(r"let\s*") >> name,
    regex("let|var").trim() >> name,
    "#define" >> name.trim(),
    literal("#define", ignore_case=True) >> name.trim(),
    regex(r"\.byte") >> name.trim(),
    "where" >> layout.anchored_block(name),
    "goto" >> number.trim(),
    "not" >> nested.trim(),
    name.trim().separated_by(literal("and")),
    operators(number.trim()).left("mod", max),
    literal("true") | name,
    literal("true").result(True).trim() | number | named(spelt_name.trim()),
    named(literal("pass")) | name & "=" & number,
    literal("if").not_() >> name,
    islands("class" >> whitespace.plus() >> name),
)
def test_a_literal_that_splits_a_word(parser):
    assert kinds(parser) == ["split-word"]


@cases(
    keyword("let") >> name.trim(),
    regex(r"let\b") >> name.trim(),
    (literal("let") << letter.not_()).trim() >> name,
    seq("let", whitespace.plus(), name),
    keyword("#define") >> name.trim(),
    regex("(?!let)") >> name.trim(),
    "let " >> name.trim(),
    seq("else", blanks, keyword("if")),
    "if" >> literal("(").trim(),
    "0x" >> regex("[0-9a-f]+"),
    "item" >> number,
    "get" >> regex("[A-Z][a-z]*"),
    seq("un", name).flatten(),
    number & (literal("px") | "em"),
    "[" >> (literal("true") | "false" | number).trim().separated_by(",") << "]",
    literal("TODO") | regex(".+"),
    "if" & literal("(").trim() | name,
    literal("end").not_() >> any_char,
    islands("needle"),
    "let" >> satisfy(str.isupper, "capital").plus(),
    b"RIFF" >> take(4),
    seq("let", blanks, balanced("begin", "end")),
    seq("let", number.optional().bind(literal), water()),
    islands("class" >> whitespace.plus() >> name, skip=name),
)
def test_literals_that_split_no_word(parser):
    assert kinds(parser) == []
