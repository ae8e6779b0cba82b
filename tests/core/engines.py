"""Runs a parser on a chosen engine, and reports all that can be observed of the run."""

import pytest

from combinators import ACCELERATED
from combinators._engine.engine import Engine
from combinators._engine.settings import Settings
from combinators._interpreter.program import Passes
from combinators._parsers.entry_points import recover_all
from contexts import Context, ParseError
from contexts._context import FAILURE

NO_PASSES = Passes(*[False] * len(Passes._fields))
REFERENCE = Settings(compiled=False, passes=NO_PASSES)
IN_PYTHON = Passes(native=False)
ENGINES = {
    "interpreter": Settings(compiled=False),
    "compiler": Settings(passes=IN_PYTHON),
    "compiler, no passes": Settings(passes=NO_PASSES),
    **{
        f"compiler, no {name}": Settings(passes=IN_PYTHON._replace(**{name: False}))
        for name in Passes._fields
        if name != "native"
    },
}
# The accelerator replaces only the fast pass and builds no errors, so these run with `explain=False`.
NATIVE_ENGINES = {
    "accelerator": Settings(),
    "accelerator, no passes": Settings(passes=NO_PASSES._replace(native=True)),
}


def summary(error):
    return error.offset, error.expected, error.reason, error.message


class OutOfStack(Engine):
    """Acts as if the input were too deep for every recursive function."""

    def _call(self, node, program, variant):
        if node in program.facts.unbounded and not variant.deep and not self.defers:
            raise RecursionError
        return super()._call(node, program, variant)


def observe(parser, input, settings, *, whole=False, fast=True, explain=True, engine=Engine):
    """The value, end and state of a match, or the error."""
    run = engine(parser._node, Context(input), settings=settings)
    try:
        value = run.attempt(whole=whole, explain=explain, fast=fast)
    except ParseError as error:
        return "raised", summary(error)
    except (KeyError, TypeError) as error:
        return "raised", repr(error), getattr(error, "__notes__", None)
    if value is FAILURE:
        return "failed", summary(run.error()) if explain else None
    return "matched", repr(value), run.remember()


def observe_recovery(parser, input, settings, engine=Engine):
    try:
        value, errors = recover_all(engine(parser._node, Context(input), settings._replace(recovering=True)))
    except (KeyError, TypeError) as error:
        return "raised", repr(error)
    return repr(value), [summary(error) for error in errors]


def assert_engines_agree(parser, input, engines=ENGINES):
    prefix, whole = (observe(parser, input, REFERENCE, whole=whole) for whole in (False, True))
    assert observe(parser, input, ENGINES["compiler"], engine=OutOfStack) == prefix, ("compiler", input)
    verdict = observe(parser, input, REFERENCE, explain=False)
    for name, settings in NATIVE_ENGINES.items() if ACCELERATED else ():
        assert observe(parser, input, settings, explain=False) == verdict, (name, input)
    for name, settings in engines.items():
        # Without `explain=False`, a wrong failure of the fast pass would be hidden by the next pass.
        assert observe(parser, input, settings, explain=False) == verdict, (name, input)
        assert observe(parser, input, settings, fast=False) == prefix, (name, input)
        assert observe(parser, input, settings, whole=True) == whole, (name, input)


def value_of(parser, input):
    """The value, on which all engines must agree."""
    assert_engines_agree(parser, input)
    return parser.parse(input)


def error_of(parser, input):
    """The error, on which all engines must agree."""
    assert_engines_agree(parser, input)
    with pytest.raises(ParseError) as caught:
        parser.parse(input)
    return caught.value


class _TooSlow(BaseException):
    pass


class Budget:
    """An observer that counts down the nodes that are entered, and stops the parse when none are left."""

    def __init__(self, steps):
        self.steps = steps

    def enter(self, node, run):
        self.steps -= 1
        if self.steps < 0:
            raise _TooSlow

    def recall(self, node, run):
        pass

    def leave(self, node, value, run):
        pass


def is_quick(parser, input, steps=2_000):
    """Whether the reference engine ends within `steps`. It has no memo, so it can take exponential time."""
    try:
        observe(parser, input, REFERENCE._replace(observer=Budget(steps)))
    except _TooSlow:
        return False
    return True
