"""`combinators.tools.examples`."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from combinators import Grammar, Layout, Lexicon, get_slot, literal, regex, rule, set_slot
from combinators.tools import examples
from contexts import Slot

number = regex("[0-9]+").map(int).label("number")
quotient = (number << "/" & number).starmap(lambda a, b: int(a / b))
text = regex("(?s).*")


def test_each_kind_of_row():
    table = examples(
        quotient,
        accepts=["4/2", ("6/2", 3), ("7/2", 3.5), "1/", "1/0"],
        rejects=["x", ("1", "1:2: expected '/'"), ("2", "number"), "1/1", "2/0"],
    )
    assert (bool(table), table.passed, table.failed) == (False, 4, 6)
    rows = [line for line in repr(table).splitlines() if not line.startswith(" " * 17)]
    assert rows == [
        "6 of 10 examples failed",
        "ok    '4/2'  returns 2",
        "ok    '6/2'  returns 3",
        "FAIL  '7/2'  should return 3.5",
        "             but returns 3",
        "FAIL  '1/'   should be accepted",
        "             but is rejected at 1:3: expected number, found end of input",
        "FAIL  '1/0'  should be accepted",
        "             but raises ZeroDivisionError: division by zero",
        "ok    'x'    is rejected at 1:1: expected number, found 'x'",
        "ok    '1'    is rejected at 1:2: expected '/', found end of input",
        "FAIL  '2'    should be rejected with 'number'",
        "             but is rejected at 1:2: expected '/', found end of input",
        "FAIL  '1/1'  should be rejected",
        "             but returns 1",
        "FAIL  '2/0'  should be rejected",
        "             but raises ZeroDivisionError: division by zero",
    ]
    assert f"\n{' ' * 17}1/\n{' ' * 19}^\n" in repr(table)


def test_none_is_a_value():
    assert examples(number.optional(), accepts={"": None})
    assert not examples(number.optional(), accepts={"1": None})


def test_the_excerpt_is_no_part_of_the_error():
    assert not examples(number, rejects={"x and more": "more"})
    assert examples(number, rejects={"x and more": "found 'x'", "y": None})


def test_tokens_bytes_and_generators():
    pair = literal("a") & literal("b")
    assert examples(pair, accepts=[["a", "b"], (["a", "b"], ("a", "b"))], rejects=[["a"], []])
    assert examples(pair, accepts={("a", "b"): ("a", "b")})
    assert examples(literal(b"a"), accepts={b"a": b"a"}, rejects=(b"a" * n for n in (0, 2))).passed == 3
    assert not examples(number, rejects=[b"1"])  # The wrong type of input does not count as a rejection.


def test_each_example_starts_from_the_state():
    last = Slot("last", 0)
    parser = "?" >> get_slot(last) | set_slot(last, number)
    assert examples(parser, accepts=[("?", 5), "7", ("?", 5)], state={last: 5})
    assert not examples(parser, accepts={"?": 5})


def test_a_grammar_with_a_lexicon_and_a_layout():
    class Outline(Grammar):
        layout = Layout()
        lexicon = Lexicon(comment="#", layout=layout)

        @rule
        def start(self):
            return self.lexicon.name & self.layout.block(self.start).optional()

    table = examples(Outline(), accepts={"a # b\n  c": ("a", [("c", None)])}, rejects=["a b"])
    assert table and "a # b↵\n  c</pre>" in table._repr_html_()
    deep = "\n".join(" " * depth + "a" for depth in range(9))
    assert examples(Outline(), rejects={deep: "nested more than 2"}, max_depth=2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"accepts": "12"}, r"write \['12'\]"),
        ({"rejects": b"12"}, r"write \[b'12'\]"),
        ({"accepts": None}, "a list or a mapping"),
        ({"accepts": ("12", 12)}, "not 12"),
        ({"accepts": [("a", "b", "c")]}, "as a list"),
        ({"rejects": {"x": 1}}, "a part of an error"),
        ({"accepts": iter([])}, "no examples"),
        ({"rejects": ["x"], "state": {"depth": 1}}, "Slot"),
        ({"rejects": ["x"], "max_depth": 0}, "max_depth"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        examples(number, **arguments)


def test_long_values_show_their_difference():
    shown = repr(examples(text, accepts={"a" * 500 + "ours" + "z" * 500: "a" * 500 + "theirs" + "z" * 500}))
    assert "aoursz" in shown and "atheirsz" in shown and len(shown) < 600


def test_values_that_do_not_compare_or_print():
    class Awkward:
        def __eq__(self, other):
            raise ValueError("ambiguous")

        def __repr__(self):
            raise KeyError

    shown = repr(examples(text.map(lambda _: Awkward()), accepts={"": 1}))
    assert "<Awkward, whose repr raises KeyError>" in shown and "raises ValueError: ambiguous" in shown
    assert "print alike" in repr(examples(text.map(float), accepts={"nan": float("nan")}))
    assert examples(text.map(float), accepts={"0.3": pytest.approx(0.1 + 0.2)})


def test_failures_are_the_last_to_be_left_out():
    table = examples(number, accepts=[*map(str, range(300)), "x"], rejects=["1"])
    assert re.findall(r"(?m)^\w+ +'(\w+)'", table.render(3)) == ["0", "x", "1"]
    assert table.render(1).endswith("and 301 more, of which 1 failed")
    assert table._repr_html_().count("FAIL") == 2


def test_users_text_stays_text():
    class Loud(str):
        __repr__ = str.__str__

    def refuse(value):
        raise ValueError(value)

    evil = "<script>\x1b[31m"
    for parser in (text.map(Loud), text.map(refuse), number):
        table = examples(parser, accepts={evil: Loud(evil + "!"), f"{evil}\n": 1}, rejects={evil: evil})
        assert "\x1b" not in repr(table) + table._repr_html_()
        assert "<script" not in table._repr_html_() and "&lt;script&gt;" in table._repr_html_()


def test_nothing_is_printed_on_success_or_outside_pytest(monkeypatch, capsys):
    assert examples(number, accepts=["1"])
    monkeypatch.delenv("PYTEST_CURRENT_TEST")
    assert not examples(number, accepts=["x"])
    assert capsys.readouterr() == ("", "")


def test_pytest_shows_every_failing_row(tmp_path):
    (tmp_path / "test_it.py").write_text(
        "from combinators import regex\n"
        "from combinators.tools import examples\n"
        "def test_it():\n"
        "    assert examples(regex('[0-9]+').map(int), accepts={str(n): -n for n in range(251)})\n"
    )
    (tmp_path / "pytest.ini").touch()
    root = str(Path(__file__).parents[2])
    environment = {**os.environ, "PYTHONPATH": root, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    report = subprocess.run(
        [sys.executable, "-m", "pytest"], cwd=tmp_path, env=environment, capture_output=True, text=True
    ).stdout
    assert "assert 250 of 251 examples failed" in report
    rows = re.findall(r"(?m)^FAIL  '(\d+)' +should return -\1\n +but returns \1$", report)
    assert rows == [str(n) for n in range(1, 251)]
