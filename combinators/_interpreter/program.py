"""A root made ready to run on one kind of input: rewritten, analysed, and compiled on demand."""

from functools import cached_property
from typing import Any, NamedTuple

from combinators._analysis.facts import Facts
from combinators._analysis.graph import Graph
from combinators._interpreter.memo import Memoiser
from combinators._nodes.base import Node
from combinators._nodes.context import Kind
from combinators._passes.boundaries import bound_seas
from combinators._passes.loops import make_loops


class Passes(NamedTuple):
    """Each optimisation, so that tests can show that it changes no result."""

    memo: bool = True
    loops: bool = True
    merge: bool = True
    dispatch: bool = True
    inline: bool = True
    elide: bool = True


class Program:
    def __init__(self, root: Node, kind: Kind, passes: Passes, through_binds: bool) -> None:
        self.kind, self.passes = kind, passes
        graph = Graph(root, kind)
        for node in graph.nodes:
            node.check_kind(kind)
        if not root.cache.get(BOUNDED) and (bounded := bound_seas(graph, through_binds)) is not root:
            graph = Graph(bounded, kind)
        self.facts = written = Facts(graph, passes.memo)
        self._twins: dict[Node, Node] = {}
        if passes.loops and (twins := make_loops(written)):
            self.facts = Facts(Graph(twins[graph.root], kind), passes.memo)
            self._twins = {node: twin for node, twin in twins.items() if twin in self.facts.graph.parents}
        self.root = self.facts.graph.root
        self.compiled: dict[Any, Any] = {}

    def version_of(self, node: Node) -> Node | None:
        """The node of this program that means the same, if there is one."""
        return node if node in self.facts.graph.parents else self._twins.get(node)

    @cached_property
    def memoisers(self) -> dict[Node, Memoiser]:
        facts = self.facts
        return {
            node: Memoiser(facts.effects[node], node not in facts.always_memoised) for node in facts.memoised
        }


BOUNDED = "bounded"  # Marks, in its cache, a root whose seas have been given their boundaries.


def program_for(root: Node, kind: Kind, passes: Passes, through_binds: bool) -> Program:
    key = (kind, passes, through_binds)
    program: Program = root.cache.get(key) or root.cache.setdefault(key, Program(root, *key))
    return program
