"""What the accelerator's tests share."""

import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from combinators import ACCELERATED
from combinators._engine.engine import Engine
from combinators._engine.shortcuts import function_for
from contexts import Context
from tests.core.engines import NATIVE_ENGINES, REFERENCE, observe

ROOT = Path(__file__).parents[2]

needs_accelerator = pytest.mark.skipif(not ACCELERATED, reason="the accelerator is not built, or is off")


def run_natively(parser, context):
    """Returns the value and the end, or None. It tries no other engine, which could hide a bug."""
    run = Engine(parser._node, context)
    run.switch_to(run._fast)
    function = function_for(run.program, run.program.root, run._fast)
    assert type(function).__module__ == "combinators._accelerator._native"
    return function(run.input, run.position, run)


def match_natively(parser, input):
    return run_natively(parser, Context(input))


def assert_agrees(parser, input):
    """Returns the verdict, on which the accelerator and the interpreter must agree."""
    expected = observe(parser, input, REFERENCE, explain=False)
    assert observe(parser, input, NATIVE_ENGINES["accelerator"], explain=False) == expected, input
    return expected[0]


def output_of(script):
    """The lines that the script prints. In its own process, a crash or a hang fails only one test."""
    command = [sys.executable, "-c", textwrap.dedent(script)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()
