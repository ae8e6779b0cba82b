"""Mistakes in tokens: a forgotten blank, an anchor that cannot match, and a regex given to `char`."""

import itertools
import random
import re

import pytest

from combinators import (
    Layout,
    any_char,
    char,
    choice,
    digit,
    islands,
    keyword,
    letter,
    literal,
    position,
    quoted,
    regex,
    satisfy,
    seq,
    whitespace,
    within,
)
from combinators.tools import lint
from contexts import Context, Failure
from tests.lint.shared import blanks, kinds, named, number

word = regex("[a-z]+")
task = keyword("task")


@pytest.mark.parametrize(
    "parser",
    [
        task >> word,
        word & word,
        number & keyword("px"),
        task >> keyword("list", ignore_case=True),
        named(task.result(1)) >> named(word.map(str.upper).label("a name")),
        (word << blanks & task) >> seq(word, ";"),
        task >> word.plus().flatten().commit() | "!",
        task >> (word << blanks).star(),
        (task | keyword("job")) >> (word | number),
        task >> position & word,
        task.plus() & number,
        (word & "=" & word).plus(),
        letter.plus().flatten() & letter,
        (letter & (letter | digit).star()) & number,
        regex(r"\d+(\.\d+)?") & number,
        regex(r"if\b") >> word,
        number & regex(r"\bpx"),
        word.star(),
        number.separated_by(keyword("and") << blanks),
        keyword(b"task") >> regex(rb"\w+"),
    ],
    ids=repr,
)
def test_a_forgotten_blank_is_found(parser):
    assert set(kinds(parser)) == {"missing-blank"}


@pytest.mark.parametrize(
    "parser",
    [
        task >> blanks >> word,
        task >> whitespace.optional() >> word,
        task >> word.trim(),
        task.trim() >> word,
        (task << Layout().space) >> word,
        task >> (word | quoted('"')),
        (word | literal(")")) & keyword("if"),
        task >> any_char,
        task >> satisfy(str.isalpha, "a letter"),
        task >> word.not_(),
        task.and_() >> word,
        number & word,
        number & "px",
        keyword("task", word_characters="a-z") >> number,
        keyword("+") >> word,
        regex("[a-z]+?") & word,
        regex("[a-z]{1,3}") & word,
        regex("[a-z]+(?=x)") & word,
        regex("[a-z]+[a-z]") & number,
        letter.repeat_greedy(letter) & letter,
        letter.plus(),
        letter.plus().star(),
        regex(r"\s+").star(),
        word.separated_by(","),
        islands(word),
        within(2, word) & word,
    ],
    ids=repr,
)
def test_neighbours_that_can_meet_are_left_alone(parser):
    assert "missing-blank" not in kinds(parser)


def test_a_forgotten_blank_is_explained():
    (finding,) = lint(named(task >> word))
    assert (finding.rule, finding.problem) == (
        "helper",
        "keyword('task') can never be followed directly by /[a-z]+/",
    )
    assert "always rejected" in finding.consequence and "trim" in finding.cure


def random_token(draw, depth):
    patterns = [
        "a+",
        "[a1]+",
        "a*",
        "a+?",
        "a+1?",
        "a(1a)?",
        "a+a",
        r"a\b",
        r"\b1",
        "a|1+",
        "(a+-?)+",
        "a(?!1)",
    ]
    patterns += ["(?:a|a1)+", "(?:|a)+", "(a+){2}", "a++-?", "(?>a+)1*", "(?:a*|1)+", "a+(?!1)"]
    if not depth or draw.random() < 0.3:
        return draw.choice(
            [regex(draw.choice(patterns)), keyword(draw.choice("a1")), char(draw.choice("a1-"))]
        )
    one, other = random_token(draw, depth - 1), random_token(draw, depth - 1)
    options = [one & other, choice(one, other), one.plus(), one.optional(), one << other.not_()]
    return draw.choice([*options, one.separated_by(other), one.repeat(0, 2), named(one).map(repr)])


def consumes(parser, context):
    start = context.position
    return not isinstance(parser.parse_on(context), Failure) and context.position > start


def test_neighbours_that_are_reported_never_match_in_a_row():
    draw, reported = random.Random(13), 0
    inputs = ["".join(each) for size in range(2, 6) for each in itertools.product("a1-", repeat=size)]
    for _ in range(400):
        one, other = (named(random_token(draw, 2), name) for name in ("one", "other"))
        if any(
            finding.problem == "one can never be followed directly by other" for finding in lint(one & other)
        ):
            reported += 1
            for context in map(Context, inputs):
                assert not (consumes(one, context) and consumes(other, context)), (one, other, context.input)
    assert reported > 20


@pytest.mark.parametrize(
    "parser",
    [
        "(" >> regex("^a"),
        "(" >> regex(r"\Aa", re.MULTILINE),
        regex("^a\n").star(),
        regex("^a").separated_by(","),
        (line := named(regex("^a").map(len))) & "\n" & line,
        number >> named("-" | regex("(?:^|,)b")),
        regex("a\n^b"),
        literal(b"(") >> regex(b"^a"),
        within(3, "(" >> regex("^a")),
    ],
    ids=repr,
)
def test_an_anchor_that_cannot_match_is_found(parser):
    (finding,) = lint(parser)
    assert finding.kind == "misplaced-anchor" and "cannot match" in finding.consequence


@pytest.mark.parametrize(
    ("parser", "text"),
    [
        (regex("^a") >> ";", "a;"),
        (blanks >> regex("^a"), "a"),
        (literal("(").optional() >> regex(r"\Aa"), "a"),
        ("\n" >> regex("^a", re.MULTILINE), "\na"),
        ("\n" >> regex("(?m:^)a"), "\na"),
        (regex("(?:^|,)a").star(), "a,a"),
        (((regex("^") | ",") >> "a").star(), "a,a"),
        ("(" >> regex(r"[^a]\^"), "(b^"),
        ("(" >> within(1, regex("^a")), "(a"),
        (regex("^a").optional() & "b", "ab"),
    ],
    ids=repr,
)
def test_an_anchor_that_can_match_is_left_alone(parser, text):
    assert parser.accepts(text) and not lint(parser)


@pytest.mark.parametrize(
    ("written", "meant"),
    [(r"\d", r"regex(r'\d')"), (r"\w-", r"regex(r'[\w-]')"), ("[a-z]", "regex('[a-z]')")],
)
def test_a_regex_in_char_is_found(written, meant):
    with pytest.warns(UserWarning):
        (finding,) = lint(named(char(written)))
    assert (finding.kind, finding.rule, finding.cure) == ("regex-in-char", "helper", f"Write {meant}.")


def test_a_set_that_holds_a_backslash_is_left_alone():
    assert not lint(char('\\"') | char("[]"))
