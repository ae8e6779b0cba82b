"""Parsers made of several others: in order, as alternatives, or in any order."""

from typing import Any, TypeVar, overload

from combinators._nodes.leaves import EMPTY
from combinators._nodes.permutation import Permutation
from combinators._nodes.structure import Choice, Sequence
from combinators._parsers.parser import Operand, Parser, node_of, parser_of

A = TypeVar("A")
B = TypeVar("B")
C = TypeVar("C")
D = TypeVar("D")
E = TypeVar("E")
F = TypeVar("F")
G = TypeVar("G")
H = TypeVar("H")


@overload
def seq(a: Operand[A], /) -> Parser[tuple[A]]: ...
@overload
def seq(a: Operand[A], b: Operand[B], /) -> Parser[tuple[A, B]]: ...
@overload
def seq(a: Operand[A], b: Operand[B], c: Operand[C], /) -> Parser[tuple[A, B, C]]: ...
@overload
def seq(a: Operand[A], b: Operand[B], c: Operand[C], d: Operand[D], /) -> Parser[tuple[A, B, C, D]]: ...
@overload
def seq(
    a: Operand[A], b: Operand[B], c: Operand[C], d: Operand[D], e: Operand[E], /
) -> Parser[tuple[A, B, C, D, E]]: ...
@overload
def seq(
    a: Operand[A], b: Operand[B], c: Operand[C], d: Operand[D], e: Operand[E], f: Operand[F], /
) -> Parser[tuple[A, B, C, D, E, F]]: ...
@overload
def seq(
    a: Operand[A], b: Operand[B], c: Operand[C], d: Operand[D], e: Operand[E], f: Operand[F], g: Operand[G], /
) -> Parser[tuple[A, B, C, D, E, F, G]]: ...
@overload
def seq(
    a: Operand[A],
    b: Operand[B],
    c: Operand[C],
    d: Operand[D],
    e: Operand[E],
    f: Operand[F],
    g: Operand[G],
    h: Operand[H],
    /,
) -> Parser[tuple[A, B, C, D, E, F, G, H]]: ...
@overload
def seq(*parts: Operand[Any]) -> Parser[tuple[Any, ...]]: ...
def seq(*parts: Operand[Any]) -> Parser[tuple[Any, ...]]:
    """Each part in turn. Gives a tuple with one value for each, whatever the parts are."""
    return parser_of(Sequence(map(node_of, parts)))


@overload
def choice(a: Operand[A], b: Operand[B], /) -> Parser[A | B]: ...
@overload
def choice(a: Operand[A], b: Operand[B], c: Operand[C], /) -> Parser[A | B | C]: ...
@overload
def choice(a: Operand[A], b: Operand[B], c: Operand[C], d: Operand[D], /) -> Parser[A | B | C | D]: ...
@overload
def choice(
    a: Operand[A], b: Operand[B], c: Operand[C], d: Operand[D], e: Operand[E], /
) -> Parser[A | B | C | D | E]: ...
@overload
def choice(*options: Operand[A]) -> Parser[A]: ...
def choice(*options: Operand[Any]) -> Parser[Any]:
    """The first option that matches."""
    if not options:
        raise ValueError("choice needs at least one option; for a parser that never matches, write fail(...)")
    return parser_of(Choice(*map(node_of, options)))


@overload
def permutation(
    a: Operand[A], b: Operand[B], /, *, separator: Operand[Any] | None = ...
) -> Parser[tuple[A, B]]: ...
@overload
def permutation(
    a: Operand[A], b: Operand[B], c: Operand[C], /, *, separator: Operand[Any] | None = ...
) -> Parser[tuple[A, B, C]]: ...
@overload
def permutation(
    a: Operand[A], b: Operand[B], c: Operand[C], d: Operand[D], /, *, separator: Operand[Any] | None = ...
) -> Parser[tuple[A, B, C, D]]: ...
@overload
def permutation(*parts: Operand[Any], separator: Operand[Any] | None = ...) -> Parser[tuple[Any, ...]]: ...
def permutation(*parts: Operand[Any], separator: Operand[Any] | None = None) -> Parser[tuple[Any, ...]]:
    """Each part once, in any order; a `part.optional()` may be missing. Values come as written here."""
    return parser_of(Permutation(EMPTY if separator is None else node_of(separator), *map(node_of, parts)))
