"""The record of the furthest failure, from which a ParseError is made."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias

from contexts._slot import State


class Reason(NamedTuple):
    """A cause in words. The first one given is shown; a last resort only when nothing else is known."""

    text: str
    last_resort: bool = False


class Hidden(NamedTuple):
    """Notes whose reasons count, but whose expectations a label has replaced."""

    notes: "Notes"


class Categorised(NamedTuple):
    """Notes whose expectations a message may show as one name. The outermost name counts."""

    name: str
    notes: "Notes"


# A rope, so that adding to it and keeping an old version both take constant time: nothing, something
# expected, a reason, a tuple of ropes in order, or a function that finds the notes if they are ever needed.
Notes: TypeAlias = "str | Reason | Hidden | Categorised | tuple[Notes, ...] | Callable[[], Notes] | None"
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

    def open_category(self, start: int) -> Snapshot:
        """Put by what has been expected at `start` so far, until `close_category`."""
        earlier = self.offset, self.notes, self.state
        if self.offset == start:
            self.notes = None
        return earlier

    def close_category(self, earlier: Snapshot, start: int, name: str) -> None:
        """Put what has been expected at `start` since `open_category` into the category of that name."""
        if self.offset == start:
            before = earlier[1] if earlier[0] == start else None
            self.notes = before if self.notes is None else (before, Categorised(name, self.notes))

    def summary(self) -> tuple[set[str], str]:
        """All that was expected, and the reason to show."""
        digest = Digest(self.notes)
        return digest.expected, digest.reason


class Digest:
    """What a rope of notes says, once its functions have been called."""

    def __init__(self, rope: Notes) -> None:
        self.entries: dict[str, set[str]] = {}  # By the name of their category, which is "" outside any.
        self.reasons: list[Reason] = []
        seen: dict[tuple[int, str | None], Notes] = {}  # Holds each rope, so that its id is not used again.
        pending: list[tuple[Notes, str | None]] = [(rope, "")]  # The category is None under a label.
        while pending:
            notes, category = pending.pop()
            if notes is None or (id(notes), category) in seen:
                continue
            seen[id(notes), category] = notes
            if isinstance(notes, str):
                if category is not None:
                    self.entries.setdefault(category, set()).add(notes)
            elif isinstance(notes, Reason):
                self.reasons.append(notes)
            elif isinstance(notes, Hidden):
                pending.append((notes.notes, None))
            elif isinstance(notes, Categorised):
                pending.append((notes.notes, notes.name if category == "" else category))
            elif isinstance(notes, tuple):
                parts: tuple[Any, ...] = notes
                pending.extend((part, category) for part in reversed(parts))
            elif callable(notes):
                pending.append((notes(), category))
            else:
                raise TypeError(f"what is expected is a str, not {notes!r}; for several, write fail(*names)")

    @property
    def expected(self) -> set[str]:
        return set().union(*self.entries.values())

    @property
    def reason(self) -> str:
        usable = [reason for reason in self.reasons if not reason.last_resort]
        usable = usable or ([] if self.entries else self.reasons)
        return usable[0].text if usable else ""

    @property
    def categories(self) -> tuple[tuple[str, frozenset[str]], ...]:
        """Each name that a message shows, with the entries that it shows the name for."""
        named = {name: entries for name, entries in self.entries.items() if name and len(entries) > 1}
        listed = set().union(*(entries for name, entries in self.entries.items() if name not in named))
        return tuple(
            (name, frozenset(named[name] - listed)) for name in sorted(named) if named[name] - listed
        )

    def expectations(self, renamed: Mapping[str, str]) -> Notes:
        """Notes that expect the same, in the same categories, with some entries under new names."""
        return tuple(
            Categorised(name, tuple(renamed.get(entry, entry) for entry in entries))
            for name, entries in self.entries.items()
        )
