"""Nodes that pass over what a grammar does not describe: water, and the text after an error."""

import re
from collections.abc import Callable
from typing import Any, Literal, NamedTuple, TypeAlias

from combinators._nodes.base import Calls, Node, ShapeOf, Wrapper
from combinators._nodes.context import Run
from combinators._nodes.faults import ERRORS, Abort, first_fault
from combinators._nodes.flow import (
    ANY_ITEM,
    NOTHING,
    TEST,
    Access,
    Contained,
    Flow,
    InOrder,
    Many,
    Mode,
    OneOf,
    Peek,
    Restoring,
    Skip,
)
from combinators._nodes.leaves import NEVER, settings
from combinators._nodes.lexicon import Swallowed
from combinators._nodes.shapes import Call, Shape
from combinators._nodes.structure import Sequence
from combinators._nodes.uses import PUSH
from contexts import ParseError, Slot
from contexts._context import FAILURE
from contexts._slot import State

Finder: TypeAlias = Callable[[Any, int], re.Match[Any] | None]


class Search(NamedTuple):
    """Finds the next place where some parsers can begin.

    `pristine` stops at fewer places than `always`, but is valid only while none of `slots` is set.
    """

    always: Finder
    pristine: Finder | None = None
    slots: frozenset[Slot[Any]] = frozenset()

    def under(self, state: State) -> Finder:
        return self.pristine if self.pristine and self.slots.isdisjoint(state) else self.always


class Scan(Node, abstract=True):
    """Moves through the input, trying its children at each position.

    The first child matches text to pass over whole, such as a string or a comment.
    """

    search: Search | None = None  # Jumps to where a child can begin. The compiler sets it, only for speed.

    @staticmethod
    def probe(run: Run, node: Node) -> Calls:
        """Whether the node would consume something here."""
        position, state, earlier = run.position, run.state, run.failures.save()
        yield node
        consumed = run.position > position
        run.position, run.state, run.committed = position, state, False
        run.failures.load(earlier)
        return consumed

    def swallow(self, run: Run) -> Calls:
        """Pass one skipped text, or else one character. Water never changes the state."""
        position, state, earlier = run.position, run.state, run.failures.save()
        if self.children[0] is not NEVER:
            yield self.children[0]
        if run.position > position:
            run.reset_state(state)
        else:
            run.position, run.state = position + 1, state
        run.committed = False
        run.failures.load(earlier)
        if self.search:
            found = self.search.under(run.state)(run.input, run.position)
            run.position = found.start() if found else len(run.input)

    def swallowing(self, *stops: Node) -> Flow:
        """The flow of one `swallow` after each stop is tried. A stop that matches empty does not count."""
        tried = (Peek(InOrder(stop, TEST), positive=False) for stop in stops)
        return InOrder(*tried, OneOf(Restoring(Skip(self.children[0])), ANY_ITEM))


class Water(Scan):
    """Children: skipped text, the island, and then the boundary, which a pass fills in for each call.

    It returns the water up to the boundary, or the water before `one` island with its value, or the values
    of `all` islands up to the boundary.
    """

    pauses = False  # It is a batch of a stream's islands, and also ends at the run's `pause`.

    def __init__(self, islands: Literal["none", "one", "all"], island: Node, skip: Node) -> None:
        super().__init__(skip, island)
        self.islands = islands

    @property
    def island(self) -> Node:
        return self.children[1]

    def match(self, run: Run) -> Calls:
        start, values = run.position, []
        while not (self.pauses and run.position >= run.pause):
            shore, state, earlier = run.position, run.state, run.failures.save()
            if self.islands != "none":
                value = yield self.island
                run.committed = False
                run.failures.load(earlier)
                if value is not FAILURE and self.islands == "one":
                    return run.input[start:shore], value
                if run.position > shore:
                    values.append(value)
                    continue
                run.state = state
            if run.at_end or (yield from self._at_boundary(run)):
                break
            yield from self.swallow(run)
        if self.islands == "one":
            yield self.island  # It fails again, and this time says what is missing.
            run.committed = False
            return FAILURE
        return values if self.islands == "all" else run.input[start : run.position]

    def _at_boundary(self, run: Run) -> Calls:
        for boundary in self.children[2:]:
            if (yield from self.probe(run, boundary)):
                return True
        return False

    def flow(self, mode: Mode) -> Flow:
        island, boundary = self.island, self.children[2:]
        if self.islands == "one":
            return InOrder(Many(self.swallowing(island, *boundary)), Contained(island))
        return Many(OneOf(Contained(InOrder(island, TEST)), self.swallowing(*boundary)))

    def shape(self, of: ShapeOf) -> Shape:
        name = {"none": "water", "one": "sea", "all": "islands"}[self.islands]
        island = () if self.islands == "none" else (of(self.island),)
        return Call(name, island, settings(of, skip=self.children[0]))


class Sea(Sequence):
    """Water with one island, then the water after it, which is not shown apart."""

    def shape(self, of: ShapeOf) -> Shape:
        return of(self.children[0])


class Recover(Scan, Wrapper):
    """Children: skipped text, the parser, where to resume, where to stop short, and the stand-in value."""

    neutral = True

    def __init__(self, child: Node, after: Node, before: Node, skip: Node, default: Node) -> None:
        super().__init__(skip, child, after, before, default)

    @property
    def child(self) -> Node:
        return self.children[1]

    def match(self, run: Run) -> Calls:
        if not run.recovering:
            return (yield self.child)
        start, state, earlier = run.position, run.state, run.failures.set_aside()
        try:
            value = yield self.child
            reached = run.failures.state if value is FAILURE else run.state
        except Abort as abort:
            value, reached = FAILURE, abort.state
        fault = first_fault(state, reached)
        if not (fault.is_recoverable if fault else value is FAILURE):
            run.failures.rejoin(earlier)
            if value is FAILURE:
                raise Abort(reached)
            return value
        if not fault and isinstance(self.children[0], Swallowed):
            yield from self._note_open_comment(run, start, state)
        offset, is_final = (fault.start - run.origin, True) if fault else (run.failures.offset, run.committed)
        run.position, run.state, run.committed = start, state, False
        yield from self._resume(run, offset)
        if run.position == start and not is_final:  # No syntax error: the parser just does not apply here.
            run.failures.rejoin(earlier)
            return FAILURE
        # The parser may have got past other errors before the one that stopped it.
        passed = [each for each in ERRORS.since(state, reached) if start <= each.offset - run.origin < offset]
        run.check_spelling(self.child, (start, state))
        last = run.exception_of(fault) if fault else run.error()
        assert isinstance(last, ParseError)
        for error in [*passed, last]:
            run.push(ERRORS, error)
        run.failures.load(earlier)
        return (yield self.children[4])

    def _note_open_comment(self, run: Run, start: int, state: State) -> Calls:
        """A lexicon's gap stops before a comment that is not closed, which is then what is wrong here."""
        earlier, committed = run.failures.save(), run.committed
        run.position, run.state, run.committed = start, state, False
        if (yield self.children[0].children[0]) is not FAILURE or run.failures.offset <= start:
            run.failures.load(earlier)
        run.committed = committed

    def _resume(self, run: Run, offset: int) -> Calls:
        _, _, after, before, _ = self.children
        yield from self._reach(run, offset)
        earlier = run.failures.save()
        # A mark may be a lookahead or a regex such as `$`, so it need not consume anything.
        while not run.at_end:
            here = run.remember()
            stops = (yield before) is not FAILURE
            run.restore(here)
            run.committed = False
            if stops or (yield after) is not FAILURE:
                break
            run.committed = False
            yield from self.swallow(run)
        run.failures.load(earlier)

    def _reach(self, run: Run, offset: int) -> Calls:
        """Advance from the parser's start to the error, or past it if it lies inside skipped text."""
        start = run.position
        # Cached, since each enclosing recovery point may scan the same text again.
        known: dict[int, int] = run.scratch.setdefault((self.children[0], offset), {})
        while run.position < offset:
            if self.children[0] is NEVER or run.position in known:
                run.position = known.get(run.position, offset)
            else:
                yield from self.swallow(run)
        known[start] = run.position

    def flow(self, mode: Mode) -> Flow:
        if not mode.recovering:
            return self.child
        _, child, after, before, default = self.children
        passing = InOrder(Many(self.swallowing(before, after)), OneOf(Skip(after), NOTHING))
        return OneOf(InOrder(child, TEST), InOrder(passing, TEST, Access(ERRORS, PUSH), default))

    def shape(self, of: ShapeOf) -> Shape:
        skip, child, after, before, _ = self.children
        return Call("recover", (of(child),), settings(of, after=after, before=before, skip=skip))
