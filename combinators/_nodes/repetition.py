"""Nodes that repeat. A round past the minimum that consumes nothing is undone, and is the last."""

from typing import Any

from combinators._nodes.base import Leaf, Matching, Node
from combinators._nodes.context import Run
from contexts._context import FAILURE


class Repeat(Node):
    """A list of items, perhaps with a separator between them."""

    def __init__(self, item: Node, minimum: int, maximum: int | None, separator: Node | None = None) -> None:
        super().__init__(*filter(None, [item, separator]))
        self.minimum, self.maximum = minimum, maximum

    @property
    def item(self) -> Node:
        return self.children[0]

    @property
    def separator(self) -> Node | None:
        return self.children[1] if len(self.children) > 1 else None

    @property
    def may_be_empty(self) -> int:
        """How many rounds, from the first, count even if they consume nothing."""
        return max(self.minimum, 1) if self.separator else self.minimum

    def match(self, run: Run) -> Matching:
        item, separator = self.item, self.separator
        values: list[Any] = []
        while len(values) != self.maximum:
            position, state = run.position, run.state
            value = (yield separator) if separator and values else None
            if value is not FAILURE:
                value = yield item
            if value is FAILURE or (run.position == position and len(values) >= self.may_be_empty):
                run.position, run.state = position, state
                break
            values.append(value)
        return FAILURE if run.committed or len(values) < self.minimum else values


class Greedy(Node):
    """As many items as leave the second child, a lookahead, matching after them."""

    def __init__(self, item: Node, limit: Node, minimum: int, maximum: int | None) -> None:
        super().__init__(item, limit)
        self.minimum, self.maximum = minimum, maximum

    def match(self, run: Run) -> Matching:
        item, limit = self.children
        values: list[Any] = []
        stops = [(run.position, run.state)]
        while len(values) != self.maximum:
            value = yield item
            if value is FAILURE or (run.position == stops[-1][0] and len(values) >= self.minimum):
                break
            values.append(value)
            stops.append((run.position, run.state))
        while len(stops) > self.minimum and not run.committed:
            run.position, run.state = stops.pop()
            if (yield limit) is not FAILURE:
                return values[: len(stops)]
        return FAILURE


class Loop(Node):
    """Direct left recursion: the first child is the base, and each other begins with a Seed."""

    def match(self, run: Run) -> Matching:
        base, *tails = self.children
        start = run.position
        value = yield base
        while value is not FAILURE:
            end, state = run.position, run.state
            for tail in tails:
                run.position, run.seed = start, (value, end)
                longer = yield tail
                if longer is not FAILURE or run.committed:
                    break
            if run.committed:
                break
            if longer is FAILURE or run.position == end:
                run.position, run.state = end, state
                return value
            value = longer
        return FAILURE


class Seed(Leaf):
    """What the enclosing Loop has matched so far."""

    def read(self, run: Run) -> Any:
        value, run.position = run.seed
        return value
