"""Layout, against hand-made cases and against Python's own rules of indentation."""

import ast

import pytest
from hypothesis import given
from hypothesis import strategies as st

from combinators import Layout, Lexicon, comment, get_slot, keyword, literal, push, regex, rule
from contexts import Slot, Stack
from tests.core.engines import error_of, value_of

layout = Layout(comment=regex(r"#[^\r\n]*") | regex(r"(?s)/\*.*?\*/"), continuation="\\")
name = regex("[a-z]+")


def outline(head, block=layout.block):
    node = rule(
        lambda: (head & block(node).optional([])).starmap(
            lambda n, kids: f"{n}[{' '.join(kids)}]" if kids else n
        )
    )
    return layout.lines(node).map(" ".join)


tree = outline(name)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("a\n b\n     c\n      d\ne\n", "a[b[c[d]]] e"),
        ("a\n b\n  c", "a[b[c]]"),
        ("a\n      # note\n\n  b  # why\n# note\n  c\n", "a[b c]"),
        ("a\n  /* x\ny */ b\n  c", "a[b c]"),
        ("\n\na\r\n\tb\r\n\t\tc\r\n   \r\nd", "a[b[c]] d"),
        ("a\r b\r c\r", "a[b c]"),
        ("a\n\f  b\n  c\n\fd", "a[b c] d"),
        ("# only a comment", ""),
        ("", ""),
    ],
)
@pytest.mark.parametrize(
    "parser", [tree, outline(name << regex(r"\s*"))], ids=["plain", "tokens eat line ends"]
)
def test_blocks(parser, text, value):
    assert value_of(parser, text) == value


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("a\n    b\n  c\n", (3, 3), "dedent matches no enclosing"),
        ("a\n    b\n        c\n  d\n", (4, 3), "dedent matches no enclosing"),
        ("a\n\tb\n        c\n", (3, 9), "tabs and spaces"),
        ("  a\n", (1, 3), "unexpected indent"),
        ("a b\n", (1, 3), "end of line"),
        ("a \\\n  b\n", (2, 3), "end of line"),
    ],
)
def test_errors_speak_of_indentation(text, place, words):
    error = error_of(tree, text)
    assert (error.line, error.column) == place
    assert words in str(error)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("  a\n", "unexpected indent"),
        ("a\n    b\n  c\n", "this dedent matches no enclosing indentation level"),
    ],
)
def test_a_line_at_no_level_is_not_asked_for_a_block_or_the_end(text, message):
    layout = Layout()
    item = rule(lambda: regex("[a-z]") & layout.block(item).optional())
    error = error_of(Lexicon(layout=layout).apply(layout.lines(item)), text)
    assert error.message == message and error.expected


def test_a_bad_first_item_is_not_blamed_on_its_indent():
    assert "unexpected indent" not in str(error_of(tree, "a\n  1"))


def test_a_missing_block_is_named():
    assert error_of(layout.lines(name << ":" & layout.block(name)), "a:\nb\n").expected == {
        "an indented block"
    }


statement = rule(lambda: "if x:" >> layout.block(statement) | literal("x").result(None))
program = layout.lines(statement)


@given(st.lists(st.tuples(st.text(" \t", max_size=3), st.booleans()), min_size=1, max_size=6))
def test_indentation_is_judged_as_python_judges_it(lines):
    text = "".join(f"{lead}{'if x:' if opens else 'x'}\n" for lead, opens in lines)

    def shape(body):
        return [shape(each.body) if isinstance(each, ast.If) else None for each in body]

    try:
        expected = shape(ast.parse(text).body)
    except SyntaxError as fault:
        assert error_of(program, text).line in (fault.lineno, len(lines) + 1)
    else:
        assert value_of(program, text) == expected


def test_a_failed_alternative_and_a_memo_hit_keep_the_levels_right():
    head = name << ":" & layout.block(name)
    parser = layout.lines(head << layout.align << keyword("end") | head)
    assert value_of(parser, "a:\n  x\nb:\n  y\nend") == [("a", ["x"]), ("b", ["y"])]
    opening = (name << layout.indent).memoize()
    section = opening & "!" | opening & name.separated_by(layout.align) << layout.dedent
    assert value_of(layout.lines(section), "a\n  x\n  y\nb\n z\n") == [("a", ["x", "y"]), ("b", ["z"])]


def test_brackets_and_continuations_join_lines():
    space = layout.space
    item = rule(lambda: name << space | "(" >> layout.suspended(space >> item.star()) << ")" << space)
    assert value_of(layout.lines(item.plus()), "a (b # c\n\n(d\n    e)) f \\\n g\nh") == [
        ["a", ["b", ["d", "e"]], "f", "g"],
        ["h"],
    ]


def test_a_form_feed_leaves_a_continuation_unindented():
    assert value_of(tree, "a\n b\n \f\\\n c\n\f \\\nd") == "a[b c d]"


@pytest.mark.parametrize(("tabs", "fits", "misfits"), [(True, "\t", " " * 8), ("cpython", " " * 8, "\t")])
def test_tabs_before_a_continuation(tabs, fits, misfits):
    joining = Layout(continuation="\\", tabs=tabs)
    parser = name >> joining.block(name)
    assert value_of(parser, f"a\n{fits}b\n\t\\\nc") == ["b", "c"]
    assert "inconsistent use of tabs" in error_of(parser, f"a\n{misfits}b\n\t\\\nc").message


def test_a_block_can_open_inside_brackets():
    parser = "(" >> layout.suspended(name & layout.block(name) << layout.space) << ")"
    assert value_of(parser, "(a\nb\nc\n)") == value_of(parser, "(a\n  b\n  c)") == ("a", ["b", "c"])


def test_deeper_lines_can_fold_into_an_item():
    assert value_of(layout.lines((name << layout.folded_space).plus()), "a b\n  c\n d\ne") == [
        list("abcd"),
        ["e"],
    ]


def test_a_block_can_open_in_mid_line():
    item = rule(lambda: "-" >> layout.anchored_block(item) | name)
    assert value_of(layout.lines(item), "- - a\n    b\n  c\n-\n d\n") == [[["a", "b"], "c"], ["d"]]
    assert error_of(layout.lines(item), "- a\n b").line == 2


def test_verbatim_blocks_keep_their_text():
    entry = rule(lambda: name & ("|" >> layout.verbatim_block | layout.block(entry)))
    text = "a\r\n b| \r\n   # x\r\n\r\n  y\r\n\r\n c|\n  z"
    assert value_of(layout.lines(entry), text) == [("a", [("b", " # x\n\ny"), ("c", "z")])]
    assert error_of(layout.lines(entry), "a|\nb").expected == {"an indented block"}


def test_a_comment_can_be_given_by_its_opener():
    assert value_of(Layout(comment="--").lines(name), "-- hi\na -- b") == ["a"]


def test_ten_thousand_levels():
    node = rule(lambda: name >> layout.block(node).map(lambda inner: inner[0] + 1).optional(1))
    assert layout.lines(node).parse("".join(" " * depth + "a\n" for depth in range(10_000))) == [10_000]


@pytest.mark.parametrize("opener", ["#", "/*"])
def test_what_a_comment_does_to_the_state_happens_once(opener):
    found = Slot("comments", Stack())
    layout = Layout(comment=push(found, comment("#") | comment("/*", "*/")))
    entry = rule(lambda: regex("[a-z]") << layout.space & layout.block(entry).optional())
    notes = [f"{opener}{n}{'*/' if opener == '/*' else ''}" for n in range(5)]
    text = "{}\na {}\n{}\n  b\n {}\nc\n{}\n".format(*notes)
    assert list(value_of(layout.lines(entry) >> get_slot(found), text)) == notes


def test_an_unclosed_comment_is_named_wherever_it_stands():
    layout = Layout(comment=comment("/*", "*/"))
    lines = layout.lines(regex("[a-z]") << layout.space)
    for text in ("/* a", "a /* b", "a\n/* b\nc"):
        assert "is not closed" in error_of(lines, text).reason
