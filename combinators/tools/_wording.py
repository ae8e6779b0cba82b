"""Pieces of input and of state as short, printable text."""

from collections.abc import Iterable, Sequence
from typing import Any

from contexts._excerpt import printable
from contexts._locations import Lines

DEFAULT_ROWS = 200

_QUOTED_LENGTH = 40
_QUOTED_TOKENS = 6
_INDENT_LEVELS = 20


def clipped(text: str, length: int = 60) -> str:
    """The text in one line, cut at its end."""
    return printable(text if len(text) <= length else text[: length - 3] + "...")


def quoted(input: Any, start: int, stop: int, length: int = _QUOTED_LENGTH) -> str:
    """A span of the input as a literal, without its middle if it is long."""
    if not isinstance(input, str | bytes):
        tokens = (clipped(repr(input[at]), length) for at in range(start, min(stop, start + _QUOTED_TOKENS)))
        return f"[{', '.join(tokens)}{', ...' if stop - start > _QUOTED_TOKENS else ''}]"
    if stop - start <= length:
        return printable(repr(input[start:stop]))
    head, tail = length * 2 // 3, length // 4
    return printable(f"{input[start : start + head]!r}...{input[stop - tail : stop]!r}")


def place(lines: Lines, offset: int) -> str:
    """Line and column in text. Bytes and tokens are counted."""
    return "{}:{}".format(*lines.locate(offset)) if isinstance(lines.input, str) else str(offset)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def folded_depth(depth: int) -> tuple[str, int]:
    """A mark for the levels that are too many to indent, and how many are left."""
    skipped = depth - depth % _INDENT_LEVELS
    return f"[{skipped}] " if skipped else "", depth - skipped


def columns(rows: Iterable[Sequence[str]], alignments: str) -> list[str]:
    """Rows as lines. `alignments` has a < or a > for each column; a row of one cell is left as it is."""
    rows = list(rows)
    widths = [max(map(len, column)) for column in zip(*(row for row in rows if len(row) > 1), strict=True)]

    def line(row: Sequence[str]) -> str:
        cells = zip(row, alignments, widths, strict=True)
        return "  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip()

    return [line(row) if len(row) > 1 else row[0] for row in rows]


def check_limit(limit: int) -> None:
    if not isinstance(limit, int) or limit < 1:
        raise ValueError(f"limit is a positive number of rows, not {limit!r}")
