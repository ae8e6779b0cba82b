"""What a failure tells an error, and how all that was noted at one offset is read."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias


class Reason(NamedTuple):
    """An explanation in words. An error shows the first; a `last_resort` only if it has nothing else."""

    text: str
    last_resort: bool = False
    category: str = ""  # If given, it holds only where something of this category is expected.
    outweighs: frozenset[str] = frozenset()  # Entries that are not worth showing beside it.


class Hidden(NamedTuple):
    """Notes whose reasons count, and whose expectations may be suggested but are not listed."""

    notes: "Notes"


class Categorised(NamedTuple):
    """Notes whose expectations a message may show as one name. The outermost name counts."""

    name: str
    notes: "Notes"


class Unclosed(NamedTuple):
    """The notes of a failed `between`. `describe` returns its opener's offset and a remark on it."""

    describe: Callable[[], tuple[int, str]]
    notes: "Notes"


class Awaited(NamedTuple):
    """The notes of a closer that was missing. It belongs to the nearest Unclosed around it."""

    notes: "Notes"


class Respelt(NamedTuple):
    """How a message shows one entry, and what was found in its place. `error.expected` keeps the entry."""

    entry: str
    shown: str
    found: str


# A rope, so that adding to it and keeping an old version both take constant time: nothing, something
# expected, one of the above, a tuple of ropes in order, or a function that finds the notes when needed.
Notes: TypeAlias = (
    "str | Reason | Hidden | Categorised | Unclosed | Awaited | Respelt"
    " | tuple[Notes, ...] | Callable[[], Notes] | None"
)


class _Around(NamedTuple):
    """The category and the bracket that enclose a note."""

    category: str | None = ""  # "" outside any, and None under a label.
    bracket: Callable[[], tuple[int, str]] | None = None
    is_closer: bool = False


class Digest:
    """What a rope of notes says, once its functions have been called."""

    def __init__(self, rope: Notes) -> None:
        self.entries: dict[str, set[str]] = {}  # By the name of their category, which is "" outside any.
        self.hidden: set[str] = set()  # These could come too, but a label stands for them.
        self.closers: set[str] = set()  # The entries that would close a bracket.
        self.respelt: dict[str, Respelt] = {}  # By entry.
        self._reasons: list[Reason] = []
        self._brackets: list[tuple[int, str]] = []  # Those whose closer is missing here.
        seen: dict[tuple[int, _Around], Notes] = {}  # Holds each rope, so that its id is not used again.
        pending = [(rope, _Around())]
        while pending:
            notes, around = pending.pop()
            if notes is not None and (id(notes), around) not in seen:
                seen[id(notes), around] = notes
                parts, around = self._read(notes, around)
                pending.extend((part, around) for part in reversed(parts))

    def _read(self, notes: Notes, around: _Around) -> tuple[tuple[Any, ...], _Around]:
        """Take in one piece of the rope. Returns its parts, and what encloses those."""
        match notes:
            case str() if around.category is None:
                self.hidden.add(notes)
            case str():
                self.entries.setdefault(around.category or "", set()).add(notes)
                if around.is_closer:
                    self.closers.add(notes)
            case Reason():
                self._reasons.append(notes)
            case Respelt():
                if around.category is not None:
                    self.respelt.setdefault(notes.entry, notes)
            case Hidden(inner):
                return (inner,), around._replace(category=None)
            case Categorised(name, inner):
                return (inner,), around._replace(category=name) if around.category == "" else around
            case Unclosed(describe, inner):
                return (inner,), around._replace(bracket=describe, is_closer=False)
            case Awaited(inner):
                if around.bracket and around.category is not None:
                    self._brackets.append(around.bracket())
                return (inner,), around._replace(is_closer=True)
            case tuple():
                return notes, around
            case _ if callable(notes):
                return (notes(),), around
            case _:
                raise TypeError(f"what is expected is a str, not {notes!r}; for several, write fail(*names)")
        return (), around

    @property
    def expected(self) -> set[str]:
        return set().union(*self.entries.values())

    @property
    def reason(self) -> Reason:
        """The one to show. Its text is empty if there is none."""
        holding = [each for each in self._reasons if not each.category or each.category in self.entries]
        usable = [each for each in holding if not each.last_resort] or ([] if self.entries else holding)
        return usable[0] if usable else Reason("")

    @property
    def open_bracket(self) -> str:
        """A remark on the innermost bracket whose closer is missing here. Any reason says more."""
        return max(self._brackets)[1] if self._brackets else ""

    @property
    def categories(self) -> tuple[tuple[str, frozenset[str]], ...]:
        """Each name that a message shows, with the entries that it shows the name for."""
        named = {name: entries for name, entries in self.entries.items() if name and len(entries) > 1}
        listed = set().union(*(entries for name, entries in self.entries.items() if name not in named))
        replaced = ((name, frozenset(named[name] - listed)) for name in sorted(named))
        return tuple((name, entries) for name, entries in replaced if entries)

    def expectations(self, renamed: Mapping[str, str]) -> Notes:
        """Notes that say the same, apart from the reason, with some entries under new names."""

        def noted(entries: set[str]) -> Notes:
            names = [(renamed.get(entry, entry), entry in self.closers) for entry in entries]
            return tuple(Awaited(name) if is_closer else name for name, is_closer in names)

        categories = (Categorised(name, noted(entries)) for name, entries in self.entries.items())
        bracket = Unclosed(lambda: max(self._brackets), Awaited(None)) if self._brackets else None
        return *categories, Hidden(tuple(self.hidden)), bracket, *self.respelt.values()
