"""Watching a parse changes nothing, and what the linter says of a grammar is true."""

import random
from itertools import product

import pytest

from combinators import any_char, char, choice, end, keyword, literal, position, regex, rule, seq
from combinators.tools import lint, parse_tree, profile, trace
from contexts import ParseError
from tests.laws.random_grammars import FEATURES, RandomGrammar


@pytest.mark.parametrize("kind", ["text", "bytes", "tokens"])
def test_the_tools_see_the_same_parse(kind):
    for seed in range(30):
        grammar = RandomGrammar(seed, kind, [name for name in FEATURES if name != "faults"])
        lint(grammar.root, input_type={"text": str, "bytes": bytes, "tokens": list}[kind])
        for input in grammar.quick_inputs(3):
            try:
                value, error = grammar.root.parse(input), None
            except ParseError as raised:
                value, error = None, raised
            tree, steps = parse_tree(grammar.root, input), trace(grammar.root, input, leaves=True, limit=9)
            assert tree.value == steps.value == value, (seed, input)
            for result in (tree, steps, profile(grammar.root, input)):
                assert str(result.error) == str(error), (seed, input)
                assert str(result).replace("\n", "").isprintable()
                assert result._repr_html_().startswith("<div")
            for each in tree.walk():
                edges = [each.start, *(at for child in each.children for at in (child.start, child.stop))]
                assert [*edges, each.stop] == sorted([*edges, each.stop]), (seed, input)


LEAVES = [
    *map(literal, ["a", "a", "b", "ab", "aa", ""]),
    *map(regex, ["a+", "a*", "[ab]", "ab|a", "a(?!b)", "b?a", "a*+b", "a{1,2}"]),
    char("a-"),
    keyword("a"),
    any_char,
    end,
]
TEXTS = ["".join(letters) for length in range(5) for letters in product("ab-", repeat=length)]


def random_parser(generator, depth):
    if not depth:
        return generator.choice(LEAVES)
    one, two = random_parser(generator, depth - 1), random_parser(generator, generator.randrange(depth))
    shapes = [seq(one, two)] * 3 + [one | two, one.plus(), one.star(), one.optional(), one.separated_by(two)]
    return generator.choice(
        [*shapes, one.not_() >> two, one.and_() >> two, rule(lambda: one, name="inner"), one]
    )


def random_rule(generator, name):
    body = random_parser(generator, 2)
    return rule(lambda: body, name=name)


def stops(parser):
    """Where it ends on each of the texts, by parsing."""
    whole = (parser >> position).optional() << any_char.star()
    return [whole.parse(text) for text in TEXTS]


def findings_at_top(parser, kind):
    return [each for each in lint(parser) if (each.kind, each.rule) == (kind, "(root)")]


def test_a_hidden_alternative_never_gets_a_turn():
    found = hidden = 0
    for seed in range(250):
        generator = random.Random(seed)
        first, second = (random_rule(generator, name) for name in ("one", "two"))
        pairs = list(zip(stops(first), stops(second), strict=True))
        is_hidden = all(one is not None for one, two in pairs if two is not None)
        findings = findings_at_top(choice(first, second), "hidden-alternative")
        is_found = any(each.problem.startswith("two") for each in findings)
        assert is_hidden or not is_found, seed
        found, hidden = found + is_found, hidden + (is_hidden and any(two is not None for _, two in pairs))
    assert found >= 0.95 * hidden > 50


def test_a_repetition_is_reported_just_if_its_item_can_match_nothing():
    for seed in range(150):
        item = random_rule(random.Random(seed), "item")
        assert bool(findings_at_top(item.star(), "empty-repetition")) == (0 in stops(item)), seed
