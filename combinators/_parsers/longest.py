"""The choice that takes the longest match."""

from typing import Any, TypeVar, overload

from combinators._nodes.longest import Longest
from combinators._parsers.parser import Operand, Parser, node_of, parser_of

A = TypeVar("A")
B = TypeVar("B")
C = TypeVar("C")
D = TypeVar("D")


@overload
def longest(a: Operand[A], b: Operand[B], /) -> Parser[A | B]: ...
@overload
def longest(a: Operand[A], b: Operand[B], c: Operand[C], /) -> Parser[A | B | C]: ...
@overload
def longest(a: Operand[A], b: Operand[B], c: Operand[C], d: Operand[D], /) -> Parser[A | B | C | D]: ...
@overload
def longest(*options: Operand[A]) -> Parser[A]: ...
def longest(*options: Operand[Any]) -> Parser[Any]:
    """The option that matches the most input, or the first of several that match as much.

    Returns that option's value, and keeps only its changes to the state.
    """
    if not options:
        raise ValueError(
            "longest needs at least one option; for a parser that never matches, write fail(...)"
        )
    return parser_of(Longest(*map(node_of, options)))
