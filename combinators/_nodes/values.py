"""Nodes that make a value from a match."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from combinators._nodes.arity import reword_misfit, spread_call
from combinators._nodes.base import Calls, Leaf, Node, ShapeOf, Transform, Wrapper
from combinators._nodes.context import Run
from combinators._nodes.faults import FAULTS, Abort, Fault
from combinators._nodes.flow import ACTION, BUILT, TEST, Flow, InOrder, Mode
from combinators._nodes.gaps import first_token
from combinators._nodes.shapes import Call, Shape
from combinators._nodes.spans import Span, Stretch, span_of
from contexts._context import FAILURE
from contexts._failures import Notes
from contexts._locations import Lines

T_co = TypeVar("T_co", covariant=True)


class Token(Stretch, Generic[T_co]):
    """A `value` with the place that it was parsed from, `input[start:stop]`.

    `Parser.token`, `parse_prefix` and `finditer` return tokens. They are equal if their values and
    offsets are.

    >>> from combinators import regex
    >>> token = regex("[0-9]+").map(int).parse_prefix("007 Bond")
    >>> token, token.text
    (Token(7, 0, 3), '007')
    """

    __slots__ = ("_span", "value")
    __match_args__ = ("value", "start", "stop")

    value: T_co
    """The value that the parser returned."""
    _span: Span  # Set only where text may have been skipped.

    def __init__(self, value: T_co, start: int, stop: int, _lines: Lines) -> None:
        self.value = value
        self.start = start
        self.stop = stop
        self._lines = _lines

    @property
    def span(self) -> Span:
        """Its `Span` in the whole input, without any skipped blanks and comments at either end."""
        if hasattr(self, "_span"):
            return self._span
        lines, origin = self._lines.within or (self._lines, 0)
        return Span(origin + self.start, origin + self.stop, lines)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Token):
            return NotImplemented
        return (self.value, self.start, self.stop) == (other.value, other.start, other.stop)

    def __hash__(self) -> int:
        return hash((self.value, self.start, self.stop))

    def __repr__(self) -> str:
        return f"Token({self.value!r}, {self.start}, {self.stop})"


class Map(Transform):
    """Calls a function with the value, or if `spread` with its items. Errors name the method `caller`."""

    def __init__(
        self, child: Node, function: Callable[..., Any], spread: bool = False, caller: str = "starmap"
    ) -> None:
        super().__init__(child)
        self.function, self.spread, self.caller = function, spread, caller

    def apply(self, run: Run, value: Any, start: int) -> Any:
        if self.spread:
            return spread_call(self.function, value, self.caller)
        try:
            return self.function(value)
        except TypeError as error:
            reword_misfit(error, self.function, (value,), "map")
            raise

    def flow(self, mode: Mode) -> Flow:
        return InOrder(self.child, ACTION)

    shape = Wrapper.shape


class SpanMap(Map):
    """Also passes the function the match's span."""

    measures = True

    def apply(self, run: Run, value: Any, start: int) -> Any:
        span = span_of(run, first_token(run, start), run.position)
        if self.spread:
            return spread_call(self.function, value, self.caller, span=span)
        try:
            return self.function(value, span=span)
        except TypeError as error:
            reword_misfit(error, self.function, (value,), "map", ["span"])
            raise

    flow, shape = Map.flow, Map.shape


class OperatorFold(Map):
    """Its child returns an operand and a list. Only if that is not empty is the function called with them."""

    def __init__(self, child: Node, function: Callable[..., Any], measures: bool) -> None:
        super().__init__(child, function, spread=True)
        self.measures = measures

    def apply(self, run: Run, value: Any, start: int) -> Any:
        if not value[1]:
            return value[0]
        if not self.measures:
            return self.function(*value)
        return self.function(*value, span=span_of(run, first_token(run, start), run.position))

    flow, shape = Map.flow, Map.shape


class Constant(Transform):
    def __init__(self, child: Node, value: object) -> None:
        super().__init__(child)
        self.value = value
        # Shared between matches, an empty container would show one result's additions in all the others.
        self.fresh = type(value) in (list, dict, set) and not value

    def apply(self, run: Run, value: Any, start: int) -> Any:
        return type(self.value)() if self.fresh else self.value

    apply_to_fault = apply
    flow, shape = Wrapper.flow, Wrapper.shape


class Flatten(Transform):
    gives_text = True

    def apply(self, run: Run, value: Any, start: int) -> Any:
        return run.input[start : run.position]

    apply_to_fault = apply
    flow, shape = Wrapper.flow, Wrapper.shape


class Located(Transform):
    """Returns a Token."""

    measures = True
    # Set under a lexicon, so that `start` and `stop` exclude the gap that the rewrite added.
    fits_span = False

    def apply(self, run: Run, value: Any, start: int) -> Any:
        if not run.logs_gaps:
            lines = run.lines
            return Token(value, lines.dropped + start, lines.dropped + run.position, lines)
        return self.token(
            run, value, start, run.position, span_of(run, first_token(run, start), run.position)
        )

    def token(self, run: Run, value: Any, start: int, stop: int, span: Span) -> Token[Any]:
        if self.fits_span:
            start, stop = span.start - run.origin, span.stop - run.origin
        token = Token(value, run.lines.dropped + start, run.lines.dropped + stop, run.lines)
        token._span = span
        return token

    flow, shape = Wrapper.flow, Wrapper.shape


def needed(run: Run, value: Any) -> Any:
    """Return a value that decides how the parse goes on. If it is a Fault, abort the parse instead."""
    if type(value) is Fault:
        run.push(FAULTS, value)
        raise Abort(run.state)
    return value


class Where(Transform):
    rejects = True

    def __init__(self, child: Node, predicate: Callable[[Any], object], expected: str) -> None:
        super().__init__(child)
        self.predicate, self.expected = predicate, expected

    def apply(self, run: Run, value: Any, start: int) -> Any:
        return value if self.predicate(value) else FAILURE

    def apply_to_fault(self, run: Run, value: Any, start: int) -> Any:
        return needed(run, value)

    def rejection(self, run: Run, value: Any) -> Notes:
        return self.expected

    def flow(self, mode: Mode) -> Flow:
        return InOrder(self.child, TEST)

    def shape(self, of: ShapeOf) -> Shape:
        return Call("where", (of(self.child),), remark=self.expected)


class Bind(Node):
    """Goes on with the node that a function builds from the child's value."""

    setting: Any = None  # The lexicon and the grammars that it lies within, if any.
    boundary: Any = None  # What can follow it. Set only once the function has built a sea, which needs that.

    def __init__(self, child: Node, build: Callable[[Any], Node]) -> None:
        super().__init__(child)
        self.build = build

    @property
    def child(self) -> Node:
        return self.children[0]

    def match(self, run: Run) -> Calls:
        start = run.position
        value = needed(run, (yield self.child))
        return FAILURE if value is FAILURE else (yield from self.go_on(run, value, start))

    def go_on(self, run: Run, value: Any, start: int) -> Calls:
        try:
            built = run.adopt(self.build(value), self)
        except Exception as error:
            run.defer(error, start)
            raise Abort(run.state) from None
        if isinstance(built, Leaf) and built.is_simple:
            return (yield built)
        try:
            if not run.descend(Bind):  # All are counted together, since each level may build a new one.
                raise run.refuse_depth()
            return (yield built)
        finally:
            run.depths[Bind] -= 1

    def flow(self, mode: Mode) -> Flow:
        return InOrder(self.child, BUILT)

    def shape(self, of: ShapeOf) -> Shape:
        return Call("bind", (of(self.child),))
