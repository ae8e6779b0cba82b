"""Indentation."""

import operator
import re
from typing import Any, TypeVar

from combinators._nodes import layout
from combinators._nodes.gaps import Gap
from combinators._nodes.leaves import NEVER
from combinators._nodes.lexicon import Suspended
from combinators._parsers.leaves import regex, succeed
from combinators._parsers.parser import Operand, Parser, node_of, parser_of
from combinators._parsers.state import push, top
from combinators._parsers.structure import choice
from contexts import Slot, Stack

T = TypeVar("T")


def comment_of(comment: Operand[Any] | None) -> Parser[Any] | None:
    """A str or bytes is the opener of a comment that ends with its line."""
    if isinstance(comment, str):
        return regex(re.escape(comment) + r"[^\r\n]*")
    if isinstance(comment, bytes):
        return regex(re.escape(comment) + rb"[^\r\n]*")
    if isinstance(comment, list | tuple | set):
        raise TypeError('comment is one parser; for several kinds write comment("#") | comment("/*", "*/")')
    return None if comment is None else Parser(comment)


class Layout:
    """Parsers over one stack of indentation levels.

    `comment` matches one comment; a str is the opener of one that ends with its line. `continuation` is
    the text, such as a backslash, that joins its line to the next.
    """

    indent: Parser[None]
    """Skips to the next token, which must begin a line deeper than the innermost level, and opens a level."""
    anchor: Parser[None]
    """Like `indent`, but a token in mid-line also opens a level, at its own column."""
    align: Parser[None]
    """Skips to the next token, which must begin a line at the innermost level."""
    dedent: Parser[None]
    """Consumes nothing, and closes the innermost level."""
    space: Parser[None]
    """Skips blanks, comments and continuations; line ends too, but only where layout is suspended."""
    folded_space: Parser[None]
    """Like `space`, and also passes on to a line that is deeper than the innermost level."""
    verbatim_block: Parser[str]
    """From a line's end, all the deeper and blank lines that follow, as text without their common margin."""

    def __init__(self, *, comment: Operand[Any] | None = None, continuation: str | None = None) -> None:
        if not isinstance(continuation, str | None) or continuation == "":
            raise TypeError("continuation is the text before a line end that joins two lines, such as '\\\\'")
        self._comment, self._continuation = comment_of(comment), continuation
        self._levels: Slot[Stack[layout.Level]] = Slot("indentation", Stack([layout.OUTERMOST]))
        parts = NEVER if self._comment is None else node_of(self._comment), self._levels, continuation
        self.indent = parser_of(layout.Indent(*parts))
        self.anchor = parser_of(layout.Anchor(*parts))
        self.align = parser_of(layout.Align(*parts))
        self.dedent = parser_of(layout.Dedent(*parts))
        self.space = parser_of(Gap(node_of(self._space(self._comment))))
        self.folded_space = self.space >> parser_of(layout.Fold(*parts))
        self.verbatim_block = parser_of(layout.VerbatimBlock(self._levels))
        self._rest = parser_of(layout.LastGap(*parts))

    def block(self, item: Operand[T]) -> Parser[list[T]]:
        """One item or more, each beginning a line at one new, deeper level."""
        return self.indent >> self._items(item) << self.dedent

    def anchored_block(self, item: Operand[T]) -> Parser[list[T]]:
        """A block whose first item may stand in mid-line, as after Haskell's `where` or YAML's dash."""
        return self.anchor >> self._items(item) << self.dedent

    def lines(self, item: Operand[T]) -> Parser[list[T]]:
        """Any number of items, each beginning a line at the current level, and blanks that end the input."""
        return (self.align >> self._items(item)).optional([]) << self._rest

    def suspended(self, body: Operand[T]) -> Parser[T]:
        """The body, with `space` passing over line ends, as between brackets."""
        suspending = push(self._levels, succeed(layout.SUSPENDED)) >> body
        return parser_of(Suspended(node_of(suspending), self._levels))

    def _space(self, comment: Parser[Any] | None, blank: str | None = None) -> Parser[None]:
        """`blank` is a regex for one character."""
        gaps = [regex(f"{blank}+" if blank else r"[ \t\f]+"), *([] if comment is None else [comment])]
        if self._continuation:
            gaps.append(regex(rf"{re.escape(self._continuation)}(?>\r\n?|\n)(?!\Z)"))
        suspended = top(self._levels).where(operator.not_, "layout is suspended")
        return choice(*gaps, suspended >> regex(r"\r\n?|\n")).star().result(None).label(None)

    def _items(self, item: Operand[T]) -> Parser[list[T]]:
        return Parser(item).separated_by(self.align, minimum=1)
