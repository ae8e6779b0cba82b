"""The kind parser's public face."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from combinators import Parser
from contexts import MAX_DEPTH, Context, Failure
from grammars.cfg import CFG
from grammars.cfg._runtime import UNCHANGED, parser_for
from grammars.cfg._starts import check_k
from grammars.kind._course import Slots
from grammars.kind._edit import Change, Edit, Productions, Skip, plant
from grammars.kind._forest import Forest
from grammars.kind._graph import is_fixed, record_parser, value_parser
from grammars.kind._opening import sketch
from grammars.kind._record import Record
from grammars.kind._safety import Safety
from grammars.kind._stream import Stream
from grammars.kind._view import ForestView
from grammars.kind._walk import Status, Walk


class KindParser(Parser[Any]):
    """Parses a kind grammar in linear time, and gives the value of its start symbol's action.

    A grammar is kind if its only left recursion is direct and, once common prefixes are merged, `k`
    terminals decide every choice. Any other raises `GrammarError`. An `eager` parser keeps a lookahead
    on every edge of its forest, and a lazy one only where the trees branch; they parse alike.
    `safety` is how much is checked when productions are removed during a parse.
    """

    def __init__(
        self, cfg: CFG, *, k: int = 1, eager: bool = False, safety: Safety = Safety.NEXT_CHANGE
    ) -> None:
        if not isinstance(cfg, CFG):
            raise TypeError(f"KindParser takes a CFG, such as CFG.from_text(...), not {type(cfg).__name__}")
        check_k(k)
        self._stand_on(plant(cfg, k, eager), Safety(safety), is_fixed(cfg))
        self._build()

    def _stand_on(self, forest: Forest, safety: Safety, is_graph: bool = False) -> None:
        """A graph is far quicker than the walker, but takes as long to build as a hundred changes."""
        self._is_graph = is_graph
        self._forest = forest
        self._safety = safety
        self._is_built = False

    def _build(self) -> None:
        forest, walker = self._forest, partial(self._machine, self._value)
        # If threads build at once, they must agree on the slots.
        self._slots: Slots = vars(self).setdefault("_slots", Slots.starting_with(forest))
        super().__init__(value_parser(forest.origin, forest.k, walker) if self._is_graph else walker())
        self._is_built = True

    if not TYPE_CHECKING:  # So that a type checker still knows which attributes there are.

        def __getattr__(self, name):
            """A changed parser is built on first use, since that costs as much as a small change."""
            if not vars(self).get("_is_built", True):
                self._build()
            return object.__getattribute__(self, name)

    def _with_forest(self, forest: Forest) -> KindParser:
        if forest is self._forest:
            return self
        parser = KindParser.__new__(KindParser)
        parser._stand_on(forest, self._safety)
        return parser

    @property
    def cfg(self) -> CFG:
        """The grammar that each parse starts with."""
        return self._forest.cfg

    def _machine(self, function: Callable[[Context], Any]) -> Parser[Any]:
        forest = self._forest
        return parser_for(
            forest.origin.start,
            function,
            partial(getattr, forest, "cfg"),
            nullable=forest.is_nullable(forest.origin.start),
            slots=[self._slots.grammars, self._slots.enclosing],
            reopened=self._slots.reopened,
            sketch=partial(sketch, forest),
        )

    def __repr__(self) -> str:
        return repr(self.cfg)

    def forest(self) -> ForestView:
        """The production trees of each nonterminal, with their lookaheads."""
        return ForestView(self._forest)

    def changed(
        self, *, add: Productions = (), remove: Productions = (), skip: Skip = UNCHANGED
    ) -> KindParser:
        """A parser for the changed grammar. It shares all that the change does not affect with this one."""
        change = Change.read(self._forest.origin, add, remove, skip)
        return self._with_forest(Edit(self._forest).apply(change))

    def recorded(self) -> Parser[Record[KindParser]]:
        """The same parser, giving a `Record`: value, tree, reductions, events and permanent changes."""
        forest, walker = self._forest, partial(self._machine, self._recorded)
        return record_parser(forest.origin, forest.k, walker, self) if self._is_graph else walker()

    def stream(
        self, *, source: str = "<stream>", max_depth: int = MAX_DEPTH, record: bool = True
    ) -> Stream[KindParser]:
        """Start a parse of text that will come in chunks. `source` names it in errors.

        With `record=False` the stream forgets what it has read, so its memory does not grow with the input.
        The `Record` that `close` returns then has no tree and no reductions.
        """
        context = Context("", source=source, max_depth=max_depth)
        return Stream(Walk(context, self._slots, self._safety, recording=record), self._record)

    def _walk(self, context: Context, recording: bool) -> Walk | Failure:
        walk = Walk(context, self._slots, self._safety, recording)
        while (status := walk.advance()) is Status.PAUSED:
            pass
        if status is Status.REJECTED:
            return Failure()
        walk.finish()
        return walk

    def _value(self, context: Context) -> Any:
        walk = self._walk(context, recording=False)
        return walk if isinstance(walk, Failure) else walk.values[0]

    def _recorded(self, context: Context) -> Record[KindParser] | Failure:
        walk = self._walk(context, recording=True)
        return walk if isinstance(walk, Failure) else self._record(walk)

    def _record(self, walk: Walk) -> Record[KindParser]:
        return Record(walk.values[0], walk.log, walk.events, self._with_forest(walk.course.history.permanent))
