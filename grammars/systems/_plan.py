"""A controlled system with its names resolved and its references checked."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from grammars.cfg import CFG, GrammarError, Production, Terminal
from grammars.cfg._sets import group
from grammars.cfg._symbols import Symbol
from grammars.systems._modes import FREE, TERMINATING, Mode, counted, read_mode


class Owned(NamedTuple):
    """A nonterminal of one component. Another's of the same name is a different symbol."""

    symbol: Symbol
    component: int

    def __repr__(self) -> str:
        return str(self.symbol)


class Call(NamedTuple):
    """A component's nonterminal with the mode in which it is to be rewritten."""

    nonterminal: Owned
    mode: Mode

    def __repr__(self) -> str:
        return f"{self.nonterminal}^{self.mode}"


class Plan:
    """The productions of a controller over `Call`s, and those of its components over `Owned` symbols."""

    def __init__(self, controller: CFG, components: Sequence[CFG]) -> None:
        self.starts: dict[str, Owned] = {}
        for number, component in enumerate(components, 1):
            self._add_start(controller, component, number)
        if not controller.rules[controller.start]:
            raise GrammarError(f"the controller has no production for its start symbol, {controller.start}")
        self.bodies = {p: self._read_body(controller, p) for p in controller.productions}
        """The symbols of each of the controller's productions."""
        self.qualified = {
            number: {p: self._qualified(component, number, p) for p in component.productions}
            for number, component in enumerate(components, 1)
        }
        """For each component, by its number, its productions over `Owned` symbols."""
        self.originals = {new: old for pairs in self.qualified.values() for old, new in pairs.items()}
        self.rules = {
            start.component: group(self.qualified[start.component].values(), start)
            for start in self.starts.values()
        }

    def _add_start(self, controller: CFG, component: CFG, number: int) -> None:
        start = component.start
        if not component.rules[start]:
            raise GrammarError(f"component {number} has no production for its start symbol, {start}")
        if twin := self.starts.get(str(start)):
            raise GrammarError(f"components {twin.component} and {number} both start with {start}")
        if productions := controller.rules.get(start):
            raise GrammarError(
                f"{start} starts component {number}, so the controller cannot rewrite it", productions
            )
        self.starts[str(start)] = Owned(start, number)

    def _qualified(self, component: CFG, number: int, production: Production) -> Production:
        def qualify(symbol: Symbol) -> Symbol:
            if isinstance(symbol, Terminal):
                return symbol
            if component.rules[symbol]:
                return Owned(symbol, number)
            if str(symbol) in self.starts:
                return self.starts[str(symbol)]
            advice = "; only the controller gives modes" if "^" in str(symbol) else ""
            raise GrammarError(
                f"{symbol} has no production in component {number}, and starts no other{advice}", [production]
            )

        return Production(Owned(production.head, number), map(qualify, production.symbols), production.action)

    def _read_body(self, controller: CFG, production: Production) -> tuple[Symbol, ...]:
        try:
            if "^" in str(production.head):
                raise GrammarError("a mode belongs to a component's start symbol in a body, not to a head")
            body = tuple(
                symbol if isinstance(symbol, Terminal) or controller.rules[symbol] else self.call(str(symbol))
                for symbol in production.symbols
            )
            _check_references([symbol for symbol in body if isinstance(symbol, Call)])
        except GrammarError as error:
            raise GrammarError(error.args[0], [production]) from None
        return body

    def call(self, written: str) -> Call:
        name, caret, index = written.partition("^")
        if name not in self.starts:
            fault = "takes no mode, as it" if caret else "has no production in the controller, and"
            raise GrammarError(
                f"{name} {fault} starts no component; they start with {', '.join(self.starts)}"
            )
        mode = read_mode(index) if caret else TERMINATING
        # From its section 3 on, the paper means t∧k by every k-mode.
        return Call(self.starts[name], mode._replace(terminating=mode != FREE))


def _check_references(calls: Sequence[Call]) -> None:
    for number, call in enumerate(calls, 1):
        reference = call.mode.reference
        if reference is None:
            continue
        if not 1 <= reference <= len(calls):
            held = counted(len(calls), "start symbol")
            raise GrammarError(f"{call} refers to nothing: its production has {held}, counted from 1")
        if reference == number:
            raise GrammarError(f"{call} refers to itself")
        target = calls[reference - 1]
        if target.mode == FREE:
            raise GrammarError(f"{call} refers to {target}, which may stop at any time: give that one t")
        if target.mode.reference is not None:
            raise GrammarError(f"{call} refers to {target}, which is itself a reference, not a form of t")
