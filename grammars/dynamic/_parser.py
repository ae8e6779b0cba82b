"""The dynamic parser, as a combinator."""

import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from combinators import Parser, primitive
from contexts import MAX_DEPTH, Context, ParseError, Slot
from grammars.cfg import CFG, GrammarError, Production
from grammars.cfg._runtime import parser_for
from grammars.dynamic._arbiter import Arbiter
from grammars.dynamic._driver import Driver
from grammars.dynamic._generator import Generator, Samples
from grammars.dynamic._reading import History, Reading
from grammars.dynamic._record import Ambiguity, Choice, Record
from grammars.dynamic._rules import Priority, checked_priority
from grammars.dynamic._snapshot import Slots
from grammars.dynamic._versions import Language

_GENERATION_ATTEMPTS = 50


class DynamicParser(Parser[Any]):
    """A generalised LR parser whose effects can change its grammar. It returns the start symbol's value.

    At a conflict it follows every candidate parse until one is left. If several remain when the lookahead
    ends, `priorities` decide, then `settle`, and then the default: shift, or else reduce by the longest
    production, or else by the oldest.

    Args:
        cfg: The initial grammar. It may be ambiguous. A cycle or hidden left recursion raises `GrammarError`.
        keys: The texts or names of the terminals at which lookahead ends, such as `[";"]`. Without any, it
            may go on to the end of the input.
        k: The least number of tokens to look ahead, even if a key comes sooner.
        priorities: Precedence and associativity. It maps a terminal's text or name, a rule's text or a
            `Production` to `(level, "left" | "right" | "none")`. A higher level binds tighter.
        settle: A function of an `Ambiguity` that returns `"shift"`, one of its `reductions`, or None.
        strict: Whether to raise `ParseError` instead of using the default.

    >>> from grammars.cfg import CFG
    >>> from grammars.dynamic import DynamicParser
    >>> cfg = CFG.from_text('E -> E "+" E | E "*" E | "n"')
    >>> DynamicParser(cfg, priorities={"+": (1, "left"), "*": (2, "left")}).parse("n*n+n")
    (('n', '*', 'n'), '+', 'n')
    """

    def __init__(
        self,
        cfg: CFG,
        *,
        keys: Iterable[str] = (),
        k: int = 1,
        priorities: Mapping[Any, Priority] | None = None,
        settle: Callable[[Ambiguity], Choice | None] | None = None,
        strict: bool = False,
    ) -> None:
        if not isinstance(cfg, CFG):
            raise TypeError(f"DynamicParser takes a CFG, such as CFG.from_text(...), not {cfg!r}")
        if isinstance(keys, str):
            raise TypeError(f"keys is a list of terminals' names, such as [{keys!r}]")
        if not isinstance(k, int) or k < 1:
            raise ValueError(f"k is a number of tokens, at least 1, not {k!r}")
        of_terminals, of_productions = _sort_priorities(cfg, priorities or {})
        language = Language(cfg, of_productions, Arbiter(of_terminals, settle, strict), frozenset(keys), k)
        self._runner = _Runner(language)
        slots = self._runner.slots
        grammar = partial(getattr, language, "cfg")
        super().__init__(
            parser_for(
                cfg.start,
                self._runner.run,
                grammar,
                nullable=cfg.start in cfg.nullable,
                slots=[slots.grammar, slots.running],
                reopened=slots.reopened,
            )
        )
        self._witnessed = primitive(self._runner.run_witnessed)

    @property
    def cfg(self) -> CFG:
        """The grammar that each parse starts with.

        >>> from grammars.cfg import CFG
        >>> from grammars.dynamic import DynamicParser
        >>> DynamicParser(CFG.from_text('S -> S S | "a"')).cfg
        S -> S S | "a"
        """
        return self._runner.language.cfg

    def __repr__(self) -> str:
        return repr(self.cfg)

    def record(self, input: Sequence[Any], *, source: str = "<input>", max_depth: int = MAX_DEPTH) -> Record:
        """Parses the whole input, and returns a `Record` of the reductions, changes and ambiguities.

        A `ParseError` is not raised, but stored in the record's `error`.

        Args:
            input: The text, or a sequence of tokens.
            source: The input's name in error messages.
            max_depth: The limit on nesting.

        >>> from grammars.cfg import CFG
        >>> from grammars.dynamic import DynamicParser
        >>> DynamicParser(CFG.from_text('S -> S "a" | "a"')).record("aab")
        <Record: 2 reductions, 0 changes, 0 ambiguities, error at 1:3>
        """
        witness = _Witness()
        value, error = None, None
        try:
            value = self._witnessed.parse(
                input, source=source, state={_WITNESS: witness}, max_depth=max_depth
            )
        except ParseError as raised:
            error = raised
        told = witness.history
        story = tuple(told.reductions), tuple(told.changes), tuple(told.ambiguities)
        return Record(value, *story, error, input, tuple(told.events))

    def generate(
        self, samples: Samples | None = None, *, size: int = 50, seed: int | None = None, separator: str = " "
    ) -> str:
        """Returns a random text that this parser accepts. Raises `GrammarError` if it finds none.

        Effects run as the text is written, so it uses only what it has declared.

        Args:
            samples: For each named terminal, a list of texts, or a function from a `random.Random` to a text.
            size: The rough upper limit on the number of tokens.
            seed: The random seed. The same seed gives the same text.
            separator: What to write between tokens, wherever the grammar skips text.

        >>> from grammars.cfg import CFG
        >>> from grammars.dynamic import DynamicParser
        >>> brackets = DynamicParser(CFG.from_text('S -> "(" S ")" S | ε'))
        >>> brackets.accepts(brackets.generate(size=10, seed=1))
        True
        """
        language = self._runner.language
        with language.tables(language.initial) as tables:
            generator = Generator(tables, samples or {}, random.Random(seed), separator)
            for _ in range(_GENERATION_ATTEMPTS):
                text = generator.attempt(size)
                # The scanner or a priority may read a derivation's text in another way, or not at all.
                if text is not None and self.record(text).error is None:
                    return text
        raise GrammarError(f"found no sentence of the grammar in {_GENERATION_ATTEMPTS} attempts")


class _Witness:
    """A mutable holder for the outermost parse's history, so that it survives a failure or an exception."""

    def __init__(self) -> None:
        self.history = History()


_WITNESS: Slot[_Witness | None] = Slot("witness of a dynamic parse", None)


class _Runner:
    def __init__(self, language: Language) -> None:
        self.language = language
        self.slots = Slots(
            Slot("live grammar", None), Slot("grammar has a new beginning", False), Slot("under way", False)
        )

    def run(self, context: Context, history: History | None = None) -> Any:
        shown = context[self.slots.grammar]
        with self.language.tables(self.language.initial if shown is None else shown.version) as tables:
            value = Driver(Reading(context, tables, self.slots, history)).parse()
            tables.is_done = context.at_end
            return value

    def run_witnessed(self, context: Context) -> Any:
        witness = context[_WITNESS]
        assert witness is not None
        witness.history = History()  # Start afresh: the engine runs a failed parse again to explain it.
        return self.run(context, witness.history)


def _sort_priorities(
    cfg: CFG, priorities: Mapping[Any, Priority]
) -> tuple[dict[str, Priority], dict[Production, Priority]]:
    """Splits the priorities into those of terminals, which may be added later, and those of productions."""
    names = {terminal.name for terminal in cfg.terminals}
    of_terminals, of_productions = {}, {}
    for key, priority in priorities.items():
        if not isinstance(key, str | Production):
            raise TypeError(
                f"a priority is for a terminal's name, a rule's text or a Production, not {key!r}"
            )
        if isinstance(key, str) and (key in names or len(key.split()) == 1):
            of_terminals[key] = checked_priority(priority)
            continue
        for production in cfg.read(key) if isinstance(key, str) else [key]:
            if production not in cfg.productions:
                raise GrammarError(
                    "a priority is given for a production that the grammar lacks", [production]
                )
            of_productions[production] = checked_priority(priority)
    return of_terminals, of_productions
