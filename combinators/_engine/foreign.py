"""Parsers that join a parse under way: those that `bind` builds, and those that a primitive runs."""

from typing import Any

from combinators._analysis.graph import Graph
from combinators._engine.contents import BINDS, SEAS, STATE, contents_of
from combinators._interpreter.interpreter import Interpreter, Observer
from combinators._interpreter.program import BOUNDED, Passes, Program, program_for
from combinators._nodes.base import Leaf, Node, serials
from combinators._nodes.primitive import Primitive
from combinators._nodes.rules import Rule
from combinators._nodes.seas import ERRORS
from combinators._nodes.structure import Sequence
from combinators._nodes.values import Bind
from combinators._passes.boundaries import bound_seas
from contexts import Context
from contexts._context import FAILURE

_HOT = 100  # Uses after which a parser that was built during the parse is worth compiling.
_THROUGH_BINDS = "through binds"


class SeaInBind(BaseException):
    """A bind has built a sea, so the parse starts again with binds that know their boundaries."""


class Host(Interpreter):
    def __init__(self, root: Node, context: Context, passes: Passes, observer: Observer | None) -> None:
        super().__init__(context, observer)
        self.root, self.passes = root, passes
        self.through_binds = _THROUGH_BINDS in root.cache
        self.program = self.program_of(root)
        self.born = next(serials)  # A node with a higher serial was built during this parse.

    def evaluate(self, node: Node) -> Any:
        raise NotImplementedError

    def bound_binds(self) -> None:
        """Answer SeaInBind, for this parse and for all later ones of the same root."""
        self.through_binds = self.root.cache[_THROUGH_BINDS] = True
        self.program, self.born = self.program_of(self.root), next(serials)
        self.forget()

    def nested(self, node: Node) -> Any:
        """Run a parser for a primitive."""
        if self.committed:
            return FAILURE
        if isinstance(node, Leaf) and not isinstance(node, Primitive):
            return self._read(node)
        acting, recovering = self.acting, self.recovering
        self._admit(node)
        if contents_of(node, self.born) & (SEAS | BINDS * self.through_binds):
            node = self._bounded(node, frozenset())
        self.recovering = recovering and not self.declaration  # It has not declared the errors' slot.
        try:
            value = self.evaluate(node)
        finally:
            self.recovering = recovering
        self.acting = acting
        return value

    def adopt(self, built: Node, binder: Bind) -> Node:
        if isinstance(built, Leaf):
            return built
        self._admit(built)
        contents = contents_of(built, self.born)
        if contents & SEAS and not self.through_binds:
            raise SeaInBind
        if self.through_binds and contents & (SEAS | BINDS):
            return self._bounded(built, binder.boundary or frozenset())
        return built

    def _admit(self, node: Node) -> None:
        self.count_use(node)
        if self.declaration and contents_of(node, self.born) & STATE:
            program = self.program_of(node)
            for slot, use in program.facts.effects[program.root].uses.items():
                if use.reach or use.updates:
                    self.declaration.check(slot, "reads")
                if use.changes and slot is not ERRORS:
                    self.declaration.check(slot, "writes")

    def _bounded(self, node: Node, boundary: frozenset[Node]) -> Node:
        key = (BOUNDED, boundary, self.kind, self.through_binds)
        if key not in node.cache:
            graph = Graph(Sequence([node, *boundary]), self.kind)
            bounded = bound_seas(graph, self.through_binds, boundary, node)
            # As one rule, it has one program, which is left as it is.
            rule = Rule("sea", lambda: bounded)
            rule.cache[BOUNDED] = True
            rule.serial = node.serial
            node.cache.setdefault(key, rule)
        ready: Node = node.cache[key]
        return ready

    def count_use(self, node: Node) -> None:
        if node.serial > self.born:
            uses = node.cache["uses"] = node.cache.get("uses", 0) + 1
            if uses > _HOT:
                node.serial = -1

    def program_of(self, node: Node) -> Program:
        return program_for(node, self.kind, self.passes, self.through_binds)
