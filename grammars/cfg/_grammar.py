"""A context-free grammar, and the questions it answers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from itertools import groupby
from typing import Any

from combinators import Parser
from grammars.cfg import _sets
from grammars.cfg._automata import NFA, build_nfa
from grammars.cfg._cyk import Recogniser
from grammars.cfg._display import rules_html
from grammars.cfg._graph import Translation, graph_parser
from grammars.cfg._ll1 import LL1Table
from grammars.cfg._notation import read_productions
from grammars.cfg._rewriting import Rewriter
from grammars.cfg._sets import FirstSets, SymbolSets
from grammars.cfg._starts import check_k
from grammars.cfg._symbols import GrammarError, Production, Symbol, Terminal, spell


class CFG:
    """An immutable context-free grammar. It need not be reduced.

    `start` is the first head unless given. `skip` matches one piece of what may lie between terminals, such
    as blanks or a comment. `terminals` and `actions` are the names that `read` knows. Of two named
    terminals that match the same text, the earlier in `terminals` wins, and then the earlier in use.
    """

    def __init__(
        self,
        productions: Iterable[Production],
        start: Symbol = None,
        *,
        terminals: Mapping[str, Parser[Any]] | None = None,
        skip: Parser[Any] | None = None,
        actions: Mapping[str, Callable[..., Any]] | None = None,
    ) -> None:
        if isinstance(productions, str):
            raise TypeError("CFG takes productions; CFG.from_text reads text")
        if skip is not None and not isinstance(skip, Parser):
            raise TypeError(f"skip is a parser, such as regex(...), not {skip!r}")
        self.productions = _distinct(productions)
        if start is None and not self.productions:
            raise GrammarError("a grammar needs a production, or else a start symbol")
        self.start = self.productions[0].head if start is None else start
        self.skip = skip
        self._parsers = dict(terminals or {})
        self._named = {name: Terminal(name, parser) for name, parser in self._parsers.items()}
        self._actions = dict(actions or {})

    @classmethod
    def from_text(
        cls,
        text: str,
        *,
        terminals: Mapping[str, Parser[Any]] | None = None,
        skip: Parser[Any] | None = None,
        actions: Mapping[str, Callable[..., Any]] | None = None,
    ) -> CFG:
        """Read one rule a line, such as `S -> A "x" {effect} @output => action | ε`."""
        named = {name: Terminal(name, parser) for name, parser in (terminals or {}).items()}
        productions = read_productions(text, named, actions or {})
        return cls(productions, terminals=terminals, skip=skip, actions=actions)

    def read(self, text: str) -> list[Production]:
        """The productions in more text, with this grammar's named terminals and actions."""
        return read_productions(text, self._named, self._actions)

    def with_productions(self, productions: Iterable[Production], start: Symbol = None) -> CFG:
        """A grammar with these productions instead, and the same names, skipped text and start."""
        start = self.start if start is None else start
        return CFG(productions, start, terminals=self._parsers, skip=self.skip, actions=self._actions)

    def with_skip(self, skip: Parser[Any] | None) -> CFG:
        """The same grammar with other skipped text."""
        return CFG(self.productions, self.start, terminals=self._parsers, skip=skip, actions=self._actions)

    @cached_property
    def rules(self) -> Mapping[Symbol, tuple[Production, ...]]:
        """The productions of every nonterminal, the start first."""
        return _sets.group(self.productions, self.start)

    @cached_property
    def terminals(self) -> tuple[Terminal, ...]:
        """The named terminals that were given, and then all the others in use."""
        used = (s for production in self.productions for s in production.symbols if isinstance(s, Terminal))
        return tuple(dict.fromkeys((*self._named.values(), *used)))

    @cached_property
    def nullable(self) -> frozenset[Symbol]:
        """The nonterminals that derive ε."""
        return _sets.nullable(self.productions)

    @cached_property
    def unproductive(self) -> frozenset[Symbol]:
        """The nonterminals that derive no sentence."""
        return frozenset(self.rules) - _sets.productive(self.productions)

    @cached_property
    def unreachable(self) -> frozenset[Symbol]:
        """The nonterminals that no derivation from the start meets."""
        return frozenset(self.rules).difference(_sets.reachable(self.rules, self.start))

    @property
    def is_reduced(self) -> bool:
        return not self.unproductive and not self.unreachable

    def first(self, k: int = 1) -> FirstSets:
        """The first `k` terminals of what each nonterminal derives; `.of(symbols)` for a sequence."""
        check_k(k)
        return _sets.first_sets(self.rules, k)

    def follow(self, k: int = 1) -> SymbolSets:
        """The `k` terminals that can come after each nonterminal."""
        return _sets.follow_sets(self.rules, self.start, self.first(k))

    def ll1_table(self) -> LL1Table:
        """The predictive table, with any conflicts in its `conflicts`."""
        first = self.first()
        return LL1Table(self.rules, self.start, first, _sets.follow_sets(self.rules, self.start, first))

    def ll1_parser(self) -> Parser[Any]:
        """The predictive parser. Raises `GrammarError` if the grammar is not LL(1)."""
        self.ll1_table()._refuse_conflicts()
        for head in _sets.reachable(self.rules, self.start):
            if acting := [p for p in self.rules[head] if p.body != p.symbols]:
                message = "an LL(1) parser has no effects or output symbols: use a KindParser"
                raise GrammarError(message, acting[:1])
        return graph_parser(self, lambda: Translation(self).parser())

    def nfa(self) -> NFA:
        """The automaton of a right-linear or left-linear grammar. Any other raises `GrammarError`."""
        return build_nfa(self.productions, self.start)

    def without_useless(self) -> CFG:
        """The reduced grammar. Unlike the other rewritings, it keeps actions."""
        productive = self.with_productions(
            p for p in self.productions if self.unproductive.isdisjoint(p.symbols)
        )
        return self.with_productions(
            p for p in productive.productions if p.head not in productive.unreachable
        )

    def without_epsilon(self) -> CFG:
        """No ε-productions, but for one of a start that is in no body, if ε is in the language."""
        return self._rewritten(Rewriter.remove_epsilon)

    def without_units(self) -> CFG:
        """No productions of the form `A -> B`."""
        return self._rewritten(Rewriter.remove_units)

    def without_left_recursion(self) -> CFG:
        """No left recursion, whether direct, indirect or hidden behind ε."""
        return self._rewritten(Rewriter.remove_left_recursion)

    def left_factored(self) -> CFG:
        """No two productions of a nonterminal that start with the same symbol."""
        return self._rewritten(Rewriter.left_factor)

    def chomsky_normal_form(self) -> CFG:
        """Reduced, with only `A -> B C`, `A -> terminal` and `start -> ε`, and the start in no body."""
        return self.without_useless()._rewritten(Rewriter.normalise).without_useless()

    def _rewritten(self, step: Callable[[Rewriter], Rewriter]) -> CFG:
        result = step(Rewriter(self.rules, self.start, self.terminals))
        return self.with_productions(result.productions(), result.start)

    def derives(self, sentence: Iterable[Terminal | str]) -> bool:
        """Whether a sentence is in the language, by CYK: any grammar, in cubic time.

        The sentence lists terminals, or their texts and names. So a `str` is one terminal a character.
        """
        return self._recogniser.accepts([self._spelt.get(item, ()) for item in sentence])

    @cached_property
    def _recogniser(self) -> Recogniser:
        return Recogniser(self.productions, self.start)

    @cached_property
    def _spelt(self) -> dict[Terminal | str, tuple[Terminal, ...]]:
        spelt: dict[Terminal | str, tuple[Terminal, ...]] = {}
        for terminal in self.terminals:
            spelt[terminal] = (terminal,)
            spelt[terminal.name] = (*spelt.get(terminal.name, ()), terminal)
        return spelt

    def _repr_html_(self) -> str:
        return rules_html({"": self.rules})

    def __repr__(self) -> str:
        ordered = (production for productions in self.rules.values() for production in productions)
        return "\n".join(
            f"{head} -> {' | '.join(spell(production.body) for production in productions)}"
            for head, productions in groupby(ordered, lambda production: production.head)
        )


def _distinct(productions: Iterable[Production]) -> tuple[Production, ...]:
    """Productions are a set, so a repeat is dropped, unless that would silently drop an action."""
    kept: dict[Production, Production] = {}
    for production in productions:
        if not isinstance(production, Production):
            raise TypeError(f"expected a Production, not {production!r}")
        twin = kept.setdefault(production, production)
        if (twin.body, twin.action) != (production.body, production.action):
            raise GrammarError("a production is given twice, with different actions", [twin, production])
    return tuple(kept)
