import pickle
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from combinators import any_char, balanced, comment, islands, quoted, regex, rule, water
from combinators._nodes.skips import Balanced, Delimited
from contexts import ParseError


@pytest.mark.parametrize(
    ("parser", "text", "match"),
    [
        (quoted('"'), r'"a\"b\\" c"', r'"a\"b\\"'),
        (quoted('"'), '"a\nb"', None),
        (quoted('"'), '"a\\\r\nb"', '"a\\\r\nb"'),
        (quoted('"'), '"a\\', None),
        (quoted('"', multiline=True), '"a\nb"', '"a\nb"'),
        (quoted('"', escape=None), r'"a\"b"', r'"a\"'),
        (quoted("'", escape="'"), "'it''s' 'b'", "'it''s'"),
        (quoted('"""'), '"""a""b\\""""c', '"""a""b\\""""'),
        (quoted("«", "»"), "«a«b»c»", "«a«b»"),
        (quoted("]", escape="^"), "]^]]]", "]^]]"),
        (quoted(b'"'), b'"\xff\\""x', b'"\xff\\""'),
        (comment("#"), "# a\r\nb", "# a"),
        (comment("REM"), "REMARK", None),
        (comment(b";"), b"; a\nb", b"; a"),
        (comment("/*", "*/"), "/*/ \n /* \\**/ */", "/*/ \n /* \\**/"),
        (comment("/*", "*/"), "/*/", None),
        (balanced("(", ")"), "(a(b)[c)d)", "(a(b)[c)"),
        (balanced("(", ")"), "(a(b)", None),
        (balanced("(", ")", skip=quoted('"')), '(")" ") x', '(")" ")'),
        (balanced("(", ")", skip=comment("(*", "*)")), "(a (* ) *) b)", "(a (* ) *) b)"),
        (balanced("(", ")", skip=quoted("«", "»")), "(é«)»)", "(é«)»)"),
        (balanced("(", ")", skip=regex("x*")), "(a(x))", "(a(x))"),
        (balanced("(", ")", skip="\\" >> regex("[()]").commit()), r"(\a\))", r"(\a\))"),
        (balanced("{-", "-}"), "{- {- -} - } -} -}", "{- {- -} - } -}"),
        (balanced("begin", "end"), "begin bend begin end ending end.", "begin bend begin end ending end"),
        (balanced(b"<", b">", skip=quoted(b"\xfe")), b"<\xfe>\xfe<>>>", b"<\xfe>\xfe<>>"),
    ],
)
def test_what_matches(parser, text, match):
    for each in (parser, pickle.loads(pickle.dumps(parser))):
        assert (each.optional().parse_prefix(text).value) == match


def end_of_string(text, at, opener, closer, escape, multiline):
    if not text.startswith(opener, at):
        return None
    at += len(opener)
    while at < len(text):
        if escape == closer and text.startswith(closer * 2, at):
            at += 2
        elif text.startswith(closer, at):
            return at + len(closer)
        elif text[at] == "\n" and not multiline:
            return None
        else:
            at += 2 if text[at] == escape else 1
    return None


def end_of_brackets(text, at):
    depth = 0
    while at < len(text) and (depth or text[at] == "("):
        if after := end_of_string(text, at, "'", "'", "\\", False):
            at = after
            continue
        depth, at = depth + (text[at] == "(") - (text[at] == ")"), at + 1
        if not depth:
            return at
    return None


def ends_everywhere(parser, text):
    """Where a match from each offset ends. One parse tries them all twice, to test what the parser caches."""
    sweep = (parser.token().map(lambda token: token.stop).and_().optional() << any_char).star()
    first, second = (sweep.and_() & sweep).parse(text)
    assert first == second
    return first


@settings(max_examples=250)
@given(
    st.text("''\\\\\n<a", max_size=14).map(lambda text: text.replace("a", "-")),
    st.sampled_from([("'", "'"), ("''", "''"), ("<", "'"), ("<\\", "'"), ("<'", "'<")]),
    st.sampled_from(["\\", "'", None]),
    st.booleans(),
)
def test_strings_against_a_loop(text, ends, escape, multiline):
    parser = quoted(*ends, escape=escape, multiline=multiline)
    expected = [end_of_string(text, at, *ends, escape, multiline) for at in range(len(text))]
    assert ends_everywhere(parser, text) == expected


BRACKETS = balanced("(", ")", skip=quoted("'"))
THROUGH_A_RULE = balanced("(", ")", skip=rule(lambda: quoted("'")))


@settings(max_examples=120)
@given(st.text("(()'\\\n-", max_size=20))
def test_brackets_against_a_loop(text):
    expected = [end_of_brackets(text, at) for at in range(len(text))]
    assert ends_everywhere(BRACKETS, text) == ends_everywhere(THROUGH_A_RULE, text) == expected


class Metered:
    """A regex that adds up how far it has read."""

    def __init__(self, pattern):
        self.pattern, self.read = pattern, 0

    def match(self, text, start):
        return self._count(self.pattern.match(text, start), text, start)

    def search(self, text, start):
        return self._count(self.pattern.search(text, start), text, start)

    def _count(self, found, text, start):
        self.read += (found.end() if found else len(text)) - start
        return found


@pytest.mark.parametrize(
    ("skip", "piece"),
    [
        (quoted('"'), '\\"'),
        (quoted('"""', multiline=True), '\\"""\n'),
        (quoted("<", ">"), "< "),
        (comment("/*", "*/"), "/* "),
        (balanced("(", ")"), "("),
        (balanced("(", ")"), "(()"),
        (balanced("(", ")", skip=comment("/*", "*/")), "/*(*/"),
        (balanced("(", ")", skip=quoted('"')), '("'),
    ],
)
def test_missing_closers_cost_linear_work(skip, piece):
    node = skip._node
    if isinstance(node, Delimited):
        node.body = meter = Metered(node.body)
    else:
        skip.accepts("()")
        search, is_stateless = node.cache[Balanced]
        meter = Metered(search.__self__)
        node.cache[Balanced] = meter.search, is_stateless
    text = piece * 500 + "x"
    assert islands("x", skip=skip).parse(text) == ["x"]
    assert 0 < meter.read <= 3 * len(text)


def test_deep_brackets():
    text = "(" * 100_000 + ")" * 100_000
    assert BRACKETS.parse(text) == text


def test_a_skip_may_be_a_rule_that_is_defined_later():
    round_ = balanced("(", ")", skip=rule(lambda: square))
    square = balanced("[", "]", skip=round_)
    assert round_.parse("([)(])])") == "([)(])])"


def test_a_skip_is_a_whole_boundary():
    assert (water() << balanced("(", ")") << ";").parse("a;b(c);") == "a;b"


@pytest.mark.parametrize(
    ("parser", "text", "message"),
    [
        (
            quoted('"'),
            ' "ab\nc"',
            "1:5: expected '\"', found end of line (the '\"' at 1:2 is not",
        ),
        (
            comment("/*", "*/"),
            "\n/* a",
            "2:5: expected '*/', found end of input (the '/*' at 2:1",
        ),
        (
            BRACKETS,
            "(() 'a",
            "1:7: expected ')', found end of input (the '(' at 1:1 is not closed)",
        ),
        (BRACKETS, "x", "1:1: expected '(', found 'x'"),
    ],
)
def test_errors(parser, text, message):
    with pytest.raises(ParseError, match=re.escape(message)):
        parser.trim().parse(text)


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda: quoted(""), "not empty"),
        (lambda: comment(regex("#")), "a delimiter is a str or bytes"),
        (lambda: comment("/*", b"*/"), "both be str"),
        (lambda: quoted("'", escape="ab"), "one character"),
        (lambda: balanced("|", "|"), "write quoted"),
        (lambda: quoted("'").parse(b"''"), "reads text"),
    ],
)
def test_misuse(misuse, message):
    with pytest.raises((TypeError, ValueError), match=message):
        misuse()
