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
    """One call of a component during a parse, from `Record.activations`.

    >>> from grammars.systems import ControlledSystem, SystemParser
    >>> parser = SystemParser(ControlledSystem('S -> "<" A^t', ['A -> A "a" | "a"']))
    >>> parser.recorded().parse("<aa").activations
    (Activation(symbol='A', mode=t, start=1, stop=3, reductions=(A -> "a", A -> A "a")),)
    """

    symbol: Symbol
    """The component's start symbol."""
    mode: Mode
    """The mode that the controller called it with."""
    start: int
    """The offset at which its input starts."""
    stop: int
    """The offset just past the end of its input."""
    reductions: tuple[Production, ...]
    """The productions that it applied, in the order in which they ended. Their number is its count."""


@dataclass(frozen=True)
class Record:
    """The value of a parse and the calls of its components, from `SystemParser.recorded`.

    >>> from grammars.systems import ControlledSystem, SystemParser
    >>> record = SystemParser(ControlledSystem("S -> A B", ['A -> "a"', 'B -> "b"'])).recorded().parse("ab")
    >>> record.value, [activation.symbol for activation in record.activations]
    (('a', 'b'), ['A', 'B'])
    """

    value: Any
    """The value of the controller's start symbol."""
    activations: tuple[Activation, ...]
    """The calls of components, in the order of the input."""

    @property
    def reductions(self) -> tuple[Production, ...]:
        """The productions that all the components applied, in the order in which they ended.

        >>> from grammars.systems import ControlledSystem, SystemParser
        >>> parser = SystemParser(ControlledSystem("S -> A B", ['A -> "a"', 'B -> "b"']))
        >>> parser.recorded().parse("ab").reductions
        (A -> "a", B -> "b")
        """
        return tuple(production for activation in self.activations for production in activation.reductions)


class SystemParser(Parser[Any]):
    """A linear-time parser for a `ControlledSystem`. It returns the value of the start symbol.

    The controller must be LL(1). Each component must be SLR, where any terminal that can follow it counts as
    the end of its input. Any other `system` raises `GrammarError`.

    >>> from grammars.systems import ControlledSystem, SystemParser
    >>> parser = SystemParser(ControlledSystem("S -> A^t B^C(1)", ['A -> A "a" | "a"', 'B -> B "b" | "b"']))
    >>> parser.accepts("aabb"), parser.accepts("aab")
    (True, False)
    """

    system: ControlledSystem
    """The system that it parses."""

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
        """Returns a parser that matches the same input and returns a `Record` of each component's reductions.

        >>> from grammars.systems import ControlledSystem, SystemParser
        >>> parser = SystemParser(ControlledSystem("S -> A^t", ['A -> A "a" | "a"']))
        >>> len(parser.recorded().parse("aaa").reductions)
        3
        """
        return _parser(self._tables, self._slots, recording=True).map(_record)

    def component(self, start: Symbol) -> Parser[Any]:
        """Returns a parser for one more call of the component with this `start` symbol, for combinators.

        It must meet the same limit as this parser's latest call of that component. If that call had no limit,
        it must have the same count. If this parser has not yet run, any count is accepted.

        >>> from grammars.systems import ControlledSystem, SystemParser
        >>> first_row = SystemParser(ControlledSystem("S -> Row^t", ['Row -> Row "x" | "x"']))
        >>> table = first_row & (";" >> first_row.component("Row")).star()
        >>> table.accepts("xx;xx;xx"), table.accepts("xx;x")
        (True, False)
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
