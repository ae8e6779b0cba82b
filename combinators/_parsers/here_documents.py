"""Text that begins on the line after its opener, and runs to a terminator that the opener names."""

from typing import Any, Literal, TypeVar, overload

from combinators._nodes.gaps import Gap
from combinators._nodes.here_documents import INDENTS, BodyText, Claim, ClaimedLines, HereDocument
from combinators._nodes.margins import MarginWidth
from combinators._nodes.values import Flatten
from combinators._parsers.docstrings import link_docstrings
from combinators._parsers.leaves import position
from combinators._parsers.parser import Operand, Parser, node_of, parser_of
from contexts import Slot

T = TypeVar("T")


class HereDocuments:
    r"""Parsers for here-documents, as in the shell's `<<END`.

    `open` matches the opener and looks ahead to return the document's text at once. `skip` consumes
    the document's lines when the parse reaches them. A document begins after the opener's line, or
    after the previous document of that line.

    If the opener's line can go on past a line end, as by a backslash or inside quotes, pass
    `rest_of_line`: a parser that matches from the opener to the last such line end.

    >>> from combinators import HereDocuments, Lexicon, regex
    >>> documents = HereDocuments()
    >>> argument = documents.open("<<" >> regex("[A-Z]+")) | regex("[a-z]+")
    >>> Lexicon(comment=documents.skip).apply(argument.star()).parse("cat <<A <<B x\n1\nA\n2\nB\ny")
    ['cat', '1\n', '2\n', 'x', 'y']
    """

    skip: Parser[None]
    r"""At the end of a line that opened here-documents, consumes them. Returns None.

    It stops before the line end of the last terminator, and fails anywhere else. Make it the first
    alternative of the comment of a `Layout` or a `Lexicon`, or write `skip.optional()` before each
    line end.

    >>> from combinators import HereDocuments, Parser
    >>> documents = HereDocuments()
    >>> (documents.open("<<" >> Parser("A")) << ";" << documents.skip << "\n").parse("<<A;\nhello\nA\n")
    'hello\n'
    """

    def __init__(self, *, rest_of_line: Operand[Any] | None = None) -> None:
        self._claim: Slot[Claim | None] = Slot("here-documents", None)
        self._margin: Slot[MarginWidth] = Slot("margin", 0)
        self._rest = None if rest_of_line is None else (Parser(rest_of_line) >> position).and_()
        self.skip = parser_of(Gap(ClaimedLines(self._claim)))
        link_docstrings({"skip": self.skip}, __name__, "HereDocuments.")

    @overload
    def open(
        self,
        opener: Operand[str],
        *,
        indented: Literal["keep", "tabs", "margin"] | None = None,
        body: None = None,
    ) -> Parser[str]: ...
    @overload
    def open(
        self,
        opener: Operand[str],
        *,
        indented: Literal["keep", "tabs", "margin"] | None = None,
        body: Operand[T],
    ) -> Parser[T]: ...
    def open(
        self,
        opener: Operand[str],
        *,
        indented: Literal["keep", "tabs", "margin"] | None = None,
        body: Operand[Any] | None = None,
    ) -> Parser[Any]:
        r"""Matches an opener, and returns the text of its here-document, with its line ends.

        Args:
            opener: A parser whose value is the terminator, which must stand alone on a later line.
            indented: Lets the terminator be indented. `"keep"` leaves the text as it is, `"tabs"` drops
                the tabs that begin each line, and `"margin"` drops the indentation that all lines
                share.
            body: A parser that must match the whole document. Its value is returned in place of the
                text.

        >>> from combinators import HereDocuments, regex
        >>> documents = HereDocuments()
        >>> squiggly = documents.open("<<~" >> regex("[A-Z]+"), indented="margin")
        >>> (squiggly << documents.skip).parse("<<~END\n    one\n      two\n  END")
        'one\n  two\n'
        """
        if not isinstance(indented, str | None) or indented not in INDENTS:
            raise ValueError(
                "indented is 'tabs' for the shell's <<-, 'keep' for Ruby's <<-, 'margin' for Ruby's <<~, "
                f"or None; not {indented!r}"
            )
        rest, inner = (None if each is None else node_of(each) for each in (self._rest, body))
        return parser_of(HereDocument(node_of(opener), rest, inner, self._claim, self._margin, indented))

    def text(self, parser: Operand[Any]) -> Parser[str]:
        r"""Inside a `body`, matches `parser` and returns its text without what `indented` drops.

        A body needs this because it reads the document's lines as they are written.

        >>> from combinators import HereDocuments, regex
        >>> documents = HereDocuments()
        >>> parts = (documents.text(regex("[^$]+")) | "$" >> regex("[a-z]+").map(str.upper)).star()
        >>> squiggly = documents.open("<<~" >> regex("[A-Z]+"), indented="margin", body=parts)
        >>> (squiggly << documents.skip).parse("<<~END\n  Dear $name,\n  hello\nEND")
        ['Dear ', 'NAME', ',\nhello\n']
        """
        return parser_of(BodyText(Flatten(node_of(parser)), self._margin))
