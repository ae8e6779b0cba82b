"""The grammar that one level of a table of operators stands for."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from combinators._nodes import shapes
from combinators._nodes.base import ShapeOf
from combinators._nodes.leaves import EMPTY
from combinators._nodes.loose_prefixes import OPERAND, LoosePrefix
from combinators._nodes.spans import Span
from combinators._nodes.structure import Category, Choice, Lookahead
from combinators._nodes.values import Map, OperatorFold, SpanMap, Token
from combinators._parsers.parser import Operand, Parser, node_of, parser_of, wrapped
from combinators._parsers.rules import rule
from combinators._parsers.structure import choice, seq
from contexts._failures import Reason

_Any: TypeAlias = Parser[Any]
# Makes a level's parser from the Level, that parser itself, and the level that binds next more tightly.
Definition: TypeAlias = Callable[["Level", _Any, _Any], _Any]

_CHAINED = Reason("this operator cannot be chained with the one before it; add brackets")


class Level(NamedTuple):
    """One precedence level: how to build its parser, and the user's function for its operations."""

    name: str
    define: Definition
    function: Callable[..., Any]
    span: bool
    anywhere: bool = False
    spellings: frozenset[str] = frozenset()  # Of a prefix operator.

    def over(self, tighter: _Any, number: int) -> _Any:
        """The level's rule, whose operands are matched by the next tighter level."""

        def body() -> _Any:
            own = self.define(self, level, tighter)
            if self.name != "prefix":
                return own
            if self.anywhere or number == 1 or not self.spellings:
                return own | tighter
            return parser_of(LoosePrefix(node_of(own | tighter), self.spellings))

        level: _Any = rule(body, name=f"{self.name}_{number}")
        return level

    def applied(self, parts: _Any, function: Callable[..., Any] | None = None) -> _Any:
        """Matches `parts`, and passes their values to the level's function or to the one given."""
        return wrapped(parts, SpanMap if self.span else Map, function or self.function, True, self.name)

    def placed(self, part: _Any) -> _Any:
        """Makes the part return a Token if spans are wanted, since an operation may start there."""
        return part.token() if self.span else part

    def folded(self, first: _Any, rest: _Any) -> _Any:
        """Matches `first` and a list of (operator, operand), and groups them to the right."""
        fold = partial(_from_the_right_with_spans if self.span else _from_the_right, self.function)
        return parser_of(OperatorFold(node_of(seq(first, rest)), fold, self.span))


def stacked(atom: _Any, levels: tuple[Level, ...]) -> _Any:
    """Rebuilds all the levels, so that each `anywhere` prefix operation is an operand of them all."""
    tighter: list[_Any] = []

    def operands() -> _Any:
        free = (
            level.define(level, tighter[at + 1], tighter[at])
            for at, level in enumerate(levels)
            if level.anywhere
        )
        return choice(*free, atom)

    tighter.append(rule(operands, name="operand"))
    for number, level in enumerate(levels, 1):
        tighter.append(level.over(tighter[-1], number))
    return tighter[-1]


def sign(operator: Operand[Any]) -> _Any:
    """The operator, which a message may list with others as "an operator"."""
    return wrapped(operator, Category, "an operator")


def operand(start: Operand[Any]) -> _Any:
    """The start of an operand, which a message may list with others as "an operand"."""
    return wrapped(start, Category, OPERAND)


def left(operator: _Any, level: Level, own: _Any, tighter: _Any) -> _Any:
    return level.applied(seq(own, operator, tighter)) | tighter


def postfix(operator: _Any, level: Level, own: _Any, tighter: _Any) -> _Any:
    return level.applied(seq(own, operator)) | tighter


# The next three match a list and fold it. With recursion, a long chain would count towards `max_depth`.


def right(operator: _Any, level: Level, own: _Any, tighter: _Any) -> _Any:
    return level.folded(tighter, seq(operator, level.placed(tighter)).star())


def ternary(first: _Any, second: _Any, level: Level, own: _Any, tighter: _Any) -> _Any:
    return level.folded(tighter, seq(first >> own << second, level.placed(tighter)).star())


def prefixed(operator: _Any, level: Level, own: _Any, tighter: _Any) -> _Any:
    apply = partial(_prefixed_with_spans if level.span else _prefixed, level.function)
    return level.applied(seq(level.placed(operator).plus(), tighter), apply)


def non_associative(operator: _Any, level: Level, own: _Any, tighter: _Any) -> _Any:
    no_chain = parser_of(_NoChain(Lookahead(node_of(operator), False, _CHAINED), EMPTY))
    rest = seq(operator, Parser(tighter) << no_chain).repeat(0, 1)
    return parser_of(OperatorFold(node_of(seq(tighter, rest)), partial(_once, level.function), level.span))


class _NoChain(Choice):
    """Always succeeds, consuming nothing. If a second operator follows, it notes why for the error.

    It must not fail there, since an enclosing rule may be able to match that operator.
    """

    def shape(self, of: ShapeOf) -> shapes.Shape:
        return shapes.NOTHING


def _once(
    function: Callable[..., Any], first: Any, rest: list[tuple[Any, Any]], span: Span | None = None
) -> Any:
    operator, second = rest[0]
    return function(first, operator, second) if span is None else function(first, operator, second, span=span)


def _from_the_right(function: Callable[..., Any], first: Any, rest: list[tuple[Any, Any]]) -> Any:
    value = rest[-1][1]
    for index in reversed(range(len(rest))):
        value = function(rest[index - 1][1] if index else first, rest[index][0], value)
    return value


def _from_the_right_with_spans(
    function: Callable[..., Any], first: Any, rest: list[tuple[Any, Token[Any]]], span: Span
) -> Any:
    value = rest[-1][1].value
    for index in reversed(range(1, len(rest))):
        before = rest[index - 1][1]
        value = function(before.value, rest[index][0], value, span=_from(before, span))
    return function(first, rest[0][0], value, span=span)


def _prefixed(function: Callable[..., Any], prefixes: list[Any], value: Any) -> Any:
    for operator in reversed(prefixes):
        value = function(operator, value)
    return value


def _prefixed_with_spans(
    function: Callable[..., Any], prefixes: list[Token[Any]], value: Any, span: Span
) -> Any:
    for operator in reversed(prefixes):
        value = function(operator.value, value, span=_from(operator, span))
    return value


def _from(first: Token[Any], whole: Span) -> Span:
    """The part of the span that begins with this token."""
    return Span(min(max(first.span.start, whole.start), whole.stop), whole.stop, whole._lines)
