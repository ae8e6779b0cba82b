"""What a run of the parser tells another that begins inside one of its terminals.

The inner run needs the productions that are open around it: a change may last until one of them ends, and
a removal must leave each a way to go on. It takes them as further frames under its own stack, at negative
depths. They travel in a slot, so they are part of memo keys. Whole stacks would make too many keys, since
each way to reach a terminal would multiply the ways to reach those inside it. So the stack is condensed.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import NamedTuple, TypeAlias

from grammars.cfg import GrammarError
from grammars.cfg._symbols import Symbol
from grammars.kind._history import Expiry
from grammars.kind._lookahead import Frame, frames_of
from grammars.kind._nodes import Place
from grammars.kind._versions import Version

Opened: TypeAlias = tuple[int, Place]
"""The depth of an open production, and where it goes on. A list of these has the innermost first."""

_CHECKPOINT_EVERY = 16


class _Entry(NamedTuple):
    depth: int  # In the run that made it. It is not compared, so no other run may use it.
    place: Place | None
    after: Version | GrammarError | None


class Enclosing:
    """The productions that are open around a terminal, and the changes that end with each.

    It is not complete where a terminal is read as lookahead, and it is not yet known what will hold it.
    """

    def __init__(self, entries: list[_Entry], is_complete: bool) -> None:
        self._entries, self.is_complete = entries, is_complete
        self._hash = hash(tuple([place and (place.head, place.label) for _, place, _ in entries]))

    @classmethod
    def of(cls, opened: list[Opened], expiries: Iterable[Expiry], is_complete: bool) -> Enclosing:
        places, afters = dict(opened), dict(expiries)
        depths = sorted({*places, *afters}, reverse=True)
        return cls([_Entry(depth, places.get(depth), afters.get(depth)) for depth in depths], is_complete)

    def opened(self) -> list[Opened]:
        """At the depths that the inner run gives them."""
        return [(~index, entry.place) for index, entry in enumerate(self._entries) if entry.place]

    def expiries(self) -> list[Expiry]:
        """At the depths that the inner run gives them."""
        entries = enumerate(self._entries)
        return [Expiry(~index, entry.after) for index, entry in entries if entry.after is not None][::-1]

    def with_expiries(self, expiries: Iterable[Expiry]) -> Enclosing:
        """What the inner run leaves, for the next one in the same terminal and for the outer run."""
        afters = dict(expiries)
        entries = [
            _Entry(at, place, afters.get(~index)) for index, (at, place, _) in enumerate(self._entries)
        ]
        return Enclosing(entries, self.is_complete)

    def taken_back(self, left: Enclosing) -> list[Expiry]:
        """The expiries that inner runs have left, at the depths that they have in the run that made this."""
        return [Expiry(self._entries[~depth].depth, after) for depth, after in left.expiries()]

    @cached_property
    def _key(self) -> Hashable:
        # Equal grammars that separate changes have made hold separate Place objects.
        def spelt(place: Place | None) -> Hashable:
            return place and (place.head, place.recursive, *place.path())

        return self.is_complete, *((spelt(place), after) for _, place, after in self._entries)

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Enclosing) and self._key == other._key)

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        heads = dict.fromkeys(str(place.head) for _, place in self.opened())
        return f"<inside {', '.join(heads)}>" if heads else "<lookahead>"


UNKNOWN = Enclosing([], is_complete=False)


class Condenser:
    """Condenses the stacks of one run, in constant time each, however deep they are."""

    def __init__(self, outer: list[Opened]) -> None:
        self.outer = outer
        self._checkpoints: dict[int, tuple[Frame, list[Opened]]] = {}

    def opened(self, place: Place, stack: Frame | None, depth: int) -> list[Opened]:
        below, new = self.outer, []
        for height, frame in enumerate(frames_of(stack), 1):
            known = self._checkpoints.get(depth - height)
            if known is not None and known[0] is frame:
                below = known[1]
                break
            new.append((depth - height, frame))
        for at, frame in reversed(new):
            below = [(at, frame[0]), *below]
            if at % _CHECKPOINT_EVERY == 0:
                below = _condensed(below)
                self._checkpoints[at] = frame, below
        return _condensed([(depth, place), *below])


def _condensed(stack: list[Opened]) -> list[Opened]:
    """The innermost production of each nonterminal, and between two such the first and last of each place.

    The former are all that `until` can name. The latter meet the newest and the oldest grammar there.
    """
    kept: dict[int, Place] = {}
    heads: set[Symbol] = set()
    last: dict[tuple[int, Place], int] = {}
    for depth, place in stack:
        if place.head not in heads:
            heads.add(place.head)
            kept[depth] = place
            continue
        if (len(heads), place) not in last:
            kept[depth] = place
        last[len(heads), place] = depth
    kept.update((depth, place) for (_, place), depth in last.items())
    return sorted(kept.items(), reverse=True)
