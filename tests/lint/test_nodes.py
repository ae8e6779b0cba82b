"""The checks read flows, so they work on every class of node, including a new one."""

import pytest

from combinators import (
    Layout,
    balanced,
    comment,
    islands,
    keyword,
    literal,
    longest,
    permutation,
    pop,
    push,
    quoted,
    sea,
    within,
)
from combinators._nodes.flow import ACTION, InOrder, Term
from combinators._nodes.longest import Longest
from combinators._parsers.parser import node_of, parser_of
from combinators.tools import lint
from tests.lint.shared import a, b, blanks, cases, kinds, name, nested, number, recursive, stack

continued = Layout(comment=comment("/*", "*/") | comment("//"), continuation="\\")


@cases(
    continued.lines(name << continued.folded_space << continued.verbatim_block.optional()),
    islands(keyword("def"), skip=quoted("'", escape="'") | balanced("(", ")", skip=comment("#"))),
    sea(a.optional()),
    permutation(a.optional(), "a-", separator=blanks),
    within(2, name).star(),
)
def test_what_a_combinator_does_inside_is_no_fault(parser):
    assert kinds(parser) == []


@pytest.mark.parametrize(
    ("kind", "parser"),
    [
        ("empty-repetition", longest(a.star().plus(), b)),
        ("empty-repetition", longest(a, b.optional()).star()),
        ("hidden-alternative", longest(literal("<") | "<=", b)),
        ("hidden-alternative", longest("<", ">") | "<="),
        ("hidden-alternative", literal("<") | longest("<=", "<<")),
        ("hidden-alternative", longest("+", "-") & a | "+ab"),
        ("hidden-alternative", longest(nested, number) | nested & "!"),
        ("no-base", recursive(lambda e: longest(e & "!", "(" >> e << ")"))),
        ("behind-base", recursive(lambda e: number | longest(e & "!", e & "?"))),
        ("right-recursion", recursive(lambda e: e & "-" & longest(e, name) | number)),
        ("split-word", longest("let", "=") >> name.trim()),
        ("split-word", "let" >> longest(name, number).trim()),
        ("unpopped-push", longest(push(stack, name), number)),
        ("unpopped-push", push(stack, name) & longest("]" >> pop(stack), ")")),
    ],
    ids=lambda value: str(value)[:50],
)
def test_a_fault_in_or_around_a_new_kind_of_node(kind, parser):
    assert kinds(parser) == [kind]


@cases(
    longest("a", "ab"),
    longest(a.optional(), b),
    longest("true", name),
    longest("a", "abc") & b | "ab",
    longest(a, b).star(),
    recursive(lambda e: longest(number, e & "+" & number)),
    longest(push(stack, name), push(stack, number)) & pop(stack),
)
def test_order_does_not_matter_in_an_unordered_choice(parser):
    assert kinds(parser) == []


def test_a_new_node_with_an_action_is_read_but_not_run():
    class Scored(Longest):
        def match(self, run):
            raise AssertionError

        def flow(self, mode):
            return InOrder(super().flow(mode), ACTION)

        shape = Longest.shape

    assert kinds(parser_of(Scored(node_of(a), node_of(b.optional()))).star()) == ["empty-repetition"]


def test_an_unknown_term_is_an_error():
    class Odd(Longest):
        def flow(self, mode):
            return type("Sideways", (Term,), {})(*self.children)

    with pytest.raises(TypeError, match="Sideways is not one of the terms"):
        lint(parser_of(Odd(node_of(a))))
