"""Nodes that pass over what a grammar does not describe: water, and the text after an error."""

import re
from collections.abc import Callable
from itertools import islice, takewhile
from typing import Any, Literal

from combinators._nodes.base import Matching, Node
from combinators._nodes.context import Run
from combinators._nodes.leaves import Fail
from contexts import NestingError, ParseError, Slot, Stack
from contexts._context import FAILURE

NEVER = Fail("nothing")

ERRORS: Slot[Stack[ParseError]] = Slot("errors", Stack())


class Scan(Node):
    """Moves through the input, trying its children as probes. The first child is swallowed whole."""

    # Finds the next place where any child can begin. The compiler supplies it; it only saves time.
    search: Callable[[Any, int], re.Match[Any] | None] | None = None

    @staticmethod
    def probe(run: Run, node: Node) -> Matching:
        """Whether the node would consume something here."""
        position, state, earlier = run.position, run.state, run.failures.save()
        yield node
        consumed = run.position > position
        run.position, run.state, run.committed = position, state, False
        run.failures.load(earlier)
        return consumed

    def swallow(self, run: Run) -> Matching:
        """Pass one skipped text, or else one character. Water never changes the state."""
        position, state, earlier = run.position, run.state, run.failures.save()
        if self.children[0] is not NEVER:
            yield self.children[0]
        run.position, run.state, run.committed = max(run.position, position + 1), state, False
        run.failures.load(earlier)
        if self.search:
            found = self.search(run.input, run.position)
            run.position = found.start() if found else len(run.input)


class Water(Scan):
    """Children: skipped text, the island, and then the boundary, which a pass fills in for each call.

    It gives the water up to the boundary, or the water before `one` island with its value, or the values
    of `all` islands up to the boundary.
    """

    def __init__(self, islands: Literal["none", "one", "all"], island: Node, skip: Node) -> None:
        super().__init__(skip, island)
        self.islands = islands

    @property
    def island(self) -> Node:
        return self.children[1]

    def match(self, run: Run) -> Matching:
        start, values = run.position, []
        while True:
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

    def _at_boundary(self, run: Run) -> Matching:
        for boundary in self.children[2:]:
            if (yield from self.probe(run, boundary)):
                return True
        return False


class Recover(Scan):
    """Children: skipped text, the parser, where to resume, where to stop short, and the stand-in value."""

    def __init__(self, child: Node, after: Node, before: Node, skip: Node, default: Node) -> None:
        super().__init__(skip, child, after, before, default)

    @property
    def child(self) -> Node:
        return self.children[1]

    def match(self, run: Run) -> Matching:
        if not run.recovering:
            return (yield self.child)
        start, state, earlier = run.position, run.state, run.failures.set_aside()
        try:
            value = yield self.child
            if value is not FAILURE:
                run.failures.rejoin(earlier)
                return value
            error, fault, final = None, run.failures.offset, run.committed
        except NestingError:
            raise
        except ParseError as refusal:
            error, fault, final = run.place(refusal, run.acting), min(run.acting, len(run.input)), True
        run.position, run.state, run.committed = start, state, False
        yield from self._resume(run, fault)
        if run.position == start and not final:  # Nothing is wrong here: the parser's turn is just over.
            run.failures.rejoin(earlier)
            return FAILURE
        for each in [*self._recovered_on_the_way(run, start, fault), error or run.error()]:
            run.write(ERRORS, run.read(ERRORS).push(each))
        run.failures.load(earlier)
        return (yield self.children[4])

    @staticmethod
    def _recovered_on_the_way(run: Run, start: int, fault: int) -> list[ParseError]:
        """The errors that the parser got past before the one that stopped it."""
        errors = run.failures.state.get(ERRORS, ())
        newer = islice(reversed(errors), max(len(errors) - len(run.read(ERRORS)), 0))
        inside = list(takewhile(lambda error: error.offset >= start, newer))
        return [error for error in reversed(inside) if error.offset < fault]

    def _resume(self, run: Run, fault: int) -> Matching:
        _, _, after, before, _ = self.children
        yield from self._reach(run, fault)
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

    def _reach(self, run: Run, fault: int) -> Matching:
        """Go to the fault from the parser's start, or past it if it lies in a string or a bracket."""
        start = run.position
        # Each enclosing recovery point may come this way again.
        known: dict[int, int] = run.scratch.setdefault((self.children[0], fault), {})
        while run.position < fault:
            if self.children[0] is NEVER or run.position in known:
                run.position = known.get(run.position, fault)
            else:
                yield from self.swallow(run)
        known[start] = run.position
