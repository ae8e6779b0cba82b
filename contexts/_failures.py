"""The record of the furthest failure, from which a ParseError is made."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from contexts._slot import State


class Reason(NamedTuple):
    """A cause in words. The first one given is shown; a last resort only when nothing else is known."""

    text: str
    last_resort: bool = False


class Hidden(NamedTuple):
    """Notes whose reasons count, but whose expectations a label has replaced."""

    notes: "Notes"


# A rope, so that adding to it and keeping an old version both take constant time: nothing, something
# expected, a reason, a tuple of ropes in order, or a function that finds the notes if they are ever needed.
Notes: TypeAlias = "str | Reason | Hidden | tuple[Notes, ...] | Callable[[], Notes] | None"
Snapshot: TypeAlias = tuple[int, Notes, State]

NO_FAILURES: Snapshot = (-1, None, {})


class Failures:
    """The furthest offset at which a parser has failed, the notes made there, and the state at the first."""

    __slots__ = ("notes", "offset", "state")

    def __init__(self) -> None:
        self.offset, self.notes, self.state = NO_FAILURES

    def add(self, offset: int, notes: Notes, state: State) -> None:
        if offset > self.offset:
            self.offset = offset
            self.notes = (notes,)
            self.state = state
        elif offset == self.offset:
            self.notes = (self.notes, notes)

    def save(self) -> Snapshot:
        return self.offset, self.notes, self.state

    def load(self, snapshot: Snapshot) -> None:
        self.offset, self.notes, self.state = snapshot

    def set_aside(self) -> Snapshot:
        """Start an empty record, so that one parser's failures can be told from all before."""
        earlier = self.offset, self.notes, self.state
        self.offset, self.notes, self.state = NO_FAILURES
        return earlier

    def rejoin(self, earlier: Snapshot) -> Snapshot:
        """Undo `set_aside`, keeping the failures since. Gives those."""
        recent = self.offset, self.notes, self.state
        if earlier[0] >= self.offset:
            self.offset, self.notes, self.state = earlier
            self.add(*recent)
        return recent

    def relabel(self, earlier: Snapshot, start: int, label: str | None) -> None:
        """Replace what has been expected at `start` since the snapshot."""
        if self.offset == start and self.notes is not earlier[1]:
            self.notes = (earlier[1] if earlier[0] == start else None, Hidden(self.notes), label)

    def hide(self, earlier: Snapshot, end: int) -> None:
        """Forget the failures since the snapshot, unless one lies past `end`, as in an unclosed comment."""
        if self.offset <= end:
            self.offset, self.notes, self.state = earlier

    def summary(self) -> tuple[set[str], str]:
        """All that was expected, and the reason to show."""
        expected: set[str] = set()
        reasons: list[Reason] = []
        seen: dict[tuple[int, bool], Notes] = {}  # Holds each rope, so that its id is not used again.
        pending: list[tuple[Notes, bool]] = [(self.notes, True)]
        while pending:
            notes, shown = pending.pop()
            if notes is None or (id(notes), shown) in seen:
                continue
            seen[id(notes), shown] = notes
            if isinstance(notes, str):
                expected.update([notes] if shown else [])
            elif isinstance(notes, Reason):
                reasons.append(notes)
            elif isinstance(notes, Hidden):
                pending.append((notes.notes, False))
            elif isinstance(notes, tuple):
                parts: tuple[Any, ...] = notes
                pending.extend((part, shown) for part in reversed(parts))
            elif callable(notes):
                pending.append((notes(), shown))
            else:
                raise TypeError(f"what is expected is a str, not {notes!r}; for several, write fail(*names)")
        usable = [reason for reason in reasons if not reason.last_resort] or ([] if expected else reasons)
        return expected, usable[0].text if usable else ""
