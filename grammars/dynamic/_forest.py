"""All the ways in which stacks can get to the next token, sharing what they have in common (after Tomita)."""

from typing import TypeAlias

from contexts import ParseError
from grammars.cfg import GrammarError, Terminal
from grammars.dynamic._automaton import State
from grammars.dynamic._expectations import Heads
from grammars.dynamic._reading import Outcome, Reading, Refusal
from grammars.dynamic._rules import Rule
from grammars.dynamic._stack import Frame, Phrase, Tree
from grammars.dynamic._versions import Version

MAX_RIVAL_GRAMMARS = 256
"""Readings share work only within one grammar, and each conflict between changes can double the grammars."""

_Push: TypeAlias = tuple[Phrase, Frame]


class Forest:
    """The trees that one call of the oracle has made, each with all its derivations."""

    def __init__(self) -> None:
        self.derivations: dict[Tree, list[Phrase]] = {}  # A leaf has none.
        self.has_conflicts = False  # Whether a single stack might still hide something to report.
        self.has_changes = False


class Gap:
    """The place between two tokens. Reductions happen here, and with them changes to the grammar."""

    def __init__(self, reading: Reading, forest: Forest, heads: Heads) -> None:
        self._reading = reading
        self._forest = forest
        self._heads = heads
        self._tops: dict[Terminal, Heads] = {}
        self._outcomes: dict[tuple[object, ...], Outcome | None] = {}
        self._children: dict[Version, list[Outcome]] = {}
        self.errors: list[Exception] = []  # Of the readings that an effect has ended.

    def tops(self, terminal: Terminal) -> Heads:
        """Every top of a stack that reductions lead to if the terminal is next."""
        if terminal in self._tops:
            return self._tops[terminal]
        tops = self._tops[terminal] = {}
        frames = self._heads
        pushes: dict[Version, list[_Push]] = {version: [] for version in frames}
        while pushes:
            if len(pushes) > MAX_RIVAL_GRAMMARS:
                reason = f"more than {MAX_RIVAL_GRAMMARS} rival readings, each with its own grammar, are open"
                raise ParseError(reason, offset=self._reading.position)
            after: dict[Version, list[_Push]] = {}
            for version, phrases in pushes.items():
                self._reading.tables.seek(version)
                reducer = _Reducer(self._reading, self._forest, terminal)
                tops.setdefault(version, []).extend(reducer.run(frames.get(version, []), phrases))
                # Effects wait for the end of the round, when no frame below them can gain a link.
                for phrase, below in reducer.with_effects:
                    self._apply(phrase, below, version, after)
            frames, pushes = {}, after
        return tops

    def _apply(
        self, phrase: Phrase, below: Frame, version: Version, after: dict[Version, list[_Push]]
    ) -> None:
        key = (phrase.rule, version, *(child.start for child in phrase.children))
        if key not in self._outcomes:
            self._outcomes[key] = self._run_effects(phrase, version)
        outcome = self._outcomes[key]
        if outcome is None:
            return
        phrase.changes = outcome.changes
        self._forest.has_changes |= outcome.version is not version
        self._reading.tables.seek(outcome.version)
        try:
            frames = self._reading.viable(below, phrase, outcome.version is not version)
        except GrammarError as error:
            self.errors.append(error)
        else:
            for frame in frames:
                # The change may have split the stack, and each link has derivations of its own.
                copy = Phrase(phrase.rule, phrase.children)
                copy.changes = outcome.changes
                after.setdefault(outcome.version, []).append((copy, frame))

    def _run_effects(self, phrase: Phrase, version: Version) -> Outcome | None:
        self._reading.tables.seek(version)
        try:
            outcome = self._reading.run_effects(phrase)
        except (Refusal, ParseError, GrammarError) as error:
            self.errors.append(error)
            return None
        # Rival readings that make the same change go on in one grammar, and so go on sharing their work.
        siblings = self._children.setdefault(version, [])
        for sibling in siblings:
            if sibling.requests == outcome.requests:
                return sibling
        siblings.append(outcome)
        return outcome


class _Reducer:
    """Makes all the reductions without effects that are possible before one terminal in one grammar."""

    def __init__(self, reading: Reading, forest: Forest, terminal: Terminal) -> None:
        self._automaton = reading.automaton
        self._forest = forest
        self._terminal = terminal
        self._frames: dict[State, Frame] = {}
        self._phrases: dict[tuple[Frame, Frame], Phrase] = {}
        self._work: list[tuple[Frame, Rule, tuple[Tree, ...]]] = []  # Reductions that have popped so far.
        self._passed: dict[Frame, list[tuple[Rule, tuple[Tree, ...]]]] = {}  # A new link resumes these.
        self.with_effects: list[_Push] = []

    def run(self, frames: list[Frame], pushes: list[_Push]) -> list[Frame]:
        for frame in frames:
            self._begin(frame)
        for phrase, below in pushes:
            self._push(phrase, below)
        work = self._work
        while work:
            frame, rule, children = work.pop()
            if len(children) < rule.size:
                if frame in self._passed:
                    self._passed[frame].append((rule, children))
                work += [(below, rule, (tree, *children)) for tree, below in frame.links]
            elif rule.effects:
                self.with_effects.append((Phrase(rule, children), frame))
            else:
                self._push(Phrase(rule, children), frame)
        return [*frames, *self._frames.values()]

    def _begin(self, frame: Frame) -> None:
        move = self._automaton.move(frame.state, self._terminal)
        if move.tie is not None:
            self._forest.has_conflicts = True
        self._work += [(frame, rule, ()) for rule in move.reductions]

    def _push(self, phrase: Phrase, below: Frame) -> None:
        state = self._automaton.after(below.state, phrase.rule)
        frame = self._frames.get(state)
        if frame is None:
            frame = self._frames[state] = Frame(state, [])
            self._passed[frame] = []
            self._begin(frame)
        elif (twin := self._phrases.get((frame, below))) is not None:
            self._forest.derivations[twin].append(phrase)
            self._forest.has_conflicts = True
            return
        self._phrases[frame, below] = phrase
        self._forest.derivations[phrase] = [phrase]
        frame.links.append((phrase, below))
        self._work += [(below, rule, (phrase, *children)) for rule, children in self._passed[frame]]
