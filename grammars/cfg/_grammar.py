"""`CFG`: a context-free grammar, with the methods that analyse and rewrite it."""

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
    """An immutable context-free grammar. `CFG.from_text` reads one from text.

    It may have nonterminals that are unreachable or have no production. A repeated production is dropped, or
    raises `GrammarError` if its actions differ.

    Args:
        productions: The `Production`s.
        start: The start symbol. The default is the head of the first production.
        terminals: The parsers of the named terminals, by name, for `read`. If two match the same text, the
            earlier one wins. Any that are not listed come after these, in the order of their first use.
        skip: A parser for one run of blanks or one comment. It is repeated between terminals.
        actions: The actions, effects and predicates, by name, for `read`.

    >>> from grammars.cfg import CFG, Production, Terminal
    >>> CFG([Production("S", [Terminal("a"), "S"]), Production("S")])
    S -> "a" S | ε
    """

    productions: tuple[Production, ...]
    """The productions, as a tuple in the order given."""
    start: Symbol
    """The start symbol."""
    skip: Parser[Any] | None
    """The parser for the blanks and comments between terminals, or None if nothing is skipped."""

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
        """Returns the grammar written in the text. A mistake in the notation raises `ParseError`.

        Args:
            text: One rule on each line, such as `S -> A "x" {effect} &predicate @output => action | ε`.
                The first head is the start symbol.
            terminals: The parsers of the named terminals, by name. Any other name is a nonterminal.
            skip: A parser for one run of blanks or one comment. It is repeated between terminals.
            actions: The actions, effects and predicates that the text names.

        >>> from combinators import regex
        >>> from grammars.cfg import CFG
        >>> cfg = CFG.from_text(
        ...     'Sum -> n "+" n => add',
        ...     terminals={"n": regex("[0-9]+").map(int)},
        ...     skip=regex(" +"),
        ...     actions={"add": lambda a, _, b: a + b},
        ... )
        >>> cfg.ll1_parser().parse("1 + 2")
        3
        """
        named = {name: Terminal(name, parser) for name, parser in (terminals or {}).items()}
        productions = read_productions(text, named, actions or {})
        return cls(productions, terminals=terminals, skip=skip, actions=actions)

    def read(self, text: str) -> list[Production]:
        """Returns the productions written in `text`, using this grammar's named terminals and actions.

        >>> from grammars.cfg import CFG
        >>> CFG.from_text('S -> "a"').read('S -> "b" | S S')
        [S -> "b", S -> S S]
        """
        return read_productions(text, self._named, self._actions)

    def with_productions(self, productions: Iterable[Production], start: Symbol = None) -> CFG:
        """Returns a copy with these `productions` instead, and another `start` symbol if one is given.

        >>> from grammars.cfg import CFG
        >>> cfg = CFG.from_text('S -> "a"')
        >>> cfg.with_productions([*cfg.productions, *cfg.read('S -> "b"')])
        S -> "a" | "b"
        """
        start = self.start if start is None else start
        return CFG(productions, start, terminals=self._parsers, skip=self.skip, actions=self._actions)

    def with_skip(self, skip: Parser[Any] | None) -> CFG:
        """Returns a copy that skips what `skip` matches between terminals, or nothing if it is None.

        >>> from combinators import regex
        >>> from grammars.cfg import CFG
        >>> CFG.from_text('S -> "a" "b"').with_skip(regex(" +")).ll1_parser().parse("a  b")
        ('a', 'b')
        """
        return CFG(self.productions, self.start, terminals=self._parsers, skip=skip, actions=self._actions)

    @cached_property
    def rules(self) -> Mapping[Symbol, tuple[Production, ...]]:
        """A mapping from each nonterminal to a tuple of its productions. The start symbol comes first.

        >>> from grammars.cfg import CFG
        >>> CFG.from_text('S -> "a" | T').rules
        {'S': (S -> "a", S -> T), 'T': ()}
        """
        return _sets.group(self.productions, self.start)

    @cached_property
    def terminals(self) -> tuple[Terminal, ...]:
        """All the terminals: those given in `terminals=`, and then the others in order of first use.

        >>> from grammars.cfg import CFG
        >>> CFG.from_text('S -> "(" S ")" | "x"').terminals
        ("(", ")", "x")
        """
        used = (s for production in self.productions for s in production.symbols if isinstance(s, Terminal))
        return tuple(dict.fromkeys((*self._named.values(), *used)))

    @cached_property
    def nullable(self) -> frozenset[Symbol]:
        r"""The set of nonterminals that can derive the empty string.

        >>> from grammars.cfg import CFG
        >>> CFG.from_text('S -> A "b" \n A -> "a" | ε').nullable
        frozenset({'A'})
        """
        return _sets.nullable(self.productions)

    @cached_property
    def unproductive(self) -> frozenset[Symbol]:
        r"""The set of nonterminals that derive no string of terminals.

        >>> from grammars.cfg import CFG
        >>> CFG.from_text('S -> "a" | Loop \n Loop -> "b" Loop').unproductive
        frozenset({'Loop'})
        """
        return frozenset(self.rules) - _sets.productive(self.productions)

    @cached_property
    def unreachable(self) -> frozenset[Symbol]:
        r"""The set of nonterminals that the start symbol never leads to.

        >>> from grammars.cfg import CFG
        >>> CFG.from_text('S -> "a" \n Unused -> "b"').unreachable
        frozenset({'Unused'})
        """
        return frozenset(self.rules).difference(_sets.reachable(self.rules, self.start))

    @property
    def is_reduced(self) -> bool:
        """Whether no nonterminal is unproductive or unreachable.

        >>> from grammars.cfg import CFG
        >>> CFG.from_text('S -> "a"').is_reduced, CFG.from_text('S -> "a" | Undefined').is_reduced
        (True, False)
        """
        return not self.unproductive and not self.unreachable

    def first(self, k: int = 1) -> FirstSets:
        """Returns the FIRST sets: for each nonterminal, the tuples of up to `k` terminals that can start it.

        A shorter tuple is a whole string that it derives, so `()` is ε. The result's `of(symbols)` returns
        the set for a sequence of symbols.

        >>> from grammars.cfg import CFG
        >>> CFG.from_text('S -> "a" S | ε').first(2)
        FIRST(S) = {"a", "a" "a", ε}
        """
        check_k(k)
        return _sets.first_sets(self.rules, k)

    def follow(self, k: int = 1) -> SymbolSets:
        """Returns the FOLLOW sets: for each nonterminal, the tuples of `k` terminals that can come after it.

        Where the input ends sooner, the tuple ends with `END`, which is shown as `$`.

        >>> from grammars.cfg import CFG
        >>> CFG.from_text('S -> "(" S ")" | ε').follow()
        FOLLOW(S) = {")", $}
        """
        return _sets.follow_sets(self.rules, self.start, self.first(k))

    def ll1_table(self) -> LL1Table:
        """Returns the LL(1) parse table, in which `table[nonterminal][terminal]` is a tuple of productions.

        Its `conflicts` lists the cells that have more than one.

        >>> from grammars.cfg import CFG
        >>> CFG.from_text('S -> "a" S | ε').ll1_table()
        S, "a": S -> "a" S
        S, $:   S -> ε
        """
        first = self.first()
        return LL1Table(self.rules, self.start, first, _sets.follow_sets(self.rules, self.start, first))

    def ll1_parser(self) -> Parser[Any]:
        """Returns the LL(1) parser, whose value is that of the start symbol.

        Raises `GrammarError` if the grammar has a conflict, an effect, a predicate or an output symbol.

        >>> from grammars.cfg import CFG
        >>> CFG.from_text('S -> "(" S ")" | "x"').ll1_parser().parse("(x)")
        ('(', 'x', ')')
        """
        self.ll1_table()._refuse_conflicts()
        for head in _sets.reachable(self.rules, self.start):
            if acting := [p for p in self.rules[head] if p.body != p.symbols]:
                message = "an LL(1) parser has no effects or output symbols: use a KindParser"
                raise GrammarError(message, acting[:1])
        return graph_parser(self, lambda: Translation(self).parser())

    def nfa(self) -> NFA:
        """Returns a nondeterministic finite automaton for the language.

        Raises `GrammarError` unless nonterminals stand only last in the bodies, or only first.

        >>> from grammars.cfg import CFG
        >>> CFG.from_text('S -> "a" S | "b"').nfa().accepts("aab")
        True
        """
        return build_nfa(self.productions, self.start)

    def without_useless(self) -> CFG:
        r"""Returns the grammar without its unproductive and unreachable nonterminals. It keeps the actions.

        >>> from grammars.cfg import CFG
        >>> CFG.from_text('S -> "a" | Undefined \n Unused -> "b"').without_useless()
        S -> "a"
        """
        productive = self.with_productions(
            p for p in self.productions if self.unproductive.isdisjoint(p.symbols)
        )
        return self.with_productions(
            p for p in productive.productions if p.head not in productive.unreachable
        )

    def without_epsilon(self) -> CFG:
        r"""Returns an equivalent grammar with no empty productions. It drops the actions.

        If the empty string is a sentence, the start symbol keeps an empty production, and appears in no body.

        >>> from grammars.cfg import CFG
        >>> CFG.from_text('S -> A "b" \n A -> "a" | ε').without_epsilon()
        S -> A "b" | "b"
        A -> "a"
        """
        return self._rewritten(Rewriter.remove_epsilon)

    def without_units(self) -> CFG:
        r"""Returns an equivalent grammar with no production of the form `A -> B`. It drops the actions.

        >>> from grammars.cfg import CFG
        >>> CFG.from_text('S -> A | "b" \n A -> "a"').without_units()
        S -> "b" | "a"
        A -> "a"
        """
        return self._rewritten(Rewriter.remove_units)

    def without_left_recursion(self) -> CFG:
        """Returns an equivalent grammar with no direct, indirect or hidden left recursion.

        It drops the actions.

        >>> from grammars.cfg import CFG
        >>> CFG.from_text('S -> S "a" | "b"').without_left_recursion()
        S -> "b" S'
        S' -> "a" S' | ε
        """
        return self._rewritten(Rewriter.remove_left_recursion)

    def left_factored(self) -> CFG:
        """Returns an equivalent grammar in which no two alternatives start alike. It drops the actions.

        >>> from grammars.cfg import CFG
        >>> CFG.from_text('S -> "a" "b" | "a" "c"').left_factored()
        S -> "a" S'
        S' -> "b" | "c"
        """
        return self._rewritten(Rewriter.left_factor)

    def chomsky_normal_form(self) -> CFG:
        """Returns an equivalent grammar with only `A -> B C`, `A -> terminal` and if needed `start -> ε`.

        It is reduced, and its start symbol appears in no body. It drops the actions.

        >>> from grammars.cfg import CFG
        >>> CFG.from_text('S -> "a" "b"').chomsky_normal_form()
        S -> T_a' T_b'
        T_a' -> "a"
        T_b' -> "b"
        """
        return self.without_useless()._rewritten(Rewriter.normalise).without_useless()

    def _rewritten(self, step: Callable[[Rewriter], Rewriter]) -> CFG:
        result = step(Rewriter(self.rules, self.start, self.terminals))
        return self.with_productions(result.productions(), result.start)

    def derives(self, sentence: Iterable[Terminal | str]) -> bool:
        """Returns whether a sentence is in the language. It uses CYK, which takes any grammar and cubic time.

        `sentence` lists terminals, or their texts and names. A `str` is one terminal for each character.

        >>> from grammars.cfg import CFG
        >>> palindromes = CFG.from_text('S -> "a" S "a" | "b" S "b" | ε')
        >>> palindromes.derives("abba"), palindromes.derives(["a", "b"])
        (True, False)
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
    """Drops repeated productions. Raises if a repeat has other actions, which would be lost silently."""
    kept: dict[Production, Production] = {}
    for production in productions:
        if not isinstance(production, Production):
            raise TypeError(f"expected a Production, not {production!r}")
        twin = kept.setdefault(production, production)
        if (twin.body, twin.action) != (production.body, production.action):
            raise GrammarError("a production is given twice, with different actions", [twin, production])
    return tuple(kept)
