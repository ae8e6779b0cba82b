"""Depth and interrupts. A bug here would crash or hang Python, so each test runs in a new process."""

import signal

import pytest

from tests.accelerator.native import needs_accelerator, output_of

pytestmark = needs_accelerator

DEPTHS = """
import sys, threading
from combinators import literal, primitive, regex, rule, seq

def deeper(depth):
    return depth + 1

@rule
def direct():
    return ("(" >> direct << ")").map(deeper) | literal("x").result(0)

@rule
def through_python():
    return literal("(").bind(lambda _: rest) | literal("x").result(0)

rest = (through_python << ")").map(deeper)

def tower(height):
    parser = literal("x").result(0)
    for _ in range(height):
        parser = parser.map(deeper)
    return parser

def parse_all():
    for parser in (direct, through_python):
        print(parser.parse("(" * 1_500 + "x" + ")" * 1_500, max_depth=10**7))
    print(tower(1_500).parse("x", max_depth=10**7))  # It is freed here too, in the same stack.

def in_thread(size):
    threading.stack_size(size)
    thread = threading.Thread(target=parse_all)
    thread.start()
    thread.join()
"""


@pytest.mark.parametrize(
    "how",
    [
        "parse_all(); in_thread(128 * 1024)",
        "sys.setrecursionlimit(10**6); parse_all(); in_thread(128 * 1024)",
    ],
    ids=["usual limit", "raised limit"],
)
def test_deep_input_and_deep_grammars_in_any_stack(how):
    assert output_of(DEPTHS + how) == ["1500"] * 6


# Each of these parses runs in C alone, and would take a minute or more, so C itself must check for signals.
ENDLESS = r"""
import signal
from combinators import regex, rule, succeed, water

text = "a" * 500_000
far = regex("a*b")

@rule
def chain():
    return (chain >> far.not_() >> "a") | "a"

signal.signal(signal.SIGALRM, signal.default_int_handler)
for name, parser in {
    "rounds": "aa" >> succeed(0).times(10**15).flatten(),
    "slow rounds": (far | "a").star(),
    "slow loop": chain,
    "slow water": water() >> far,
    "backtracking": regex("(?:a|aa)+b"),
    "lookahead": regex("(?:(?!a*b)a)*"),
}.items():
    ends = []
    parser = parser.optional().map(ends.append)  # Shows whether the parse ran to its end before it stopped.
    parser.accepts("a")  # The signal must not come while the parser is still being prepared.
    signal.setitimer(signal.ITIMER_REAL, 0.02)
    try:
        parser.accepts(text)
    except KeyboardInterrupt:
        print(name if len(ends) == 1 else "too late")
"""


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="it needs a timer that sends a signal")
def test_an_interrupt_stops_a_parse():
    assert output_of(ENDLESS) == [
        "rounds",
        "slow rounds",
        "slow loop",
        "slow water",
        "backtracking",
        "lookahead",
    ]
