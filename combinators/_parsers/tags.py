"""Names that must be closed in the reverse order of their opening."""

from typing import Any, TypeVar, overload

from combinators._nodes.leaves import EMPTY
from combinators._nodes.state import CloseAnyTag, CloseTag, OpenTag, OpenTags
from combinators._parsers.parser import Operand, Parser, node_of, parser_of, wrapped
from contexts import Stack

T = TypeVar("T")


class Tags:
    """Parsers over one stack of open tags. Errors say which tag is open, and where it was opened."""

    def __init__(self, *, ignore_case: bool = False) -> None:
        self._open = OpenTags("tags", Stack())
        self._ignore_case = ignore_case

    def open(self, name: Operand[T]) -> Parser[T]:
        """Matches a name, opens a tag of that name, and gives it."""
        return parser_of(OpenTag(node_of(name), self._open))

    @overload
    def close(self, name: Operand[T]) -> Parser[T]: ...
    @overload
    def close(self) -> Parser[Any]: ...
    def close(self, name: Operand[Any] | None = None) -> Parser[Any]:
        """Matches a name, which must be that of the innermost open tag, closes the tag, and gives it.

        With no name it consumes nothing and closes whichever tag is innermost, as the end of `<br/>` does.
        """
        if name is None:
            return parser_of(CloseAnyTag(EMPTY, self._open))
        return wrapped(name, CloseTag, self._open, self._ignore_case)
