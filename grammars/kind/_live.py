"""`LiveGrammar`, through which an effect reads and changes the grammar during a parse."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from functools import lru_cache
from itertools import islice
from typing import Any, Protocol, TypeVar

from combinators import Parser
from combinators.regexes import looks_at_end
from contexts import Context, Failure
from grammars.cfg import CFG, GrammarError, Production
from grammars.cfg._runtime import UNCHANGED, Productions
from grammars.cfg._symbols import Symbol
from grammars.kind._course import Course
from grammars.kind._edit import Change, Skip
from grammars.kind._lookahead import Hold, Starved
from grammars.kind._safety import Safety
from grammars.kind._versions import Version, replacing

T = TypeVar("T")

_MOST_RIVALS_SHOWN = 5


class _Walk(Protocol):
    course: Course
    events: list[Any]
    hold: Hold | None


class LiveGrammar:
    """The grammar in force during a parse. The parser passes it to each effect and predicate.

    Where a method takes `rules`, pass text in the notation of `CFG.from_text`, a `Production`, or a list of
    either. `rules in live` tests whether they are all in force. A method that raises `GrammarError` has
    changed nothing. `change` is checked for `Safety` at once, and the other methods when the effect returns.

    >>> from grammars.cfg import CFG
    >>> from grammars.kind import KindParser
    >>> cfg = CFG.from_text('S -> "a" {learn} B', actions={"learn": lambda live, _: live.add('B -> "b"')})
    >>> KindParser(cfg).parse("ab")
    ('a', 'b')
    """

    def __init__(self, walk: _Walk) -> None:
        self._events, self._course, self._may_grow = walk.events, walk.course, walk.hold is not None
        self._lookahead = walk.course.lookahead  # Saved, since the effect may remove its own production.

    @property
    def cfg(self) -> CFG:
        """The grammar in force, as a `CFG`.

        >>> from grammars.cfg import CFG
        >>> from grammars.kind import KindParser
        >>> cfg = CFG.from_text('S -> "a" {show}', actions={"show": lambda live, _: live.emit(live.cfg)})
        >>> KindParser(cfg).recorded().parse("a").events
        (S -> "a" {<lambda>},)
        """
        return self._version.forest.cfg

    @property
    def nonterminal(self) -> Symbol:
        """The head of the production being parsed.

        >>> from grammars.cfg import CFG
        >>> from grammars.kind import KindParser
        >>> actions = {"show": lambda live, _: live.emit(live.nonterminal)}
        >>> cfg = CFG.from_text('S -> "a" {show}', actions=actions)
        >>> KindParser(cfg).recorded().parse("a").events
        ('S',)
        """
        return self._course.place.head

    @property
    def production(self) -> Production:
        """The production being parsed. Raises `GrammarError` if several are the same up to this effect.

        >>> from grammars.cfg import CFG
        >>> from grammars.kind import KindParser
        >>> actions = {"show": lambda live, _: live.emit(live.production)}
        >>> cfg = CFG.from_text('S -> "a" {show}', actions=actions)
        >>> KindParser(cfg).recorded().parse("a").events
        (S -> "a" {<lambda>},)
        """
        found = list(islice(self._lookahead.productions_from(self._course.place), _MOST_RIVALS_SHOWN))
        if len(found) != 1:
            raise GrammarError(
                f"at {self._course.place} the production is not yet known, since several begin alike; "
                "move the effect past the symbols that they share, or use `nonterminal`",
                found,
            )
        return found[0]

    @property
    def offset(self) -> int:
        """The offset at which the input read so far ends.

        >>> from grammars.cfg import CFG
        >>> from grammars.kind import KindParser
        >>> cfg = CFG.from_text('S -> "a" {show}', actions={"show": lambda live, _: live.emit(live.offset)})
        >>> KindParser(cfg).recorded().parse("a").events
        (1,)
        """
        return self.context.dropped + self.context.position

    @property
    def context(self) -> Context:
        """The `Context` of the parse, for its position and its slots.

        >>> from grammars.cfg import CFG
        >>> from grammars.kind import KindParser
        >>> actions = {"show": lambda live, _: live.emit(live.context.input)}
        >>> cfg = CFG.from_text('S -> "a" {show}', actions=actions)
        >>> KindParser(cfg).recorded().parse("a").events
        ('a',)
        """
        return self._course.context

    @property
    def notes(self) -> Mapping[Any, Any]:
        """A mapping of the values that effects have stored with `note`.

        >>> from grammars.cfg import CFG
        >>> from grammars.kind import KindParser
        >>> actions = {"show": lambda live, _: live.emit(dict(live.notes))}
        >>> cfg = CFG.from_text('S -> "a" {show}', actions=actions)
        >>> KindParser(cfg).recorded().parse("a").events
        ({},)
        """
        return self._course.history.notes

    def note(self, key: Hashable, value: object) -> None:
        """Stores `value` under `key` in `notes`, for later effects and predicates. Backtracking undoes it.

        >>> from grammars.cfg import CFG
        >>> from grammars.kind import KindParser
        >>> keep = lambda live, word: live.note("word", word)
        >>> show = lambda live, _: live.emit(live.notes["word"])
        >>> cfg = CFG.from_text('S -> "a" {keep} {show}', actions={"keep": keep, "show": show})
        >>> KindParser(cfg).recorded().parse("a").events
        ('a',)
        """
        self._course.note(key, value)

    def emit(self, event: object) -> None:
        """Adds `event` to the `events` of the `Record`, or to those that a stream returns.

        >>> from grammars.cfg import CFG
        >>> from grammars.kind import KindParser
        >>> cfg = CFG.from_text('S -> "a" {show}', actions={"show": lambda live, _: live.emit("seen")})
        >>> KindParser(cfg).recorded().parse("a").events
        ('seen',)
        """
        self._events.append(event)

    def change(
        self,
        *,
        add: Productions = (),
        remove: Productions = (),
        skip: Skip = UNCHANGED,
        until: Symbol = None,
        permanent: bool = False,
    ) -> None:
        """Removes and adds productions, and replaces the skipped text, in one step. It ignores scopes.

        Args:
            add: The productions to add: the text of some rules, a `Production`, or several.
            remove: The productions to remove first, in the same forms.
            skip: A new parser for the text between terminals, or None to skip nothing.
            until: A nonterminal. The change is undone when the innermost one that is being parsed ends.
                By default the change lasts to the end of the parse.
            permanent: Whether the change outlasts the parse, in the `parser` of the `Record`.

        >>> from grammars.cfg import CFG
        >>> from grammars.kind import KindParser
        >>> actions = {"learn": lambda live, _: live.change(add='B -> "b"', until="S")}
        >>> cfg = CFG.from_text('S -> "a" {learn} B', actions=actions)
        >>> KindParser(cfg).parse("ab")
        ('a', 'b')
        """
        change = Change.read(self._version.forest.origin, add, remove, skip)
        if permanent and until is not None:
            raise ValueError("a change is permanent or lasts until a nonterminal ends, not both")
        self._course.change(Change(change.add, change.remove, change.skip, is_switch=True), until, permanent)

    def add(
        self, rules: Productions, action: Callable[..., Any] | None = None, *, permanent: bool = False
    ) -> None:
        """Adds productions until the current scope is closed. Each hides any with the same head and symbols.

        Args:
            rules: The productions.
            action: An action for each of them, in place of its own.
            permanent: Whether they outlast the scope, and stay to the end of the parse.

        >>> from grammars.cfg import CFG
        >>> from grammars.kind import KindParser
        >>> actions = {"learn": lambda live, _: live.add('B -> "b"', str.upper)}
        >>> cfg = CFG.from_text('S -> "a" {learn} B', actions=actions)
        >>> KindParser(cfg).parse("ab")
        ('a', 'B')
        """
        added = self._read(rules)
        if action is not None:
            added = tuple(Production(each.head, each.body, action) for each in added)
        make = Version.changed if permanent else Version.changed_in_scope
        live = self._version.forest.productions
        # A replacement with an equal body needs no safety check: the parser can continue inside it.
        lost = [live[each] for each in added if each in live and live[each].body != each.body]
        self._course.make(lambda version, apply: make(version, apply, replacing(added, version.forest)), lost)

    def hide(self, *rules: Productions) -> None:
        """Removes `rules` until the current scope is closed. Raises `GrammarError` if one is missing.

        >>> from grammars.cfg import CFG
        >>> from grammars.kind import KindParser
        >>> actions = {"ban": lambda live, _: live.hide('S -> "b"')}
        >>> cfg = CFG.from_text('S -> "a" {ban} S | "b" | "c"', actions=actions)
        >>> KindParser(cfg).accepts("ac"), KindParser(cfg).accepts("ab")
        (True, False)
        """
        change = self._removal(rules)
        self._course.make(lambda version, apply: version.changed_in_scope(apply, change), change.remove)

    def remove(self, *rules: Productions) -> None:
        """Removes `rules` to the end of the parse. Raises `GrammarError` if one is missing.

        >>> from grammars.cfg import CFG
        >>> from grammars.kind import KindParser
        >>> actions = {"ban": lambda live, _: live.remove('S -> "b"')}
        >>> cfg = CFG.from_text('S -> "a" {ban} S | "b" | "c"', actions=actions)
        >>> KindParser(cfg).accepts("ac"), KindParser(cfg).accepts("ab")
        (True, False)
        """
        change = self._removal(rules)
        self._course.make(lambda version, apply: version.changed(apply, change), change.remove)

    def skip(self, parser: Parser[Any] | None) -> None:
        """Skips what `parser` matches between terminals, or nothing if None, until the scope is closed.

        >>> from combinators import regex
        >>> from grammars.cfg import CFG
        >>> from grammars.kind import KindParser
        >>> actions = {"relax": lambda live, _: live.skip(regex(" +"))}
        >>> cfg = CFG.from_text('S -> "(" {relax} ")"', actions=actions)
        >>> KindParser(cfg).parse("(  )")
        ('(', ')')
        """
        change = Change.read(self._version.forest.origin, (), (), parser)
        self._course.make(lambda version, apply: version.changed_in_scope(apply, change))

    def open_scope(self, *_values: object) -> None:
        """Opens a scope. It ignores its arguments, so `LiveGrammar.open_scope` can be used as an effect.

        >>> from grammars.cfg import CFG
        >>> from grammars.kind import KindParser, LiveGrammar
        >>> show = lambda live, _: live.emit(live.is_local("S -> ε"))
        >>> actions = {"open": LiveGrammar.open_scope, "show": show}
        >>> cfg = CFG.from_text('S -> "a" {show} {open} {show} | ε', actions=actions)
        >>> KindParser(cfg).recorded().parse("a").events
        (True, False)
        """
        self._open_scope()

    def close_scope(self, *_values: object) -> None:
        """Closes the current scope, and undoes its `add`, `hide` and `skip` calls. It ignores its arguments.

        >>> from grammars.cfg import CFG
        >>> from grammars.kind import KindParser, LiveGrammar
        >>> def enter(live, _):
        ...     live.open_scope()
        ...     live.add('S -> "x"')
        >>> actions = {"enter": enter, "leave": LiveGrammar.close_scope}
        >>> cfg = CFG.from_text('S -> "(" {enter} S ")" {leave} S | ε', actions=actions)
        >>> KindParser(cfg).accepts("(x)"), KindParser(cfg).accepts("()x")
        (True, False)
        """
        self._close_scope()

    # Both `LiveGrammar`s have these two, so either one's `open_scope` and `close_scope` serve both parsers.
    def _open_scope(self) -> None:
        self._course.make(lambda version, apply: version.opened(apply))

    def _close_scope(self) -> None:
        if not self._version.scopes:
            at_fault = islice(self._lookahead.productions_from(self._course.place), _MOST_RIVALS_SHOWN)
            raise GrammarError("a scope is closed, but none is open", at_fault)
        # Under Safety.NONE the parser may still be in a production of this scope, and need its terminals.
        may_go_back = self._course.safety > Safety.NONE
        self._course.make(lambda version, apply: version.closed(apply, may_go_back))

    def __contains__(self, rules: Productions) -> bool:
        return all(production in self._version.forest.productions for production in self._read(rules))

    def is_local(self, rules: Productions) -> bool:
        """Returns whether the `rules` are in force and belong to the current scope.

        The initial productions belong to the outermost scope.

        >>> from grammars.cfg import CFG
        >>> from grammars.kind import KindParser
        >>> actions = {"show": lambda live, _: live.emit(live.is_local('S -> "a"'))}
        >>> cfg = CFG.from_text('S -> "a" {show}', actions=actions)
        >>> KindParser(cfg).recorded().parse("a").events
        (True,)
        """
        return all(map(self._version.is_local, self._read(rules)))

    def productions(self, head: Symbol = None, *, first: Symbol = None) -> list[Production]:
        """Returns the productions in force, oldest first: all, or those with this `head` or `first` symbol.

        >>> from grammars.cfg import CFG
        >>> from grammars.kind import KindParser
        >>> actions = {"show": lambda live, _: live.emit(live.productions("S"))}
        >>> cfg = CFG.from_text('S -> "a" {show}', actions=actions)
        >>> KindParser(cfg).recorded().parse("a").events
        ([S -> "a" {<lambda>}],)
        """
        return self._version.forest.select(head, first)

    def preview(self, parser: Parser[T]) -> T | None:
        """Runs `parser` on the input from `offset`, consuming nothing. Returns its value, or None on failure.

        In a stream, the effect is undone and run again until enough text has arrived to decide the result.

        >>> from combinators import regex
        >>> from grammars.cfg import CFG
        >>> from grammars.kind import KindParser
        >>> actions = {"peek": lambda live, _: live.emit(live.preview(regex(".*")))}
        >>> cfg = CFG.from_text('S -> "a" {peek} "b" "c"', actions=actions)
        >>> KindParser(cfg).recorded().parse("abc").events
        ('bc',)
        """
        context = self.context
        if self._may_grow:
            pattern = parser.regular_expression()
            if pattern is None or looks_at_end(pattern, context.input, context.position):
                raise Starved
        saved = context.remember()
        context[self._course.slots.enclosing] = self._course.enclosing_here()
        try:
            value: T | Failure | None = _without_trace(parser).parse_on(context)
        finally:
            context.restore(saved)
        return None if isinstance(value, Failure) else value

    @property
    def _version(self) -> Version:
        return self._course.history.version

    def _read(self, rules: Productions) -> tuple[Production, ...]:
        return Change.read(self._version.forest.origin, rules, (), UNCHANGED).add

    def _removal(self, all_rules: tuple[Productions, ...]) -> Change:
        productions = tuple(production for rules in all_rules for production in self._read(rules))
        if missing := [each for each in productions if each not in self._version.forest.productions]:
            raise GrammarError("there is no such production in the live grammar", missing)
        return Change(remove=productions)


@lru_cache(maxsize=64)
def _without_trace(parser: Parser[T]) -> Parser[T | None]:
    """Wraps a parser to record no failures (the outer `and_`) and to contain any commit (the inner one)."""
    return Parser(parser).and_().optional().and_()
