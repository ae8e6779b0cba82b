"""One parse by a controlled system: section 4 of the paper."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from contexts import Context, Failure
from grammars.cfg import END, Production, Terminal
from grammars.cfg._runtime import evaluate
from grammars.cfg._scanner import Lexeme
from grammars.systems._duties import Duty, Frame, Part, duties_due, miscount
from grammars.systems._expectations import Prospect
from grammars.systems._modes import Mode
from grammars.systems._plan import Call, Relay
from grammars.systems._tables import ACCEPT, Automaton, Prediction, Reduction, Tables


class Machine:
    """The two stacks, and the lookahead that they share.

    SLR tables reduce on terminals that cannot in fact come next. Since input may end wherever no expected
    terminal matches, acting on one would lose sentences; so a lookahead is first tried on the stacks.
    """

    def __init__(self, tables: Tables, context: Context, recording: bool, given: Duty | None = None) -> None:
        """`given` takes the place of the mode of the one call in the tables of a single component."""
        self._tables, self._context, self._scanner = tables, context, tables.scanner
        self._recording, self._given = recording, given
        self._predictions: list[Prediction] = [tables.start]
        self._frames: list[Frame] = []
        self._call: Call | None = None  # That of the part being read, which began at `_start`.
        self._start = 0
        self._automaton: Automaton | None = None
        self._states: list[int] = []
        self._lexeme: Lexeme | None = None
        self._values: list[Any] = []
        self.log: list[tuple[Part, tuple[Production, ...]]] = []
        """Every part with its reductions, if recording."""
        self.duties: dict[int, Duty] = {}
        """What each component was last held to, or if it was free, the count that it had."""

    def run(self) -> Any:
        """The start symbol's value, or a Failure."""
        context, predictions, values = self._context, self._predictions, self._values
        frames = self._frames
        while predictions:
            lexeme = self._lexeme or self._look(predictions[-1].likely)
            if lexeme is None:
                return Failure()
            self._lexeme = lexeme
            symbol = predictions.pop().symbol
            if isinstance(symbol, Terminal):
                self._lexeme = None
                values.append(self._scanner.take(context, lexeme))
                if isinstance(values[-1], Failure):
                    return values[-1]
            elif isinstance(symbol, Call):
                part = self._read(symbol, lexeme)
                if part is None or not self._account(part, frames[-1]):
                    return Failure()
            else:
                handed = None
                if isinstance(symbol, Relay):
                    handed = frames[-1].model(symbol.mode.reference)
                    symbol = symbol.nonterminal
                production, body = self._tables.rows[symbol][lexeme[0]]
                frames.append(Frame(production, len(predictions), lexeme[1], [], handed))
                predictions += body
            while frames and frames[-1].height == len(predictions):
                production, _, start, _, _ = frames.pop()
                cut = len(values) - len(production.symbols)
                values[cut:] = [evaluate(production, values[cut:], context, start)]
        context.position = self._scanner.after_gap(context, context.position)
        return values[0]

    def _read(self, call: Call, first: Lexeme) -> Part | None:
        """Run a component's LR parser, and leave its value on the stack.

        The paper keeps a count with each symbol and adds them up; the sum is the number of reductions.
        """
        context, values, take, look = self._context, self._values, self._scanner.take, self._look
        automaton = self._automaton = self._tables.automata[call.nonterminal.component]
        actions, gotos = automaton.actions, automaton.gotos
        states = self._states = [0]
        self._call, self._start = call, first[1]
        starts: list[int] = []
        reductions: list[Production] | None = [] if self._recording else None
        lexeme, stop, count = first, first[1], 0
        while True:
            action = actions[states[-1]][lexeme[0]]
            if isinstance(action, int):
                value = take(context, lexeme)
                if isinstance(value, Failure):
                    return None
                values.append(value)
                states.append(action)
                starts.append(lexeme[1])
                stop = context.position
                if (following := look(actions[action], count)) is None:
                    return None
                lexeme = following
                continue
            production, length, head = action
            if head == ACCEPT:
                self._call, self._automaton, self._lexeme = None, None, lexeme
                part = Part(call, first[1], stop, count)
                if reductions is not None:
                    self.log.append((part, tuple(reductions)))
                return part
            if length:
                values[-length:] = [evaluate(production, values[-length:], context, starts[-length])]
                del states[-length:], starts[len(starts) - length + 1 :]
            else:
                values.append(evaluate(production, [], context, lexeme[1]))
                starts.append(lexeme[1])
            states.append(gotos[states[-1]][head])
            count += 1
            if reductions is not None:
                reductions.append(production)

    def _look(self, likely: Collection[Terminal], count: int = 0) -> Lexeme | None:
        """The best of the `likely` terminals that can come next, or else None, with the failure noted."""
        context, scan = self._context, self._scanner.scan
        automaton, states, predictions = self._automaton, self._states, self._predictions
        lexeme = scan(context, context.position, likely)
        while lexeme[0] is not END:
            if _can_take(lexeme[0], automaton, states, predictions):
                return lexeme
            likely = {terminal for terminal in likely if terminal is not lexeme[0]}
            lexeme = scan(context, context.position, likely)
        can_end = _can_take(END, automaton, states, predictions)
        self._expect(likely, lexeme[1], count, can_end)
        return lexeme if can_end else None

    def _expect(self, likely: Collection[Terminal], offset: int, count: int, can_end: bool) -> None:
        """Note what could come at the offset. The open part, if any, has `count` reductions so far."""
        context, automaton, call, start = self._context, self._automaton, self._call, self._start
        tables, given = self._tables, self._given
        # Most parses get here and show no error, so this keeps only what the machine may yet change.
        predictions, states = self._predictions.copy(), self._states.copy()
        heights = [(frame, len(frame.parts)) for frame in self._frames]

        def details() -> tuple[list[str], str | None]:
            frames = [frame._replace(parts=frame.parts[:height]) for frame, height in heights]
            part = None if call is None else Part(call, start, offset, count)
            prospect = Prospect(tables, given, predictions, frames, part, states)
            stacks = automaton, states, predictions
            allowed = prospect.allowed(t for t in likely if t is not END and _can_take(t, *stacks))
            # A part that ends here is counted in full, which gives a better reason.
            return [t.description for t in allowed], None if can_end else prospect.excess(context)

        context.fail(at=offset, details=details)

    def _account(self, part: Part, frame: Frame) -> bool:
        """Add a part to those of its production, and check each count that can now be checked."""
        due = duties_due(part, frame, self._given)
        frame.parts.append(part)
        for bound, duty in due:
            if not duty.mode.allows(bound.steps):
                self._miscount(bound, duty)
                return False
            if duty.mode.limit is None:
                duty = Duty(Mode(True, "=", bound.steps), bound)
            self.duties[bound.call.nonterminal.component] = duty
        return True

    def _miscount(self, part: Part, duty: Duty) -> None:
        context = self._context
        assert self._lexeme is not None
        # Errors show the furthest failure, and a lookahead that had to be parsed has left some within it.
        _, start, stop, attempt = self._lexeme
        context.fail(
            at=start if attempt is None else stop, details=lambda: ((), miscount(context, part, duty))
        )


def _can_take(
    terminal: Terminal, automaton: Automaton | None, states: list[int], predictions: list[Prediction]
) -> bool:
    """Whether the stacks, after any reductions, would shift the terminal, or for `END` be empty."""
    if automaton is not None:
        height = len(states)
        pushed: list[int] = []  # The stack as it would be is states[:height] + pushed.
        action = automaton.actions[states[-1]].get(terminal)
        while isinstance(action, Reduction) and action.head != ACCEPT:
            kept = len(pushed) - action.length
            if kept < 0:
                height += kept
            del pushed[max(kept, 0) :]
            pushed.append(automaton.gotos[pushed[-1] if pushed else states[height - 1]][action.head])
            action = automaton.actions[pushed[-1]].get(terminal)
        if not isinstance(action, Reduction):
            return action is not None
    for prediction in reversed(predictions):
        if terminal in prediction.first:
            return True
        if not prediction.nullable:
            return False
    return terminal is END
