"""Nested sequences and actions, flattened into one list of steps so that neighbours can be merged."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, TypeAlias

from combinators._compiler.code import CodeWriter, Cursor, Value, code_of
from combinators._compiler.gaps import gap_parts
from combinators._compiler.target import Target
from combinators._nodes import leaves, state, tags
from combinators._nodes.base import Node, Transform, nodes_in
from combinators._nodes.gaps import Gap
from combinators._nodes.machines import Opened
from combinators._nodes.next_token import LayoutNode
from combinators._nodes.structure import Sequence
from combinators._nodes.tail_calls import RightFold, TailCall
from combinators._nodes.values import Constant, Flatten, Located, Map, OperatorFold, SpanMap, Where

_DEEPEST = 24  # Past this a node becomes a call, for Python limits the nesting of brackets.

# The transforms that become Apply steps. They do not read the run's position, so they can be postponed until
# after a merged regex.
_APPLIED = {Map, Where, state.Get, state.Set, state.Push, state.Top, state.Pop, tags.OpenTag, tags.CloseTag}
_APPLIED |= {
    tags.CloseAnyTag,
    state.Declare,
    state.Declared,
    state.Lookup,
    state.Update,
    SpanMap,
    OperatorFold,
}
_APPLIED |= {tags.OpenTagUnlessClosing, tags.CloseImplied, tags.IsOpen, tags.IsInnermost, RightFold}
_FLATTENED = {Sequence, Constant, Flatten, Located, Gap, leaves.Empty, leaves.Position, state.Scope}
_FLATTENED |= {*_APPLIED, Opened}

Late: TypeAlias = Callable[[], Value]  # A value whose code is known once the steps before it are written.


class Match:
    """Run one node."""

    is_pinned = False  # Its branches use a variable of the steps around it, so it cannot become a call.
    only_at = 0  # These two are for the rare part of a gap. See GapPart.
    gate: tuple[int, Node] | None = None

    def __init__(self, writer: CodeWriter, node: Node, wants_value: bool, inline: bool = True) -> None:
        self.writer, self.node, self.wants_value, self.inline = writer, node, wants_value, inline
        self.regular = None if node in writer.target.program.memoisers else writer.target.regulars.get(node)
        self.value: Value = "None"

    @cached_property
    def options(self) -> list[Node]:
        """For a choice or a commit, its children in the order in which they are tried."""
        return nodes_in(self.writer.target.facts.graph.flows[self.node])

    @cached_property
    def branches(self) -> "list[Steps | None]":
        """The steps of each option, or None for one that is called as a function."""
        inlines = self.writer.target.inlining.inlines
        return [
            Steps(self.writer, each, self.wants_value) if inlines(each) else None for each in self.options
        ]


class Mark:
    """Remember the position."""

    place = Cursor("")


class Apply:
    """Do what a Transform node does with a value. `start` is where its child began, if that is needed."""

    def __init__(self, node: Transform, operand: Late, start: Mark | None, earlier: str) -> None:
        self.node, self.operand, self.start, self.earlier = node, operand, start, earlier
        self.stop: Mark | None = None  # Where its child ended, if it measures a span.
        self.is_held = False  # What it would push stays in a variable.
        self.opening: Apply | None = None  # The step that holds what this one would pop or read.
        self.given = ""  # The variable that holds the operand.
        self.value: Value = "None"


class Statement(NamedTuple):
    code: str
    changes: bool = False
    slot: object = None  # The slot that it saves or restores.


class Skipped(NamedTuple):
    """Log the text between two marks as a gap."""

    start: Mark
    stop: Mark


class Chosen(NamedTuple):
    """A choice has taken the option with these steps."""

    choice: Match
    steps: "Steps"


Item: TypeAlias = Match | Mark | Apply | Statement | Skipped | Chosen


def _none() -> Value:
    return "None"


def is_transparent(target: Target, node: Node) -> bool:
    """Whether the node's code is just that of its child."""
    if node.family is TailCall and target.variant.counts:
        return False
    return target.facts.graph.is_alias(node) and not (node.rewords and target.variant.explains)


def becomes_steps(target: Target, node: Node) -> bool:
    return node.family in _FLATTENED or is_transparent(target, node)


class Steps:
    """The steps of a node, and its value."""

    def __init__(self, writer: CodeWriter, node: Node, wants_value: bool) -> None:
        self.writer, self.target = writer, writer.target
        self.items: list[Item] = []
        self.value = self._expand(node, wants_value, 0)

    def _add(self, node: Node, wants_value: bool, depth: int) -> Late:
        if not wants_value and self._add_gap(node):
            return _none
        if depth < _DEEPEST and self.target.inlining.inlines(node):
            return self._expand(node, wants_value, depth + 1)
        return self._match(
            node, wants_value, inline=not node.children and not becomes_steps(self.target, node)
        )

    def _add_gap(self, node: Node) -> bool:
        target = self.target
        peels = target.passes.dispatch and not self.writer.explains and node not in target.facts.recursive
        parts = gap_parts(node, target.regulars) if peels else None
        for part in parts or ():
            match = Match(self.writer, part.node, wants_value=False, inline=False)
            match.regular, match.only_at, match.gate = part.run, part.only_at, part.gate
            self.items.append(match)
        return bool(parts)

    def _match(self, node: Node, wants_value: bool, inline: bool) -> Late:
        match = Match(self.writer, node, wants_value, inline)
        self.items.append(match)
        return lambda: match.value

    def _mark(self) -> Mark:
        self.items.append(mark := Mark())
        return mark

    def _expand(self, node: Node, wants_value: bool, depth: int) -> Late:
        target = self.target
        if is_transparent(target, node):
            return self._add(target.facts.graph.calls[node][0], wants_value, depth - 1)
        match node:
            case _ if node.family not in _FLATTENED:
                return self._match(node, wants_value, inline=True)
            case Sequence():
                parts = [
                    self._add(child, wants_value and node.keep in (at, None), depth)
                    for at, child in enumerate(node.children)
                ]
                return (lambda: tuple(part() for part in parts)) if node.keep is None else parts[node.keep]
            case Constant():
                self._add(node.child, False, depth)
                empty = "set()" if isinstance(node.value, set) else repr(node.value) if node.fresh else ""
                code = empty if node.fresh else target.constant(node.value)
                return lambda: code
            case Opened():
                return self._add(node.child, wants_value, depth)
            case Gap():
                return self._gap(node, wants_value, depth)
            case Located() if wants_value and target.logs_gaps:
                return self._apply(node, depth)
            case Flatten() | Located() | leaves.Position():
                return self._spanned(node, wants_value, depth)
            case Transform():
                return self._apply(node, depth)
            case state.Scope():
                return self._scope(node, wants_value, depth)
        return _none

    def _spanned(self, node: Flatten | Located | leaves.Position, wants_value: bool, depth: int) -> Late:
        if not wants_value:
            return self._add(node.children[0], False, depth) if node.children else _none
        if isinstance(node, Flatten) and node in self.target.regulars and not self.writer.explains:
            return self._match(node, True, inline=True)
        start = self._mark()
        if isinstance(node, leaves.Position):
            return lambda: f"(run.lines.dropped + {start.place})"
        value, stop = self._add(node.child, isinstance(node, Located), depth), self._mark()
        if isinstance(node, Flatten):
            return lambda: f"text[{start.place}:{stop.place}]"
        real = "run.lines.dropped +"
        return lambda: f"Token({code_of(value())}, {real} {start.place}, {real} {stop.place}, run.lines)"

    def _gap(self, node: Gap, wants_value: bool, depth: int) -> Late:
        if not self.target.logs(node):
            return self._add(node.child, wants_value, depth)
        start, value = self._mark(), self._add(node.child, wants_value, depth)
        self.items.append(Skipped(start, self._mark()))
        return value

    def _apply(self, node: Transform, depth: int) -> Late:
        writer = self.writer
        earlier = writer.fresh("earlier") if writer.explains and node.rejects else ""
        has_span = node.measures or isinstance(node, Located)
        start = self._mark() if earlier or has_span or isinstance(node, tags.OpenTag) else None
        if earlier:
            self.items.append(Statement(f"{earlier} = run.failures.save()"))
        step = Apply(node, self._add(node.child, True, depth), start, earlier)
        step.stop = self._mark() if has_span else None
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
        self.items.append(Statement(f"{outer} = {save}", slot=node.slot))
        value = self._add(node.child, wants_value, depth)
        self.items.append(Statement(restore, changes=True, slot=node.slot))
        return value


def read_slot(writer: CodeWriter, node: state.SlotTransform | state.Scope | LayoutNode) -> str:
    constant = writer.target.constant
    return f"run.state.get({constant(node.slot, 'slot')}, {constant(node.slot.default, 'default')})"


def changes_state(item: Item) -> bool:
    if isinstance(item, Apply):
        changes = isinstance(item.node, state.SlotTransform) and item.node.use.changes
        return changes and not (item.is_held or item.opening)
    if isinstance(item, Match):
        return item.writer.effects[item.node].changes and not item.regular
    return isinstance(item, Skipped) or (isinstance(item, Statement) and item.changes)


def can_fail(item: Item) -> bool:
    if isinstance(item, Match):
        return not item.writer.outcomes[item.node].certain
    return (
        isinstance(item, Apply)
        and item.node.rejects
        and not (item.opening and item.node.family is not tags.CloseTag)
    )
