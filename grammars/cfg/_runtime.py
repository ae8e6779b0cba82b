"""What the machines share: the kind parser's walker, the dynamic parser and a system's components."""

from collections import Counter
from collections.abc import Callable, Iterable
from enum import Enum
from functools import partial
from typing import Any, Final

from combinators import Parser, choice, outlined, primitive, rule
from contexts import Context, NestingError, Slot
from grammars.cfg._opening import opening_parser
from grammars.cfg._outline import Grammar, outline
from grammars.cfg._scanner import IDLE_MARKERS
from grammars.cfg._symbols import Production, Symbol, Terminal


class Unchanged(Enum):
    UNCHANGED = "unchanged"


UNCHANGED: Final = Unchanged.UNCHANGED
"""The default for a change's skipped text, where None means that nothing is skipped."""


def parser_for(
    start: Symbol,
    function: Callable[[Context], Any],
    grammar: Callable[[], Grammar],
    *,
    nullable: bool,
    slots: Iterable[Slot[Any]] = (),
    outputs: Iterable[Slot[Any]] = (),
    reopened: Slot[Any] | None = None,
    sketch: Callable[[], Grammar] | None = None,
) -> Parser[Any]:
    """A machine as a primitive that has declared its parsers, its own `slots` and its beginning.

    It only writes the `outputs`.
    `grammar` is not called before the parser is first used. `nullable` says whether its start is. The machine
    must set the slot `reopened` once a change gives it a new beginning, as `Opening.is_widened_by` tells.
    A `sketch` is quicker to analyse than the grammar, and has the same beginnings and parsers.
    """
    named = partial(function)
    vars(named)["__name__"] = str(start)
    own = [IDLE_MARKERS, *slots, *filter(None, [reopened])]
    first = rule(partial(opening_parser, sketch or grammar), name="beginning")
    machine = primitive(
        named,
        reads=own,
        writes=[*own, *outputs],
        runs=[rule(partial(_parsers_of, sketch or grammar), name="terminals")],
        first=first.optional() if nullable else first,
        unless=reopened,
    )
    return outlined(machine, str(start), partial(outline, grammar))


def _parsers_of(grammar: Callable[[], Grammar]) -> Parser[Any]:
    cfg = grammar()
    parsers = [terminal.parser for terminal in cfg.terminals if terminal.parser is not None]
    return choice("", *parsers, *([] if cfg.skip is None else [cfg.skip]))


def evaluate(production: Production, values: list[Any], context: Context, begin: int) -> Any:
    """The production's value. An error in its action is placed where the production began."""
    try:
        return production.evaluate(values)
    except Exception as error:
        context.place(error, begin)
        raise


def report(context: Context, production: Production, start: int, stop: int, value: Any) -> None:
    """Tell the tools of a finished production. Call it, after its parts, if the context `is_watched`."""
    parts = sum(not isinstance(symbol, Terminal) for symbol in production.symbols)
    context.phrase(str(production.head), start, stop, value, parts)


class NestingGuard:
    """Applies `max_depth` to a parser's own stack. Call `check` when the stack is higher than `height`.

    The stack is counted only now and then, so input a little past the limit may pass.
    """

    def __init__(self, max_depth: int) -> None:
        self._limit = self.height = max_depth

    def check(self, context: Context, height: int, waiting: Iterable[Symbol]) -> int:
        """`waiting` names each unfinished construct on the stack. Gives the next height to check at."""
        deepest = max(Counter(waiting).values(), default=0)
        if deepest > self._limit + 1:
            error = NestingError(
                f"nested more than {self._limit:,} levels deep; max_depth= raises this limit"
            )
            raise context.place(error, context.position)
        self.height = height + max(self._limit - deepest, height // 4)
        return self.height
