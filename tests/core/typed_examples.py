"""Checked by mypy and pyright. Each `type: ignore` must be needed, so it asserts an error."""

from dataclasses import dataclass
from typing import Any, assert_type

from combinators import (
    Grammar,
    HereDocuments,
    Layout,
    Lexicon,
    Parser,
    Span,
    Tags,
    Token,
    between,
    char,
    choice,
    digit,
    lexeme,
    literal,
    operators,
    permutation,
    primitive,
    push,
    quoted,
    regex,
    rule,
    sea,
    seq,
    succeed,
    take,
    update_slot,
    with_slot,
)
from contexts import Context, Failure, Slot, Stack

name, integer = regex("[a-z]+"), regex("[0-9]+").map(int)


def setting(key: str, value: int) -> dict[str, int]:
    return {key: value}


assert_type(integer.parse(""), int)
assert_type((name & integer & "x" & b"y").parse(""), tuple[str, int, str, bytes])
assert_type(("x" & integer).parse(""), tuple[str, int])
assert_type((seq(name, integer) & name).parse(""), tuple[tuple[str, int], str])
assert_type(("(" >> integer << ")").parse(""), int)
assert_type((integer >> "x").parse(""), str)
assert_type((integer | name).parse(""), int | str)
assert_type(choice(integer, "x").parse(""), int | str)
assert_type((name << "=" & integer).starmap(setting).parse(""), dict[str, int])
assert_type(integer.separated_by(",").parse(""), list[int])
assert_type(integer.optional().parse(""), int | None)
assert_type(integer.optional(0).parse(""), int)
assert_type(integer.token().parse(""), Token[int])
assert_type(integer.bind(take).parse(b""), bytes)
assert_type(char("a").plus().flatten().parse(""), str)
assert_type(literal(b"a").parse(b""), bytes)
assert_type(permutation(name, integer.optional()).parse(""), tuple[str, int | None])
assert_type(operators(integer).left("+", lambda left, _, right: left + right).parse(""), int)
assert_type(Layout().block(Tags().open(name)).parse(""), list[str])
assert_type(sea(integer).parse(""), int)
assert_type(push(Slot("numbers", Stack[int]()), integer).parse(""), int)
assert_type(rule(lambda: integer).parse(""), int)

(integer & name).starmap(setting)  # type: ignore[arg-type]
integer.map(str.upper)  # type: ignore[arg-type]


@primitive(reads=[])
def here(context: Context) -> int | Failure:
    return context.position or context.fail("some input")


class Lists(Grammar):
    @rule
    def start(self) -> Parser[list[Any]]:
        return "[" >> self.start.star() << "]"


assert_type(here.parse(""), int)
assert_type(Lists().start.parse(""), list[Any])

assert_type(regex("(a)", group=0).parse(""), str)
assert_type(regex(b"(a)", group=1).parse(b""), bytes | Any)
assert_type(regex("(?P<n>a)(b)", group=("n", 2)).parse(""), tuple[str | Any, str | Any])
assert_type(quoted(b"'", decode=True).parse(b""), bytes)
regex("(a)", group=[1])  # type: ignore[call-overload]

count = Slot("count", 0)
assert_type(update_slot(count, lambda old: old + 1).parse(""), int)
assert_type(update_slot(count, lambda old, word: old + len(word), name).parse(""), str)
assert_type(with_slot(count, 1, name).parse(""), str)
assert_type(with_slot(count, integer, "x").parse(""), str)
update_slot(count, str.upper)  # type: ignore[arg-type]
with_slot(count, "one", name)  # type: ignore[misc]


@dataclass
class Leaf:
    digit: str
    span: Span


@dataclass
class Sum:
    left: "Leaf | Sum"
    operator: str
    right: "Leaf | Sum"
    span: Span


@dataclass
class Pair:
    left: "int | Pair"
    operator: str
    right: "int | Pair"


lexicon, leaf = Lexicon(), digit.map(Leaf, span=True)
assert_type(lexicon.apply(lexicon.name & lexicon.integer & lexeme("x")).parse(""), tuple[str, int, str])
assert_type(between("(", lexicon.number, ")").parse(""), int | float)
assert_type(leaf.parse(""), Leaf)
assert_type(leaf.token().parse("").span, Span)
assert_type((leaf & "+" & leaf).starmap(Sum, span=True).parse(""), Sum)
assert_type(operators(integer).left("+", Pair).right("^", Pair).parse(""), int | Pair)
assert_type(operators(integer).non_associative("<", lambda a, _, b: a / b).parse(""), int | float)
assert_type(operators(leaf, span=True).left("*", Sum).left("+", Sum).parse(""), Leaf | Sum)

documents = HereDocuments()
assert_type((documents.open(name, indented="tabs") << documents.skip).parse(""), str)
assert_type(documents.open(name, body=integer & documents.text(integer)).parse(""), tuple[int, str])
assert_type(Tags(closed_by={"li": ["li"]}, end_tag={"if": "fi"}.get).is_open(integer).parse(""), int)
documents.open(integer)  # type: ignore[arg-type]

integer.map(Leaf, span=True)  # type: ignore[call-overload]
digit.map(Leaf)  # type: ignore[arg-type]
digit.map(len, span=True)  # type: ignore[call-overload]
seq(digit, "+", leaf).starmap(Sum, span=True)  # type: ignore[call-overload]
operators(name).left("+", Pair)  # type: ignore[arg-type]
operators(integer, span=True).left("+", Sum)  # type: ignore[arg-type]
operators(integer, span=True).left("+", Pair)  # type: ignore[arg-type]


@rule
def nested(depth: int) -> Parser[int]:
    return "(" >> nested(depth + 1) << ")" | succeed(depth)


class Rows(Grammar):
    @rule
    def row(self, count: int, sign: str = ",") -> Parser[list[str]]:
        return digit.separated_by(sign, minimum=count)


assert_type(nested(0), Parser[int])
assert_type(Rows().row(2, sign=";"), Parser[list[str]])
assert_type(digit.map(int).bind(Rows().row), Parser[list[str]])
