"""Values in trees and traces."""

from collections import deque
from dataclasses import dataclass, field
from functools import reduce
from types import SimpleNamespace
from typing import Any, NamedTuple

import pytest
from hypothesis import given
from hypothesis import strategies as st

from combinators import any_token, literal, regex, rule
from combinators.tools import parse_tree, trace
from combinators.tools._values import value_text


@dataclass
class Pair:
    left: Any
    right: Any = None
    secret: int = field(default=0, repr=False)


@dataclass
class OwnRepr:
    part: int

    def __repr__(self):
        return "mine"


class Point(NamedTuple):
    x: Any


class Raises:
    def __repr__(self):
        raise KeyError


class Endless:
    def __repr__(self):
        return repr(self)


class Shaped:
    def __repr__(self):
        return "two\n   lines\x1b"


VALUES = st.recursive(
    st.none() | st.integers() | st.text("ab\n", max_size=99) | st.binary(max_size=3),
    lambda inner: st.one_of(
        *(st.lists(inner, max_size=4).map(kind) for kind in (list, tuple, deque)),
        st.dictionaries(st.integers(), inner, max_size=3),
        st.builds(Pair, inner, inner),
        st.builds(Point, inner),
    ),
    max_leaves=8,
)


@given(VALUES)
def test_the_text_of_a_value_is_the_start_of_its_repr(value):
    whole = repr(value)
    assert value_text(value) == (whole if len(whole) <= 60 else whole[:57] + "...")


def circular():
    items = [1]
    items.append(items)
    return items


@pytest.mark.parametrize(
    ("make", "start"),
    [
        (circular, "[1, [...]]"),
        (lambda: reduce(lambda inner, _: [inner], range(5_000), []), "[" * 57 + "..."),
        (lambda: reduce(lambda inner, _: Pair(inner, inner), range(200), 0), "Pair(left=Pair(left="),
        (lambda: reduce(lambda p, _: SimpleNamespace(a=p, b=p), range(200), 0), "SimpleNamespace(a=Simple"),
        (lambda: 1 << 100_000, "<int of 100,001 bits>"),
        (lambda: [Raises(), 2], "[<Raises: repr raised KeyError>, 2]"),
        (Endless, "<Endless: repr raised RecursionError>"),
        (lambda: Pair.__new__(Pair), "Pair(<repr raised AttributeError>"),
        (Shaped, "two lines\\x1b"),
        (lambda: OwnRepr(1), "mine"),
        (lambda: [object(), lambda: 0, memoryview(b"")], "[<object>, <function lambda>, <memory>]"),
        (lambda: set("dcba"), "{'a', 'b', 'c', 'd'}"),
    ],
)
def test_any_value_can_be_shown(make, start):
    parser = literal("a").map(lambda _: make())
    for result in parse_tree(parser, "a"), trace(parser, "a"):
        assert f"=> {start}" in result.render(values=True)
        assert len(result._repr_html_()) < 8_000


number = rule(lambda: regex("[0-9]+").map(int), name="number")
pair = rule(lambda: number << "," & regex("[a-z]").label("letter"), name="pair")


def test_text_has_values_only_if_asked_and_only_where_they_differ_from_the_match():
    tree, steps = parse_tree(pair, "12,x"), trace(pair, "12,x")
    assert "=>" not in f"{tree}{tree.render()}{steps}{steps.render()}"
    assert tree.render(values=True).splitlines() == [
        "1:1-1:5  pair => (12, 'x')",
        "1:1-1:3  | number '12' => 12",
        "1:3-1:4  | ','",
        "1:4-1:5  | letter 'x'",
    ]
    assert steps.render(values=True).splitlines() == [
        "1:1  pair      matched '12,x' => (12, 'x')",
        "1:1  | number  matched '12' => 12",
        "1:4  | letter  matched 'x'",
    ]
    assert tree._repr_html_().count("⇒") == steps._repr_html_().count("⇒") == 2


def test_what_did_not_match_has_no_value():
    for result in parse_tree(pair, "12,?"), trace(pair, "12,?"):
        assert result.render(values=True).count("=>") == 1


def test_bytes_and_tokens_are_not_repeated_either():
    for parser, input in (literal(b"a") & b"b", b"ab"), (any_token & any_token, [1.5, [2]]):
        assert parse_tree(parser, input).render(values=True).count("=>") == 1
