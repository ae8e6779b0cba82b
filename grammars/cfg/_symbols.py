"""Productions and their parts: terminals, effects, predicates and output symbols. Also `GrammarError`."""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias
from weakref import WeakValueDictionary

if TYPE_CHECKING:
    from combinators import Parser

Symbol: TypeAlias = Hashable
"""A `Terminal`, or any other hashable value, which names a nonterminal."""


class GrammarError(ValueError):
    """Raised for a grammar, or a change to one, that a parser or an algorithm cannot handle.

    Args:
        message: What is wrong.
        productions: The productions at fault.
        example: A shortest input that shows the fault, as a sequence of symbols, or None.

    >>> from grammars.cfg import CFG, GrammarError
    >>> try:
    ...     CFG.from_text('S -> "a" | "a" "b"').ll1_parser()
    ... except GrammarError as error:
    ...     print(error.productions, error.example)
    (S -> "a", S -> "a" "b") ("a",)
    """

    productions: tuple[Production, ...]
    """The productions at fault, as a tuple."""
    example: tuple[Symbol, ...] | None
    """A shortest input that shows the fault, as a tuple of symbols, or None."""

    def __init__(
        self,
        message: str,
        productions: Iterable[Production] = (),
        example: Iterable[Symbol] | None = None,
    ) -> None:
        super().__init__(message)
        self.productions = tuple(productions)
        self.example = None if example is None else tuple(example)

    def __str__(self) -> str:
        lines = [self.args[0], *(f"    {production}" for production in self.productions)]
        if self.example is not None:
            lines.append(f"shortest input that shows it: {spell(self.example)}")
        return "\n".join(lines)

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of the library's frames."""
        return f"{type(self).__name__}: {self}".splitlines()


class Terminal:
    """A symbol that matches one token of the input. Equal terminals are the same object.

    With only a `name`, it is a literal that matches that text. With a `parser` too, it is a named terminal,
    which matches what the parser matches and has the parser's value.

    >>> from combinators import regex
    >>> from grammars.cfg import Terminal
    >>> Terminal("+"), Terminal("number", regex("[0-9]+"))
    ("+", number)
    """

    __slots__ = ("__weakref__", "name", "parser")
    name: str
    """The text of a literal, or the name of a named terminal."""
    parser: Parser[Any] | None
    """The parser of a named terminal, or None for a literal."""

    # Equal terminals are one object, so that the tables of every parser hash them at C speed.
    _instances: ClassVar[WeakValueDictionary[tuple[str, int], Terminal]] = WeakValueDictionary()
    _lock = threading.RLock()

    def __new__(cls, name: str, parser: Parser[Any] | None = None) -> Terminal:
        if not isinstance(name, str):
            raise TypeError(f"a terminal's text or name is a str, not {name!r}")
        if parser is not None and not hasattr(parser, "parse_on"):
            raise TypeError(f"the terminal {name} needs a parser, such as regex(...), not {parser!r}")
        if not name:
            raise GrammarError("a terminal cannot be empty: leave it out, or write ε")
        with cls._lock:
            terminal = cls._instances.get((name, id(parser)))
            if terminal is None:
                terminal = cls._instances[name, id(parser)] = cls._create(name, parser)
        return terminal

    @classmethod
    def _create(cls, name: str, parser: Parser[Any] | None) -> Terminal:
        terminal = object.__new__(cls)
        object.__setattr__(terminal, "name", name)
        object.__setattr__(terminal, "parser", parser)
        return terminal

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a terminal cannot be changed")

    def __reduce__(self) -> str | tuple[Any, ...]:
        return "END" if self is END else (Terminal, (self.name, self.parser))

    @property
    def description(self) -> str:
        """What a `ParseError` calls this terminal when it is expected.

        >>> from grammars.cfg import Terminal
        >>> print(Terminal("+").description)
        '+'
        """
        if self is END:
            return "end of input"
        return repr(self.name) if self.parser is None else self.name

    def __repr__(self) -> str:
        if self is END:
            return "$"
        if self.parser is not None:
            return self.name
        escaped = (f"\\{c}" if c in '"\\' else c if c.isprintable() else repr(c)[1:-1] for c in self.name)
        return f'"{"".join(escaped)}"'


END = Terminal._create("", None)
"""The terminal that marks the end of a sentence, shown as `$`.

A parser reads it wherever no expected terminal matches, and not only at the end of the input.
"""

Word: TypeAlias = tuple[Terminal, ...]


@dataclass(frozen=True, repr=False)
class Effect:
    """A mid-rule action in a production's body, written `{name}` in text. It adds no value.

    When a kind or dynamic parser reaches it, it calls `function(live, *values)`. `live` is a `LiveGrammar`,
    which can change the grammar, and `values` are those of the symbols to the left.

    >>> from grammars.cfg import CFG, Effect, Production, Terminal
    >>> from grammars.kind import KindParser
    >>> learn = Effect(lambda live, word: live.add(f'Again -> "{word}"'))
    >>> KindParser(CFG([Production("S", [Terminal("a"), learn, "Again"])])).parse("aa")
    ('a', 'a')
    """

    function: Callable[..., object]
    """The function that the parser calls."""

    def __repr__(self) -> str:
        return f"{{{getattr(self.function, '__name__', 'effect')}}}"


@dataclass(frozen=True, repr=False)
class Predicate(Effect):
    """A test of the symbol to its left in a production's body, written `&name` in text. It adds no value.

    A kind or dynamic parser continues only if `function(live, value)` returns true.

    >>> from combinators import regex
    >>> from grammars.cfg import CFG, Predicate, Production, Terminal
    >>> from grammars.kind import KindParser
    >>> is_byte = Predicate(lambda live, digits: int(digits) < 256)
    >>> byte = KindParser(CFG([Production("Byte", [Terminal("n", regex("[0-9]+")), is_byte])]))
    >>> byte.accepts("255"), byte.accepts("256")
    (True, False)
    """

    def __repr__(self) -> str:
        return f"&{getattr(self.function, '__name__', 'predicate')}"


@dataclass(frozen=True, repr=False)
class Output:
    """An output symbol in a production's body, written `@name` in text. It adds no value.

    When a kind parser reaches it, it reports `symbol` as an event.

    >>> from grammars.cfg import CFG, Output, Production, Terminal
    >>> from grammars.kind import KindParser
    >>> KindParser(CFG([Production("S", [Terminal("a"), Output("seen")])])).recorded().parse("a").events
    ('seen',)
    """

    symbol: Hashable
    """The event to report."""

    def __repr__(self) -> str:
        return f"@{self.symbol}"


class Production:
    """An immutable rule `head -> body`. Two are equal if their heads and `symbols` are equal.

    Args:
        head: The nonterminal: any hashable value, usually a `str`.
        body: Terminals and nonterminals, and among them any effects, predicates and output symbols.
        action: Computes the production's value. It gets one argument for each terminal and nonterminal.

    >>> from grammars.cfg import Production, Terminal
    >>> Production("Sum", ["Sum", Terminal("+"), "Term"], lambda a, _, b: a + b)
    Sum -> Sum "+" Term
    """

    __slots__ = ("_hash", "action", "body", "head", "symbols")
    head: Symbol
    """The nonterminal on the left of the arrow."""
    body: tuple[Symbol, ...]
    """Everything on the right of the arrow, including effects, predicates and output symbols."""
    symbols: tuple[Symbol, ...]
    """Only the terminals and nonterminals of the body."""
    action: Callable[..., Any] | None
    """The function that computes the production's value, or None for the default."""
    _hash: int

    def __init__(
        self, head: Symbol, body: Iterable[Symbol] = (), action: Callable[..., Any] | None = None
    ) -> None:
        if isinstance(head, Terminal | Effect | Output):
            raise GrammarError(f"the head of a production is a nonterminal, and {head} is not one")
        if isinstance(body, str):
            raise TypeError(f"a body is a list of symbols, such as [{body!r}]; CFG.from_text reads text")
        body = tuple(body)
        symbols = tuple([item for item in body if not isinstance(item, Effect | Output)])
        for symbol in symbols:
            if hasattr(symbol, "parse_on"):
                raise TypeError("a parser in a production needs a name: Terminal(name, parser)")
        initialise = object.__setattr__
        initialise(self, "head", head)
        initialise(self, "body", body)
        initialise(self, "symbols", symbols)
        initialise(self, "action", action)
        initialise(self, "_hash", hash((head, symbols)))

    def evaluate(self, values: Sequence[Any]) -> Any:
        """Returns the production's value, given the `values` of its symbols.

        That is the result of the action. With no action it is the only value, or else a tuple of them all.

        >>> from grammars.cfg import Production
        >>> Production("S", ["A", "B"], max).evaluate([1, 2]), Production("S", ["A", "B"]).evaluate([1, 2])
        (2, (1, 2))
        """
        if self.action is not None:
            return self.action(*values)
        return values[0] if len(values) == 1 else tuple(values)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a production cannot be changed")

    def __reduce__(self) -> tuple[Any, ...]:
        return Production, (self.head, self.body, self.action)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Production) and self.head == other.head and self.symbols == other.symbols

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        return f"{self.head} -> {spell(self.body)}"


def spell(symbols: Iterable[Symbol]) -> str:
    """Symbols as the notation writes them."""
    return " ".join(map(str, symbols)) or "ε"


def spell_set(words: Iterable[Iterable[Symbol]]) -> str:
    """A set of words, in an order that is the same in every run."""
    return "{" + ", ".join(sorted(map(spell, words))) + "}"
