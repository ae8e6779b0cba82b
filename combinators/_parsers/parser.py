"""Parser: the typed face of a node, with its operators and methods."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, Generic, NoReturn, Protocol, TypeVar, TypeVarTuple, overload
from typing import Literal as Only

from combinators._editing.editions import current, current_within
from combinators._editing.namespaces import SESSION
from combinators._nodes.base import Node, serials, walk
from combinators._nodes.gaps import Gap
from combinators._nodes.leaves import EMPTY, NEVER, Blanks, Literal
from combinators._nodes.lexicon import inside_lexicon
from combinators._nodes.origins import origin_from
from combinators._nodes.repetition import Greedy, Repeat
from combinators._nodes.rules import Memo
from combinators._nodes.seas import Recover
from combinators._nodes.spans import Span
from combinators._nodes.structure import (
    Choice,
    Commit,
    Label,
    Lookahead,
    Optional,
    Sequence,
    Trim,
    inside_trim,
)
from combinators._nodes.values import Bind, Constant, Flatten, Located, Map, SpanMap, Token, Where
from combinators._parsers.checks import check_bounds, check_callable, check_takes_span, required_arguments
from combinators._parsers.docstrings import ParserDoc
from combinators._parsers.entry_points import Runnable

T = TypeVar("T")
U = TypeVar("U")
T_co = TypeVar("T_co", covariant=True)
T_contra = TypeVar("T_contra", contravariant=True)
Ts = TypeVarTuple("Ts")


class Operand(Protocol[T_co]):
    """The type of an argument that takes a parser: a `Parser`, or a str or bytes for its literal.

    Use it in annotations. `Parser(operand)` converts either kind to a parser.

    >>> from combinators import Operand, Parser, digit
    >>> def bracketed(body: Operand[str]) -> Parser[str]:
    ...     return "[" >> Parser(body) << "]"
    >>> bracketed("x").parse("[x]"), bracketed(digit).parse("[1]")
    ('x', '1')
    """

    # A type checker must see a str as an Operand[str], and bytes as an Operand[bytes]. This is the one method
    # of theirs whose type allows that, so Runnable declares it too.
    def __getnewargs__(self) -> tuple[T_co]: ...


class SpanFunction(Protocol[T_contra, T_co]):
    """A function of one value, and of the keyword argument `span`."""

    def __call__(self, value: T_contra, /, *, span: Span) -> T_co: ...


class SpreadSpanFunction(Protocol[*Ts, T_co]):
    """A function of several values, and of the keyword argument `span`."""

    def __call__(self, *values: *Ts, span: Span) -> T_co: ...


def _foreign(sign: str, advice: str) -> Callable[..., Any]:
    """The method for an operator that other libraries' parsers have. It says what to write here."""

    def method(self: object, other: object = "") -> Any:
        if not isinstance(other, Runnable | str | bytes | int | tuple):
            return NotImplemented
        raise TypeError(f"parsers have no operator {sign}; write {advice}")

    return method


class Parser(Runnable[T_co]):
    """Matches some input and returns a value. Parsers are immutable, thread-safe and picklable.

    Combine them with `&` (sequence), `|` (ordered choice), `>>` and `<<` (a sequence that keeps one
    value), and run one with `parse`. A str or bytes stands for its literal wherever a parser is
    expected. `Parser(definition)` converts such a literal, another parser or a `Grammar` to a plain
    parser.

    >>> from combinators import Parser, digit
    >>> number = digit.plus().flatten().map(int)
    >>> (Parser("(") >> number << "," & number << ")").parse("(12,3)")
    (12, 3)
    """

    def __init__(self, definition: Operand[T_co]) -> None:
        self._node = node_of(definition)

    if not TYPE_CHECKING:  # So that a type checker rejects these too.
        __add__ = __radd__ = _foreign("+", "a & b to keep both values, a >> b or a << b for one")
        __sub__ = __rsub__ = _foreign(
            "-", "a & b.commit() for no backtracking, b.not_() >> a for 'a but not b'"
        )
        __xor__ = __rxor__ = _foreign("^", "longest(a, b)")
        __mul__ = __rmul__ = _foreign("*", "a.times(count) or a.repeat(minimum, maximum)")
        __invert__ = _foreign("~", "a.not_()")

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "a parser is neither true nor false: write a & b for 'and', a | b for 'or', a.not_() for 'not'"
        )

    def __and__(self, other: Operand[U]) -> Chain[T_co, U]:
        """Sequence: `a & b` matches `a` and then `b`, and returns a tuple of their values.

        `a & b & c` returns one flat tuple, even if `a & b` is held in a variable. Any method, or a
        rule, ends such a chain. To get one value for each operand however it was built, use `seq`.

        >>> from combinators import digit, letter
        >>> (letter & "=" & digit).parse("x=1")
        ('x', '=', '1')
        """
        return _chain(self._node, node_of(other))

    def __rand__(self, other: Operand[U]) -> Chain[U, T_co]:
        """Sequence with a literal on the left. Returns a tuple of both values.

        >>> from combinators import digit
        >>> ("-" & digit).parse("-1")
        ('-', '1')
        """
        return _chain(node_of(other), self._node)

    def __or__(self, other: Operand[U]) -> Parser[T_co | U]:
        """Ordered choice: `a | b` matches `a`, or if that fails, backtracks and matches `b`.

        Returns the value of the one that matched. Backtracking restores the position and the state.
        Once `a` has matched, `b` is not tried, even if what follows fails. So put the longer
        alternative first, or use `longest`.

        >>> from combinators import digit, letter, literal
        >>> (digit | letter).parse("x")
        'x'
        >>> (literal("<") | "<=").accepts("<="), (literal("<=") | "<").accepts("<=")
        (False, True)
        """
        return parser_of(_either(self._node, node_of(other)))

    def __ror__(self, other: Operand[U]) -> Parser[U | T_co]:
        """Ordered choice with a literal on the left, which is tried first.

        >>> from combinators import digit
        >>> ("none" | digit).parse("none")
        'none'
        """
        return parser_of(_either(node_of(other), self._node))

    def __rshift__(self, other: Operand[U]) -> Parser[U]:
        """`a >> b` matches `a` and then `b`, and returns the value of `b`.

        As everywhere in Python, `>>` and `<<` bind more tightly than `&`, and `&` more tightly than
        `|`.

        >>> from combinators import digit, letter
        >>> (letter >> digit).parse("x1")
        '1'
        """
        return parser_of(_then(self._node, node_of(other), keep_right=True))

    def __rrshift__(self, other: Operand[Any]) -> Parser[T_co]:
        """Matches the literal on the left and then this parser. Returns this parser's value.

        >>> from combinators import digit
        >>> ("#" >> digit).parse("#1")
        '1'
        """
        return parser_of(_then(node_of(other), self._node, keep_right=True))

    def __lshift__(self, other: Operand[Any]) -> Parser[T_co]:
        """`a << b` matches `a` and then `b`, and returns the value of `a`.

        >>> from combinators import digit
        >>> (digit << ";").parse("1;")
        '1'
        """
        return parser_of(_then(self._node, node_of(other), keep_right=False))

    def __rlshift__(self, other: Operand[U]) -> Parser[U]:
        """Matches the literal on the left and then this parser. Returns the literal.

        >>> from combinators import digit
        >>> ("v" << digit).parse("v1")
        'v'
        """
        return parser_of(_then(node_of(other), self._node, keep_right=False))

    def star(self) -> Parser[list[T_co]]:
        """Matches zero or more times, and returns a list of the values. It is `repeat(0)`.

        >>> from combinators import digit
        >>> digit.star().parse("12"), digit.star().parse("")
        (['1', '2'], [])
        """
        return self.repeat(0)

    def plus(self) -> Parser[list[T_co]]:
        """Matches one or more times, and returns a list of the values. It is `repeat(1)`.

        >>> from combinators import digit
        >>> digit.plus().parse("12"), digit.plus().accepts("")
        (['1', '2'], False)
        """
        return self.repeat(1)

    def times(self, count: int) -> Parser[list[T_co]]:
        """Matches exactly `count` times, and returns a list of the values.

        >>> from combinators import digit
        >>> digit.times(2).star().parse("1234")
        [['1', '2'], ['3', '4']]
        """
        return self.repeat(count, count)

    def repeat(self, minimum: int, maximum: int | None = None) -> Parser[list[T_co]]:
        """Matches from `minimum` to `maximum` times, and returns a list of the values.

        A `maximum` of None means no limit. The repetition is possessive: it takes as many matches as it
        can, and does not backtrack to fewer if what follows fails. For that, use `repeat_greedy`. Past
        the minimum, a match that consumes nothing ends the repetition and is left out.

        A negative `minimum` raises `ParseError`, since under `bind` it comes from the input. A
        `maximum` below the minimum raises `ValueError`.

        >>> from combinators import digit
        >>> digit.repeat(1, 3).star().parse("1234")
        [['1', '2', '3'], ['4']]
        >>> (digit.repeat(1) << digit).accepts("12")
        False
        """
        check_bounds(minimum, maximum)
        return parser_of(Repeat(self._node, minimum, maximum))

    def repeat_lazy(
        self, limit: Operand[Any], minimum: int = 0, maximum: int | None = None
    ) -> Parser[list[T_co]]:
        """Matches as few times as it takes for `limit` to match next, like `*?` in a regex.

        Returns a list of from `minimum` to `maximum` values. `limit` is a lookahead: it must match, but
        is not consumed.

        >>> from combinators import any_char
        >>> (any_char.repeat_lazy(";").flatten() << ";").star().parse("ab;c;")
        ['ab', 'c']
        """
        check_bounds(minimum, maximum)
        stop = Parser(limit)
        more = (stop.not_() >> self).repeat(0, None if maximum is None else maximum - minimum)
        return ((self.times(minimum) & more).starmap(operator.add) if minimum else more) << stop.and_()

    def repeat_greedy(
        self, limit: Operand[Any], minimum: int = 0, maximum: int | None = None
    ) -> Parser[list[T_co]]:
        """Matches as often as it can, then backtracks until `limit` matches next, like `*` in a regex.

        Returns a list of from `minimum` to `maximum` values. `limit` is a lookahead: it must match, but
        is not consumed.

        >>> from combinators import any_char
        >>> (any_char.repeat_greedy(".").flatten() << ".gz").parse("a.tar.gz")
        'a.tar'
        """
        check_bounds(minimum, maximum)
        return parser_of(Greedy(self._node, Lookahead(node_of(limit), True), minimum, maximum))

    def separated_by(
        self, separator: Operand[Any], *, minimum: int = 0, maximum: int | None = None, trailing: bool = False
    ) -> Parser[list[T_co]]:
        """Matches items with a separator between them, and returns a list of the items' values.

        Args:
            separator: What stands between two items. Its value is dropped.
            minimum: The fewest items. By default the list may be empty.
            maximum: The most items, or None for no limit.
            trailing: Whether a separator may also follow the last item.

        >>> from combinators import digit
        >>> digit.separated_by(",").parse("1,2")
        ['1', '2']
        >>> digit.separated_by(",", trailing=True).parse("1,2,")
        ['1', '2']
        """
        check_bounds(minimum, maximum)
        between = Parser(separator)
        if not trailing or maximum == 0:
            return parser_of(Repeat(self._node, minimum, maximum, between._node))
        some = self.separated_by(between, minimum=minimum or 1, maximum=maximum) << between.optional()
        return some if minimum else some.optional([])

    @overload
    def optional(self) -> Parser[T_co | None]: ...
    @overload
    def optional(self, default: T_co) -> Parser[T_co]: ...  # type: ignore[misc]
    @overload
    def optional(self, default: U) -> Parser[T_co | U]: ...
    def optional(self, default: object = None) -> Parser[Any]:
        """Matches this parser if it can. Otherwise it consumes nothing and returns `default`.

        If `default` is an empty list, dict or set, each match returns a new one.

        >>> from combinators import digit, literal
        >>> (literal("-").optional("+") & digit).parse("1")
        ('+', '1')
        """
        return parser_of(Optional(self._node, Constant(EMPTY, default)))

    def and_(self) -> Parser[T_co]:
        """Positive lookahead: matches and returns the value, but consumes nothing.

        Changes to the state are undone too.

        >>> from combinators import any_char, digit
        >>> (digit.and_() & any_char).parse("1")
        ('1', '1')
        """
        return parser_of(Lookahead(self._node, True))

    def not_(self) -> Parser[None]:
        """Negative lookahead: succeeds only where this parser fails. Consumes nothing, and returns None.

        >>> from combinators import char, letter
        >>> consonant = char("aeiou").not_() >> letter
        >>> consonant.accepts("b"), consonant.accepts("a")
        (True, False)
        """
        return parser_of(Lookahead(self._node, False, f"anything but {self.description}"))

    @overload
    def map(self, function: Callable[[T_co], U], *, span: Only[False] = ...) -> Parser[U]: ...
    @overload
    def map(self, function: SpanFunction[T_co, U], *, span: Only[True]) -> Parser[U]: ...
    def map(self, function: Callable[..., U], *, span: bool = False) -> Parser[U]:
        """Matches this parser, and returns `function(value)`.

        The function should have no side effects, since it may run more than once for a match, or for a
        match that is later abandoned. It can raise `ParseError("why")` to report bad input; to let
        another alternative be tried instead, use `where`.

        With `span=True` the call is `function(value, span=...)`, with the `Span` of the match.

        >>> from combinators import digit
        >>> digit.map(int).parse("7")
        7
        >>> digit.trim().map(lambda text, span: (text, span.column), span=True).parse("  7 ")
        ('7', 3)
        """
        if required_arguments(check_callable(function, "map")) > 1 + bool(span):
            advice = "to spread a tuple over several arguments, use starmap"
            raise TypeError(f"map passes one value; {advice}{'' if span else '; for a span, add span=True'}")
        return wrapped(self, SpanMap, check_takes_span(function)) if span else wrapped(self, Map, function)

    @overload
    def starmap(
        self: Parser[tuple[*Ts]], function: Callable[[*Ts], U], *, span: Only[False] = ...
    ) -> Parser[U]: ...
    @overload
    def starmap(
        self: Parser[tuple[*Ts]], function: SpreadSpanFunction[*Ts, U], *, span: Only[True]
    ) -> Parser[U]: ...
    @overload
    def starmap(self: Parser[list[Any]], function: Callable[..., U], *, span: bool = ...) -> Parser[U]: ...
    def starmap(self, function: Callable[..., U], *, span: bool = False) -> Parser[U]:
        """Matches this parser, whose value is a tuple or list, and returns `function(*value)`.

        With `span=True` the call is `function(*value, span=...)`, with the `Span` of the match. As for
        `map`, the function should have no side effects.

        >>> from combinators import digit
        >>> number = digit.map(int)
        >>> (number << "^" & number).starmap(pow).parse("2^3")
        8
        """
        function = check_callable(function, "starmap")
        return wrapped(self, SpanMap if span else Map, check_takes_span(function) if span else function, True)

    def result(self, value: U) -> Parser[U]:
        """Matches this parser, and returns `value` in place of its own value.

        If `value` is an empty list, dict or set, each match returns a new one.

        >>> from combinators import literal
        >>> literal("yes").result(True).parse("yes")
        True
        """
        return parser_of(Constant(self._node, value))

    def where(self, predicate: Callable[[T_co], object], expected: str | None = None) -> Parser[T_co]:
        """Matches this parser and returns its value, but rejects the match unless `predicate(value)`.

        A rejection is an ordinary failure at the start of the match, so other alternatives are tried.
        `expected` is what the error says was expected there.

        >>> from combinators import regex
        >>> octet = regex("[0-9]+").map(int).where(lambda n: n < 256, "0 to 255")
        >>> octet.parse("300")
        Traceback (most recent call last):
        contexts.ParseError: <input>:1:1: expected 0 to 255, found '300'
            300
            ^
        """
        if not expected:
            article, _, noun = self.description.partition(" ")
            expected = f"a valid {noun}" if article in ("a", "an") and noun else f"valid {self.description}"
        return wrapped(self, Where, check_callable(predicate, "where"), expected)

    def bind(self, function: Callable[[T_co], Operand[U]]) -> Parser[U]:
        """Matches this parser, then the parser `function(value)`. Returns the value of the second.

        Use it where earlier input decides what comes next, as a length field does. The second parser is
        built during the parse, so `lint` and diagrams cannot see it.

        >>> from combinators import digit, letter
        >>> digit.map(int).bind(letter.times).parse("3abc")
        ['a', 'b', 'c']
        """
        return parser_of(Bind(self._node, partial(built_by, check_callable(function, "bind"))))

    def flatten(self) -> Parser[str]:
        """Matches this parser, and returns the input that it consumed in place of its value.

        That is a str, bytes, or a slice of the tokens. Under a `Lexicon` the result is one token:
        nothing is skipped inside it.

        >>> from combinators import digit, letter
        >>> (letter & digit.star()).flatten().parse("x12")
        'x12'
        """
        return parser_of(Flatten(self._node))

    def trim(self, blank: Operand[Any] | None = None) -> Parser[T_co]:
        r"""Skips whitespace before and after this parser, and returns this parser's value.

        Whitespace includes line ends. If `blank` is given, any number of its matches are skipped
        instead. To skip between all the tokens of a grammar, use a `Lexicon`.

        >>> from combinators import digit
        >>> digit.trim().star().parse(" 1\n 2 "), digit.trim("_").parse("__1_")
        (['1', '2'], '1')
        """
        blanks = _BLANKS if blank is None else Label(Repeat(node_of(blank), 0, None), None)
        return parser_of(Trim([Gap(blanks), self._node, Gap(blanks)], keep=1))

    def token(self) -> Parser[Token[T_co]]:
        r"""Matches this parser, and returns a `Token` with its value and its place in the input.

        >>> from combinators import digit
        >>> token = ("\n" >> digit.map(int).token()).parse("\n7")
        >>> token.value, token.text, token.start, token.line, token.column
        (7, '7', 1, 2, 1)
        """
        return parser_of(inside_lexicon(self._node, Located))

    def label(self, name: str | None) -> Parser[T_co]:
        """Names this parser in errors: if it fails at its start, they say that `name` was expected.

        A failure further in keeps its own message. With None, errors do not mention what was expected
        at its start. The tools show a labelled parser under its name.

        >>> from combinators import regex
        >>> regex("[0-9]+").label("a port").parse("http")
        Traceback (most recent call last):
        contexts.ParseError: <input>:1:1: expected a port, found 'http'
            http
            ^
        """
        if not isinstance(name, str | None):
            raise TypeError(f"a label is a str or None, not {type(name).__name__}")
        return parser_of(Label(self._node, None)) if name is None else wrapped(self, Label, name)

    def commit(self) -> Parser[T_co]:
        """Makes this parser's failure final: no enclosing choice or repetition backtracks over it.

        This is also known as a cut. It reaches as far as the nearest enclosing lookahead, sea or
        `recover`. A match returns its value as usual.

        >>> from combinators import literal
        >>> ("a" >> literal("b") | "ac").accepts("ac")
        True
        >>> ("a" >> literal("b").commit() | "ac").accepts("ac")
        False
        """
        return parser_of(Commit(self._node))

    @overload
    def recover(
        self,
        after: Operand[Any] | None = ...,
        *,
        before: Operand[Any] | None = ...,
        skip: Operand[Any] | None = ...,
    ) -> Parser[T_co | None]: ...
    @overload
    def recover(
        self,
        after: Operand[Any] | None = ...,
        *,
        before: Operand[Any] | None = ...,
        skip: Operand[Any] | None = ...,
        default: U,
    ) -> Parser[T_co | U]: ...
    def recover(
        self,
        after: Operand[Any] | None = None,
        *,
        before: Operand[Any] | None = None,
        skip: Operand[Any] | None = None,
        default: object = None,
    ) -> Parser[Any]:
        """Marks a place where `parse_recovering` records an error, skips some input and goes on.

        Skipping stops at the first match of `after` or `before` at or past the error, or else at the
        end of the input. If the parser fails right at `before` or at the end, there is nothing to skip,
        and it fails as usual unless it has a `commit`. All other ways to run a parser ignore the mark.

        Args:
            after: Resume after this, such as the `;` that ends a statement.
            before: Resume before this, such as a `}` that an enclosing parser needs.
            skip: What to pass over whole, such as strings, so that no stop is found inside it.
            default: The value to return for the part that failed.

        >>> from combinators import digit
        >>> items = (digit << ";").recover(after=";", default="?").star()
        >>> value, errors = items.parse_recovering("1;x;3;")
        >>> value, [error.message for error in errors]
        (['1', '?', '3'], ["expected digit, found 'x'"])
        """
        marks = (NEVER if mark is None else node_of(mark) for mark in (after, before, skip))
        return parser_of(Recover(self._node, *marks, default=Constant(EMPTY, default)))  # type: ignore[misc]

    def memoize(self) -> Parser[T_co]:
        """Caches this parser's recent results, so that backtracking does not run it again.

        Results are kept by position and by the state that the parser reads, for one parse. Rules are
        memoised automatically where backtracking could take exponential time, so this is seldom needed.
        It matches and returns the same as this parser.

        >>> from combinators import letter
        >>> word = letter.plus().flatten().memoize()
        >>> (word << "!" | word << "?").parse("why?")
        'why'
        """
        return parser_of(Memo(self._node))

    def __getstate__(self) -> tuple[dict[str, Any], list[tuple[Node, tuple[Node, ...]]]]:
        root = current(self._node)
        return vars(self) | {"_node": root}, [(node, node.children) for node in walk(root)]

    def __setstate__(self, state: tuple[dict[str, Any], list[tuple[Node, tuple[Node, ...]]]]) -> None:
        vars(self).update(state[0])
        for node, children in state[1]:
            node.children = children


Parser.__doc__ = ParserDoc(Parser.__doc__)  # type: ignore[assignment]


class Chain(Parser[tuple[*Ts]], Generic[*Ts]):
    """The result of `&`, which one more `&` extends."""

    def __and__(self, other: Operand[U]) -> Chain[*Ts, U]:  # type: ignore[override]
        """Matches this sequence and then `other`. Returns the tuple with one more value.

        >>> from combinators import digit, letter
        >>> pair = letter & digit
        >>> (pair & "!").parse("a1!")
        ('a', '1', '!')
        """
        return _chain(*self._node.children, node_of(other))


_BLANKS = Blanks()
# Whether a new node records the user's line that made it, by which the tools name it. False while a bind's
# function runs, where that would slow the parse. At worst, a parser that another thread makes just then is
# shown without its name.
_keeps_origins = True


def parser_of(node: Node) -> Parser[Any]:
    parser: Parser[Any] = object.__new__(Parser)
    parser._node = node
    if _keeps_origins and node.origin is None:
        node.origin = origin_from(sys._getframe(1))
    return parser


def wrapped(operand: object, kind: Callable[..., Node], *arguments: object) -> Parser[Any]:
    """Returns the parser `kind(operand, *arguments)`, for a node that reports errors at its start.

    The node goes inside the operand's `trim` or lexicon, so those errors point past the skipped
    text.
    """
    origin = origin_from(sys._getframe(1)) if _keeps_origins else None

    def make(child: Node) -> Node:
        node = kind(child, *arguments)
        node.origin = origin
        return node

    outermost = inside_lexicon(node_of(operand), partial(inside_trim, wrap=make))
    outermost.origin = origin  # A copy of the operand's `trim` or lexicon would keep the operand's origin.
    return parser_of(outermost)


def node_of(operand: object) -> Node:
    if isinstance(operand, Runnable):
        return operand._node
    if isinstance(operand, str | bytes):
        return Literal(operand)
    raise TypeError(f"expected a parser, a str or bytes, not {type(operand).__name__}; {_advice(operand)}")


def _advice(operand: object) -> str:
    if hasattr(operand, "__self__") and isinstance(operand.__self__, Parser):
        return f"call the method: .{getattr(operand, '__name__', '')}()"
    if hasattr(operand, "__set_name__"):
        return "this rule takes arguments: call it; a method is reached through an instance, as self.name"
    if isinstance(operand, partial) and hasattr(getattr(operand.func, "__self__", None), "__set_name__"):
        return "this rule takes arguments: call it, as self.name(...)"
    if isinstance(operand, type) and issubclass(operand, Runnable):
        return f"make an instance: {operand.__name__}()"
    if callable(operand):
        return "wrap a function that returns a parser in rule(...), and one of the context in primitive(...)"
    if hasattr(operand, "pattern"):
        return "write regex(pattern)"
    if isinstance(operand, list | tuple | Iterator):
        return "write seq(*parsers) or choice(*parsers)"
    return "write succeed(value) for a constant, or literal(value) for a token"


def _chain(*nodes: Node) -> Chain[*tuple[Any, ...]]:
    chain: Chain[*tuple[Any, ...]] = object.__new__(Chain)
    chain._node = Sequence(nodes)
    if _keeps_origins:
        chain._node.origin = origin_from(sys._getframe(2))
    return chain


def _either(left: Node, right: Node) -> Node:
    return Choice(*(left.children if type(left) is Choice else [left]), right)


def _then(left: Node, right: Node, keep_right: bool) -> Node:
    # `a >> b >> c` becomes one flat sequence. A sequence on the right stays whole, since a sea before it must
    # stop only where all of it matches.
    parts, keep = (
        (left.children, left.keep) if isinstance(left, Sequence) and left.keep is not None else ((left,), 0)
    )
    return Sequence([*parts, right], len(parts) if keep_right else keep)


def built_by(function: Callable[[Any], object], value: object, role: str = "bind's function") -> Node:
    """Calls a user's function during a parse, and returns the node of the parser that it builds."""
    global _keeps_origins
    born = next(serials) if SESSION.is_interactive else None
    _keeps_origins = False
    try:
        built = function(value)
    finally:
        _keeps_origins = True
    if not isinstance(built, Runnable | str | bytes):
        raise TypeError(f"{role} must return a parser, not {type(built).__name__}; for a value, use map")
    return node_of(built) if born is None else current_within(node_of(built), born)
