"""The parser's loop. It takes the tokens that leave no doubt itself, and hands the others to the oracle."""

from enum import Enum, auto
from typing import Any, Final, TypeAlias

from grammars.cfg import END, Terminal
from grammars.dynamic._arbiter import Verdict
from grammars.dynamic._automaton import Move, State
from grammars.dynamic._expectations import expect
from grammars.dynamic._oracle import Oracle
from grammars.dynamic._reading import Reading, Refusal
from grammars.dynamic._rules import Rule
from grammars.dynamic._stack import Frame, Leaf, Phrase, frames_of, pop
from grammars.dynamic._versions import Version

_Way: TypeAlias = tuple[Frame, State, list[Phrase], list[Verdict]]
"""How a terminal would be read: the stack before it, the state after it, and what happens on the way."""


class _Doubt(Enum):
    UNSURE = auto()


_UNSURE: Final = _Doubt.UNSURE


class Driver:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._automaton = reading.automaton
        self._dead_ends: set[tuple[Frame, Rule, Terminal, Version]] = set()

    def parse(self) -> Any:
        """The value of the longest sentence at the context's position, or a `Failure`."""
        reading = self._reading
        try:
            if not self._read_to_end():
                return reading.context.fail(at=reading.position)
        except Refusal as refusal:
            return reading.context.fail(at=refusal.offset, reason=refusal.reason)
        reading.publish(reading.version)
        reading.context.position = reading.position
        _end, sentence = frames_of(reading.frame)
        return sentence.links[0][0].value

    def _read_to_end(self) -> bool:
        reading = self._reading
        context, tables = reading.context, reading.tables
        root = tables.language.root
        while True:
            while (rule := reading.frame.state.only) is not None:
                if rule is root:
                    return True
                reading.reduce(rule)
            start = tables.scanner.after_gap(context, reading.position)
            ways = {}
            for terminal in tables.scanner.candidates(context.input, start):
                way = self._way(terminal)
                if way is _UNSURE:
                    break
                if way is not None:
                    ways[terminal] = way
            else:
                lexeme = reading.longest(start, ways)
                way = ways.get(lexeme[0]) or self._way(END)
                if lexeme[0] is END and way is not _UNSURE:
                    expect(reading, {reading.version: [reading.frame]}, start)
            if way is None:
                return False
            if way is not _UNSURE:
                reading.frame, target, phrases, ties = way
                for phrase in phrases:
                    reading.confirm(phrase)
                for tie in ties:
                    reading.report(tie, start, start)
                reading.shift(target, Leaf(lexeme))
            elif not Oracle(reading).advance():
                return False

    def _way(self, terminal: Terminal) -> _Way | _Doubt | None:
        """None if the terminal cannot come next; `_UNSURE` if a conflict or an effect lies on the way."""
        automaton = self._automaton
        frame = self._reading.frame
        phrases: list[Phrase] = []
        ties: list[Verdict] = []
        while True:
            state = frame.state
            move = state.moves.get(terminal) or automaton.move(state, terminal)
            shift, reductions, tie, _, _ = move
            if len(reductions) + (shift is not None) > 1:
                shift, reductions, tie, _, _ = self._narrow(frame, move, terminal)
            if tie is not None:
                ties.append(tie)
            if not reductions:
                return None if shift is None else (frame, shift, phrases, ties)
            rule = reductions[0]
            if shift is not None or len(reductions) > 1 or rule.effects:
                return _UNSURE
            children, below = pop(frame, rule.size)
            target = below.state.targets.get(rule.head) or automaton.goto(below.state, rule.head)
            assert target is not None
            phrases.append(Phrase(rule, children))
            frame = Frame(target, [(phrases[-1], below)])

    def _narrow(self, frame: Frame, move: Move, terminal: Terminal) -> Move:
        """The move, less what this very stack rules out."""
        if move.tie_if_alone is not None and frame.links[0][1].state.is_alone:
            return move.settled(move.tie_if_alone)
        fates = {rule: self._goes_on(frame, rule, terminal) for rule in move.reductions}
        if move.tie_if_viable is not None and all(fates.values()):
            return move.settled(move.tie_if_viable)
        return Move(move.shift, tuple(rule for rule, fate in fates.items() if fate is not False))

    def _goes_on(self, frame: Frame, rule: Rule, terminal: Terminal) -> bool | None:
        """Whether the terminal can be read after this reduction; None if only the oracle can tell."""
        passed = []
        while not rule.effects:
            children, below = pop(frame, rule.size)
            place = (below, rule, terminal, self._reading.version)
            if place in self._dead_ends:
                break
            passed.append(place)
            target = self._automaton.goto(below.state, rule.head)
            assert target is not None
            move = self._automaton.move(target, terminal)
            if move.shift is not None:
                return True
            if not move.reductions:
                break
            if len(move.reductions) > 1:
                return None
            frame, rule = Frame(target, [(Phrase(rule, children), below)]), move.reductions[0]
        else:
            return None
        # Without this, each `else` of a long chain of `else if` would go down the whole chain.
        self._dead_ends.update(passed)
        return False
