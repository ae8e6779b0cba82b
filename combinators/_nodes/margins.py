"""The indentation that is left out of each line of a here-document."""

import re
from typing import Literal, TypeAlias

from combinators._nodes.levels import LINE_END

# A width in columns, or all the tabs that begin a line.
MarginWidth: TypeAlias = int | Literal["tabs"]

_INDENTATION = re.compile(r"(?<![^\r\n])[ \t]*+(?=[^\r\n])")
_TAB_WIDTH = 8


def common_margin(text: str) -> int:
    """The width of the least indented line. Lines that hold only blanks do not count."""
    return min((len(blanks.expandtabs(_TAB_WIDTH)) for blanks in set(_INDENTATION.findall(text))), default=0)


def without_margins(text: str, start: int, stop: int, margin: MarginWidth) -> str:
    """`text[start:stop]`, less whatever lies in the margin of a line."""
    if not margin:
        return text[start:stop]
    parts, at = [], _past_margin(text, start, margin)
    for line_end in LINE_END.finditer(text, start, stop):
        parts.append(text[at : line_end.end()])
        at = _end_of_margin(text, line_end.end(), margin)
    return "".join([*parts, text[at:stop]])


def _past_margin(text: str, offset: int, margin: MarginWidth) -> int:
    """The offset, or the end of the margin if it lies in one."""
    line, earliest = offset, 0 if margin == "tabs" else max(offset - margin, 0)
    blanks = "\t" if margin == "tabs" else " \t"
    while line > earliest and text[line - 1] in blanks:
        line -= 1
    if line and text[line - 1] not in "\r\n":
        return offset
    return max(offset, _end_of_margin(text, line, margin))


def _end_of_margin(text: str, at: int, margin: MarginWidth) -> int:
    if margin == "tabs":
        while text.startswith("\t", at):
            at += 1
        return at
    column = 0
    while text.startswith((" ", "\t"), at):
        column += 1 if text[at] == " " else _TAB_WIDTH - column % _TAB_WIDTH
        if column > margin:  # A tab that reaches past the margin stays.
            break
        at += 1
    return at
