"""Matching one step of a stream, such as a batch of items, with as much input as it turns out to need."""

from contextlib import suppress
from typing import Any

from combinators._analysis.prefixes import bit_of
from combinators._nodes.base import Node
from combinators._nodes.context import Starved, kind_of
from combinators._nodes.seas import Water
from combinators._passes.fences import EVERYTHING, MARGIN, best_barrier, most_crossings
from combinators._streams.buffer import LOOKAHEAD, Buffer
from combinators._streams.engine import UNBOUNDED, Bounds, StreamEngine
from contexts import ParseError
from contexts._context import FAILURE

_LONGEST_BATCH = 1 << 18  # In characters. Its items are all held at once.
_SHORTENING = 16
_SAMPLE = 4096
_SHORT = 256  # Less text than this is not worth compiling a grammar for.


def _is_islands(node: Node) -> bool:
    return isinstance(node, Water) and node.pauses


class Stepper:
    def __init__(self, buffer: Buffer) -> None:
        self._buffer, self.context = buffer, buffer.context
        self.keep_from = 0  # Text from this offset in the whole input is kept, to explain errors.
        self.through_binds = False
        self._barriers: list[Any] = []  # The latest first. They are reused, since each needs a compilation.
        self._sampled = 0  # The longest sample of text that was available for choosing a barrier.
        # After a batch fails, batches that start before `_fault_before` (an offset in the whole input) are
        # limited to `_shortened` characters.
        self._fault_before = self._shortened = 0

    def match(self, node: Node, most: int | None = 1) -> Any:
        """Returns the node's value, or FAILURE with the context unchanged. Reads more input as needed.

        If the node matches a batch, it starts no new item after `most` characters. None sets no such limit.
        """
        buffer, context = self._buffer, self.context
        while True:
            if not (buffer.has_window or buffer.may_block):
                buffer.read(self.keep_from)
                continue
            try:
                return self._attempt(node, most)
            except ParseError as error:  # An action's. It is raised again, with the rest of its line to show.
                if not buffer.read_line_at(error.offset - context.dropped):
                    raise
                continue
            except Starved:
                if buffer.has_window:
                    unit = "characters" if buffer.is_text else "bytes"
                    reason = f"what begins here does not fit the window of {buffer.window:,} {unit}"
                    too_long = ParseError(f"{reason}; window= raises this limit")
                    raise context.place(too_long, context.position) from None
            buffer.read(self.keep_from)

    def error_of(self, node: Node) -> ParseError:
        """The error of a node that is known to fail here, within the text that has been read."""
        while True:
            run = StreamEngine(node, self.context, UNBOUNDED, self.through_binds)
            run.attempt(whole=True, explain=True, fast=False)
            if not self._buffer.read_line_at(run.failures.offset):
                return run.error()

    def _attempt(self, node: Node, most: int | None) -> Any:
        buffer, start = self._buffer, self.context.position
        if buffer.is_complete and buffer.ahead <= buffer.window:
            return self._batch(node, UNBOUNDED, most or _LONGEST_BATCH)
        if buffer.ahead >= _SHORT and (bounds := self._at_barrier(node)):
            try:
                # The second half is left for the batch's last item.
                return self._batch(node, bounds, min(most or _LONGEST_BATCH, (bounds.horizon - start) // 2))
            except Starved:
                if bounds.horizon - start > _SAMPLE and not (buffer.has_window or buffer.may_block):
                    raise
        # Water would otherwise take a whole attempt for each character.
        return self._batch(node, self._exact(), min(buffer.ahead, _SHORT) if _is_islands(node) else 1)

    def _batch(self, node: Node, bounds: Bounds, length: int) -> Any:
        """If a batch fails or raises, shorter ones are tried, so that no item before the fault is lost."""
        start = self.context.dropped + self.context.position
        length = min(length, self._shortened if start < self._fault_before else _LONGEST_BATCH)
        while length > 1:
            with suppress(Exception, Starved):
                if (value := self._run(node, bounds, length)) is not FAILURE:
                    return value
            self._fault_before, self._shortened = start + length, length // _SHORTENING
            length = self._shortened
        return self._run(node, bounds, 1)

    def _run(self, node: Node, bounds: Bounds, length: int) -> Any:
        context = self.context
        is_water = _is_islands(node)
        if is_water and context.at_end and bounds.may_grow:
            raise Starved
        run = StreamEngine(node, context, bounds, self.through_binds)
        run.pause = context.position + length
        if (value := run.attempt(whole=False, explain=False)) is not FAILURE:
            if run.position > bounds.horizon and not is_water:
                raise Starved
            if is_water and bounds.barrier not in (None, EVERYTHING) and bounds.may_grow:
                # Past the last barrier, its search may have missed an island that is cut short.
                run.position = min(run.position, self._last_barrier(node))
            context.restore(run.remember())
        return value

    def _exact(self) -> Bounds:
        """Bounds that fence every leaf. This is slow, but works right up to the end of the text."""
        buffer, length = self._buffer, len(self.context.input)
        horizon = settled = min(self.context.position + buffer.window, length)
        if not buffer.is_complete:  # A last CR may be half of a CRLF.
            whole_lines = length - self.context.input.endswith("\r" if buffer.is_text else b"\r")
            line_end = buffer.last_line_end(length - LOOKAHEAD, whole_lines)
            settled = min(horizon, max(line_end, length - LOOKAHEAD))
        return Bounds(EVERYTHING, horizon, settled, not buffer.is_complete, buffer.has_window)

    def _at_barrier(self, node: Node) -> Bounds | None:
        """Bounds whose horizon is at a barrier, in the far half of what the step may look at."""
        buffer, text, start = self._buffer, self.context.input, self.context.position
        stop = min(start + buffer.window + 1, len(text) - MARGIN)
        middle = (start + stop + 1) // 2
        if middle >= stop:
            return None
        if self._sampled < _SAMPLE <= stop - middle:  # The first chunks were too short to choose well.
            self._barriers.clear()
        self._sampled = max(self._sampled, stop - middle)
        known = (each for each in self._barriers if text.rfind(each, middle, stop) >= 0)
        barrier = next(known, None) or best_barrier(
            node, kind_of(text), text[max(middle, stop - _SAMPLE) : stop]
        )
        self._barriers = list(dict.fromkeys([barrier, *self._barriers]))
        last = self._last_barrier(node)
        if last < start or (horizon := text.rfind(barrier, start, min(stop, last + 1))) < 0:
            return None
        return Bounds(bit_of(ord(barrier)), horizon, horizon, not buffer.is_complete, buffer.has_window)

    def _last_barrier(self, node: Node) -> int:
        """The offset of the last barrier from which no unfenced match can reach the text's end, or -1."""
        text, barrier = self.context.input, self._barriers[0]
        last: int = len(text) - MARGIN
        for _ in range(1 + (most_crossings(node, kind_of(text), bit_of(ord(barrier))) or 0)):
            last = text.rfind(barrier, 0, max(last, 0))
        return last

    def choose_barrier_anew(self) -> None:
        """Forgets the barriers, since one that suits the text before the items may not suit the items."""
        self._barriers.clear()
