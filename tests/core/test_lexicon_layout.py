"""A lexicon that follows a layout."""

import ast
from itertools import chain

import pytest
from hypothesis import given
from hypothesis import strategies as st

from combinators import Layout, Lexicon, between, comment, get_slot, push, rule, seq, water
from contexts import Slot, Stack
from tests.core.engines import error_of, value_of


def language(brackets=lambda body: between("(", body, ")"), layout=None, **options):
    layout = layout or Layout(comment="#", continuation="\\")
    words = Lexicon(layout=layout, reserved=["if"], **options)
    value = rule(lambda: words.name | layout.suspended(brackets(value.separated_by(","))))
    statement = rule(lambda: seq("if" >> value << ":", layout.block(statement)) | value.plus())
    return words.apply(layout.lines(statement))


# The second ends in an optional part, so the line ends after its ")" are first skipped and then given back.
BRACKETS = pytest.mark.parametrize(
    "brackets",
    [lambda body: between("(", body, ")"), lambda body: "(" >> body << ")" << seq("?", "?").optional()],
)


@BRACKETS
@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("", []),
        ("# a\n\na b # c\n\n# d\ne", [["a", "b"], ["e"]]),
        ("a \\\n  b\n", [["a", "b"]]),
        ("(a, # b\n\n c\n)\n(d)", [[["a", "c"]], [["d"]]]),
        ("((a)\n,(\n)\n) # b\nc", [[[["a"], []]], ["c"]]),
        ("if (\na) : # b\n  c\n# d\n  e\nf", [(["a"], [["c"], ["e"]]), ["f"]]),
        ("if a:\r\n if b:\r\n  (c)\r\nd\r\n", [("a", [("b", [[["c"]]])]), ["d"]]),
    ],
)
def test_line_ends_are_skipped_only_in_brackets(brackets, text, value):
    assert value_of(language(brackets), text) == value


@BRACKETS
@pytest.mark.parametrize(
    ("text", "words"),
    [
        (" a", "indent"),
        ("(a)\n  b", "indent"),
        ("if a\n:\n b", "expected ':'"),
        ("if a:\nb", "indented"),
        ("if a:\n  b\n c", "dedent"),
    ],
)
def test_the_layout_still_holds(brackets, text, words):
    assert words in error_of(language(brackets), text).message


def test_the_lexicons_comments_serve_the_layout_too():
    parser = language(layout=Layout(), comment=comment("/*", "*/") | comment("//"))
    assert value_of(parser, "// a\nif a: /* b */\n// c\n  d /* e */ f\n") == [("a", [["d", "f"]])]
    assert "not closed" in error_of(parser, "a\n/* b").message


@BRACKETS
def test_each_comment_is_kept_once(brackets):
    found = Slot("comments", Stack())
    parser = language(brackets, Layout(), comment=push(found, comment("#"))) >> get_slot(found).map(list)
    text = "#1\nif (a #2\n) : #3\n #4\n (b) #5\n#6\n ((c) #7\n) #8\n#9\nd #10\n#11"
    assert value_of(parser, text) == [f"#{number}" for number in range(1, 12)]


def statements(depth):
    gap = st.sampled_from(["", " ", "  # x", "\n", " # y\n\n      # z"])
    simple = st.sampled_from(["a", "( a )", "(a , # c\n b)", "(\n)"]).flatmap(
        lambda line: gap.map(lambda after: [line + after])
    )
    if not depth:
        return simple
    block = st.builds(
        lambda after, body: ["if a :" + after, *("  " + line for each in body for line in each)],
        gap,
        st.lists(statements(depth - 1), min_size=1, max_size=2),
    )
    return simple | block


def spans_of_statements():
    layout = Layout(comment="#")
    words = Lexicon(layout=layout, reserved=["if"])
    value = words.name | layout.suspended(between("(", words.name.separated_by(","), ")"))

    def spans(inner, span):
        return [(span.line, span.column - 1, span.end_line, span.end_column - 1), *chain(*inner)]

    statement = rule(
        lambda: ("if" >> value >> ":" >> layout.block(statement) | value.result([])).map(spans, span=True)
    )
    return words.apply(layout.lines(statement))


SPANS = spans_of_statements()


@given(st.lists(statements(2), max_size=3))
def test_the_spans_of_statements_are_pythons(program):
    text = "".join(f"{line}\n" for each in program for line in each)
    nodes = (node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.stmt))
    expected = sorted((each.lineno, each.col_offset, each.end_lineno, each.end_col_offset) for each in nodes)
    assert list(chain(*value_of(SPANS, text))) == expected


def test_water_in_a_block_passes_over_the_lexicons_comments():
    layout = Layout()
    lines = Lexicon(comment="#", layout=layout).apply(layout.lines("a" >> layout.block(water())))
    assert value_of(lines, "a\n x y\n z\na\n w") == [["x y", "z"], ["w"]]
