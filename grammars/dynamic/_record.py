"""What a dynamic parse can tell about itself. Offsets count from the start of the input."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from contexts import ParseError
from grammars.cfg import Production
from grammars.dynamic._display import changes_html

Choice: TypeAlias = Production | Literal["shift"]
"""A way out of a conflict: to read on, or to reduce by a production."""

Grounds: TypeAlias = Literal["priority", "hook", "default"]


@dataclass(frozen=True, slots=True)
class Change:
    """A production that entered or left the live grammar on reading the token at `offset`."""

    kind: Literal["added", "removed"]
    production: Production
    offset: int

    def __str__(self) -> str:
        return f"{'+' if self.kind == 'added' else '-'} {self.production}"


@dataclass(frozen=True, slots=True)
class Reduction:
    """One step of a right parse: `production` derives the input from `start` to `stop`."""

    production: Production
    start: int
    stop: int


@dataclass(frozen=True, slots=True)
class Ambiguity:
    """A quasi-ambiguity: a conflict before the token at `offset`, still open after that at `detected_at`.

    The rivals are the productions in `shifts`, which would read the token, and those in `reductions`, which
    would end before it. `chosen` and `settled_by` are None only while a `settle` hook is being asked.
    """

    offset: int
    detected_at: int
    shifts: tuple[Production, ...]
    reductions: tuple[Production, ...]
    chosen: Choice | None = None
    settled_by: Grounds | None = None

    def __str__(self) -> str:
        rivals = [f"go on with {p}" for p in self.shifts] + [f"reduce {p}" for p in self.reductions]
        return ", or ".join(rivals)


@dataclass(frozen=True, slots=True, repr=False)
class Record:
    """The whole story of a parse. If it failed, `value` is None and the rest goes as far as was certain."""

    value: Any
    right_parse: tuple[Reduction, ...]
    changes: tuple[Change, ...]
    ambiguities: tuple[Ambiguity, ...]
    error: ParseError | None
    input: Sequence[Any]
    events: tuple[Any, ...] = ()

    def _repr_html_(self) -> str:
        return changes_html(self.input, self.changes, self.ambiguities, self.error)

    def __repr__(self) -> str:
        counts = (
            f"{len(self.right_parse)} reductions, {len(self.changes)} changes, "
            f"{len(self.ambiguities)} ambiguities"
        )
        if self.error is None:
            return f"<Record: {counts}>"
        return f"<Record: {counts}, error at {self.error.line}:{self.error.column}>"
