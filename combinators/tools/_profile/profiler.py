"""Counting and timing the calls of a parse."""

import sys
import time
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from combinators._engine.engine import Engine
from combinators._nodes.base import Node
from combinators._parsers.entry_points import Runnable, StartingState
from combinators._parsers.parser import node_of
from combinators.tools._profile.costs import Profile, RuleCost
from combinators.tools._watching import Invocation, Phrase, Watcher, watch
from contexts import MAX_DEPTH, Context
from contexts._context import FAILURE
from contexts._locations import UNNAMED, Input

# Processor time, so that other programs do not count; but on Windows that ticks only 64 times a second.
_now = time.perf_counter if sys.platform == "win32" else time.thread_time

_UNITS = {"text": "character", "bytes": "byte", "tokens": "token"}


def profile(
    parser: Runnable[Any],
    input: Input,
    *,
    source: str = UNNAMED,
    state: StartingState = None,
    max_depth: int = MAX_DEPTH,
) -> Profile:
    """The calls, memo hits, re-reading and time of each rule and label. Those of one name count as one."""
    context = Context(input, source=source, state=state, max_depth=max_depth)
    profiler, _, error = watch(node_of(parser), context, _Profiler)
    profiler.unwind()
    costs = {name: tally.cost() for name, tally in profiler.tallies.items()}
    return Profile(costs, len(context.input), _UNITS[profiler.run.kind], error)


@dataclass(slots=True)
class _Tally:
    calls: int = 0
    failures: int = 0
    memo_hits: int = 0
    repeats: int = 0
    reread: int = 0
    seconds: float = 0.0
    own_seconds: float = 0.0
    open_calls: int = 0
    opened_at: float = 0.0  # Of the outermost, so that recursion is not timed twice.
    # For each node of this name, the offsets at which it has run: a bit for each, in words of 64.
    offsets: dict[tuple[Node, int], int] = field(default_factory=dict)

    def ran(self, node: Node, offset: int) -> None:
        key, bit = (node, offset >> 6), 1 << (offset & 63)
        word = self.offsets.get(key, 0)
        self.repeats += bool(word & bit)
        self.offsets[key] = word | bit

    def cost(self) -> RuleCost:
        counts = self.calls, self.failures, self.memo_hits, self.repeats, self.reread
        return RuleCost(*counts, self.seconds, self.own_seconds)


class _Profiler(Watcher):
    def __init__(self, run: Engine) -> None:
        super().__init__(run)
        self.tallies: defaultdict[str, _Tally] = defaultdict(_Tally)
        self.running = [_Tally()]  # The first takes what lies outside every call.
        self.consumed = bytearray(len(run.input))
        self.last_position, self.clock = 0, _now()

    def began(self, call: Invocation) -> None:
        self._advance(call.caller)
        if call.name is not None:
            tally = self.tallies[call.name]
            self._stop_clock()
            if not tally.open_calls:
                tally.opened_at = self.clock
            tally.calls += 1
            tally.open_calls += 1
            self.running.append(tally)

    def ended(self, call: Invocation, value: Any) -> None:
        self._advance(call)
        tally = self.running[-1]
        tally.memo_hits += call.recalled
        if call.name is not None:
            self._stop_clock()
            self.running.pop()
            tally.failures += value is FAILURE
            tally.open_calls -= 1
            if not tally.open_calls:
                tally.seconds += self.clock - tally.opened_at
            if not (call.recalled or call.is_seed):
                tally.ran(call.node, call.start)

    def reported(self, call: Invocation, phrase: Phrase) -> None:
        self.tallies[phrase.name].calls += 1  # Its time is known only as part of the primitive's.

    def _advance(self, call: Invocation | None) -> None:
        """Count what the innermost call has passed since the last event, unless it only jumped there."""
        start, stop = self.last_position, self.position
        self.last_position = stop
        if stop > start and call and not call.recalled and self.roles(call.node).reads_input:
            self.running[-1].reread += self.consumed.count(1, start, stop)
            self.consumed[start:stop] = b"\1" * (stop - start)

    def _stop_clock(self) -> None:
        before, self.clock = self.clock, _now()
        self.running[-1].own_seconds += self.clock - before
