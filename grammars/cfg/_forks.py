"""Where productions part ways, and which way the terminals ahead choose."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from contexts import Context, Slot
from grammars.cfg._scanner import Scanner, fail
from grammars.cfg._starts import EMPTY_WORD, Starts
from grammars.cfg._symbols import END, Production, Terminal, Word, spell_set


class Follow:
    """What can come after a nonterminal, in the one place where it is being read.

    One object stands for each set, so that a memo key is quick to make.
    """

    def __init__(self, starts: Starts, k: int, known: dict[Starts, "Follow"]) -> None:
        self.starts, self._k, self._known = starts, k, known

    @classmethod
    def of_start(cls, k: int) -> "Follow":
        return cls(EMPTY_WORD, k, {})

    def after(self, rest: Starts) -> "Follow":
        """That of a nonterminal which the `rest` of a production follows, given that of the head."""
        starts = frozen(rest.then(self.starts, self._k))
        return self._known.get(starts) or self._known.setdefault(starts, Follow(starts, self._k, self._known))

    @cached_property
    def terminals(self) -> frozenset[Terminal]:
        """Those that can come next, with `END` if the sentence may end."""
        return frozenset([*initials(self.starts), *[END] * (() in self.starts.wholes)])

    def __repr__(self) -> str:
        return spell_set(self.starts.words(self._k, (END,)))


def frozen(starts: Starts) -> Starts:
    return Starts(frozenset(starts.prefixes), frozenset(starts.wholes))


def initials(starts: Starts) -> list[Terminal]:
    return [word[0] for word in starts.prefixes if len(word) == 1]


class Branch(NamedTuple):
    """The productions that go on from a fork with one symbol, or the one that ends there."""

    productions: Sequence[Production]
    starts: Starts
    """Up to the end of their nonterminal."""


class Referee:
    """Chooses at a fork where more than one terminal matches, or where one terminal does not settle it.

    It reads as the scanner does under a machine: the longest of the terminals that can really come.
    """

    def __init__(
        self, branches: Sequence[Branch], k: int, scanner: Scanner, slot: Slot[Follow] | None
    ) -> None:
        """`slot` is None if the choice never looks past the end of the nonterminal."""
        self._branches, self._k, self._scanner, self._slot = branches, k, scanner, slot
        self._tables: dict[Follow | None, _Table] = {}

    def allows(self, index: int, context: Context) -> Any:
        """A primitive's function: it consumes nothing, and fails unless that branch is the one to take."""
        follow = None if self._slot is None else context[self._slot]
        table = self._tables.get(follow) or self._tables.setdefault(follow, self._table(follow))
        saved = context.remember()
        chosen = self._choose(context, table)
        context.restore(saved)
        return None if chosen == index else context.fail()

    def _choose(self, context: Context, table: "_Table") -> int | None:
        scanner, start, fork = self._scanner, context.position, table
        while True:
            lexeme = scanner.longest(context, start, scanner.candidates(context.input, start), fork.onward)
            if lexeme[0] is END:
                if fork.ending is None and fork is not table:
                    # Any of the branches will fail here, but would expect only its own terminals.
                    fail(context, start, fork.onward)
                    return fork.branches[0]
                return fork.ending
            fork = fork.onward[lexeme[0]]
            if len(fork.branches) == 1 or not (fork.onward or fork.ending is not None):
                return fork.branches[0]
            if lexeme[3] is not None:
                scanner.take(context, lexeme)  # It may change state that the next terminal reads.
            start = scanner.after_gap(context, lexeme[2])

    def _table(self, follow: Follow | None) -> "_Table":
        root = _Table()
        for index, branch in enumerate(self._branches):
            starts = branch.starts if follow is None else branch.starts.then(follow.starts, self._k)
            for word in starts.prefixes:
                root.at(word).branches.append(index)
            for word in () if follow is None else starts.wholes:
                root.at(word).ending = index
        return root


class _Table:
    """The branches that can begin with one word."""

    def __init__(self) -> None:
        self.branches: list[int] = []
        self.ending: int | None = None  # The one with which the sentence can end after the word.
        self.onward: dict[Terminal, _Table] = {}

    def at(self, word: Word) -> "_Table":
        table = self
        for terminal in word:
            table = table.onward.setdefault(terminal, _Table())
        return table


def rivals_of(
    branches: Sequence[Branch], k: int, follow: Starts, overlapping: Callable[[Terminal], Iterable[Terminal]]
) -> list[set[Terminal]]:
    """For each branch, the terminals that may choose another where one of its own matches."""
    owners: dict[Terminal, set[int]] = {}
    for index, branch in enumerate(branches):
        for terminal in initials(branch.starts.then(follow, k)):
            owners.setdefault(terminal, set()).add(index)
    return [
        {
            rival
            for own in initials(branch.starts)
            for rival in overlapping(own)
            if rival in owners and owners[rival] != {index}
        }
        for index, branch in enumerate(branches)
    ]
