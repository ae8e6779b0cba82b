"""Derivations in a grammar system, and the search for them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from grammars.cfg import CFG, Production, Terminal
from grammars.cfg._symbols import Symbol, spell
from grammars.systems._display import actor_name, derivation_html, system_html
from grammars.systems._modes import Mode, counted, demand
from grammars.systems._search import MAX_WORK, Form, Rewriting, Search

Written: TypeAlias = Production | str | tuple[Production | str, int]
Placed: TypeAlias = tuple[Production, int | None]


@dataclass(frozen=True)
class Step:
    """One turn of one component in a derivation, from `Derivation.steps`.

    >>> from grammars.systems import ControlledSystem
    >>> step = ControlledSystem("S -> A^=2", ['A -> "a" A | "a"']).derive("aa").steps[-1]
    >>> step.component, step.rewritings, step.form
    (1, ((A -> "a" A, 0), (A -> "a", 1)), ("a", "a"))
    """

    component: int
    """The component's number, from 1, or 0 for the controller."""
    mode: Mode | None
    """The mode that the component worked in, or None for the controller."""
    rewritings: tuple[Rewriting, ...]
    """Each production that was applied, with the index that the replaced symbol had at that moment."""
    form: Form
    """The sentential form after the step: a tuple of terminals and nonterminals."""
    modes: tuple[Mode | None, ...]
    """For each symbol of `form`, its mode or None."""


class Move(NamedTuple):
    """The internal form of a `Step`. Its `configuration` is the sentential form with any modes attached."""

    component: int
    mode: Mode | None
    rewritings: tuple[Rewriting, ...]
    configuration: Form


class System(ABC):
    """The base class of `ControlledSystem` and `CooperatingSystem`."""

    start: Symbol
    """The start symbol."""
    components: tuple[CFG, ...]
    """The components, each as a `CFG`."""
    _grammars: Mapping[int, CFG]
    _yields: Mapping[Symbol, float]

    @abstractmethod
    def _moves(self, configuration: Form, search: Search, every: bool) -> Iterator[Move]:
        """Yields the steps from here: `every` one, or else only enough of them to reach every sentence."""

    @abstractmethod
    def _move(self, configuration: Form, component: int, rewritings: Sequence[Placed]) -> Move:
        """The step that a user asks for. Raises `ValueError` if the system does not allow it."""

    @abstractmethod
    def _step(self, move: Move) -> Step: ...

    def _repr_html_(self) -> str:
        return system_html(self._grammars)

    def begin(self) -> Derivation:
        """Returns a `Derivation` that has only the start symbol, to extend with its `step` method.

        >>> from grammars.systems import ControlledSystem
        >>> ControlledSystem("S -> A^t", ['A -> "a"']).begin().form
        ('S',)
        """
        return Derivation(self, (), (self.start,))

    def sentences(
        self, max_length: int, *, bound: int | None = None, max_work: int = MAX_WORK
    ) -> list[tuple[str, ...]]:
        """Returns every sentence up to a length, shortest first, as tuples of the terminals' texts or names.

        Args:
            max_length: The most terminals in a sentence.
            bound: The most symbols in a sentential form, and the most rewritings in a step. By default the
                search is exhaustive, and may not end if there are empty productions or cycles.
            max_work: The number of symbols to write before raising `SearchLimitError`.

        >>> from grammars.systems import ControlledSystem
        >>> ControlledSystem("S -> A^<=2", ['A -> "a" A | "a"']).sentences(5)
        [('a',), ('a', 'a')]
        """
        if max_length is None:
            raise TypeError("sentences needs a max_length")
        search = Search(self._yields, bound, max_work, max_length)
        found = {sentence for sentence, _ in self._complete(search, {})}
        return sorted(found, key=lambda sentence: (len(sentence), sentence))

    def derive(
        self, sentence: Iterable[Terminal | str], *, bound: int | None = None, max_work: int = MAX_WORK
    ) -> Derivation | None:
        """Returns a `Derivation` of the sentence, or None if it has none.

        Args:
            sentence: Terminals, or their texts and names. A `str` is one terminal for each character.
            bound: As for `sentences`.
            max_work: As for `sentences`.

        >>> from grammars.systems import ControlledSystem
        >>> ControlledSystem("S -> A^t", ['A -> "a" A | "a"']).derive("aa")
           S
        => A^t       controller: S -> A^t
        => "a" "a"   component 1 in t: A -> "a" A; A -> "a"
        """
        target = [item.name if isinstance(item, Terminal) else item for item in sentence]
        origins: dict[Form, tuple[Form, Move]] = {}
        for _, last in self._complete(Search(self._yields, bound, max_work, target=target), origins):
            steps, configuration = [], last
            while configuration in origins:
                configuration, move = origins[configuration]
                steps.append(self._step(move))
            return Derivation(self, tuple(reversed(steps)), last)
        return None

    def _complete(
        self, search: Search, origins: dict[Form, tuple[Form, Move]]
    ) -> Iterator[tuple[tuple[str, ...], Form]]:
        """Search breadth first for forms that are sentences, noting how each form was reached."""
        first = (self.start,)
        queue: deque[Form] = deque([first])
        while queue:
            configuration = queue.popleft()
            for move in self._moves(configuration, search, every=False):
                after = move.configuration
                if after != first and after not in origins:
                    origins[after] = (configuration, move)
                    if (sentence := _sentence(after)) is None:
                        queue.append(after)
                    else:
                        yield sentence, after


class Derivation:
    """An immutable sequence of steps from a system's start symbol. `begin` and `derive` return one.

    It has the `steps`, and the sentential `form` that they lead to, with the `modes` of its symbols.

    >>> from grammars.systems import ControlledSystem
    >>> derivation = ControlledSystem("S -> A^t", ['A -> "a"']).derive("a")
    >>> [step.form for step in derivation.steps]
    [('A',), ("a",)]
    """

    start: Symbol
    """The start symbol."""
    steps: tuple[Step, ...]
    """The steps, in order."""
    form: Form
    """The sentential form after the last step: a tuple of terminals and nonterminals."""
    modes: tuple[Mode | None, ...]
    """For each symbol of `form`, its mode or None."""

    def __init__(self, system: System, steps: tuple[Step, ...], configuration: Form) -> None:
        self._system, self._configuration = system, configuration
        self.start = system.start
        self.steps = steps
        self.form = steps[-1].form if steps else (self.start,)
        self.modes = steps[-1].modes if steps else (None,)

    @property
    def sentence(self) -> tuple[str, ...] | None:
        """The texts or names of the terminals in `form`, or None if it still has a nonterminal.

        >>> from grammars.systems import ControlledSystem
        >>> system = ControlledSystem("S -> A^t", ['A -> "a"'])
        >>> system.begin().sentence, system.derive("a").sentence
        (None, ('a',))
        """
        return _sentence(self.form)

    def step(self, component: int, *productions: Written) -> Derivation:
        """Returns a derivation that is one step longer. Raises `ValueError` if the step is not allowed.

        Args:
            component: The number of the component that takes the step, from 1, or 0 for the controller.
            *productions: What it applies, in order, each a `Production` or its text. Each replaces the
                leftmost symbol that it can. To choose another, pass `(production, index)`.

        >>> from grammars.systems import ControlledSystem
        >>> system = ControlledSystem("S -> A^t", ['A -> "a" A | "a"'])
        >>> system.begin().step(0, "S -> A^t").step(1, 'A -> "a" A', 'A -> "a"').sentence
        ('a', 'a')
        """
        grammars = self._system._grammars
        if component not in grammars:
            raise ValueError(f"the components are {min(grammars)} to {max(grammars)}, not {component!r}")
        if not productions:
            raise ValueError("a step applies at least one production")
        pairs = [written if isinstance(written, tuple) else (written, None) for written in productions]
        placed = [(_look_up(written, grammars[component], component), index) for written, index in pairs]
        return self._after(self._system._move(self._configuration, component, placed))

    def successors(self, *, bound: int | None = None, max_work: int = MAX_WORK) -> list[Derivation]:
        """Returns the derivations that are one step longer: one for each component and each result.

        `bound` and `max_work` are as for a system's `sentences`. A mode with no upper limit can allow
        infinitely many results, and then needs a `bound`.

        >>> from grammars.systems import ControlledSystem
        >>> called = ControlledSystem("S -> A^t", ['A -> "a" A | "a"']).begin().step(0, "S -> A^t")
        >>> [derivation.sentence for derivation in called.successors(bound=2)]
        [('a',), ('a', 'a')]
        """
        search = Search(self._system._yields, bound, max_work)
        moves: dict[tuple[int, Form], Move] = {}
        for move in self._system._moves(self._configuration, search, every=True):
            moves.setdefault((move.component, move.configuration), move)
        return [self._after(move) for move in moves.values()]

    def _after(self, move: Move) -> Derivation:
        return Derivation(self._system, (*self.steps, self._system._step(move)), move.configuration)

    def _repr_html_(self) -> str:
        return derivation_html(self.start, self.steps)

    def __repr__(self) -> str:
        forms = [spell(map(_indexed, step.form, step.modes)) for step in self.steps]
        width = max(map(len, forms), default=0)
        lines = [f"   {self.start}"]
        for form, step in zip(forms, self.steps, strict=True):
            actor = actor_name(step.component, step.mode)
            productions = "; ".join(str(production) for production, _ in step.rewritings)
            lines.append(f"=> {form:{width}}   {actor}: {productions}")
        return "\n".join(lines)


def _indexed(symbol: Symbol, mode: Mode | None) -> str:
    return str(symbol) if mode is None else f"{symbol}^{mode}"


def _sentence(form: Form) -> tuple[str, ...] | None:
    names = tuple([symbol.name for symbol in form if type(symbol) is Terminal])
    return names if len(names) == len(form) else None


def _look_up(written: Production | str, grammar: CFG, component: int) -> Production:
    wanted = grammar.read(written) if isinstance(written, str) else [written]
    if len(wanted) != 1:
        raise ValueError(f"give one production at a time, not {written!r}")
    if wanted[0] not in grammar.productions:
        owner = f"component {component}" if component else "the controller"
        raise ValueError(f"{owner} has no production {wanted[0]}")
    return grammar.productions[grammar.productions.index(wanted[0])]


def place(production: Production, index: int | None, places: Sequence[int]) -> int:
    """The index that a user has asked for, or the leftmost of the places where the production applies."""
    if not places:
        raise ValueError(f"{production} has no {production.head} to replace")
    if index is not None and index not in places:
        raise ValueError(f"{production} applies at index {' or '.join(map(str, places))}, not {index!r}")
    return places[0] if index is None else index


def check_step(component: int, mode: Mode, rewritings: int, left_over: Sequence[Symbol]) -> None:
    """Raises `ValueError` if the mode forbids the step.

    `left_over` is what the component can still rewrite.
    """
    if mode.terminating and left_over:
        raise ValueError(f"component {component} works in {mode}, so it must go on to rewrite {left_over[0]}")
    if mode.limit is not None and not mode.allows(rewritings):
        wanted = f"{demand(mode)} {counted(mode.limit, 'rewriting')}"
        raise ValueError(f"component {component} works in {mode}, so it makes {wanted}, not {rewritings}")


def grammars_of(components: Iterable[CFG | str]) -> tuple[CFG, ...]:
    if isinstance(components, str | CFG):
        raise TypeError("the components are a list of grammars, even if there is only one")
    grammars = tuple(map(grammar_of, components))
    if not grammars:
        raise ValueError("a system needs at least one component")
    return grammars


def grammar_of(grammar: CFG | str) -> CFG:
    if not isinstance(grammar, CFG | str):
        raise TypeError(f"a grammar is a CFG or its text, not {type(grammar).__name__}")
    return CFG.from_text(grammar) if isinstance(grammar, str) else grammar


def listing(title: str, grammar: CFG) -> str:
    return "\n    ".join([f"{title}:", *repr(grammar).splitlines()])
