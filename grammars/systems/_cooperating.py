"""Cooperating distributed systems: section 2 of the paper."""

from collections.abc import Iterable, Iterator, Sequence

from grammars.cfg import CFG, GrammarError
from grammars.cfg._symbols import Symbol
from grammars.systems._derivation import Move, Placed, Step, System, check_step, grammars_of, listing, place
from grammars.systems._display import actor_name, system_html
from grammars.systems._modes import Mode, counted, read_mode
from grammars.systems._search import Form, Search, rewritten, shortest_yields

_ONCE = Mode(relation="=", limit=1)


class CooperatingSystem(System):
    """Several grammars that share their nonterminals, and take turns in any order to rewrite one string.

    It can list its sentences and find derivations. For a parser, use a `ControlledSystem`.

    Args:
        components: The grammars, each a `CFG` or its text.
        modes: How many productions a component applies in one turn, such as `"t"` or `"=2"`; see `Mode`.
            Give one for all the components, or a list with one for each.
        start: The start symbol. The default is that of the first component.

    >>> from grammars.systems import CooperatingSystem
    >>> copies = CooperatingSystem(["S -> S | A A", 'A -> "a"', 'A -> "b"'], "=2")
    >>> copies.sentences(2)
    [('a', 'a'), ('b', 'b')]
    """

    modes: tuple[Mode, ...]
    """The `Mode` of each component."""

    def __init__(
        self, components: Iterable[CFG | str], modes: str | Iterable[str], start: Symbol = None
    ) -> None:
        self.components = grammars_of(components)
        self.modes = tuple(
            map(read_mode, [modes] * len(self.components) if isinstance(modes, str) else modes)
        )
        self.start = self.components[0].start if start is None else start
        if len(self.modes) != len(self.components):
            given = f"{counted(len(self.modes), 'mode')} for {counted(len(self.components), 'component')}"
            raise GrammarError(f"{given}: give one for each, or a single str for all")
        for mode in self.modes:
            if mode.reference is not None:
                raise GrammarError(f"{mode} refers to a place in a controller: use a ControlledSystem")
        if not any(component.rules.get(self.start) for component in self.components):
            raise GrammarError(f"no component has a production for the start symbol, {self.start}")
        self._grammars = dict(enumerate(self.components, 1))
        self._yields = shortest_yields([p for component in self.components for p in component.productions])

    def _moves(self, configuration: Form, search: Search, every: bool) -> Iterator[Move]:
        for (number, component), mode in zip(self._grammars.items(), self.modes, strict=True):
            # In * and ≤k, a long step equals several steps of one rewriting, which are cheaper to search.
            splits = not every and not mode.terminating and mode.relation in ("", "≤")
            for form, rewritings in search.runs(configuration, component.rules, _ONCE if splits else mode):
                yield Move(number, mode, rewritings, form)

    def _move(self, configuration: Form, component: int, rewritings: Sequence[Placed]) -> Move:
        form, done = configuration, []
        for production, wanted in rewritings:
            index = place(
                production, wanted, [i for i, symbol in enumerate(form) if symbol == production.head]
            )
            form = rewritten(form, production, index)
            done.append((production, index))
        mode, rules = self.modes[component - 1], self._grammars[component].rules
        check_step(component, mode, len(done), [symbol for symbol in form if rules.get(symbol)])
        return Move(component, mode, tuple(done), form)

    def _step(self, move: Move) -> Step:
        return Step(*move, modes=(None,) * len(move.configuration))

    def _repr_html_(self) -> str:
        return system_html(self._grammars, self.modes)

    def __repr__(self) -> str:
        return "\n".join(
            listing(actor_name(number, mode), component)
            for (number, component), mode in zip(self._grammars.items(), self.modes, strict=True)
        )
