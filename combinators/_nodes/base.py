"""The three shapes of node: one with any children, a leaf, and a step that follows one child."""

from collections.abc import Generator, Iterable
from itertools import count
from typing import Any, Self, TypeAlias

from combinators._nodes.context import Kind, Run
from contexts._context import FAILURE
from contexts._failures import Notes, Snapshot

# A node matches by yielding each child that it wants run at the current position, and is sent that child's
# value or FAILURE. The engine restores position and state after any failure, and keeps the stack.
Matching: TypeAlias = Generator["Node", Any, Any]

ALL_KINDS: frozenset[Kind] = frozenset(["text", "bytes", "tokens"])

serials = count()


class Node:
    """A parser's structure and meaning. Nodes compare by identity, and never change."""

    children: tuple["Node", ...]

    def __init__(self, *children: "Node") -> None:
        self.children = children
        self._start_life()

    def _start_life(self) -> None:
        self.serial = next(serials)  # Tells what existed before a parse from what was built during it.
        self.cache: dict[Any, Any] = {}  # What the engine has derived from this node.

    def match(self, run: Run) -> Matching:
        raise NotImplementedError

    def check_kind(self, kind: Kind) -> None:
        """Raise TypeError if the node itself cannot read this kind of input."""

    def copy(self, children: Iterable["Node"] = ()) -> Self:
        """The same node over other children."""
        twin = object.__new__(type(self))
        twin.__setstate__(self.__getstate__())
        twin.children = tuple(children)
        return twin

    def __getstate__(self) -> dict[str, Any]:
        # Children are pickled by the Parser, in one flat list, so that a large grammar does not recurse.
        return {name: value for name, value in vars(self).items() if name not in _NOT_STATE}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._start_life()


_NOT_STATE = frozenset(["children", "serial", "cache", "define"])


class Leaf(Node):
    """A node without children, which needs no help from the engine."""

    description = "nothing"
    kinds = ALL_KINDS

    def read(self, run: Run) -> Any:
        """Consume and give a value, or note the failure and give FAILURE."""
        raise NotImplementedError

    @property
    def notes(self) -> Notes:
        """What its failure tells an error."""
        return self.description

    def miss(self, run: Run) -> Any:
        run.note(self.notes)
        return FAILURE

    def check_kind(self, kind: Kind) -> None:
        if kind not in self.kinds:
            wanted = next(other for other in _CURES if other in self.kinds)
            raise TypeError(f"{self.description} reads {wanted}, but the input is {kind}; {_CURES[wanted]}")


_CURES: dict[Kind, str] = {
    "text": "pass a str (parse_file and contexts.decode make one from bytes), or for other input "
    "write literal(b'..'), regex(rb'..'), take(n), satisfy(..) or any_token",
    "bytes": "pass bytes, or for text write the parser with str",
    "tokens": "pass a list of tokens, or write any_char for text, or take(1) for bytes",
}


class Wrapper(Node):
    """A node with one child, which consumes just what that child does."""

    @property
    def child(self) -> Node:
        return self.children[0]

    def match(self, run: Run) -> Matching:
        return (yield self.child)


class Transform(Wrapper):
    """Does something with its child's value. If it `refuses` the value, it fails at the child's start."""

    rejects = False

    def apply(self, run: Run, value: Any, start: int) -> Any:
        """The step's value or FAILURE. The run stands at the child's end."""
        raise NotImplementedError

    def rejection(self, run: Run, value: Any) -> Notes:
        raise NotImplementedError

    def reject(self, run: Run, value: Any, start: int, earlier: Snapshot) -> None:
        # What the child tried on its way says nothing about why its value is wrong.
        run.failures.load(earlier)
        if start >= run.failures.offset:
            run.note(self.rejection(run, value), start)

    def match(self, run: Run) -> Matching:
        start, earlier = run.position, run.failures.save()
        value = yield self.child
        if value is FAILURE:
            return FAILURE
        run.acting = start
        result = self.apply(run, value, start)
        if result is FAILURE:
            self.reject(run, value, start, earlier)
        return result


def walk(root: Node) -> list[Node]:
    """Every node under the root, children before parents except around a cycle."""
    order, seen = [], {root}
    pending = [(root, iter(root.children))]
    while pending:
        for child in pending[-1][1]:
            if child not in seen:
                seen.add(child)
                pending.append((child, iter(child.children)))
                break
        else:
            order.append(pending.pop()[0])
        if len(seen) > MAX_NODES:
            raise ValueError(
                f"this grammar has over {MAX_NODES:,} parts, so it probably builds rules without end; "
                "give each function that makes rules functools.cache, or build them with .bind"
            )
    return order


MAX_NODES = 300_000
