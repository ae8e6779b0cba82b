"""On random grammars, against enumeration: inputs are found whenever there are short ones."""

import random
from itertools import product

from combinators import choice, end, literal, regex, rule, seq
from combinators.strategies import from_parser
from tests.strategies.drawing import examples

SHORT = ["".join(letters) for length in range(5) for letters in product("ab", repeat=length)]


def random_parser(rng):
    def part(depth):
        if depth == 0:
            leaves = [
                literal("a"),
                literal("b"),
                literal("ab"),
                regex("a*"),
                regex("[ab]b?"),
                regex("b(?!a)"),
            ]
            return rng.choice([*leaves, *leaves, end, *rules, *rules])
        left, right = part(depth - 1), part(rng.randrange(depth))
        return rng.choice(
            [
                *[seq(left, right), choice(left, right)] * 3,
                left.star(),
                left.optional(),
                left.separated_by(right, minimum=1),
                right.not_() >> left,
                right.and_() >> left,
            ]
        )

    rules = [rule(lambda index=index: bodies[index]) for index in range(2)]
    bodies = [part(3), part(2)]
    return rules[0]


def test_a_grammar_with_several_short_inputs_gets_a_healthy_strategy():
    rng, tried = random.Random(0), 0
    while tried < 25:
        parser = random_parser(rng)
        if sum(map(parser.accepts, SHORT)) >= 3:
            tried += 1
            assert all(map(parser.accepts, examples(from_parser(parser, size=6), 10))), parser
