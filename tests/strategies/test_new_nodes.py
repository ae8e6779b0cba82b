"""A node class that the strategies have never heard of is generated from its flow."""

import re

import pytest

from combinators import literal, longest, regex, rule, seq
from combinators._nodes.base import Leaf, Wrapper
from combinators._nodes.flow import ANY_ITEM, TEST, Exactly, InOrder, Many, Term
from combinators._nodes.leaves import shown_by_name
from combinators._parsers.parser import node_of, parser_of
from combinators.strategies import from_parser
from tests.strategies.drawing import examples
from tests.strategies.parsers import name, number, tags


class Doubled(Leaf):
    """A tilde, and then any character twice."""

    def read(self, run):
        found = re.compile(r"(?s)~(.)\1").match(run.input, run.position)
        if not found:
            return self.miss(run)
        run.position = found.end()
        return found[1]

    def flow(self, mode):
        return InOrder(Exactly("~"), Many(ANY_ITEM, 2, 2), TEST)

    shape = shown_by_name


def test_every_option_is_generated():
    """In an ordered choice, the first of these would hide the others."""
    assert set(examples(from_parser(longest("<", "<=", "<=>", "<<")))) == {"<", "<=", "<=>", "<<"}


def test_recursion_through_longest_ends():
    nested = rule(lambda: longest(seq("(", nested, nested, ")"), "x"))
    assert any("((" in text for text in examples(from_parser(nested)))
    assert set(examples(from_parser(nested, size=0))) == {"x"}


def test_the_value_of_longest_reaches_a_bind():
    count = longest(literal("x").result(1), literal("xx").result(5))
    assert set(examples(from_parser(count.bind(literal("-").times)))) == {"x-", "xx-----"}


def test_longest_can_open_a_tag_and_close_it():
    long_name = regex("[a-z]{12}")
    parser = seq(longest(tags.open(long_name), "!"), ":", tags.close(longest(number, name)))
    found = examples(from_parser(parser))
    assert len(set(found)) > 10
    assert all(text[:12] == text[13:] for text in found)


def test_a_leaf_is_spelt_from_its_flow_and_checked():
    assert all(re.fullmatch(r"(?s)~(.)\1", text) for text in examples(from_parser(parser_of(Doubled()))))


def test_an_unknown_term_is_rejected():
    class Sideways(Term):
        pass

    class Odd(Wrapper):
        def flow(self, mode):
            return Sideways(self.child)

    with pytest.raises(TypeError, match="Sideways is not one of the terms"):
        from_parser(parser_of(Odd(node_of("a"))))
