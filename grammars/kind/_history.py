"""The live grammar of one parse, and how long each change to it lasts."""

import bisect
from collections.abc import Callable
from operator import attrgetter
from typing import Final, NamedTuple

from grammars.cfg import GrammarError, Production
from grammars.kind._edit import Change, Edit
from grammars.kind._forest import Forest, is_same

NO_SCOPE: Final = -1

_MOST_REMEMBERED = 32


class Grammars(NamedTuple):
    """What a kind parser keeps in its slot."""

    live: Forest
    permanent: Forest
    """The grammar with the permanent changes alone."""

    def __repr__(self) -> str:
        count = len(self.live.productions)  # A trace shows the slot by this.
        return f"<{count:,} production{'s' * (count != 1)}>"


class Scope(NamedTuple):
    """The changes that end with the production at this depth of the stack."""

    depth: int
    after: Forest | GrammarError
    """The grammar that is left then, with the changes that outlast it, or why those are not kind alone."""


class History:
    """Makes changes, and takes back the temporal ones."""

    def __init__(self, grammars: Grammars) -> None:
        self.live, self.permanent = grammars
        self._scopes: list[Scope] = []  # The innermost last.
        self._made: dict[tuple[Forest, Change], tuple[tuple[Production, ...], Forest]] = {}

    @property
    def innermost(self) -> int:
        return self._scopes[-1].depth if self._scopes else NO_SCOPE

    def make(
        self, change: Change, depth: int, permanent: bool, check: Callable[[Forest, list[Scope]], None]
    ) -> None:
        """Nothing has changed if this raises. `check` gets the new forest, and the scopes inside."""
        forest = self._applied(change, self.live)
        first, outlasted = self._outlasted(change, depth)
        check(forest, outlasted)
        if permanent:
            self.permanent = self._applied(change.fitted_to(self.permanent), self.permanent)
        if depth != NO_SCOPE and not (first and self._scopes[first - 1].depth == depth):
            before = self._scopes[first].after if outlasted else self.live
            outlasted = [Scope(depth, before), *outlasted]
        self.live, self._scopes[first:] = forest, outlasted

    def adopt(self, grammars: Grammars) -> None:
        """Take over what the same parser did when it ran inside one of its own terminals."""
        if self._scopes:
            _, self._scopes = self._outlasted(Change.between(self.live, grammars.live), NO_SCOPE)
        self.live, self.permanent = grammars

    def close_scope(self) -> None:
        after = self._scopes.pop().after
        if isinstance(after, GrammarError):
            raise after
        self.live = after

    def _outlasted(self, change: Change, depth: int) -> tuple[int, list[Scope]]:
        """The index of the first scope that is deeper, and from there on the scopes with the change made."""
        first, scopes = bisect.bisect(self._scopes, depth, key=attrgetter("depth")), []
        for deeper, after in self._scopes[first:]:
            try:
                after = self._applied(change.fitted_to(after), after) if isinstance(after, Forest) else after
            except GrammarError as error:
                after = error
            scopes.append(Scope(deeper, after))
        return first, scopes

    def _applied(self, change: Change, forest: Forest) -> Forest:
        """Input that switches between a few grammars pays for each switch once."""
        added, result = self._made.get((forest, change), ((), None))
        if result is None or not all(map(is_same, added, change.add)):
            result = Edit(forest).apply(change)
            if len(self._made) >= _MOST_REMEMBERED:
                del self._made[next(iter(self._made))]
            self._made[forest, change] = change.add, result
        return result
