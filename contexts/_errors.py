"""The errors that bad input raises."""

import os
from collections.abc import Iterable
from typing import Any

from contexts._excerpt import excerpt, final_excerpt, printable
from contexts._found import found_at
from contexts._listing import listing
from contexts._locations import UNNAMED, Input, Lines
from contexts._spelling import Suggestion, suggest

_UNKNOWN_LENGTH = -1  # The length of a stream.


class ParseError(ValueError):
    """Raised for input that does not match. Its `str` has the place, the message and an excerpt.

    An action can raise `ParseError("why")` to reject its value, and the parse fills in the place.
    Outside a parse, pass `input` and `offset`, or use `Span.error`. The error keeps only an excerpt
    of the input.

    Args:
        reason: What is wrong, in words.
        input: The input in which the error lies.
        offset: Where in the input it lies.
        stop: An end offset. The excerpt then underlines all from `offset` to there.
        source: What to call the input, such as its file name.
        expected: What could have come at the offset.

    >>> from combinators import ParseError
    >>> print(ParseError("unknown unit", input="12 furlongs", offset=3, stop=11))
    <input>:1:4: unknown unit
        12 furlongs
           ^^^^^^^^
    """

    __module__ = "contexts"  # Tracebacks show the name under which it is imported.

    source: str
    """The name of the input, such as its file name, or `"<input>"`."""
    offset: int
    """The index of the error in the input, counted from 0."""
    line: int
    """The line of the error, counted from 1. It is 0 until the error has a place."""
    column: int
    """The column of the error, counted from 1. It is 0 until the error has a place."""
    expected: frozenset[str]
    """All that could have come at the offset, even if the message lists less. Literals are quoted."""
    found: str
    """What stands at the offset, such as `"'x'"` or `"end of input"`."""
    reason: str
    """The explanation that an action or a parser supplied, or `""`."""
    excerpt: str
    """The input around the error, with a line of carets below it. It is `""` for tokens."""

    # These have defaults here, because an error that an earlier version pickled lacks them.
    events: tuple[Any, ...] = ()
    """From a `grammars.kind.Stream`: its output before the error that it had not yet returned."""
    _stop: int | None = None
    _categories: tuple[tuple[str, frozenset[str]], ...] = ()  # Such as "an operator", with its entries.
    _closers: frozenset[str] = frozenset()  # The entries that would close a bracket.
    _hidden: frozenset[str] = frozenset()  # Entries that are not listed, but may be suggested.
    _respelt: tuple[tuple[str, str, str], ...] = ()  # The fields of each Respelt.
    _is_explained = False  # The reason says all that the expectations would.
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
        """Sets the source and the place, where they are missing. An error in another input keeps its own."""
        if self.source == UNNAMED and not self._is_elsewhere(lines):
            self.source = source
        if not self.line:
            chosen = self._chosen_offset
            if chosen is not None and not lines.holding(chosen):
                chosen = self._stop = None
            self._move(lines, offset if chosen is None else chosen)
        elif lines.dropped and self._input_length == len(lines.input):
            # Its raiser passed a stream's buffer as `input`, so the offset counts from the buffer's start.
            self._move(lines, lines.dropped + self.offset)

    def _is_elsewhere(self, lines: Lines) -> bool:
        """Whether it has a place in another input. Only lengths are compared, as inputs are not kept."""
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
        """What is wrong, without the place or the excerpt.

        >>> from combinators import ParseError
        >>> ParseError(input="x", expected=["a digit"]).message
        "expected a digit, found 'x'"
        """
        shown = {entry: spelling for entry, spelling, _ in self._respelt}
        # Show a whole end tag as found only if nothing but end tags was expected.
        found = (self._respelt[0][2] if shown and self.expected <= shown.keys() else "") or self.found
        found = f"{found}, {self._gloss}" if self._gloss else found
        if not self.expected or self._is_explained:
            return printable(self.reason or f"unexpected {found or 'input'}")
        names = self.expected.difference(*(entries for _, entries in self._categories))
        names = frozenset(shown.get(name, name) for name in names) | {name for name, _ in self._categories}
        # A parser that knows more, such as the names in scope, may have made its own suggestion.
        is_ours = "did you mean" not in self.reason
        suggestion = Suggestion(*self._suggestion) if self._suggestion and is_ours else None
        # If the input could have ended here, no bracket is open, so a closing one is stray.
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
    """The `ParseError` for input that is nested more deeply than `max_depth` allows.

    It ends the parse at once: no other alternative is tried, and `accepts` raises it too.

    >>> from combinators import rule
    >>> from contexts import NestingError
    >>> nested = rule(lambda: "(" >> nested.optional() << ")")
    >>> try:
    ...     nested.parse("(" * 50 + ")" * 50, max_depth=10)
    ... except NestingError:
    ...     print("too deep")
    too deep
    """

    __module__ = "contexts"
