"""Grammars and helpers that the tests of the kind parser share."""

from hypothesis import settings

from combinators import regex
from grammars.cfg import CFG, GrammarError
from grammars.kind import KindParser, Safety
from tests.cfg.oracle import random_production

TERMINALS = {"id": regex("[a-z]+"), "num": regex("[0-9]+").map(int), "str": regex('"[^"]*"')}
BLANKS = regex(r"\s+")
fewer = settings(max_examples=settings().max_examples // 2)  # Each example builds many parsers.

EXAMPLE_3_1 = """
S -> E
E -> E "+" T | T
T -> T "*" F | F
F -> id | num | "(" E ")"
"""


def kind(text, k=1, *, eager=False, safety=Safety.NEXT_CHANGE, skip=BLANKS, **actions):
    cfg = CFG.from_text(text, terminals=TERMINALS, skip=skip, actions=actions)
    return KindParser(cfg, k=k, eager=eager, safety=safety)


def grown(random, k, eager=False):
    """A parser for a random kind grammar."""
    parser = KindParser(CFG([], "S"), k=k, eager=eager)
    for _ in range(18):
        try:
            parser = parser.changed(add=random_production(random))
        except GrammarError:
            continue
    return parser


def changing(**change):
    """An effect that makes one change."""
    return lambda live, *_: live.change(**change)
