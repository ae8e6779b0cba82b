"""Productions in the form that the automaton runs: with every effect at the end of a rule."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from types import FunctionType
from typing import Any, Literal, NamedTuple, TypeAlias

from grammars.cfg import Effect, GrammarError, Output, Predicate, Production, Terminal
from grammars.cfg._symbols import Symbol, spell

Priority: TypeAlias = tuple[float, Literal["left", "right", "none"]]
"""A level, of which the higher binds tighter, and the associativity among equals."""

_BY_IDENTITY = (FunctionType, partial)


def ending(*_: object) -> None:
    """An effect that does nothing.

    It makes the parser stop at a reduction where `until` changes may expire.
    """


ENDING = Effect(ending)


def checked_priority(priority: Priority) -> Priority:
    match priority:
        case (int() | float(), "left" | "right" | "none"):
            return priority[0], priority[1]
    raise ValueError(f'a priority is a number and "left", "right" or "none", not {priority!r}')


class Prefix(NamedTuple):
    """The hidden nonterminal for a production's first `length` symbols, which an effect follows."""

    production: Production
    length: int

    def __repr__(self) -> str:
        return f"({spell(self.production.symbols[: self.length])})"


class Rule:
    """A production, or a part of one. `A -> x {e} y` is split into `(x) -> x {e}` and `A -> (x) y`.

    After the split, an effect needs only the values that its own reduction pops, and none deeper in the
    stack.
    """

    __slots__ = (
        "action",
        "continues",
        "effects",
        "entry",
        "head",
        "is_operator",
        "is_plain",
        "is_prefix",
        "production",
        "size",
        "symbols",
    )

    def __init__(self, entry: "Entry", head: Symbol, symbols: Sequence[Symbol], effects: Sequence[Effect]):
        self.entry = entry
        self.production = entry.production
        self.head = head
        self.symbols = tuple(symbols)
        self.size = len(symbols)
        self.effects = tuple(effects)
        self.is_prefix = isinstance(head, Prefix)
        self.continues = bool(symbols) and isinstance(symbols[0], Prefix)
        # Whether it starts with a nonterminal and then a terminal, as an infix or postfix operator does.
        self.is_operator = (
            self.size > 1 and isinstance(symbols[1], Terminal) and not isinstance(symbols[0], Terminal)
        )
        # Whether its value is simply that of its only symbol.
        self.is_plain = self.size == 1 and not self.is_prefix and self.production.action is None
        self.action: Callable[..., Any]  # Makes its value from those of its symbols.
        if self.is_prefix or self.continues:
            self.action = self._evaluate
        elif self.production.action is None:
            self.action = _only_value if self.size == 1 else _all_values
        else:
            self.action = self.production.action

    def arguments(self, values: Sequence[Any]) -> Sequence[Any]:
        """The values of the production's symbols so far, given those of this rule's."""
        return (*values[0], *values[1:]) if self.continues else values

    def _evaluate(self, *values: Any) -> Any:
        arguments = self.arguments(values)
        return arguments if self.is_prefix else self.production.evaluate(arguments)

    def __repr__(self) -> str:
        return f"{self.head} -> {spell((*self.symbols, *self.effects))}"


def _only_value(value: Any) -> Any:
    return value


def _all_values(*values: Any) -> tuple[Any, ...]:
    return values


class Entry:
    """A production in a live grammar. Later ones have a higher `age`, and `level` is its scope's depth."""

    __slots__ = ("age", "digest", "level", "own_priority", "priority", "production", "rules")

    def __init__(
        self,
        production: Production,
        age: int,
        level: int,
        priority: Priority | None,
        terminal_priorities: Mapping[str, Priority],
    ) -> None:
        self.production = production
        self.age = age
        self.level = level
        self.own_priority = self.priority = priority
        if priority is None and terminal_priorities:
            for symbol in production.symbols:
                if isinstance(symbol, Terminal):
                    self.priority = terminal_priorities.get(symbol.name, self.priority)
        self.rules = self._cut_at_effects()
        # A hash that equal entries share. It includes the action only if that compares by identity.
        action = production.action
        self.digest = hash((production, id(action) if type(action) in _BY_IDENTITY else 0))

    def _cut_at_effects(self) -> tuple[Rule, ...]:
        production = self.production
        rules: list[Rule] = []
        symbols: list[Symbol] = []
        effects: list[Effect] = []
        length = 0
        for item in production.body:
            if isinstance(item, Output):
                raise GrammarError("a dynamic parser has no output symbols; use emit", [production])
            if isinstance(item, Effect):
                if isinstance(item, Predicate) and not length:
                    raise GrammarError("a predicate must follow the symbol that it tests", [production])
                effects.append(item)
                continue
            if effects:
                prefix = Prefix(production, length)
                rules.append(Rule(self, prefix, symbols, effects))
                symbols, effects = [prefix], []
            symbols.append(item)
            length += 1
        return (*rules, Rule(self, production.head, symbols, effects))
