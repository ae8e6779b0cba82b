"""Where an error says it is, and how it prints."""

import pickle
import re
import traceback

import pytest
from hypothesis import given
from hypothesis import strategies as st

from contexts import Context, NestingError, ParseError, decode


@given(st.text("a\r\n", max_size=12), st.data())
def test_lines_end_at_lf_crlf_and_cr(text, data):
    offset = data.draw(st.integers(0, len(text)).filter(lambda at: text[at - 1 : at + 1] != "\r\n"))
    lines = re.split("\r\n|\r|\n", text[:offset])
    assert (
        Context(text).locate(offset)
        == Context(text.encode()).locate(offset)
        == (len(lines), len(lines[-1]) + 1)
    )


def shown(text, offset, **options):
    return str(ParseError(input=text, offset=offset, source="f", **options)).split("\n")


def test_the_message_has_place_expectations_line_and_caret():
    assert shown("a = 1\nb = two\n", 10, expected=["number", "'('", "'-'"]) == [
        "f:2:5: expected '(', '-' or number, found 'two'",
        "    b = two",
        "        ^",
    ]


@pytest.mark.parametrize(
    ("before", "width"), [("\t", 4), ("日本", 4), ("e\u0301", 1), ("\x1b[2J", 7), ("\u202e", 6)]
)
def test_the_caret_allows_for_the_width_of_each_character(before, width):
    _, line, caret = shown(before + "!", len(before))
    assert line.isprintable()
    assert caret == " " * (4 + width) + "^"


def test_a_long_line_is_cut_around_the_caret():
    _, line, caret = shown("x" * 100_000 + "!" + "y" * 100_000, 100_000)
    assert len(line) < 140
    assert line[caret.index("^")] == "!"


def test_control_characters_are_escaped_in_every_part_of_a_message():
    error = ParseError("\x1b[0m", input="\x07", offset=0, source="\x1b]", expected=["\x9b"])
    assert str(error).replace("\n", "").isprintable()


def test_a_long_list_of_expectations_is_shortened_in_the_message_only():
    error = ParseError(input="", expected=[f"'w{n}'" for n in range(1000)])
    assert (len(error.expected), len(error.message) < 200) == (1000, True)


def test_an_error_pickles_without_its_input():
    error = NestingError("deep", input="x" * 1_000_000, offset=5, source="f")
    copy = pickle.loads(data := pickle.dumps(error))
    assert (type(copy), str(copy), copy.offset, len(data) < 1000) == (NestingError, str(error), 5, True)


def test_only_the_furthest_failure_is_reported():
    context = Context("abc")
    context.fail("near")
    context.fail("far", at=2, reason="first")
    context.fail(at=2, details=lambda: (["lazy"], "second"))
    context.fail(at=1, details=lambda: 1 / 0)
    error = context.error()
    assert (error.offset, error.expected, error.reason) == (2, {"far", "lazy"}, "first")


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"]
)
@pytest.mark.parametrize("text", ["", "a", "[é😀\r\n]"])
def test_unicode_encodings_are_told_apart(encoding, text):
    assert decode(text.encode(encoding)) == decode(text.encode(encoding), encoding) == text


def test_undecodable_bytes_are_located_and_an_encoding_is_suggested():
    with pytest.raises(ParseError, match=r"menu:2:4: byte 0xe9 .*encoding='cp1252'"):
        decode(b"\xef\xbb\xbf\xc3\xa9\ncaf\xe9!", source="menu")


@pytest.mark.parametrize(
    ("text", "offset", "stop", "carets"),
    [
        ("a bcd e", 2, 5, "  ^^^"),
        ("a bcd e", 2, 2, "  ^"),
        ("a bcd e", 2, 0, "  ^"),
        ("a bc\r\nde", 2, 8, "  ^^"),
        ("日 本e\u0301\tx y", 2, 7, "   " + "^" * 8),
        ("a" * 100, 1, 90, " " + "^" * 63),
        (b"a \xe9b c", 2, 4, "  ^^^^^"),
        (b"\0\1\2\3", 1, 3, " " * 14 + "^^^^^"),
    ],
)
def test_an_error_with_a_stop_underlines_its_range(text, offset, stop, carets):
    assert shown(text, offset, stop=stop)[2] == "    " + carets


@pytest.mark.parametrize("kind", [ParseError, NestingError])
def test_tracebacks_show_the_public_name(kind):
    assert traceback.format_exception_only(kind("why")) == [f"contexts.{kind.__name__}: why\n"]


def test_an_error_pickled_by_version_1_0_still_prints():
    error = pickle.loads(
        b"c__builtin__\ngetattr\n(cexceptions\nValueError\nV__new__\ntR(ccontexts._errors\nNestingError\n"
        b"Vwhy\ntR(dVreason\nVwhy\nsVexpected\nc__builtin__\nfrozenset\n((lVx\natRsVsource\nV<input>\nsVoffset\n"
        b"I1\nsVline\nI1\nsVcolumn\nI2\nsV_input_length\nI2\nsVfound\nV'b'\nsVexcerpt\nVab\\u000a ^\n"
        b"sV_chosen_offset\nI1\nsb."
    )
    assert str(error) == "<input>:1:2: expected x, found 'b' (why)\n    ab\n     ^"
