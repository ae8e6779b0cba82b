"""Showing a place in the input on a terminal: safely, briefly, and with the caret under the right spot."""

import re
import unicodedata

from contexts._locations import Input, Lines

REACH = 60  # Characters shown on each side of the caret.
_HEX_REACH = 12
BINARY = re.compile(rb"[\0-\x08\x0e-\x1f]")
_TAB = "    "


def printable(text: str) -> str:
    """The text with everything that a terminal would obey, or not show, escaped."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def excerpt(input: Input, offset: int, stop: int | None = None) -> str:
    """Two lines: the line, or the hex of binary data, around the offset, and a caret. Nothing for tokens.

    With `stop`, there are carets up to that offset, or to the end of what is shown.
    """
    if not isinstance(input, str | bytes):
        return ""
    length = 0 if stop is None else max(stop - offset, 0)
    if isinstance(input, bytes) and BINARY.search(input, max(offset - REACH, 0), offset + REACH):
        return _hex_excerpt(input, offset, length)
    if offset and input[offset - 1 : offset + 1] == ("\r\n" if isinstance(input, str) else b"\r\n"):
        offset -= 1
    window = input[max(offset - REACH - 1, 0) : offset], input[offset : offset + REACH + 1]
    before, after = (part if isinstance(part, str) else part.decode("latin-1") for part in window)
    before, after = re.split("[\r\n]", before)[-1], re.split("[\r\n]", after)[0]
    if len(before) > REACH:
        before = "..." + before[1:]
    if len(after) > REACH:
        after = after[:-1] + "..."
        length = len(after) if length > REACH else length
    parts = [printable(part.replace("\t", _TAB)) for part in (before, after, after[:length])]
    if isinstance(input, bytes):
        parts = [part.encode("ascii", "backslashreplace").decode() for part in parts]
    before, after, marked = parts
    return f"{before}{after}\n{' ' * sum(map(_width, before))}{'^' * max(sum(map(_width, marked)), 1)}"


def final_excerpt(lines: Lines) -> str:
    """The excerpt for the end of the input. If the last line is blank, it shows the last one that is not."""
    input = lines.input
    if isinstance(input, str) or (isinstance(input, bytes) and not BINARY.search(input[-REACH:])):
        end = len(input.rstrip())
        line = lines.locate(lines.dropped + end)[0]
        if end and line < lines.locate(lines.dropped + len(input))[0]:
            # The heading has the place of the end, so this says which line is shown.
            return f"{excerpt(input, end)} the text ends here, on line {line}"
    return excerpt(input, len(input))


def _hex_excerpt(data: bytes, offset: int, length: int) -> str:
    start = max(offset - _HEX_REACH, 0)
    heading = f"at byte {offset}: {'... ' if start else ''}"
    more = " ..." if offset + _HEX_REACH < len(data) else ""
    shown = data[start : offset + _HEX_REACH].hex(" ")
    marked = data[offset : offset + min(length, _HEX_REACH)].hex(" ")
    return f"{heading}{shown}{more}\n{' ' * (len(heading) + 3 * (offset - start))}{'^' * max(len(marked), 1)}"


def _width(character: str) -> int:
    if unicodedata.category(character) in ("Mn", "Me"):
        return 0
    return 2 if unicodedata.east_asian_width(character) in "WF" else 1
