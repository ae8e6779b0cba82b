"""The node that parses inside a region whose length the input has given."""

from typing import Any

from combinators._nodes.base import Calls, Node, ShapeOf
from combinators._nodes.context import Run, Starved
from combinators._nodes.faults import Abort
from combinators._nodes.flow import Flow, InOrder, Mode, Window
from combinators._nodes.gaps import with_gaps_of
from combinators._nodes.leaves import END
from combinators._nodes.shapes import Atom, Call, Shape
from combinators._nodes.values import needed
from contexts import ParseError
from contexts._context import FAILURE
from contexts._notes import Digest, Reason

END_OF_REGION = "the end of the region"

# Each open region is a copy, so deep nesting takes memory that is quadratic in the input.
_ALWAYS_ALLOWED, _MOST_COPIED = 100, 1 << 28


class Region(Node):
    """Its children are a parser of the length, and the body. `length` is known only if it is fixed."""

    def __init__(self, size: Node, body: Node, length: int | None) -> None:
        super().__init__(size, body)
        self.length = length

    def match(self, run: Run) -> Calls:
        size, body = self.children
        start = run.position
        length = needed(run, (yield size))
        if length is FAILURE:
            return FAILURE
        if error := _wrong_length(length):
            run.defer(error, start)
            raise Abort(run.state)
        if run.position + length > run.horizon:
            raise Starved
        remaining = len(run.input) - run.position
        if length > remaining:
            reason = f"a region of length {length} begins here, but the input has only {remaining} more"
            return run.fail(reason=reason)
        return (yield from match_region(run, body, length))

    def flow(self, mode: Mode) -> Flow:
        size, body = self.children
        return InOrder(size, Window(body, None if _wrong_length(self.length) else self.length))

    def shape(self, of: ShapeOf) -> Shape:
        size, body = self.children
        return Call(
            "within", (of(size) if self.length is None else Atom("symbol", str(self.length)), of(body))
        )


def match_region(run: Run, body: Node, length: int, name: str = "") -> Calls:
    """Match the body on just the next `length` items. `name` is what errors call them."""
    if run.regions[0] >= _ALWAYS_ALLOWED and run.regions[1] + length > _MOST_COPIED:
        raise run.refuse_depth(f"the regions that are open here are over {_MOST_COPIED:,} long in all")
    outer = run.state
    run.state = with_gaps_of({}, outer)  # Offsets in the region are not those of the gaps outside it.
    with run.region(length):
        value = yield body
        if value is FAILURE or END.read(run) is FAILURE:
            value, failures = FAILURE, run.failures
            digest = Digest(failures.notes)  # Evaluate lazy notes now, while the input is the region.
    if value is not FAILURE:
        run.position, run.state = run.position + length, with_gaps_of(outer, run.state)
        return value
    offset, reason = max(failures.offset, 0), digest.reason
    if not reason.text and offset == length < len(run.input) - run.position:
        reason = Reason(f"{name or f'the region of length {length}'} ends here")
    expected = digest.expectations({END.description: f"the end of {name}" if name else END_OF_REGION})
    state = run.state if failures.offset < 0 else failures.state
    run.failures.add(
        run.position + offset, (expected, reason._replace(last_resort=False) if reason.text else None), state
    )
    return FAILURE


def _wrong_length(length: Any) -> Exception | None:
    if not isinstance(length, int):
        return TypeError(f"a length is an int, not {type(length).__name__}; convert text with .map(int)")
    return ParseError(f"a length cannot be negative, and this one is {length}") if length < 0 else None
