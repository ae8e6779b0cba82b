"""What a message says beyond the bare lists: its order, its suggestions, and its names for odd characters."""

import pickle

import pytest

from combinators import (
    Layout,
    between,
    choice,
    comment,
    digit,
    keyword,
    literal,
    quoted,
    regex,
    rule,
    whitespace,
)
from contexts import ParseError
from tests.core.engines import error_of

word = regex("[a-z]+").label("a word")
signs = choice(*["+", "-", "*", "/", "%", "<=", ">=", "<", ">", "==", "&", "|", "^", "and", "or", "xor"])


def message(text, *expected, offset=0):
    return ParseError(input=text, offset=offset, expected=expected).message


@pytest.mark.parametrize("closer", [")", "]", "%}", "end", "fi", "endif", "</a>"])
def test_a_shortened_list_begins_with_the_closer(closer):
    error = error_of(digit.separated_by(signs | ",") << closer, "1+2?")
    assert error.message.startswith(f"expected {closer!r}, ',', 'and', ")
    assert error.message.endswith(" or one of 7 more, found '?'")


def test_a_shortened_list_keeps_the_closer_of_any_open_bracket():
    assert error_of(between("~", digit.separated_by(signs), "~"), "~1?").message.startswith("expected '~', ")


def test_a_shortened_list_keeps_the_end_of_input_and_a_partly_typed_token():
    assert error_of(digit.separated_by(signs), "1=2").message.startswith("expected end of input, '==', ")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *[("FORM", "from"), ("SELCT", "select"), ("slect", "select"), ("selectt", "select")],
        *[("elect", "select"), ("frm", "from"), ("fram", "from"), ("adn", "and"), ("andd", "and")],
        *[("From", "from"), ("IN", "in"), ("distnict", "distinct"), ("disticn", "distinct")],
        *[(typed, None) for typed in ["a", "i", "is", "on", "ant", "an", "end", "foo", "123", ";"]],
        *[(typed, None) for typed in ["then", "prom", "salad", "selection"]],
    ],
)
def test_did_you_mean(typed, meant):
    keywords = choice(*map(keyword, ["select", "from", "and", "in", "distinct", "when", "for"]))
    suggestion = error_of(keywords, typed).message.partition("'; ")[2]
    assert suggestion == (f"did you mean {meant!r}?" if meant else "")


def test_a_keyword_under_a_label_is_suggested_too():
    error = error_of((keyword("while") | keyword("print")).label("a statement"), "whlie")
    assert error.message == "expected a statement, found 'whlie'; did you mean 'while'?"
    assert pickle.loads(pickle.dumps(error)).message == error.message
    assert error_of(keyword(b"while"), b"whlie").message.endswith("did you mean b'while'?")


@pytest.mark.parametrize(
    ("text", "ending"),
    [
        ("a FORM t", "found 't'; did you mean 'from' instead of 'FORM'?"),
        ("a ordr\n  by", "found 'by'; did you mean 'order' instead of 'ordr'?"),
        ("a b FORM", "found 'FORM'; did you mean 'from'?"),
        *((f"a {alias} t", "found 't'") for alias in ["orders", "order2", "frog", "b"]),
    ],
)
def test_a_misspelt_keyword_may_have_passed_for_a_name(text, ending):
    name = regex(r"\w+").trim()
    clause = keyword("from", ignore_case=True) | keyword("order", ignore_case=True)
    assert error_of(name & name & clause, text).message.endswith(ending)


@pytest.mark.parametrize("token", [word, word | "/" | "*"], ids=["alone", "beside signs"])
@pytest.mark.parametrize("how", ["trim", "label(None)", "space", "lines"])
@pytest.mark.parametrize(
    ("text", "opener"), [("a\n/* b\nc", "/*"), ("a\n/*", "/*"), ('a\n"b c\nd', '"'), ('a\n"b\\', '"')]
)
def test_an_unclosed_comment_or_string_is_named(token, how, text, opener):
    block, token = comment("/*", "*/"), token | quoted('"').label(None)
    layout = Layout(comment=block)
    parser = {
        "trim": token.trim(whitespace | block).star(),
        "label(None)": (token << (whitespace | block).star().label(None)).star(),
        "space": layout.lines((token << layout.space).plus()),
        "lines": layout.lines(token),
    }[how]
    assert error_of(parser << ";", text).reason == f"the {opener!r} at 2:1 is not closed"


@pytest.mark.parametrize("unit", ["px", "PX"])
def test_a_keyword_that_is_joined_to_its_neighbour(unit):
    error = error_of(digit & keyword("px", ignore_case=True), f"1{unit}")
    assert error.message == f"expected 'px', found '1{unit}'"


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("\xa0", r"'\xa0', a no-break space (U+00A0)"),
        ("\u200b", r"'\u200b', a zero-width space (U+200B)"),
        ("\ufeff", r"'\ufeff', a byte-order mark (U+FEFF)"),
        ("\u2003", r"'\u2003', U+2003 EM SPACE"),
        ("\u2013", "'\u2013', an en dash (U+2013)"),
        ("\u2212", "'\u2212', a minus sign (U+2212)"),
        ("\u201d", "'\u201d', a curly quote (U+201D)"),
        ("\u037e", "'\u037e', U+037E GREEK QUESTION MARK"),
        ("\uff08", "'\uff08', U+FF08 FULLWIDTH LEFT PARENTHESIS"),
        ("ab\u200bc", "'ab', followed by a zero-width space (U+200B)"),
        ("c\u0430t", "'c\u0430t', written with U+0430 CYRILLIC SMALL LETTER A"),
        ("\u0445", "'\u0445', written with U+0445 CYRILLIC SMALL LETTER HA"),
        ("e\u0301", "'e\u0301', written with U+0301 COMBINING ACUTE ACCENT"),
        ("\xa0".encode(), r"b'\xc2', the start of a no-break space (U+00A0) in UTF-8"),
        *(
            (plain, repr(plain))
            for plain in ["in\u0303o", "caf\xe9", "\u043e\u0441\u0430", "हिन्दी", "€", "-"]
        ),
    ],
)
def test_characters_that_mislead_are_named(text, found):
    assert message(text, "'x'", "'\xe9'") == f"expected 'x' or '\xe9', found {found}"


@pytest.mark.parametrize(
    ("text", "offset", "expected", "found"),
    [
        ("a\r\nb", 1, r"'\n'", r"'\r\n', a Windows line end (CRLF)"),
        ("a\r\nb", 1, "a newline", r"'\r\n', a Windows line end (CRLF)"),
        ("a\r\nb", 1, "end of line", r"'\r\n', a Windows line end (CRLF)"),
        ("a\r\nb", 1, "';'", "end of line, written as CRLF"),
        ("a\r\nb\r\n", 4, "';'", "end of line"),
        ("a\rb", 1, r"'\n'", r"'\r', a carriage return (CR) alone"),
        ("a\rb\n", 1, "';'", r"'\r', a carriage return (CR) alone"),
        ("a\rb\r", 1, "';'", "end of line"),
        ("a\nb", 1, r"'\r\n'", r"'\n', a line feed (LF) alone"),
        ("a\nb", 1, "';'", "end of line"),
        (b"a\r\n", 1, r"b'\n'", r"b'\r', a carriage return (CR)"),
    ],
)
def test_the_kind_of_a_line_end_is_named_where_it_may_matter(text, offset, expected, found):
    assert message(text, expected, offset=offset) == f"expected {expected}, found {found}"


@pytest.mark.parametrize("text", ["a\nb +\n", "a\r\nb +\r\n\r\n  ", b"a\nb +\n"])
def test_the_end_of_the_input_shows_the_last_text(text):
    error = ParseError(input=text, offset=len(text))
    assert error.excerpt == "b +\n   ^ the text ends here, on line 2"
    assert (error.offset, error.line > 2) == (len(text), True)


@pytest.mark.parametrize(("text", "excerpt"), [("a + ", "a + \n    ^"), ("\n\n", "\n^"), ("", "\n^")])
def test_other_ends_are_shown_as_they_are(text, excerpt):
    assert ParseError(input=text, offset=len(text)).excerpt == excerpt


def test_ipython_shows_notes_as_text():
    error = error_of(literal("a"), "b")
    error.add_note("in f.txt\n\x1b[2J")
    assert error._render_traceback_()[-2:] == ["in f.txt", r"\x1b[2J"]


def test_a_closer_is_called_stray_only_where_nothing_is_open():
    group = rule(lambda: ("(" >> group << "!" << ")" | "a").star())
    assert error_of(group, "(a!))").message.endswith("found ')' (it closes nothing)")
    assert error_of(group, "(a)").message.endswith("found ')'")
