"""Showing a place in the input on a terminal: safely, briefly, and with the caret under the right spot."""

import re
import unicodedata
from collections.abc import Container

from contexts._locations import Input

_REACH = 60  # Characters shown on each side of the caret.
_HEX_REACH = 12
_BINARY = re.compile(rb"[\0-\x08\x0e-\x1f]")
_TAB = "    "
_FOUND_LENGTH = 24


def printable(text: str) -> str:
    """The text with everything that a terminal would obey, or not show, escaped."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def found_at(input: Input, offset: int, expected: Container[str] = ()) -> str:
    """What stands at an offset, in words that fit after "found" and differ from all that is expected."""
    found = _item_at(input, offset)
    if found in expected and isinstance(input, str | bytes) and offset < len(input):
        # A keyword was there, say, but joined to a neighbour.
        before, after = input[max(offset - _FOUND_LENGTH, 0) : offset], input[offset : offset + _FOUND_LENGTH]
        start = offset - (0 if before[-1:].isspace() or not before else len(before.split()[-1]))
        wider = input[start : offset + (1 if after[:1].isspace() else len(after.split()[0]))]
        found = "" if isinstance(wider, bytes) and _BINARY.search(wider) else repr(wider)
    return "" if found in expected else found


def _item_at(input: Input, offset: int) -> str:
    if offset >= len(input):
        return "end of input"
    if isinstance(input, bytes):
        return repr(input[offset : offset + 1])
    if not isinstance(input, str):
        shown = printable(repr(input[offset]))
        return shown if len(shown) <= _REACH else shown[:_REACH] + "..."
    if input[offset] in "\r\n":
        return "end of line"
    word = re.match(r"\w+", input[offset : offset + _FOUND_LENGTH])
    return repr(word[0] if word else input[offset])


def excerpt(input: Input, offset: int, stop: int | None = None) -> str:
    """Two lines: the line, or the hex of binary data, around the offset, and a caret. Nothing for tokens.

    With `stop`, there are carets up to that offset, or to the end of what is shown.
    """
    if not isinstance(input, str | bytes):
        return ""
    length = 0 if stop is None else max(stop - offset, 0)
    if isinstance(input, bytes) and _BINARY.search(input, max(offset - _REACH, 0), offset + _REACH):
        return _hex_excerpt(input, offset, length)
    if offset and input[offset - 1 : offset + 1] == ("\r\n" if isinstance(input, str) else b"\r\n"):
        offset -= 1
    window = input[max(offset - _REACH - 1, 0) : offset], input[offset : offset + _REACH + 1]
    before, after = (part if isinstance(part, str) else part.decode("latin-1") for part in window)
    before, after = re.split("[\r\n]", before)[-1], re.split("[\r\n]", after)[0]
    if len(before) > _REACH:
        before = "..." + before[1:]
    if len(after) > _REACH:
        after = after[:-1] + "..."
        length = len(after) if length > _REACH else length
    parts = [printable(part.replace("\t", _TAB)) for part in (before, after, after[:length])]
    if isinstance(input, bytes):
        parts = [part.encode("ascii", "backslashreplace").decode() for part in parts]
    before, after, marked = parts
    return f"{before}{after}\n{' ' * sum(map(_width, before))}{'^' * max(sum(map(_width, marked)), 1)}"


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
