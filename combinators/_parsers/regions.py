"""Parsing inside a region whose length the input has given."""

from functools import partial
from typing import Any, TypeVar

from combinators._engine.engine import Engine
from combinators._nodes.base import Node
from combinators._nodes.primitive import Primitive
from combinators._parsers.leaves import succeed
from combinators._parsers.parser import Operand, Parser, node_of, parser_of
from contexts import Context, ParseError
from contexts._context import FAILURE

T = TypeVar("T")


def within(length: int | Parser[int], body: Operand[T]) -> Parser[T]:
    """The body, on exactly `length` bytes, characters or tokens. A parser of the length is matched first.

    The body sees the region as its whole input, so positions in its values count from the region's start.
    """
    size = succeed(length) if isinstance(length, int) else Parser(length)
    return size.bind(partial(_region, Parser(body)))


def _region(body: Parser[T], length: int) -> Parser[T]:
    if not isinstance(length, int):
        raise TypeError(f"a length is an int, not {type(length).__name__}; convert text with .map(int)")
    if length < 0:
        raise ParseError(f"a length cannot be negative, and this one is {length}")
    return parser_of(Primitive(partial(_parse_region, node_of(body), length), "within", None))


def _parse_region(body: Node, length: int, run: Any) -> Any:
    start, remaining = run.position, len(run.input) - run.position
    if length > remaining:
        return run.fail(
            reason=f"a region of length {length} begins here, but the input has only {remaining} more"
        )
    region = Context(run.input[start : start + length], max_depth=run.max_depth)
    inner = Engine(body, region, run.settings._replace(observer=None))
    inner.state, inner.declaration = run.state, run.declaration
    try:
        value = inner.attempt(whole=True, explain=run.explains, fast=not run.explains)
    except Exception as error:
        if error is inner._noted:  # The note counts from the region's start; the outer parse writes its own.
            error.__notes__.pop()
            run.acting = start + inner.acting
        elif isinstance(error, ParseError):
            error._move(run.lines, start + error.offset)
        raise
    if value is not FAILURE:
        run.position, run.state = start + length, inner.state
        return value
    run.committed = inner.committed
    expected, reason = inner.failures.summary()
    offset = max(inner.failures.offset, 0)
    if offset == length < remaining:
        reason = reason or f"the region of length {length} ends here"
    expected = {"the end of the region" if each == "end of input" else each for each in expected}
    return run.fail(*expected, at=start + offset, reason=reason)
