"""Parsers that work on the context directly, and what they can say of themselves."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, TypeAlias, TypeVar, overload

from combinators._nodes.base import Node
from combinators._nodes.context import Declaration
from combinators._nodes.machines import Opened, Outlined, Runner
from combinators._nodes.primitive import Primitive
from combinators._nodes.rules import Deferred
from combinators._nodes.uses import READ, WRITE
from combinators._parsers.entry_points import Runnable
from combinators._parsers.parser import Operand, Parser, node_of, parser_of
from combinators._parsers.state import checked_slot
from contexts import Context, Failure, Slot

T = TypeVar("T")

Slots: TypeAlias = Iterable[Slot[Any]] | None
Parsers: TypeAlias = Iterable[Operand[Any]] | None


@overload
def primitive(
    function: Callable[[Context], T | Failure],
    *,
    reads: Slots = ...,
    writes: Slots = ...,
    runs: Parsers = ...,
    first: Operand[Any] | None = ...,
    unless: Slot[Any] | None = ...,
) -> Parser[T]: ...
@overload
def primitive(
    *,
    reads: Slots = ...,
    writes: Slots = ...,
    runs: Parsers = ...,
    first: Operand[Any] | None = ...,
    unless: Slot[Any] | None = ...,
) -> Callable[[Callable[[Context], T | Failure]], Parser[T]]: ...
def primitive(
    function: Callable[[Context], Any] | None = None,
    *,
    reads: Slots = None,
    writes: Slots = None,
    runs: Parsers = None,
    first: Operand[Any] | None = None,
    unless: Slot[Any] | None = None,
) -> Any:
    """A parser from a function that moves the context and returns a value, or `context.fail(...)`.

    `reads` and `writes` name all the slots that it uses, itself or through other parsers. `runs` names the
    parsers that it runs, and so their slots. With `runs`, a slot that was left out is no error: the parse
    starts again, knowing of it. With none of the three, it is taken to use every slot.

    Every match must begin with a match of `first`, so choices and seas need not try it elsewhere; write
    `parser.optional()` if a match can also be empty. If the input can give it other beginnings, it must then
    set the slot `unless`.

    >>> from combinators import islands, regex
    >>> number = regex("[0-9]+").map(int)
    >>> @primitive(runs=[number], first=number)
    ... def doubled(context):
    ...     value = number.parse_on(context)
    ...     return value if isinstance(value, Failure) else 2 * value
    >>> islands(doubled).parse("from 4 to 21")
    [8, 42]
    """
    if function is None:
        return partial(primitive, reads=reads, writes=writes, runs=runs, first=first, unless=unless)
    if not callable(function):
        raise TypeError(f"primitive takes a function of the context, not {type(function).__name__}")
    if isinstance(runs, Parser | str | bytes):
        raise TypeError("runs= takes a list of parsers; write [parser]")
    if unless is not None and first is None:
        raise TypeError("unless= says when first= does not hold, so it needs first=")
    name = getattr(function, "__name__", type(function).__name__)
    uses = [*((slot, READ) for slot in _slots(reads)), *((slot, WRITE) for slot in _slots(writes))]
    declaration = Declaration(name, frozenset(uses))
    if runs is not None:
        node: Primitive = Runner(function, declaration, [Parser(parser) for parser in runs])
    else:
        node = Primitive(function, name, None if reads is None and writes is None else declaration)
    if first is None:
        return parser_of(node)
    return parser_of(Opened(node, node_of(first), None if unless is None else checked_slot(unless)))


def _slots(slots: Slots) -> list[Slot[Any]]:
    if isinstance(slots, Slot):
        raise TypeError("reads= and writes= take a list of slots; write [slot]")
    return list(map(checked_slot, slots or ()))


def outlined(
    parser: Operand[T] | Callable[[], Parser[T]], name: str, rules: Callable[[], Iterable[Parser[Any]]]
) -> Parser[T]:
    """The parser as a closed box, which diagrams, `lint` and `from_parser` know by some rules instead.

    `rules` is called when a tool needs them. The first stands for the whole, and the alternatives of each
    are in no order, as in a context-free grammar. No lexicon or sea's boundary reaches into the box.
    The parser may be given as a function that builds it at its first use. A box named "" is not drawn.

    >>> from combinators import regex, rule
    >>> from combinators.display import diagram
    >>> pairs = rule(lambda: "(" & pairs & ")" | "", name="pairs")
    >>> quick = outlined(regex(r"[()]*"), "pairs", lambda: [pairs])
    >>> quick.parse("(())"), diagram(quick)
    ('(())', pairs <- '(' pairs ')' / '')
    """
    if not isinstance(name, str):
        raise TypeError(f"outlined takes a name after the parser, not {type(name).__name__}")
    if not callable(rules):
        raise TypeError("outlined takes a function that returns the rules; write lambda: [...]")
    is_lazy = callable(parser) and not isinstance(parser, Runnable)
    child = Deferred(partial(_built_by, parser)) if is_lazy else node_of(parser)
    return parser_of(Outlined(child, name, rules))


def _built_by(build: Any) -> Node:
    return node_of(build())
