"""The context as nodes and engines see it: everything that changes during one parse."""

from collections.abc import Hashable
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

from contexts import Context, ParseError, Slot
from contexts._failures import Failures, Notes
from contexts._locations import Input, Lines
from contexts._slot import State

T = TypeVar("T")

Kind: TypeAlias = Literal["text", "bytes", "tokens"]


def kind_of(input: Input) -> Kind:
    return "text" if isinstance(input, str) else "bytes" if isinstance(input, bytes) else "tokens"


class Declaration(NamedTuple):
    """The slots that a running primitive has promised to keep to."""

    name: str
    reads: frozenset[Slot[Any]]
    writes: frozenset[Slot[Any]]

    def cover(self, inner: "Declaration") -> None:
        for slot in inner.reads:
            self.check(slot, "reads")
        for slot in inner.writes:
            self.check(slot, "writes")

    def check(self, slot: Slot[Any], access: Literal["reads", "writes"]) -> None:
        if slot not in getattr(self, access):
            raise TypeError(
                f"primitive {self.name!r} {access} slot {slot.name!r} without declaring it; "
                f"add the slot to {access}=[...], or declare nothing"
            )


class RemarkingSlot(Slot[T]):
    """A slot whose value at a failure is worth a remark in the error."""

    __slots__ = ()

    def remark(self, value: T, context: Context) -> str:
        raise NotImplementedError


class Run(Context):
    """One attempt at a parse. The engine's subclass knows how to run a node."""

    # The context's own fields, under the names that nodes and generated code use.
    state: State = vars(Context)["_state"]
    failures: Failures = vars(Context)["_failures"]
    lines: Lines = vars(Context)["_lines"]

    def __init__(self, context: Context) -> None:
        self.input, self.position, self.source = context.input, context.position, context.source
        self.state, self.lines, self.failures = context._state, context._lines, Failures()
        self.kind, self.max_depth = kind_of(self.input), context.max_depth
        self._noted = None
        self.acting = self.position  # Where the match starts whose action runs: the place of its exception.
        self.committed = False  # A failure is on its way up that no choice may take back.
        self.declaration: Declaration | None = None
        self.recovering = False
        self.scratch: dict[Hashable, Any] = {}  # What a node has learnt about the input, whatever the state.
        self.seed: tuple[Any, int] = (None, 0)

    def __getitem__(self, slot: Slot[T]) -> T:
        if self.declaration:
            self.declaration.check(slot, "reads")
        value: T = self.state.get(slot, slot.default)
        return value

    def __setitem__(self, slot: Slot[T], value: T) -> None:
        if self.declaration:
            self.declaration.check(slot, "writes")
        super().__setitem__(slot, value)

    def read(self, slot: Slot[T]) -> T:
        value: T = self.state.get(slot, slot.default)
        return value

    def write(self, slot: Slot[T], value: T) -> None:
        self.state = {**self.state, slot: value}

    def note(self, notes: Notes, at: int | None = None) -> None:
        self.failures.add(self.position if at is None else at, notes, self.state)

    def error(self) -> ParseError:
        error = super().error()
        state = self.failures.state
        remarks = [slot.remark(state[slot], self) for slot in state if isinstance(slot, RemarkingSlot)]
        error.reason = error.reason or "; ".join(filter(None, remarks))
        return error

    def adopt(self, built: Any, binder: Any) -> Any:
        """Make ready the node that a `bind` has built."""
        raise NotImplementedError
