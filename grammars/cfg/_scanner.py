"""The scanner under every parser that is built from productions."""

import copy
import re
from collections.abc import Callable, Container, Iterable, MutableMapping, Sequence
from typing import Any, TypeAlias
from unicodedata import category

from combinators import Parser
from contexts import Context, Failure, Memento
from grammars.cfg._layered import copied
from grammars.cfg._symbols import END, Terminal

Lexeme: TypeAlias = tuple[Terminal, int, int, tuple[Memento, Any, Memento] | None]
"""A terminal, its start and its stop. If a parser had to run: the state before, its value, and after."""

_may_be_word = re.compile(r"[^\x00-/:-@\[-^`{-\x7f]+").fullmatch


def _is_word(text: str) -> bool:
    """Whether `keyword` takes every character for a part of a word."""
    return all(c.isalnum() or f"a{c}".isidentifier() or category(c)[0] == "M" for c in text)


class Scanner:
    """Reads one of the terminals that a parser expects.

    The longest match wins; on a tie a literal, and then the terminal that was learnt first. A match of
    nothing is no match. Where there is skipped text, a literal that is a word must end where a word does.

    A scanner knows a set of terminals that only grows, and is told at each call which of them count. So a
    terminal that comes or goes costs constant time, and going back to an earlier grammar costs none.
    """

    def __init__(self, terminals: Iterable[Terminal] = (), skip: Parser[Any] | None = None) -> None:
        self._literals: MutableMapping[str, Terminal] = {}
        self._lengths: dict[str, tuple[int, ...]] = {}  # Of the literals with this initial, longest first.
        self._named: dict[Terminal, Parser[Any]] = {}
        # Filled on first use, since a terminal may be a rule that refers to the parser being built.
        self._patterns: dict[Terminal, re.Pattern[Any] | None] = {}
        self._starters: dict[object, tuple[Terminal, ...]] = {}  # The named terminals, by initial.
        self._set_skip(skip)
        for terminal in terminals:
            self.learn(terminal)

    def _set_skip(self, skip: Parser[Any] | None) -> None:
        self.skip = skip
        self._gap = None if skip is None else skip.star().label(None)
        self.gap_pattern = None if self._gap is None else self._gap.regular_expression()

    def copy(self) -> "Scanner":
        """A scanner to teach more terminals, for one parse or one change. This one must learn no more."""
        other = copy.copy(self)
        other._literals, other._lengths = copied(self._literals), self._lengths.copy()
        other._named, other._patterns = self._named.copy(), self._patterns.copy()
        other._starters = self._starters.copy()
        return other

    def skipping(self, skip: Parser[Any] | None) -> "Scanner":
        """A scanner with other skipped text. What either of the two learns, both know."""
        other = copy.copy(self)
        other._set_skip(skip)
        return other

    def knows(self, terminal: Terminal) -> bool:
        return terminal in self._named or self._literals.get(terminal.name) is terminal

    def learn(self, terminal: Terminal) -> None:
        if terminal is END or self.knows(terminal):
            return
        if terminal.parser is None:
            text = terminal.name
            self._literals[text] = terminal
            lengths = self._lengths.get(text[0], ())
            if len(text) not in lengths:
                self._lengths[text[0]] = tuple(sorted((*lengths, len(text)), reverse=True))
        else:
            self._named[terminal] = terminal.parser.label(terminal.name)
            self._starters.clear()

    def scan(self, context: Context, position: int, expected: Container[Terminal]) -> Lexeme:
        """The next terminal from `position` on, or `END`. The context is left as it was.

        `expected` is only asked about the few terminals that could match here.
        """
        start = self.after_gap(context, position)
        return self.longest(context, start, self.candidates(context.input, start), expected)

    def after_gap(self, context: Context, position: int) -> int:
        """Where the skipped text at `position` ends."""
        if self._gap is None:
            return position
        if self.gap_pattern is not None and isinstance(context.input, str):
            gap = self.gap_pattern.match(context.input, position)
            return position if gap is None else gap.end()
        saved = context.remember()
        context.position = position
        self._gap.parse_on(context)
        position = context.position
        context.restore(saved)
        return position

    def candidates(self, text: Sequence[Any], start: int) -> tuple[Terminal, ...]:
        """The literals that match at `start`, longest first, and then the named terminals that might."""
        if start >= len(text):
            return ()
        if not isinstance(text, str):
            return self._token_candidates(text, start)
        initial = text[start]
        found = self._starters.get(initial)
        if found is None:
            named = [terminal for terminal, parser in self._named.items() if parser.can_start_with(initial)]
            found = self._starters[initial] = tuple(named)
        literals: tuple[Terminal, ...] = ()
        for length in self._lengths.get(initial, ()):
            literal = self._literals.get(text[start : start + length])
            if literal is None or len(literal.name) != length:
                continue
            if (
                self._gap is None
                or not _may_be_word(text, start, start + length + 1)
                or not _is_word(text[start : start + length + 1])
                or start + length == len(text)
            ):
                literals += (literal,)
        return literals + found

    def _token_candidates(self, tokens: Sequence[Any], start: int) -> tuple[Terminal, ...]:
        if isinstance(tokens, bytes | bytearray | memoryview) and self._literals:
            raise TypeError("the grammar's literals are text, and the input is bytes: decode it first")
        token = tokens[start]
        return (*(literal for text, literal in self._literals.items() if token == text), *self._named)

    def cut_short(self, text: str, start: int) -> list[Terminal]:
        """The literals for which the text ends too soon to tell whether they match at `start`."""
        if len(text) - start > max(self._lengths.get(text[start], [0])):
            return []
        rest = text[start:]
        longer = self._lengths[rest[0]][0] > len(rest)
        found = (
            [t for name, t in self._literals.items() if name.startswith(rest) and name != rest]
            if longer
            else []
        )
        if rest in self._literals and self._gap is not None and _is_word(rest):
            found.append(self._literals[rest])
        return found

    def pattern(self, terminal: Terminal) -> re.Pattern[Any] | None:
        """The regular expression of a named terminal, if it has one."""
        if terminal not in self._patterns:
            self._patterns[terminal] = self._named[terminal].regular_expression()
        return self._patterns[terminal]

    def longest(
        self, context: Context, start: int, candidates: Iterable[Terminal], expected: Container[Terminal]
    ) -> Lexeme:
        """The best match among the candidates that are expected."""
        best: Lexeme = (END, start, start, None)
        text = context.input
        is_text = isinstance(text, str)
        for terminal in candidates:
            if terminal not in expected:
                continue
            outcome = None
            if terminal.parser is None:
                stop = start + (len(terminal.name) if is_text else 1)
            elif is_text and (pattern := self._patterns.get(terminal) or self.pattern(terminal)) is not None:
                match = pattern.match(text, start)
                stop = start if match is None else match.end()
            else:
                stop, outcome = _attempt(self._named[terminal], context, start)
            if stop > best[2]:
                best = (terminal, start, stop, outcome)
        return best

    def take(self, context: Context, lexeme: Lexeme) -> Any:
        """Consume a lexeme, and give its value or a `Failure`. A regular terminal's actions run only now."""
        terminal, start, stop, outcome = lexeme
        if terminal.parser is None:
            context.position = stop
            return context.input[start] if stop == start + 1 else terminal.name
        context.position = start
        if outcome is not None and context.remember() == outcome[0]:
            # Running it again would double the work at each level of parsers nested in terminals.
            context.restore(outcome[2])
            return outcome[1]
        return terminal.parser.parse_on(context)


def _attempt(parser: Parser[Any], context: Context, start: int) -> tuple[int, tuple[Memento, Any, Memento]]:
    saved = context.remember()
    context.position = start
    before = context.remember()
    value = parser.parse_on(context)
    stop, after = start if isinstance(value, Failure) else context.position, context.remember()
    context.restore(saved)
    return stop, (before, value, after)


def fail(
    context: Context, position: int, expected: Iterable[Terminal] | Callable[[], Iterable[Terminal]]
) -> Failure:
    """Report that one of some terminals should have been at `position`.

    A function that gives them is called only if the error is shown.
    """
    if callable(expected):
        return context.fail(at=position, details=lambda: ([t.description for t in expected()], None))
    return context.fail(*(terminal.description for terminal in expected), at=position)
