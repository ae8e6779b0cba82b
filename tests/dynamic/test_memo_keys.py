"""When two live grammars are the same state."""

from dataclasses import dataclass
from itertools import product

import pytest

from combinators import literal, regex, rule, seq
from combinators.tools import trace
from contexts import Context
from grammars.cfg import CFG, Production, Terminal
from grammars.dynamic import DynamicParser


@dataclass(frozen=True)
class Constant:
    value: object

    def __call__(self, _):
        return self.value


BLANK = regex(" ")
USE_A = Production("use", [Terminal("A")])
COMMANDS = {
    "a": lambda live: live.add(USE_A),
    "b": lambda live: live.add('use -> "B"'),
    "p": lambda live: live.add(USE_A, permanent=True),
    "h": lambda live: USE_A in live and live.hide(USE_A),
    "r": lambda live: USE_A in live and live.remove(USE_A),
    "{": lambda live: live.open_scope(),
    "}": lambda live: live.close_scope(),
    "1": lambda live: live.add(USE_A, Constant(1)),
    "t": lambda live: live.add(USE_A, Constant(True)),
    "f": lambda live: live.add(USE_A, lambda _: 1),
    "l": lambda live: live.add(USE_A, priority=(1, "left")),
    "n": lambda live: live.note("key", 1),
    "m": lambda live: live.note("key", True),
    "s": lambda live: live.skip(BLANK),
}


def look(live, _):
    """Tells what is live in each open scope, from the innermost out."""
    seen = [[(str(p), live.is_local(p)) for p in live.productions("use")]]
    while not live.is_local("S -> use"):
        live.close_scope()
        seen.append([(str(p), live.is_local(p)) for p in live.productions("use")])
    LOOKS.append(seen)


LOOKS = []
STATEMENT = DynamicParser(
    CFG.from_text(
        'S -> command {run} | use | "?" {look}',
        terminals={"command": regex("[a-z1{}]")},
        actions={"run": lambda live, name: COMMANDS[name](live), "look": look},
    )
)


def state_after(commands):
    context = Context(commands)
    STATEMENT.star().parse_on(context)
    assert context.at_end
    context.position = 0
    return context.remember()


@pytest.mark.parametrize(
    ("left", "right"),
    [("ab", "ab"), ("1n", "1n"), ("a", "aa"), ("ba", "aba"), ("b", "abr"), ("{a", "{aa"), ("a", "{p}")],
)
def test_equal_grammars_are_equal_states(left, right):
    assert len({state_after(left), state_after(right)}) == 1


@pytest.mark.parametrize(
    ("left", "right"),
    [("ab", "ba"), ("1", "t"), ("f", "f"), ("a", "l"), ("n", "m"), ("a", "as"), ("{s", "s{"), ("a{h", "a{r")],
)
def test_grammars_that_could_parse_differently_are_different_states(left, right):
    assert state_after(left) != state_after(right)


def test_states_are_equal_only_if_they_agree_in_every_open_scope():
    looks = {}
    for commands in map("".join, product("a{", "ap{", "aphr{", "aphr{")):
        STATEMENT.star().parse(f"b{commands}?")
        assert looks.setdefault(state_after(f"b{commands}"), LOOKS[-1]) == LOOKS[-1], commands
    assert len(looks) < 100


def test_alternatives_that_make_the_same_change_share_their_memo_entries():
    calls = []
    opener = seq(literal("(").map(calls.append), STATEMENT)
    nest = rule(lambda: seq(opener, nest, ")!") | seq(opener, nest, ")?") | ".")
    assert seq(nest, STATEMENT).parse("(a(b(n(1" * 3 + "." + ")?" * 12 + "A")[1] == 1
    assert len(calls) <= 200


def test_a_trace_shows_the_latest_change():
    assert 'live grammar None -> 4 productions, + use -> "A"' in str(trace(STATEMENT.star(), "aA"))
