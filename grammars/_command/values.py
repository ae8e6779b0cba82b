"""Any value as strict JSON that is safe to show on a terminal."""

import ast
import dataclasses
import json
import math
import re
from collections.abc import Collection, Iterable, Mapping, Set
from enum import Enum
from typing import Any
from xml.etree.ElementTree import Element

from combinators import Span, Token
from contexts import Stack

_AS_THEY_ARE = frozenset([str, bool, type(None)])
_MOST_BITS = 14_000  # Python will not write an integer of more than 4,300 digits in decimal.
# Controls that JSON allows but a terminal obeys, and surrogates, which UTF-8 cannot hold.
_UNSAFE = re.compile("[\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_YAML_ALIAS = ("grammars.languages.yaml._nodes", "Alias")  # By name, so as not to import the language.


def to_json(value: object, *, indent: int | None = None, only_ascii: bool = False) -> str:
    """Raises RecursionError if the value is nested too deeply, or holds itself."""
    text = json.dumps(_plain(value), indent=indent, ensure_ascii=only_ascii, check_circular=False)
    return _UNSAFE.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


def _plain(value: Any) -> Any:
    kind = type(value)
    if kind in _AS_THEY_ARE:
        return value
    if kind is list or kind is tuple:
        return list(map(_plain, value))
    if isinstance(value, Enum):
        return value.name
    if isinstance(value, int):
        return value if value.bit_length() < _MOST_BITS else hex(value)
    if isinstance(value, float):
        return value if math.isfinite(value) else json.dumps(value)
    if kind is dict or isinstance(value, Mapping):
        keys, values = list(map(_key, value)), list(map(_plain, value.values()))
        plain = dict(zip(keys, values, strict=True))
        # Keys such as 1 and "1" would become one.
        return plain if len(plain) == len(keys) else list(zip(map(_plain, value), values, strict=True))
    if isinstance(value, str):
        return value
    if isinstance(value, bytes | bytearray | memoryview):
        return bytes(value).decode("latin-1")
    if (fields := _fields(value)) is not None:
        return dict(zip(["_type", *fields], [kind.__name__, *map(_plain, fields.values())], strict=True))
    if isinstance(value, Set):
        return _sorted(list(map(_plain, value)))
    return list(map(_plain, value)) if isinstance(value, Collection | Stack) else str(value)


def _key(key: object) -> str:
    plain = key if type(key) is str else _plain(key)
    return plain if isinstance(plain, str) else json.dumps(plain, ensure_ascii=False)


def _sorted(members: list[Any]) -> list[Any]:
    try:
        return sorted(members)
    except TypeError:
        return sorted(members, key=json.dumps)


def _fields(value: Any) -> dict[str, Any] | None:
    """The parts of a value that is a record."""
    kind: Any = type(value)
    if isinstance(value, Element):
        tag = getattr(value.tag, "__name__", value.tag)  # A comment's tag is a function.
        return {"tag": tag, **_attributes(value, ["attrib", "text", "tail"]), "children": list(value)}
    if isinstance(value, Token):
        return _attributes(value, ["value", "start", "stop", "line", "column"])
    if isinstance(value, Span):
        return _attributes(value, ["start", "stop", "line", "column", "end_line", "end_column"])
    if isinstance(value, ast.AST | tuple) and hasattr(kind, "_fields"):
        return _attributes(value, [*kind._fields, *getattr(kind, "_attributes", ())])
    if (kind.__module__, kind.__name__) == _YAML_ALIAS:  # Its target is printed where it was written.
        return _attributes(value, ["name", "span"])
    if dataclasses.is_dataclass(kind):
        return _attributes(value, (field.name for field in dataclasses.fields(kind)))
    if (
        kind.__repr__ is object.__repr__
        and kind.__str__ is object.__str__
        and not isinstance(value, Collection)
    ):
        names = [*getattr(value, "__dict__", ()), *getattr(kind, "__slots__", ())]
        return _attributes(value, (name for name in names if not name.startswith("_")))
    return None


def _attributes(value: object, names: Iterable[str]) -> dict[str, Any]:
    return {name: getattr(value, name) for name in names if hasattr(value, name)}
