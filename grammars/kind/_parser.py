"""`KindParser`, which runs a kind grammar either as combinators or with `Walk`."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from combinators import Parser
from contexts import MAX_DEPTH, Context, Failure
from grammars.cfg import CFG
from grammars.cfg._runtime import UNCHANGED, Productions, parser_for
from grammars.cfg._starts import check_k
from grammars.kind._course import Slots
from grammars.kind._edit import Change, Edit, Skip, plant
from grammars.kind._forest import Forest
from grammars.kind._graph import is_fixed, record_parser, value_parser
from grammars.kind._opening import sketch
from grammars.kind._record import Record
from grammars.kind._safety import Safety
from grammars.kind._stream import Stream
from grammars.kind._view import ForestView
from grammars.kind._walk import Status, Walk


class KindParser(Parser[Any]):
    """A linear-time parser for a kind grammar. It returns the value of the start symbol.

    A grammar is kind if its only left recursion is direct and, once common prefixes are merged, the next `k`
    terminals decide every choice. Any other grammar raises `GrammarError`.

    Args:
        cfg: The grammar. Its effects can change it during a parse, through a `LiveGrammar`.
        k: The most terminals of lookahead.
        eager: Whether to compute the lookahead of every edge of the `forest`, or only of those at a choice.
            Parsing is the same either way, and the default is quicker to build and to change.
        safety: What to check when productions are removed during a parse.

    >>> from grammars.cfg import CFG
    >>> from grammars.kind import KindParser
    >>> KindParser(CFG.from_text('E -> E "-" "n" | "n"')).parse("n-n-n")
    (('n', '-', 'n'), '-', 'n')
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
        """Sets the grammar. `is_graph` chooses combinators, which parse far faster but are slow to build."""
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
        """The grammar that each parse starts with.

        >>> from grammars.cfg import CFG
        >>> from grammars.kind import KindParser
        >>> KindParser(CFG.from_text('S -> "a"')).changed(add='S -> "b"').cfg
        S -> "a" | "b"
        """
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
        """Returns each nonterminal's productions, merged into trees by their common prefixes.

        When printed, braces hold the lookahead that selects a branch, and `#(...)` ends a production. A
        notebook draws the trees.

        >>> from grammars.cfg import CFG
        >>> from grammars.kind import KindParser
        >>> KindParser(CFG.from_text('S -> "a" "b" | "a" "c"')).forest()
        S
          "a"
            {"b"} "b" #(S -> "a" "b")
            {"c"} "c" #(S -> "a" "c")
        """
        return ForestView(self._forest)

    def changed(
        self, *, add: Productions = (), remove: Productions = (), skip: Skip = UNCHANGED
    ) -> KindParser:
        """Returns a parser for a changed grammar, or raises `GrammarError` if that would not be kind.

        The new parser is quick to make and slower to run. `KindParser(parser.cfg)` gets the speed back.

        Args:
            add: The productions to add: the text of some rules, a `Production`, or several.
            remove: The productions to remove first, in the same forms.
            skip: A new parser for the text between terminals, or None to skip nothing.

        >>> from grammars.cfg import CFG
        >>> from grammars.kind import KindParser
        >>> parser = KindParser(CFG.from_text('S -> "a"'))
        >>> parser.changed(add='S -> "b"').accepts("b"), parser.accepts("b")
        (True, False)
        """
        change = Change.read(self._forest.origin, add, remove, skip)
        return self._with_forest(Edit(self._forest).apply(change))

    def recorded(self) -> Parser[Record[KindParser]]:
        """Returns a parser for the same input whose value is a `Record`, with the parse tree and events.

        >>> from grammars.cfg import CFG
        >>> from grammars.kind import KindParser
        >>> KindParser(CFG.from_text('S -> S "a" | "b"')).recorded().parse("ba").tree
        S(S('b') 'a')
        """
        forest, walker = self._forest, partial(self._machine, self._recorded)
        return record_parser(forest.origin, forest.k, walker, self) if self._is_graph else walker()

    def stream(
        self, *, source: str = "<stream>", max_depth: int = MAX_DEPTH, record: bool = True
    ) -> Stream[KindParser]:
        """Starts a parse of text that arrives in chunks, and returns the `Stream` to feed them to.

        Args:
            source: The input's name in error messages.
            max_depth: The limit on nesting.
            record: Whether to keep the text and the parse tree. If false, memory does not grow with the
                input, and the `Record` that `close` returns has no `tree` or `reductions`.

        >>> from grammars.cfg import CFG
        >>> from grammars.kind import KindParser
        >>> stream = KindParser(CFG.from_text('Rows -> ε | Rows "x" ";" @row')).stream()
        >>> stream.feed("x;x"), stream.feed(";")
        (['row'], ['row'])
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
