"""A root's nodes, and the two graph algorithms that every analysis is built on."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TypeVar

from combinators._nodes.base import Node, walk
from combinators._nodes.context import Kind

T = TypeVar("T")


class Graph:
    def __init__(self, root: Node, kind: Kind) -> None:
        self.root, self.kind = root, kind
        self.nodes = walk(root)
        self.parents: dict[Node, list[Node]] = {node: [] for node in self.nodes}  # One for each reference.
        for node in self.nodes:
            for child in node.children:
                self.parents[child].append(node)

    def solve(self, bottom: T, rule: Callable[[Node, Mapping[Node, T]], T]) -> dict[Node, T]:
        """The least fixed point of a monotone rule that finds a node's fact from its children's."""
        facts = dict.fromkeys(self.nodes, bottom)
        queue, queued = deque(self.nodes), set(self.nodes)
        while queue:
            node = queue.popleft()
            queued.remove(node)
            fact = rule(node, facts)
            if fact != facts[node]:
                facts[node] = fact
                for parent in self.parents[node]:
                    if parent not in queued:
                        queued.add(parent)
                        queue.append(parent)
        return facts

    def above(self, nodes: Iterable[Node]) -> set[Node]:
        """The nodes, and all that lead to them."""
        return reachable(nodes, self.parents.__getitem__)


def reachable(starts: Iterable[Node], successors: Callable[[Node], Iterable[Node]]) -> set[Node]:
    found = set(starts)
    pending = list(found)
    while pending:
        for successor in successors(pending.pop()):
            if successor not in found:
                found.add(successor)
                pending.append(successor)
    return found


def cycles(nodes: Iterable[Node], successors: Callable[[Node], Iterable[Node]]) -> list[list[Node]]:
    """The strongly connected components of more than one node, or of one that leads to itself (Tarjan)."""
    found: list[list[Node]] = []
    low: dict[Node, float] = {}
    open_nodes: list[Node] = []
    pending: list[tuple[Node, int, Iterator[Node]]] = []

    def enter(node: Node) -> None:
        low[node] = len(open_nodes)
        pending.append((node, len(open_nodes), iter(successors(node))))
        open_nodes.append(node)

    for start in nodes:
        if start not in low:
            enter(start)
        while pending:
            node, index, remaining = pending[-1]
            for successor in remaining:
                if successor not in low:
                    enter(successor)
                    break
                low[node] = min(low[node], low[successor])
            else:
                pending.pop()
                if low[node] == index:
                    component, open_nodes[index:] = open_nodes[index:], []
                    low.update(dict.fromkeys(component, float("inf")))
                    if len(component) > 1 or node in successors(node):
                        found.append(component)
                else:
                    low[pending[-1][0]] = min(low[pending[-1][0]], low[node])
    return found


def unknown_node(node: Node) -> TypeError:
    return TypeError(f"this pass does not know the node {type(node).__name__}")
