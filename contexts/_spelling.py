"""Finding the keyword that a misspelt word was meant to be."""

import re
from collections.abc import Iterable
from itertools import takewhile
from typing import NamedTuple

from contexts._found import LONGEST_WORD, is_in_word, word_at
from contexts._locations import Input

_QUOTED = re.compile(r"b?'([^'\\]+)'")
_ENDING = re.compile(r"s|e?d|[\d_]*")
_WIDEST_GAP = 80  # Between the failure and the word before it.
_MOST_SLIPS = 2


class Suggestion(NamedTuple):
    entry: str  # As in `error.expected`.
    instead_of: str = ""  # The misspelt word, if it is not the one at the failure.

    def __str__(self) -> str:
        return f"did you mean {self.entry}{f' instead of {self.instead_of!r}' if self.instead_of else ''}?"


def suggest(input: Input, offset: int, possible: Iterable[str]) -> Suggestion | None:
    """The likeliest correction of the word at the offset, or else of the one before it.

    A misspelt keyword often passes for a name, as FORM does for an alias in `SELECT a FORM t`. The parse then
    fails at the next token.
    """
    if not isinstance(input, str | bytes):
        return None
    keywords, (before, word) = keywords_among(possible), _around(input, offset)
    if word in keywords.values() or (word and _last_word(before)):  # The spelling is not what is wrong.
        return None
    if entry := _closest(word, keywords):
        return Suggestion(entry)
    _, previous = word_before(input, offset)
    return Suggestion(entry, previous) if (entry := meant_by(previous, keywords)) else None


def keywords_among(entries: Iterable[str]) -> dict[str, str]:
    """Maps each entry that is a quoted word to that word."""
    quoted = filter(None, map(_QUOTED.fullmatch, entries))
    return {each[0]: each[1] for each in quoted if each[1][0].isalpha() and word_at(each[1], 0) == each[1]}


def word_before(input: str | bytes, offset: int) -> tuple[int, str]:
    """The start and the text of the word before the offset. The text is "" if there is none.

    Round brackets and a colon are passed over: `whlie (x)` may read as a call, and `esle:` as a label.
    """
    before, _ = _around(input, offset)
    rest = _without_brackets(before.rstrip().removesuffix(":").rstrip()).rstrip()
    word = _last_word(rest)
    return offset - len(before) + len(rest) - len(word), word


def meant_by(name: str, keywords: dict[str, str]) -> str | None:
    """The entry of the keyword that a word may be a misspelling of, though the parser accepted it."""
    if name.casefold() in map(str.casefold, keywords.values()):
        return None
    near = {entry: each for entry, each in keywords.items() if abs(len(each) - len(name)) <= _MOST_SLIPS}
    return _closest(name, {entry: each for entry, each in near.items() if _is_odd(name, each)})


def _around(input: str | bytes, offset: int) -> tuple[str, str]:
    """The text just before the offset, and the word at it."""
    window = (
        input[max(offset - _WIDEST_GAP - LONGEST_WORD, 0) : offset],
        input[offset : offset + LONGEST_WORD],
    )
    before, after = (part if isinstance(part, str) else part.decode("latin-1") for part in window)
    return before, word_at(after, 0)


def _without_brackets(text: str) -> str:
    """The text without the round brackets that it ends in, if any."""
    depth = 0
    for index in reversed(range(len(text))):
        depth += (text[index] == ")") - (text[index] == "(")
        if depth <= 0:
            return text[:index] if text.endswith(")") else text
    return text


def _last_word(text: str) -> str:
    return "".join(takewhile(is_in_word, reversed(text)))[::-1]


def _is_odd(word: str, keyword: str) -> bool:
    """Whether a word that the parser accepted, say as a name, may be a misspelling of the keyword."""
    word, keyword = word.casefold(), keyword.casefold()
    head, stem, tail = word.partition(keyword)
    if stem and not head.strip("_") and _ENDING.fullmatch(tail):  # Such as `orders` and `order1`.
        return False
    # Short words that differ in one letter are common: `case` and `cast`.
    return len(keyword) > 4 or len(word) != len(keyword) or sorted(word) == sorted(keyword)


def _closest(word: str, keywords: dict[str, str]) -> str | None:
    slips = ((_slips(word.casefold(), keyword.casefold()), entry) for entry, keyword in keywords.items())
    near = [(count, entry) for count, entry in slips if count is not None]
    return min(near)[1] if near else None


def _slips(word: str, keyword: str) -> int | None:
    """The number of typos between the word and the keyword, or None if too many for their length."""
    shorter, longer = sorted([len(word), len(keyword)])
    if word == keyword:
        return 0 if shorter > 1 else None
    if shorter < 3 or longer - shorter > _MOST_SLIPS:
        return None
    # Among short words only a swap or a doubled letter is telling, and a slip is rarely in the first letter.
    is_rearranged = sorted(word) == sorted(keyword) or re.sub(r"(.)\1", r"\1", word) == keyword
    if not is_rearranged and (len(keyword) < 4 or (len(keyword) < 6 and word[0] != keyword[0])):
        return None
    count = _distance(word, keyword)
    return count if count <= (1 if len(keyword) < 8 else _MOST_SLIPS) else None


def _distance(a: str, b: str) -> int:
    """The fewest insertions, deletions, replacements and swaps of neighbours that make one of the other."""
    rows = [list(range(len(b) + 1))]
    for i, mine in enumerate(a, 1):
        row = [i]
        for j, theirs in enumerate(b, 1):
            cost = min(rows[-1][j] + 1, row[-1] + 1, rows[-1][j - 1] + (mine != theirs))
            if i > 1 and j > 1 and mine == b[j - 2] and theirs == a[i - 2]:
                cost = min(cost, rows[-2][j - 2] + 1)
            row.append(cost)
        rows.append(row)
    return rows[-1][-1]
