"""empty-repetition: a repeated parser that can match empty input."""

from combinators import (
    digit,
    end,
    islands,
    literal,
    position,
    primitive,
    regex,
    sea,
    seq,
    succeed,
)
from tests.lint.shared import a, b, blanks, cases, kinds, layout, name, named, number, recursive


@cases(
    a.star().star(),
    a.optional().plus(),
    a.optional().repeat(2, 5),
    regex("a*").star(),
    regex("a|").plus(),
    regex("(?=ab)").star(),
    regex(rb"a?").star(),
    literal("").star(),
    succeed(1).star(),
    position.star(),
    end.star(),
    a.not_().star(),
    literal("ab").and_().star(),
    named(named(digit.star().flatten()).map(len).trim()).label("digits").token().star(),
    seq(a.star(), b.optional()).star(),
    (a | succeed(0)).star(),
    a.separated_by(",").star(),
    a.optional().separated_by(blanks),
    a.trim(blanks),
    a.optional().repeat_greedy(b),
    a.optional().repeat_lazy(b),
    a.optional().commit().memoize().star(),
    (regex(".*") << ("\n" | end)).star(),
    (literal("}").not_() >> a.star()).star(),
    (layout.space >> a.optional()).star(),
    islands(a).star(),
    recursive(lambda e: ("(" >> e << ")" | succeed(0)).star()),
)
def test_a_repeated_parser_that_can_match_nothing(parser):
    assert kinds(parser) == ["empty-repetition"]


@cases(
    a.plus().star(),
    a.optional().times(3),
    a.optional().repeat(0, 1),
    regex("[^,]*").separated_by(","),
    regex(r"(?=[.\d])\d*(\.\d*)?").star(),
    (digit.and_() >> digit.star()).star(),
    (end.not_() >> regex(".*") << ("\n" | end)).star(),
    regex("a*").where(bool).star(),
    primitive(lambda context: context.next()).star(),
    number.optional().bind(lambda count: a.times(count or 1)).star(),
    (layout.align >> name.optional()).star(),
    sea(a).star(),
    (name << ";").recover(";").star(),
)
def test_a_repetition_that_always_advances(parser):
    assert kinds(parser) == []
