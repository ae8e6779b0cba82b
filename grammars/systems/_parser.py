"""The deterministic parser of a controlled system, as a `Parser`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from combinators import Parser
from contexts import Slot
from grammars.cfg import CFG, Production
from grammars.cfg._graph import graph_parser
from grammars.cfg._symbols import Symbol
from grammars.systems._controlled import ControlledSystem
from grammars.systems._controller import Controller, Recorded
from grammars.systems._duties import Duty
from grammars.systems._modes import Mode
from grammars.systems._plan import Plan
from grammars.systems._tables import Tables


@dataclass(frozen=True)
class Activation:
    """One run of a component: its start symbol, its mode as the controller gives it, and what it read."""

    symbol: Symbol
    mode: Mode
    start: int
    stop: int
    reductions: tuple[Production, ...]


@dataclass(frozen=True)
class Record:
    """A parse's value, and its components' runs in the order of the input."""

    value: Any
    activations: tuple[Activation, ...]

    @property
    def reductions(self) -> tuple[Production, ...]:
        """All the reductions, in the order in which they were made."""
        return tuple(production for activation in self.activations for production in activation.reductions)


class SystemParser(Parser[Any]):
    """Reads a sentence of a controlled system without backtracking, and gives its start symbol's value.

    The controller must be LL(1), and each component SLR with the terminals that can follow it as its end
    markers. Any other system raises `GrammarError`.
    """

    def __init__(self, system: ControlledSystem) -> None:
        if not isinstance(system, ControlledSystem):
            raise TypeError(
                f"a SystemParser needs a ControlledSystem, not {type(system).__name__}; "
                "a system with no controller can only search, with derive(sentence)"
            )
        self.system = system
        self._tables = Tables(system._plan, system.controller, system.components)
        self._slots: dict[int, Slot[Duty | None]] = {
            number: Slot(f"count for {component.start}", None)
            for number, component in enumerate(system.components, 1)
        }
        super().__init__(_parser(self._tables, self._slots))

    def __repr__(self) -> str:
        return repr(self.system)

    def recorded(self) -> Parser[Record]:
        """The same parser, giving a `Record` of its reductions."""
        return _parser(self._tables, self._slots, recording=True).map(_record)

    def component(self, start: Symbol) -> Parser[Any]:
        """One more part by the component with this start symbol, for use among other combinators.

        It is held to what this parser last held that component to, or if that was free, to the count that it
        had. The count is in a slot, so backtracking undoes it and memoisation sees it.
        """
        system = self.system
        if str(start) not in system._plan.starts:
            raise ValueError(f"the components start with {', '.join(system._plan.starts)}, not {start}")
        controller = CFG([Production(_Alone(start), [start])], skip=system.controller.skip)
        tables = Tables(Plan(controller, system.components), controller, system.components)
        return _parser(tables, self._slots, alone=True)


class _Alone(NamedTuple):
    """The start of a controller that only calls one component."""

    start: Symbol

    def __repr__(self) -> str:
        return f"one {self.start}"


def _parser(
    tables: Tables, slots: dict[int, Slot[Duty | None]], recording: bool = False, alone: bool = False
) -> Parser[Any]:
    return graph_parser(
        tables.grammar, lambda: Controller(tables, slots, recording=recording, alone=alone).parser()
    )


def _record(root: Recorded) -> Record:
    activations, pending = [], [root]
    while pending:
        _, read, children = pending.pop()
        pending += (child for child in reversed(children) if type(child) is Recorded)
        if read is not None:
            (call, start, stop, _), reductions = read
            activations.append(Activation(call.nonterminal.symbol, call.mode, start, stop, reductions))
    return Record(root.value, tuple(activations))
