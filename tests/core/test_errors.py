"""What a failed parse says, and what a misused library says."""

import datetime
import io
import re
import traceback
from pathlib import Path

import pytest

from combinators import (
    Grammar,
    Layout,
    any_char,
    any_token,
    char,
    choice,
    digit,
    get_slot,
    keyword,
    literal,
    primitive,
    push,
    regex,
    rule,
    seq,
    take,
)
from contexts import ParseError, Slot
from tests.core.engines import error_of

a, b = literal("a"), literal("b")
name, integer = regex("[a-z]+").label("name"), regex("[0-9]+").map(int).label("integer")


@pytest.mark.parametrize(
    ("parser", "text", "offset", "expected"),
    [
        ((name << "=" & integer << ";").trim().star(), "a=1;\nb=;", 7, {"integer"}),
        ("[" >> integer.separated_by(",") << "]", "[1,2;", 4, {"','", "']'"}),
        (a.star(), "ab", 1, {"'a'", "end of input"}),
        (a & char("0-9") & regex("x+") | b, "a1y", 2, {"text matching /x+/"}),
        ((digit.plus() & ("." & digit).optional()).flatten(), "12.x", 3, {"digit"}),
        (seq(a, b).label("pair"), "x", 0, {"pair"}),
        (seq(a, b).label("pair"), "ax", 1, {"'b'"}),
        (char(" ").star().label(None) >> a, " x", 1, {"'a'"}),
        (digit.plus().flatten().where(lambda text: int(text) < 256, "a byte") << ";", "300;", 0, {"a byte"}),
        (keyword("if").not_() >> name, "if", 0, {"anything but 'if'"}),
        (seq(a, a, a).not_() >> b, "aax", 0, {"'b'"}),
        (a & regex("[0-9]").trim().map(int).label("digit"), "a x", 2, {"digit"}),
        (a & integer.trim().where(bool, "not zero"), "a\n 0", 3, {"not zero"}),
        ((char("a-z").plus() & " ").star().flatten(), "ab cd ef!", 8, {"[a-z]", "' '"}),
        (choice(*map(keyword, "xyz")).trim().star(), "x y yy", 4, {"'x'", "'y'", "'z'", "end of input"}),
        ("#" >> integer.commit() | regex(".+"), "#x", 1, {"integer"}),
        (b"\x89" >> take(4), b"\x89ab", 1, {"4 bytes"}),
        (literal(1) & literal(2), [1, 3], 1, {"2"}),
    ],
)
def test_the_furthest_failure_is_reported(parser, text, offset, expected):
    error = error_of(parser, text)
    assert (error.offset, error.expected) == (offset, expected)


def test_an_error_among_tokens_is_placed_in_their_text():
    tokens = list(regex(r"\S+").finditer("one\n two"))
    error = error_of(any_token, tokens)
    assert (error.offset, error.line, error.column) == (1, 2, 2)


def to_date(text):
    try:
        return datetime.date.fromisoformat(text)
    except ValueError:
        raise ParseError("no such date") from None


def test_an_action_refuses_its_value_at_its_start():
    parser = "on\n " >> regex("[0-9-]+").map(to_date) << "!" | regex("(?s).*")
    assert str(error_of(parser, "on\n 2026-02-30!")).startswith("<input>:2:2: no such date")
    assert not parser.accepts("on\n 2026-02-30!")


@pytest.mark.parametrize("kind", [ZeroDivisionError, IndexError, StopIteration, KeyError, TypeError])
def test_any_other_exception_propagates_with_a_note(kind):
    def explode(_):
        raise kind

    with pytest.raises(kind) as caught:
        ("x\n" >> integer.map(explode).trim() | regex("(?s).*")).parse("x\n 0 ", source="f")
    assert caught.value.__notes__ == ["while parsing f:2:2"]


def test_an_inner_parse_keeps_its_own_place():
    with pytest.raises(ParseError) as caught:
        ("xx\n" >> regex(".*").map(integer.parse)).parse("xx\n12a", source=Path("f.txt"))
    assert (str(caught.value)[:12], caught.value.__notes__) == ("<input>:1:3:", ["while parsing f.txt:2:1"])


def test_an_error_inside_a_crlf_shows_its_line():
    assert error_of(regex(".*") << ";", "ab\r\n").excerpt == "ab\n  ^"


def test_a_traceback_ends_in_the_action():
    with pytest.raises(ZeroDivisionError) as caught:
        rule(lambda: integer.map(lambda n: 1 / n), name="inverse").parse("0")
    assert "1 / n" in traceback.extract_tb(caught.tb)[-1].line


def test_a_users_text_stays_data_in_generated_source():
    hostile = "'''\"\"\"\n\\\rimport os; 1/0 #{0}\0\ud800"
    parser = rule(lambda: literal(hostile).label(hostile) & keyword(hostile).result(hostile), name=hostile)
    assert parser.parse(hostile * 2) == (hostile, hostile)
    assert error_of(parser, "").expected == {hostile}
    assert parser.python_source().isascii()
    compile(parser.python_source(), "generated", "exec")


@rule
def forgetful():
    a.star()


class Startless(Grammar):
    @rule
    def atom(self):
        return a


@pytest.mark.parametrize(
    ("misuse", "advice"),
    [
        (lambda: a and b, "a & b"),
        (lambda: a or b, r"a \| b"),
        (lambda: a + b, "a & b"),
        (lambda: a.parse(b"a"), "pass a str"),
        (lambda: (a | any_char).parse(["a"]), "any_token"),
        (lambda: literal(b"a").parse("a"), "pass bytes"),
        (lambda: a.bind(lambda _: take(1)).parse("aa"), "pass bytes"),
        (lambda: Layout().align.parse(b""), "pass a str"),
        (lambda: forgetful.parse("a"), "'forgetful' returned None"),
        (lambda: regex("("), r"bad regex .* literal\("),
        (lambda: char("z-a"), "put it last"),
        (lambda: a & a.star, r"call the method: \.star\(\)"),
        (lambda: a | (lambda: b), r"rule\(\.\.\.\)"),
        (lambda: a | re.compile("b"), r"regex\(pattern\)"),
        (lambda: a & 5, "succeed"),
        (lambda: a & {"k": 1}, "succeed"),
        (lambda: choice([a, b]), r"choice\(\*parsers\)"),
        (lambda: choice(map(literal, "ab")), r"choice\(\*parsers\)"),
        (lambda: (a & b).map(lambda x, y: x), "use starmap"),
        (lambda: rule(lambda: a()).parse("a"), r"without \(\)"),
        (lambda: a.map(b), "use result"),
        (lambda: a.bind(len).parse("a"), "use map"),
        (lambda: a.repeat(2, 1), "minimum <= maximum"),
        (lambda: a.times("2"), r"\.map\(int\)"),
        (lambda: rule(a), r"rule\(lambda"),
        (lambda: a & Startless.atom, "self.name"),
        (lambda: Startless().parse("a"), "no rule named start"),
        (lambda: a.parse(Path("file")), "parse_file"),
        (lambda: a.parse(io.StringIO("a")), "parse_file"),
        (lambda: a.parse(iter("a")), r"list\("),
        (lambda: a.parse_on("a"), "use parse"),
        (lambda: a.parse("a", max_depth=0), "positive"),
        (lambda: get_slot("depth"), r"Slot\(name, default\)"),
        (lambda: push(Slot("s", 0), a), r"Stack\(\)"),
        (lambda: primitive(len, reads=Slot("s", 0)), r"\[slot\]"),
    ],
)
def test_a_misuse_says_what_to_write(misuse, advice):
    with pytest.raises((TypeError, ValueError), match=advice) as caught:
        misuse()
    assert not isinstance(caught.value, ParseError)
