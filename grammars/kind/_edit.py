"""Applies a change to a `Forest`, and makes a new one that shares all the unaffected parts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

from combinators import Parser
from contexts import ParseError
from grammars.cfg import CFG, Effect, GrammarError, Production, Terminal
from grammars.cfg._runtime import UNCHANGED, Productions, Unchanged, productions_in
from grammars.cfg._starts import NOTHING
from grammars.cfg._symbols import Symbol, Word
from grammars.kind import _kindness
from grammars.kind._equations import Inclusion
from grammars.kind._forest import Forest, is_same
from grammars.kind._nodes import Again, Edge, Follow, Node, Place, Reach, is_recursive, unrolled

Skip: TypeAlias = "Parser[Any] | Unchanged | None"


class Change(NamedTuple):
    """Productions to remove, productions to add after that, and any new skipped text."""

    add: tuple[Production, ...] = ()
    remove: tuple[Production, ...] = ()
    skip: Skip = UNCHANGED
    ages: tuple[int, ...] = ()
    """The original ages of the added productions, if they are hidden ones that are coming back."""
    is_switch: bool = False
    """Whether a cached result may be reused for any equal forest, even one with another order."""

    @classmethod
    def read(cls, names: CFG, add: Productions, remove: Productions, skip: Skip) -> Change:
        def read(text: str) -> list[Production]:
            try:
                return names.read(text)
            except ParseError as error:  # It would be mistaken for an error in the input being parsed.
                raise GrammarError(f"cannot read the change: {error}") from error

        if not (skip is None or skip is UNCHANGED or isinstance(skip, Parser)):
            raise TypeError(f"skip is a parser, such as regex(...), not {skip!r}")
        return cls(tuple(productions_in(add, read)), tuple(productions_in(remove, read)), skip)

    def fitted_to(self, forest: Forest) -> Change:
        """Adapts the change to another forest: skips absent removals, and replaces what differs."""
        present = forest.productions
        replaced = [p for p in self.add if p in present and not is_same(p, present[p])]
        return self._replace(remove=(*(p for p in self.remove if p in present), *replaced))


def plant(cfg: CFG, k: int, eager: bool) -> Forest:
    edit = Edit(Forest(cfg, k, eager))
    edit.start_at(cfg.start)
    return edit.apply(Change(cfg.productions))


class Edit:
    """Makes the next version of a forest, copying each node before it first changes it."""

    def __init__(self, old: Forest) -> None:
        self._old = old
        self._new = old.draft()
        self._counts: defaultdict[Inclusion, int] = defaultdict(int)
        self._touched: dict[Place, Node] = {}
        self._unlinked: set[Edge] = set()

    def start_at(self, start: Symbol) -> None:
        self._root(start, recursive=False)
        self._counts[(Reach, start), ()] = self._counts[(Follow, start), ()] = 1

    def apply(self, change: Change) -> Forest:
        """The changed forest. Raises `GrammarError` if it would not be kind."""
        old, new = self._old, self._new
        for production in dict.fromkeys(change.remove):
            if production not in new.productions:
                raise GrammarError("cannot remove a production that the grammar lacks", [production])
            self._remove(new.productions.pop(production))
        for index, production in enumerate(change.add):
            if production not in new.productions:
                new.productions[production] = production
                self._add(production).age = change.ages[index] if change.ages else new.next_age + index
            elif not is_same(production, new.productions[production]):
                message = "the grammar has this production with other actions: remove that one first"
                raise GrammarError(message, [production])
        new.next_age += len(change.add)
        new.equations, changed = old.equations.revised(self._counts)
        shared = self._decorate(changed)
        _kindness.check_recursion(old, new, change.add, changed)
        _kindness.check_lookaheads(new, shared, self._forks_to_check(changed))
        self._update_scanner(change)
        return new

    def _own(self, place: Place) -> Node:
        if place not in self._touched:
            node = self._new.nodes.get(place)
            self._touched[place] = self._new.nodes[place] = Node(place) if node is None else node.copy()
        return self._touched[place]

    def _root(self, head: Symbol, recursive: bool) -> Place:
        """Finds or creates the root of a tree.

        Roots are never removed, so a parser waiting at one can resume.
        """
        roots = self._new.loops if recursive else self._new.roots
        if head not in roots:
            roots[head] = Place(head, recursive, None, None, int(recursive))
            node = self._own(roots[head])
            node.decorated = recursive or self._new.eager
            if recursive:
                node.link(Edge(node.place, Again))
                self._counts[node.edges[Again], ()] = 1
        return roots[head]

    def _add(self, production: Production) -> Edge:
        """Adds the production's path to its tree, and returns the edge that finishes it."""
        nodes, recursive = self._new.nodes, is_recursive(production)
        place = self._root(production.head, recursive)
        for label in (*production.body[recursive:], production):
            node = nodes[place]
            if label not in node.edges:
                node = self._own(place)
                self._branch(node, Edge(place, label))
            edge = node.edges[label]
            if node.decorated:
                self._count_edge(edge, production, 1)
            place = edge.target
        self._count_sets(production, 1)
        if len(production.body) > len(production.symbols):
            self._new.has_effects |= any(isinstance(item, Effect) for item in production.body)
        return edge

    def _branch(self, node: Node, edge: Edge) -> None:
        if node.only is not None and not node.decorated:
            node.decorated = True
            for production in self._new.productions_by(node.only):
                self._count_edge(node.only, production, 1)
        node.link(edge)
        if edge.target is not node.place:
            self._own(edge.target).decorated = self._new.eager

    def _remove(self, production: Production) -> None:
        nodes, recursive = self._new.nodes, is_recursive(production)
        place = self._root(production.head, recursive)
        path = []
        for label in (*production.body[recursive:], production):
            path.append(nodes[place].edges[label])
            if nodes[place].decorated:
                self._count_edge(path[-1], production, -1)
            place = path[-1].target
        for edge in reversed(path):
            node = self._own(edge.source)
            node.decorate(edge, self._old.equations.value(edge), NOTHING)
            node.unlink(edge)
            self._unlinked.add(edge)
            if node.edges or node.place.parent is None:
                break
            del nodes[node.place]
        self._count_sets(production, -1)

    def _count_edge(self, edge: Edge, production: Production, sign: int) -> None:
        rest = (*production.symbols[edge.source.depth :], (Again, production.head))
        self._counts[edge, self._new.equations.window(rest)] += sign

    def _count_sets(self, production: Production, sign: int) -> None:
        """Adds (`sign` 1) or removes (-1) a production's inclusions for FIRST, FOLLOW and reachability."""
        counts, window = self._counts, self._new.equations.window
        reach, follow = (Reach, production.head), (Follow, production.head)
        variable, symbols = unrolled(production)
        counts[variable, window(symbols)] += sign
        counts[symbols[-1], ()] += sign
        for index, symbol in enumerate(symbols[:-1], 1):
            if not isinstance(symbol, Terminal):
                self._root(symbol, recursive=False)
                counts[(Reach, symbol), (reach,)] += sign
                counts[(Follow, symbol), window((reach, *symbols[index:], follow))] += sign
        self._root(production.head, recursive=False)
        self._new.fingerprint ^= hash(production)

    def _decorate(self, changed: Iterable[Symbol]) -> list[tuple[Place, Word]]:
        """Copies changed lookaheads into their nodes.

        Returns the words that now select more than one edge.
        """
        before, after = self._old.equations.value, self._new.equations.value
        shared = []
        for edge in changed:
            if isinstance(edge, Edge) and edge not in self._unlinked:
                for word in self._own(edge.source).decorate(edge, before(edge), after(edge)):
                    shared.append((edge.source, word))
        return shared

    def _forks_to_check(self, changed: Iterable[Symbol]) -> set[Place]:
        """The forks that may have a new conflict through FOLLOW, because they or that set have changed."""
        new = self._new
        by_head: dict[Symbol, dict[Place, bool]] = {}
        for place, node in self._touched.items():
            is_open = bool(node.open) and len(node.edges) > 1
            if is_open or place in new.open_forks.get(place.head, ()):
                by_head.setdefault(place.head, {})[place] = is_open
        forks: set[Place] = set()
        for head, places in by_head.items():
            opened = [place for place, is_open in places.items() if is_open]
            new.open_forks[head] = new.open_forks.get(head, frozenset()).difference(places).union(opened)
            forks.update(opened)
        for variable in changed:
            if isinstance(variable, tuple) and variable[:1] == (Follow,):
                forks.update(new.open_forks.get(variable[1], ()))
        return forks

    def _update_scanner(self, change: Change) -> None:
        scanner = self._old.scanner
        terminals = (s for production in change.add for s in production.symbols if isinstance(s, Terminal))
        unknown = [terminal for terminal in terminals if not scanner.knows(terminal)]
        if unknown:
            scanner = scanner.copy()
            for terminal in dict.fromkeys(unknown):
                scanner.learn(terminal)
                if terminal.parser is not None:
                    self._new.named += (terminal,)
        self._new.scanner = scanner if change.skip is UNCHANGED else scanner.skipping(change.skip)
