"""What the tokens of a language look like, said once."""

import re
import warnings
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeVar

from combinators._nodes import leaves
from combinators._nodes.base import Node, Transform, walk
from combinators._nodes.leaves import NEVER
from combinators._nodes.lexicon import Applied, Lexeme, Numeral, Spelling, TokenRules, Undoable, Unreserved
from combinators._nodes.numbers import integer_of, number_of
from combinators._nodes.set_code import compile_pattern
from combinators._nodes.skips import Delimited
from combinators._nodes.structure import Choice
from combinators._nodes.unicode_sets import NAME_PART
from combinators._nodes.words import identifier_regex
from combinators._parsers.docstrings import link_docstrings
from combinators._parsers.habits import regex_habit
from combinators._parsers.layout import Layout, comment_of
from combinators._parsers.leaves import character_class, regex
from combinators._parsers.parser import Operand, Parser, node_of, parser_of

T = TypeVar("T")

_NAME = "a name"
_FRACTION = r"[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?"
# Names that other libraries' lexers have, and what to write here.
_INSTEAD = {
    "string string_literal quoted": "for a string, write quoted('\"', decode=True)",
    "identifier ident word": "for an identifier, write lexicon.name",
    "keyword symbol operator token": "write the text itself, as in 'if' >> name, and apply the lexicon",
    "float decimal": "write lexicon.number",
    "lexeme": "import lexeme from combinators",
    "parens brackets braces": "write between('(', body, ')')",
}


def _numeral(pattern: str, shown_as: str) -> Parser[str]:
    return parser_of(Numeral(re.compile(pattern), shown_as))


class Lexicon:
    r"""Describes a language's tokens: what is skipped between them, and which words are reserved.

    Use it with `apply`, or as the attribute `lexicon` of a `Grammar`. A set of characters is
    written as for `char`, or given as a parser of one character.

    Args:
        comment: A parser of one comment, or a str that opens a comment to the end of the line.
        reserved: The words that `name` rejects.
        ignore_case: Whether literals and reserved words match in any letter case.
        layout: A `Layout`. Line ends are then skipped only where it is suspended, and its comments
            are skipped too.
        fold: With a layout, whether a line that is deeper than the innermost level continues the
            line before, as in Haskell.
        blanks: The set of characters to skip. By default it is whitespace.
        word_characters: The set that words are made of. The default follows Unicode's rules for
            identifiers.
        name_start: The set that a name may start with. If only `word_characters` is given, it is
            any of those but a digit.

    >>> from combinators import Lexicon
    >>> sql = Lexicon(comment="--", reserved=["select", "from"], ignore_case=True)
    >>> query = sql.apply("select" >> sql.name.separated_by(",") << "from" & sql.name)
    >>> query.parse("SELECT a, b  -- two columns\nFROM t")
    (['a', 'b'], 't')
    """

    name: Parser[str]
    """Matches an identifier that is not a reserved word, and returns it as it is written.

    >>> from combinators import Lexicon
    >>> lexicon = Lexicon(reserved=["if"])
    >>> lexicon.name.parse("iffy"), lexicon.name.accepts("if")
    ('iffy', False)
    """
    integer: Parser[int] = _numeral("[0-9]+", "an integer").map(integer_of).label("an integer")
    """Matches decimal digits with no sign, and returns an int.

    Under a lexicon, a word may not follow this or the other numbers directly, except in a `lexeme`.

    >>> from combinators import Lexicon
    >>> Lexicon().integer.parse("42")
    42
    """
    number: Parser[int | float] = _numeral(_FRACTION, "a number").map(number_of).label("a number")
    """Matches a decimal number with no sign. Returns a float if it has a point or exponent, else an int.

    >>> from combinators import Lexicon
    >>> Lexicon().number.separated_by(",").parse("42,4.2,4e2")
    [42, 4.2, 400.0]
    """
    signed_integer: Parser[int] = (
        _numeral("[-+]?[0-9]+", "a signed integer").map(integer_of).label("an integer")
    )
    """Matches an `integer` with an optional `-` or `+` directly before it, and returns an int.

    >>> from combinators import Lexicon
    >>> Lexicon().signed_integer.parse("-42")
    -42
    """
    signed_number: Parser[int | float] = (
        _numeral(f"[-+]?{_FRACTION}", "a signed number").map(number_of).label("a number")
    )
    """Matches a `number` with an optional `-` or `+` directly before it. Returns an int or a float.

    >>> from combinators import Lexicon
    >>> Lexicon().signed_number.parse("-4.2")
    -4.2
    """

    def __init__(
        self,
        *,
        comment: Operand[Any] | None = None,
        reserved: Iterable[str] = (),
        ignore_case: bool = False,
        layout: Layout | None = None,
        fold: bool = False,
        blanks: str | Parser[str] | None = None,
        word_characters: str | Parser[str] | None = None,
        name_start: str | Parser[str] | None = None,
    ) -> None:
        if not isinstance(layout, Layout | None):
            raise TypeError(f"layout is a Layout, not {type(layout).__name__}; write layout=Layout()")
        if fold and layout is None:
            raise TypeError("fold=True needs a layout; without one, a lexicon skips every line end")
        for slip in _slips(comment, blanks=blanks, word_characters=word_characters, name_start=name_start):
            warnings.warn(slip, stacklevel=2)
        spelling = _spelling(word_characters, name_start, bool(ignore_case))
        words = _reserved_words(reserved, spelling)
        name: Node = leaves.Pattern(spelling.name, _NAME)
        if isinstance(any_word := _any_of(words, spelling), leaves.Pattern):
            name = Unreserved(name, words, spelling.ignore_case, _NAME, any_word.regex)
        self.name = parser_of(name)
        link_docstrings({"name": self.name}, __name__, "Lexicon.")

        one_comment, blank = comment_of(comment), None if blanks is None else _one_of(blanks, "blanks")
        if layout is None:
            gap = _gap(one_comment, parser_of(leaves.Blanks()) if blank is None else regex(f"{blank}*"))
        else:
            if layout._comment is not None:
                one_comment = layout._comment if one_comment is None else one_comment | layout._comment
            if one_comment is not None and not isinstance(one_comment._node, leaves.Pattern | Delimited):
                one_comment = parser_of(Undoable(one_comment._node))
            gap = (layout._folded_space if fold else layout._space)(one_comment, blank)
        # Held in a Parser, because a bare node is pickled without its children.
        self._rules = parser_of(
            TokenRules(
                node_of(gap),
                NEVER if one_comment is None else node_of(one_comment),
                any_word,
                spelling,
                None if layout is None else layout._levels,
            )
        )

    def apply(self, parser: Operand[T]) -> Parser[T]:
        """Returns `parser` with blanks and comments skipped before, between and after its tokens.

        A token is a `flatten`, a `lexeme`, or a parser that reads the input itself, such as a literal
        or a regex. A literal that is a word matches only a whole word, and returns it as the grammar
        spells it.

        >>> from combinators import Lexicon
        >>> lexicon = Lexicon(comment="#")
        >>> lexicon.apply("let" >> lexicon.name << "=" & lexicon.number).parse(" let x = 2.5  # why not")
        ('x', 2.5)
        """
        return parser_of(Applied(node_of(parser), node_of(self._rules)))

    if not TYPE_CHECKING:  # So that a type checker still rejects any other attribute.

        def __getattr__(self, name):
            advice = next((f"; {text}" for names, text in _INSTEAD.items() if name in names.split()), "")
            raise AttributeError(f"a Lexicon has no attribute {name!r}{advice}", name=name, obj=self)


link_docstrings(vars(Lexicon), __name__, "Lexicon.")


def lexeme(parser: Operand[T]) -> Parser[T]:
    """Makes `parser` one token: a `Lexicon` skips nothing inside it. Returns the parser's value.

    Literals inside it are plain text, not keywords.

    >>> from combinators import Lexicon, lexeme
    >>> lexicon = Lexicon()
    >>> version = lexicon.apply(lexeme("v" >> lexicon.integer << "." & lexicon.integer))
    >>> version.parse(" v1.2 "), version.accepts("v1 .2")
    ((1, 2), False)
    """
    return parser_of(Lexeme(node_of(parser)))


def _slips(comment: object, **sets: object) -> Iterator[str]:
    """Warnings about arguments that are valid, but are probably mistakes."""
    for argument, characters in sets.items():
        if isinstance(characters, str) and (slip := regex_habit(characters)):
            yield f"{argument} is a set of characters, not a regex, so {slip}"

    def options(node: Node) -> tuple[Node, ...]:  # Stops at rules, which may not be defined yet.
        return node.children if isinstance(node, Choice | Transform) else ()

    for node in walk(node_of(comment), children_of=options) if isinstance(comment, Parser) else ():
        if isinstance(node, leaves.Literal) and node.value in ("#", "//", "--"):
            yield f"{node.value!r} in a parser matches only itself; for a line write comment({node.value!r})"


def _gap(comment: Parser[Any] | None, blanks: Parser[Any]) -> Parser[Any]:
    return blanks if comment is None else (blanks << (comment << blanks).star()).label(None)


def _one_of(characters: str | Parser[str], argument: str) -> str:
    """A regex for one of the characters."""
    if isinstance(characters, str) and characters:
        return character_class(characters)
    pattern = characters.regular_expression() if isinstance(characters, Parser) else None
    if pattern is None or not _takes_one_character(pattern):
        raise TypeError(
            f"{argument} is a set of characters such as 'a-z_', or a parser of one character such as "
            "letter | char('_')"
        )
    return f"(?i:{pattern.pattern})" if pattern.flags & re.IGNORECASE else f"(?:{pattern.pattern})"


def _takes_one_character(pattern: re.Pattern[Any]) -> bool:
    try:  # `re` allows a lookbehind only if its width is fixed.
        re.compile(f"(?<={pattern.pattern}|.)")
    except re.error:
        return False
    return isinstance(pattern.pattern, str)


def _spelling(
    word_characters: str | Parser[str] | None, name_start: str | Parser[str] | None, ignore_case: bool
) -> Spelling:
    if word_characters is None and name_start is None:
        return Spelling(identifier_regex(), None, ignore_case)
    inside = None if word_characters is None else _one_of(word_characters, "word_characters")
    start = rf"(?!\d){inside}" if name_start is None else _one_of(name_start, "name_start")
    flags = re.IGNORECASE if ignore_case else re.NOFLAG
    return Spelling(compile_pattern(f"{start}{inside or NAME_PART.source}*", flags), inside, ignore_case)


def _reserved_words(reserved: Iterable[str], spelling: Spelling) -> list[str]:
    if isinstance(reserved, str | bytes):
        raise TypeError(f"reserved is a collection of words; write {reserved!r}.split()")
    words = list(reserved)
    for word in words:
        if not isinstance(word, str):
            raise TypeError(f"a reserved word is a str, not {word!r}")
        if not spelling.name.fullmatch(word):
            raise ValueError(f"{word!r} could not be a name, so it cannot be reserved; list single words")
    return words


def _any_of(words: list[str], spelling: Spelling) -> Node:
    """Matches a word that is reserved."""
    if not words:
        return NEVER
    inside = spelling.inside or r"\w"
    source = f"(?:{'|'.join(map(re.escape, words))})(?!{inside})"
    return leaves.Pattern(re.compile(source, re.IGNORECASE if spelling.ignore_case else 0), "a reserved word")
