"""Dropping the text that a stream has read."""

from grammars.kind._walk import Walk

# What stays before the parser: enough for a lookbehind, and the current line, whose columns a layout counts.
LOOKBEHIND = 1_000
LONGEST_LINE = 20_000

_LEAST_DROP = 4_096
_DROP_PER_PLACE = 16  # A drop takes time for each open production, so a deep stack waits for more text.


class Forgetter:
    """Keeps only the text near the parser, and near each place where an error may yet be put."""

    def __init__(self, walk: Walk) -> None:
        self._walk = walk
        self._starts: list[int] = []  # Of the values on the walk's stack. An action may blame any of them.
        self._due = _LEAST_DROP  # The position at which to try next.

    def note_terminal(self) -> None:
        """Call this at each pause of the walk, which comes after each terminal."""
        walk, starts = self._walk, self._starts
        if not starts or starts[-1] != walk.last_start:
            index = max(len(walk.values) - 1, 0)
            starts[index:] = [walk.last_start] * (1 + max(index - len(starts), 0))

    def forget(self) -> None:
        walk, context = self._walk, self._walk.context
        if context.position < self._due:
            return
        places = [*self._starts, *walk.starts()]
        # A predicate may yet refuse the last terminal.
        drop = max(min(_line_start(context.input, context.position), walk.last_start) - LOOKBEHIND, 0)
        context.slide("", drop=drop, keep=places)
        walk.shift(drop)
        self._starts = [start - drop for start in self._starts]
        self._due = context.position + _LEAST_DROP + _DROP_PER_PLACE * len(places)


def _line_start(text: str, position: int) -> int:
    """The position itself, if its line is too long to keep."""
    earliest = position - LONGEST_LINE - 1
    line_end = max(text.rfind(end, max(earliest, 0), position) for end in "\r\n")
    return line_end + 1 if line_end >= 0 or earliest < 0 else position
