"""Writes a list of steps: neighbouring regular ones as one match, and the actions among them after it."""

from collections.abc import Callable
from functools import partial

from combinators._compiler.code import CodeWriter, Cursor, Then, Value, code_of
from combinators._compiler.elision import elide_pairs
from combinators._compiler.scanning import can_merge, needs_regex, write_regex, write_scan
from combinators._compiler.steps import (
    Apply,
    Item,
    Linear,
    Mark,
    Match,
    Statement,
    can_fail,
    changes_state,
    read_slot,
)
from combinators._nodes import state
from combinators._nodes.base import Node
from combinators._nodes.structure import Choice
from combinators._nodes.values import Map, Where

_MOST_NESTED = 10  # Each part nests the rest, and Python limits indentation. Longer lists go in batches.
_LONG = 100


def write_sequence(writer: CodeWriter, node: Node, at: Cursor, then: Then) -> None:
    linear = Linear(writer, node, then.wants_value)
    if writer.target.passes.elide and not writer.explains:
        elide_pairs(writer, linear.items)
    _Parts(writer, _split(writer, linear.items), _giving(linear, then)).write(at)


def _giving(linear: Linear, then: Then) -> Then:
    return then._replace(write=lambda _, end: then.write(linear.value(), end), wants_value=False)


Part = Item | list["Item"]  # A list is one scan.


def _split(writer: CodeWriter, items: list[Item]) -> list[Part]:
    parts: list[Part] = []
    scan: list[Item] = []
    waiting: list[Item] = []  # Matching that can be put off until the scan is done.
    for item in items:
        if isinstance(item, Mark) or (isinstance(item, Match) and can_merge(writer, item)):
            scan.append(item)
        elif scan and not isinstance(item, Match):
            waiting.append(item)
        else:
            parts += [scan, *waiting, item] if scan else [item]
            scan, waiting = [], []
        # A predicate runs whatever follows it, and explanations are made in the interpreter's order.
        if scan and (writer.explains or (isinstance(item, Apply) and isinstance(item.node, Where))):
            parts += [scan, *waiting]
            scan, waiting = [], []
    return [*parts, scan, *waiting] if scan else parts


class _Parts:
    def __init__(self, writer: CodeWriter, parts: list[Part], then: Then) -> None:
        self.writer, self.parts, self.then = writer, parts, then
        items = [part if isinstance(part, list) else [part] for part in parts]
        self.fallible = [any(can_fail(writer, item) for item in part) for part in items]
        # State is saved before the first change that a later failure would have to undo.
        changes = (at for at, part in enumerate(items) if any(changes_state(writer, item) for item in part))
        first = next(changes, len(parts))
        self.save_at = first if any(self.fallible[first + 1 :]) else None

    def write(self, at: Cursor) -> None:
        if len(self.parts) > _LONG // 2 or sum(self.fallible) > _MOST_NESTED:
            self._write_in_batches(at)
        else:
            self._write_from(0, at)

    def _write_in_batches(self, at: Cursor) -> None:
        writer = self.writer
        saved = writer.save_state(self.save_at is not None)
        end = writer.assign("end", at)
        for start in range(0, len(self.parts), _MOST_NESTED):
            with writer.when(f"{end} >= 0" if start else None):
                here = Cursor(writer.assign("at", end))
                _, after = writer.join(partial(self._write_batch, start, here), False)
                writer.line(f"{end} = {after}")
        with writer.when(f"{end} >= 0"):
            self.then.write("None", Cursor(end))
        writer.restore_state(saved)

    def _write_batch(self, start: int, at: Cursor, leave: Then) -> None:
        # Its values are used after it, so each must have one name: no copy for each option of a choice.
        _Parts(self.writer, self.parts[start : start + _MOST_NESTED], leave._replace(lines=_LONG)).write(at)

    def _write_from(self, index: int, at: Cursor) -> None:
        if index == len(self.parts):
            self.then.write("None", at)
            return
        writer, part = self.writer, self.parts[index]
        saved = writer.save_state(index == self.save_at)

        def rest(end: Cursor) -> None:
            self._write_from(index + 1, end)

        if isinstance(part, list):
            self._write_scan(part, index, at, rest)
        elif isinstance(part, Match):
            self._write_match(part, index, at, rest)
        elif isinstance(part, Apply):
            _write_apply(writer, part, lambda: rest(at))
        elif isinstance(part, Statement):
            writer.line(part.code)
            rest(at)
        writer.restore_state(saved)

    def _write_scan(self, scan: list[Item], index: int, at: Cursor, rest: Callable[[Cursor], None]) -> None:
        """If a choice comes next whose first option is one more scan, the same regex tries that too."""
        writer = self.writer
        later = (
            part
            for part in self.parts[index + 1 :]
            if isinstance(part, list | Match) or can_fail(writer, part)
        )
        choice = next(later, None)
        fusible = needs_regex(writer, scan) and not isinstance(scan[-1], Mark) and not writer.explains
        if not (fusible and isinstance(choice, Match) and choice.inline and isinstance(choice.node, Choice)):
            write_scan(writer, scan, at, rest)
            return
        option = Linear(writer, choice.node.children[0], choice.wants_value)
        first, *others = _split(writer, option.items) or [[]]
        matches = [item for item in first if isinstance(item, Match)] if isinstance(first, list) else []
        settled = all(isinstance(part, Apply) and not part.node.rejects for part in others)
        if not (
            matches
            and matches == first
            and settled
            and writer.target.inlining.inlines(choice.node.children[0])
        ):
            write_scan(writer, scan, at, rest)
            return

        def go_on(end: Cursor, went_on: str) -> None:
            def write_option(then: Then) -> None:
                with writer.when(went_on):
                    _Parts(writer, others, _giving(option, then)).write(end)

            rest(end._replace(first_option=write_option))

        write_regex(writer, scan, matches, at, go_on)

    def _write_match(self, match: Match, index: int, at: Cursor, rest: Callable[[Cursor], None]) -> None:
        def write(value: Value, end: Cursor) -> None:
            match.value = value
            rest(end)

        later = self.parts[index + 1 :]
        jumps = self.then.jumps and not any(self.fallible[index + 1 :])
        lines = self.then.lines + sum(1 if _is_brief(part) else _LONG for part in later)
        then = Then(write, match.wants_value, jumps, lines)
        if match.inline:
            self.writer.emit_structure(match.node, at, then)
        else:
            self.writer.emit_call(match.node, at, then)


def _is_brief(part: Part) -> bool:
    return (
        all(isinstance(item, Mark) for item in part)
        if isinstance(part, list)
        else not isinstance(part, Match)
    )


def _write_apply(writer: CodeWriter, step: Apply, rest: Callable[[], None]) -> None:
    if writer.explains and step.start:
        writer.line(f"run.acting = {step.start.place}")
    node, operand = step.node, step.operand()
    if isinstance(node, Map):
        spread = f"*{operand}" if isinstance(operand, str) else ", ".join(map(code_of, operand))
        function = writer.target.constant(node.function, "action")
        step.value = writer.assign("value", f"{function}({spread if node.spread else code_of(operand)})")
        rest()
        return
    if (
        type(node) in (state.Get, state.Top)
        and isinstance(node, state.SlotTransform)
        and not (writer.explains and node.rejects)
    ):
        held = writer.assign("held", read_slot(writer, node))
        step.value = f"{held}._top" if node.rejects else held
        with writer.when(f"{held}._size" if node.rejects else None):
            rest()
        return
    given = step.value = writer.variable(operand)
    condition = _condition(writer, step, given)
    with writer.when(condition):
        rest()
    if condition and writer.explains and step.start:
        with writer.block("else"):
            writer.line(f"{writer.name_of(node)}.reject(run, {given}, {step.start.place}, {step.earlier})")


def _condition(writer: CodeWriter, step: Apply, given: str) -> str | None:
    """Write what the step does, and give the condition under which it accepts."""
    node = step.node
    if isinstance(node, Where):
        return f"{writer.target.constant(node.predicate, 'predicate')}({given})"
    if type(node) is state.Declared:
        return f"{given} {'in' if node.present else 'not in'} {read_slot(writer, node)}"
    if step.partner and isinstance(node, state.CloseTag):
        opened = code_of(step.partner.value)
        return (
            f"{writer.name_of(node)}.closes({opened}, {given})"
            if node.ignore_case
            else f"{opened} == {given}"
        )
    if not step.partner:
        start = step.start.place if step.start else 0
        step.value = writer.assign("value", f"{writer.name_of(node)}.apply(run, {given}, {start})")
    return f"{step.value} is not FAILURE" if node.rejects else None
