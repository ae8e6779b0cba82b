"""from_parser under a lexicon."""

import re

import pytest
from hypothesis import strategies as st

from combinators import Lexicon, islands, literal, seq
from combinators.strategies import from_parser
from tests.lexicon_samples import SAMPLES, Sql, formatter
from tests.strategies.drawing import examples

lexicon = Lexicon(comment="#", reserved=["a", "b", "let"])


@pytest.mark.parametrize("name", SAMPLES)
def test_inputs_are_accepted_and_varied(name):
    found = examples(from_parser(SAMPLES[name], size=5))
    assert all(map(SAMPLES[name].accepts, found))
    assert len(set(found)) >= 8


def test_the_smallest_input_has_a_space_after_each_word_and_no_other():
    assert examples(from_parser(Sql()), 1) == ["select a from a "]
    assert examples(from_parser(lexicon.apply(seq("(", "let", ")"))), 1) == ["(let )"]


def test_no_name_is_a_reserved_word():
    names = Lexicon(reserved=["a", "b", "aa"], word_characters="ab")
    found = examples(from_parser(names.apply(names.name.plus())))
    assert {word for text in found for word in text.split()}.isdisjoint(["a", "b", "aa"])


def test_comments_are_written_but_do_not_swamp_the_tokens():
    assert any(map(formatter.parse, examples(from_parser(formatter))))
    found = examples(from_parser(lexicon.apply(literal("+").times(10))))
    assert 0 < sum(text.count("#") for text in found) < 2 * len(found)


def test_blanks_need_not_be_spaces():
    found = examples(from_parser(Lexicon(blanks="\t").apply(seq("a", "b"))), 10)
    assert all(re.fullmatch("\t*a\t+b\t*", text) for text in found)


sql = Sql()


@pytest.mark.parametrize("key", ["expression", sql.expression], ids=["name", "rule"])
def test_an_override_of_a_rule_is_kept_apart_from_the_next_word(key):
    found = examples(from_parser(sql, overrides={key: st.sampled_from(["x + y", " z"])}, size=2), 10)
    assert all(column.text.startswith(("x + y", "z")) for text in found for column in sql.parse(text)[0][0])


def test_overrides_are_keyed_by_the_parsers_that_were_written():
    let, pair = literal("let"), seq(lexicon.name, lexicon.name)
    any_case = Lexicon(ignore_case=True)
    parser = any_case.apply(seq(let.flatten(), pair, lexicon.integer).bind(lambda _: let & lexicon.integer))
    overrides = {pair: st.just("p q"), lexicon.integer: st.just("7"), let: st.sampled_from(["let", "LeT"])}
    for text in examples(from_parser(parser, overrides=overrides), 10):
        assert re.fullmatch(r"\s*let\s*p q\s+7\s+(let|LeT)\s+7\s*", text)


def test_an_override_reaches_a_part_that_holds_a_sea():
    sea = "{" >> islands(lexicon.integer) << "}"
    found = examples(from_parser(Lexicon().apply(seq(sea, ";")), overrides={sea: st.just("{1}")}), 10)
    assert {"".join(text.split()) for text in found} == {"{1};"}
