"""Parses a document into a flat list of short pieces, so that it can be streamed.

A stream needs one repetition of items that each fit its window, so elements are not nested here: the open
tags are kept in the parse's state. The pieces are the items of `XMLGrammar.content`, with these differences:
- The first is a `Head`.
- An element that holds more than a little text has None as its content, and `END` marks its end.
- Long text and CDATA sections come in several pieces. Comments and processing instructions become None.
"""

from typing import Any, Final, NamedTuple, TypeAlias

from combinators import Parser, choice, get_slot, literal, position, regex, rule, seq, set_slot, succeed
from contexts import Slot
from grammars.languages.xml import _markup as markup
from grammars.languages.xml._constructs import NOT_CHAR
from grammars.languages.xml._grammar import NamespacedGrammar, XMLGrammar

LONGEST_TEXT = 1024
END: Final = True

# The name's offset, the name, the attributes, and the element's whole text if it is closed in the same piece.
Start: TypeAlias = tuple[int, str, list[markup.Attribute], str | None]

# Where the next piece stands: "prolog", "content" or "epilog", or inside a "CDATA", a "PI" or a "comment".
_PLACE = Slot("place", "prolog")


class Head(NamedTuple):
    """The first piece: all that comes before the root element, and the root's start tag."""

    prolog: markup.Prolog
    root: Start


class PieceGrammar(XMLGrammar):
    @rule
    def pieces(self) -> Parser[list[Any]]:
        piece = choice(
            _in("content") >> self.piece,
            _in("prolog") >> self.head,
            _in("CDATA") >> _rest_of_section(_text_before(r"\]", r"\]>"), "]]>"),
            _in("PI") >> _rest_of_section(_text_before(r"\?", ">").result(None), "?>"),
            _in("comment") >> _rest_of_section(_text_before(r"\-", "-").result(None), self._comment_end),
        )
        return piece.plus() << _in("epilog") << self._epilog

    @rule
    def head(self) -> Parser[Head]:
        return seq(self.prolog, self.start_tag).starmap(Head) << _enter("content") << self._leave_root

    @rule
    def piece(self) -> Parser[Any]:
        text = _text_before(r"\]", r"\]>", also="<&")
        content = choice(text, self.start_tag, self.Reference, self.section, self._stray_section_end)
        return content.label("content") | self.ETag.result(END) << self._leave_root

    @rule
    def _leave_root(self) -> Parser[object]:
        """Consumes nothing. If no tag is open any more, the root has ended and the epilog begins."""
        return self.tags.close().and_().label(None) | _enter("epilog")

    @rule
    def start_tag(self) -> Parser[Start]:
        """Also takes a short text and the end tag if they come next, which makes most elements one piece."""
        short = regex(rf"[^<&\]{NOT_CHAR}]{{0,{LONGEST_TEXT}}}+") << self.ETag
        return seq(
            "<" >> position,
            self.tags.open(self.QName),
            (self.S >> self.Attribute).star() << self.maybe_S,
            ">" >> short.optional() | "/>" >> self.tags.close().result(""),
        )

    @rule
    def section(self) -> Parser[None]:
        """The opener of a CDATA section, a processing instruction or a comment. The rest comes later."""
        opening = choice(
            literal("<![CDATA[").result("CDATA"),
            "<?" >> self.PITarget >> (self.S | literal("?>").and_()).result("PI"),
            literal("<!--").result("comment"),
        )
        return set_slot(_PLACE, opening).result(None)


class NamespacedPieceGrammar(PieceGrammar, NamespacedGrammar):
    pass


def _in(place: str) -> Parser[str]:
    """Succeeds, consuming nothing, if the parse is in that place."""
    return get_slot(_PLACE).where(place.__eq__).label(None)


def _enter(place: str) -> Parser[str]:
    return set_slot(_PLACE, succeed(place))


def _rest_of_section(text: Parser[str | None], close: Parser[str] | str) -> Parser[str | None]:
    return text.label(None) | close >> _enter("content").result(None)


def _text_before(first: str, rest: str, also: str = "") -> Parser[str]:
    """From 1 to `LONGEST_TEXT` characters, stopping before a delimiter or a character in `also`.

    The delimiter is given as regexes for its `first` character and for its `rest`.
    """
    other = f"[^{first}{also}{NOT_CHAR}]"
    return regex(f"(?:{other}|{first}(?!{rest})){other}{{0,{LONGEST_TEXT - 1}}}+").label("text")


grammar = PieceGrammar()
namespaced_grammar = NamespacedPieceGrammar()
