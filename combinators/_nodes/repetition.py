"""Nodes that repeat. A round past the minimum that consumes nothing is undone, and is the last."""

from typing import Any

from combinators._nodes.base import Calls, Leaf, Node, ShapeOf
from combinators._nodes.context import Run
from combinators._nodes.flow import RESUME, Flow, InOrder, Many, Mode, OneOf
from combinators._nodes.shapes import Atom, Call, Options, Repeated, Shape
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
    def free_rounds(self) -> int:
        """How many rounds, from the first, count even if they consume nothing."""
        return max(self.minimum, 1) if self.separator else self.minimum

    def match(self, run: Run) -> Calls:
        item, separator = self.item, self.separator
        values: list[Any] = []
        while len(values) != self.maximum:
            position, state = run.position, run.state
            value = (yield separator) if separator and values else None
            if value is not FAILURE:
                value = yield item
            if value is FAILURE or (run.position == position and len(values) >= self.free_rounds):
                run.position, run.state = position, state
                break
            values.append(value)
        return FAILURE if run.committed or len(values) < self.minimum else values

    def flow(self, mode: Mode) -> Flow:
        return Many(self.item, self.minimum, self.maximum, self.separator)

    def shape(self, of: ShapeOf) -> Shape:
        return Repeated(
            of(self.item), self.minimum, self.maximum, of(self.separator) if self.separator else None
        )


class Greedy(Node):
    """The most items after which the second child, a lookahead, matches. It backtracks item by item."""

    def __init__(self, item: Node, limit: Node, minimum: int, maximum: int | None) -> None:
        super().__init__(item, limit)
        self.minimum, self.maximum = minimum, maximum

    def match(self, run: Run) -> Calls:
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

    def flow(self, mode: Mode) -> Flow:
        item, limit = self.children
        return InOrder(Many(item, self.minimum, self.maximum, backtracks=True), limit)

    def shape(self, of: ShapeOf) -> Shape:
        item, limit = map(of, self.children)
        return Call("greedy", (Repeated(item, self.minimum, self.maximum), limit))


class Loop(Node):
    """Direct left recursion: the first child is the base, and each other begins with a Seed."""

    def match(self, run: Run) -> Calls:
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

    def flow(self, mode: Mode) -> Flow:
        base, *tails = self.children
        return InOrder(base, Many(OneOf(*tails)))

    def shape(self, of: ShapeOf) -> Shape:
        return Options(tuple(map(of, self.children)))


class Seed(Leaf):
    """What the enclosing Loop has matched so far."""

    def read(self, run: Run) -> Any:
        value, run.position = run.seed
        return value

    def flow(self, mode: Mode) -> Flow:
        return RESUME

    def shape(self, of: ShapeOf) -> Shape:
        return Atom("symbol", "SEED")
