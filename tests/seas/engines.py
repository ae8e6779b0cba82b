"""Runs a parser both interpreted and compiled, and checks that the results are equal."""

from combinators._engine.engine import Engine
from combinators._engine.settings import Settings
from contexts import Context, Failure

REJECTED = "rejected"


def outcome(parser, text):
    """The value of the whole text, or REJECTED."""
    values = [
        Engine(parser._node, Context(text), settings=Settings(compiled)).attempt(whole=True, explain=True)
        for compiled in (False, True)
    ]
    interpreted, compiled = (REJECTED if isinstance(value, Failure) else value for value in values)
    assert interpreted == compiled, f"the engines differ on {text!r}"
    return compiled
