"""One parse: which engine runs it, and what happens when the fast one gives up.

The fast variant of the compiled code notes no failures and recurses. If it fails, the explaining variant
runs to find out why. If either runs out of stack, the careful mode runs the recursive rules as generators
on the interpreter's stack.
"""

import sys
from collections.abc import Callable, Iterator
from enum import Enum, auto
from functools import partial
from typing import Any, NamedTuple

from combinators._analysis.prefixes import bit_at
from combinators._compiler.module import compiled_function, compiled_steps
from combinators._compiler.skipping import search_for
from combinators._compiler.target import Variant
from combinators._compiler.wrappers import LEVELS_PER_CALL
from combinators._engine.foreign import Host, SeaInBind
from combinators._interpreter.interpreter import NOT_TAKEN, Observer
from combinators._interpreter.memo import Memoiser
from combinators._interpreter.program import Passes, Program
from combinators._nodes.base import Leaf, Matching, Node
from combinators._nodes.leaves import END
from combinators._nodes.primitive import Primitive
from combinators._nodes.rules import Rule
from combinators._nodes.values import Token
from contexts import Context, NestingError, ParseError
from contexts._context import FAILURE
from contexts._failures import Failures, Notes
from contexts._slot import State

_SHALLOW = 8  # Frames within which the careful mode still tries compiled code on a recursive rule.
_MAX_REENTRY = 1_000  # Each one takes some of the C stack, whatever the host's recursion limit is.
_LONG_INPUT = 500  # From here on `_with_room` is worth the one mapping that it costs.


class Settings(NamedTuple):
    compiled: bool = True
    passes: Passes = Passes()
    observer: Observer | None = None


DEFAULTS = Settings()


class _Mode(Enum):
    FAST = auto()
    EXPLAINING = auto()
    CAREFUL = auto()
    INTERPRETED = auto()


def _with_room(function: Callable[[Node], Any], node: Node) -> Any:
    return function(node)


# CPython keeps frames in 16 KB chunks, and frees a chunk when its first frame returns. A hot call on a
# boundary would map and unmap memory every time. One huge frame gets a chunk with room for all the rest.
_with_room.__code__ = _with_room.__code__.replace(co_stacksize=33_000)


class Engine(Host):
    def __init__(self, root: Node, context: Context, settings: Settings = DEFAULTS) -> None:
        super().__init__(root, context, settings.passes, settings.observer)
        self.settings = settings
        # Compiled code relies on RecursionError to stop it, unless that would come too late.
        self.guarded = self.max_depth <= sys.getrecursionlimit() * LEVELS_PER_CALL + _SHALLOW
        self.mode = _Mode.INTERPRETED
        self.reentries = 0
        self.needs_room = False

    @property
    def explains(self) -> bool:
        return self.mode is not _Mode.FAST

    def attempt(self, *, whole: bool, explain: bool, fast: bool = True) -> Any:
        """The root's value from here, or FAILURE. Only with `explain` is the failure on record."""
        start = self.position, self.state
        self.needs_room = whole and len(self.input) > _LONG_INPUT
        if not self.settings.compiled:
            return self._located(_Mode.INTERPRETED, start, whole)
        unplaced = None
        if fast:
            try:
                value = self._run(_Mode.FAST, start, whole)
                if value is not FAILURE or not explain:
                    return value
            except RecursionError:
                return self._located(_Mode.CAREFUL, start, whole)
            except NestingError as error:
                raise self.place(error, self.acting).with_traceback(None) from None
            except Exception as error:
                unplaced = error
        value = self._located(_Mode.EXPLAINING, start, whole)
        if unplaced:  # An action that is not pure has behaved better the second time.
            raise self.place(unplaced, start[0]) if isinstance(unplaced, ParseError) else unplaced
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

    def _located(self, mode: _Mode, start: tuple[int, State], whole: bool) -> Any:
        try:
            return self._run(mode, start, whole)
        except RecursionError:
            if mode is _Mode.INTERPRETED:
                reason = "nested too deeply for Python's recursion limit, in an action or a primitive"
                raise self.place(NestingError(reason), self.acting) from None
        except NestingError as error:
            raise self.place(error, self.acting).with_traceback(None) from None
        except Exception as error:
            self.place(error, self.acting)
            raise
        return self._located(_Mode.CAREFUL if mode is _Mode.EXPLAINING else _Mode.INTERPRETED, start, whole)

    def _run(self, mode: _Mode, start: tuple[int, State], whole: bool) -> Any:
        if mode is not self.mode or mode is not _Mode.FAST:
            self.forget()
            self.mode, self.failures = mode, Failures()
        self.position, self.state = start
        self.committed = False
        try:
            root = self.program.root
            value = _with_room(self.evaluate, root) if self.needs_room else self.evaluate(root)
        except SeaInBind:
            self.bound_binds()
            return self._run(mode, start, whole)
        if value is FAILURE or (whole and END.read(self) is FAILURE):
            self.position, self.state = start
            return FAILURE
        return value

    def evaluate(self, node: Node) -> Any:
        """Run any node from here, in the current mode."""
        if isinstance(node, Leaf) and not isinstance(node, Primitive):
            return self._read(node)
        if self.reentries > _MAX_REENTRY:
            raise RecursionError
        self.reentries += 1
        try:
            value = NOT_TAKEN if isinstance(node, Leaf) else self._old_code(node, self.program)
            return self.interpret(node, self.program) if value is NOT_TAKEN else value
        finally:
            self.reentries -= 1

    def shortcut(self, node: Node, program: Program) -> Any:
        if self.mode is _Mode.CAREFUL:
            return self._try_code(node, program)
        if isinstance(node, Rule):
            self.count_use(node)
        return self._old_code(node, program)

    def _old_code(self, node: Node, program: Program) -> Any:
        """Run the node compiled, unless it was built during this parse and may never run again."""
        if node.serial > self.born or self.mode not in (_Mode.FAST, _Mode.EXPLAINING):
            return NOT_TAKEN
        for candidate in (program, self.program):
            if twin := candidate.version_of(node):
                return self._call(twin, candidate)
        program = self.program_of(node)
        return self._call(program.root, program)

    def _try_code(self, node: Node, program: Program) -> Any:
        """Run the node compiled if it cannot go deep, or is so near the root that it may not."""
        if self.reentries > 1 or program is not self.program or node not in program.facts.graph.parents:
            return NOT_TAKEN
        if node in program.facts.unbounded and (self.growing or not 0 < self.depth < _SHALLOW):
            return NOT_TAKEN
        before, earlier = (self.position, self.state, self.depth, self.seed), self.failures.save()
        active, self.active = self.active, {}
        self.mode = _Mode.EXPLAINING
        try:
            return self._call(node, program)
        except RecursionError:
            self.position, self.state, self.depth, self.seed = before
            self.failures.load(earlier)
            self.committed = False
            return NOT_TAKEN
        finally:
            self.mode, self.active = _Mode.CAREFUL, active

    def steps_of(self, node: Node, program: Program) -> Matching:
        if self.mode is _Mode.CAREFUL and program is self.program and node in program.facts.unbounded:
            return compiled_steps(program, node)(self)
        return node.match(self)

    def is_passing(self, node: Node) -> bool:
        return node.serial > self.born and self.mode is not _Mode.INTERPRETED

    def wants(self, memoiser: Memoiser) -> bool:
        return self.mode is _Mode.INTERPRETED or memoiser.is_needed(self.unvisited, self.position)

    def _call(self, node: Node, program: Program) -> Any:
        variant = Variant(self.explains, self.guarded)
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
        again = Engine(self.root, self, Settings(False, self.settings.passes))
        again.position, again.state = position, state
        next_bit = bit_at(self.input, position)
        for option in options:
            if every or not program.facts.outcomes[option].guard & next_bit:
                again.interpret(option, program)
        return again.failures.notes
