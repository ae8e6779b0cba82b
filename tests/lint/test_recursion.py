"""no-base, behind-base and right-recursion."""

import pytest

from combinators import (
    literal,
    operators,
    rule,
    seq,
    within,
)
from tests.lint.shared import a, b, cases, kinds, name, named, number, recursive


def mutual(first, second):
    one = rule(lambda: first(one, other), name="one")
    other = rule(lambda: second(one, other), name="other")
    return one


@pytest.mark.parametrize(
    ("kind", "parser"),
    [
        ("no-base", recursive(lambda e: e & "+" & number)),
        ("no-base", recursive(lambda e: e)),
        ("no-base", recursive(lambda e: within(number, e))),
        ("no-base", recursive(lambda e: (e << "!").map(str).trim() | e << "?")),
        ("no-base", recursive(lambda e: a.optional() & e & b)),
        ("no-base", recursive(lambda e: "(" >> e.plus() << ")")),
        ("no-base", mutual(lambda one, other: other & "x", lambda one, other: one & "y")),
        ("no-base", mutual(lambda one, other: "[" & other, lambda one, other: other & "y")),
        ("behind-base", recursive(lambda e: number | e & "+" & number)),
        ("behind-base", recursive(lambda e: (number.trim() | seq(e, "+", number).map(sum)).label("sum"))),
        ("behind-base", recursive(lambda e: number | e & "!" | "(" >> e << ")")),
        ("behind-base", recursive(lambda e: e & "!" | number | e & "?")),
        ("behind-base", mutual(lambda one, other: name | other, lambda one, other: one & "()")),
        ("right-recursion", recursive(lambda e: e & "-" & e | number)),
        ("right-recursion", recursive(lambda e: e & e | a)),
        ("right-recursion", recursive(lambda e: seq(e, seq("-", e.commit())).map(str).trim() | number)),
        ("right-recursion", recursive(lambda e: (e << "-") & e.trim() & a.optional() | number)),
        ("right-recursion", recursive(lambda e: e & named("-" >> e).plus() | number)),
        ("right-recursion", mutual(lambda one, other: other | number, lambda one, other: one & "-" & one)),
    ],
    ids=lambda value: str(value)[:50],
)
def test_faulty_recursion(kind, parser):
    assert kinds(parser) == [kind]


@cases(
    recursive(lambda e: e & "-" & number | number),
    recursive(lambda e: number & "^" & e | number),
    recursive(lambda e: e & "[" & e & "]" | name),
    recursive(lambda e: e.optional() & a),
    recursive(lambda e: "(" >> e.star() << ")"),
    recursive(lambda e: "-" >> e | e & "!" | number),
    recursive(lambda e: number << literal("!").not_() | e & "!" | number),
    mutual(lambda one, other: one & "+" & other | other, lambda one, other: "\\" >> one | number),
    mutual(lambda one, other: other | name, lambda one, other: one & "()"),
    operators(number)
    .postfix("!", max)
    .right("^", max)
    .prefix("-", max)
    .left("*", max)
    .ternary("?", ":", max),
)
def test_sound_recursion(parser):
    assert kinds(parser) == []
