"""Keeping a window of a parse's attempts, however many there are."""

from collections import deque
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from combinators._display.notation import description
from combinators._engine.engine import Engine
from combinators._nodes.base import Leaf, Node
from combinators._nodes.context import Run
from combinators._nodes.leaves import Blanks, Empty
from combinators._nodes.seas import Water
from combinators.tools._trace.attempts import Attempt
from combinators.tools._watching import Call, Watcher
from contexts import ParseError
from contexts._context import FAILURE
from contexts._failures import NO_FAILURES, Failures, Snapshot
from contexts._slot import State

_MOST_ENCLOSING = 10


class Window(NamedTuple):
    """Which attempts are kept: `limit` of them, up to `lead` from before the parse reaches `focus`."""

    rules: Collection[str] | None
    leaves: bool
    limit: int
    focus: int = 0
    lead: int = 0


@dataclass(slots=True, eq=False)
class _Record:
    call: Call
    number: int
    name: str
    depth: int
    enclosing: "_Record | None"
    before: State
    after: State
    failures: Snapshot  # While it is open, those from before it; then its own.
    stop: int | None = None
    value: Any = None
    committed: bool = False
    undone: bool = False
    raised: bool = False
    standing: list["_Record"] = field(default_factory=list)  # Matches within it that are not undone so far.


class Recorder(Watcher):
    def __init__(self, window: Window, run: Engine) -> None:
        super().__init__(run)
        self.window = window
        self.total = 0
        self.seen: set[str] = set()
        self.kept: deque[_Record] = deque()
        self.arrived = self.overflowed = False
        self.current: _Record | None = None
        self.outermost: list[_Record] = []
        self.names: dict[Node, str] = {}

    def began(self, call: Call) -> None:
        self._go_back_to(call.start)
        if call.name is not None:
            self.seen.add(call.name)
            if self.window.rules is None or call.name in self.window.rules:
                self._open(call)
        elif self.window.leaves and isinstance(call.node, Leaf) and not isinstance(call.node, Empty | Blanks):
            self._open(call)

    def recall(self, node: Node, run: Run) -> None:
        super().recall(node, run)
        if self.calls[-1].name is None and self.window.rules is None:  # A part of a rule.
            self._open(self.calls[-1])

    def ended(self, call: Call, value: Any) -> None:
        run, record = self.run, self.current
        self.arrived = self.arrived or run.failures.offset >= self.window.focus
        if value is not FAILURE:
            self._go_back_to(run.position)
        if call.grows:  # The next round starts again, but builds on this one.
            standing = self._standing()
            while standing and standing[-1].call.start >= call.start:
                standing.pop()
        elif call.is_round:
            self._go_back_to(call.start)
        if record and record.call is call:
            self.current, record.standing = record.enclosing, []
            record.failures = run.failures.rejoin(record.failures)
            if value is FAILURE:
                record.committed = run.committed
                self._forget_if_idle(record)
            else:
                record.stop, record.value, record.after = run.position, value, run.state
                self._standing().append(record)

    def _forget_if_idle(self, record: _Record) -> None:
        """Water tries its island at every character. Tries that fail at once would crowd out all else."""
        if self.window.rules is None and record.failures[0] <= record.call.start:
            caller = next((c for c in reversed(self.calls) if c.name or isinstance(c.node, Water)), None)
            if caller and isinstance(caller.node, Water):
                while self.kept and self.kept[-1].number >= record.number:
                    self.kept.pop()

    def _standing(self) -> list[_Record]:
        return self.current.standing if self.current else self.outermost

    def _go_back_to(self, position: int) -> None:
        standing = self._standing()
        while standing and (standing[-1].stop or 0) > position:
            standing.pop().undone = True

    def _open(self, call: Call) -> None:
        self.total += 1
        self.arrived = self.arrived or call.start >= self.window.focus
        if self.arrived and len(self.kept) >= self.window.limit:
            self.overflowed = True
            return
        if call.name is None and call.node not in self.names:
            self.names[call.node] = description(call.node)
        name = self.names[call.node] if call.name is None else call.name
        depth, state = self.current.depth + 1 if self.current else 0, self.run.state
        earlier = self.run.failures.set_aside()
        self.current = _Record(call, self.total, name, depth, self.current, state, state, earlier)
        self.kept.append(self.current)
        if not self.arrived and len(self.kept) > self.window.lead:
            self.kept.popleft()

    def attempts(self, fault: ParseError | None) -> tuple[Attempt, ...]:
        """Those in the window, after the nearest that were under way as it began."""
        record = self.current
        while record:
            record.raised, record.failures, record = True, NO_FAILURES, record.enclosing
        records = deque(self.kept)
        for _ in range(_MOST_ENCLOSING):
            if records and records[0].enclosing:
                records.appendleft(records[0].enclosing)
        return tuple(self._attempt(record, fault) for record in records)

    def _attempt(self, record: _Record, fault: ParseError | None) -> Attempt:
        error = None
        if record.stop is None:
            error = fault if record.raised else self._error(record)
        return Attempt(
            record.number,
            record.name,
            record.depth,
            record.call.start,
            record.stop,
            error,
            record.value,
            recalled=record.call.recalled,
            left_recursive=record.call.is_seed,
            committed=record.committed,
            undone=record.undone,
            _before=record.before,
            _after=record.after,
            _lines=self.run.lines,
        )

    def _error(self, record: _Record) -> ParseError:
        failures = Failures()
        failures.load(record.failures)
        expected, reason = failures.summary()
        return self.run.place(ParseError(reason, expected=expected), max(failures.offset, record.call.start))
