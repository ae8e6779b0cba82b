import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from combinators import regex
from combinators.regexes import looks_at_end
from contexts import ParseError
from grammars.cfg import CFG, GrammarError
from grammars.kind import KindParser
from tests.cfg.oracle import randoms, sentences
from tests.kind.shared import EXAMPLE_3_1, changing, fewer, grown, kind


def note(live, *values):
    live.emit(values[-1])


TOKENS = KindParser(
    CFG.from_text(
        """
        S -> ε | S Token {note}
        Token -> "<" | "<=" | "<==>" | "/" | "." | "=" | ";" | "if" | name | number | string
        """,
        terminals={
            "name": regex("[a-z]+"),
            "number": regex(r"[0-9]+(?:\.[0-9]+)?(?:e[0-9]+)?"),
            "string": regex('"[^"]*"'),
        },
        skip=regex(r"\s+") | regex(r"/\*[\s\S]*?\*/"),
        actions={"note": note},
    )
)


def whole(parser, text):
    try:
        record = parser.recorded().parse(text)
    except ParseError as error:
        return error.offset, error.expected
    return record.value, record.events, record.reductions


def chunked(parser, chunks):
    stream = parser.stream()
    try:
        events = [event for chunk in chunks for event in stream.feed(chunk)]
        record = stream.close()
    except ParseError as error:
        return error.offset, error.expected
    return record.value, (*events, *record.events), record.reductions


@given(st.lists(st.sampled_from([*'<=>/*.;" 1e\n', "if", "/*", "*/"])).map("".join))
def test_where_the_chunks_are_cut_changes_nothing(text):
    assert chunked(TOKENS, text) == chunked(TOKENS, [text]) == whole(TOKENS, text)


@fewer
@given(randoms, st.integers(1, 3))
def test_any_kind_grammar_streams(random, k):
    parser = grown(random, k)
    assert all(chunked(parser, word) == whole(parser, word) for word in sentences(3))


@pytest.mark.parametrize(
    ("first", "given_at_once", "second", "given_later"),
    [
        ("ab; c", ["ab", ";"], "d ", ["cd"]),
        (";", [";"], "", []),
        ("if", [], "fy ", ["iffy"]),
        ("<", [], "=1 ", ["<=", "1"]),
        ("<==", [], "1 ", ["<=", "=", "1"]),
        ("1.", [], "5 ", ["1.5"]),
        ('"a b', [], ' c" ', ['"a b c"']),
        ("a /* b ", ["a"], "*/ c /* d */ ;", ["c", ";"]),
    ],
)
def test_only_a_token_that_may_be_cut_short_is_held_back(first, given_at_once, second, given_later):
    stream = TOKENS.stream()
    assert (stream.feed(first), stream.feed(second), stream.close().events) == (
        given_at_once,
        given_later,
        (),
    )


def test_a_terminal_that_is_not_regular_waits_for_its_line():
    terminals = {"n": regex(r"[0-9]+(?:\.[0-9]+)?").where(lambda text: text != "0")}
    cfg = CFG.from_text("S -> ε | S n {note}", terminals=terminals, skip=regex(r"\s"), actions={"note": note})
    stream = KindParser(cfg).stream()
    assert [stream.feed(chunk) for chunk in ("1.", "5 2", "\n3")] == [[], [], ["1.5", "2"]]
    assert stream.close().events == ("3",)


def test_the_application_changes_the_grammar_between_chunks():
    stream = kind(EXAMPLE_3_1).stream()
    stream.feed("1 + 2 ")
    stream.change(add='F -> F "!"', permanent=True)
    stream.feed("! ")
    stream.change(add='T -> T "**" F')
    stream.feed("*")
    stream.feed("* 3")
    record = stream.close()
    assert record.value == (1, "+", ((2, "!"), "**", 3))
    assert (record.parser.accepts("1!"), record.parser.accepts("1 ** 2")) == (True, False)


def test_a_temporal_change_between_chunks():
    stream = kind(EXAMPLE_3_1).stream()
    stream.feed("(")
    stream.change(add='F -> "?"', until="F")
    stream.feed("? + ?) + ")
    with pytest.raises(ParseError, match=r"1:11"):
        stream.feed("?")


def test_the_skipped_text_at_the_end_is_that_of_the_restored_grammar():
    parser = kind('S -> "<" {tight} ">"', tight=changing(skip=None, until="S"))
    assert chunked(parser, "<>  ") == whole(parser, "<>  ")
    assert chunked(parser, "<>  x") == whole(parser, "<>  x") == (4, {"end of input"})


def test_a_refused_change_leaves_the_stream_able_to_go_on():
    stream = kind(EXAMPLE_3_1).stream()
    stream.feed("(1 + ")
    with pytest.raises(GrammarError, match="no input leads"):
        stream.change(remove='F -> "(" E ")"')
    stream.change(remove='T -> T "*" F')
    assert len(stream.cfg.productions) == 7
    stream.feed("2)")
    assert stream.close().value == ("(", (1, "+", 2), ")")


def test_errors_are_located_in_the_whole_text_and_end_the_stream():
    stream = kind(EXAMPLE_3_1).stream(source="socket")
    stream.feed("1 +\n2 +\n")
    with pytest.raises(ParseError, match="socket:3:3"):
        stream.feed("3 4 ")
    with pytest.raises(ValueError, match="closed"):
        stream.feed("5")
    with pytest.raises(TypeError, match="decode"):
        kind(EXAMPLE_3_1).stream().feed(b"1")


def test_an_actions_refusal_is_located():
    def refuse(*_):
        raise ParseError("no")

    assert chunked(kind('S -> "a" B\nB -> "b" "c" => refuse', refuse=refuse), "a b c")[0] == 2


atoms = st.sampled_from(["a", "b", "[ab]", ".", r"\b", "$", r"\Z", "(?<=a)", r"\n", "(a|b)c?\\1"])
patterns = st.recursive(
    atoms,
    lambda inner: st.one_of(
        st.tuples(inner, st.sampled_from(["", "|"]), inner).map(lambda parts: f"(?:{''.join(parts)})"),
        st.tuples(inner, st.sampled_from(["*", "+", "?", "*?", "+?", "{2}", "{2,3}?"])).map(
            "(?:%s)%s".__mod__
        ),
        st.tuples(st.sampled_from("=!>"), inner).map("(?%s%s)".__mod__),
    ),
    max_leaves=5,
)


@given(patterns)
def test_a_match_that_did_not_look_at_the_end_is_final(source):
    pattern = re.compile(source)

    def stop(text):
        return (match := pattern.match(text)) and match.end()

    for text in sentences(3, "ab\n"):
        if not looks_at_end(pattern, text, 0):
            assert all(stop(text + more) == stop(text) for more in sentences(2, "ab\n"))


@pytest.mark.parametrize("ending", ["x;", "3", "0;", "13;"])
def test_no_event_is_lost_to_an_error_wherever_the_cuts_are(ending):
    def checked(_rows, number, _end):
        if number == 13:
            raise ParseError("unlucky")
        return 1 / number

    cfg = CFG.from_text(
        'L -> ε | L n ";" @row => checked',
        terminals={"n": regex("[0-9]+").map(int)},
        skip=regex(" +"),
        actions={"checked": checked},
    )
    text = f"1; 2; {ending}"
    for cut in range(len(text) + 1):
        stream, seen = KindParser(cfg).stream(), []
        with pytest.raises((ParseError, ZeroDivisionError)) as caught:
            for chunk in text[:cut], text[cut:]:
                seen += stream.feed(chunk)
            stream.close()
        assert [*seen, *caught.value.events] == ["row"] * (3 if ending in ("0;", "13;") else 2), cut
