"""When an exception from a user's function counts."""

import traceback

import pytest

from combinators import (
    Layout,
    Tags,
    digit,
    get_slot,
    islands,
    literal,
    position,
    primitive,
    quoted,
    regex,
    rule,
    satisfy,
    set_slot,
    succeed,
    within,
)
from combinators._engine.engine import Engine
from contexts import Context, NestingError, ParseError, Slot
from tests.core.engines import error_of, value_of


def to_byte(text):
    if int(text) > 255:
        raise ParseError("too big")
    return int(text)


def refuse(_):
    raise ParseError("refused")


word = regex("[0-9a-z]+").label("a word")
byte = regex("[0-9]+").map(to_byte)
BYTES = {
    "regex": byte,
    "characters": digit.plus().flatten().map(to_byte),
    "memoised": byte.memoize(),
    "rule": rule(lambda: byte),
    "region": within(3, byte),
}


@pytest.mark.parametrize("byte", BYTES.values(), ids=BYTES)
@pytest.mark.parametrize("closer", [literal(";"), satisfy(";".__eq__, "';'")], ids=["literal", "satisfy"])
def test_an_exception_counts_on_the_path_that_succeeds_or_gets_furthest(byte, closer):
    items = (byte << closer | word).separated_by(" ")
    assert value_of(items, "300x 100;") == ["300x", 100]
    assert error_of(items, "100; 300;").reason == "too big"
    assert error_of(byte << closer, "300x").reason == "too big"
    assert error_of(items, "300x 100; !").offset == 10


@pytest.mark.parametrize("depth", [1, 3_000])
def test_the_depth_makes_no_difference(depth):
    nest = rule(lambda: "(" >> nest << ")" | byte << ";" | word)
    assert nest.parse("(" * depth + "300x" + ")" * depth) == "300x"
    with pytest.raises(ParseError, match="too big") as caught:
        nest.parse("(" * depth + "300;" + ")" * depth)
    assert caught.value.offset == depth


def test_an_exception_ends_the_parse_if_the_value_decides_what_comes_next():
    slot = Slot("slot", None)
    stored = set_slot(slot, byte) >> get_slot(slot)
    for decider in (byte.where(bool), byte.bind(succeed), stored.where(bool), (byte & position).where(bool)):
        assert error_of(decider << ";" | word, "300x").reason == "too big"
    assert value_of((byte << ";").where(bool) | word, "300x") == "300x"


def test_a_predicates_exception_is_dropped_if_the_next_character_rules_its_option_out():
    assert value_of(position.where(refuse) >> "a" | "b", "b") == "b"
    assert error_of(position.where(refuse) >> "a" | "b", "a").reason == "refused"


def test_later_actions_do_not_run_on_the_value_of_one_that_raised():
    seen = []
    assert error_of((byte & "!").map(seen.append).star().map(seen.append), "300!").reason == "too big"
    assert seen == []


def test_an_error_production_keeps_its_message():
    string = quoted('"') | literal('"').map(refuse)
    assert error_of(string << ";", '"never closed').reason == "refused"
    assert error_of(position.map(refuse) >> digit.star() >> position.where(bool), "x").reason == "refused"


def test_lookahead_and_water():
    assert error_of(byte.and_() >> word, "300").reason == "too big"
    assert value_of(byte.not_() >> "!" | word, "300") == "300"
    assert value_of(islands(byte << ";"), "300x 1;") == [1]


def test_the_first_of_several_counts():
    assert error_of(byte.separated_by(","), "1,300,400").offset == 2


def test_a_primitive_can_catch_what_its_parser_raises():
    @primitive
    def lenient(context):
        try:
            return byte.parse_on(context)
        except ParseError:
            return word.parse_on(context)

    assert value_of(lenient.separated_by(","), "1,300") == [1, "300"]


def test_recovery_keeps_the_errors_before_it():
    lines = (regex("[a-z]+") << ";").recover(";", before=digit).star()
    _, errors = (lines << byte).parse_recovering("a;?;b;300")
    assert [error.offset for error in errors] == [2, 6]


def test_a_name_whose_action_raised_still_opens_and_closes_its_tag():
    tags = Tags()
    assert error_of(tags.open(byte) >> "/" >> tags.close(byte) << "!", "300/1?").reason == "too big"


def test_one_exception_in_a_long_input_leaves_the_other_items_to_compiled_code():
    run = Engine((byte << ";" << literal(" ").star()).star()._node, Context("1;" * 1_000 + "300;"))
    with pytest.raises(ParseError, match="too big"):
        run.attempt(whole=True, explain=True)
    assert run.steps < 1_100


@pytest.mark.parametrize("wrap", [lambda parser: parser, lambda parser: primitive(parser.parse_on)])
def test_runaway_recursion_shows_the_actions_frames(wrap):
    def endless(value):
        return endless(value)

    with pytest.raises(NestingError) as caught:
        ("a" >> wrap(digit.map(endless))).parse("a1")
    assert caught.value.offset == 1
    assert "in endless" in "".join(traceback.format_exception(caught.value))
    assert "in endless" in "".join(caught.value._render_traceback_())


def test_the_parse_stops_once_no_backtracking_can_discard_the_exception():
    lines = Layout().lines("[" >> byte.separated_by(",") << "]" | word)
    run = Engine(lines._node, Context("[1,300,2]\n" + "[1]\n" * 1_000))
    with pytest.raises(ParseError, match="too big"):
        run.attempt(whole=True, explain=True)
    assert run.steps < 100


def test_regions_keep_their_own_memos_when_an_action_raises():
    field = within(succeed(3), regex("[a-z]").memoize().star())
    parser = field & field & (byte.memoize() << "!" | word)
    assert value_of(parser, "abcxyz300") == (list("abc"), list("xyz"), "300")
