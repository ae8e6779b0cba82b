"""The level of a table whose operators are declared. It reads a flat list, and then groups that."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from combinators._nodes.base import Calls, Node, ShapeOf
from combinators._nodes.context import Run
from combinators._nodes.flow import TEST, Flow, InOrder, Mode, OneOf
from combinators._nodes.leaves import EMPTY
from combinators._nodes.shapes import Options, Repeated, Series, Shape
from combinators._nodes.spans import Span
from combinators._nodes.structure import Choice, Sequence
from combinators._nodes.values import Located, OperatorFold, Token
from combinators._parsers.levels import Level, operand, sign
from combinators._parsers.parser import Parser, node_of, parser_of
from combinators._parsers.structure import seq
from contexts import ParseError
from contexts._context import FAILURE

_Any: TypeAlias = Parser[Any]
Functions: TypeAlias = Mapping[str, Callable[..., Any]]  # By position: "infix", "prefix" or "postfix".

_ASSOCIATIVITY = {"left": "left-associative", "right": "right-associative", "none": "non-associative"}


class Fixity(NamedTuple):
    kind: str
    level: float
    name: Any


_Operator: TypeAlias = Token[tuple[Fixity, Any]]


def with_fixity(fixity: Fixity, value: Any) -> tuple[Fixity, Any]:
    return fixity, value


def declared(signs: Mapping[str, _Any], functions: Functions, level: Level, own: _Any, tighter: _Any) -> _Any:
    """Builds the level's parser. `signs` maps "prefix", "infix" and "postfix" to those operators."""

    def placed(position: str) -> _Any:
        return parser_of((Located if level.span else _Roughly)(node_of(signs[position])))

    term = level.placed(tighter)
    if "prefix" in functions:
        prefixed = seq(operand(placed("prefix")).plus(), term)
        term = parser_of(_Prefixed(node_of(prefixed), Sequence([EMPTY, node_of(term)])))
    step: _Any = seq(sign(placed("infix")), term)
    if "postfix" in functions:
        step = parser_of(_Step(*map(node_of, [sign(placed("infix")), term, sign(placed("postfix"))])))
    chain, group = seq(term, step.star()), partial(_grouped, functions, level.span)
    if level.span or "prefix" in functions:
        return chain.starmap(group)
    return parser_of(OperatorFold(node_of(chain), group, False))


class _Prefixed(Choice):
    """Returns (prefixes, operand), or failing that (None, operand).

    The second is needed because an operand may begin with text that looks like a prefix operator.
    """

    def shape(self, of: ShapeOf) -> Shape:
        prefixes, term = self.children[0].children
        return Series((Repeated(of(prefixes.children[0]), 0, None), of(term)))


class _Roughly(Located):
    """Returns a Token whose ends may include skipped text, which is good enough for an error.

    An exact span would make the whole parse record what it skips.
    """

    measures = False


class _Step(Node):
    """An infix operator and its operand, or a postfix operator. The longer operator is preferred."""

    def match(self, run: Run) -> Calls:
        infix, term, postfix = self.children
        start = run.remember()
        ending = yield postfix
        after = run.remember()
        if run.committed:
            return FAILURE
        run.restore(start)
        between = yield infix
        if between is not FAILURE and run.position >= after.position:
            value = yield term
            if value is not FAILURE:
                return between, value
        if run.committed or ending is FAILURE:
            return FAILURE
        run.restore(after)
        return ending, None

    def flow(self, mode: Mode) -> Flow:
        infix, term, postfix = self.children
        return OneOf(InOrder(infix, TEST, term), postfix, ordered=False)

    def shape(self, of: ShapeOf) -> Shape:
        infix, term, postfix = map(of, self.children)
        return Options((Series((infix, term)), postfix))


def _grouped(functions: Functions, spans: bool, first: Any, steps: list[tuple[_Operator, Any]]) -> Any:
    """Dijkstra's shunting yard. With `spans`, each operand is a Token."""
    waiting: list[tuple[_Operator, Any]] = []  # Each infix one with its left operand.
    apply = _apply_with_span if spans else _apply
    has_prefixes = "prefix" in functions

    def opened(term: Any) -> Any:
        if has_prefixes:
            prefixes, term = term
            waiting.extend((prefix, None) for prefix in prefixes or ())
        return term

    def closed(value: Any) -> Any:
        operator, left = waiting.pop()
        if operator.value[0].kind == "prefix":
            return apply(functions["prefix"], operator, operator.value[1], value)
        return apply(functions["infix"], operator, left, operator.value[1], value)

    value = opened(first)
    for operator, term in steps:
        while waiting and _goes_first(waiting[-1][0], operator):
            value = closed(value)
        if operator.value[0].kind == "postfix":
            value = apply(functions["postfix"], operator, value, operator.value[1])
        else:
            waiting.append((operator, value))
            value = opened(term)
    while waiting:
        value = closed(value)
    return value.value if spans else value


def _apply(function: Callable[..., Any], operator: _Operator, *parts: Any) -> Any:
    return function(*parts)


def _apply_with_span(function: Callable[..., Any], operator: _Operator, *parts: Any) -> Token[Any]:
    at = 0 if operator.value[0].kind == "prefix" else 1
    tokens = [*parts[:at], operator, *parts[at + 1 :]]
    # An operand that matched nothing lies after a gap, which is no part of the span.
    spans = [span for token in tokens if (span := token.span).stop > span.start] or [operator.span]
    span = Span(spans[0].start, spans[-1].stop, spans[0]._lines)
    values = (part if index == at else part.value for index, part in enumerate(parts))
    result = Token(function(*values, span=span), span.start, span.stop, span._lines)
    result._span = span
    return result


def _goes_first(earlier: _Operator, later: _Operator) -> bool:
    """Whether the earlier operator takes the operand that stands between the two."""
    one, other = earlier.value[0], later.value[0]
    if one.level != other.level:
        return one.level > other.level
    if one.kind == "prefix" or other.kind == "postfix":
        return True
    if one.kind != other.kind or one.kind == "none":
        raise _conflict(one, other, later)
    return one.kind == "left"


def _conflict(one: Fixity, other: Fixity, place: _Operator) -> ParseError:
    first, second = (f"{each.name!r} ({_ASSOCIATIVITY[each.kind]})" for each in (one, other))
    reason = f"{second} cannot follow {first}, as both have level {one.level}; add brackets"
    text, name = place.text, other.name  # The text may include blanks, at either end.
    if type(text) in (str, bytes) and type(name) is type(text):
        start = place.start + len(text) - len(text.lstrip())
        return ParseError(reason, offset=start, stop=start + len(name) if name in text else None)
    return ParseError(reason, offset=place.start)
