"""Parsing text that arrives in chunks."""

from collections.abc import Callable
from typing import Any, Generic

from grammars.cfg import CFG, END, Terminal
from grammars.cfg._runtime import UNCHANGED, Productions
from grammars.cfg._scanner import fail
from grammars.cfg._symbols import Symbol
from grammars.kind._edit import Skip
from grammars.kind._forgetting import Forgetter
from grammars.kind._horizon import Horizon
from grammars.kind._live import LiveGrammar
from grammars.kind._lookahead import Starved
from grammars.kind._nodes import ACT, CALL, FINISH, READ
from grammars.kind._record import P, Record
from grammars.kind._walk import Status, Walk


class Stream(Generic[P]):
    """A push parser: a parse in progress, to which you feed text. `KindParser.stream` returns one.

    Where the chunks are cut affects only when events are returned. An error ends the stream, and the error's
    `events` attribute holds the earlier events that `feed` had not yet returned.

    >>> from grammars.cfg import CFG
    >>> from grammars.kind import KindParser
    >>> stream = KindParser(CFG.from_text('S -> "hello" @greeted "!"')).stream()
    >>> stream.feed("hel"), stream.feed("lo!"), stream.close().value
    ([], ['greeted'], ('hello', '!'))
    """

    def __init__(self, walk: Walk, record: Callable[[Walk], Record[P]]) -> None:
        self._walk = walk
        self._record = record
        self._forgetter = Forgetter(walk) if walk.log is None else None
        self._open = True
        self._status = Status.PAUSED
        self._horizon = Horizon(walk)
        walk.hold = self._horizon.hold

    @property
    def cfg(self) -> CFG:
        """The grammar in force, with all the changes made so far.

        >>> from grammars.cfg import CFG
        >>> from grammars.kind import KindParser
        >>> stream = KindParser(CFG.from_text('S -> "a"')).stream()
        >>> stream.change(add='S -> "b"')
        >>> stream.cfg
        S -> "a" | "b"
        """
        return LiveGrammar(self._walk).cfg

    def feed(self, chunk: str) -> list[Any]:
        """Adds a `chunk` of text, parses as far as is certain, and returns a list of the new events.

        A token that more text could extend is held back. Raises `ParseError` if the text has an error.

        >>> from grammars.cfg import CFG
        >>> from grammars.kind import KindParser
        >>> stream = KindParser(CFG.from_text('S -> "<" @less | "<=" @at_most')).stream()
        >>> stream.feed("<"), stream.feed("=")
        ([], ['at_most'])
        """
        if not isinstance(chunk, str):
            raise TypeError(f"a stream is fed str, not {type(chunk).__name__}: decode it first")
        self._require_open()
        self._horizon.extend(chunk)
        self._run_keeping_events()
        if self._forgetter:
            self._forgetter.forget()
        self._open = True
        events = self._walk.events[:]
        self._walk.events.clear()
        return events

    def change(
        self,
        *,
        add: Productions = (),
        remove: Productions = (),
        skip: Skip = UNCHANGED,
        until: Symbol = None,
        permanent: bool = False,
    ) -> None:
        """Changes the grammar for all text not yet parsed, including a token that was held back.

        `add`, `remove`, `skip`, `until` and `permanent` are as for `LiveGrammar.change`.

        >>> from grammars.cfg import CFG
        >>> from grammars.kind import KindParser
        >>> stream = KindParser(CFG.from_text('S -> ε | S "a" @a')).stream()
        >>> stream.change(add='S -> S "b" @b')
        >>> stream.feed("ab")
        ['a', 'b']
        """
        self._require_open()
        LiveGrammar(self._walk).change(add=add, remove=remove, skip=skip, until=until, permanent=permanent)

    def close(self) -> Record[P]:
        """Ends the input, and returns a `Record` with the value and the events that `feed` has not returned.

        Raises `ParseError` if the text is incomplete.

        >>> from grammars.cfg import CFG
        >>> from grammars.kind import KindParser
        >>> stream = KindParser(CFG.from_text('S -> "<" @less | "<=" @at_most')).stream()
        >>> stream.feed("<"), stream.close().events
        ([], ('less',))
        """
        self._require_open()
        self._walk.hold = None
        self._run_keeping_events()
        return self._record(self._walk)

    def _require_open(self) -> None:
        if not self._open:
            raise ValueError("the stream is closed, has failed, or is in the middle of a chunk")

    def _run_keeping_events(self) -> None:
        """Runs the parser.

        An error gets the pending events, so that none is lost to where chunks were cut.
        """
        try:
            self._run()
        except Exception as error:
            vars(error).setdefault("events", tuple(self._walk.events))
            raise

    def _run(self) -> None:
        walk, context = self._walk, self._walk.context
        self._open = False
        try:
            while self._status is Status.PAUSED:
                if walk.hold is not None and not self._effect_is_next():
                    walk.hold(context.position, self._is_expected)
                self._status = walk.advance()
                if self._forgetter:
                    self._forgetter.note_terminal()
            if self._status is Status.REJECTED:
                raise context.error()
            if walk.hold is not None:
                walk.hold(context.position, lambda _: False)
        except Starved:
            return
        walk.finish()
        if not context.at_end:
            fail(context, context.position, [END])
            raise context.error()

    def _is_expected(self, terminal: Terminal) -> bool:
        return self._walk.course.lookahead.continues(
            self._walk.course.place, self._walk.course.stack, (terminal,)
        )

    def _effect_is_next(self) -> bool:
        """Whether an effect or output symbol comes next, whatever the next token is.

        If so, it should run without waiting for more text. If not, the parser should wait right after the
        last token, where a change between chunks can still extend the production.
        """
        lookahead, stack = self._walk.course.lookahead, self._walk.course.stack
        forest, node = lookahead.forest, lookahead.find(self._walk.course.place)
        while node is not None and (edge := node.only) is not None and edge.kind != READ:
            if edge.kind == ACT:
                return True
            if edge.kind == CALL:
                place, stack = forest.roots[edge.label], (edge.target, stack, 0)
            elif edge.kind == FINISH and edge.source.head in forest.loops:
                place = forest.loops[edge.source.head]
            elif stack is None:
                break
            else:
                place, stack, _ = stack
            node = lookahead.find(place)
        return False
