"""The rule engine: what an effect can do to the grammar that is parsing its input."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from combinators import Parser
from contexts import Context, Failure, ParseError
from grammars.cfg import GrammarError, Predicate, Production
from grammars.cfg._symbols import Symbol
from grammars.dynamic._index import EMPTY
from grammars.dynamic._record import Change
from grammars.dynamic._rules import Entry, Priority, Rule, checked_priority
from grammars.dynamic._versions import Edit, Scope, Tables, Version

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

    def __init__(self, tables: Tables, context: Context, production: Production, offset: int) -> None:
        self.production = production
        self.offset = offset
        self._context = context
        self._draft: Draft | None = Draft(tables)

    @property
    def _open(self) -> "Draft":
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

    def add(
        self,
        rules: str | Production,
        action: Callable[..., Any] | None = None,
        *,
        priority: Priority | None = None,
        permanent: bool = False,
    ) -> None:
        """Add productions until the current scope ends, or for good. Each hides one equal to it."""
        for production in self._read(rules):
            if action is not None:
                production = Production(production.head, production.body, action)
            self._open.add(production, None if priority is None else checked_priority(priority), permanent)

    def hide(self, *rules: str | Production) -> None:
        """Take productions away until the current scope ends."""
        for entry in self._entries(rules):
            self._open.hide(entry)

    def remove(self, *rules: str | Production) -> None:
        """Take productions away for good."""
        for entry in self._entries(rules):
            self._open.remove(entry)

    def open_scope(self, *_values: object) -> None:
        """Begin a scope. It ignores its arguments, so `LiveGrammar.open_scope` is an effect as it stands."""
        self._open.open_scope()

    def close_scope(self, *_values: object) -> None:
        """End a scope: what it added goes, and what it hid comes back. This too is an effect as it stands."""
        if not self._open.close_scope():
            raise GrammarError("a scope is closed, but none is open", [self.production])

    def skip(self, parser: Parser[Any] | None) -> None:
        """Skip other text between terminals, or none, until the current scope ends."""
        if parser is not None and not isinstance(parser, Parser):
            raise TypeError(f"skipped text is a parser, such as regex(...), not {parser!r}")
        self._open.set_skip(parser)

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
        scratch = Context(self._context.input, source=self._context.source)
        scratch.restore(self._context.remember())
        scratch.position = self.offset
        value = parser.parse_on(scratch)
        return None if isinstance(value, Failure) else value


class Draft:
    """The next version while effects are making it. The tables show each edit at once."""

    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self.base = base = tables.version
        self.scope, self.notes, self.skip = base.scope, base.notes, base.skip
        self.requests: list[tuple[object, ...]] = []  # Equal requests make equal versions of one base.
        self._next_age, self._lasting_edits = base.next_age, base.lasting_edits
        self._digest = base.digest
        self._edits: list[Edit] = []
        self._suspects: set[Symbol] = set()
        self._return_to: Version | None = None

    def _edit(self, entry: Entry, step: int) -> None:
        self._suspects |= self.tables.edit(entry, step)
        self._edits.append((entry, step))
        self._digest += step * entry.digest()

    def _edit_in_scope(self, entry: Entry, step: int) -> None:
        self._edit(entry, step)
        self.scope = self.scope._replace(edits=((entry, step), self.scope.edits))

    def add(self, production: Production, priority: Priority | None, permanent: bool) -> None:
        priorities = self.tables.language.arbiter.terminal_priorities
        entry = Entry(production, self._next_age, 0 if permanent else self.scope.level, priority, priorities)
        self._next_age += 1
        self.requests.append(
            ("add", production.head, production.body, production.action, priority, permanent)
        )
        if (twin := self.tables.entries.get(production)) is not None:
            (self.remove if permanent else self.hide)(twin)
        if permanent:
            self._lasting_edits += 1
            self._edit(entry, 1)
        else:
            self._edit_in_scope(entry, 1)

    def hide(self, entry: Entry) -> None:
        self.requests.append(("hide", entry.production))
        self._edit_in_scope(entry, -1)

    def remove(self, entry: Entry) -> None:
        self.requests.append(("remove", entry.production))
        self._lasting_edits += 1
        self._edit(entry, -1)

    def open_scope(self) -> None:
        self.requests.append(("open",))
        self.scope = Scope(self.scope, self.scope.level + 1, None, self.base, self.skip)

    def close_scope(self) -> bool:
        closed = self.scope
        if closed.outer is None:
            return False
        self.requests.append(("close",))
        live = self.tables.entries
        edits = closed.edits
        while edits is not None:
            (entry, step), edits = edits
            if live.get(entry.production) is (entry if step > 0 else None):
                self._edit(entry, -step)
        self.scope, self.skip, self._return_to = closed.outer, closed.outer_skip, closed.opened_in
        return True

    def set_skip(self, parser: Parser[Any] | None) -> None:
        self.requests.append(("skip", id(parser)))
        self.skip = parser

    def note(self, key: Hashable, value: object) -> None:
        self.notes = self.notes.set(key, value)
        self.requests.append(("note", self.notes))

    def veiled(self) -> list[Rule]:
        """The rules of productions that begin with an effect, which the index has under no first symbol."""
        return [rule for rule in self.tables.automaton.index.starting_with(EMPTY) if rule.is_prefix]

    def abandon(self) -> None:
        self.tables.undo(self._edits)

    def finish(self) -> Version:
        """The new version, at which the tables now are. Raises if a parser could loop in it."""
        if not self.requests:
            return self.base
        self.tables.refuse_loops(self._suspects)
        version = self._return_to
        # A scope that leaves no trace gives back the very version before it, which memo keys and rival
        # readings then see to be the same.
        if version is None or not (
            version.scope is self.scope
            and version.notes is self.notes
            and version.skip is self.skip
            and version.lasting_edits == self._lasting_edits
        ):
            version = Version(
                self.base,
                self._edits,
                self.base.depth + 1,
                self.skip,
                self._next_age,
                len(self.tables.entries),
                self._lasting_edits,
                self.scope,
                self.notes,
                self.requests,
                self._digest,
            )
        self.tables.arrive(version)
        return version

    def changes(self, offset: int) -> tuple[Change, ...]:
        """The net effect on the productions: the removals, and then the additions."""
        net: dict[Entry, int] = {}
        for entry, step in self._edits:
            net[entry] = net.get(entry, 0) + step
        entries = sorted((entry for entry in net if net[entry]), key=lambda entry: (net[entry], entry.age))
        return tuple(Change("added" if net[e] > 0 else "removed", e.production, offset) for e in entries)


def run_effects(
    rule: Rule, values: Sequence[Any], tables: Tables, context: Context, offset: int
) -> tuple[Draft, Version] | Predicate:
    """Gives the predicate that refuses, if one does. Then, as on an exception, the tables are as before."""
    live = LiveGrammar(tables, context, rule.production, offset)
    draft = live._open
    try:
        for effect in rule.effects:
            if not isinstance(effect, Predicate):
                effect.function(live, *values)
            elif not effect.function(live, values[-1]):
                draft.abandon()
                return effect
        return draft, draft.finish()
    except _Unreadable as slip:
        draft.abandon()
        # As a ParseError it would pass for a fault of the input being parsed.
        raise GrammarError(slip.args[0], [rule.production]) from slip.__cause__
    except Exception:
        draft.abandon()
        raise
    finally:
        live._draft = None
