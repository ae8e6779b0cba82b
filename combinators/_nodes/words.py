"""What a word is: the regexes of keywords and names."""

import re
from typing import Any


def keyword_regex(word: str | bytes, ignore_case: bool, inside: str | None = None) -> re.Pattern[Any]:
    """Matches the word where it is not part of a longer one. `inside` is a regex for one word character."""
    text = word if isinstance(word, str) else word.decode("latin-1")
    inside = inside or r"\w"
    flags = re.IGNORECASE if ignore_case else re.NOFLAG
    source = re.escape(text)
    if re.match(inside, text[0], flags):  # Looking back from the end lets a search jump to the word.
        source += f"(?<!{inside}{source})"
    if re.match(inside, text[-1], flags):
        source += f"(?!{inside})"
    return re.compile(source if isinstance(word, str) else source.encode("latin-1"), flags)


def identifier_regex() -> re.Pattern[str]:
    """Matches the longest text for which `str.isidentifier` holds."""
    return re.compile(r"[^\W\d]\w*")
