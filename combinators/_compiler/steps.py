"""Nested sequences and actions, flattened into one list of steps so that neighbours can be merged."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from combinators._compiler.code import CodeWriter, Cursor, Value, code_of
from combinators._nodes import layout, leaves, state
from combinators._nodes.base import Node, Transform
from combinators._nodes.rules import Memo, Rule
from combinators._nodes.seas import Recover
from combinators._nodes.structure import Label, Sequence
from combinators._nodes.values import Constant, Flatten, Span

_DEEPEST = 24  # Past this a node becomes a call, for Python limits the nesting of brackets.
_WRITERS = (state.Set, state.Push, state.Pop, state.OpenTag, state.CloseTag, state.Declare)

Late: TypeAlias = Callable[[], Value]  # A value whose code is known once the steps before it are written.


class Match:
    """Run one node."""

    def __init__(self, node: Node, wants_value: bool, inline: bool) -> None:
        self.node, self.wants_value, self.inline = node, wants_value, inline
        self.value: Value = "None"


class Mark:
    """Remember the position."""

    place = Cursor("")


class Apply:
    """Do what a Transform node does with a value. `start` is where its child began, if that is needed."""

    def __init__(self, node: Transform, operand: Late, start: Mark | None, earlier: str) -> None:
        self.node, self.operand, self.start, self.earlier = node, operand, start, earlier
        self.partner: Apply | None = None  # For a tag kept in a variable, the other one of the pair.
        self.value: Value = "None"


class Statement(NamedTuple):
    code: str
    changes: bool = False


Item: TypeAlias = Match | Mark | Apply | Statement


def _none() -> Value:
    return "None"


def is_transparent(writer: CodeWriter, node: Node) -> bool:
    """Whether the node's code is just that of its child."""
    return isinstance(node, Rule | Memo) or (isinstance(node, Label | Recover) and not writer.explains)


class Linear:
    """The steps of a node, and its value."""

    def __init__(self, writer: CodeWriter, node: Node, wants_value: bool) -> None:
        self.writer, self.target = writer, writer.target
        self.items: list[Item] = []
        self.value = self._expand(node, wants_value, 0)

    def _add(self, node: Node, wants_value: bool, depth: int) -> Late:
        if depth < _DEEPEST and self.target.inlining.inlines(node):
            return self._expand(node, wants_value, depth + 1)
        return self._match(node, wants_value, inline=not node.children)

    def _match(self, node: Node, wants_value: bool, inline: bool) -> Late:
        match = Match(node, wants_value, inline)
        self.items.append(match)
        return lambda: match.value

    def _mark(self) -> Mark:
        self.items.append(mark := Mark())
        return mark

    def _expand(self, node: Node, wants_value: bool, depth: int) -> Late:
        target = self.target
        if isinstance(node, leaves.Empty):
            return _none
        if is_transparent(self.writer, node):
            return self._add(node.child, wants_value, depth)  # type: ignore[attr-defined]
        if isinstance(node, Sequence):
            parts = [
                self._add(child, wants_value and node.keep in (at, None), depth)
                for at, child in enumerate(node.children)
            ]
            return (lambda: tuple(part() for part in parts)) if node.keep is None else parts[node.keep]
        if isinstance(node, Constant):
            self._add(node.child, False, depth)
            empty = "set()" if isinstance(node.value, set) else repr(node.value) if node.fresh else ""
            code = empty if node.fresh else target.constant(node.value)
            return lambda: code
        if isinstance(node, Flatten | Span | leaves.Position):
            return self._spanned(node, wants_value, depth)
        if isinstance(node, Transform):
            return self._step(node, depth)
        if isinstance(node, state.Scope):
            return self._scope(node, wants_value, depth)
        return self._match(node, wants_value, inline=True)

    def _spanned(self, node: Flatten | Span | leaves.Position, wants_value: bool, depth: int) -> Late:
        if not wants_value:
            return self._add(node.children[0], False, depth) if node.children else _none
        if isinstance(node, Flatten) and node in self.target.regulars and not self.writer.explains:
            return self._match(node, True, inline=True)
        start = self._mark()
        if isinstance(node, leaves.Position):
            return lambda: f"({start.place})" if start.place.offset else start.place.base
        value, stop = self._add(node.child, isinstance(node, Span), depth), self._mark()
        if isinstance(node, Flatten):
            return lambda: f"text[{start.place}:{stop.place}]"
        return lambda: f"Token({code_of(value())}, {start.place}, {stop.place}, run.lines)"

    def _step(self, node: Transform, depth: int) -> Late:
        writer = self.writer
        start = self._mark() if writer.explains or isinstance(node, state.OpenTag) else None
        earlier = writer.fresh("earlier") if writer.explains and node.rejects else ""
        if earlier:
            self.items.append(Statement(f"{earlier} = run.failures.save()"))
        step = Apply(node, self._add(node.child, True, depth), start, earlier)
        self.items.append(step)
        return lambda: step.value

    def _scope(self, node: state.Scope, wants_value: bool, depth: int) -> Late:
        writer, outer = self.writer, self.writer.fresh("outer")
        save, restore = "run.state", f"run.state = {outer}"
        if writer.effects[node].changes:  # What the child does to other slots must stay.
            save, restore = (
                read_slot(writer, node),
                f"run.write({self.target.constant(node.slot, 'slot')}, {outer})",
            )
        self.items.append(Statement(f"{outer} = {save}"))
        value = self._add(node.child, wants_value, depth)
        self.items.append(Statement(restore, changes=True))
        return value


def read_slot(writer: CodeWriter, node: state.SlotTransform | state.Scope | layout.LayoutNode) -> str:
    slot, default = (
        writer.target.constant(node.slot, "slot"),
        writer.target.constant(node.slot.default, "default"),
    )
    return f"run.state.get({slot}, {default})"


def changes_state(writer: CodeWriter, item: Item) -> bool:
    if isinstance(item, Apply):
        return not item.partner and isinstance(item.node, _WRITERS)
    if isinstance(item, Match):
        return writer.effects[item.node].changes
    return isinstance(item, Statement) and item.changes


def can_fail(writer: CodeWriter, item: Item) -> bool:
    if isinstance(item, Match):
        return not writer.outcomes[item.node].certain
    return isinstance(item, Apply) and item.node.rejects
