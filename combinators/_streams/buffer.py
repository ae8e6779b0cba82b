"""The part of a stream's input that is in memory."""

from typing import Any

from contexts import Context, ParseError
from contexts._chunks import Chunks
from contexts._excerpt import REACH

LOOKAHEAD = 2048  # How much is read beyond the window, so that the line on which it ends can be examined.
_LOOKBEHIND = 1024


class Buffer:
    """Holds text as the context's input. Offsets count from its start, so they change as text is dropped."""

    def __init__(self, chunks: Chunks, context: Context, window: int) -> None:
        self._chunks, self.context, self.window = chunks, context, window
        self.is_complete = False  # The context's input ends where the whole input does.
        self._failure: Exception | None = None  # A read error, raised after the items before it are yielded.
        self.is_text = isinstance(context.input, str)
        self._line_ends: tuple[Any, Any] = ("\n", "\r") if self.is_text else (b"\n", b"\r")

    @property
    def ahead(self) -> int:
        return len(self.context.input) - self.context.position

    @property
    def has_window(self) -> bool:
        return self.is_complete or self.ahead >= self.window + LOOKAHEAD

    @property
    def may_block(self) -> bool:
        """Whether a read may wait or raise, so that the text at hand should be parsed first."""
        return self._chunks.may_block or self._failure is not None

    def last_line_end(self, start: int, stop: int) -> int:
        return int(max(self.context.input.rfind(each, max(start, 0), stop) for each in self._line_ends))

    def read(self, keep_from: int) -> None:
        """Read up to two windows more. Drop what lies before `keep_from`, an offset in the whole input."""
        if self._failure:
            self._raise(self._failure)
        context, parts = self.context, list[Any]()
        wanted = 2 * self.window + LOOKAHEAD - self.ahead
        try:
            while not parts or (wanted > 0 and not self._chunks.may_block):
                if (chunk := next(self._chunks, None)) is None:
                    self.is_complete = True
                    break
                if isinstance(chunk, str) is not self.is_text:
                    raise TypeError(
                        "this parser reads bytes, but the stream has text; open the file with 'rb'"
                    )
                parts.append(chunk)
                wanted -= len(chunk)
        except Exception as error:
            self._failure = error
        if parts:  # Even a slide by nothing would spoil the run that is explaining an error.
            context.slide(context.input[:0].join(parts), drop=self._droppable(keep_from - context.dropped))

    def _droppable(self, offset: int) -> int:
        """How much to drop before `offset`. The start of its line stays, for layouts and for lookbehinds."""
        line_start = self.last_line_end(offset - self.window, offset) + 1 or offset - self.window
        drop = max(min(line_start - 2, offset - _LOOKBEHIND), 0)
        return drop - (drop > 0 and self.context.input[drop - 1 : drop] == self._line_ends[1])

    def read_line_at(self, offset: int) -> bool:
        """Reads to the end of the line at `offset`, for an error to show. Returns whether more was read."""
        length = len(self.context.input)
        while not (self.is_complete or self._failure) and 0 <= len(self.context.input) - offset <= 2 * REACH:
            if self.last_line_end(offset, len(self.context.input)) >= 0:
                break
            self.read(0)
        return len(self.context.input) > length

    def _raise(self, error: Exception) -> None:
        context = self.context
        if isinstance(error, ParseError) and not error.line and self.is_text:  # A decoding error.
            end = len(context.input)
            context.slide("\ufffd")
            context.place(error, end)
        raise error
