"""What a parser with an algorithm of its own can tell the passes and the tools about itself."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from combinators._nodes import shapes
from combinators._nodes.base import Node, ShapeOf, walk
from combinators._nodes.context import Declaration, Run, SlotUse
from combinators._nodes.faults import ERRORS
from combinators._nodes.flow import (
    NOTHING,
    TEST,
    Access,
    Flow,
    InOrder,
    Many,
    Mode,
    OneOf,
    Restoring,
    Unknown,
    contents,
)
from combinators._nodes.lexicon import Lexeme
from combinators._nodes.longest import Longest
from combinators._nodes.primitive import Primitive
from combinators._nodes.shapes import Atom, Shape
from combinators._nodes.structure import Optional
from combinators._nodes.uses import PUSH
from contexts import Slot


class Runner(Primitive):
    """A primitive that may use the slots of the parsers that it `runs`. Any other use restarts the parse."""

    def __init__(self, function: Callable[..., Any], declaration: Declaration, runs: Sequence[Any]) -> None:
        super().__init__(function, declaration.name, declaration)
        self.runs = runs  # Parsers, and not children, so that no pass copies them.

    def declared_in(self, run: Run) -> Declaration | None:
        return self._declared(run.mode)

    def _declared(self, mode: Mode) -> Declaration | None:
        if mode.learnt is None or self.declaration is None:
            return None
        if mode not in self.cache:
            uses = uses_under(self, mode) | mode.learnt | ({(ERRORS, PUSH)} if mode.recovering else set())
            self.cache[mode] = self.declaration._replace(uses=uses, is_open=True)
        declaration: Declaration = self.cache[mode]
        return declaration

    def flow(self, mode: Mode) -> Flow:
        declaration = self._declared(mode)
        return Unknown() if declaration is None else InOrder(in_any_order(declaration.uses), Unknown({}))


def called_by(node: Node) -> Iterable[Node]:
    """The node's children, or the parsers that it has declared that it runs."""
    return [parser._node for parser in node.runs] if isinstance(node, Runner) else node.children


def uses_under(root: Node, mode: Mode) -> frozenset[SlotUse]:
    """Each thing that a node under the root does to a slot, as far as that is known."""
    found: set[SlotUse] = set()
    for node in walk(root, children_of=called_by):
        if isinstance(node, Primitive):
            found.update(node.declaration.uses if node.declaration else ())
        else:
            found.update((term.slot, term.use) for term in contents(node.flow(mode)) if type(term) is Access)
    return frozenset(found)


def in_any_order(uses: Iterable[SlotUse]) -> Flow:
    accesses = [Access(slot, use) for slot, use in uses]
    return Many(OneOf(*accesses, ordered=False)) if accesses else NOTHING


class Box(Lexeme):
    """One token to a lexicon, and one name in the text of a grammar."""

    name: str

    def shape(self, of: ShapeOf) -> Shape:
        return Atom("named", self.name) if self.name else shapes.NOTHING


class Opened(Box):
    """A primitive with a declared start: each of its matches begins with a match of the second child.

    That child is only analysed, never run. The promise lapses once the slot `unless`, if any, is set.
    """

    neutral = False

    def __init__(self, primitive: Primitive, first: Node, unless: Slot[Any] | None) -> None:
        self.may_be_empty = isinstance(first, Optional)
        super().__init__(primitive, first.children[0] if self.may_be_empty else first)
        self.name, self.unless = primitive.description, unless

    match, shape = Box.match, Box.shape

    def flow(self, mode: Mode) -> Flow:
        first: Flow = Restoring(self.children[1])
        if self.unless and not mode.pristine:
            first = OneOf(first, NOTHING, ordered=False)
        whole = InOrder(first, self.child)
        return OneOf(whole, TEST, ordered=False) if self.may_be_empty else whole


class Unordered(Longest):
    """The alternatives of a rule in an outline. To match one, the tools take the longest."""

    def flow(self, mode: Mode) -> Flow:
        return OneOf(*self.children, ordered=False)

    def shape(self, of: ShapeOf) -> Shape:
        return shapes.Options(tuple(map(of, self.children)))


class Outlined(Box):
    """A parser that the tools describe by some rules, in place of its own parts."""

    def __init__(self, child: Node, name: str, rules: Callable[[], Iterable[Any]]) -> None:
        super().__init__(child)
        self.name, self._rules = name, rules

    @property
    def outline(self) -> list[Node]:
        """The rules, the first of which stands for the whole."""
        if Outlined not in self.cache:
            rules = [getattr(rule, "_node", None) for rule in self._rules()]
            if not rules or None in rules:
                raise TypeError(f"the outline of {self.name!r} must be a list of one or more parsers")
            self.cache.setdefault(Outlined, rules)
        outline: list[Node] = self.cache[Outlined]
        return outline
