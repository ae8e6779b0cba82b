"""The rule engine: what an effect can do to the grammar that is parsing its input."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from combinators import Parser
from contexts import Context, Failure, ParseError
from grammars.cfg import CFG, GrammarError, Predicate, Production
from grammars.cfg._runtime import UNCHANGED, Unchanged
from grammars.cfg._symbols import Symbol
from grammars.dynamic._draft import THIS_SCOPE, Draft
from grammars.dynamic._rules import Entry, Priority, Rule, checked_priority
from grammars.dynamic._site import Site
from grammars.dynamic._versions import Tables, Version

T = TypeVar("T")


class _Unreadable(GrammarError, ParseError):
    """A slip in the text of a rule. An effect that built the text from the input may catch it as either."""

    def __init__(self, cause: ParseError) -> None:
        self.args = (f"cannot read the change: {cause}",)
        vars(self).update(vars(cause), productions=(), example=None)


class LiveGrammar:
    """The first argument of every effect and predicate, good until that returns.

    `production` is the one being parsed, and `offset` is where its input so far ends. Wherever productions
    are asked for, give one, or rules in the notation of `CFG.from_text`.
    """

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

    def _read(self, rules: str | Production) -> list[Production]:
        if isinstance(rules, str):
            try:
                return self._open.tables.language.cfg.read(rules)
            except ParseError as error:
                raise _Unreadable(error) from error
        if not isinstance(rules, Production):
            raise TypeError(f"expected a Production or the text of a rule, not {rules!r}")
        return [rules]

    def _entries(self, all_rules: Iterable[str | Production]) -> list[Entry]:
        productions = dict.fromkeys(p for rules in all_rules for p in self._read(rules))
        if missing := [p for p in productions if p not in self._open.tables.entries]:
            raise GrammarError("there is no such production in the live grammar", missing)
        return [self._open.tables.entries[production] for production in productions]

    def _read_all(self, rules: str | Production | Iterable[Production]) -> list[Production]:
        parts = [rules] if isinstance(rules, str | Production) else rules
        return [production for part in parts for production in self._read(part)]

    @property
    def cfg(self) -> CFG:
        """The grammar as it is now. Making it takes time for every production."""
        tables = self._open.tables
        return tables.language.cfg.with_productions(tables.productions()).with_skip(self._open.skip)

    @property
    def nonterminal(self) -> Symbol:
        """The head of the production being parsed."""
        return self.production.head

    @property
    def context(self) -> Context:
        """The context of the parse, at `offset`. A slot that is set counts only if this reading is kept."""
        _ = self._open
        return self._context

    def change(
        self,
        *,
        add: str | Production | Iterable[Production] = (),
        remove: str | Production | Iterable[Production] = (),
        skip: Parser[Any] | Unchanged | None = UNCHANGED,
        until: Symbol = None,
        permanent: bool = False,
    ) -> None:
        """Remove and add productions, and replace the skipped text, in one step.

        The change lasts `until` the innermost open production of that nonterminal ends, or else to the end
        of the parse, `permanent` or not. If it raises `GrammarError`, nothing has changed.
        """
        draft = self._open
        added, removed = self._read_all(add), self._entries(self._read_all(remove))
        if skip is not UNCHANGED:
            _check_skip(skip)
        if until is not None:
            if permanent:
                raise ValueError("a change is permanent or lasts until a nonterminal ends, not both")
            if not self._site.may_be_inside(until):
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
        """Add an event to the `Record`, if this reading is kept."""
        self._open.events.append(event)

    def add(
        self,
        rules: str | Production,
        action: Callable[..., Any] | None = None,
        *,
        priority: Priority | None = None,
        permanent: bool = False,
    ) -> None:
        """Add productions until the current scope ends, or for good. Each hides one equal to it."""
        priority = None if priority is None else checked_priority(priority)
        for production in self._read(rules):
            if action is not None:
                production = Production(production.head, production.body, action)
            self._open.add(production, priority, None if permanent else THIS_SCOPE)

    def hide(self, *rules: str | Production) -> None:
        """Take productions away until the current scope ends."""
        for entry in self._entries(rules):
            self._open.remove(entry.production, THIS_SCOPE)

    def remove(self, *rules: str | Production) -> None:
        """Take productions away for good."""
        for entry in self._entries(rules):
            self._open.remove(entry.production, None)

    def open_scope(self, *_values: object) -> None:
        """Begin a scope. It ignores its arguments, so `LiveGrammar.open_scope` is an effect as it stands."""
        self._open.open_scope()

    def close_scope(self, *_values: object) -> None:
        """End a scope: what it added goes, and what it hid comes back. This too is an effect as it stands."""
        if not self._open.close_scope():
            raise GrammarError("a scope is closed, but none is open", [self.production])

    def skip(self, parser: Parser[Any] | None) -> None:
        """Skip other text between terminals, or none, until the current scope ends."""
        _check_skip(parser)
        self._open.set_skip(parser, THIS_SCOPE)

    def __contains__(self, rules: str | Production) -> bool:
        return all(production in self._open.tables.entries for production in self._read(rules))

    def productions(self, head: Symbol = None, *, first: Symbol = None) -> list[Production]:
        """The live productions, oldest first: all, or those with this head or this first symbol."""
        tables = self._open.tables
        index = tables.automaton.index
        if head is None and first is None:
            return tables.productions()
        rules = index.rules_of(head) if first is None else (*index.starting_with(first), *self._open.veiled())
        entries = sorted({rule.entry for rule in rules}, key=lambda entry: entry.age)
        found = (entry.production for entry in entries if entry.age >= 0)
        return [p for p in found if head in (None, p.head) and (first is None or p.symbols[:1] == (first,))]

    def is_local(self, rules: str | Production) -> bool:
        """Whether the productions are live and belong to the current scope."""
        entries = (self._open.tables.entries.get(production) for production in self._read(rules))
        return all(entry is not None and entry.level == self._open.scope.level for entry in entries)

    @property
    def notes(self) -> Mapping[Any, Any]:
        """What effects have noted for later effects and predicates."""
        return self._open.notes

    def note(self, key: Hashable, value: object) -> None:
        """Keep a value with the grammar, so that it is undone with an abandoned reading."""
        self._open.note(key, value)

    def preview(self, parser: Parser[T]) -> T | None:
        """Make an extra pass: the value of a parser on the input from `offset` on, or None if it fails."""
        context = self.context
        context.position = self.offset
        # The inner look-ahead ends any commit, and the outer one keeps failures out of the parse's errors.
        value = Parser(parser).and_().optional().and_().parse_on(context)
        return None if isinstance(value, Failure) else value


def _check_skip(parser: object) -> None:
    if parser is not None and not isinstance(parser, Parser):
        raise TypeError(f"skipped text is a parser, such as regex(...), not {parser!r}")


def run_effects(
    rule: Rule, values: Sequence[Any], tables: Tables, context: Context, site: Site
) -> tuple[Draft, Version] | Predicate:
    """Gives the predicate that refuses, if one does. Then, as on an exception, the tables are as before."""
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
        # As a ParseError it would pass for a fault of the input being parsed.
        raise GrammarError(slip.args[0], [rule.production]) from slip.__cause__
    except Exception:
        draft.abandon()
        raise
    finally:
        live._draft, context.position = None, live.offset
