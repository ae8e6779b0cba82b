"""Comparing parsers by how they are put together, whatever values they make."""

from collections.abc import Iterator
from typing import TypeAlias

from combinators._analysis.facts import Facts
from combinators._nodes import leaves
from combinators._nodes.base import Node, Transform, Wrapper
from combinators._nodes.repetition import Repeat
from combinators._nodes.rules import Rule
from combinators._nodes.state import Scope, SlotTransform
from combinators._nodes.structure import Choice, Commit, Lookahead, Sequence
from combinators._nodes.values import Where

Parts: TypeAlias = tuple[Node, ...]  # To be matched in order.

_MOST_UNFOLDINGS = 200  # Recursive rules could be unfolded for ever.


def is_transparent(node: Node) -> bool:
    """Whether it matches just where its child does, and leaves the same state."""
    rejects = isinstance(node, Transform) and node.rejects
    return isinstance(node, Wrapper) and not (rejects or isinstance(node, SlotTransform | Scope))


class Structures:
    def __init__(self, facts: Facts) -> None:
        self.facts = facts
        self._numbers: dict[Node, int] = {}  # Equal for nodes that are built alike.
        numbered: dict[object, int] = {}
        for node in facts.graph.nodes:
            self._numbers[node] = numbered.setdefault(self._form(node), len(numbered))
            if is_transparent(node) and not isinstance(node, Rule) and node.children[0] in self._numbers:
                self._numbers[node] = self._numbers[node.children[0]]

    def _form(self, node: Node) -> object:
        # A child that has no number yet closes a cycle, and stands for itself.
        children = tuple(self._numbers.get(child, child) for child in node.children)
        match node:
            case leaves.Literal():
                return type(node.value), node.description
            case leaves.Pattern():
                return node.regex
            case Sequence():
                return Sequence, children
            case Choice():
                return Choice, children
            case Repeat():
                return Repeat, children, node.minimum, node.maximum
            case Lookahead():
                return Lookahead, children, node.positive
            case Scope():
                return Scope, children, node.slot
            case Where() | SlotTransform():  # Values matter to these, so the child must be the very same.
                settings = (id(value) for value in node.__getstate__().values() if not isinstance(value, str))
                return type(node), node.children, *settings
        return node

    def alike(self, one: Node, other: Node) -> bool:
        return self._numbers[one] == self._numbers[other]

    def unfoldings(self, parts: Parts) -> Iterator[Parts]:
        """The parts, and then the same with the first one opened up, again and again."""
        for _ in range(_MOST_UNFOLDINGS):
            yield parts
            if not parts or not self._opens(parts[0]):
                return
            parts = (*parts[0].children, *parts[1:])

    def opened(self, parts: Parts) -> Parts:
        *_, last = self.unfoldings(parts)
        return last

    def _opens(self, node: Node) -> bool:
        if node in self.facts.left_recursive or isinstance(node, Commit):
            return False
        return is_transparent(node) or isinstance(node, Sequence)

    def past_common_start(self, one: Parts, other: Parts) -> tuple[Parts, Parts, Parts]:
        """What both begin with, and what is left of each."""
        common: list[Node] = []
        while len(common) < _MOST_UNFOLDINGS:
            mine = {self._numbers[way[0]]: way for way in reversed(list(self.unfoldings(one))) if way}
            theirs = next(
                (way for way in self.unfoldings(other) if way and self._numbers[way[0]] in mine), ()
            )
            if not theirs:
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
            elif self._opens(last) and last not in opened:
                opened.add(last)
                parts = (*parts[:-1], *last.children)
            else:
                break
        return parts

    def options(self, node: Node) -> list[Node]:
        """The node, and the alternatives within it. Where any of them matches, so does the node."""
        found, seen = [node], {node}
        for each in found:
            if each not in self.facts.left_recursive and (is_transparent(each) or isinstance(each, Choice)):
                found += (child for child in each.children if child not in seen)
                seen.update(each.children)
        return found
