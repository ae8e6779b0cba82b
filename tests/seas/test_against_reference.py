"""Random grammars of seas mean what the reference says, on both engines."""

import random

import pytest

from tests.seas.engines import REJECTED, outcome
from tests.seas.reference import Reference, Unspecified, build

RULES = 2
LITERALS = ["a", "b", ";", "(", ")", "ab", ";;"]
SKIPS = [None, None, None, "ab", ("seq", "(", ("water", None), ")")]
KINDS = {"seq": 6, "choice": 2, "sea": 4, "islands": 3, "water": 2, "call": 2, "literal": 4, "ending": 1}
KINDS |= dict.fromkeys(["star", "plus", "optional", "memo", "bound", "commit", "not"], 0.7)


def expression(chance, depth):
    (kind,) = chance.choices(list(KINDS), list(KINDS.values())) if depth else ["literal"]
    match kind:
        case "literal":
            return chance.choice(LITERALS)
        case "ending":
            return "choice", chance.choice(LITERALS), ("end",)
        case "call":  # After a literal, since the reference knows no left recursion.
            return "seq", chance.choice(LITERALS), ("rule", chance.randrange(RULES))
        case "water":
            return kind, chance.choice(SKIPS)
        case "sea" | "islands":
            return kind, expression(chance, chance.randrange(depth)), chance.choice(SKIPS)
    count = {"seq": chance.randint(2, 3), "choice": 2}.get(kind, 1)
    return kind, *(expression(chance, depth - 1) for _ in range(count))


def check(seed):
    """Returns how many texts were accepted."""
    chance = random.Random(seed)
    rules = [expression(chance, 3) for _ in range(RULES)]
    parser, accepted = build(rules), 0
    for _ in range(25):
        text = "".join(chance.choices("aabb;;()--", k=chance.randrange(9)))
        try:
            expected = Reference(rules, text).parse()
        except Unspecified:
            outcome(parser, text)
            continue
        assert outcome(parser, text) == (expected[0] if expected else REJECTED), (seed, rules, text)
        accepted += bool(expected)
    return accepted


@pytest.mark.parametrize("first_seed", range(0, 300, 50))
def test_random_grammars(first_seed):
    assert sum(map(check, range(first_seed, first_seed + 50))) > 100
