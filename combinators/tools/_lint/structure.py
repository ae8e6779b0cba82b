"""Comparing parsers by how they are put together, whatever values they make."""

from collections.abc import Iterator
from typing import TypeAlias

from combinators._analysis.facts import Facts
from combinators._nodes import flow as terms
from combinators._nodes.base import Node
from combinators._nodes.flow import Flow, InOrder, Many, OneOf, Term
from combinators._nodes.rules import Rule
from combinators.graphs import closure
from combinators.tools._lint.dry_run import is_pure
from combinators.tools._lint.survey import operands

Parts: TypeAlias = tuple[Node, ...]  # To be matched in order.

_MOST_UNFOLDINGS = 200  # Recursive rules could be unfolded for ever.


def _says_all(term: Term) -> bool:
    """Whether the term, over its nodes, leaves nothing open about where a match ends."""
    is_open = (isinstance(term, OneOf) and not term.ordered) or (isinstance(term, Many) and term.backtracks)
    return not is_open and is_pure(term) and operands(term) == term.parts


class Structures:
    def __init__(self, facts: Facts) -> None:
        self.facts, self.flows = facts, facts.graph.flows
        self._numbers: dict[Node, int] = {}  # From 1, and equal for nodes that are built alike.
        numbered: dict[object, int] = {}
        for node in facts.graph.nodes:
            inner = () if isinstance(node, Rule) else self._wrapped(node)
            number = self._numbers.get(inner[0]) if inner else None
            self._numbers[node] = number or numbered.setdefault(self._form(node), len(numbered) + 1)

    def _form(self, node: Node) -> object:
        flow = self.flows[node]
        if isinstance(flow, terms.Exactly):  # A token need not be hashable.
            return type(flow.value), repr(flow.value)
        if isinstance(flow, Term) and _says_all(flow):
            settings = (each for each in vars(flow).values() if not isinstance(each, Flow | tuple))
            # A child that has no number yet closes a cycle, and stands for itself.
            return type(flow), *settings, *(self._numbers.get(child, child) for child in operands(flow))
        # The flow leaves something open, so only a node made from the very same things is alike.
        settings = (each if isinstance(each, str) else id(each) for each in node.__getstate__().values())
        return type(node), node.children, *settings

    def _unfolded(self, node: Node) -> Parts:
        """If all that it does is to match some nodes in order and make a value: those nodes."""
        flow = self.flows[node]
        parts = flow.parts if isinstance(flow, InOrder) else (flow,)
        matched = InOrder(*(part for part in parts if not isinstance(part, terms.Action)))
        return () if node in self.facts.left_recursive else operands(matched)

    def _wrapped(self, node: Node) -> Parts:
        """The child, if the node matches just where that does, and leaves the same state."""
        parts = operands(flow) if isinstance(flow := self.flows[node], terms.Final) else self._unfolded(node)
        return () if parts[1:] else parts

    def alike(self, one: Node, other: Node) -> bool:
        return self._numbers[one] == self._numbers[other]

    def unfoldings(self, parts: Parts) -> Iterator[Parts]:
        """The parts, and then the same with the first one opened up, again and again."""
        for _ in range(_MOST_UNFOLDINGS):
            yield parts
            if not parts or not (inner := self._unfolded(parts[0])):
                return
            parts = (*inner, *parts[1:])

    def opened(self, parts: Parts) -> Parts:
        *_, last = self.unfoldings(parts)
        return last

    def past_common_start(self, one: Parts, other: Parts) -> tuple[Parts, Parts, Parts]:
        """What both begin with, and what is left of each."""
        common: list[Node] = []
        while len(common) < _MOST_UNFOLDINGS:
            mine = {self._numbers[way[0]]: way for way in reversed(list(self.unfoldings(one))) if way}
            ways = (way for way in self.unfoldings(other) if way and self._numbers[way[0]] in mine)
            if not (theirs := next(ways, ())):
                break
            common.append(theirs[0])
            one, other = mine[self._numbers[theirs[0]]][1:], theirs[1:]
        return tuple(common), one, other

    def deciding(self, parts: Parts) -> Parts:
        """The parts without those at the end that cannot fail, or can only fail for good."""
        opened = set()
        while parts:
            last = parts[-1]
            if not self.facts.outcomes[last].fails:
                parts = parts[:-1]
            elif last not in opened and (inner := self._unfolded(last)):
                opened.add(last)
                parts = (*parts[:-1], *inner)
            else:
                break
        return parts

    def options(self, node: Node) -> list[Node]:
        """The node, and the alternatives within it. Where any of them matches, so does the node."""
        return closure([node], self._stands_for)

    def _stands_for(self, node: Node) -> Parts:
        return operands(flow) if isinstance(flow := self.flows[node], OneOf) else self._wrapped(node)
