"""Recursion: rules, and grammars that are extended by subclassing."""

import os
from collections.abc import Callable
from functools import partial
from typing import Any, Generic, Self, TypeVar, overload

from combinators._nodes.base import Node
from combinators._nodes.lexicon import Applied
from combinators._nodes.rules import Rule
from combinators._parsers.entry_points import Runnable
from combinators._parsers.lexicon import Lexicon
from combinators._parsers.parser import Operand, Parser, node_of, parser_of, required_arguments

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)


class RuleMethod(Generic[T_co]):
    """A rule in a class. Each instance gets its own parser, which sees that instance's other rules."""

    def __init__(self, method: Callable[[Any], Operand[T_co]], name: str) -> None:
        self._method, self._name = method, name
        self.__doc__ = method.__doc__

    def __set_name__(self, owner: type, name: str) -> None:
        if self._name == _NAMELESS:
            self._name = name

    @overload
    def __get__(self, instance: None, owner: type) -> Self: ...
    @overload
    def __get__(self, instance: object, owner: type | None = None) -> Parser[T_co]: ...
    def __get__(self, instance: object, owner: type | None = None) -> Self | Parser[T_co]:
        if instance is None:
            return self
        # By descriptor, not by name: `super().atom` is another rule than `self.atom`.
        bound = vars(instance).get("_bound_rules")
        if bound is None:
            bound = vars(instance).setdefault("_bound_rules", _BoundRules(instance))
        if bound.owner is not instance:  # A copy binds its own.
            identity = bound.identity if bound.owner is None else None
            bound = vars(instance)["_bound_rules"] = _BoundRules(instance, identity)
        if self not in bound:
            bound.setdefault(self, _under_lexicon(_rule(partial(self._method, instance), self._name), bound))
        parser: Parser[T_co] = bound[self]
        return parser


class _BoundRules(dict[RuleMethod[Any], Parser[Any]]):
    def __init__(self, owner: object = None, identity: str | None = None) -> None:
        self.owner = owner
        # An unpickled grammar keeps it, since its pickled rules may ask it for others in a `bind`.
        self.identity = identity or os.urandom(8).hex()

    def __reduce__(self) -> tuple[Any, ...]:
        return _BoundRules, (None, self.identity)


def _under_lexicon(parser: Parser[T], bound: _BoundRules) -> Parser[T]:
    """The rule as it is seen from outside its grammar."""
    lexicon = getattr(bound.owner, "lexicon", None) if isinstance(bound.owner, Grammar) else None
    if not isinstance(lexicon, Lexicon):
        return parser
    return parser_of(Applied(node_of(parser), node_of(lexicon._rules), bound.identity))


_NAMELESS = "rule"


@overload
def rule(definition: Callable[[], Operand[T]], *, name: str | None = None) -> Parser[T]: ...
@overload
def rule(definition: Callable[[Any], Operand[T]], *, name: str | None = None) -> RuleMethod[T]: ...
def rule(definition: Callable[..., Operand[T]], *, name: str | None = None) -> Parser[T] | RuleMethod[T]:
    """The parser that a function or method returns. It is called at first use, so it may name itself."""
    if not callable(definition):
        raise TypeError(f"rule takes a function, not {type(definition).__name__}; write rule(lambda: ...)")
    name = name or getattr(definition, "__name__", _NAMELESS).replace("<lambda>", _NAMELESS)
    needed = required_arguments(definition)
    if needed > 1:
        raise TypeError(
            f"rule {name!r} takes arguments; write a plain function that returns rule(lambda: ...)"
        )
    return RuleMethod(definition, name) if needed == 1 else _rule(definition, name)


def _rule(definition: Callable[[], object], name: str) -> Parser[Any]:
    def define() -> Node:
        try:
            body = definition()
        except TypeError as fault:
            if "'Parser' object is not callable" in str(fault):
                fault.add_note("A rule is a parser already: write self.item or item, without ().")
            raise
        if body is None:
            raise TypeError(f"rule {name!r} returned None; end it with `return` and its parser")
        try:
            return node_of(body)
        except TypeError as fault:
            raise TypeError(f"rule {name!r} did not return a parser: {fault}") from None

    return parser_of(Rule(name, define))


class Grammar(Runnable[Any]):
    """A class whose `rule` methods refer to one another through `self`. It runs its rule `start`.

    If its attribute `lexicon` is a Lexicon, that is applied to whichever rule is used from outside.
    """

    @property
    def _node(self) -> Node:  # type: ignore[override]
        if not hasattr(type(self), "start") and "start" not in vars(self):
            raise TypeError(f"{type(self).__name__} has no rule named start; define it, or run another rule")
        return node_of(self.start)  # type: ignore[attr-defined]
