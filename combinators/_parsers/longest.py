"""The choice that takes the longest match."""

from typing import Any, TypeVar, overload

from combinators._nodes.base import Calls, Node, ShapeOf
from combinators._nodes.context import Run
from combinators._nodes.flow import Exactly, Flow, Mode, OneOf
from combinators._nodes.shapes import Call, Shape
from combinators._nodes.structure import longest_match
from combinators._parsers.parser import Operand, Parser, node_of, parser_of
from combinators.graphs import closure

A = TypeVar("A")
B = TypeVar("B")
C = TypeVar("C")
D = TypeVar("D")


class Longest(Node):
    """The first of the children that match the most."""

    def match(self, run: Run) -> Calls:
        return longest_match(self, run)

    def flow(self, mode: Mode) -> Flow:
        lengths = {child: _fixed_length(child, mode) for child in self.children}
        if None in lengths.values():
            return OneOf(*self.children, ordered=False)
        return OneOf(*sorted(self.children, key=lambda child: -(lengths[child] or 0)))

    def shape(self, of: ShapeOf) -> Shape:
        return Call("longest", tuple(map(of, self.children)))

    @property
    def value_sources(self) -> tuple[Node, ...]:
        return self.children


def _fixed_length(node: Node, mode: Mode) -> int | None:
    """The length of a literal, even under a `result`. A choice of those need only be sorted."""
    aliases = closure([node], lambda each: [inner] if isinstance(inner := each.flow(mode), Node) else [])
    flow = aliases[-1].flow(mode)
    return (1 if mode.kind == "tokens" else len(flow.value)) if isinstance(flow, Exactly) else None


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
