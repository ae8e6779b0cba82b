"""One parse: which engine runs it, and what happens when the fast one gives up.

The fast variant of the compiled code notes no failures. If it fails, the explaining variant runs to find out
why. If either runs out of stack, its deep form runs on the interpreter's stack. If either meets an
exception, the interpreter runs to find out whether that counts.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

from combinators._analysis.prefixes import bit_at, bit_of
from combinators._compiler.module import compiled_calls, compiled_function
from combinators._compiler.skipping import search_for
from combinators._compiler.target import LEVELS_PER_CALL, Variant
from combinators._engine.diving import dive
from combinators._engine.foreign import Handover, Host, SeaInBind
from combinators._interpreter.interpreter import NOT_TAKEN, Observer
from combinators._interpreter.memo import Memoiser, MemoTable
from combinators._interpreter.program import Passes, Program, program_for
from combinators._nodes.base import Calls, Leaf, Node
from combinators._nodes.faults import ERRORS, FAULTS, Abort, Fault, Log, first_fault
from combinators._nodes.leaves import END
from combinators._nodes.values import Token
from contexts import Context, NestingError, ParseError
from contexts._context import FAILURE
from contexts._failures import Failures, Notes
from contexts._slot import State

_MOST_SETBACKS = 4  # How many nested parts of the input compiled code may start on, and have to give up.
_DIVE_STEP = 200
_MAX_REENTRY = 1_000  # Each one takes some of the C stack, whatever the host's recursion limit is.
_LONG_INPUT = 500  # From here on `_with_room` is worth the one mapping that it costs.

_FAST, _COUNTING = Variant(explains=False, counts=False), Variant(explains=False, counts=True)
_EXPLAINING = Variant(explains=True, counts=True)


class Settings(NamedTuple):
    compiled: bool = True
    passes: Passes = Passes()
    observer: Observer | None = None
    recovering: bool = False
    logs: tuple[Log[Any], ...] = ()  # Those that the observer keeps in the state.


DEFAULTS = Settings()


def _with_room(function: Callable[[Any], Any], argument: Any) -> Any:
    return function(argument)


# CPython keeps frames in 16 KB chunks, and frees a chunk when its first frame returns. A hot call on a
# boundary would map and unmap memory every time. One huge frame gets a chunk with room for all the rest.
_with_room.__code__ = _with_room.__code__.replace(co_stacksize=33_000)


class Engine(Host):
    def __init__(self, root: Node, context: Context, settings: Settings = DEFAULTS) -> None:
        super().__init__(root, context, settings.passes, settings.recovering, settings.observer)
        self.settings = settings
        self.variant: Variant | None = None  # None while the interpreter is in charge.
        # Fast code relies on RecursionError to stop it, unless that would come too late.
        self._fast = _COUNTING if self.max_depth <= sys.getrecursionlimit() * LEVELS_PER_CALL else _FAST
        self._reentries = 0
        self._setbacks: list[int] = []  # How many frames were open at each.
        self._dived_to = _DIVE_STEP  # The depth past which the next dive starts.

    def attempt(self, *, whole: bool, explain: bool, fast: bool = True) -> Any:
        """The root's value from here, or FAILURE. Only with `explain` is the failure on record."""
        start, raised = (self.position, self.state), None
        try:
            if self.settings.compiled:
                try:
                    return self._compiled(self._fast if fast else _EXPLAINING, start, whole, explain)
                except Handover as handover:
                    raised = handover.error
                except Exception as error:
                    if error is self.too_deep:
                        raise
                    raised = None if isinstance(error, RecursionError) else error
            value = self._interpreted(start, whole, explain)
        except NestingError as error:
            raise error.with_traceback(None) from error.__cause__
        if raised and not self.faulted:  # An action that is not pure has behaved better the second time.
            raise self.place(raised, start[0]) if isinstance(raised, ParseError) else raised
        return value

    def matches(self) -> Iterator[Token[Any]]:
        """Each match that consumes something, from left to right."""
        search = search_for(self.program.facts, [self.program.root])
        while not self.at_end:
            if search and not (found := search(self.input, self.position)):
                return
            start, state = found.start() if search and found else self.position, self.state
            self.position = start
            value = self.attempt(whole=False, explain=False)
            if value is not FAILURE and self.position > start:
                yield Token(value, start, self.position, self.lines)
            else:
                self.position, self.state = start + 1, state

    def _compiled(self, variant: Variant, start: tuple[int, State], whole: bool, explain: bool) -> Any:
        try:
            value = self._run(variant, start, whole)
        except RecursionError:
            if variant.deep:
                raise
            value = NOT_TAKEN
        if value is NOT_TAKEN:
            return self._compiled(variant._replace(counts=True, deep=True), start, whole, explain)
        if value is FAILURE and explain and not variant.explains:
            return self._compiled(_EXPLAINING._replace(deep=variant.deep), start, whole, explain)
        return value

    def _interpreted(self, start: tuple[int, State], whole: bool, explain: bool) -> Any:
        """If a fault counts, raise it, and leave the run in the state that holds it."""
        try:
            value = self._run(None, start, whole)
            # Without `explain`, fast code may have failed without running every action.
            reached = self.failures.state if value is FAILURE and explain else self.state
        except Abort as abort:
            reached = abort.state
        if fault := first_fault(start[1], reached):
            self.state = reached
            raise self.exception_for(fault)
        return value

    def exception_for(self, fault: Fault) -> Exception:
        """What the parse raises for a fault that counts."""
        if not isinstance(fault.error, RecursionError):
            return self.exception_of(fault)
        error = NestingError("nested too deeply for Python's recursion limit, in an action or a primitive")
        # If it came through parsers that primitives ran, the frames are the library's, and say nothing.
        error.__cause__ = None if self.escaped else fault.error
        return self.whole.place(error, fault.start)

    def _run(self, variant: Variant | None, start: tuple[int, State], whole: bool) -> Any:
        if variant is not self._fast or variant is not self.variant:  # A search keeps its memo.
            if self.variant or self.defers:
                self.forget()
                self.failures = Failures()
            self.variant, self.defers = variant, variant is None
            self.logs = (*self.settings.logs, ERRORS) if self.recovering else self.settings.logs
            if variant is None:
                self.logs, self.faulted = (*self.logs, FAULTS), False
            if variant is None or variant.deep:
                self._setbacks, self._compiled_memo = [], MemoTable()
                self._dived_to = -1 if variant and not variant.explains else _DIVE_STEP
        self.position, self.state = start
        self.committed = False
        try:
            root = self.program.root
            is_long = whole and len(self.input) > _LONG_INPUT
            value = _with_room(self.evaluate, root) if is_long else self.evaluate(root)
        except SeaInBind:
            self.bound_binds()
            return self._run(variant, start, whole)
        if value is FAILURE or (whole and END.read(self) is FAILURE):
            self.position, self.state = start
            return FAILURE
        return value

    def evaluate(self, node: Node) -> Any:
        """Run any node from here, as the current variant does."""
        if isinstance(node, Leaf) and node.is_simple:
            return self.read_leaf(node)
        if self._reentries > _MAX_REENTRY:
            raise RecursionError
        self._reentries += 1
        try:
            if self.variant and not self.variant.deep and node in self.program.nodes:
                return self._call(node, self.program, self.variant)
            return self.interpret(node)
        finally:
            self._reentries -= 1

    def shortcut(self, node: Node) -> Any:
        variant, program = self.variant, self.program
        if node not in program.nodes:
            if not (variant and (home := self.home_of(node))):
                return NOT_TAKEN
            node, program = home
        elif (
            (not variant or variant.deep)
            and self.depths.get(node, 0) > self._dived_to
            and self._may_run_code(node)
        ):
            with self._running_code(_COUNTING if variant and not variant.explains else _EXPLAINING) as flat:
                reached = _with_room(partial(dive, self), compiled_function(program, node, flat))
            self._dived_to = max(2 * self._dived_to, reached) + _DIVE_STEP
        if variant is None:
            return self._try_code(node)
        return (
            NOT_TAKEN
            if variant.deep and node in program.facts.unbounded
            else self._call(node, program, variant)
        )

    def _may_run_code(self, node: Node) -> bool:
        """Compiled code knows nothing of spoilt values, and cannot take part in the interpreter's growth."""
        is_growing = self.growing and node in self.program.facts.left_cycle
        return self.settings.compiled and not (self.stores_faults or is_growing)

    @contextmanager
    def _running_code(self, variant: Variant) -> Iterator[Variant]:
        outer = self.variant, self.defers, self.memo
        self.variant, self.defers, self.memo = variant, False, self._compiled_memo
        try:
            yield variant
        finally:
            self.variant, self.defers, self.memo = outer

    def _try_code(self, node: Node) -> Any:
        """Run an item of a repetition compiled. Most items hold no fault, and that is far quicker."""
        setbacks = self._setbacks
        while setbacks and setbacks[-1] >= self.frames:
            setbacks.pop()
        if len(setbacks) >= _MOST_SETBACKS or not self._may_run_code(node):
            return NOT_TAKEN
        if node not in self.program.facts.repeated:
            return NOT_TAKEN
        before, earlier = (self.position, self.state, self.seed, dict(self.depths)), self.failures.save()
        try:
            with self._running_code(_EXPLAINING):
                return self._call(node, self.program, _EXPLAINING)
        except (Exception, Handover) as error:
            if error is self.too_deep:
                raise
        self.position, self.state, self.seed, self.depths = before
        self.committed = False
        self.failures.load(earlier)
        setbacks.append(self.frames)
        return NOT_TAKEN

    def calls_of(self, node: Node) -> Calls:
        return compiled_calls(self.program, node, self.variant)(self) if self.variant else node.match(self)

    def foreign(self, node: Node, calls: Calls) -> Calls:
        return super().foreign(node, calls) if self.variant else calls

    def wants(self, memoiser: Memoiser) -> bool:
        return self.variant is None or memoiser.is_needed(self.unvisited, self.position)

    def can_start(self, node: Node, code: int) -> bool:
        program = self.program if node in self.program.nodes else program_for(node, self.recipe)
        return bool(
            program.facts.outcomes[node if node in program.nodes else program.root].first & bit_of(code)
        )

    def _call(self, node: Node, program: Program, variant: Variant) -> Any:
        start = self.position
        result = compiled_function(program, node, variant)(self.input, start, self)
        if result is None:
            self.position = start
            return FAILURE
        value, self.position = result
        return value

    def skipped(
        self, options: tuple[Node, ...], position: int, program: Program, every: bool = False
    ) -> None:
        """Note that the next character ruled some options out, or a regex `every` one. Errors replay them."""
        if position >= self.failures.offset:
            self.failures.add(
                position, partial(self._replay, options, position, self.state, program, every), self.state
            )

    def _replay(
        self, options: tuple[Node, ...], position: int, state: State, program: Program, every: bool
    ) -> Notes:
        again = Engine(self.root, self, self.settings._replace(compiled=False, observer=None))
        again.position, again.state, again.program, again.defers = position, state, program, True
        next_bit = bit_at(self.input, position)
        for option in options:
            if every or not program.guard_of(option) & next_bit:
                again.interpret(option)
        return again.failures.notes
