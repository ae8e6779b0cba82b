"""Parsing inside a region whose length the input has given."""

from typing import TypeVar

from combinators._nodes.region import Region
from combinators._parsers.leaves import succeed
from combinators._parsers.parser import Operand, Parser, node_of, parser_of

T = TypeVar("T")


def within(length: int | Parser[int], body: Operand[T]) -> Parser[T]:
    """The body, on exactly `length` bytes, characters or tokens. A parser of the length is matched first.

    The body sees the region as its whole input, so positions in its values count from the region's start.
    """
    if isinstance(length, int):
        return parser_of(Region(node_of(succeed(length)), node_of(body), length))
    return parser_of(Region(node_of(length), node_of(body), None))
