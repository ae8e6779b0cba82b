"""exponential-time: regexes and grammars that can backtrack without bound."""

from combinators import (
    any_char,
    balanced,
    comment,
    literal,
    primitive,
    quoted,
    regex,
    within,
)
from tests.lint.shared import a, b, cases, closing, kinds, layout, name, nested, number, opening, recursive


def markup(text):
    """An opening tag that is never closed is read again as an empty element."""
    return recursive(lambda e: opening & (e | text).star() & closing | "<" >> name << ">")


def dash(context):
    return context.next() if context.input.startswith("-", context.position) else context.fail("a dash")


@cases(
    regex("(a+)+b"),
    regex("(?:a|aa)*b"),
    regex(rb"((a*)*)b"),
    regex(r'"(?:[^"\\]+|\\.)*"'),
    regex(r"(\w+\s*)+$"),
    markup(primitive(dash)),
    markup(number.bind(any_char.times)),
)
def test_work_that_can_grow_exponentially(parser):
    assert kinds(parser) == ["exponential-time"]


@cases(
    regex("(a+)+"),
    regex("(a+)+b?"),
    regex("(?:a++)+b"),
    regex("(?>(?:a+)+)b"),
    regex("(?:a+,)+b"),
    regex(r'"(?:[^"\\]|\\.)*"'),
    regex(r"(?:\w+\b\s*)+;"),
    a.plus().plus() & b,
    markup(literal("-")),
    markup(primitive(dash, reads=[])),
    recursive(lambda e: "[" >> nested.star() << "]" | "{" >> e << "}" | primitive(dash)),
    markup(within(number, name) | quoted('"') | comment("/*", "*/") | balanced("(", ")")),
    markup(layout.space >> layout.verbatim_block),
    recursive(lambda e: opening & (e | primitive(dash)).star() & closing | "<" >> name << "/>"),
)
def test_work_that_stays_polynomial(parser):
    assert kinds(parser) == []
