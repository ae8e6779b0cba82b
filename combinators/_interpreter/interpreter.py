"""The interpreter, which defines what a graph means. It keeps its own stack, and never recurses."""

from collections import defaultdict
from typing import Any, Protocol, TypeAlias

from combinators._analysis.effects import UNKNOWN_EFFECTS
from combinators._interpreter.growth import Growing, grow, innermost_at, is_growing
from combinators._interpreter.memo import Memoiser, MemoTable
from combinators._interpreter.program import Program
from combinators._nodes.base import Leaf, Matching, Node
from combinators._nodes.context import Run
from combinators._nodes.rules import Memo, Rule
from combinators._nodes.values import Bind
from contexts import Context, NestingError, ParseError
from contexts._context import FAILURE
from contexts._slot import State

NOT_TAKEN: Any = object()


class Observer(Protocol):
    """Watches the interpreter. The run stands at the node's start, then at its end or back at its start."""

    def enter(self, node: Node, run: Run) -> None: ...
    def recall(self, node: Node, run: Run) -> None: ...
    def leave(self, node: Node, value: Any, run: Run) -> None: ...


# A node in progress: its steps, itself, what its nesting is counted under, where it began, and its program.
_Frame: TypeAlias = tuple[Matching, Node, object, int, State, Program]


class Interpreter(Run):
    def __init__(self, context: Context, observer: Observer | None) -> None:
        super().__init__(context)
        self.observer = observer
        self.forget()

    def forget(self) -> None:
        """Drop all that an attempt has left behind."""
        self.memo = MemoTable()
        self.growing: Growing = {}
        self.unvisited: defaultdict[int, int] = defaultdict(int)
        self.active: dict[object, int] = {}
        self.depth = 0

    def program_of(self, node: Node) -> Program:
        """The program for a node that lies outside the one being run."""
        raise NotImplementedError

    def shortcut(self, node: Node, program: Program) -> Any:
        """The node's result if there is a faster way to it, or else NOT_TAKEN."""
        return NOT_TAKEN

    def steps_of(self, node: Node, program: Program) -> Matching:
        return node.match(self)

    def is_passing(self, node: Node) -> bool:
        """Whether the node may never run again, and so is not worth an analysis of all that lies under it."""
        return False

    def wants(self, memoiser: Memoiser) -> bool:
        return True

    def interpret(self, root: Node, program: Program) -> Any:
        stack: list[_Frame] = []
        value = self._enter(root, program, stack)
        refusal: ParseError | None = None  # On its way up to a recovery point.
        while stack:
            steps, _, _, _, _, program = stack[-1]
            running = False
            try:
                child = steps.throw(refusal) if refusal else steps.send(value)
                refusal, running = None, True
                value = self._enter(child, program, stack)
            except StopIteration as stop:
                if running:  # An action's, not the node's.
                    raise
                refusal, value = None, self._leave(stack.pop(), stop.value)
            except ParseError as error:
                if not running:
                    self._leave(stack.pop(), FAILURE)
                if not (self.recovering and stack) or isinstance(error, NestingError):
                    raise
                refusal = error
        return value

    def _enter(self, node: Node, program: Program, stack: list[_Frame]) -> Any:
        """Give the node's result, or push its frame and give the None that starts it."""
        if isinstance(node, Leaf):
            return self._read(node)
        if (value := self.shortcut(node, program)) is not NOT_TAKEN:
            return value
        if not isinstance(node, Rule | Memo) or node in program.facts.graph.parents:
            steps = self._analysed_steps(node, program)
        elif self.is_passing(node):
            steps = self._unanalysed_steps(node)
        else:
            program = self.program_of(node)
            node = program.root
            steps = self._analysed_steps(node, program)
        kind = Bind if isinstance(node, Bind) else node  # A bind can build a new one for each level.
        count = self.active[kind] = self.active.get(kind, 0) + 1
        if count > self.max_depth + 2:  # The innermost level is tried too, and may call itself.
            self.acting = self.position
            raise NestingError(
                f"nested more than {self.max_depth:,} levels deep; max_depth= raises this limit"
            )
        if self.observer:
            self.observer.enter(node, self)
        stack.append((steps, node, kind, self.position, self.state, program))
        self.depth += 1
        return None

    def _analysed_steps(self, node: Node, program: Program) -> Matching:
        if isinstance(node, Rule) and node in program.facts.left_recursive:
            steps = grow(node, self, self.growing)
        else:
            steps = self.steps_of(node, program)
        memoiser, cycle = program.memoisers.get(node), program.facts.left_cycle.get(node)
        if not memoiser or (cycle and is_growing(self.growing, cycle, self.position)):
            return steps
        return self._memoised(node, memoiser, steps) if self.wants(memoiser) else steps

    def _unanalysed_steps(self, node: Rule | Memo) -> Matching:
        """Assume the worst: that the node is left-recursive, is entered twice, and reads all the state."""
        steps = grow(node, self, self.growing) if isinstance(node, Rule) else node.match(self)
        if innermost_at(self.growing, self.position):
            return steps
        memoiser = node.cache.get(Memoiser) or node.cache.setdefault(
            Memoiser, Memoiser(UNKNOWN_EFFECTS, False)
        )
        return self._memoised(node, memoiser, steps)

    def _leave(self, frame: _Frame, value: Any) -> Any:
        _, node, kind, position, state, _ = frame
        self.depth -= 1
        if (count := self.active.pop(kind)) > 1:
            self.active[kind] = count - 1
        if value is FAILURE:
            self.position, self.state = position, state
        if self.observer:
            self.observer.leave(node, value, self)
        return value

    def _read(self, leaf: Leaf) -> Any:
        leaf.check_kind(self.kind)
        if not self.observer:
            return leaf.read(self)
        self.observer.enter(leaf, self)
        value = FAILURE
        try:
            value = leaf.read(self)
        finally:
            self.observer.leave(leaf, value, self)
        return value

    def _memoised(self, node: Node, memoiser: Memoiser, steps: Matching) -> Matching:
        key = memoiser.key(self)
        if entry := self.memo.entries.get(key):
            if self.observer:
                self.observer.recall(node, self)
            return memoiser.recall(self, entry)
        begun = memoiser.begin(self)
        value = yield from steps
        memoiser.finish(self, self.memo, key, begun, value)
        return value
