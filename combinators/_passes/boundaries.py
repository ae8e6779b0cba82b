"""Gives each sea its boundary: what may come next, for each call.

A node that can end in water is copied once for each boundary it is called with. So boundaries cost nothing
while parsing, and memoisation needs to know nothing about them.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from combinators._analysis.graph import Graph, cycles
from combinators._analysis.left_calls import left_calls, left_cycles
from combinators._nodes.base import MAX_NODES, Node, Transform, Wrapper
from combinators._nodes.layout import Align, BlockEnd
from combinators._nodes.leaves import EMPTY, Empty
from combinators._nodes.repetition import Greedy, Repeat
from combinators._nodes.rules import Rule
from combinators._nodes.seas import NEVER, Water
from combinators._nodes.structure import Choice, Lookahead, Permutation, Sequence
from combinators._nodes.values import Bind, Constant, Flatten, Map
from combinators._passes.followers import (
    NO_BOUNDARY,
    Boundary,
    Followers,
    inside,
    next_line,
    operand_of,
    outside,
)

_FIRST = Empty()  # In a bind's boundary, it says that what the bind builds has no leading water.


class _Call(NamedTuple):
    node: Node
    boundary: Boundary = NO_BOUNDARY
    # While a boundary is tried: nothing has been consumed yet, so there is no leading water...
    first: bool = False
    # ...and nothing later can fail, so the rest of the match is not needed.
    last: bool = False
    # Within left recursion, the boundary that each of its rules keeps for all rounds.
    growth: frozenset[tuple[Node, Boundary]] = frozenset()


def bound_seas(
    graph: Graph, through_binds: bool, boundary: Boundary = NO_BOUNDARY, root: Node | None = None
) -> Node:
    """The root with every sea bounded. `through_binds` also tells each bind what follows it."""
    kinds = (Water, Bind) if through_binds else (Water,)
    sources: list[Node] = [node for node in graph.nodes if isinstance(node, kinds)]
    call = _Call(root or graph.root, boundary - {_FIRST}, first=_FIRST in boundary)
    return _Bounder(graph, sources).bound(call) if sources else call.node


class _Bounder:
    def __init__(self, graph: Graph, sources: list[Node]) -> None:
        self.wet = graph.above(sources)
        self.followers = Followers(graph, sources)
        self.outcomes = self.followers.outcomes
        self.left_cycle = {
            node: cycle for cycle in map(set, left_cycles(graph, self.outcomes)) for node in cycle
        }
        self.copies: dict[_Call, Node] = {}
        self.unfinished: list[_Call] = []

    def bound(self, call: _Call) -> Node:
        root = self._copy(call)
        while self.unfinished:
            call = self.unfinished.pop()
            children = tuple(map(self._copy, self._calls(call)))
            self.copies[call].children = (
                self._water(call, *children) if isinstance(call.node, Water) else children
            )
            if len(self.copies) > MAX_NODES:
                raise ValueError("this grammar's seas have too many boundaries; end more rules with a token")
        _name_recursive_probes(list(self.copies.values()))
        return root

    def _copy(self, call: _Call) -> Node:
        while (
            call.last and isinstance(call.node, Transform) and not call.node.rejects and call.node in self.wet
        ):
            call = call._replace(node=call.node.child)
        node = call.node
        if node not in self.wet:
            return node
        if not self.followers.open[node]:
            call = call._replace(boundary=NO_BOUNDARY)
        if isinstance(node, Rule) and node in self.left_cycle:
            growth = call.growth if node in dict(call.growth) else self._growth(call)
            call = _Call(node, dict(growth)[node], call.first, False, growth)
        if call not in self.copies:
            if (shortened := self._shortened(call)) is not None:
                self.copies[call] = shortened
            else:
                copy = self.copies[call] = node.copy()
                self.unfinished.append(call)
                if isinstance(copy, Bind) and node in self.followers.sources:
                    first = call.first and self._may_be_unseen(node.children[0])
                    copy.boundary = call.boundary | {_FIRST} if first else call.boundary
        return self.copies[call]

    def _growth(self, entry: _Call) -> frozenset[tuple[Node, Boundary]]:
        """A round cannot know whether it is the last, so its boundary is that of any round."""
        boundaries = {entry.node: entry.boundary}
        pending = [_Call(entry.node, entry.boundary)]
        while pending:
            for node, boundary, *_ in self._left_recursive_calls(pending.pop()):
                if isinstance(node, Rule):
                    if node in boundaries and boundary <= boundaries[node]:
                        continue
                    boundary = boundaries[node] = boundary | boundaries.get(node, NO_BOUNDARY)
                pending.append(_Call(node, boundary))
        return frozenset(boundaries.items())

    def _left_recursive_calls(self, call: _Call) -> Iterator[_Call]:
        count = len(left_calls(call.node, self.outcomes))
        return (inner for inner in self._calls(call)[:count] if inner.node in self.left_cycle[call.node])

    def _shortened(self, call: _Call) -> Node | None:
        """What is left of water or a repetition at the edge of a boundary, if it is not all needed."""
        node = call.node
        if isinstance(node, Water) and call.first:
            return self._without_leading_water(node, call)
        if isinstance(node, Water) and call.last and node.islands != "one":
            return EMPTY
        if isinstance(node, Repeat) and call.last and node.minimum <= 1 and node.maximum != 0:
            # The first round decides, unless a later one can be the first to consume, or can fail for good.
            if self.outcomes[node].commits or (node.separator and self.outcomes[node.item].empty):
                return None
            item = self._copy(self._calls(call)[0]._replace(last=True))
            return item if node.minimum else Choice(item, EMPTY)
        return None

    def _without_leading_water(self, node: Water, call: _Call) -> Node:
        if node.islands == "none":
            return Flatten(EMPTY)
        island = self._copy(self._calls(call)[1]._replace(first=True, last=call.last))
        if self.outcomes[node.island].commits:  # A commit holds only as far as the sea.
            island = Sequence([Lookahead(island, True), island], keep=1)
        if node.islands == "one":
            return Sequence([Flatten(EMPTY), island])
        if call.last:
            return Choice(island, EMPTY)
        others = self._copy(_Call(node, call.boundary))
        return Choice(Map(Sequence([island, others]), _prepend, spread=True), Constant(EMPTY, []))

    def _calls(self, call: _Call) -> list[_Call]:
        """One for each child."""
        calls = self._plain_calls(call)
        for index in range(len(left_calls(call.node, self.outcomes)) if call.growth else 0):
            if calls[index].node in self.left_cycle.get(call.node, ()):
                calls[index] = calls[index]._replace(growth=call.growth)
        return calls

    def _plain_calls(self, call: _Call) -> list[_Call]:
        node, boundary = call.node, call.boundary
        before, again = self.followers.before, self.followers.again
        if isinstance(node, Sequence):
            return self._in_sequence(call)
        if isinstance(node, Water):
            after_island = again([node.island], boundary) if node.islands == "all" else boundary
            return [_Call(node.children[0]), _Call(node.island, after_island)]
        if isinstance(node, Repeat) and node.maximum == 1:
            return [_Call(child, boundary, call.first) for child in node.children]
        if isinstance(node, Repeat) and node.separator:
            after_item = boundary | before(node.separator, before(node.item, boundary | {node.separator}))
            return [
                _Call(node.item, after_item, call.first),
                _Call(node.separator, before(node.item, after_item)),
            ]
        if isinstance(node, Repeat | Greedy | Permutation):
            return [_Call(child, again(node.children, boundary), call.first) for child in node.children]
        last = call.last and isinstance(node, Choice | Wrapper) and not isinstance(node, Transform)
        return [_Call(child, boundary, call.first, last) for child in node.children]

    def _in_sequence(self, call: _Call) -> list[_Call]:
        children = call.node.children
        solid = next(
            (at for at, child in enumerate(children) if not self._may_be_unseen(child)), len(children)
        )
        calls, boundary, last, before_sea = [], call.boundary, call.last, False
        for index, child in reversed(list(enumerate(children))):
            first = call.first and index <= solid
            # Or the line's own water would find, where it starts, that the next line has begun.
            node = next_line(child) if first and before_sea and isinstance(child, Align) else child
            calls.append(_Call(node, boundary, first, last))
            boundary = self.followers.before(child, boundary)
            last = last and self.outcomes[child].certain
            before_sea = self.followers.passable[child] and (before_sea or child in self.wet)
        return calls[::-1]

    def _may_be_unseen(self, node: Node) -> bool:
        return self.outcomes[node].empty and self.followers.passable[node]

    def _water(self, call: _Call, skip: Node, island: Node) -> tuple[Node, ...]:
        """The children of water: after its own two, a probe for each member of its boundary."""
        probes: dict[Node, None] = {}
        for member in sorted(call.boundary, key=lambda member: (operand_of(member).serial, member.serial)):
            operand = operand_of(member)
            if isinstance(operand, BlockEnd):
                probes[outside(operand)] = None
                island = island if island is NEVER else inside(operand, island)
            elif isinstance(operand, Align):
                probes[next_line(operand)] = None
            elif not (isinstance(operand, Water) and operand.islands == "none"):
                probes[self._copy(_Call(operand, self.followers.beyond(member), first=True, last=True))] = (
                    None
                )
        return skip, island, *probes


def _prepend(first: Any, others: list[Any]) -> list[Any]:
    return [first, *others]


def _name_recursive_probes(copies: list[Node]) -> None:
    """A probe can lead to itself with no rule between, and only rules are watched for depth and growth."""
    for cycle in map(set, cycles(copies, lambda node: () if isinstance(node, Rule) else node.children)):
        seas = [node for node in cycle if isinstance(node, Water)]
        probes = {probe for node in seas for probe in node.children[2:] if probe in cycle}
        rules = {probe: Rule("boundary", lambda probe=probe: probe) for probe in probes}  # type: ignore[misc]
        for node in seas:
            node.children = (*node.children[:2], *(rules.get(probe, probe) for probe in node.children[2:]))
