"""Parsers that read the input directly."""

import re
import struct
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, AnyStr, Literal, TypeAlias, TypeVar, overload

from combinators._nodes import leaves
from combinators._nodes.set_code import compile_pattern, readable, shortened
from combinators._nodes.shapes import Atom
from combinators._nodes.unicode_sets import LETTER
from combinators._nodes.values import Constant, Map
from combinators._nodes.words import keyword_regex
from combinators._parsers.habits import advice_for, as_regex, regex_habit
from combinators._parsers.parser import Parser, check_bounds, parser_of

T = TypeVar("T")
_Group: TypeAlias = int | str


def literal(value: T, *, ignore_case: bool = False) -> Parser[T]:
    """Exactly this text or these bytes, or one token equal to `value`. Gives what it matched."""
    if isinstance(value, Parser):
        raise TypeError("literal takes text, bytes or a token; this is a parser already")
    if not ignore_case:
        return parser_of(leaves.Literal(value))
    if not isinstance(value, str | bytes):
        raise TypeError(f"ignore_case needs a str or bytes, not {type(value).__name__}")
    return parser_of(leaves.AnyCase(value))


def keyword(
    word: AnyStr, *, ignore_case: bool = False, word_characters: str | None = None, after_word: bool = False
) -> Parser[AnyStr]:
    """A literal that is not part of a longer word.

    Words are made of letters, digits, underscores, combining marks and whatever else may continue a Unicode
    identifier; or of `word_characters`, written as for `char`. With `after_word`, only its end is checked,
    so it can follow a number directly.
    """
    if not isinstance(word, str | bytes) or not word:
        raise TypeError(f"a keyword is a str or bytes that is not empty, not {word!r}")
    inside = None if word_characters is None else character_class(word_characters)
    if word_characters and (slip := regex_habit(word_characters)):
        warnings.warn(f"word_characters is a set such as 'a-z_', not a regex, so {slip}", stacklevel=2)
    return parser_of(leaves.Keyword(keyword_regex(word, ignore_case, inside, after_word), word))


def char(characters: str) -> Parser[str]:
    """One character of a set such as "a-z_". A leading ^ negates; a - at either end stands for itself.

    The set is not a regex: a backslash and brackets stand for themselves. One that looks like a regex warns.
    """
    pattern = re.compile(character_class(characters))
    if slip := regex_habit(characters):
        warnings.warn(f"char takes a set, not a regex, so {slip}; write {as_regex(characters)}", stacklevel=2)
    shown = (
        Atom("pattern", f"[{repr(characters)[1:-1]}]")
        if characters[1:]
        else Atom("literal", repr(characters))
    )
    return parser_of(leaves.CharacterClass(pattern, shown, characters))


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


# A group that took no part in the match is None. As in `re`'s own types, Any spares the caller a test for it.
@overload
def regex(
    pattern: AnyStr | re.Pattern[AnyStr], flags: int = ..., *, group: Literal[0] = ...
) -> Parser[AnyStr]: ...
@overload
def regex(
    pattern: AnyStr | re.Pattern[AnyStr], flags: int = ..., *, group: _Group
) -> Parser[AnyStr | Any]: ...
@overload
def regex(
    pattern: AnyStr | re.Pattern[AnyStr], flags: int = ..., *, group: tuple[_Group, _Group]
) -> Parser[tuple[AnyStr | Any, AnyStr | Any]]: ...
@overload
def regex(
    pattern: AnyStr | re.Pattern[AnyStr], flags: int = ..., *, group: tuple[_Group, _Group, _Group]
) -> Parser[tuple[AnyStr | Any, AnyStr | Any, AnyStr | Any]]: ...
@overload
def regex(
    pattern: AnyStr | re.Pattern[AnyStr], flags: int = ..., *, group: tuple[_Group, ...]
) -> Parser[tuple[Any, ...]]: ...
def regex(
    pattern: AnyStr | re.Pattern[AnyStr], flags: int = 0, *, group: _Group | tuple[_Group, ...] = 0
) -> Parser[Any]:
    r"""A regular expression. Gives all the text that it matched, and never gives any of it back.

    With `group`, a number or a name, it gives that group; with a tuple of those, a tuple. A group that took
    no part in the match is None.

    >>> regex(r"(\d+)(?P<unit>px)?", group=(1, "unit")).parse("12")
    ('12', None)
    """
    try:
        compiled = re.compile(pattern, flags)
    except re.error as fault:
        raise ValueError(f"bad regex {pattern!r}: {fault}; {advice_for(fault)}") from None
    source = compiled.pattern
    shown = (
        readable(shortened(source)) if isinstance(source, str) else repr(source)[2:-1].replace("\\\\", "\\")
    )
    if compiled.flags & re.VERBOSE:
        shown = " ".join(shown.split())
    description, atom = f"text matching /{shown}/", Atom("pattern", f"/{shown}/")
    if group == ():
        raise ValueError("group=() names no group; for the whole match, leave it out")
    number_of = partial(_group_number, compiled)
    numbers = tuple(map(number_of, group)) if isinstance(group, tuple) else number_of(group)
    if numbers == 0:
        return parser_of(leaves.Pattern(compiled, description, atom))
    return parser_of(leaves.Groups(compiled, description, atom, numbers))


def _group_number(compiled: re.Pattern[Any], group: object) -> int:
    if not isinstance(group, int | str) or isinstance(group, bool):
        raise TypeError(f"group is a number, a name, or a tuple of those, not {group!r}")
    number = compiled.groupindex.get(group, -1) if isinstance(group, str) else int(group)
    if not 0 <= number <= compiled.groups:
        known = ", ".join(map(repr, [*range(compiled.groups + 1), *compiled.groupindex]))
        raise ValueError(f"the regex {compiled.pattern!r} has no group {group!r}; it has {known}")
    return number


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
