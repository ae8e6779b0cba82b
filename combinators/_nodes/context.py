"""The context as nodes and engines see it: everything that changes during one parse."""

import sys
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, NoReturn, TypeAlias, TypeVar

from combinators._nodes.faults import FAULTS, Fault, Log
from combinators._nodes.flow import Kind, Mode
from combinators._nodes.uses import READ, WRITE, Use
from contexts import Context, NestingError, ParseError, Slot, Stack
from contexts._failures import Failures, Notes
from contexts._locations import Input, Lines
from contexts._slot import State

T = TypeVar("T")
E = TypeVar("E", bound=Exception)

TAIL_CALLS = "tail calls"  # The key in `Run.depths` that counts the tail calls under way.


def kind_of(input: Input) -> Kind:
    return "text" if isinstance(input, str) else "bytes" if isinstance(input, bytes) else "tokens"


SlotUse: TypeAlias = tuple[Slot[Any], Use]


class Declaration(NamedTuple):
    """The slot uses that a primitive has declared.

    Any other use is an error, unless it `is_open`: then the use is recorded and the parse restarts.
    """

    name: str
    uses: frozenset[SlotUse]
    is_open: bool = False


class Updates(NamedTuple):
    """A placeholder for a slot's value while a memoised node runs that updates it but never reads it.

    It collects the updates, so that a memo hit can replay them on another value.
    """

    functions: Stack[Callable[[Any], Any]]


class Starved(BaseException):
    """A stream needs more text to decide the match. A BaseException, so that users do not catch it."""


class Run(Context):
    """One attempt at a parse. The engine's subclass knows how to run a node."""

    __slots__ = (
        "__dict__",
        "__weakref__",
        "committed",
    )  # The accelerator reads `committed` at every failure.

    # The context's own fields, under the names that nodes and generated code use.
    state: State = vars(Context)["_state"]
    failures: Failures = vars(Context)["_failures"]
    lines: Lines = vars(Context)["_lines"]

    # These limit a stream's run, in which the input is only what has been read so far.
    horizon = sys.maxsize  # No match may end beyond it.
    settled = sys.maxsize  # The lines up to here are whole.
    may_grow = False  # More text may follow the input.
    has_window = True  # The input holds all that a match from the run's start may look at.
    pause = sys.maxsize  # A stream's batch starts no new item at or after this offset.

    def __init__(self, context: Context) -> None:
        self.input, self.position, self.source = context.input, context.position, context.source
        self.state, self.lines, self.failures = context._state, context._lines, Failures()
        self.kind, self.max_depth = kind_of(self.input), context.max_depth
        self.mode = Mode(self.kind)
        # Inside `within`, the input is a region of the whole one. `origin` is the real offset of its start.
        self.whole: Context = context.whole if isinstance(context, Run) else context
        self.origin: int = context.origin if isinstance(context, Run) else context.dropped
        self.regions = (0, 0)  # The number of open regions, and their total length.
        self.committed = False  # The current failure is committed: no choice may try another option.
        self.declaration: Declaration | None = None
        self.recovering = self.logs_gaps = False
        self.scratch: dict[Hashable, Any] = {}  # What a node has learnt about the input, whatever the state.
        self.questions: dict[Slot[Any], dict[Hashable, Hashable]] = {}  # The names looked up in each stack.
        self.seed: tuple[Any, int] = (None, 0)
        self.logs: tuple[Log[Any], ...] = ()  # Those that this run keeps.
        self.defers = False  # An exception from a user's function becomes a fault.
        self.escaped: Fault | None = None  # The last fault that was raised into a primitive.
        self.faulted = False  # A user's function has raised an exception, whether or not that counts.
        self.stores_faults = False  # A Fault has been stored in a slot, in place of a value.
        self.depths: dict[object, int] = {}  # How deeply each node that is counted is nested in itself.
        self.too_deep: NestingError | None = None

    def __getitem__(self, slot: Slot[T]) -> T:
        if self.declaration and (slot, READ) not in self.declaration.uses:
            self.exceed(slot, READ)
        value: T = self.state.get(slot, slot.default)
        return value

    def __setitem__(self, slot: Slot[T], value: T) -> None:
        if self.declaration and (slot, WRITE) not in self.declaration.uses:
            self.exceed(slot, WRITE)
        super().__setitem__(slot, value)

    def exceed(self, slot: Slot[Any], use: Use) -> NoReturn:
        """The running primitive is about to use a slot in a way that it has not declared."""
        assert self.declaration
        if self.declaration.is_open:
            self.learn([(slot, use)])
        access = "writes" if use.changes else "reads"
        raise TypeError(
            f"primitive {self.declaration.name!r} {access} slot {slot.name!r} without declaring it; "
            f"add the slot to {access}=[...], or declare nothing"
        )

    def learn(self, uses: Iterable[SlotUse] | None) -> NoReturn:
        """Add these uses to `Mode.learnt` and restart the parse. None means that any slot may be used."""
        raise NotImplementedError

    def slide(self, more: str | bytes, *, drop: int = 0, keep: Iterable[int] = ()) -> None:
        raise TypeError("a context can slide only between the runs of parsers, not inside one")

    def look_at(self, offset: int) -> None:
        """Raise Starved if a stream has not yet read the whole line that holds the offset."""
        if offset > self.settled:
            raise Starved

    def read(self, slot: Slot[T]) -> T:
        value: T = self.state.get(slot, slot.default)
        return value

    def write(self, slot: Slot[T], value: T) -> None:
        self.state = {**self.state, slot: value}

    def push(self, slot: Slot[Stack[T]], item: T) -> None:
        self.state = {**self.state, slot: self.state.get(slot, slot.default).push(item)}

    def update(self, slot: Slot[T], function: Callable[[T], T]) -> None:
        old = self.state.get(slot, slot.default)
        new = Updates(old.functions.push(function)) if type(old) is Updates else function(old)
        self.state = {**self.state, slot: new}

    def reset_state(self, state: State) -> None:
        """Restore an earlier state but keep the faults since, whose match is still part of the parse."""
        self.state = {**state, FAULTS: self.state[FAULTS]} if FAULTS in self.state else state

    def note(self, notes: Notes, at: int | None = None) -> None:
        self.failures.add(self.position if at is None else at, notes, self.state)

    def place(self, error: E, offset: int) -> E:
        self.exception_of(Fault(error, self.origin + offset, self.origin, self.lines))
        return error

    def exception_of(self, fault: Fault) -> Exception:
        """The fault's exception, placed in the whole input."""
        error = fault.error
        if isinstance(error, ParseError) and fault.lines is not self.whole._lines:
            error._place(fault.lines, fault.start - fault.origin, self.source)
            if not error._is_elsewhere(fault.lines):
                error._move(self.whole._lines, fault.origin + error.offset)
        return self.whole.place(error, fault.start - self.whole.dropped)

    def defer(self, error: Exception, start: int) -> Fault:
        """Log the exception that a user's function has raised. Compiled code cannot, and raises it."""
        if not self.defers or error is self.too_deep:
            raise error
        self.faulted = True
        fault = self.escaped
        if fault is None or fault.error is not error:
            fault = Fault(error, self.origin + start, self.origin, self.lines)
        self.push(FAULTS, fault)
        return fault

    def descend(self, counted: object) -> bool:
        """Count one more level, and return whether that is allowed. The caller counts it off again."""
        depth = self.depths[counted] = self.depths.get(counted, 0) + 1
        # The innermost level is tried too, and may call itself.
        return depth <= self.max_depth + 2 + self.depths.get(TAIL_CALLS, 0)

    def refuse_depth(self, reason: str = "") -> NestingError:
        reason = reason or f"nested more than {self.max_depth:,} levels deep; max_depth= raises this limit"
        self.too_deep = self.place(NestingError(reason), self.position)
        return self.too_deep

    @contextmanager
    def region(self, length: int) -> Iterator[None]:
        """Within the block, the next `length` items are all the input there is, and nothing has failed."""
        outer = self.input, self.position, self.lines, self.failures, self.origin, self.scratch, self.regions
        self.input = self.input[self.position : self.position + length]
        self.origin += self.position
        self.lines = Lines(self.input, self.source, (self.whole._lines, self.origin))
        self.position, self.failures, self.scratch = 0, Failures(), {}
        self.regions = (self.regions[0] + 1, self.regions[1] + length)
        try:
            yield
        finally:
            self.input, self.position, self.lines, self.failures, self.origin, self.scratch = outer[:-1]
            self.regions = outer[-1]

    def adopt(self, built: Any, binder: Any) -> Any:
        """Run the passes on a node that a `bind` has built, and return the node to run."""
        raise NotImplementedError

    def allow_for(self, added: Any, slot: Slot[Any]) -> None:
        """Restart the parse if a parser added to this slot's rule uses slots in a way not yet allowed for."""
        raise NotImplementedError

    def check_spelling(self, node: Any, start: tuple[int, State]) -> None:
        """Lets the error suggest a keyword for a word that the node (None: the root) took for a name."""
        raise NotImplementedError

    def can_start(self, node: Any, code: int) -> bool:
        """False only if the node consumes nothing where the character or byte with this code is next."""
        return True
