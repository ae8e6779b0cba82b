"""Controlled systems: section 3 of the paper.

A configuration is a sentential form with its modes, the paper's (χ, δ), in one tuple. Each nonterminal of a
component is a `Call`, which holds its mode. A reference is the number of a call in the whole form, from 1. A
`Relay` holds a mode too, but is not numbered.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from combinators import Parser
from grammars.cfg import CFG, Production, Terminal
from grammars.cfg._symbols import Symbol
from grammars.systems._derivation import (
    Move,
    Placed,
    Step,
    System,
    check_step,
    grammar_of,
    grammars_of,
    listing,
    place,
)
from grammars.systems._display import actor_name
from grammars.systems._modes import FREE, TERMINATING, settled
from grammars.systems._plan import Call, Owned, Plan, Relay
from grammars.systems._search import Form, Rewriting, Search, rewritten, shortest_yields

_WITH_MODE = (Call, Relay)


class ControlledSystem(System):
    """Several grammars, the components, and a controller that says which runs where and for how long.

    The controller calls a component by its start symbol, with a `Mode` after `^`. In `S -> A^t B^C(1)`, `A`
    runs to its end, and `B` must apply as many productions as call number 1 did. The default mode is `t`.
    `Rows^C(1)` passes a count to a nonterminal of the controller, whose productions refer to it as `C(0)`.

    Args:
        controller: The controlling grammar, as a `CFG` or its text.
        components: The other grammars, in the same forms. Each one's nonterminals are private to it. One that
            has no production there must be another component's start symbol, and inherits the mode.

    >>> from grammars.systems import ControlledSystem
    >>> system = ControlledSystem("S -> A^t B^C(1)", ['A -> "a" A | "a"', 'B -> "b" B | "b"'])
    >>> system.sentences(4)
    [('a', 'b'), ('a', 'a', 'b', 'b')]
    """

    controller: CFG
    """The controlling grammar, as a `CFG`."""

    def __init__(self, controller: CFG | str, components: Iterable[CFG | str]) -> None:
        self.controller = grammar_of(controller)
        self.components = grammars_of(components)
        self.start = self.controller.start
        self._plan = Plan(self.controller, self.components)
        self._grammars = dict(enumerate([self.controller, *self.components]))
        expansions = [Production(p.head, _without_modes(body)) for p, body in self._plan.bodies.items()]
        self._yields = shortest_yields([*expansions, *self._plan.originals])

    @classmethod
    def from_text(
        cls,
        controller: str,
        components: Iterable[str],
        *,
        terminals: Mapping[str, Parser[Any]] | None = None,
        skip: Parser[Any] | None = None,
        actions: Mapping[str, Callable[..., Any]] | None = None,
    ) -> ControlledSystem:
        """Returns a system whose grammars all share the same named terminals, skipped text and actions.

        Args:
            controller: The text of the controlling grammar.
            components: The text of each component.
            terminals: The parsers of the named terminals, by name.
            skip: A parser for one run of blanks or one comment. It is repeated between terminals.
            actions: The actions that the texts name.

        >>> from combinators import regex
        >>> from grammars.systems import ControlledSystem
        >>> system = ControlledSystem.from_text(
        ...     'S -> Row^t ";" Row^C(1)', ["Row -> n | Row n"], terminals={"n": regex("[0-9]")}
        ... )
        >>> system.sentences(5)
        [('n', ';', 'n'), ('n', 'n', ';', 'n', 'n')]
        """

        def read(text: str) -> CFG:
            return CFG.from_text(text, terminals=terminals, skip=skip, actions=actions)

        return cls(read(controller), components if isinstance(components, str) else map(read, components))

    def _moves(self, configuration: Form, search: Search, every: bool) -> Iterator[Move]:
        ready = [index for index, symbol in enumerate(configuration) if _is_ready(symbol)]
        # Steps on different symbols commute, so one order of them reaches every sentence.
        for index in ready if every else ready[:1]:
            symbol = configuration[index]
            if isinstance(symbol, Call):
                yield from self._runs(configuration, index, symbol, search, every)
                continue
            for production in self.controller.rules[
                symbol.nonterminal if isinstance(symbol, Relay) else symbol
            ]:
                move = self._expansion(configuration, production, index)
                if search.keeps(_without_modes(move.configuration)):
                    yield move

    def _runs(
        self, configuration: Form, index: int, call: Call, search: Search, every: bool
    ) -> Iterator[Move]:
        # Nonterminals left by a step in * are in * too, so finishing in one step loses no sentence.
        mode = TERMINATING if call.mode == FREE and not every else call.mode
        form, own_place = _without_modes(configuration), _calls_in(configuration[:index]) + 1
        is_referenced = any(_reference(symbol) == own_place for symbol in configuration)
        rules = self._plan.rules[call.nonterminal.component]
        runs = search.runs((call.nonterminal,), rules, mode, form[:index], form[index + 1 :], is_referenced)
        for part, rewritings in runs:
            yield self._activation(configuration, index, call, part, rewritings)

    def _expansion(self, configuration: Form, production: Production, index: int) -> Move:
        body, before = self._plan.bodies[production], _calls_in(configuration[:index])
        if isinstance(head := configuration[index], Relay):
            assert head.mode.limit is not None
            body = _told(body, 0, head.mode.limit)
        others = _renumbered(configuration, before, _calls_in(body))
        after = others[:index] + _renumbered(body, 0, before) + others[index + 1 :]
        return Move(0, None, ((production, index),), after)

    def _activation(
        self, configuration: Form, index: int, call: Call, part: Form, rewritings: Sequence[Rewriting]
    ) -> Move:
        """Replaces a call with `part`, and updates the modes (the paper's four updates of δ)."""
        own_place = _calls_in(configuration[:index]) + 1
        heirs = tuple([Call(symbol, call.mode) if isinstance(symbol, Owned) else symbol for symbol in part])
        told = _told(configuration, own_place, len(rewritings))
        others = _renumbered(told, own_place, _calls_in(heirs) - 1)
        originals = tuple([(self._plan.originals[production], at) for production, at in rewritings])
        return Move(
            call.nonterminal.component, call.mode, originals, others[:index] + heirs + others[index + 1 :]
        )

    def _move(self, configuration: Form, component: int, rewritings: Sequence[Placed]) -> Move:
        first, wanted = rewritings[0]
        form = _without_modes(configuration)
        head = Owned(first.head, component) if component else first.head
        places = [index for index, symbol in enumerate(form) if symbol == head]
        index = place(first, wanted, sorted(places, key=lambda at: not _is_ready(configuration[at])))
        call = configuration[index]
        if _reference(call) is not None:
            raise ValueError(f"{call} must wait until the symbol that it refers to has been rewritten")
        if not isinstance(call, Call):
            if len(rewritings) > 1:
                raise ValueError("the controller applies one production in a step")
            return self._expansion(configuration, first, index)
        part: Form = (call.nonterminal,)
        done = []
        for original, wanted in [(first, index), *rewritings[1:]]:
            production = self._plan.qualified[component][original]
            at = place(original, wanted, [i for i, s in enumerate(part, index) if s == production.head])
            part = rewritten(part, production, at - index)
            done.append((production, at))
        rules = self._plan.rules[component]
        check_step(component, call.mode, len(done), [symbol for symbol in part if rules.get(symbol)])
        return self._activation(configuration, index, call, part, done)

    def _step(self, move: Move) -> Step:
        form = tuple(s.symbol if isinstance(s, Owned) else s for s in _without_modes(move.configuration))
        modes = tuple(s.mode if isinstance(s, _WITH_MODE) else None for s in move.configuration)
        return Step(move.component, move.mode, move.rewritings, form, modes)

    def __repr__(self) -> str:
        return "\n".join(
            listing(actor_name(number, None), grammar) for number, grammar in self._grammars.items()
        )


def _reference(symbol: Symbol) -> int | None:
    return symbol.mode.reference if isinstance(symbol, _WITH_MODE) else None


def _is_ready(symbol: Symbol) -> bool:
    return not isinstance(symbol, Terminal) and _reference(symbol) is None


def _without_modes(configuration: Form) -> Form:
    return tuple([s.nonterminal if isinstance(s, _WITH_MODE) else s for s in configuration])


def _told(configuration: Form, reference: int, count: int) -> Form:
    """Replaces every mode that has this reference with a fixed count."""
    return tuple(
        symbol._replace(mode=settled(symbol.mode, count))
        if isinstance(symbol, _WITH_MODE) and symbol.mode.reference == reference
        else symbol
        for symbol in configuration
    )


def _calls_in(configuration: Form) -> int:
    return sum(isinstance(symbol, Call) for symbol in configuration)


def _renumbered(configuration: Iterable[Symbol], past: int, shift: int) -> Form:
    """Adds `shift` to every reference that is greater than `past`."""

    def moved(symbol: Symbol) -> Symbol:
        if isinstance(symbol, _WITH_MODE) and symbol.mode.reference and symbol.mode.reference > past:
            return symbol._replace(mode=symbol.mode._replace(reference=symbol.mode.reference + shift))
        return symbol

    return tuple(map(moved, configuration))
