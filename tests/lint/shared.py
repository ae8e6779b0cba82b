"""The parsers and helpers that the linter's tests share."""

import pytest

from combinators import (
    Layout,
    Symbols,
    Tags,
    digit,
    letter,
    literal,
    regex,
    rule,
)
from combinators.tools import lint
from contexts import Slot, Stack

name = regex("[a-z]+")
spelt_name = (letter & (letter | digit).star()).flatten()
number = regex("[0-9]+").map(int)
a, b = literal("a"), literal("b")
blanks = regex(r"\s*")
stack = Slot("stack", Stack())
tags, layout, symbols = Tags(), Layout(comment=regex("#.*")), Symbols()


def named(parser, title="helper"):
    return rule(lambda: parser, name=title)


def recursive(define, title="e"):
    made = rule(lambda: define(made), name=title)
    return made


def kinds(parser, **options):
    return [finding.kind for finding in lint(parser, **options)]


def cases(*parsers):
    return pytest.mark.parametrize("parser", parsers, ids=lambda parser: str(parser)[:60])


nested = recursive(lambda e: "(" >> e << ")" | name, "nested")
opening, closing = "<" >> tags.open(name) << ">", "</" >> tags.close(name) << ">"
