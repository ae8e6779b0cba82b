"""A choice of very many options is compiled to a table. It means what a short one does."""

import random

import pytest

from combinators import choice, keyword, literal, regex, rule, seq, succeed
from tests.core.engines import assert_engines_agree


def wide(chance, spelt):
    def option(number):
        word = spelt("".join(chance.choices("abé", k=chance.randint(1, 4))))
        first = chance.choice([literal(word), literal(word), keyword(word), keyword(word, ignore_case=True)])
        first = chance.choice(
            [first] * 8 + [regex(spelt("[ab]c")), first.optional() << spelt("?"), first.label("x")]
        )
        rest = chance.choice(
            [succeed(0), literal(spelt("!")), literal(spelt("!")).commit(), spelt("(") >> whole]
        )
        return seq(first, rest).map(lambda value: (number, value))

    whole = rule(lambda: choice(*options))
    options = [option(number) for number in range(60)]
    options.insert(chance.choice([40, 60]), chance.choice([succeed("none"), literal(spelt("."))]))
    return whole << spelt(";")


@pytest.mark.parametrize("seed", range(4))
def test_a_wide_choice_has_one_meaning(seed):
    chance, spelt = random.Random(seed), [str, lambda text: text.encode("latin-1")][seed % 2]
    parser = wide(chance, spelt)
    assert parser.python_source().count("\ndef ") < 10
    for _ in range(12):
        word = "".join(chance.choices("aabbéA", k=chance.randint(0, 4)))
        assert_engines_agree(parser, spelt(word + chance.choice(["", ";", "!;", "(a;", "c;", "?;"])))
