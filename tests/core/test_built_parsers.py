"""Parsers that `bind` returns are compiled only once they have run enough to repay it."""

from functools import cache

import pytest

from combinators import Parser, literal, regex, rule
from combinators._engine import foreign
from grammars.languages import json


@pytest.fixture
def compiled(monkeypatch):
    """The size of each program that is made for such a parser."""
    sizes, make = [], foreign.Program

    def record(*arguments, **options):
        program = make(*arguments, **options)
        sizes.append(len(program.nodes))
        return program

    monkeypatch.setattr(foreign, "Program", record)
    return sizes


def elements(body):
    return ("<" >> regex("[a-z0-9]+").bind(cache(lambda tag: ">" >> body << "</" << tag << ">"))).star()


def test_many_parsers_that_are_each_used_seldom_are_not_compiled(compiled):
    parser, text = elements(Parser(json.grammar)), "".join(f"<t{n}>[{n}]</t{n}>" for n in range(300))
    for _ in range(3):
        assert parser.parse(text) == [[n] for n in range(300)]
    assert len(compiled) < 10


def test_a_parser_that_is_used_often_is_compiled_once(compiled):
    assert elements(regex("[0-9]")).parse("<a>1</a>" * 2_000) == ["1"] * 2_000
    assert len(compiled) == 1


def test_the_hot_part_of_a_parser_that_runs_once_is_compiled(compiled):
    parser = literal("!").bind(lambda _: (regex("[a-z]+").map(len) << ",").star())
    assert parser.parse("!" + "abc," * 2_000) == [3] * 2_000
    assert len(compiled) == 1


def test_left_recursion_is_the_same_before_and_after_compiling(compiled):
    def total(_):
        own = rule(lambda: (own << "+" & regex("[0-9]") | "(" >> own << ")" | regex("[0-9]")).map(len))
        return own.separated_by(";")

    assert literal("!").bind(total).parse("!" + "1+2+3;" * 500 + "1") == [2] * 500 + [1]
    assert compiled
