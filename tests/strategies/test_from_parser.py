"""from_parser gives accepted, varied inputs with few rejections, and they shrink."""

import re

import pytest
from hypothesis import Phase, find, settings
from hypothesis import strategies as st

from combinators import char, digit, fail, get_slot, literal, regex, rule, satisfy, seq
from combinators.strategies import from_parser
from contexts import ParseError, Slot
from tests.strategies import parsers
from tests.strategies.drawing import examples


@pytest.mark.parametrize("name", parsers.CASES)
def test_inputs_are_accepted_and_varied(name):
    parser, least = parsers.CASES[name]
    found = examples(from_parser(parser))
    assert all(parser.accepts(input) for input in found)
    assert len(set(map(repr, found))) >= (3 if name == "lookahead" else 8)
    assert found[0] == least


@pytest.mark.parametrize(
    ("parser", "pattern", "least"),
    [
        (parsers.element, r"<\w+>.*<\w+>.*<\w+>", ("<a><a></a><a></a></a>", "<a><a><a></a></a></a>")),
        # A repetition's first item is not drawn as one piece, so shrinking does not always delete it.
        (parsers.outline, ":", ("a:\n a", "a\na:\n a")),
        (parsers.program, "use", ("let a;use a;",)),
        (parsers.total, r"\(.*\+.*\)", ("(0+0)",)),
        (parsers.table, r"\|", ("0|0",)),
        (parsers.mirror, "c", ("c|c",)),
    ],
)
def test_an_input_shrinks_to_what_matters(parser, pattern, least):
    assert (
        find(
            from_parser(parser),
            lambda text: re.search(pattern, text),
            settings=settings(max_examples=300, phases=[Phase.generate, Phase.shrink]),
        )
        in least
    )


def test_state_is_kept_rather_than_filtered():
    """Names this long never meet by chance."""
    name, tags, symbols = regex("[a-z]{12}"), parsers.Tags(ignore_case=True), parsers.Symbols()
    use = seq("$" >> symbols.lookup(name.map(str.upper)), ";")
    parser = seq(tags.open(name), ":", symbols.declare(name.map(str.upper)), use, tags.close(name.trim()))
    found = examples(from_parser(parser))
    assert len({text[:12] for text in found}) > 10
    assert all(text[13:25] == text[26:38] and text[:12] == text[39:].strip() for text in found)


def test_size_limits_recursion():
    assert all(text.isdigit() for text in examples(from_parser(parsers.total, size=0)))
    assert max(map(len, examples(from_parser(parsers.total, size=20)))) > 20


def test_a_long_grammar_does_not_recurse():
    parser = digit
    for _ in range(1200):
        parser = seq("(", parser, ")")
    assert len(examples(from_parser(parser), 1)[0]) == 2401


def test_a_rare_value_needs_an_override_and_says_so():
    secret = regex("[a-z]+").where(lambda word: word == "xyzzy", "the word")
    spell = rule(lambda: secret, name="spell")
    with pytest.raises(ValueError, match=r"obstacle was .*\[a-z\].*overrides="):
        from_parser(spell << "!")
    for key in (secret, spell, "spell"):
        assert set(examples(from_parser(spell << "!", overrides={key: st.just("xyzzy")}))) == {"xyzzy!"}


def test_an_override_changes_the_state_as_its_text_does():
    found = examples(from_parser(parsers.element, overrides={parsers.name: st.sampled_from(["ul", "li"])}))
    assert {name for text in found for name in re.findall("[a-z]+", text)} == {"ul", "li"}


def test_an_override_must_give_input():
    with pytest.raises(TypeError, match="gives input, which here is str"):
        examples(from_parser(digit, overrides={digit: st.just(1)}))


def test_alphabet_applies_where_it_can():
    assert set("".join(examples(from_parser(regex(r"\w+-[0-1]"), alphabet="xé")))) == set("xé-01")


def test_characters_beyond_ascii_come_up():
    assert not "".join(examples(from_parser(regex(r"\w+")), 100)).isascii()
    assert all("\u0e50" <= text <= "\u0e59" for text in examples(from_parser(char("\u0e50-\u0e59"))))
    assert set(examples(from_parser(satisfy("\u2603".__eq__, "a snowman")))) == {"\u2603"}


def test_starting_state_and_input_type():
    word = Slot("word", "")
    parser = seq("say", get_slot(word).bind(literal))
    assert set(examples(from_parser(parser, state={word: "hi"}))) == {"sayhi"}
    assert examples(from_parser(parser, state={word: "hi"}, input_type=list)) == [["say", "hi"]]


def test_a_value_that_an_action_refuses_is_avoided():
    def month(text):
        if not 1 <= int(text) <= 12:
            raise ParseError("no such month")

    assert {int(text) for text in examples(from_parser(regex("[0-9]{2}").map(month)))} <= set(range(1, 13))


def test_an_exception_in_an_alternative_that_fails_does_not_count():
    def reject(text):
        raise ParseError("not this one")

    assert len(set(examples(from_parser(seq(digit.map(reject), "!") | seq(digit, "?", "?"))))) > 5


def test_a_crash_in_an_action_is_shown_with_its_input():
    with pytest.raises(ZeroDivisionError) as caught:
        examples(from_parser(digit.map(lambda text: 1 / int(text))))
    assert any("generated input '0'" in note for note in caught.value.__notes__)


endless = rule(lambda: "(" >> endless << ")")


@pytest.mark.parametrize("parser", [fail("luck"), endless, digit.star() >> digit, seq(digit.not_(), digit)])
def test_a_parser_with_no_input_is_refused(parser):
    with pytest.raises(ValueError, match="no input"):
        from_parser(parser)


@pytest.mark.parametrize(
    "options",
    [
        {"size": -1},
        {"input_type": tuple},
        {"alphabet": [1]},
        {"overrides": {"nope": st.none()}},
        {"overrides": {digit: "1"}},
    ],
)
def test_bad_options_are_refused_by_name(options):
    with pytest.raises((TypeError, ValueError), match=next(iter(options))):
        from_parser(digit, **options)
