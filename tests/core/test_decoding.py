"""`quoted(decode=True)`, with Python's own reading of a literal as the oracle."""

import ast
import pickle
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from combinators import islands, quoted, regex, within
from contexts import ParseError
from tests.core.engines import error_of, value_of

string, data = quoted('"', decode=True), quoted(b'"', decode=True)
PIECES = [
    *(f"\\{each}" for each in "abfnrtv'\"\\\n0178xuUNq "), *"a'07fF{} ", "\\\r\n", "\\x4", "\\37",
    "\\u00e", "\\U0001F60", "\\U0011000", "\\N{DIGIT ONE}", "\\N{dash}", "\\N{line feed}",
    "\\N{KEYCAP DIGIT ONE}",
]  # fmt: skip


def python_reads(source):
    with warnings.catch_warnings(action="error"):  # An unknown escape only warns.
        try:
            return ast.literal_eval(source)
        except SyntaxError:
            return None


@settings(max_examples=1000, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(PIECES), max_size=4).map("".join), st.booleans())
def test_escapes_are_pythons(body, as_bytes):
    source = f'"{body}"'
    try:
        value = data.parse(source.encode()) if as_bytes else string.parse(source)
    except ParseError as error:
        assert source[error.offset] == "\\"
        value = None
    # Python warns of an octal escape above \377, which we accept in text.
    if as_bytes or not value or not any("\u0100" <= each <= "\u01ff" for each in value):
        assert value == python_reads("b" * as_bytes + source)


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.text(), st.binary())
def test_every_engine_reads_what_python_writes(text, raw):
    for spelt in (repr(text), ascii(text)):
        assert value_of(string | quoted("'", decode=True), spelt) == text
    assert value_of(data | quoted(b"'", decode=True), repr(raw)[1:].encode()) == raw


@pytest.mark.parametrize(
    ("parser", "text", "value"),
    [
        (string, '""', ""),
        (string, r'"\777"', "\u01ff"),
        (string, r'"\ud83d\ude00\U0000D83D\uDE00"', "😀😀"),
        (string, r'"\ud83d \ude00\ud83d"', "\ud83d \ude00\ud83d"),
        (string, r'"\\ud83d\ude00"', "\\ud83d\ude00"),
        (data, b'"\xe9\\xe9"', b"\xe9\xe9"),
        (quoted("/", decode=True), r"/a\/b/", "a/b"),
        (quoted("[", "]", decode=True), r"[\[a\]]", "[a]"),
        (quoted('"""', multiline=True, decode=True), '"""a"\n\\""" """', 'a"\n""" '),
        (quoted("begin", "end", decode=True), r"begin \t end", " \t "),
        (quoted("'", escape="'", decode=True), r"'''it''s\n'", r"'it's\n"),
        (quoted(b"'", escape="'", decode=True), b"''''", b"'"),
        (quoted('"', escape="`", decode=True), r'"`"`n``\q`u00e9"', '"\n`\\qé'),
        (quoted('"', escape=None, decode=True), '"\\q\\"', "\\q\\"),
    ],
)
def test_values(parser, text, value):
    assert value_of(parser, text) == pickle.loads(pickle.dumps(parser)).parse(text) == value


@pytest.mark.parametrize(
    ("escape", "reason"),
    [
        (r"\q", r"unknown escape \q; for \ itself, write \\"),
        (r"\x4", r"the escape \x needs 2 hexadecimal digits"),
        (r"\u12", r"the escape \u needs 4 hexadecimal digits"),
        (r"\U00110000", r"the escape \U00110000 is too large for a character"),
        (r"\N", r"the escape \N needs the name of a character, in braces"),
        (r"\N{é}", "no character is named 'é'"),
    ],
)
def test_a_wrong_escape_is_named_and_located(escape, reason):
    text = f'"\\n{escape}"'
    for body in (string, string.result(0), string.flatten(), within(len(text), string), string << "!"):
        error = error_of("ab\n " >> body, f"ab\n {text}")
        assert (error.line, error.column, error.reason) == (2, 5, reason)


def test_a_wrong_escape_is_located_in_nested_regions_and_later_items():
    inner = within(12, "x\n" >> within(10, string.star()))
    error = error_of("\n" >> inner, '\nx\n"a""b""\\q"')
    assert (error.line, error.column) == (3, 8)


@pytest.mark.parametrize(("text", "reason"), [(rb'"\u00e9"', "bytes have no"), (rb'"\400"', "for a byte")])
def test_bytes_have_only_the_escapes_of_bytes(text, reason):
    error = error_of(data, text)
    assert error.offset == 1 and reason in error.reason


def test_a_wrong_escape_vanishes_with_a_branch_that_is_given_up():
    assert value_of(string << "!" | quoted('"'), r'"\q"') == r'"\q"'


def test_a_recovery_reports_each_wrong_escape():
    lines = (string << ";").recover(";").star()
    values, errors = lines.parse_recovering(r'"\q";"a";"b\z";')
    assert values[1] == "a" and [error.offset for error in errors] == [1, 11]


def test_an_unclosed_string_fails_as_it_does_undecoded():
    assert str(error_of(string, '"a\\q')) == str(error_of(quoted('"'), '"a\\q'))
    assert value_of(islands(string), 'x "a\\tb" "open\n"c"') == ["a\tb", "c"]


def test_a_string_without_an_escape_is_not_decoded(monkeypatch):
    parser = quoted('"', decode=True)
    monkeypatch.setattr(parser._node.escapes, "decode", lambda *_: "decoded")
    assert value_of((parser << regex(" ?")).star(), r'"a" "\n"') == ["a", "decoded"]
