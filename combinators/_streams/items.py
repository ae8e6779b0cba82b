"""Runs a stream in three parts: what precedes the repetition, its items in batches, and what follows it."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any, NamedTuple

from combinators._engine.contents import holds, is_water
from combinators._nodes.base import Node
from combinators._nodes.brackets import Bracketed
from combinators._nodes.context import kind_of
from combinators._nodes.fences import ROOM
from combinators._nodes.leaves import EMPTY, END
from combinators._nodes.repetition import Repeat
from combinators._nodes.seas import Water
from combinators._nodes.state import Scope, Set
from combinators._nodes.structure import Sequence
from combinators._nodes.values import Bind, Constant
from combinators._parsers.slips import hide_library_frames
from combinators._passes.boundaries import bound_seas
from combinators._passes.lexicons import apply_lexicons
from combinators._streams.buffer import Buffer
from combinators._streams.engine import NeedsBoundaries
from combinators._streams.spine import spine_of
from combinators._streams.stepper import Stepper
from contexts import Context, Memento
from contexts._chunks import Chunks
from contexts._context import FAILURE


class _Checkpoint(NamedTuple):
    """A place between two items. Its position is an offset in the whole input."""

    memento: Memento
    items: int


def items_of(root: Node, chunks: Chunks, context: Context, window: int) -> Iterator[Any]:
    """Not a generator, so that a parser that cannot stream is rejected at the call, before iteration."""
    if not isinstance(window, int) or window < 1:
        raise ValueError(f"window is a positive number of characters, not {window!r}")
    list(spine_of(root))
    return _items(_Stream(root, Stepper(Buffer(chunks, context, window))), chunks)


def _items(stream: "_Stream", chunks: Chunks) -> Iterator[Any]:
    try:
        for batch in stream.batches():
            yield from batch
    except (Exception, KeyboardInterrupt) as error:
        hide_library_frames(error)
        raise
    finally:
        chunks.close()


class _Stream:
    def __init__(self, root: Node, stepper: Stepper) -> None:
        self._written, self._stepper, self._context = root, stepper, stepper.context
        self._kind = kind_of(self._context.input)
        self._count, self._has_failed = 0, False
        self._start = self._checkpoint = _Checkpoint(self._context.remember(), 0)
        self._done: list[Any] = []  # What each step before the repetition has returned.
        self._repetition: Node | None = None
        # What the spine's nodes have left to match after the repetition, the outermost first. Each takes a
        # node, and returns one that matches it and then that remainder.
        self._closers: list[Callable[[Node], Node]] = []

    def batches(self) -> Iterator[list[Any]]:
        while True:
            try:
                self._open()
                if self._repetition:
                    yield from self._rounds(self._repetition)
                yield self._close()
                return
            except NeedsBoundaries:
                self._stepper.through_binds = True

    def _open(self) -> None:
        """Matches what precedes the repetition. A second call reuses the results, and rebuilds the nodes."""
        key = _Stream, self._kind, self._stepper.through_binds
        if key not in self._written.cache:
            self._written.cache[key] = bound_seas(apply_lexicons(self._written), self._kind, key[-1])
        self._root = node = self._written.cache[key]
        self._repetition, self._closers, self._steps = None, [], 0
        while self._repetition is None:
            *way, node = spine_of(node)
            if not all(map(self._enter, way)):
                return
            if not isinstance(node, Bind):
                self._repetition = node
            elif (value := self._once(partial(self._stepper.match, node.child))) is FAILURE:
                return
            else:
                node = self._built(node, value)
        self._stepper.choose_barrier_anew()

    def _once(self, step: Callable[[], Any]) -> Any:
        """Runs a step of `_open`, or returns its earlier result if `_open` is being repeated."""
        if self._steps == len(self._done):
            self._done.append(step())
        self._steps += 1
        return self._done[self._steps - 1]

    def _enter(self, node: Node) -> bool:
        """Matches a spine node up to the repetition, and notes the rest. Returns False if that fails."""
        context = self._context
        if isinstance(node, Sequence) and node.keep is not None:
            keep = node.keep % len(node.children)
            self._closers.append(lambda inner: Sequence([inner, *node.children[keep + 1 :]]))
            steps = (partial(self._stepper.match, child) for child in node.children[:keep])
            return all(self._once(step) is not FAILURE for step in steps)
        if isinstance(node, Scope):
            restore = Set(Constant(EMPTY, self._once(lambda: context[node.slot])), node.slot)
            self._closers.append(lambda inner: Sequence([inner, restore]))
        elif isinstance(node, Bracketed):
            opened = self._once(lambda: cache(partial(node.reopened, context, context.position)))
            self._closers.append(lambda inner: opened().copy([inner]))
        return True

    def _built(self, binder: Bind, value: Any) -> Node:
        try:
            built = self._once(lambda: binder.build(value))
        except Exception as error:
            raise self._context.place(error, self._context.position) from error.__cause__
        node = apply_lexicons(built, binder.setting)
        through_binds = self._stepper.through_binds
        if not through_binds and holds(node, is_water, 0):
            raise NeedsBoundaries
        return bound_seas(node, self._kind, through_binds, binder.boundary or frozenset())

    def _rounds(self, repetition: Node) -> Iterator[list[Any]]:
        self._closed(EMPTY)  # Records each opening bracket for errors now, before its text is dropped.
        next_batch = self._islands if isinstance(repetition, Water) else self._items
        context = self._context
        while True:
            memento = context.remember()
            before = _Checkpoint(Memento(context.dropped + memento.position, memento._state), self._count)
            if isinstance(repetition, Water):
                self._keep(before)
            if (batch := next_batch(repetition)) is None:
                return
            # Keep the last batch's text: an error after it may have to include its items' failures.
            if before.items:
                self._keep(before)
            self._count += len(batch)
            yield batch

    def _keep(self, checkpoint: _Checkpoint) -> None:
        self._checkpoint, self._stepper.keep_from = checkpoint, checkpoint.memento.position

    def _islands(self, water: Any) -> list[Any] | None:
        if _Stream not in water.cache:
            pausing = water.copy(water.children)
            pausing.pauses = True
            water.cache[_Stream] = pausing
        start = self._offset
        batch: list[Any] = self._stepper.match(water.cache[_Stream], None)
        return batch if self._offset > start else None

    def _items(self, repeat: Any) -> list[Any] | None:
        match, count = self._stepper.match, self._count
        if count == repeat.maximum:
            return None
        if _Stream not in repeat.cache:
            later = Sequence(repeat.children[::-1], keep=1) if repeat.separator else repeat.item
            repeat.cache[_Stream] = later, Repeat(Sequence([ROOM, later], keep=1), 0, None)
        later, batch = repeat.cache[_Stream]
        if count or not repeat.separator:
            # Each item consumes a character or more, so limiting the batch's length limits its items.
            items = match(batch, None if repeat.maximum is None else repeat.maximum - count)
            self._has_failed = items is FAILURE
            if self._has_failed or items or count >= repeat.free_rounds:
                return None if self._has_failed else items or None
        item = match(later if count else repeat.item)  # This one counts even if it consumes nothing.
        self._has_failed = item is FAILURE and count < repeat.minimum
        return None if item is FAILURE else [item]

    @property
    def _offset(self) -> int:
        return self._context.dropped + self._context.position

    def _closed(self, inner: Node) -> Node:
        for close in reversed(self._closers):
            inner = close(inner)
        return inner

    def _close(self) -> list[Any]:
        """Match the rest of the input, or raise the error."""
        stepper = self._stepper
        if self._checkpoint is self._start and not self._count:
            # No item was yielded, so another alternative may still match. No text has been dropped yet.
            self._go_back()
            if (items := stepper.match(Sequence([self._root, END], keep=0))) is FAILURE:
                raise stepper.error_of(self._root)
            return list(items)
        if not self._has_failed and stepper.match(Sequence([self._closed(EMPTY), END])) is not FAILURE:
            return []
        self._go_back()
        if self._checkpoint is self._start:
            raise stepper.error_of(self._root)
        rest, done = self._repetition, self._checkpoint.items
        if isinstance(rest, Repeat):
            most = None if rest.maximum is None else rest.maximum - done
            rest = Repeat(rest.cache[_Stream][0], max(rest.minimum - done, 0), most)
        assert rest
        raise stepper.error_of(self._closed(rest))

    def _go_back(self) -> None:
        memento = self._checkpoint.memento
        self._context.restore(Memento(memento.position - self._context.dropped, memento._state))
