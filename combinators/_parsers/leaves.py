"""Parsers that read the input directly."""

import re
import struct
from collections.abc import Callable
from typing import Any, AnyStr, TypeVar

from combinators._nodes import leaves
from combinators._nodes.set_code import compile_pattern
from combinators._nodes.shapes import Atom
from combinators._nodes.unicode_sets import LETTER
from combinators._nodes.values import Constant, Map
from combinators._nodes.words import keyword_regex
from combinators._parsers.parser import Parser, check_bounds, parser_of

T = TypeVar("T")


def literal(value: T, *, ignore_case: bool = False) -> Parser[T]:
    """Exactly this text or these bytes, or one token equal to `value`. Gives what it matched."""
    if isinstance(value, Parser):
        raise TypeError("literal takes text, bytes or a token; this is a parser already")
    if not ignore_case:
        return parser_of(leaves.Literal(value))
    if not isinstance(value, str | bytes):
        raise TypeError(f"ignore_case needs a str or bytes, not {type(value).__name__}")
    return parser_of(leaves.AnyCase(value))


def keyword(word: AnyStr, *, ignore_case: bool = False, word_characters: str | None = None) -> Parser[AnyStr]:
    """A literal that is not part of a longer word.

    Words are made of letters, digits, underscores, combining marks and whatever else may continue a Unicode
    identifier; or of `word_characters`, written as for `char`.
    """
    if not isinstance(word, str | bytes) or not word:
        raise TypeError(f"a keyword is a str or bytes that is not empty, not {word!r}")
    inside = None if word_characters is None else character_class(word_characters)
    return parser_of(leaves.Keyword(keyword_regex(word, ignore_case, inside), word))


def char(characters: str) -> Parser[str]:
    """One character of a set such as "a-z_". A leading ^ negates; a - at either end stands for itself."""
    pattern = re.compile(character_class(characters))
    shown = (
        Atom("pattern", f"[{repr(characters)[1:-1]}]")
        if characters[1:]
        else Atom("literal", repr(characters))
    )
    return parser_of(leaves.Pattern(pattern, shown.text, shown))


def character_class(characters: str) -> str:
    """The regex for a set that is written as for `char`."""
    if not isinstance(characters, str):
        raise TypeError(
            f"char reads text, so it takes a str, not {characters!r}; for a byte, write regex(rb'[..]')"
        )
    if not characters:
        raise ValueError("char('') could match nothing; for any character, write any_char")
    negated = characters.startswith("^") and len(characters) > 1
    members = []
    for low, high in re.findall(r"(?s)(.)(?:-(.))?", characters[negated:]):
        if high and high < low:
            raise ValueError(
                f"the range {low + '-' + high!r} runs backwards; to mean '-' itself, put it last"
            )
        members.append(f"{re.escape(low)}-{re.escape(high)}" if high else re.escape(low))
    return f"[{'^' * negated}{''.join(members)}]"


def regex(pattern: AnyStr | re.Pattern[AnyStr], flags: int = 0) -> Parser[AnyStr]:
    """A regular expression. Gives all the text that it matched, and never gives any of it back."""
    try:
        compiled = re.compile(pattern, flags)
    except re.error as fault:
        raise ValueError(
            f"bad regex {pattern!r}: {fault}; escape it with \\, or for plain text write literal(...)"
        ) from None
    source = compiled.pattern
    shown = source if isinstance(source, str) else repr(source)[2:-1].replace("\\\\", "\\")
    if compiled.flags & re.VERBOSE:
        shown = " ".join(shown.split())
    return parser_of(leaves.Pattern(compiled, f"text matching /{shown}/", Atom("pattern", f"/{shown}/")))


def satisfy(predicate: Callable[[Any], object], expected: str) -> Parser[Any]:
    """One character, byte or token for which the predicate holds. `expected` names it in errors."""
    if not callable(predicate):
        raise TypeError(f"satisfy takes a function first, not {type(predicate).__name__}")
    return parser_of(leaves.Satisfy(predicate, expected))


def take(count: int) -> Parser[bytes]:
    """The next `count` bytes."""
    check_bounds(count, None)
    return parser_of(leaves.Take(count))


def unpack(format: str) -> Parser[Any]:
    """Bytes in a `struct` format. Gives the one value of a format such as ">H", and otherwise a tuple."""
    try:
        size = struct.calcsize(format)
    except struct.error as fault:
        raise ValueError(f"bad struct format {format!r}: {fault}") from None
    return parser_of(Map(leaves.Take(size), _Unpacker(format)))


class _Unpacker:
    def __init__(self, format: str) -> None:
        self.format = format

    def __call__(self, data: bytes) -> Any:
        values = struct.unpack(self.format, data)
        return values[0] if len(values) == 1 else values


def succeed(value: T) -> Parser[T]:
    """Consumes nothing, and gives `value`."""
    return parser_of(Constant(leaves.EMPTY, value))


def fail(expected: str | None = None, *, reason: str | None = None) -> Parser[Any]:
    """Never matches. Errors say what was `expected`, or give the `reason`."""
    return parser_of(leaves.Fail(expected, reason))


def _one(source: str, description: str) -> Parser[str]:
    return parser_of(leaves.Pattern(compile_pattern(source), description))


any_char = _one(r"(?s:.)", "any character")
digit = _one("[0-9]", "digit")
letter = _one(LETTER.source, "letter")
whitespace = _one(r"\s", "whitespace")
any_token: Parser[Any] = parser_of(leaves.Satisfy(None, "any token", frozenset(["tokens"])))
end: Parser[None] = parser_of(leaves.END)
position: Parser[int] = parser_of(leaves.Position())
