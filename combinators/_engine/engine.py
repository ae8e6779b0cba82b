"""One parse: which engine runs it, and what happens when the fast one gives up.

The fast variant of the compiled code notes no failures. If it fails, the explaining variant runs to find out
why. If either runs out of stack, its deep form runs on the interpreter's stack. If either meets an
exception, the interpreter runs to find out whether that counts.
"""

import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

from combinators._compiler.skipping import search_for
from combinators._compiler.target import COUNTING, FAST, LEVELS_PER_CALL, Variant
from combinators._engine.foreign import Handover, Restart
from combinators._engine.misspellings import cut_short, possible_at, suspect_before
from combinators._engine.settings import DEFAULTS, Settings
from combinators._engine.settling import is_settled
from combinators._engine.shortcuts import Shortcuts, with_room
from combinators._interpreter.interpreter import NOT_TAKEN, Frame
from combinators._interpreter.program import Program
from combinators._nodes.base import Node
from combinators._nodes.faults import ERRORS, FAULTS, Abort, Fault, first_fault
from combinators._nodes.gaps import GAPS
from combinators._nodes.leaves import END
from combinators._nodes.lexicon import COMMENTS
from contexts import Context, NestingError, ParseError
from contexts._context import FAILURE
from contexts._failures import Failures, Notes
from contexts._notes import Hidden
from contexts._slot import State

_MOST_NESTINGS_SHOWN = 10
_LONG_INPUT = 500  # From here on `with_room` is worth the one mapping that it costs.


class Engine(Shortcuts):
    _part: Node | None = None  # A node of the program to run in place of its root.

    def __init__(self, root: Node, context: Context, settings: Settings = DEFAULTS) -> None:
        super().__init__(root, context, settings)
        # Fast code relies on RecursionError to stop it, unless that would come too late.
        self._fast = COUNTING if self.max_depth <= sys.getrecursionlimit() * LEVELS_PER_CALL else FAST

    def attempt(self, *, whole: bool, explain: bool, fast: bool = True) -> Any:
        """The root's value from here, or FAILURE. Only with `explain` is the failure on record."""
        if GAPS in self.state or COMMENTS in self.state:  # Logs left by an earlier match.
            self.state = {slot: value for slot, value in self.state.items() if slot not in (GAPS, COMMENTS)}
        start = self.position, self.state
        value = self._attempt(start, whole, explain, fast)
        if explain and (value is FAILURE or self.recovering):
            self.check_spelling(None, start)
        return value

    def _attempt(self, start: tuple[int, State], whole: bool, explain: bool, fast: bool) -> Any:
        raised = None
        try:
            if self.settings.compiled:
                try:
                    variant = self._fast if fast else Variant(explains=True, counts=self._fast.counts)
                    return self._compiled(variant, start, whole, explain)
                except Handover as handover:
                    raised = handover.error
                except Exception as error:
                    if error is self.too_deep:
                        raise
                    raised = None if isinstance(error, RecursionError) else error
            value = self._interpreted(start, whole, explain)
        except NestingError as error:
            raise error.with_traceback(None) from error.__cause__
        # An impure action raised in compiled code, but not when it was run again.
        if raised and not self.faulted:
            raise self.place(raised, start[0]) if isinstance(raised, ParseError) else raised
        return value

    def matches(self) -> Iterator[tuple[Any, int]]:
        """The value and the start of each match that consumes something, from left to right."""
        search = search_for(self.program.facts, [self.program.root])
        while not self.at_end:
            if search and not (found := search.under(self.state)(self.input, self.position)):
                return
            start, state = found.start() if search and found else self.position, self.state
            self.position = start
            value = self.attempt(whole=False, explain=False)
            if value is not FAILURE and self.position > start:
                yield value, start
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
            return self._compiled(variant._replace(explains=True), start, whole, explain)
        return value

    def _interpreted(self, start: tuple[int, State], whole: bool, explain: bool) -> Any:
        """If a fault counts, raise it, and leave the run in the state that holds it."""
        self._wanted = whole, explain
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

    def may_stop(self, ended: Frame, stack: list[Frame]) -> bool:
        if self.recovering or not self.settings.compiled or not is_settled(self, ended, stack):
            return False
        whole, explain = self._wanted
        first = next(iter(self.state[FAULTS]))
        return explain or (whole and first.is_recoverable)  # To `accepts`, that is the same as a failure.

    def exception_for(self, fault: Fault) -> Exception:
        """What the parse raises for a fault that counts."""
        if not isinstance(fault.error, RecursionError):
            return self.exception_of(fault)
        error = NestingError("nested too deeply for Python's recursion limit, in an action or a primitive")
        # If primitives ran one another, the frames are mostly the library's, and say nothing.
        traceback, nestings = fault.error.__traceback__, 0
        while traceback:
            nestings += traceback.tb_frame.f_code is Engine.nested.__code__
            traceback = traceback.tb_next
        error.__cause__ = fault.error if nestings < _MOST_NESTINGS_SHOWN else None
        return self.whole.place(error, fault.start - self.whole.dropped)

    def _run(self, variant: Variant | None, start: tuple[int, State], whole: bool) -> Any:
        if variant is not self._fast or variant is not self.variant:  # A search keeps its memo.
            if self.variant or self.defers:
                self.forget()
                self.failures = Failures()
            self.switch_to(variant)
            self.logs = (*self.settings.logs, ERRORS) if self.recovering else self.settings.logs
            self.logs += (GAPS, COMMENTS) if self.logs_gaps else ()
            if variant is None:
                self.logs, self.faulted = (*self.logs, FAULTS), False
        self.position, self.state = start
        self.committed = False
        try:
            root = self._part or self.program.root
            is_long = (whole or self.settings.is_bounded) and len(self.input) > _LONG_INPUT
            value = with_room(self.evaluate, root) if is_long else self.evaluate(root)
        except Restart:
            self.restart()
            self.variant = None if variant is self._fast else self.variant  # So that the logs are set anew.
            return self._run(variant, start, whole)
        if value is FAILURE or (whole and END.read(self) is FAILURE):
            self.position, self.state = start
            return FAILURE
        return value

    def skipped(
        self, options: tuple[Node, ...], position: int, program: Program, every: bool = False
    ) -> None:
        """Note options that a guard, or with `every` a regex, ruled out. An error replays them lazily."""
        if position >= self.failures.offset:
            self.failures.add(
                position, partial(self._replay, options, position, self.state, program, every), self.state
            )

    def _replay(
        self, options: tuple[Node, ...], position: int, state: State, program: Program, every: bool
    ) -> Notes:
        again = Engine(self.root, self, self.settings._replace(compiled=False, observer=None))
        again.position, again.state, again.program, again.defers = position, state, program, True
        for option in options:
            if every or not again.may_match(position, option):
                again.interpret(option)
        return again.failures.notes

    def check_spelling(self, node: Node | None, start: tuple[int, State]) -> None:
        if self.settings.checks_spelling and (offset := self.failures.offset) > start[0]:
            self.note(partial(self._keyword_before, offset, node, start), offset)

    def _keyword_before(self, offset: int, node: Node | None, start: tuple[int, State]) -> Notes:
        """The keyword that the word before the offset resembles, if it could stand in that word's place."""
        stop, entry = suspect_before(self, self.program.root, offset) or (-1, "")
        if stop < start[0]:
            return None
        settings = self.settings._replace(observer=None, checks_spelling=False)
        again = Engine(self.root, cut_short(self, start, stop), settings)
        again._part = node
        try:
            again.attempt(whole=False, explain=True, fast=False)
            return Hidden(entry) if entry in possible_at(again, stop) else None
        except Exception:  # An action may not expect the text to be cut short. Only a hint is lost.
            return None
