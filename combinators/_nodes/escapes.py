"""The escapes of a string: Python's, and an escaped delimiter."""

import re
import sys
import unicodedata
from typing import Any

from contexts import ParseError

_SIMPLE = dict(zip("abfnrtv'\"", "\a\b\f\n\r\t\v'\"", strict=True)) | dict.fromkeys(["\n", "\r", "\r\n"], "")
_HEX_DIGITS = {"x": 2, "u": 4, "U": 8}
_HEX = "[0-9a-fA-F]"


class Escapes:
    """Decodes the text between two delimiters. Bytes are spelt in Latin-1, and have no Unicode escapes."""

    def __init__(self, escape: str, opener: str, closer: str, is_text: bool) -> None:
        self.escape, self.is_text, self.is_doubling = escape, is_text, escape == closer
        self.meanings = {each: each for each in opener + closer} | _SIMPLE | {escape: escape}
        mark, short = re.escape(escape), "(?:u|U0000)"
        pair = f"{short}(?P<high>[dD][89abAB]{_HEX}{{2}}){mark}{short}(?P<low>[dD][c-fC-F]{_HEX}{{2}})"
        wide = rf"{pair}|N\{{(?P<name>[^}}\r\n]+)\}}|" if is_text else ""
        digits = "|".join(
            f"{letter}{_HEX}{{{count}}}" for letter, count in _HEX_DIGITS.items() if is_text or letter == "x"
        )
        self.regex = re.compile(
            rf"{mark}(?:{wide}(?P<hex>{digits})|(?P<octal>[0-7]{{1,3}})|(?P<other>\r\n|(?s:.)))"
        )

    def decode(self, body: Any, start: int) -> Any:
        """`start` is the body's offset in the input, so that an error can point at its escape."""
        text = body if self.is_text else body.decode("latin-1")
        if self.is_doubling:
            text = text.replace(self.escape * 2, self.escape)
        else:
            text = self.regex.sub(lambda found: self._meaning(found, start), text)
        return text if self.is_text else text.encode("latin-1")

    def _meaning(self, found: re.Match[str], start: int) -> str:
        kind = found.lastgroup or ""
        written = found[kind]
        if kind == "other":
            if (meaning := self.meanings.get(written)) is not None:
                return meaning
            reason = self._why_not(written)
        elif kind == "low":
            return chr(0x10000 + (int(found["high"], 16) - 0xD800 << 10) + int(written, 16) - 0xDC00)
        elif kind == "name":
            if character := _named(written):
                return character
            reason = f"no character is named {written!r}"
        else:
            code = int(written, 8) if kind == "octal" else int(written[1:], 16)
            if code <= (sys.maxunicode if self.is_text else 0xFF):
                return chr(code)
            reason = f"the escape {found[0]} is too large for a {'character' if self.is_text else 'byte'}"
        raise ParseError(reason, offset=start + found.start())

    def _why_not(self, letter: str) -> str:
        escape = self.escape
        if letter in "uUN" and not self.is_text:
            return f"bytes have no escape {escape}{letter}; write each byte with {escape}x"
        if letter in _HEX_DIGITS:
            return f"the escape {escape}{letter} needs {_HEX_DIGITS[letter]} hexadecimal digits"
        if letter == "N":
            return f"the escape {escape}N needs the name of a character, in braces"
        return f"unknown escape {escape}{letter}; for {escape} itself, write {escape}{escape}"


def _named(name: str) -> str | None:
    try:
        found = unicodedata.lookup(name) if name.isascii() else ""
    except KeyError:
        return None
    return found if len(found) == 1 else None  # `lookup` also knows sequences, and Python's escape does not.
