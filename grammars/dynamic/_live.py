"""`LiveGrammar`, through which an effect reads and changes the grammar during a parse."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, TypeVar

from combinators import Parser
from contexts import Context, Failure, ParseError
from grammars.cfg import CFG, GrammarError, Predicate, Production
from grammars.cfg._runtime import UNCHANGED, Productions, Unchanged, productions_in
from grammars.cfg._symbols import Symbol
from grammars.dynamic._draft import THIS_SCOPE, Draft
from grammars.dynamic._rules import Entry, Priority, Rule, checked_priority
from grammars.dynamic._site import Site
from grammars.dynamic._versions import Tables, Version

T = TypeVar("T")


class _Unreadable(GrammarError, ParseError):
    """A mistake in the text of a rule. It is both sorts of error, so that an effect can catch either."""

    def __init__(self, cause: ParseError) -> None:
        self.args = (f"cannot read the change: {cause}",)
        vars(self).update(vars(cause), productions=(), example=None)


class LiveGrammar:
    """The grammar in force during a parse. The parser passes it to each effect and predicate.

    It is valid only until that function returns. Where a method takes `rules`, pass text in the notation of
    `CFG.from_text`, a `Production`, or a list of either. `rules in live` tests whether they are all in force.
    An effect may run for a candidate parse that is later dropped, and only what it did through this object is
    then undone.

    >>> from grammars.cfg import CFG
    >>> from grammars.dynamic import DynamicParser
    >>> cfg = CFG.from_text('S -> "a" {learn} B', actions={"learn": lambda live, _: live.add('B -> "b"')})
    >>> DynamicParser(cfg).parse("ab")
    ('a', 'b')
    """

    production: Production
    """The production being parsed."""
    offset: int
    """The offset at which the input read so far ends."""
    _site: Site

    def __init__(self, tables: Tables, context: Context, production: Production, offset: int) -> None:
        self.production = production
        self.offset = offset
        self._context = context
        self._draft: Draft | None = Draft(tables)

    @property
    def _open(self) -> Draft:
        if self._draft is None:
            raise RuntimeError("a live grammar can be used only until the effect that was given it returns")
        return self._draft

    def _read(self, rules: Productions) -> list[Production]:
        return productions_in(rules, self._read_text)

    def _read_text(self, text: str) -> list[Production]:
        try:
            return self._open.tables.language.cfg.read(text)
        except ParseError as error:
            raise _Unreadable(error) from error

    def _entries(self, *all_rules: Productions) -> list[Entry]:
        productions = dict.fromkeys(p for rules in all_rules for p in self._read(rules))
        if missing := [p for p in productions if p not in self._open.tables.entries]:
            raise GrammarError("there is no such production in the live grammar", missing)
        return [self._open.tables.entries[production] for production in productions]

    @property
    def cfg(self) -> CFG:
        """The grammar in force, as a `CFG`. Building it takes time proportional to the grammar's size.

        >>> from grammars.cfg import CFG
        >>> from grammars.dynamic import DynamicParser
        >>> cfg = CFG.from_text('S -> "a" {show}', actions={"show": lambda live, _: live.emit(live.cfg)})
        >>> DynamicParser(cfg).record("a").events
        (S -> "a" {<lambda>},)
        """
        tables = self._open.tables
        return tables.language.cfg.with_productions(tables.productions()).with_skip(self._open.skip)

    @property
    def nonterminal(self) -> Symbol:
        """The head of the production being parsed.

        >>> from grammars.cfg import CFG
        >>> from grammars.dynamic import DynamicParser
        >>> actions = {"show": lambda live, _: live.emit(live.nonterminal)}
        >>> cfg = CFG.from_text('S -> "a" {show}', actions=actions)
        >>> DynamicParser(cfg).record("a").events
        ('S',)
        """
        return self.production.head

    @property
    def context(self) -> Context:
        """The `Context` of the parse, for its slots. A change to a slot is undone if this parse is dropped.

        >>> from grammars.cfg import CFG
        >>> from grammars.dynamic import DynamicParser
        >>> actions = {"show": lambda live, _: live.emit(live.context.input)}
        >>> cfg = CFG.from_text('S -> "a" {show}', actions=actions)
        >>> DynamicParser(cfg).record("a").events
        ('a',)
        """
        _ = self._open
        return self._context

    def change(
        self,
        *,
        add: Productions = (),
        remove: Productions = (),
        skip: Parser[Any] | Unchanged | None = UNCHANGED,
        until: Symbol = None,
    ) -> None:
        """Removes and adds productions, and replaces the skipped text, in one step. It ignores scopes.

        If it raises `GrammarError`, nothing has changed.

        Args:
            add: The productions to add: the text of some rules, a `Production`, or several.
            remove: The productions to remove first, in the same forms.
            skip: A new parser for the text between terminals, or None to skip nothing.
            until: A nonterminal. The change is undone when the innermost one that is being parsed ends.
                By default the change lasts to the end of the parse.

        >>> from grammars.cfg import CFG
        >>> from grammars.dynamic import DynamicParser
        >>> actions = {"learn": lambda live, _: live.change(add='B -> "b"', until="S")}
        >>> cfg = CFG.from_text('S -> "a" {learn} B', actions=actions)
        >>> DynamicParser(cfg).parse("ab")
        ('a', 'b')
        """
        draft = self._open
        added, removed = self._read(add), self._entries(remove)
        if skip is not UNCHANGED:
            _check_skip(skip)
        if until is not None and not self._site.may_be_inside(until):
            raise GrammarError(f"a change cannot last until {until} ends: the parser is not inside one")
        with draft.all_or_nothing():
            for entry in removed:
                draft.remove(entry.production, until)
            for production in added:
                twin = draft.tables.entries.get(production)
                if twin is None:
                    draft.add(production, None, until)
                elif (twin.production.body, twin.production.action) == (production.body, production.action):
                    draft.keep(twin, until)
                else:
                    message = "the grammar has this production with other actions: remove that one first"
                    raise GrammarError(message, [production])
            if skip is not UNCHANGED:
                draft.set_skip(skip, until)
            if removed:
                self._site.require_viable(entry.production for entry in removed)

    def emit(self, event: object) -> None:
        """Adds `event` to the `events` of the `Record`, unless this candidate parse is dropped.

        >>> from grammars.cfg import CFG
        >>> from grammars.dynamic import DynamicParser
        >>> cfg = CFG.from_text('S -> "a" {show}', actions={"show": lambda live, _: live.emit("seen")})
        >>> DynamicParser(cfg).record("a").events
        ('seen',)
        """
        self._open.events.append(event)

    def add(
        self,
        rules: Productions,
        action: Callable[..., Any] | None = None,
        *,
        priority: Priority | None = None,
        permanent: bool = False,
    ) -> None:
        """Adds productions until the current scope is closed. Each hides any with the same head and symbols.

        Args:
            rules: The productions.
            action: An action for each of them, in place of its own.
            priority: Their precedence and associativity, as `(level, "left" | "right" | "none")`.
            permanent: Whether they outlast the scope, and stay to the end of the parse.

        >>> from grammars.cfg import CFG
        >>> from grammars.dynamic import DynamicParser
        >>> actions = {"learn": lambda live, _: live.add('B -> "b"', str.upper)}
        >>> cfg = CFG.from_text('S -> "a" {learn} B', actions=actions)
        >>> DynamicParser(cfg).parse("ab")
        ('a', 'B')
        """
        priority = None if priority is None else checked_priority(priority)
        for production in self._read(rules):
            if action is not None:
                production = Production(production.head, production.body, action)
            self._open.add(production, priority, None if permanent else THIS_SCOPE)

    def hide(self, *rules: Productions) -> None:
        """Removes `rules` until the current scope is closed. Raises `GrammarError` if one is missing.

        >>> from grammars.cfg import CFG
        >>> from grammars.dynamic import DynamicParser
        >>> actions = {"ban": lambda live, _: live.hide('S -> "b"')}
        >>> cfg = CFG.from_text('S -> "a" {ban} S | "b" | "c"', actions=actions)
        >>> DynamicParser(cfg).accepts("ac"), DynamicParser(cfg).accepts("ab")
        (True, False)
        """
        for entry in self._entries(*rules):
            self._open.remove(entry.production, THIS_SCOPE)

    def remove(self, *rules: Productions) -> None:
        """Removes `rules` to the end of the parse. Raises `GrammarError` if one is missing.

        >>> from grammars.cfg import CFG
        >>> from grammars.dynamic import DynamicParser
        >>> actions = {"ban": lambda live, _: live.remove('S -> "b"')}
        >>> cfg = CFG.from_text('S -> "a" {ban} S | "b" | "c"', actions=actions)
        >>> DynamicParser(cfg).accepts("ac"), DynamicParser(cfg).accepts("ab")
        (True, False)
        """
        for entry in self._entries(*rules):
            self._open.remove(entry.production, None)

    def open_scope(self, *_values: object) -> None:
        """Opens a scope. It ignores its arguments, so `LiveGrammar.open_scope` can be used as an effect.

        >>> from grammars.cfg import CFG
        >>> from grammars.dynamic import DynamicParser, LiveGrammar
        >>> show = lambda live, _: live.emit(live.is_local("S -> ε"))
        >>> actions = {"open": LiveGrammar.open_scope, "show": show}
        >>> cfg = CFG.from_text('S -> "a" {show} {open} {show} | ε', actions=actions)
        >>> DynamicParser(cfg).record("a").events
        (True, False)
        """
        self._open_scope()

    def close_scope(self, *_values: object) -> None:
        """Closes the current scope, and undoes its `add`, `hide` and `skip` calls. It ignores its arguments.

        >>> from grammars.cfg import CFG
        >>> from grammars.dynamic import DynamicParser, LiveGrammar
        >>> def enter(live, _):
        ...     live.open_scope()
        ...     live.add('S -> "x"')
        >>> actions = {"enter": enter, "leave": LiveGrammar.close_scope}
        >>> cfg = CFG.from_text('S -> "(" {enter} S ")" {leave} S | ε', actions=actions)
        >>> DynamicParser(cfg).accepts("(x)"), DynamicParser(cfg).accepts("()x")
        (True, False)
        """
        self._close_scope()

    # Both `LiveGrammar`s have these two, so either one's `open_scope` and `close_scope` serve both parsers.
    def _open_scope(self) -> None:
        self._open.open_scope()

    def _close_scope(self) -> None:
        if not self._open.close_scope():
            raise GrammarError("a scope is closed, but none is open", [self.production])

    def skip(self, parser: Parser[Any] | None) -> None:
        """Skips what `parser` matches between terminals, or nothing if None, until the scope is closed.

        >>> from combinators import regex
        >>> from grammars.cfg import CFG
        >>> from grammars.dynamic import DynamicParser
        >>> actions = {"relax": lambda live, _: live.skip(regex(" +"))}
        >>> cfg = CFG.from_text('S -> "(" {relax} ")"', actions=actions)
        >>> DynamicParser(cfg).parse("(  )")
        ('(', ')')
        """
        _check_skip(parser)
        self._open.set_skip(parser, THIS_SCOPE)

    def __contains__(self, rules: Productions) -> bool:
        return all(production in self._open.tables.entries for production in self._read(rules))

    def productions(self, head: Symbol = None, *, first: Symbol = None) -> list[Production]:
        """Returns the productions in force, oldest first: all, or those with this `head` or `first` symbol.

        >>> from grammars.cfg import CFG
        >>> from grammars.dynamic import DynamicParser
        >>> actions = {"show": lambda live, _: live.emit(live.productions("S"))}
        >>> cfg = CFG.from_text('S -> "a" {show}', actions=actions)
        >>> DynamicParser(cfg).record("a").events
        ([S -> "a" {<lambda>}],)
        """
        tables = self._open.tables
        index = tables.automaton.index
        if head is None and first is None:
            return tables.productions()
        if first is None:
            rules = index.rules_of(head)
        else:
            rules = (*index.starting_with(first), *self._open.starting_with_effect())
        entries = sorted({rule.entry for rule in rules}, key=lambda entry: entry.age)
        found = (entry.production for entry in entries if entry.age >= 0)
        return [p for p in found if head in (None, p.head) and (first is None or p.symbols[:1] == (first,))]

    def is_local(self, rules: Productions) -> bool:
        """Returns whether the `rules` are in force and belong to the current scope.

        The initial productions belong to the outermost scope.

        >>> from grammars.cfg import CFG
        >>> from grammars.dynamic import DynamicParser
        >>> actions = {"show": lambda live, _: live.emit(live.is_local('S -> "a"'))}
        >>> cfg = CFG.from_text('S -> "a" {show}', actions=actions)
        >>> DynamicParser(cfg).record("a").events
        (True,)
        """
        entries = (self._open.tables.entries.get(production) for production in self._read(rules))
        return all(entry is not None and entry.level == self._open.scope.level for entry in entries)

    @property
    def notes(self) -> Mapping[Any, Any]:
        """A mapping of the values that effects have stored with `note`.

        >>> from grammars.cfg import CFG
        >>> from grammars.dynamic import DynamicParser
        >>> actions = {"show": lambda live, _: live.emit(dict(live.notes))}
        >>> cfg = CFG.from_text('S -> "a" {show}', actions=actions)
        >>> DynamicParser(cfg).record("a").events
        ({},)
        """
        return self._open.notes

    def note(self, key: Hashable, value: object) -> None:
        """Stores `value` under `key` in `notes`, for later effects and predicates. Backtracking undoes it.

        >>> from grammars.cfg import CFG
        >>> from grammars.dynamic import DynamicParser
        >>> keep = lambda live, word: live.note("word", word)
        >>> show = lambda live, _: live.emit(live.notes["word"])
        >>> cfg = CFG.from_text('S -> "a" {keep} {show}', actions={"keep": keep, "show": show})
        >>> DynamicParser(cfg).record("a").events
        ('a',)
        """
        self._open.note(key, value)

    def preview(self, parser: Parser[T]) -> T | None:
        """Runs `parser` on the input from `offset`, consuming nothing. Returns its value, or None on failure.

        >>> from combinators import regex
        >>> from grammars.cfg import CFG
        >>> from grammars.dynamic import DynamicParser
        >>> actions = {"peek": lambda live, _: live.emit(live.preview(regex(".*")))}
        >>> cfg = CFG.from_text('S -> "a" {peek} "b" "c"', actions=actions)
        >>> DynamicParser(cfg).record("abc").events
        ('bc',)
        """
        context = self.context
        context.position = self.offset
        # The inner lookahead contains any commit, and the outer one keeps failures out of error messages.
        value = Parser(parser).and_().optional().and_().parse_on(context)
        return None if isinstance(value, Failure) else value


def _check_skip(parser: object) -> None:
    if parser is not None and not isinstance(parser, Parser):
        raise TypeError(f"skipped text is a parser, such as regex(...), not {parser!r}")


def run_effects(
    rule: Rule, values: Sequence[Any], tables: Tables, context: Context, site: Site
) -> tuple[Draft, Version] | Predicate:
    """Runs a rule's effects. Returns their draft and the new version, or else the predicate that failed.

    If a predicate fails or an effect raises, the tables are left as they were.
    """
    live = LiveGrammar(tables, context, rule.production, context.position)
    live._site, draft = site, live._open
    try:
        for effect in rule.effects:
            if not isinstance(effect, Predicate):
                effect.function(live, *values)
            elif not effect.function(live, values[-1]):
                draft.abandon()
                return effect
        if draft.awaits(rule.head):
            draft.end(rule.head, site.began_at())
        return draft, draft.finish()
    except _Unreadable as slip:
        draft.abandon()
        # A ParseError would be mistaken for an error in the input.
        raise GrammarError(slip.args[0], [rule.production]) from slip.__cause__
    except Exception:
        draft.abandon()
        raise
    finally:
        live._draft, context.position = None, live.offset
