"""Nodes that put parsers after one another, instead of one another, or in any order."""

from collections.abc import Callable, Iterable
from typing import Any

from combinators._nodes.base import Matching, Node, Wrapper
from combinators._nodes.context import Run
from contexts._context import FAILURE


class Sequence(Node):
    """Gives a tuple of all its children's values, or only the one at index `keep`."""

    def __init__(self, children: Iterable[Node], keep: int | None = None) -> None:
        super().__init__(*children)
        self.keep = keep

    def match(self, run: Run) -> Matching:
        values = []
        for child in self.children:
            value = yield child
            if value is FAILURE:
                return FAILURE
            values.append(value)
        return tuple(values) if self.keep is None else values[self.keep]


class Trim(Sequence):
    """Blanks, a parser, and blanks."""


def inside_trim(node: Node, wrap: Callable[[Node], Node]) -> Node:
    """`wrap(node)`, but within any blanks that it trims, so that errors point at the token."""
    if not isinstance(node, Trim):
        return wrap(node)
    before, inner, after = node.children
    return node.copy([before, wrap(inner), after])


class Choice(Node):
    """The first child that matches."""

    def match(self, run: Run) -> Matching:
        for child in self.children:
            value = yield child
            if value is not FAILURE or run.committed:
                return value
        return FAILURE


class Optional(Choice):
    """A choice between a parser and a constant for its absence."""


class Lookahead(Node):
    """Tests its child without consuming, or changing the state."""

    def __init__(self, child: Node, positive: bool, description: str = "") -> None:
        super().__init__(child)
        self.positive, self.description = positive, description

    @property
    def child(self) -> Node:
        return self.children[0]

    def match(self, run: Run) -> Matching:
        position, state, earlier = run.position, run.state, run.failures.save()
        value = yield self.child
        run.position, run.state, run.committed = position, state, False
        if self.positive and value is FAILURE:
            return FAILURE
        run.failures.load(earlier)
        if self.positive:
            return value
        if value is FAILURE:
            return None
        run.note(self.description)
        return FAILURE


class Permutation(Node):
    """Each part once, in any order. The first child separates them, and the rest are the parts."""

    def match(self, run: Run) -> Matching:
        separator, *parts = self.children
        values: dict[int, Any] = {}
        while len(values) < len(parts):
            before = run.remember()
            found = False
            if not values or (yield separator) is not FAILURE:
                found = yield from self._next_part(run, parts, values)
            if run.committed:
                return FAILURE
            if not found:
                run.restore(before)
                break
        for index, part in enumerate(parts):
            if index not in values:
                start = run.position
                values[index] = yield part.children[1] if isinstance(part, Optional) else part
                if values[index] is FAILURE or run.position > start:  # It lacks its separator.
                    return FAILURE
        return tuple(values[index] for index in range(len(parts)))

    @staticmethod
    def _next_part(run: Run, parts: list[Node], values: dict[int, Any]) -> Matching:
        start = run.remember()
        for index, part in enumerate(parts):
            if index not in values and not run.committed:
                value = yield part
                if run.position > start.position:
                    values[index] = value
                    return True
                run.restore(start)
        return False


class Commit(Wrapper):
    """Makes its child's failure final."""

    def match(self, run: Run) -> Matching:
        value = yield self.child
        if value is FAILURE:
            run.committed = True
        return value


class Label(Wrapper):
    """Names its child in errors, or with no name keeps it out of them."""

    def __init__(self, child: Node, name: str | None) -> None:
        super().__init__(child)
        self.name = name

    def match(self, run: Run) -> Matching:
        start, earlier = run.position, run.failures.save()
        value = yield self.child
        if self.name is None and value is not FAILURE:
            run.failures.load(earlier)
        else:
            run.failures.relabel(earlier, start, self.name)
        return value
