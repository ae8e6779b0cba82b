"""Packrat memoisation, keyed on the state that a node reads, replaying the change that it made."""

from collections.abc import Hashable
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

from combinators._analysis.effects import WHOLE, Effects
from combinators._nodes.base import serials
from combinators._nodes.context import Run
from contexts import Slot, Stack
from contexts._context import FAILURE, state_fingerprint
from contexts._failures import Snapshot
from contexts._fingerprint import fingerprint
from contexts._slot import State

_FIRST_LIMIT = 4096
_UNWRITTEN = object()


class MemoTable:
    """The entries of one parse. It keeps the recent ones, and grows if the parse comes back for older."""

    __slots__ = ("entries", "frontier", "limit")

    def __init__(self) -> None:
        self.entries: dict[Hashable, Any] = {}
        self.limit = _FIRST_LIMIT
        self.frontier = -1

    def make_room(self, position: int) -> None:
        if position <= self.frontier:
            self.limit *= 2
            return
        self.frontier = position
        recent = list(islice(self.entries.items(), self.limit // 2, None))
        self.entries.clear()
        self.entries.update(recent)


# The value, the end, whether a failure was committed, the change to the state, and the failures noted.
Entry: TypeAlias = tuple[Any, int, bool, Any, Snapshot]


class Memoiser:
    """How one node's results are keyed, kept and replayed.

    Analysis can only say that a node may be entered twice. So `on_demand`, nothing is kept while each entry
    lies beyond all earlier ones. The node then runs at most twice for one key, and input that causes no
    backtracking pays one comparison.
    """

    def __init__(self, effects: Effects, on_demand: bool) -> None:
        self.serial = next(serials)
        self.on_demand = on_demand
        self.unknown = effects.unknown
        known = () if effects.unknown else effects.uses.items()
        uses = {slot: use._replace(reach=WHOLE) if use.updates else use for slot, use in known}
        self.reads = [(slot, use.reach) for slot, use in uses.items() if use.reach]
        changed = {slot: use for slot, use in uses.items() if use.changes}
        # A slot whose old value is in the key, or is surely lost, is replayed by its new value.
        self.settled = [slot for slot, use in changed.items() if use.reach == WHOLE or use.replaces]
        unsettled = {slot: use for slot, use in changed.items() if slot not in self.settled}
        self.perhaps_set = [slot for slot, use in unsettled.items() if use.may_replace]
        self.stacks = [(slot, use.dig) for slot, use in unsettled.items() if not use.may_replace]

    def seen(self, state: State) -> Hashable:
        """All of the state that the node can tell from any other."""
        if self.unknown:
            return state_fingerprint(state)
        return tuple(_top(state.get(slot, slot.default), reach) for slot, reach in self.reads)

    def is_needed(self, unvisited: dict[int, int], position: int) -> bool:
        """`unvisited` holds, by serial, the first position from which nothing needs keeping."""
        if position >= unvisited[self.serial]:
            unvisited[self.serial] = position + 1
            return not self.on_demand
        return True

    def key(self, run: Run) -> Hashable:
        if not (self.reads or self.unknown):
            return self.serial, run.position, None
        last = run.scratch.get(self)  # The state changes far less often than rules are entered.
        if last is None or last[0] is not run.state:
            last = run.scratch[self] = run.state, self.seen(run.state)
        return self.serial, run.position, last[1]

    def begin(self, run: Run) -> tuple[State, Snapshot]:
        before = run.state
        if self.perhaps_set:  # Never read, so a marker can show whether it is written.
            run.state = {**before, **dict.fromkeys(self.perhaps_set, _UNWRITTEN)}
        return before, run.failures.set_aside()

    def finish(
        self, run: Run, table: MemoTable, key: Hashable, begun: tuple[State, Snapshot], value: Any
    ) -> None:
        before, earlier = begun
        after, run.state = run.state, before
        change = None if value is FAILURE or after is before else self._change(before, after)
        if change is not None:
            self._replay(run, change)
        table.entries[key] = (value, run.position, run.committed, change, run.failures.rejoin(earlier))
        if len(table.entries) > table.limit:
            table.make_room(run.position)

    def recall(self, run: Run, entry: Entry) -> Any:
        value, run.position, run.committed, change, failures = entry
        run.failures.add(*failures)
        if change is not None:
            self._replay(run, change)
        return value

    def _change(self, before: State, after: State) -> Any:
        if self.unknown:
            return after
        values = {slot: after.get(slot, slot.default) for slot in self.settled}
        values.update((slot, after[slot]) for slot in self.perhaps_set if after[slot] is not _UNWRITTEN)
        pushes = []
        for slot, dig in self.stacks:
            old, new = before.get(slot, slot.default), after.get(slot, slot.default)
            pushes.append(_Growth(slot, old, new, min(dig, len(old))))
        return (values, pushes) if values or pushes else None

    def _replay(self, run: Run, change: Any) -> None:
        if self.unknown:
            run.state = change
        else:
            values, pushes = change
            run.state = {
                **run.state,
                **values,
                **{each.slot: each.onto(run.read(each.slot)) for each in pushes},
            }


class _Growth(NamedTuple):
    """How a stack changed: from `old` to `new`, with all but the top `dug` items of `old` untouched."""

    slot: Slot[Any]
    old: Stack[Any]
    new: Stack[Any]
    dug: int

    def onto(self, stack: Stack[Any]) -> Stack[Any]:
        if stack is self.old:
            return self.new
        for _ in range(self.dug):
            stack = stack.pop()
        for item in reversed(list(islice(reversed(self.new), len(self.new) - len(self.old) + self.dug))):
            stack = stack.push(item)
        return stack


def _top(value: Any, reach: int) -> Hashable:
    return fingerprint(value) if reach == WHOLE else tuple(map(fingerprint, islice(reversed(value), reach)))
