"""From offsets to lines and columns. LF, CRLF and CR each end a line."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from typing import Any, TypeAlias

Input: TypeAlias = str | bytes | Sequence[Any]

UNNAMED = "<input>"

_LINE_ENDS: dict[type, Any] = {str: r"\r\n?|\n", bytes: rb"\r\n?|\n"}


class Lines:
    """The lines of one input. An error needs one or two places, so the index waits for a third."""

    __slots__ = ("_questions", "_starts", "input", "source", "within")

    def __init__(
        self, input: Input, source: str = UNNAMED, within: "tuple[Lines, int] | None" = None
    ) -> None:
        self.input, self.source = input, source
        self.within = within  # If the input is a region: the lines of the whole one, and its offset there.
        self._starts: Sequence[int] | None = None
        self._questions = 0

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        # Tokens that version 1.0 pickled have neither a source nor a region.
        for name, value in {"source": UNNAMED, "within": None, **state[1]}.items():
            setattr(self, name, value)

    def locate(self, offset: int) -> tuple[int, int]:
        """The line and column of an offset, both from 1."""
        if self._starts is None:
            if not isinstance(self.input, str | bytes):
                return _locate_token(self.input, offset)
            text: Any = self.input
            cr, lf = ("\r", "\n") if isinstance(text, str) else (b"\r", b"\n")
            self._questions += 1
            if self._questions < 3 and cr not in text:
                return text.count(lf, 0, offset) + 1, offset - text.rfind(lf, 0, offset)
            line_end = re.compile(_LINE_ENDS[type(lf)] if cr in text else lf)
            self._starts = [0, *map(re.Match.end, line_end.finditer(text))]
        line = bisect_right(self._starts, offset)
        return line, offset - self._starts[line - 1] + 1


def _locate_token(tokens: Sequence[Any], offset: int) -> tuple[int, int]:
    """Tokens that know their place in a text say so. Others count as the columns of one line."""
    token = tokens[min(offset, len(tokens) - 1)] if tokens else None
    line, column = getattr(token, "line", None), getattr(token, "column", None)
    return (line, column) if isinstance(line, int) and isinstance(column, int) else (1, offset + 1)
