"""The errors that bad input raises."""

import os
from collections.abc import Iterable
from typing import Any

from contexts._excerpt import excerpt, final_excerpt, printable
from contexts._found import found_at
from contexts._listing import listing
from contexts._locations import UNNAMED, Input, Lines
from contexts._spelling import Suggestion, suggest

_UNKNOWN_LENGTH = -1  # Of an input that comes in parts.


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
    events: tuple[Any, ...] = ()  # From a stream: what it had output before the error, and not yet returned.
    _stop: int | None = None
    _categories: tuple[tuple[str, frozenset[str]], ...] = ()  # Names, and the entries that each stands for.
    _closers: frozenset[str] = frozenset()  # The entries that would close a bracket.
    _hidden: frozenset[str] = frozenset()  # What could have come too, but has a label.
    _respelt: tuple[tuple[str, str, str], ...] = ()  # The fields of each Respelt.
    _gloss = ""  # What the found text is, if its looks could mislead.
    _suggestion: tuple[str, str] | None = None  # The fields of a Suggestion, as plain data for pickles.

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
            chosen = self._chosen_offset
            if chosen is not None and not lines.holding(chosen):
                chosen = self._stop = None
            self._move(lines, offset if chosen is None else chosen)
        elif lines.dropped and self._input_length == len(lines.input):  # It was given the part as its input.
            self._move(lines, lines.dropped + self.offset)

    def _is_elsewhere(self, lines: Lines) -> bool:
        if lines.is_part and self._input_length == _UNKNOWN_LENGTH:
            return False
        return bool(self.line) and self._input_length != len(lines.input)

    def _move(self, lines: Lines, offset: int) -> None:
        if self.line and self._stop is not None:
            self._stop += offset - self.offset
        self.offset, self._input_length = offset, _UNKNOWN_LENGTH if lines.is_part else len(lines.input)
        self.line, self.column = lines.locate(offset)
        lines = lines.holding(offset) or lines
        offset, stop = offset - lines.dropped, None if self._stop is None else self._stop - lines.dropped
        self.found, self._gloss = found_at(lines.input, offset, self.expected)
        is_at_end = offset == len(lines.input)
        self.excerpt = final_excerpt(lines) if is_at_end else excerpt(lines.input, offset, stop)
        suggestion = suggest(lines.input, offset, self.expected | self._hidden) if self.expected else None
        self._suggestion = suggestion and (suggestion.entry, suggestion.instead_of)

    @property
    def message(self) -> str:
        """What is wrong, without the place."""
        shown = {entry: spelling for entry, spelling, _ in self._respelt}
        # Beside anything else that could come, only the text at the offset itself is a fair comparison.
        found = (self._respelt[0][2] if shown and self.expected <= shown.keys() else "") or self.found
        found = f"{found}, {self._gloss}" if self._gloss else found
        if not self.expected:
            return printable(self.reason or f"unexpected {found or 'input'}")
        names = self.expected.difference(*(entries for _, entries in self._categories))
        names = frozenset(shown.get(name, name) for name in names) | {name for name, _ in self._categories}
        # A parser that knows more, such as the names in scope, may have made its own suggestion.
        is_ours = "did you mean" not in self.reason
        suggestion = Suggestion(*self._suggestion) if self._suggestion and is_ours else None
        # Where the input could end, no bracket is open.
        is_stray = "end of input" in self.expected and self.found.removeprefix("b") in ("')'", "']'", "'}'")
        reason = self.reason or ("it closes nothing" if is_stray else "")
        likely = self._closers | {suggestion.entry} if suggestion else self._closers
        parts = [
            f"expected {listing(names, self.found, likely)}",
            f", found {found}" if found else "",
            f" ({reason})" if reason else "",
            f"; {suggestion}" if suggestion else "",
        ]
        return printable("".join(parts))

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
        notes = [line for note in getattr(self, "__notes__", ()) for line in str(note).splitlines()]
        shown = [*f"{type(self).__name__}: {self}".splitlines(), *map(printable, notes)]
        if isinstance(self.__cause__, RecursionError):  # Those frames are the user's own.
            import traceback

            return ["".join(traceback.format_exception(self.__cause__)), *shown]
        return shown


class NestingError(ParseError):
    """The input is nested more deeply than the parse's `max_depth`."""

    __module__ = "contexts"
