"""The record of the furthest failure, from which a ParseError is made."""

from typing import TypeAlias

from contexts._notes import Digest, Hidden
from contexts._notes import Notes as Notes
from contexts._notes import Reason as Reason
from contexts._slot import State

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
        """Undoes `set_aside`, merging in the failures made since. Returns those failures alone."""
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

    def separate(self) -> Snapshot:
        """Clears the notes but keeps the offset, so that `notes` holds only what is noted from now on."""
        earlier = self.offset, self.notes, self.state
        self.notes = None
        return earlier

    def merge(self, earlier: Snapshot, recent: Notes) -> None:
        """Undo `separate`, with `recent` in place of the notes since."""
        if recent is None:
            self.notes = earlier[1]
        else:
            self.notes = (earlier[1], recent) if earlier[0] == self.offset else recent

    def summary(self) -> tuple[set[str], str]:
        """All that was expected, and the reason to show."""
        digest = Digest(self.notes)
        return digest.expected, digest.reason.text or digest.open_bracket
