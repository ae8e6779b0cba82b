"""The look-ahead oracle: it follows every way out of a conflict until one is left, or a key terminal is read.

The paper's oracle searches depth first for each conflict, which is exponential in nested overloaded calls.
This one follows all readings side by side, and settles from their forest every conflict that it passes.
"""

from grammars.cfg import END, Terminal
from grammars.cfg._scanner import Lexeme
from grammars.dynamic._automaton import State
from grammars.dynamic._expectations import expect
from grammars.dynamic._forest import Forest, Gap, Heads, Worlds
from grammars.dynamic._index import EFFECT
from grammars.dynamic._reading import Reading, Refusal, World
from grammars.dynamic._replay import replay
from grammars.dynamic._stack import Frame, Leaf


class Oracle:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._forest = Forest()
        self._is_single: dict[Frame, bool] = {}
        self._unchanged: World | None = None  # That of the readings in which no effect has changed anything.

    def advance(self) -> bool:
        """Take the reading past its next conflict. False if every way ends in an error."""
        reading = self._reading
        language = reading.tables.language
        outset, position, last = reading.world(reading.version), reading.position, reading.last
        self._unchanged = outset
        heads: Heads = {outset: [reading.frame]}
        leaves: list[Leaf] = []
        last_key = -1
        settled = 0  # The number of tokens before which a conflict has had all the look-ahead that is due.
        while settled <= 0:
            gap = Gap(reading, self._forest, heads)
            step = self._read_token(gap)
            if step is None:
                return False
            leaf, heads = step
            terminal = leaf.lexeme[0]
            last_key = len(leaves) if terminal.name in language.keys else last_key
            leaves.append(leaf)
            frames = [frame for group in heads.values() for frame in group]
            is_decided = len(frames) == 1 and self._has_no_fork(frames[0])
            is_over = is_decided or terminal is END
            settled = len(leaves) if is_over else min(last_key, len(leaves) - language.k) + 1
        reading.context.restore(outset.memento)
        reading.position, reading.last = position, last
        if is_decided and not self._forest.has_conflicts:
            reading.adopt(frames[0], next(iter(heads)), self._forest.derivations.__contains__)
        else:
            reading.tables.seek(reading.version)
            replay(reading, self._forest, frames, leaves, settled)
        if reading.frame.state.symbol is END:
            self._expect(gap, leaf.start)
        return True

    def _read_token(self, gap: Gap) -> tuple[Leaf, Heads] | None:
        reading = self._reading
        # Each world that effects can lead to reads the next token afresh, and the best token goes on.
        lexemes = {world: self._scan(gap, world) for world in gap.tops(EFFECT)}
        shifts = {world: self._shifts(gap, world, lexeme[0]) for world, lexeme in lexemes.items()}
        fitting = [world for world in lexemes if shifts[world]]
        best = max((lexemes[world] for world in fitting or lexemes), key=_rank)
        if not fitting:
            self._expect(gap, best[1])
            _report(gap.errors, reading)
            return None
        reading.pass_over(best, shifts[fitting[0]][0][0])
        shared, worlds = Leaf(best), Worlds()
        unchanged, self._unchanged = self._unchanged, None
        tops: dict[World, dict[State, Frame]] = {}
        for world in fitting:
            if (lexeme := lexemes[world])[:3] != best[:3]:
                continue
            # A terminal that had to be run has a value and a state of its own in each world.
            leaf = shared if lexeme[3] is best[3] else Leaf(lexeme)
            self._forest.derivations[leaf] = []
            after = world
            if lexeme[3] is not None:
                reading.context.restore(lexeme[3][2])
                after = worlds.shared(reading.world(world.version))
            if world is unchanged:
                self._unchanged, replayed = after, leaf
            frames = tops.setdefault(after, {})
            for below, target in shifts[world]:
                frames.setdefault(target, Frame(target, [], after.version.time)).links.append((leaf, below))
        # A replay stops at the first change, so it can only get to the leaf of the unchanged world.
        heads = {world: list(frames.values()) for world, frames in tops.items()}
        return shared if self._unchanged is None else replayed, heads

    def _expect(self, gap: Gap, start: int) -> None:
        expect(self._reading, [(world.version, tops) for world, tops in gap.tops(EFFECT).items()], start)

    def _scan(self, gap: Gap, world: World) -> Lexeme:
        reading, tables = self._reading, self._reading.tables
        reading.enter(world)
        start = reading.after_gap()
        candidates = tables.scanner.candidates(reading.context.input, start)
        expected = [terminal for terminal in candidates if self._shifts(gap, world, terminal)]
        reading.enter(world)  # Effects on the way to a candidate may have left it.
        lexeme = reading.longest(start, expected)
        return self._taken(lexeme) if reading.context.is_watched else lexeme

    def _taken(self, lexeme: Lexeme) -> Lexeme:
        """The tools note each match in the state, so a token must be in that of all that is read after it."""
        context = self._reading.context
        terminal, start, stop, ran = lexeme
        if ran is not None or terminal is END:
            return lexeme
        before = context.remember()
        try:
            value = self._reading.tables.scanner.take(context, lexeme)
        except Exception:  # It is raised again if the parse gets this far.
            return lexeme
        return terminal, start, stop, (before, value, context.remember())

    def _shifts(self, gap: Gap, world: World, terminal: Terminal) -> list[tuple[Frame, State]]:
        """The stacks in this world that can read the terminal."""
        frames = gap.tops(terminal).get(world, ())
        self._reading.tables.seek(world.version)
        move = self._reading.automaton.move
        return [(frame, target) for frame in frames if (target := move(frame.state, terminal).shift)]

    def _has_no_fork(self, frame: Frame) -> bool:
        passed = []
        while frame not in self._is_single:
            if len(frame.links) > 1:
                self._is_single[frame] = False
            elif frame.links and frame.links[0][0] in self._forest.derivations:
                passed.append(frame)
                frame = frame.links[0][1]
            else:
                self._is_single[frame] = True
        self._is_single.update(dict.fromkeys(passed, self._is_single[frame]))
        return self._is_single[frame]


def _rank(lexeme: Lexeme) -> tuple[bool, int, bool]:
    return lexeme[0] is not END, lexeme[2], lexeme[0].parser is None


def _report(errors: list[Exception], reading: Reading) -> None:
    """An error in an effect counts only now that no other reading has got past it."""
    for error in errors:
        if not isinstance(error, Refusal):
            raise error
        reading.context.fail(at=error.offset, reason=error.reason)
