"""The errors that bad input raises."""

import os
from collections.abc import Iterable
from typing import Any

from contexts._excerpt import excerpt, found_at, printable
from contexts._locations import Input, Lines

UNNAMED = "<input>"
_MOST_EXPECTED = 12


class ParseError(ValueError):
    """The input is wrong, at a known place.

    An action raises `ParseError("why")` to refuse its value, and the parse fills in the place.
    Elsewhere, pass the `input` and the `offset`. The error keeps an excerpt, not the input.
    With `stop`, an end offset, the excerpt underlines all from `offset` to there.
    """

    __module__ = "contexts"  # Tracebacks show the name under which it is imported.

    source: str
    offset: int
    line: int  # 0 until the error has a place.
    column: int
    expected: frozenset[str]
    found: str
    reason: str
    excerpt: str

    # These have defaults here, because an error that an earlier version pickled lacks them.
    _stop: int | None = None
    _categories: tuple[tuple[str, frozenset[str]], ...] = ()  # Names, and the entries that each stands for.

    def __init__(
        self,
        reason: str = "",
        *,
        input: Input | None = None,
        offset: int | None = None,
        stop: int | None = None,
        source: str = UNNAMED,
        expected: Iterable[str] = (),
    ) -> None:
        super().__init__(reason)
        self.reason = reason
        self.expected = frozenset(expected)
        self.source = os.fsdecode(source)
        self.offset = self.line = self.column = self._input_length = 0
        self.found = self.excerpt = ""
        self._chosen_offset, self._stop = offset, stop
        if input is not None:
            self._place(Lines(input), 0, source)

    def _place(self, lines: Lines, offset: int, source: str) -> None:
        """Fill in whatever the raiser left open. A place in some other input must not get this one's name."""
        if self.source == UNNAMED and not self._is_elsewhere(lines):
            self.source = source
        if not self.line:
            self._move(lines, offset if self._chosen_offset is None else self._chosen_offset)

    def _is_elsewhere(self, lines: Lines) -> bool:
        return bool(self.line) and self._input_length != len(lines.input)

    def _move(self, lines: Lines, offset: int) -> None:
        if self.line and self._stop is not None:
            self._stop += offset - self.offset
        self.offset, self._input_length = offset, len(lines.input)
        self.line, self.column = lines.locate(offset)
        self.found = found_at(lines.input, offset, self.expected)
        self.excerpt = excerpt(lines.input, offset, self._stop)

    @property
    def message(self) -> str:
        """What is wrong, without the place."""
        if not self.expected:
            return printable(self.reason or f"unexpected {self.found or 'input'}")
        found = f", found {self.found}" if self.found else ""
        reason = f" ({self.reason})" if self.reason else ""
        names = self.expected.difference(*(entries for _, entries in self._categories))
        names |= {name for name, _ in self._categories}
        return printable(f"expected {_listing(sorted(names))}{found}{reason}")

    def __str__(self) -> str:
        if not self.line:
            return self.message
        heading = f"{printable(self.source)}:{self.line}:{self.column}: {self.message}"
        return "\n    ".join([heading, *self.excerpt.splitlines()])

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {str(self).splitlines()[0]}>"

    def __reduce__(self) -> tuple[Any, ...]:
        # Without calling __init__, whose arguments a subclass may have changed.
        return type(self).__new__, (type(self), *self.args), vars(self)

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of the library's frames."""
        shown = f"{type(self).__name__}: {self}".splitlines()
        if isinstance(self.__cause__, RecursionError):  # Those frames are the user's own.
            import traceback

            return ["".join(traceback.format_exception(self.__cause__)), *shown]
        return shown


class NestingError(ParseError):
    """The input is nested more deeply than the parse's `max_depth`."""

    __module__ = "contexts"


def _listing(names: list[str]) -> str:
    if len(names) > _MOST_EXPECTED:
        # Words come after quoted literals in sorted order, and say more.
        names = [*names[1 - _MOST_EXPECTED :], f"one of {len(names) - _MOST_EXPECTED + 1} more"]
    return " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
