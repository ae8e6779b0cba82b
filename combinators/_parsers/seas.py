"""Bounded seas (Kurš, Lungu and Nierstrasz). Water stops at its boundary: whatever may come next."""

from operator import itemgetter
from typing import Any, Literal, TypeVar, overload

from combinators._nodes.leaves import NEVER
from combinators._nodes.seas import Sea, Water
from combinators._parsers.parser import Operand, Parser, node_of, parser_of

T = TypeVar("T")


@overload
def sea(
    island: Operand[T], *, skip: Operand[Any] | None = ..., keep_water: Literal[False] = ...
) -> Parser[T]: ...
@overload
def sea(
    island: Operand[T], *, skip: Operand[Any] | None = ..., keep_water: Literal[True]
) -> Parser[tuple[str, T, str]]: ...
def sea(island: Operand[T], *, skip: Operand[Any] | None = None, keep_water: bool = False) -> Parser[Any]:
    """Water, the island, water. Gives the island's value, or with `keep_water` all three.

    Water swallows whole whatever `skip` matches: strings, comments, brackets.
    """
    before, after = _water("one", island, skip), _water("none", None, skip)
    if keep_water:
        return parser_of(Sea([before, after])).starmap(_with_water)
    return parser_of(Sea([before, after], keep=0)).map(itemgetter(1))


def water(*, skip: Operand[Any] | None = None) -> Parser[str]:
    """All the input up to the boundary."""
    return parser_of(_water("none", None, skip))


def islands(island: Operand[T], *, skip: Operand[Any] | None = None) -> Parser[list[T]]:
    """The values of all the islands up to the boundary, if there are any."""
    return parser_of(_water("all", island, skip))


def _water(count: Literal["none", "one", "all"], island: object, skip: object) -> Water:
    return Water(
        count, NEVER if count == "none" else node_of(island), NEVER if skip is None else node_of(skip)
    )


def _with_water(landing: tuple[str, T], after: str) -> tuple[str, T, str]:
    return *landing, after
