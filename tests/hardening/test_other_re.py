"""The private parts of `re` may change. The library then knows less about regexes, and parses as before."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import find

from combinators import keyword, regex
from combinators._analysis import regex_trees
from combinators._analysis.outcomes import regex_outcome
from combinators._nodes import partial_match, re_internals, set_code
from combinators._nodes.flow import ANY_ITEM
from combinators.regexes import looks_at_end
from combinators.strategies import from_parser
from combinators.tools import lint

RIGHT = {
    "items": [[-12, "IF", "ifé", [7], ":", "!"], "error at 3", "error at 3", "error at 2"],
    "lexicon": ["a1", "if2", "$b"],
    "total": 33,
    "sea": ["a", "bb", "", "c"],
    "bytes": repr((b"ab\n", b"12")),
    "stream": [["a", 12], ["bc", -3]],
}
# Whether a regex of letters, and one of numbers, is still merged with its neighbours.
MERGED = {
    "none": (True, True),
    "missing": (False, False),
    "renamed": (False, False),
    "reordered": (False, False),
    "half-open": (False, False),
    "signature": (False, False),
    "new member": (True, False),
    "new step": (True, False),
    "code": (True, True),
}


@pytest.mark.parametrize("change", MERGED)
def test_a_change_costs_only_the_merging(change):
    command = [sys.executable, "-m", "tests.hardening.other_re", change]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == RIGHT | {
        "merged": dict(zip(("letters", "numbers"), MERGED[change], strict=True))
    }


@pytest.mark.skipif(not set_code._KNOWS_RE, reason="this Python may have another re")
def test_this_python_passes_the_checks():
    assert re_internals.is_usable() and set_code._can_splice()


@pytest.mark.parametrize(
    "source",
    [
        *[
            "a",
            "a*",
            "a|",
            "(?=a)",
            "(?!a)",
            r"(?<!\w)in(?!\w)",
            r"\b",
            r"\Ba?",
            "^$",
            r"\\b",
            r"[\b]",
            "[](?=]",
        ],
        *[
            r"\(?=",
            r"(?=(a?)b)\1",
            r"(?=(?P<x>a?)b)(?P=x)",
            r"\101",
            "(?#[)(?=a)(?#])",
            "(?x) # [\n (?=a) # ]",
        ],
        *["(?x) a", "(?x: # [\n)(?=a)|]", "(a)?(?(1)|b)", "(?>a*)", "(?=a)a*+b", r"\Z", r"(?<=a)b{0}"],
    ],
)
def test_an_opaque_regex_knows_whether_it_can_be_empty(source):
    for pattern in re.compile(source), re.compile(source.encode()):
        assert (ANY_ITEM not in regex_trees.Opaque(pattern).parts) == regex_outcome(pattern).nullable


@pytest.fixture
def opaque(monkeypatch):
    """Makes the library unable to analyse a regex with "opaque" in it. No other test has one to cache."""
    parse = set_code.parse
    monkeypatch.setattr(
        set_code, "parse", lambda source, flags=0: None if "opaque" in str(source) else parse(source, flags)
    )


def test_an_opaque_regex_looks_at_the_end_unless_that_is_far(opaque):
    number, far = re.compile(r"(?#opaque)[0-9]+(\.[0-9]+)?"), partial_match._OPAQUE_REACH
    texts = ["12", "12.", "12 x", "1" * 2 * far, "12" + " " * far, "x" * far]
    assert [looks_at_end(number, text, 0) for text in texts] == [True] * 4 + [False] * 2


def test_the_tools_take_an_opaque_regex(opaque):
    parser = keyword("opaque") & " " & regex("(?#opaque)'[a-z]+'") & regex("(?#opaque)[0-9]").star()
    assert not lint(parser)
    assert find(from_parser(parser), lambda text: text[-1].isdigit()) == "opaque 'a'0"
