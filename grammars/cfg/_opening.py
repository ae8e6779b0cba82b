"""How a grammar's sentences begin, so that choices and seas need not try its machine anywhere else."""

from collections.abc import Callable, Iterable
from typing import Any

from combinators import Parser, choice, fail, literal, succeed
from combinators.graphs import closure
from grammars.cfg._outline import Grammar
from grammars.cfg._symbols import Effect, Output, Production, Symbol, Terminal

_MOST_LITERALS = 40  # Of more, only the initials are worth analysing.


class Opening:
    """The symbols and effects that can come before any terminal has been read."""

    def __init__(self, cfg: Grammar) -> None:
        def corners(item: Symbol) -> Iterable[Symbol]:
            for production in cfg.rules.get(item, ()):
                for part in production.body:
                    yield part
                    if part not in cfg.nullable and not isinstance(part, Effect | Output):
                        break

        self.items = dict.fromkeys(closure([cfg.start], corners))

    def is_widened_by(self, added: Iterable[Production]) -> bool:
        """Whether a sentence may begin in a new way with these. It may after new skipped text too."""
        return any(production.head in self.items for production in added)


def opening_parser(grammar: Callable[[], Grammar]) -> Parser[Any]:
    """Matches at the start of every match of the grammar that is not empty."""
    cfg = grammar()
    items = Opening(cfg).items
    if any(isinstance(item, Effect) for item in items):  # It may add a production for whatever comes.
        return succeed(None)
    terminals = [item for item in items if isinstance(item, Terminal)]
    texts = [terminal.name for terminal in terminals if terminal.parser is None]
    if len(texts) > _MOST_LITERALS:
        texts = sorted({text[0] for text in texts})
    named = [terminal.parser for terminal in terminals if terminal.parser is not None]
    first = choice(*map(literal, texts), *named) if terminals else fail()
    if cfg.skip is None:
        return first
    skip = Parser(cfg.skip)
    return skip | first if cfg.start in cfg.nullable else skip.star() >> first
