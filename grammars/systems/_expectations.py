"""What could come next in a system's parse, if counts are kept as well as the grammar."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

from contexts import Context
from grammars.cfg import END, Terminal
from grammars.systems._counts import Counts
from grammars.systems._duties import Duty, Frame, Part, duties_due, miscount
from grammars.systems._plan import Call, Relay
from grammars.systems._tables import ACCEPT, Prediction, Tables


@dataclass
class Prospect:
    """A machine's stacks without their values, on which a terminal can be tried."""

    tables: Tables
    given: Duty | None
    predictions: list[Prediction]
    frames: list[Frame]
    part: Part | None
    """The part that is being read, with its reductions so far."""
    states: list[int]

    def copy(self) -> Prospect:
        frames = [frame._replace(parts=frame.parts.copy()) for frame in self.frames]
        return replace(self, predictions=self.predictions.copy(), frames=frames, states=self.states.copy())

    def allowed(self, terminals: Iterable[Terminal]) -> list[Terminal]:
        """Of terminals that the stacks would shift, those that break no count and doom no open part."""
        return [terminal for terminal in terminals if self.copy()._read(terminal)]

    def excess(self, context: Context) -> str | None:
        """Why the open part cannot end well, if that is so."""
        if self.part is None or self._can_end_well():
            return None
        least = self.part._replace(steps=self.part.steps + self._remaining().least)
        return miscount(context, *self._broken(least)[0], open_part=least)

    def _read(self, terminal: Terminal) -> bool:
        while True:
            if self.part is not None:
                if self._shift(self.part, terminal):
                    return self._can_end_well()
                if self._broken(self.part):
                    return False
                self.frames[-1].parts.append(self.part)
                self.part = None
            while self.frames and self.frames[-1].height == len(self.predictions):
                self.frames.pop()
            if not self.predictions:
                return terminal is END
            symbol = self.predictions.pop().symbol
            if isinstance(symbol, Terminal):
                return True
            if isinstance(symbol, Call):
                self.part, self.states = Part(symbol, 0, 0, 0), [0]
            else:
                handed = None
                if isinstance(symbol, Relay):
                    handed = self.frames[-1].model(symbol.mode.reference)
                    symbol = symbol.nonterminal
                production, body = self.tables.rows[symbol][terminal]
                self.frames.append(Frame(production, len(self.predictions), 0, [], handed))
                self.predictions += body

    def _shift(self, part: Part, terminal: Terminal) -> bool:
        """Make the reductions before the terminal. False if they end the part."""
        automaton, states, steps = (
            self.tables.automata[part.call.nonterminal.component],
            self.states,
            part.steps,
        )
        while (
            not isinstance(action := automaton.actions[states[-1]][terminal], int) and action.head != ACCEPT
        ):
            del states[len(states) - action.length :]
            states.append(automaton.gotos[states[-1]][action.head])
            steps += 1
        self.part = part._replace(steps=steps)
        if isinstance(action, int):
            states.append(action)
        return isinstance(action, int)

    def _broken(self, part: Part) -> list[tuple[Part, Duty]]:
        due = duties_due(part, self.frames[-1], self.given)
        return [(bound, duty) for bound, duty in due if not duty.mode.allows(bound.steps)]

    def _remaining(self) -> Counts:
        assert self.part is not None
        return self.tables.automata[self.part.call.nonterminal.component].remaining(self.states)

    def _can_end_well(self) -> bool:
        part = self.part
        assert part is not None
        due = duties_due(part, self.frames[-1], self.given)
        limited = [(bound, duty.mode.limit) for bound, duty in due if duty.mode.limit is not None]
        if not limited:
            return True
        bounds = [limit if bound is part else bound.steps for bound, limit in limited]
        totals = self._remaining().plus(Counts(part.steps)).samples(bounds)
        return any(not self._broken(part._replace(steps=steps)) for steps in totals)
