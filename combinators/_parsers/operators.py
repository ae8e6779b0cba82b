"""Expressions from a table of operators."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, TypeVar, overload

from combinators._nodes.loose_prefixes import spellings_of
from combinators._parsers import levels, precedence
from combinators._parsers.checks import check_takes_span
from combinators._parsers.fixities import Fixities
from combinators._parsers.levels import Level
from combinators._parsers.parser import Operand, Parser, node_of

T = TypeVar("T")
U = TypeVar("U")
Op = TypeVar("Op")


class Operators(Parser[T]):
    """A parser of expressions, as `operators(atom)` returns it.

    Each method returns a new parser with one more precedence level, which binds more loosely than
    all before it. A level's function is passed the operands and the operators' values in the order
    in which they are written. It may return a new type, which is then among the operands of later
    levels.

    >>> from combinators import digit, operators
    >>> operators(digit).left("*", lambda *parts: parts).left("+", lambda *parts: parts).parse("1+2*3")
    ('1', '+', ('2', '*', '3'))
    """

    _atom: Parser[Any]
    _levels: tuple[Level, ...]
    _span: bool

    def _with(self, name: str, define: levels.Definition, function: Any, **prefix: Any) -> Operators[Any]:
        if not callable(function):
            raise TypeError(f"{name} takes a function after its operator, not {type(function).__name__}")
        function = check_takes_span(function) if self._span else function
        level = Level(name, define, function, self._span, **prefix)
        all_levels = (*self._levels, level)
        # A prefix that may stand anywhere is one more kind of operand for all the levels before it.
        expression = (
            levels.stacked(self._atom, all_levels) if level.anywhere else level.over(self, len(all_levels))
        )
        return _table(expression, self._atom, all_levels, self._span)

    def left(self, operator: Operand[Op], function: Callable[[T, Op, T], U]) -> Operators[T | U]:
        """Adds a level for a left-associative `operator`: `a - b - c` is `(a - b) - c`.

        An operation's value is `function(left, operator, right)`.

        >>> from combinators import digit, operators
        >>> operators(digit.map(int)).left("-", lambda a, _, b: a - b).parse("9-3-2")
        4
        """
        return self._with("left", partial(levels.left, levels.sign(operator)), function)

    def right(self, operator: Operand[Op], function: Callable[[T, Op, T], U]) -> Operators[T | U]:
        """Adds a level for a right-associative `operator`: `a ^ b ^ c` is `a ^ (b ^ c)`.

        An operation's value is `function(left, operator, right)`.

        >>> from combinators import digit, operators
        >>> operators(digit.map(int)).right("^", lambda a, _, b: a**b).parse("2^3^2")
        512
        """
        return self._with("right", partial(levels.right, levels.sign(operator)), function)

    def non_associative(self, operator: Operand[Op], function: Callable[[T, Op, T], U]) -> Operators[T | U]:
        """Adds a level for an `operator` that cannot be chained: `a < b`, but not `a < b < c`.

        An operation's value is `function(left, operator, right)`.

        >>> from combinators import digit, operators
        >>> less = operators(digit).non_associative("<", lambda a, _, b: a < b)
        >>> less.parse("1<2"), less.accepts("1<2<3")
        (True, False)
        """
        define = partial(levels.non_associative, levels.sign(operator))
        return self._with("non_associative", define, function)

    def prefix(
        self, operator: Operand[Op], function: Callable[[Op, T], U], *, anywhere: bool = False
    ) -> Operators[T | U]:
        """Adds a level for a prefix `operator`, which may be repeated: `- - a` is `-(-a)`.

        An operation's value is `function(operator, operand)`. With `anywhere=True` the prefix may also
        follow an operator that binds more tightly, as in `2^-1`. Its operand then reaches as far as it
        would at the start of an expression: `2^-1^2` is `2^(-(1^2))`.

        >>> from combinators import digit, operators
        >>> power = operators(digit.map(int)).right("^", lambda a, _, b: a**b)
        >>> signed = power.prefix("-", lambda _, a: -a, anywhere=True)
        >>> signed.parse("-2^2"), signed.parse("2^-1")
        (-4, 0.5)
        """
        define = partial(levels.prefixed, levels.operand(operator))
        return self._with(
            "prefix", define, function, anywhere=anywhere, spellings=spellings_of(node_of(operator))
        )

    def postfix(self, operator: Operand[Op], function: Callable[[T, Op], U]) -> Operators[T | U]:
        """Adds a level for a postfix `operator`, which may be repeated: `a ! !` is `(a!)!`.

        An operation's value is `function(operand, operator)`. The operator may be any parser, such as a
        whole argument list or subscript.

        >>> from combinators import digit, letter, operators
        >>> operators(letter).postfix("[" >> digit << "]", lambda a, index: (a, index)).parse("a[1][2]")
        (('a', '1'), '2')
        """
        define = partial(levels.postfix, levels.sign(operator))
        return self._with("postfix", define, function)

    def ternary(
        self, first: Operand[Any], second: Operand[Any], function: Callable[[T, T, T], U]
    ) -> Operators[T | U]:
        """Adds a level for a conditional operator: `a ? b : c ? d : e` is `a ? b : (c ? d : e)`.

        `first` and `second` match its two signs. An operation's value is `function(a, b, c)`, of the
        three operands alone.

        >>> from combinators import digit, operators
        >>> operators(digit.map(int)).ternary("?", ":", lambda a, b, c: b if a else c).parse("0?1:2")
        2
        """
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
        """Adds the operators that the input has declared so far, each at its own precedence.

        Args:
            fixities: The `Fixities` that holds the declarations.
            function: Called as `function(left, operator, right)` for an infix operator.
            prefix: Called as `prefix(operator, operand)`. Without it, no prefix operator is matched.
            postfix: Called as `postfix(operand, operator)`. Without it, no postfix operator is matched.

        >>> from combinators import Fixities, digit, operators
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

        def left(self, operator: Operand[Op], function: Spanned[T, Op, T, U]) -> SpannedOperators[T | U]:
            """Adds a left-associative level, with `function(left, operator, right, span=...)`."""

        def right(self, operator: Operand[Op], function: Spanned[T, Op, T, U]) -> SpannedOperators[T | U]:
            """Adds a right-associative level, with `function(left, operator, right, span=...)`."""

        def non_associative(
            self, operator: Operand[Op], function: Spanned[T, Op, T, U]
        ) -> SpannedOperators[T | U]:
            """Adds a level that cannot be chained, with `function(left, operator, right, span=...)`."""

        def prefix(
            self, operator: Operand[Op], function: Spanned[Op, T, U], *, anywhere: bool = False
        ) -> SpannedOperators[T | U]:
            """Adds a level for a prefix operator, with `function(operator, operand, span=...)`."""

        def postfix(self, operator: Operand[Op], function: Spanned[T, Op, U]) -> SpannedOperators[T | U]:
            """Adds a level for a postfix operator, with `function(operand, operator, span=...)`."""

        def ternary(
            self, first: Operand[Any], second: Operand[Any], function: Spanned[T, T, T, U]
        ) -> SpannedOperators[T | U]:
            """Adds a level for `a ? b : c`, with `function(a, b, c, span=...)`."""

        def declared(
            self,
            fixities: Fixities,
            function: Spanned[T, Any, T, U],
            *,
            prefix: Spanned[Any, T, U] | None = None,
            postfix: Spanned[T, Any, U] | None = None,
        ) -> SpannedOperators[T | U]:
            """Adds the operators that the input has declared. Each function also takes `span`."""


@overload
def operators(atom: Operand[T], *, span: Literal[False] = ...) -> Operators[T]: ...
@overload
def operators(atom: Operand[T], *, span: Literal[True]) -> SpannedOperators[T]: ...
def operators(atom: Operand[T], *, span: bool = False) -> Parser[T]:
    """Starts a parser of expressions from a precedence table. `atom` matches one operand.

    Add levels from the tightest to the loosest with `left`, `right`, `non_associative`, `prefix`,
    `postfix`, `ternary` and `declared`. With `span=True`, each level's function is also passed
    `span=`, the `Span` of the whole operation.

    >>> from combinators import digit, operators
    >>> products = operators(digit.map(int)).left("*", lambda a, _, b: a * b)
    >>> products.left("+", lambda a, _, b: a + b).parse("1+2*3")
    7
    >>> operators(digit, span=True).left("+", lambda a, _, b, span: span).parse("1+2")
    Span(0, 3)
    """
    operand = levels.operand(atom)
    return _table(operand, operand, (), bool(span))


def _table(
    expression: Parser[T], atom: Parser[Any], all_levels: tuple[Level, ...], span: bool
) -> Operators[T]:
    table = Operators(expression)
    table._atom, table._levels, table._span = atom, all_levels, span
    return table
