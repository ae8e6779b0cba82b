"""From a scalar's text to its value: the core schema of section 10.3, with binary data and timestamps."""

import binascii
import math
import re
from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta, timezone
from typing import Any

from grammars.languages.yaml._nodes import Scalar

STANDARD = "tag:yaml.org,2002:"  # What `!!` stands for.

_NULLS = dict.fromkeys(["", "~", "null", "Null", "NULL"])
_BOOLEANS = dict.fromkeys(["true", "True", "TRUE"], True) | dict.fromkeys(["false", "False", "FALSE"], False)
_SPECIAL_FLOATS = {
    **dict.fromkeys([".inf", ".Inf", ".INF", "+.inf", "+.Inf", "+.INF"], math.inf),
    **dict.fromkeys(["-.inf", "-.Inf", "-.INF"], -math.inf),
    # Always the same object, since that is the only way for a dict to notice a repeated NaN.
    **dict.fromkeys([".nan", ".NaN", ".NAN"], math.nan),
}
_WORDS: dict[str, Any] = {**_NULLS, **_BOOLEANS, **_SPECIAL_FLOATS}

_INTEGER = re.compile(r"[-+]?[0-9]++|0o[0-7]++|0x[0-9a-fA-F]++")
_FLOAT = re.compile(r"[-+]?(?:\.[0-9]++|[0-9]++(?:\.[0-9]*+)?)(?:[eE][-+]?[0-9]++)?")
_NUMBER_STARTS = frozenset("+-.0123456789")
_BASES = {"0o": 8, "0x": 16}

_TIMESTAMP = re.compile(
    r"""
    (?P<year>\d{4}) - (?P<month>\d\d?) - (?P<day>\d\d?)
    (?: (?:[Tt]|[ \t]++) (?P<hour>\d\d?) : (?P<minute>\d\d) : (?P<second>\d\d) (?:\.(?P<fraction>\d*+))?
        (?: [ \t]*+ (?P<zone> Z | (?P<sign>[-+]) (?P<hours>\d\d?) (?::(?P<minutes>[0-5]\d))? ) )?
    )?
    """,
    re.VERBOSE | re.ASCII,
)


def untagged(node: Scalar) -> Any:
    """The value of a scalar that has no tag."""
    text = node.value
    if node.style != "plain":
        return text
    if text in _WORDS:
        return _WORDS[text]
    if text[0] in _NUMBER_STARTS:
        if _INTEGER.fullmatch(text):
            return _converted_integer(node)
        if _FLOAT.fullmatch(text):
            return float(text)
    return text


def _null(node: Scalar) -> None:
    if node.value not in _NULLS:
        raise node.span.error("!!null needs null, ~ or nothing")


def _boolean(node: Scalar) -> bool:
    if node.value not in _BOOLEANS:
        raise node.span.error("!!bool needs true or false")
    return _BOOLEANS[node.value]


def _integer(node: Scalar) -> int:
    if not _INTEGER.fullmatch(node.value):
        raise node.span.error("!!int needs an integer, such as -12, 0o14 or 0xC")
    return _converted_integer(node)


def _converted_integer(node: Scalar) -> int:
    try:
        return int(node.value, _BASES.get(node.value[:2], 10))
    except ValueError:
        raise node.span.error(
            "this integer has more digits than Python converts; see sys.set_int_max_str_digits"
        ) from None


def _float(node: Scalar) -> float:
    if node.value in _SPECIAL_FLOATS:
        return _SPECIAL_FLOATS[node.value]
    if not _FLOAT.fullmatch(node.value):
        raise node.span.error("!!float needs a number, such as 1.5, 2e-3, .inf or .nan")
    return float(node.value)


def _binary(node: Scalar) -> bytes:
    try:
        return binascii.a2b_base64(re.sub(r"[ \t\r\n]+", "", node.value), strict_mode=True)
    except ValueError:
        raise node.span.error("!!binary needs base64, in whole groups of four characters") from None


def _timestamp(node: Scalar) -> date:
    found = _TIMESTAMP.fullmatch(node.value)
    if not found:
        raise node.span.error("!!timestamp needs a date, such as 2001-12-14 or 2001-12-14T21:59:43Z")
    year, month, day = map(int, found.group("year", "month", "day"))
    try:
        if not found["hour"]:
            return date(year, month, day)
        hour, minute, second = map(int, found.group("hour", "minute", "second"))
        microsecond = int((found["fraction"] or "")[:6].ljust(6, "0"))
        return datetime(year, month, day, hour, minute, second, microsecond, _zone(found))
    except ValueError as fault:
        raise node.span.error(f"there is no such date or time: {fault}") from None


def _zone(found: re.Match[str]) -> timezone | None:
    if not found["sign"]:
        return UTC if found["zone"] else None
    offset = timedelta(hours=int(found["hours"]), minutes=int(found["minutes"] or 0))
    if offset.days:
        raise ValueError("a zone is less than 24 hours from UTC")
    return timezone(-offset if found["sign"] == "-" else offset)


SCALAR_TAGS: dict[str, Callable[[Scalar], Any]] = {
    STANDARD + "str": lambda node: node.value,
    STANDARD + "null": _null,
    STANDARD + "bool": _boolean,
    STANDARD + "int": _integer,
    STANDARD + "float": _float,
    STANDARD + "binary": _binary,
    STANDARD + "timestamp": _timestamp,
}
