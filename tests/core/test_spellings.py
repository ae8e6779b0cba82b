"""Each spelling of a grammar in benchmarks/spellings returns the right value, and takes no slow path."""

import pytest

from benchmarks.race import workloads
from benchmarks.spellings import SPELLINGS
from combinators import regex, rule, seq
from combinators._nodes.repetition import Loop
from tests.core.engines import assert_engines_agree

CASES = [(job, name) for job, spellings in SPELLINGS.items() for name in spellings]
# Compiled code guesses that these do not come next, and needs another path where they do.
RARE = {
    "json": " // a\n/* b */ # c\n",
    "arithmetic": " /* a */",
    "outline": " # a\n/* b */\\\n",
    "tags": "<A/>",
}


@pytest.mark.parametrize(("job", "name"), CASES)
def test_the_value_is_right_and_no_left_recursion_is_left(job, name):
    parser, (text, expected) = SPELLINGS[job][name](), workloads.ALL[job](2_000)
    assert parser.parse(text) == expected
    assert "Left-recursive" not in parser.python_source()


@pytest.mark.parametrize(("job", "name"), CASES)
def test_rare_text_may_stand_anywhere(job, name):
    parser, text = SPELLINGS[job][name](), workloads.ALL[job](40)[0][:24]
    for at in range(0, len(text), 2):
        for rare in RARE[job].splitlines(keepends=True):
            assert_engines_agree(parser, text[:at] + rare + text[at:])


name, blanks = regex("[a-z]+"), regex(" *")
call = rule(lambda: seq(prefix, "()"), name="call")
prefix = rule(lambda: seq(prefix, ".", name) | call | name, name="prefix")
spaced = rule(lambda: (seq(spaced, ".", name) | seq(spaced, "()") | name) << blanks)


@pytest.mark.parametrize("parser", ["!" >> call | prefix, spaced], ids=["entered twice", "gap outside"])
def test_left_recursion_becomes_a_loop(parser):
    assert any(isinstance(node, Loop) for node in parser._program().nodes)
    for text in ("a.b().c", "!a.b().c()", "!a().b", "a .b () .c"):
        assert_engines_agree(parser, text)
