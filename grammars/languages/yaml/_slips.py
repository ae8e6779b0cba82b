"""Explains common mistakes after a parse has failed. In the grammar, these checks would obscure its rules."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from contexts import ParseError

_Slip: TypeAlias = tuple[int, str]  # The mistake's offset, which may precede the failure, and the reason.

_TAB = "a tab cannot indent in YAML; use spaces"
_LONG_KEY = re.compile(r"(?![?-] )[^:\r\n]{1025,}+:(?![^ \t\r\n])")
_INDICATOR = re.compile(r"[:?-](?![^ \t\r\n])")
_ENTRY = re.compile(r"[ \t]*(?:-[ \t]+)*")
_TIGHT_COLON = re.compile(r"(?:[\w .-]+|\"[^\"]*\"|'[^']*')(:)(?!//)[^ \t]")
_LINE = re.compile(r"[^\r\n]*")

# Each row has what was expected, a regex for the text at the error, and the reason to give.
_IN_PLACE = [
    ("an escape", r"(?s:.)", "between double quotes a backslash is written twice; single quotes need none"),
    ("a value", r"[@`%]", "text that begins with this sign must be in quotes"),
    ("a value", r"-(?!\S)", "a block sequence begins on a line of its own, and a lone dash needs quotes"),
    ("a key", r"-(?!\S)", "an item of a sequence cannot stand among the keys of a mapping"),
    ("a key", r"%", "a directive needs a line of '...' to end the document before it"),
    ("'-'", r"-[^\s-]", "a blank must follow the dash of an item"),
    ("'-'", r"[\w .-]+:(?!\S)", "a key cannot stand among the items of a sequence"),
    ("end of line", r"(?<=\S)#", "a blank must come before a comment"),
    ("end of line", r"(?<=\w')\w", "between single quotes, a single quote is written twice"),
    ("end of line", r"(?:(?<=\}\})|(?<=\}\} ))\S", "text that begins with {{ must be in quotes"),
]


class _Line(NamedTuple):
    start: int
    text: str

    @property
    def first(self) -> int:
        """The offset of its first token."""
        return self.start + len(self.text) - len(self.text.lstrip(" \t"))


def named_slip(text: str, error: ParseError) -> ParseError | None:
    """A better error, if the failure looks like a usual mistake."""
    for offset, reason in _slips(text, error):
        expected = error.expected if "still open" in reason else ()  # Elsewhere it would distract.
        return ParseError(reason, input=text, offset=offset, source=error.source, expected=expected)
    return None


def _slips(text: str, error: ParseError) -> Iterator[_Slip]:
    """Yields the mistakes that could explain the error, the likeliest first."""
    at, line = error.offset, _line_at(text, error.offset)
    before, is_first = text[line.start : at], at == line.first
    is_second_colon = (
        "end of line" in error.expected and text.startswith(":", at) and _INDICATOR.match(text, at)
    )
    if "\t" in text[line.start : line.first] and ("a tab" in error.reason or is_second_colon):
        yield text.index("\t", line.start), _TAB
    if not error.reason and (is_first or is_second_colon) and _LONG_KEY.match(text, line.first):
        yield line.first, "a key of over 1,024 characters needs a '? ' before it"
    if alias := re.search(r"(?<!\S)\*[^\s*]+:(?=[ \t]+\Z)", before) if error.expected else None:
        yield line.start + alias.end() - 1, "a colon is part of an alias's name; put a blank before it"
    if error.reason and not is_first and "still open" not in error.reason:
        return
    if "':'" in error.expected and (colon := _tight_colon(line)) is not None:
        yield _no_blank(text, colon)
    if is_second_colon:
        yield _second_colon(text, at, line)
    if "end of line" in error.expected and before[-1:] in ("'", '"') and before.count(before[-1]) == 1:
        opener = text.rfind(before[-1], 0, line.start)
        if opener >= 0:
            yield opener, f"this quote is not closed on its line, so its text runs on to line {error.line}"
    if (
        is_first
        and re.search("this dedent|unexpected indent", error.reason)
        and "a value" not in error.expected
    ):
        what = "item" if text.startswith("-", at) else "line"
        yield at, f"this {what} is misaligned: no block that is still open has its entries in this column"
    if is_first and at < len(text) and error.expected in ({"']'"}, {"'}'"}):
        yield at, f"{error.reason}; lines between brackets must be deeper than the key or dash before them"
    for expected, pattern, reason in _IN_PLACE:
        if expected in error.expected and re.compile(pattern).match(text, at):
            yield at, reason


def _second_colon(text: str, at: int, line: _Line) -> _Slip:
    """Explains a `: ` that stands where a value should end."""
    before = text[line.first : at]
    if before.startswith("--- "):
        return at, "a block mapping cannot begin on the line of '---'"
    if re.search(r":[ \t]", before):
        is_plain = before.rstrip()[-1] not in "'\"]}"
        advice = "put the value in quotes" if is_plain else "begin a mapping on a line of its own"
        return (
            at,
            f"{'a plain value cannot hold' if is_plain else 'a value cannot be followed by'} ': '; {advice}",
        )
    # The line has been read as more of the text above it.
    above = _line_at(text, len(text[: line.start].rstrip()))
    if above.start == line.start or before[-1:] in ("'", '"', "]", "}"):
        return at, "a key that runs over several lines needs a '? ' before it"
    if re.search(r":[ \t]", above.text) or (
        _INDICATOR.match(text, above.first) and _tight_colon(above) is None
    ):
        return (
            line.first,
            "this key is misaligned: it is deeper than the line above, so it continues that value",
        )
    if (colon := _tight_colon(above)) is not None:
        return _no_blank(text, colon)
    return (
        at,
        "a plain value cannot hold ': '; put it in quotes, or if the line above is a key, end it with ':'",
    )


def _no_blank(text: str, colon: int) -> _Slip:
    is_odd_blank = text[colon + 1].isspace()
    advice = f", and {unicodedata.name(text[colon + 1], 'this').lower()} is not one" if is_odd_blank else ""
    return colon, f"a blank must follow the colon after a key{advice}"


def _tight_colon(line: _Line) -> int | None:
    """The offset of the colon, if the line looks like `key:value`."""
    found = _TIGHT_COLON.match(line.text, _ENTRY.match(line.text).end())  # type: ignore[union-attr]
    return line.start + found.start(1) if found else None


def _line_at(text: str, offset: int) -> _Line:
    start = max(text.rfind("\n", 0, offset), text.rfind("\r", 0, offset)) + 1
    return _Line(start, _LINE.match(text, start)[0])  # type: ignore[index]
