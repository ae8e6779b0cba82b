"""Expressions from a table of operators."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from combinators._parsers.parser import Operand, Parser
from combinators._parsers.rules import rule
from combinators._parsers.structure import seq

T = TypeVar("T")
Op = TypeVar("Op")


class Operators(Parser[T]):
    """An expression. Each method gives one with a further level, which binds more loosely than all before.

    A function gets the operands and the operators' values in the order in which they are written.
    """

    _levels = 0

    def _level(self, name: str, define: Callable[[Parser[T]], Operand[Any]]) -> "Operators[T]":
        level: Operators[T] = Operators(rule(lambda: define(level), name=f"{name}_{self._levels + 1}"))
        level._levels = self._levels + 1
        return level

    def left(self, operator: Operand[Op], function: Callable[[T, Op, T], T]) -> "Operators[T]":
        """`a - b - c` is `(a - b) - c`."""
        return self._level("left", lambda level: seq(level, operator, self).starmap(function) | self)

    def right(self, operator: Operand[Op], function: Callable[[T, Op, T], T]) -> "Operators[T]":
        """`a ^ b ^ c` is `a ^ (b ^ c)`."""
        chain = seq(self, seq(operator, self).star())
        return self._level("right", lambda _: chain.starmap(partial(_from_the_right, function)))

    def non_associative(self, operator: Operand[Op], function: Callable[[T, Op, T], T]) -> "Operators[T]":
        """`a < b`, but not `a < b < c`."""
        chain = seq(self, seq(operator, self).repeat(0, 1))
        return self._level("non_associative", lambda _: chain.starmap(partial(_from_the_right, function)))

    def prefix(self, operator: Operand[Op], function: Callable[[Op, T], T]) -> "Operators[T]":
        """`- - a` is `-(-a)`."""
        applied = seq(Parser(operator).plus(), self).starmap(partial(_prefixed, function))
        return self._level("prefix", lambda _: applied | self)

    def postfix(self, operator: Operand[Op], function: Callable[[T, Op], T]) -> "Operators[T]":
        """`a ! !` is `(a!)!`. The operator may be a whole call or subscript."""
        return self._level("postfix", lambda level: seq(level, operator).starmap(function) | self)

    def ternary(
        self, first: Operand[Any], second: Operand[Any], function: Callable[[T, T, T], T]
    ) -> "Operators[T]":
        """`a ? b : c ? d : e` is `a ? b : (c ? d : e)`. The function gets the three operands."""

        def define(level: Parser[T]) -> Parser[T]:
            middle = seq(first, level, second).map(_middle)
            return seq(self, seq(middle, self).star()).starmap(partial(_from_the_right, function))

        return self._level("ternary", define)


def operators(atom: Operand[T]) -> Operators[T]:
    """Start an expression from its operands; then add levels, from the one that binds most tightly."""
    return Operators(atom)


def _from_the_right(function: Callable[[T, Any, T], T], first: T, rest: list[tuple[Any, T]]) -> T:
    if not rest:
        return first
    value = rest[-1][1]
    for index in reversed(range(len(rest))):
        value = function(rest[index - 1][1] if index else first, rest[index][0], value)
    return value


def _prefixed(function: Callable[[Op, T], T], prefixes: list[Op], value: T) -> T:
    for operator in reversed(prefixes):
        value = function(operator, value)
    return value


def _middle(parts: tuple[Any, T, Any]) -> T:
    return parts[1]
