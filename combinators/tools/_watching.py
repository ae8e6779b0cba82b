"""Running a parse in the interpreter, as the grammar was written, with a watcher told of every node."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from combinators._engine.engine import Engine, Settings
from combinators._interpreter.memo import Memoiser
from combinators._interpreter.program import Passes
from combinators._nodes.base import Calls, Node, Wrapper
from combinators._nodes.context import Run
from combinators._nodes.rules import Rule
from combinators._nodes.structure import Label
from contexts import Context, ParseError
from contexts._context import FAILURE

ROOT = "(root)"  # The name of a parser that is run, if it has none of its own.


@dataclass(slots=True, eq=False)
class Call:
    """One run of one node."""

    node: Node
    start: int
    name: str | None  # A rule's or a label's.
    named: "Call | None"  # The nearest call around this one that has a name.
    is_seed: bool  # A left-recursive rule's call of itself, which stands for its last round.
    is_round: bool  # One round of a left-recursive rule's body...
    grows: bool = False  # ...which has matched more than any before.
    memo_key: Hashable = None
    recalled: bool = False


class Watcher:
    """Turns the interpreter's events into calls that begin and end in pairs."""

    def __init__(self, run: Engine) -> None:
        self.run = run
        self.calls: list[Call] = []

    def began(self, call: Call) -> None:
        raise NotImplementedError

    def ended(self, call: Call, value: Any) -> None:
        raise NotImplementedError

    def enter(self, node: Node, run: Run) -> None:
        growing, start = self.run.growing, run.position
        name, named, is_round = name_of(node), None, False
        if self.calls:
            caller = self.calls[-1]
            named = caller.named if caller.name is None else caller
            is_round = bool(growing) and (caller.node, caller.start) in growing
            if isinstance(node, Label) and name is not None and self._only_rewords(node):
                name = None
        elif name is None:
            name = ROOT
        call = Call(node, start, name, named, bool(growing) and (node, start) in growing, is_round)
        self.calls.append(call)
        self.began(call)

    def _only_rewords(self, label: Label) -> bool:
        """Whether the label is just what errors call a rule: it is round the rule, or round all its body."""
        inner = label.child
        while isinstance(inner, Wrapper) and not isinstance(inner, Rule):
            inner = inner.child
        around = (call.node for call in reversed(self.calls))
        outer = next(
            (node for node in around if isinstance(node, Rule) or not isinstance(node, Wrapper)), None
        )
        return isinstance(inner, Rule) or isinstance(outer, Rule)

    def recall(self, node: Node, run: Run) -> None:
        self.calls[-1].recalled = True

    def leave(self, node: Node, value: Any, run: Run) -> None:
        call = self.calls.pop()
        if call.is_round and value is not FAILURE:
            call.grows = run.position > self.run.growing[self.calls[-1].node, call.start].end
        self.ended(call, value)

    def unwind(self, depth: int = 0) -> None:
        """End the calls that a raised error has cut short."""
        while len(self.calls) > depth:
            self.ended(self.calls.pop(), FAILURE)


def name_of(node: Node) -> str | None:
    if isinstance(node, Rule):
        return node.name
    # A label in quotes only spells its token out for errors.
    return node.name if isinstance(node, Label) and node.name and node.name[0] not in "'\"" else None


W = TypeVar("W", bound=Watcher)


class WatchedParse(Engine, Generic[W]):
    """Parses the whole input. Afterwards it has a `value` or a `fault`, and the `watcher` that saw it all."""

    def __init__(self, root: Node, context: Context, watch: Callable[[Engine], W]) -> None:
        self._watch = watch
        # Loops would dissolve the rules of a left-recursive cycle.
        super().__init__(root, context, Settings(compiled=False, passes=Passes(loops=False)))
        _ = self.program.memoisers  # Found at first use, which would be on the first rule's time.
        self.value: Any = None
        self.fault: ParseError | None = None
        try:
            value = self.attempt(whole=True, explain=True)
        except ParseError as error:
            self.fault = error.with_traceback(None)
        else:
            self.value, self.fault = (None, self.error()) if value is FAILURE else (value, None)

    def forget(self) -> None:
        # The parse starts again when a bind first builds a sea, and so must the watcher.
        super().forget()
        self.observer = self.watcher = self._watch(self)

    def nested(self, node: Node) -> Any:
        depth = len(self.watcher.calls)
        try:
            return super().nested(node)
        finally:  # The primitive may catch an error, and go on.
            self.watcher.unwind(depth)

    def _memoised(self, node: Node, memoiser: Memoiser, steps: Calls) -> Calls:
        self.watcher.calls[-1].memo_key = memoiser.key(self)
        return (yield from super()._memoised(node, memoiser, steps))
