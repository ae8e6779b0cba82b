"""The parser itself: an input-driven traversal of the forest, on an explicit stack."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from enum import Enum, auto
from functools import partial
from typing import Any, TypeAlias

from contexts import Context, Failure, Slot
from grammars.cfg import CFG, END, Effect, GrammarError, Output, Predicate, Production, Terminal
from grammars.cfg._runtime import NestingGuard, evaluate
from grammars.cfg._scanner import Lexeme, fail
from grammars.cfg._symbols import Symbol, Word
from grammars.kind._edit import UNCHANGED, Change, Productions, Skip
from grammars.kind._forest import Forest
from grammars.kind._history import NO_SCOPE, Grammars, History, Scope
from grammars.kind._lookahead import Frame, Hold, Lookahead, Stuck, frames_of
from grammars.kind._nodes import ACT, CALL, FINISH, READ, Edge, Node, Place
from grammars.kind._safety import Safety, Stage, check_restriction

_Passed: TypeAlias = "tuple[Node, _Passed] | None"


class Status(Enum):
    PAUSED = auto()
    ACCEPTED = auto()
    REJECTED = auto()


class LiveGrammar:
    """An effect's handle on the parse that runs it."""

    def __init__(self, walk: Walk) -> None:
        self._walk = walk

    @property
    def cfg(self) -> CFG:
        """The grammar as it is now."""
        return self._walk.history.live.cfg

    @property
    def nonterminal(self) -> Symbol:
        """The head of the production that the parser is in."""
        return self._walk.place.head

    @property
    def context(self) -> Context:
        """The context of the parse, for its position and its slots."""
        return self._walk.context

    def change(
        self,
        *,
        add: Productions = (),
        remove: Productions = (),
        skip: Skip = UNCHANGED,
        until: Symbol = None,
        permanent: bool = False,
    ) -> None:
        """Remove and add productions, and replace the skipped text, in one step.

        The change lasts to the end of the parse; or `until` the innermost open production of that
        nonterminal ends; or, if `permanent`, into the parser that the caller gets back.
        If it raises `GrammarError`, nothing has changed.
        """
        self._walk.change(Change.read(self._walk.history.live.origin, add, remove, skip), until, permanent)

    def emit(self, event: object) -> None:
        """Add an event to the output."""
        self._walk.events.append(event)


class Walk:
    """One run of a kind parser. Between calls of `advance` all its state is in these fields."""

    def __init__(self, context: Context, slot: Slot[Grammars], safety: Safety, recording: bool) -> None:
        self.context = context
        self._slot = slot
        self._safety = safety
        self._grammars = context[slot]
        self.history = History(self._grammars)
        forest = self.history.live
        self._retired: dict[Place, Node] = {}
        self.lookahead = Lookahead(forest, self._retired)
        self.place = forest.roots[forest.origin.start]
        self.stack: Frame | None = None
        self._depth = 0
        self._guard = NestingGuard(context.max_depth)
        self._begin = forest.scanner.after_gap(context, context.position)
        self.last_start = context.position
        self._passed: _Passed = None  # The forks left by default since the last terminal: errors list them.
        self.values: list[Any] = []
        self.events: list[Any] = []
        self.log: list[Production | tuple[Any]] | None = [] if recording else None
        """Finished productions and, in tuples, the values of terminals."""
        self.hold: Hold | None = None
        """A stream sets this, and the walk then also pauses after each terminal and effect."""

    def advance(self) -> Status:
        """Go on to the end, or to a change of the grammar, after which lookahead is read afresh."""
        # This loop is all of the parser's running time, which is why it is one function over locals.
        context, values, log, lookahead = self.context, self.values, self.log, self.lookahead
        forest, text, hold, closing = lookahead.forest, context.input, self.hold, self.history.innermost
        nodes, roots, loops, scanner, k = forest.nodes, forest.roots, forest.loops, forest.scanner, forest.k
        stack, depth, begin, passed = self.stack, self._depth, self._begin, self._passed
        node = self._node(self.place)
        start, ceiling = -1, self._guard.height
        lexeme: Lexeme | None
        word: Word
        try:
            while True:
                if start < 0:
                    start = scanner.after_gap(context, context.position)
                    candidates = scanner.candidates(text, start)
                    lexeme, word = None, ()
                    if k > 1 and (lexeme := lookahead.peeked.pop(start, None)):
                        word = lexeme[:1]
                edge: Edge | None = node.only
                if edge is None:
                    if lexeme is None:
                        if len(candidates) == 1:
                            word = candidates
                        elif lexeme := lookahead.read(context, node, stack, start, candidates):
                            word = lexeme[:1]
                    edges = node.table.get(word)
                    if edges is not None and lexeme is None:
                        lexeme = scanner.longest(context, start, word, word)
                        if lexeme[0] is END:
                            edges, word = None, ()
                    if edges is None:
                        edge = node.empty or _only_effect(node)
                        passed = node, passed
                        if edge is None:
                            return self._reject(start, partial(_expected, passed), node)
                    elif k == 1:
                        edge = edges[0]
                    else:
                        assert lexeme is not None
                        edge = lookahead.choose(context, node, stack, lexeme, hold)
                kind, label = edge.kind, edge.label
                if kind == CALL:
                    stack, depth, begin = (edge.target, stack, begin), depth + 1, start
                    node = nodes[roots[label]]
                    if depth > ceiling:
                        ceiling = self._guard.check(context, depth, self._waiting(stack))
                    continue
                if kind == READ:
                    if lexeme is None:
                        lexeme = scanner.longest(context, start, candidates, (label,))
                    value = scanner.take(context, lexeme) if lexeme[0] is label else None
                    if lexeme[0] is not label or isinstance(value, Failure):
                        return self._reject(start, partial(_expected, passed, label), node)
                    values.append(value)
                    if log is not None:
                        log.append((value,))
                    self.last_start, start, passed = start, -1, None
                    node = nodes.get(edge.target) or self._node(edge.target)
                    if (lexeme[3] is not None and self._adopt()) or hold is not None:
                        return Status.PAUSED
                    continue
                if kind == ACT:
                    node = nodes.get(edge.target) or self._node(edge.target)
                    self.place, self.stack, self._depth = edge.target, stack, depth
                    if not self._act(label):
                        return Status.REJECTED
                    if self.lookahead is not lookahead or hold is not None:
                        return Status.PAUSED
                    continue
                if kind == FINISH:
                    count = edge.source.depth
                    if label.action is not None or count != 1:
                        cut = len(values) - count
                        values[cut:] = (evaluate(label, values[cut:], context, begin),)
                    if log is not None:
                        log.append(label)
                if depth == closing:
                    self.history.close_scope()
                    self._publish()
                    nodes, loops = self.history.live.nodes, self.history.live.loops
                if kind == FINISH and (loop := loops.get(label.head)):
                    node = nodes[loop]
                elif stack is None:
                    return Status.ACCEPTED
                else:
                    place, stack, begin = stack
                    node = nodes.get(place) or self._node(place)
                    depth -= 1
                if self.lookahead is not lookahead:
                    return Status.PAUSED
        except Stuck as stuck:
            return self._reject(stuck.position, stuck.expected, node)
        finally:
            self.place, self.stack = node.place, stack
            self._depth, self._begin, self._passed = depth, begin, passed

    def starts(self) -> Iterator[int]:
        """Where each open production began."""
        yield self._begin
        yield from (begin for _, _, begin in frames_of(self.stack))

    def shift(self, count: int) -> None:
        """Correct the offsets that are held here, after the context has dropped so many characters."""
        stack: Frame | None = None
        for place, _, begin in reversed(list(frames_of(self.stack))):
            stack = place, stack, begin - count
        self.stack, self._begin, self.last_start = stack, self._begin - count, self.last_start - count
        self.lookahead = Lookahead(self.history.live, self._retired)

    def _node(self, place: Place) -> Node:
        node = self.lookahead.find(place)
        if node is None:
            raise GrammarError(f"the parser is at {place}, and every production that went on was removed")
        return node

    def _waiting(self, frame: Frame | None) -> Iterator[Symbol]:
        """The productions with more to read. The others are right-recursive lists, which are not nesting."""
        while frame is not None:
            place, frame, _ = frame
            node = self.lookahead.find(place)
            while node is not None and node.only is not None and node.only.kind == ACT:
                node = self.lookahead.find(node.only.target)
            if node is None or node.only is None or node.only.kind != FINISH:
                yield place.head

    def _act(self, item: Effect | Output) -> bool:
        """False if a predicate refuses."""
        if isinstance(item, Output):
            self.events.append(item.symbol)
            return True
        values = self.values[len(self.values) - self.place.depth :]
        try:
            if not isinstance(item, Predicate):
                item.function(LiveGrammar(self), *values)
            elif not item.function(LiveGrammar(self), *values[-1:]):
                self.context.fail(at=self.last_start, reason=f"this is refused by {item}")
                return False
        except Exception as error:
            self.context.place(error, self.last_start)
            raise
        return True

    def finish(self) -> None:
        """After acceptance: consume the skipped text, and note what else could have come."""
        context = self.context
        context.position = self.history.live.scanner.after_gap(context, context.position)
        if self._passed is not None:
            fail(context, context.position, partial(_expected, self._passed))

    def _reject(self, position: int, expected: Callable[[], Iterable[Terminal]], node: Node) -> Status:
        fail(self.context, position, expected)
        if node.only is None and not node.table:
            self.context.fail(at=position, reason=f"the grammar has nothing for {node.place.head}")
        return Status.REJECTED

    def change(self, change: Change, until: Symbol, permanent: bool) -> None:
        if permanent and until is not None:
            raise ValueError("a change is permanent or lasts until a nonterminal ends, not both")
        scope, places = NO_SCOPE, self._places()
        if until is not None:
            # The productions outside the scope go on only after the change is undone.
            within = self._places_within(until)
            scope, places = self._depth + 1 - len(within), iter(within)
        before = self.history.live

        def check(forest: Forest, scopes: list[Scope]) -> None:
            if change.remove and self._safety >= Safety.NEXT_CHANGE:
                check_restriction(self._stages(places, forest, scopes), self._safety, change.remove)

        self.history.make(change, scope, permanent, check)
        if change.remove and self._safety == Safety.NONE:
            self._retired.update(before.nodes)
        self._publish()

    def _stages(self, places: Iterator[Place], live: Forest, scopes: list[Scope]) -> Iterator[Stage]:
        """Each place with the grammar that it will meet, since temporal changes end on the way there."""
        after_depth: dict[int, Forest | GrammarError] = dict(scopes)
        forest: Forest | GrammarError = live
        for height, place in enumerate(places):
            after = after_depth.get(self._depth - height, forest)
            yield Stage(place, forest, after)
            forest = after

    def _places(self) -> Iterator[Place]:
        yield self.place
        frame = self.stack
        while frame is not None:
            yield frame[0]
            frame = frame[1]

    def _places_within(self, nonterminal: Symbol) -> list[Place]:
        places = []
        for place in self._places():
            places.append(place)
            if place.head == nonterminal:
                return places
        raise GrammarError(f"a change cannot last until {nonterminal} ends: the parser is not inside one")

    def _publish(self) -> None:
        self._grammars = self.context[self._slot] = Grammars(self.history.live, self.history.permanent)
        self.lookahead = Lookahead(self.history.live, self._retired)

    def _adopt(self) -> bool:
        """Whether a terminal ran this same parser, and that changed the grammar."""
        if self.context[self._slot] == self._grammars:
            return False
        self.history.adopt(self.context[self._slot])
        self._publish()
        return True


def _only_effect(node: Node) -> Edge | None:
    """Where no edge fits, an effect may yet change the grammar so that its own edge does."""
    effects = [edge for edge in node.edges.values() if type(edge.label) is Effect]
    return effects[0] if len(effects) == 1 else None


def _expected(passed: _Passed, *more: Terminal) -> Iterator[Terminal]:
    yield from more
    while passed is not None:
        node, passed = passed
        yield from (word[0] for word in node.table)
