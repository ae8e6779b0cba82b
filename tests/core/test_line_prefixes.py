"""Blocks whose lines begin with a prefix, alone and with the layout's other parsers."""

import pickle
import random

import pytest

from combinators import (
    Layout,
    Lexicon,
    char,
    choice,
    get_slot,
    islands,
    literal,
    regex,
    rule,
    seq,
    water,
    within,
)
from combinators.tools import lint, trace
from contexts import Slot
from tests.core.engines import assert_engines_agree, error_of, value_of

word = regex("[a-z]+")


def quoting(layout, prefix="> "):
    part = rule(lambda: layout.prefixed_block(prefix, part) | word)
    return layout.lines(part)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("> a\n> b\nc", [["a", "b"], "c"]),
        ("> a\n>\n> \n> b\n", [["a", "b"]]),
        ("> a\n\n> b", [["a"], ["b"]]),
        ("> > a\n>\n> > b\n> c\n>\n>\nd", [[["a"], ["b"], "c"], "d"]),
        (">\n> a\n>", [["a"]]),
        (">\n\n> >", [[], [[]]]),
        (">   a\n>   b", [["a", "b"]]),
    ],
)
def test_quoting(text, value, line_end):
    assert value_of(quoting(Layout()), text.replace("\n", line_end)) == value


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("> a\n>   b", (2, 5), "unexpected indent"),
        (">   a\n> b", (2, 3), "not indented enough"),
        ("> a\n> 1", (2, 3), "expected '> '"),
        ("> a\n > b", (2, 2), "unexpected indent"),
        ("> a b", (1, 5), "end of line"),
    ],
)
def test_errors(text, place, words):
    error = error_of(quoting(Layout()), text)
    assert (error.line, error.column) == place and words in error.message


def test_a_required_line_that_lacks_the_prefix():
    layout = Layout()
    error = error_of(layout.prefixed("| ", word & layout.align >> word), "| a\nb")
    assert (error.offset, error.reason) == (3, "expected another line with the same prefix")


def test_a_prefix_may_be_any_regular_parser():
    prefix = seq(char("A-Z").star(), ">", literal(" ").optional())
    assert value_of(quoting(Layout(), prefix), "JO> a\n>b\nAL> X> c") == [["a", "b", ["c"]]]


def test_a_doc_comment():
    layout = Layout()
    entry = rule(lambda: seq(word, layout.block(entry).optional([])))
    comment = "/**" >> layout.prefixed_block(" * ", entry) << layout.next_line() << "*/"
    assert value_of(comment, "/**\n * a\n *   b\n *\n * c\n */") == [("a", [("b", [])]), ("c", [])]


def language(spelling):
    layout = Layout(comment="#", continuation="\\")
    lexicon, gap = Lexicon(layout=layout), layout.space
    name, sign = (lexicon.name, literal) if spelling == "lexicon" else (word << gap, lambda text: text << gap)
    line_end = regex(r"(\r\n?|\n)?") if spelling == "eats line ends" else literal("")
    statement = rule(
        lambda: choice(
            seq(name << sign(":"), layout.block(statement)),
            seq(name << "=", layout.verbatim_block),
            "(" >> layout.suspended(gap >> name.star() << ")") << gap,
            "-" >> layout.anchored_block(statement),
            name.plus() << line_end,
        )
    )
    bare, quoted = layout.lines(statement), layout.prefixed("|", layout.lines(statement)) << regex(r"\s*")
    return [lexicon.apply(parser) if spelling == "lexicon" else parser for parser in (bare, quoted)]


PIECES = [
    "a", "b ", "\n", "\n", "\n ", "\n  ", "\r\n", " ", ":\n ", ":\n  a", "=\n  x", "(", ")", "(a\nb)",
    "- ", "#c", "\\\n", "\n\n",
]  # fmt: skip


@pytest.mark.parametrize("spelling", ["space", "lexicon", "eats line ends"])
def test_a_prefix_on_every_line_changes_no_value(spelling):
    (bare, quoted), generator, accepted = language(spelling), random.Random(spelling), 0
    for index in range(1500):
        text = "a" + "".join(generator.choices(PIECES, k=generator.randint(1, 7))) + "\na"
        prefixed = "|" + text.replace("\n", "\n|")
        assert quoted.accepts(prefixed) == bare.accepts(text), text
        if bare.accepts(text):
            accepted += 1
            assert quoted.parse(prefixed) == bare.parse(text), text
        if index < 15:
            assert_engines_agree(quoted, prefixed)
    assert accepted > 150


def test_folded_lines_and_margins_keep_to_the_prefix():
    layout = Layout()
    folded = layout.prefixed_block("> ", (word << layout.folded_space).plus())
    assert value_of(folded & layout.next_line() >> word, "> a\n>  b\n> c\n   d") == ([["a", "b"], ["c"]], "d")
    for lazy, value in (False, ["a", " b"]), (True, ["a", " b", "c"]):
        lines = layout.prefixed("> ", regex(".*").separated_by("\n" >> layout.margin(lazy=lazy)))
        assert value_of(lines << regex("(\nc)?"), "> a\n>  b\nc") == value


def test_spans_run_from_the_prefix_to_the_last_token():
    layout = Layout()
    quote = layout.prefixed_block("> ", word).map(lambda _, span: span.text, span=True)
    assert value_of(layout.lines(quote), "\n> a\n> b\n>\n\n> c") == ["> a\n> b", "> c"]


def test_seas_end_with_the_prefixed_lines():
    layout = Layout()
    for body, value in (
        (layout.prefixed("> ", islands(regex("[0-9]"))), ["1", "2"]),
        (layout.prefixed_block("> ", water().flatten()), ["a 1", "b 2"]),
    ):
        assert value_of(body & regex("\nc.*"), "> a 1\n> b 2\nc 3") == (value, "\nc 3")


def test_in_a_region():
    layout = Layout()
    assert value_of("xy" >> within(7, layout.prefixed_block("> ", word)) << "z", "xy> a\n> bz") == ["a", "b"]


def test_a_memoised_rule_is_keyed_on_the_prefixes():
    layout = Layout()
    words = layout.suspended((word << layout.space).plus()).memoize()
    either = layout.prefixed(regex("[>|]"), words) << "!" | layout.prefixed(">", words) << regex("(?s:.*)")
    assert value_of(either, ">a\n|b") == ["a"]


def test_backtracking_over_nested_prefixes_is_not_exponential():
    layout, calls = Layout(), []

    @rule
    def part():
        first, second = (layout.prefixed_block(">", part) for _ in range(2))
        return first << "!" | second | word.map(calls.append)

    assert part.accepts(">" * 20 + "a\n" + ">" * 20 + "b") and 0 < len(calls) < 100


def test_thousands_of_levels():
    value = quoting(Layout()).parse("> " * 3000 + "a\n" + "> " * 1500 + "b")
    for _ in range(1500):
        [value] = value
    assert value[1] == "b"


def test_the_tools_and_pickling():
    parser = quoting(Layout())
    assert pickle.loads(pickle.dumps(parser)).parse("> a\n> b") == [["a", "b"]]
    assert list(lint(parser)) == [] and "prefixes" in str(trace(parser, "> a"))


@pytest.mark.parametrize(
    ("prefix", "error"),
    [
        (b">", TypeError),
        (get_slot(Slot("s", "")) >> ">", TypeError),
        ("  ", ValueError),
        (regex(">*"), ValueError),
    ],
)
def test_misuse(prefix, error):
    with pytest.raises(error, match="a prefix"):
        Layout().prefixed_block(prefix, word)
