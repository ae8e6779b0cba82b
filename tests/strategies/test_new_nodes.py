"""A node class that the strategies have never heard of is generated from its flow."""

import re

import pytest

from combinators import literal, regex, rule, seq
from combinators._nodes.base import Leaf, Node, Wrapper
from combinators._nodes.flow import ANY_ITEM, TEST, Exactly, InOrder, Many, OneOf, Term
from combinators._nodes.leaves import shown_by_name
from combinators._nodes.shapes import Call
from combinators._parsers.parser import node_of, parser_of
from combinators.strategies import from_parser
from contexts._context import FAILURE
from tests.strategies.parsers import name, number, tags
from tests.strategies.test_from_parser import examples


class Longest(Node):
    """Runs every option, and takes the longest match."""

    def match(self, run):
        start, best = run.remember(), None
        for child in self.children:
            value = yield child
            if run.committed:
                return FAILURE
            if value is not FAILURE and (best is None or run.position > best[0].position):
                best = run.remember(), value
            run.restore(start)
        if best is None:
            return FAILURE
        run.restore(best[0])
        return best[1]

    def flow(self, mode):
        return OneOf(*self.children, ordered=False)

    def shape(self, of):
        return Call("longest", tuple(map(of, self.children)))

    @property
    def value_sources(self):
        return self.children


def longest(*options):
    return parser_of(Longest(*map(node_of, options)))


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


def test_recursion_through_it_ends():
    nested = rule(lambda: longest(seq("(", nested, nested, ")"), "x"))
    assert any("((" in text for text in examples(from_parser(nested)))
    assert set(examples(from_parser(nested, size=0))) == {"x"}


def test_its_value_reaches_a_bind():
    count = longest(literal("x").result(1), literal("xx").result(5))
    assert set(examples(from_parser(count.bind(literal("-").times)))) == {"x-", "xx-----"}


def test_its_state_is_kept_and_it_can_spell_a_name():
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
