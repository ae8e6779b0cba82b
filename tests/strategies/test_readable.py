"""from_parser prefers readable text, and still reaches the rest."""

import re

import pytest
from hypothesis import Phase, find, settings

from combinators import Lexicon, digit, letter, quoted, regex, satisfy, seq
from combinators.strategies import from_parser
from combinators.strategies._words import _WORDS
from tests.strategies.drawing import examples

WORDS = {word for word in _WORDS.split() if len(word) > 2}
SHRINKING = settings(max_examples=300, phases=[Phase.generate, Phase.shrink])


def is_plain(text):
    return re.fullmatch("[ -~\n]*", text) is not None


def test_no_word_begins_another():
    words = _WORDS.split()
    assert [word for word in words if sum(other.startswith(word) for other in words) > 1] == []


@pytest.mark.parametrize(
    "parser",
    [
        regex("[a-z]+"),
        regex("[A-Z][a-z]*"),
        regex("[A-Z]+"),
        regex(rb"\w+"),
        seq(letter, (digit | letter).star()),
        satisfy(str.isalpha, "a letter").plus(),
        Lexicon().name,
    ],
    ids=str,
)
def test_names_are_often_words(parser):
    found = [
        text if isinstance(text, str) else text.decode("latin-1")
        for text in examples(from_parser(parser), 100)
    ]
    assert len({text[:3].lower() for text in found} & {word[:3] for word in WORDS}) >= 10


@pytest.mark.parametrize("parser", [regex("(?s).+"), quoted('"'), regex(r"a\s+b")], ids=str)
def test_most_inputs_are_plain_and_some_are_not(parser):
    found = examples(from_parser(parser), 100)
    assert 60 < sum(map(is_plain, found)) < 100


@pytest.mark.parametrize(
    ("wanted", "least"),
    [
        (lambda text: len(text) >= 3, "[ab]aa"),
        (lambda text: not text.isascii(), "é"),
        (lambda text: text.isascii() and not is_plain(text), "\t"),
    ],
    ids=["long", "foreign", "control"],
)
def test_inputs_shrink_to_the_plainest_that_will_do(wanted, least):
    assert re.fullmatch(least, find(from_parser(regex("(?s).+")), wanted, settings=SHRINKING))


def test_a_parser_that_accepts_nothing_readable_still_gets_inputs():
    parser = regex("(?s).").where(lambda text: not is_plain(text))
    assert len(set(examples(from_parser(parser)))) > 5
