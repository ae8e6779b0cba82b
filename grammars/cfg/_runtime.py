"""Code shared by the machines, which are the parsers that run their own loop and are not combinators.

They are the kind parser's `Walk`, the dynamic parser, and the components of a system.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from enum import Enum
from functools import partial
from typing import Any, Final, TypeAlias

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

Productions: TypeAlias = "str | Production | Iterable[str | Production]"
"""Text in the grammar's notation, a production, or several of either."""


def productions_in(rules: Productions, read: Callable[[str], list[Production]]) -> list[Production]:
    """Lists the productions in any form of `rules` that a change takes. `read` reads a text."""
    parts = rules if isinstance(rules, Iterable) and not isinstance(rules, str | bytes) else [rules]
    found: list[Production] = []
    for each in parts:
        if not isinstance(each, str | Production):
            raise TypeError(f"expected a Production or the text of a rule, not {each!r}")
        found += read(each) if isinstance(each, str) else [each]
    return found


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
    """Wraps a machine as a `primitive`, and declares to the analyses what it runs, uses and starts with.

    Args:
        start: The start symbol, which names the parser.
        function: Runs the machine on a context.
        grammar: Returns the grammar. It is not called before the parser is first used.
        nullable: Whether the start symbol can match the empty string.
        slots: The slots that the machine reads and writes.
        outputs: The slots that it only writes.
        reopened: A slot that the machine sets once a change lets a sentence start in a new way, through
            new skipped text or as `Opening.is_widened_by` says. The declared start is then ignored.
        sketch: Returns a grammar that is quicker to analyse, with the same starts and the same parsers.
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
    """Returns the production's value. An exception in its action is located at the offset `begin`."""
    try:
        return production.evaluate(values)
    except Exception as error:
        context.place(error, begin)
        raise


def report(context: Context, production: Production, start: int, stop: int, value: Any) -> None:
    """Tells the tools that a production has ended. Call it only if `context.is_watched`, children first."""
    parts = sum(not isinstance(symbol, Terminal) for symbol in production.symbols)
    context.phrase(str(production.head), start, stop, value, parts)


class NestingGuard:
    """Applies `max_depth` to a parser's own stack. Call `check` when the stack is higher than `height`.

    The stack is counted only now and then, so input a little past the limit may pass.
    """

    def __init__(self, max_depth: int) -> None:
        self._limit = self.height = max_depth

    def check(self, context: Context, height: int, waiting: Iterable[Symbol]) -> int:
        """Raises `NestingError` if the stack is too deep. Returns the height at which to check again.

        `waiting` names each unfinished construct on the stack. The depth is the count of the commonest name.
        """
        deepest = max(Counter(waiting).values(), default=0)
        if deepest > self._limit + 1:
            error = NestingError(
                f"nested more than {self._limit:,} levels deep; max_depth= raises this limit"
            )
            raise context.place(error, context.position)
        self.height = height + max(self._limit - deepest, height // 4)
        return self.height
