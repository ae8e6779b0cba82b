"""The list of what was expected, as a message shows it."""

import re
from collections.abc import Collection

_MOST_SHOWN = 12

_LITERAL = r"""b?(['"])(.+)\1"""
_CLOSER = r"(?i)[^(\[{]*[)\]}]|</.*|(?:[/?%]|--|\]\])>|\*/|end\w*|fi|od|esac|done|until"
_SEPARATORS = (",", ";", ":", "\\n", "\\r\\n", "'", '"')


def listing(names: Collection[str], found: str = "", likely: Collection[str] = ()) -> str:
    """All the names in sorted order; or, of too many, the likeliest first. `likely` lead those."""
    shown = sorted(names)
    if len(shown) > _MOST_SHOWN:
        shown.sort(key=lambda name: 0 if name in likely else _rank(name, _text_of(found)))
        shown[_MOST_SHOWN - 1 :] = [f"one of {len(shown) - _MOST_SHOWN + 1} more"]
    return " or ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def _text_of(name: str) -> str:
    return literal[2] if (literal := re.fullmatch(_LITERAL, name)) else ""


def _rank(name: str, found: str) -> int:
    """What is forgotten most often comes first: a closer, then a separator. An operator is rarely missing."""
    text = _text_of(name)
    tests = [
        re.fullmatch(_CLOSER, text) or re.match("(?:the )?end of ", name),
        found and text.startswith(found),  # Such as '==' where '=' was found.
        text in _SEPARATORS,
        not text and name[:1].isalpha(),  # A label stands for many things, and says more than a regex.
        text[:1].isalpha(),
        text,
        True,
    ]
    return next(rank for rank, holds in enumerate(tests, 1) if holds)
