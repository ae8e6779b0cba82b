"""The results of a kind parse: its value, tree, reductions and events."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar

from grammars.cfg import Production

P = TypeVar("P")  # The KindParser, which is built on this module.


class Tree(NamedTuple):
    """A node of a parse tree, from `Record.tree`: a `production` and its `children`.

    >>> from grammars.cfg import CFG
    >>> from grammars.kind import KindParser
    >>> tree = KindParser(CFG.from_text('S -> S "a" | "b"')).recorded().parse("ba").tree
    >>> tree.production, tree.children
    (S -> S "a", (S('b'), 'a'))
    """

    production: Production
    """The production that was used here."""
    children: tuple[Any, ...]
    """One child for each symbol: a `Tree` for a nonterminal, or the value of a terminal."""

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
    """The results of one parse, from `KindParser.recorded` or `Stream.close`.

    It has the `value`, the `events`, the `tree`, the `reductions`, and a `parser` with any permanent changes.

    >>> from grammars.cfg import CFG
    >>> from grammars.kind import KindParser
    >>> record = KindParser(CFG.from_text('S -> "a" @seen "b"')).recorded().parse("ab")
    >>> record.value, record.events
    (('a', 'b'), ('seen',))
    """

    value: Any
    """The value of the start symbol."""
    events: tuple[Any, ...]
    """The output symbols that the parser passed and the values that effects emitted, in order."""
    parser: P
    """A `KindParser` whose grammar has the changes that were made with `change(permanent=True)`."""

    def __init__(
        self, value: Any, log: Sequence[Production | tuple[Any]] | None, events: Sequence[Any], parser: P
    ) -> None:
        self.value = value
        self.events = tuple(events)
        self.parser = parser
        self._log = log

    def _entries(self) -> Sequence[Production | tuple[Any]]:
        if self._log is None:
            raise ValueError("a stream with record=False keeps no tree and no reductions; use record=True")
        return self._log

    @cached_property
    def reductions(self) -> tuple[Production, ...]:
        """The productions in the order in which they ended, which is a rightmost derivation in reverse.

        Raises `ValueError` for a stream with `record=False`.

        >>> from grammars.cfg import CFG
        >>> from grammars.kind import KindParser
        >>> KindParser(CFG.from_text('S -> S "a" | "b"')).recorded().parse("ba").reductions
        (S -> "b", S -> S "a")
        """
        return tuple(entry for entry in self._entries() if isinstance(entry, Production))

    @cached_property
    def tree(self) -> Tree:
        """The parse tree. Left-recursive productions nest to the left, as they were written.

        Raises `ValueError` for a stream with `record=False`.

        >>> from grammars.cfg import CFG
        >>> from grammars.kind import KindParser
        >>> KindParser(CFG.from_text('S -> S "a" | "b"')).recorded().parse("baa").tree
        S(S(S('b') 'a') 'a')
        """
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
