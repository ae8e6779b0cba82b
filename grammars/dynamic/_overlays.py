"""Changes that will expire, and what each of them covers up.

A setting is a production's entry (None if it is absent) or the skipped text. Its value is that of the latest
change to it that has not expired, in whatever order they expire.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Final

from contexts import Table
from grammars.cfg._symbols import Symbol

SKIP: Final = "skip"
"""The key of the skipped text. Every other key is a production."""


@dataclass(frozen=True, slots=True)
class ScopeEnd:
    """Stands where a nonterminal would, for a change that expires with the scope of this level."""

    level: int


@dataclass(frozen=True, slots=True, eq=False)
class Layer:
    value: Any
    until: Symbol
    below: Layer | None


@dataclass(frozen=True, slots=True, eq=False)
class Overlay:
    """The changes to one setting, and the value that is left when all have expired."""

    base: Any
    top: Layer | None = None

    def layers(self) -> Iterator[Layer]:
        layer = self.top
        while layer is not None:
            yield layer
            layer = layer.below

    def without(self, until: Symbol) -> Overlay:
        """Less the latest change that lasts `until`, if a lasting change has not replaced it."""
        above: list[Layer] = []
        for layer in self.layers():
            if layer.until == until:
                top = layer.below
                for kept in reversed(above):
                    top = replace(kept, below=top)
                return Overlay(self.base, top)
            above.append(layer)
        return self


@dataclass(frozen=True, slots=True, eq=False)
class _Due:
    key: Hashable
    time: int
    earlier: _Due | None


@dataclass(frozen=True, slots=True, eq=False)
class Overlays:
    by_key: Table[Hashable, Overlay] = field(default_factory=Table)
    due: Table[Symbol, _Due] = field(default_factory=Table)  # By what they wait for, the latest first.

    def with_change(self, key: Hashable, old: Any, new: Any, until: Symbol, time: int) -> Overlays:
        overlay = self.by_key.get(key) or Overlay(old)
        return Overlays(
            self.by_key.set(key, Overlay(overlay.base, Layer(new, until, overlay.top))),
            self.due.set(until, _Due(key, time, self.due.get(until))),
        )

    def with_base(self, key: Hashable, base: Any) -> Overlays:
        return Overlays(self.by_key.set(key, Overlay(base, self.by_key[key].top)), self.due)

    def without(self, key: Hashable) -> Overlays:
        """After a lasting change to the setting, which no expiry may undo."""
        return Overlays(self.by_key.remove(key), self.due) if key in self.by_key else self

    def expired(self, until: Symbol, since: int) -> tuple[Overlays, list[tuple[Hashable, Any]]]:
        """Less the changes that last `until` and were made after `since`. Also the values to go back to."""
        by_key, due = self.by_key, self.due.get(until)
        values = []
        while due is not None and due.time > since:
            if due.key in by_key:
                overlay = by_key[due.key].without(until)
                by_key = by_key.remove(due.key) if overlay.top is None else by_key.set(due.key, overlay)
                values.append((due.key, overlay.base if overlay.top is None else overlay.top.value))
            due = due.earlier
        if due is self.due.get(until):
            return self, []
        return Overlays(by_key, self.due.remove(until) if due is None else self.due.set(until, due)), values

    def unexpired(self, since: int) -> list[Symbol]:
        """The nonterminals for whose end a change that was made after `since` still waits."""
        return [end for end, due in self.due.items() if due.time > since and not isinstance(end, ScopeEnd)]


NO_OVERLAYS: Final = Overlays()
