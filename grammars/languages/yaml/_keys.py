"""Makes mapping keys hashable, and reports two keys that a dict would treat as equal."""

from collections.abc import Container
from typing import Any

from contexts import ParseError
from grammars.languages.yaml._nodes import Node
from grammars.languages.yaml._tagged import Tagged

# Python hashes and compares by recursion, and hashing a tuple does not even check the stack.
_MAX_KEY_DEPTH = 100


class Copier:
    """Makes hashable copies of keys, and counts what keys and merges copy towards `max_expansion`."""

    def __init__(self, max_expansion: int, unfinished: Container[int]) -> None:
        self._limit, self._copied = max_expansion, 0
        self._unfinished = unfinished
        # Maps a collection's id and depth to the collection (kept so that its id is not reused), its
        # hashable form, and the number of values in that.
        self._made: dict[tuple[int, int], tuple[Any, Any, int]] = {}

    def forget(self, max_expansion: int) -> None:
        """Clears the cache and sets a new limit. The count is not reset."""
        self._limit = max_expansion
        self._made.clear()

    def count(self, values: int, place: Node) -> None:
        self._copied += values
        if self._copied > self._limit:
            raise place.span.error(
                f"merges and keys expand to more than {self._limit:,} values; "
                "max_expansion= raises this limit"
            )

    def hashable(self, value: Any, place: Node, depth: int = 0) -> Any:
        """A tuple for a list, a frozenset for a set, and a frozenset of its pairs for a dict."""
        kind = type(value)
        if kind is str:
            return value
        if kind not in (list, tuple, dict, set, frozenset, Tagged):
            return self._checked(value, place)
        if id(value) in self._unfinished:
            raise place.span.error("a key cannot refer to a collection that it is inside")
        if depth == _MAX_KEY_DEPTH:
            raise place.span.error(f"this key holds itself, or is nested more than {depth} levels deep")
        if kind is Tagged:
            return Tagged(value.tag, self.hashable(value.value, place, depth + 1))
        if made := self._made.get((id(value), depth)):
            self.count(made[2], place)  # The form is shared, but hashing it still visits every value.
            return made[1]
        before = self._copied
        self.count(len(value), place)
        parts = [self.hashable(part, place, depth + 1) for part in (value.items() if kind is dict else value)]
        form = tuple(parts) if kind is list or kind is tuple else frozenset(parts)
        self._made[id(value), depth] = value, form, self._copied - before
        return form

    def _checked(self, value: Any, place: Node) -> Any:
        if type(value) is int:  # Python does not cache an int's hash, so a huge one is costly at each use.
            self.count(value.bit_length() // 64, place)
        try:
            hash(value)
        except TypeError:
            kind = type(value).__name__
            raise place.span.error(f"a key must be hashable, but a tag's function returned {kind}") from None
        return value


def are_same(key: Any, other: Any) -> bool:
    """Whether two keys that are equal in Python are equal in YAML, where 1, 1.0 and true all differ."""
    return bool(_with_types(key) == _with_types(other))


def _with_types(key: Any) -> Any:
    kind = type(key)
    if kind is tuple or kind is frozenset:
        return kind(map(_with_types, key))
    return (key.tag, _with_types(key.value)) if kind is Tagged else (kind, key)


def clash(key: Any, node: Node, earlier_keys: list[Any], earlier_nodes: list[Node]) -> ParseError:
    """The error for a key that equals one of the earlier keys."""
    index = earlier_keys.index(key)
    first = where(earlier_nodes[index])
    if not are_same(key, earlier_keys[index]):
        return node.span.error(
            f"this key differs from the one at {first}, but Python takes them as equal; quote one of them"
        )
    name = f"the key {key!r}" if type(key) is str and len(key) <= 40 else "this key"
    return node.span.error(f"{name} is repeated; it first appears at {first}")


def where(node: Node) -> str:
    return f"{node.span.line}:{node.span.column}"
