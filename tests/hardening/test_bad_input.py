"""Whatever the input, a shipped module gives a value or a ParseError."""

import random
import re

import pytest

from contexts import NestingError, ParseError
from tests.hardening.subjects import MODULES, SUBJECTS, grown, left_open, module_of, outcome

each_module = pytest.mark.parametrize("name", MODULES)

ODDITIES = ["\0", "\r", "\f", "\\", "\x1b", "\x85", "\xa0", "\u2028", "\ufeff", "\ud800", "²", "٣", "😀"]
PAST_THE_RECURSION_LIMIT = 1_100


def assert_value_or_error(parse, source):
    """Any other exception fails the test, and so does a result that cannot be printed."""
    assert str(outcome(parse, source))


@each_module
def test_the_sample_parses(name):
    assert not isinstance(outcome(module_of(name).parse, SUBJECTS[name].sample), ParseError)


@each_module
def test_truncated_input(name):
    sample = SUBJECTS[name].sample
    for length in range(0, len(sample), 5):
        result = outcome(module_of(name).parse, sample[:length])
        assert not isinstance(result, ParseError) or result.offset <= length


@each_module
def test_mutated_text(name):
    chance = random.Random(name)
    tokens = re.findall(r"\w+|\s+|.", SUBJECTS[name].sample)
    for _ in range(80):
        changed, place = tokens.copy(), chance.randrange(len(tokens))
        changed[place : place + chance.randrange(3)] = chance.choices(
            tokens + ODDITIES, k=chance.randrange(3)
        )
        assert_value_or_error(module_of(name).parse, "".join(changed))


@each_module
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_mutated_bytes(name, encoding):
    chance = random.Random(name)
    for _ in range(20):
        data = bytearray(SUBJECTS[name].sample.encode(encoding))
        place = chance.randrange(len(data))
        data[place : place + chance.randrange(3)] = chance.randbytes(chance.randrange(3))
        assert_value_or_error(module_of(name).parse, bytes(data))


@each_module
def test_every_nesting_parses_and_any_shape_may_be_left_open(name):
    parse = module_of(name).parse
    for shape in SUBJECTS[name].deep:
        assert parse(grown(shape, 4)) is not None
    for shape in SUBJECTS[name].deep + SUBJECTS[name].long:
        assert_value_or_error(parse, grown(shape, 8))
        assert_value_or_error(parse, grown(left_open(shape), 8))


@pytest.mark.parametrize("name", [name for name in MODULES if SUBJECTS[name].deep])
def test_deep_input(name):
    shapes = SUBJECTS[name].deep
    for shape in random.Random(name).sample(shapes, min(2, len(shapes))):
        assert module_of(name).parse(grown(shape, PAST_THE_RECURSION_LIMIT)) is not None


@pytest.mark.parametrize("name", [name for name in MODULES if SUBJECTS[name].deep and name != "crossed"])
def test_endless_openers_are_refused(name):
    with pytest.raises(NestingError):
        module_of(name).grammar.parse(grown(left_open(SUBJECTS[name].deep[0]), 100_000), max_depth=50)


def test_an_unclosed_comment_is_not_a_division():
    parse = module_of("bilingual").parse
    assert "('/', 'a', ('*', 'b'))" in str(parse("clike int c = a / *b; finish"))
    assert outcome(parse, "clike int c = a /* b; finish").offset == len("clike int c = a ")


def test_a_chain_of_subtypes_has_a_limit():
    error = outcome(module_of("typed").parse, grown("subtype int t0;\n«subtype t§ t¶;\n»", 10_000))
    assert (error.line, error.message) == (101, "a subtype may have at most 100 ancestors")


def test_a_long_form_that_clashes_is_explained():
    assert "clashes" in outcome(module_of("mixfix").parse, grown("syntax «_ »;", 1_000)).message
