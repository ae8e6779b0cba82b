"""Expressions from a table of operators."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, TypeVar, overload

from combinators._parsers import levels, precedence
from combinators._parsers.fixities import Fixities
from combinators._parsers.levels import Level
from combinators._parsers.parser import Operand, Parser, check_takes_span

T = TypeVar("T")
U = TypeVar("U")
Op = TypeVar("Op")


class Operators(Parser[T]):
    """An expression. Each method returns one with a further level, which binds more loosely than all before.

    A function gets the operands and the operators' values in the order in which they are written. Its
    result may be of a new type, which is then among the operands of later levels.
    """

    _atom: Parser[Any]
    _levels: tuple[Level, ...]
    _span: bool

    def _with(
        self, name: str, define: levels.Definition, function: Any, anywhere: bool = False
    ) -> Operators[Any]:
        if not callable(function):
            raise TypeError(f"{name} takes a function after its operator, not {type(function).__name__}")
        level = Level(
            name, define, check_takes_span(function) if self._span else function, self._span, anywhere
        )
        all_levels = (*self._levels, level)
        # A prefix that may stand anywhere is one more kind of operand for all the levels before it.
        expression = levels.stacked(self._atom, all_levels) if anywhere else level.over(self, len(all_levels))
        return _table(expression, self._atom, all_levels, self._span)

    def left(self, operator: Operand[Op], function: Callable[[T, Op, T], U]) -> Operators[T | U]:
        """`a - b - c` is `(a - b) - c`."""
        return self._with("left", partial(levels.left, levels.sign(operator)), function)

    def right(self, operator: Operand[Op], function: Callable[[T, Op, T], U]) -> Operators[T | U]:
        """`a ^ b ^ c` is `a ^ (b ^ c)`."""
        return self._with("right", partial(levels.right, levels.sign(operator)), function)

    def non_associative(self, operator: Operand[Op], function: Callable[[T, Op, T], U]) -> Operators[T | U]:
        """`a < b`, but not `a < b < c`."""
        define = partial(levels.non_associative, levels.sign(operator))
        return self._with("non_associative", define, function)

    def prefix(
        self, operator: Operand[Op], function: Callable[[Op, T], U], *, anywhere: bool = False
    ) -> Operators[T | U]:
        """`- - a` is `-(-a)`.

        With `anywhere=True` it may also follow an operator that binds more tightly, as in `2^-1`. It then
        takes all that it would take at the start: `2^-1^2` is `2^(-(1^2))`.
        """
        define = partial(levels.prefixed, levels.operand(operator))
        return self._with("prefix", define, function, anywhere)

    def postfix(self, operator: Operand[Op], function: Callable[[T, Op], U]) -> Operators[T | U]:
        """`a ! !` is `(a!)!`. The operator may be a whole call or subscript."""
        define = partial(levels.postfix, levels.sign(operator))
        return self._with("postfix", define, function)

    def ternary(
        self, first: Operand[Any], second: Operand[Any], function: Callable[[T, T, T], U]
    ) -> Operators[T | U]:
        """`a ? b : c ? d : e` is `a ? b : (c ? d : e)`. The function gets the three operands."""
        define = partial(levels.ternary, levels.sign(first), Parser(second))
        return self._with("ternary", define, function)

    def declared(
        self,
        fixities: Fixities,
        function: Callable[[T, Any, T], U],
        *,
        prefix: Callable[[Any, T], U] | None = None,
        postfix: Callable[[T, Any], U] | None = None,
    ) -> Operators[T | U]:
        """All the operators that `fixities` holds at that point of the input, each at its own level.

        `function` is for the infix ones. Prefix and postfix operators are read only if they have one too.

        >>> from combinators import Fixities, digit
        >>> fixities = Fixities([("right", 8, "^"), ("prefix", 6, "-")])
        >>> tree = lambda *parts: parts
        >>> operators(digit).declared(fixities, tree, prefix=tree).parse("-1^2")
        ('-', ('1', '^', '2'))
        """
        if not isinstance(fixities, Fixities):
            raise TypeError(f"declared takes a Fixities, not {type(fixities).__name__}")
        functions: dict[str, Callable[..., Any]] = {"infix": function}
        for position, given in ("prefix", prefix), ("postfix", postfix):
            if given is not None:
                if not callable(given):
                    raise TypeError(f"{position} is a function, not {type(given).__name__}")
                functions[position] = check_takes_span(given) if self._span else given
        return self._with("declared", partial(precedence.declared, fixities._operators, functions), function)


if TYPE_CHECKING:
    from combinators._parsers.parser import SpreadSpanFunction as Spanned

    class SpannedOperators(Parser[T]):
        """How a type checker sees an Operators whose functions also take `span`."""

        def left(self, operator: Operand[Op], function: Spanned[T, Op, T, U]) -> SpannedOperators[T | U]: ...
        def right(self, operator: Operand[Op], function: Spanned[T, Op, T, U]) -> SpannedOperators[T | U]: ...
        def non_associative(
            self, operator: Operand[Op], function: Spanned[T, Op, T, U]
        ) -> SpannedOperators[T | U]: ...
        def prefix(
            self, operator: Operand[Op], function: Spanned[Op, T, U], *, anywhere: bool = False
        ) -> SpannedOperators[T | U]: ...
        def postfix(self, operator: Operand[Op], function: Spanned[T, Op, U]) -> SpannedOperators[T | U]: ...
        def ternary(
            self, first: Operand[Any], second: Operand[Any], function: Spanned[T, T, T, U]
        ) -> SpannedOperators[T | U]: ...
        def declared(
            self,
            fixities: Fixities,
            function: Spanned[T, Any, T, U],
            *,
            prefix: Spanned[Any, T, U] | None = None,
            postfix: Spanned[T, Any, U] | None = None,
        ) -> SpannedOperators[T | U]: ...


@overload
def operators(atom: Operand[T], *, span: Literal[False] = ...) -> Operators[T]: ...
@overload
def operators(atom: Operand[T], *, span: Literal[True]) -> SpannedOperators[T]: ...
def operators(atom: Operand[T], *, span: bool = False) -> Parser[T]:
    """Start an expression from its operands; then add levels, from the one that binds most tightly.

    With `span=True`, each level's function is also given `span=`, the Span of the whole operation.

    >>> from combinators import digit
    >>> sums = operators(digit, span=True).left("*", lambda a, _, b, span: f"[{span.text}]")
    >>> sums.left("+", lambda a, _, b, span: (a, b)).parse("1*2+3")
    ('[1*2]', '3')
    """
    operand = levels.operand(atom)
    return _table(operand, operand, (), bool(span))


def _table(
    expression: Parser[T], atom: Parser[Any], all_levels: tuple[Level, ...], span: bool
) -> Operators[T]:
    table = Operators(expression)
    table._atom, table._levels, table._span = atom, all_levels, span
    return table
