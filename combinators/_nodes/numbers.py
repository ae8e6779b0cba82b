"""The values of a lexicon's numbers."""

from contexts import ParseError


def integer_of(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise _too_long(text) from None


def number_of(text: str) -> int | float:
    try:
        return float(text) if "." in text or "e" in text or "E" in text else int(text)
    except ValueError:
        raise _too_long(text) from None


def _too_long(digits: str) -> ParseError:
    """Python limits the digits of an int, since converting them takes quadratic time."""
    return ParseError(f"an integer of {len(digits):,} digits is too long")
