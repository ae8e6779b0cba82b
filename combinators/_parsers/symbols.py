"""Names that mean something only once they are declared."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import partial
from typing import Any, TypeVar

from combinators._nodes.state import Declare, Declared, Lookup
from combinators._parsers.parser import Operand, Parser, node_of, parser_of, wrapped
from combinators._parsers.state import scoped
from contexts import Slot, Table

T = TypeVar("T")


class Symbols:
    """Parsers over one table of names, each with a value.

    `known` holds the names declared from the start, or maps them to their values. `noun` is what errors
    call a name.
    """

    def __init__(self, known: Iterable[Hashable] | Mapping[Any, Any] = (), *, noun: str = "name") -> None:
        if isinstance(known, str | bytes):
            raise TypeError(f"known is a collection of names; write [{known!r}]")
        self._table: Slot[Table[Any, Any]] = Slot(
            noun, Table(known if isinstance(known, Mapping) else dict.fromkeys(known))
        )

    def declare(self, name: Operand[T], value: object = None) -> Parser[T]:
        """Matches a name, declares it with `value`, hiding any earlier declaration, and gives the name."""
        return self.declare_all(name, partial(_one_entry, value))

    def declare_all(
        self, parser: Operand[T], entries: Callable[[T], Iterable[tuple[Hashable, Any]]]
    ) -> Parser[T]:
        """Matches the parser, declares each (name, value) in `entries(its value)`, and gives its value."""
        return parser_of(Declare(node_of(parser), self._table, entries))

    def hide(self, name: Operand[T]) -> Parser[T]:
        """Matches a name, makes it undeclared for the rest of the scope, and gives it."""
        return self.hide_all(name, _one_name)

    def hide_all(self, parser: Operand[T], names: Callable[[T], Iterable[Hashable]]) -> Parser[T]:
        """Matches the parser, hides each name in `names(its value)`, and gives its value."""
        return self.declare_all(parser, partial(_hiding, names))

    def declared(self, name: Operand[T]) -> Parser[T]:
        """Matches a name that is declared, and gives it."""
        return wrapped(name, Declared, self._table, True)

    def undeclared(self, name: Operand[T]) -> Parser[T]:
        """Matches a name that is not declared, and gives it."""
        return wrapped(name, Declared, self._table, False)

    def lookup(self, name: Operand[Any]) -> Parser[Any]:
        """Matches a name that is declared, and gives its value."""
        return wrapped(name, Lookup, self._table, True)

    def scope(self, body: Operand[T]) -> Parser[T]:
        """Matches the body, then forgets what it declared and hid, so that hidden names show again."""
        return scoped(self._table, body)


def _one_entry(value: object, name: Any) -> list[tuple[Hashable, object]]:
    return [(name, value)]


def _one_name(name: Any) -> list[Hashable]:
    return [name]


def _hiding(names: Callable[[Any], Iterable[Hashable]], value: object) -> list[tuple[Hashable, object]]:
    return [(name, Declare.HIDDEN) for name in names(value)]
