"""Words are Unicode's. The oracles are `str` and `unicodedata`, over every code point."""

import pickle
import re
import sys
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from combinators import balanced, choice, comment, digit, keyword, letter, quoted, regex
from combinators._nodes import set_code, unicode_sets
from combinators._nodes.set_code import compile_pattern
from combinators._nodes.unicode_sets import LETTER, NAME_PART, NAME_START, WORD, UnicodeSet
from combinators._nodes.words import identifier_regex, keyword_regex
from combinators.strategies import from_parser
from grammars.cfg import Terminal
from grammars.cfg._scanner import Scanner
from tests.core.engines import assert_engines_agree, value_of

EVERYTHING = "".join(map(chr, range(sys.maxunicode + 1)))
# A mark of each category, a connector, a middle dot, a number that is no digit, and a mark beyond the BMP.
JOINERS = "\u0303\u093e\u20dd\u203f\u00b7\u00b2\U000e0100"
SAMPLES = st.text("in_1 -é€ж😀\u2118\u037a" + JOINERS, max_size=6)


def is_in_word(character):
    is_mark = unicodedata.category(character) in ("Mn", "Mc", "Me")
    return is_mark or character.isalnum() or ("_" + character).isidentifier()


ORACLES = {
    LETTER: str.isalpha,
    WORD: is_in_word,
    NAME_START: str.isidentifier,
    NAME_PART: lambda character: ("_" + character).isidentifier(),
}


@pytest.mark.parametrize("members", ORACLES, ids=lambda members: members.name)
def test_a_set_holds_just_its_members_however_it_is_compiled(members):
    expected = list(filter(ORACLES[members], EVERYTHING))
    for flags in (0, re.IGNORECASE) if members is WORD else (0,):
        assert compile_pattern(members.source, flags).findall(EVERYTHING) == expected
        assert re.compile(members.source, flags).findall(EVERYTHING) == expected
    assert members.source.startswith(members.opening)


def test_a_set_is_the_same_without_the_precomputed_tables(monkeypatch):
    known = NAME_PART.source
    for table in ("_SURVEYED", "_MAY_BE_ADDED", "_MAY_BE_REMOVED"):
        monkeypatch.setattr(unicode_sets, table, "")
    assert UnicodeSet("again", NAME_PART.holds, "").source == known


def test_an_unknown_python_compiles_the_sets_with_plain_re(monkeypatch):
    monkeypatch.setattr(set_code, "_can_splice", lambda: False)
    word = keyword("unknown")
    assert word.regular_expression() == re.compile(word.regular_expression().pattern)
    assert value_of(word >> " " >> regex("x"), "unknown x") == "x"
    assert not (word >> regex(".")).accepts("unknown\u0303")


def test_letter_takes_letters_only():
    assert letter.regular_expression().findall(EVERYTHING) == list(filter(str.isalpha, EVERYTHING))
    assert value_of(letter.plus().flatten() & regex(".*"), "aéж名𝔘²b") == ("aéж名𝔘", "²b")
    assert value_of((letter | digit).plus().flatten() << regex(".*"), "a1é½") == "a1é"


def test_repeated_letters_compile_to_one_possessive_regex():
    assert r"\\p{letter}++" in letter.plus().flatten().python_source()


@settings(max_examples=300, derandomize=True)
@given(SAMPLES)
def test_a_name_is_the_longest_identifier(text):
    longest = max((text[:end] for end in range(len(text) + 1) if text[:end].isidentifier()), default=None)
    found = identifier_regex().match(text)
    assert (found and found[0]) == longest
    assert [each.value for each in (regex(identifier_regex()) << regex(".*")).finditer(text)][:1] == [
        each[0] for each in re.finditer(identifier_regex().pattern, text)
    ][:1]


@settings(max_examples=200, derandomize=True, deadline=None)
@given(SAMPLES, SAMPLES, st.booleans())
def test_a_keyword_is_found_where_neither_neighbour_is_in_a_word(before, after, ignore_case):
    is_whole = not any(map(is_in_word, before[-1:] + after[:1]))
    assert bool(keyword_regex("in", ignore_case).match(f"{before}in{after}", len(before))) == is_whole


@pytest.mark.parametrize("joiner", JOINERS)
@pytest.mark.parametrize("ignore_case", [False, True])
def test_no_engine_finds_a_keyword_beside_a_mark_or_a_connector(joiner, ignore_case):
    words = choice(keyword("in", ignore_case=ignore_case), keyword("on")).result("word") | regex(".")
    for parser in (words.star(), pickle.loads(pickle.dumps(words.star()))):
        assert value_of(parser, f"in{joiner} {joiner}in in€") == [*f"in{joiner} {joiner}in ", "word", "€"]


def test_a_keyword_may_end_in_a_mark():
    assert [match.start for match in keyword("ने").finditer("नेक ने")] == [4]


def test_bytes_and_chosen_word_characters_know_nothing_of_marks():
    assert keyword(b"in").regular_expression().pattern == rb"in(?<!\win)(?!\w)"
    assert value_of(keyword("in", word_characters="a-z") << "\u0303", "in\u0303") == "in"
    assert value_of(quoted(b"go", b"end") << b"\xb7", b"go end\xb7") == b"go end"


@pytest.mark.parametrize("skip", [quoted, comment, balanced])
def test_a_delimiter_that_is_a_word_follows_keyword(skip):
    text = "do od\u0303 \u0303od od"
    assert value_of(skip("do", "od"), text) == text
    assert not skip("do", "od").accepts("do\u0303 od")


def test_a_line_comment_that_opens_with_a_word_follows_keyword():
    assert [comment("rem").accepts(text) for text in ("rem x", "rem\u0303 x")] == [True, False]


def test_a_merged_regex_matches_alike_when_compiled_from_its_pattern():
    whole = (keyword("in") >> " " >> letter.plus()).regular_expression()
    for pattern in (whole, re.compile(whole.pattern), pickle.loads(pickle.dumps(whole))):
        assert pattern.match("in é²")[0] == "in é"


def test_a_set_under_the_ascii_flag_means_what_re_says():
    narrow = regex(letter.regular_expression().pattern, re.ASCII)
    assert_engines_agree(letter & narrow, "éé")
    assert [(letter & narrow).accepts(text) for text in ("éa", "éé")] == [True, False]


def test_many_keywords_still_make_one_regex():
    words = choice(*(keyword(f"word{number}", ignore_case=True) for number in range(200)))
    assert words.regular_expression().match("WORD199")


def test_a_literal_of_productions_ends_where_a_keyword_does():
    scanner = Scanner([word := Terminal("in")], skip=regex(" "))
    assert [scanner.candidates(f"in{after}", 0) for after in "\u0303x €"] == [(), (), (word,), (word,)]


@settings(max_examples=30, derandomize=True, deadline=None, database=None)
@given(from_parser(keyword("in") >> " " >> regex(identifier_regex()) << " " << letter))
def test_generated_words_are_words(text):
    word, name, last = text.split(" ")
    assert word == "in" and name.isidentifier() and last.isalpha()
