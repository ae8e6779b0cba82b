"""Everything that a parse gives besides its value."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar

from grammars.cfg import Production

P = TypeVar("P")  # The KindParser, which is built on this module.


class Tree(NamedTuple):
    """A node of a derivation tree. It has a child for each symbol: a tree, or a terminal's value."""

    production: Production
    children: tuple[Any, ...]

    def __repr__(self) -> str:
        parts = []
        pending: list[Tree | str] = [self]
        while pending:
            item = pending.pop()
            if isinstance(item, str):
                parts.append(item)
                continue
            parts.append(f"{item.production.head}(")
            pending.append(")")
            for index, child in reversed(list(enumerate(item.children))):
                pending += [child if isinstance(child, Tree) else repr(child), " " if index else ""]
        return "".join(parts)


class Record(Generic[P]):
    """The outputs of one parse."""

    def __init__(
        self, value: Any, log: Sequence[Production | tuple[Any]] | None, events: Sequence[Any], parser: P
    ) -> None:
        self.value = value
        """The value of the start symbol's action."""
        self.events = tuple(events)
        """The output symbols that were passed and the events that effects emitted, in order."""
        self.parser = parser
        """The parser with the permanent changes made."""
        self._log = log

    def _entries(self) -> Sequence[Production | tuple[Any]]:
        if self._log is None:
            raise ValueError("a stream with record=False keeps no tree and no reductions; use record=True")
        return self._log

    @cached_property
    def reductions(self) -> tuple[Production, ...]:
        """The productions in the order in which they ended: a rightmost derivation, backwards."""
        return tuple(entry for entry in self._entries() if isinstance(entry, Production))

    @cached_property
    def tree(self) -> Tree:
        """The derivation tree. Left-recursive productions nest to the left, as they were written."""
        built: list[Any] = []
        for entry in self._entries():
            if not isinstance(entry, Production):
                built += entry
            elif len(entry.symbols) == 1:
                built[-1] = Tree(entry, (built[-1],))
            else:
                cut = len(built) - len(entry.symbols)
                built[cut:] = [Tree(entry, tuple(built[cut:]))]
        root: Tree = built[0]
        return root

    def __repr__(self) -> str:
        if self._log is None:
            return f"<Record of {len(self.events)} events>"
        return f"<Record of {len(self.reductions)} reductions and {len(self.events)} events>"
