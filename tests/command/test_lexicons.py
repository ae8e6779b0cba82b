"""Every command works on a Grammar that has a lexicon."""

import json
import sys

import pytest

from grammars._command import main

GRAMMAR = """\
from combinators import *

class Lets(Grammar):
    lexicon = Lexicon(comment="#", reserved=["let"])

    @rule
    def start(self):
        return self.binding.star()

    @rule
    def binding(self):
        return ("let" >> self.lexicon.name << "=" & self.lexicon.integer).map(lambda _, span: span, span=True)

class Faulty(Lets):
    @rule
    def spare(self):
        return choice("a", "ab")
"""
SPAN = {"_type": "Span", "start": 6, "stop": 17, "line": 2, "column": 1, "end_line": 3, "end_column": 4}


@pytest.fixture
def skerry(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "lets.py").write_text(GRAMMAR)
    (tmp_path / "in.txt").write_bytes(b"# top\nlet a =\n 12 # why\n")
    return lambda *arguments: (main(list(arguments)), capsys.readouterr().out)


def test_a_span_is_written_as_its_place(skerry):
    assert skerry("parse", "lets.py:Lets", "in.txt") == (0, json.dumps([SPAN]) + "\n")
    assert skerry("parse", "lets.py:Lets.binding", "in.txt") == (0, json.dumps(SPAN) + "\n")


def test_workers_write_spans_too(skerry):
    status, output = skerry("parse", "lets.py:Lets", "in.txt", "in.txt", "-j", "2")
    assert (status, [json.loads(line)["value"] for line in output.splitlines()]) == (0, [[SPAN], [SPAN]])


def test_lint(skerry):
    assert skerry("lint", "lets.py:Lets") == (0, "no findings\n")
    status, output = skerry("lint", "lets.py:Faulty")
    assert (status, output.splitlines()[0]) == (
        1,
        "lets.py:15: spare: the start does not lead to it [unused-rule]",
    )


def test_diagram(skerry):
    shown = skerry("diagram", "lets.py:Lets", "--format", "text", "--rule", "binding")
    assert shown == (0, "binding <- 'let' <a name> '=' <an integer>\n")


def test_trace_and_tree(skerry):
    _, steps = skerry("trace", "lets.py:Lets", "in.txt", "--rule", "binding")
    assert steps.splitlines()[0] == "2:1  binding  matched 'let a =\\n 12'"
    _, tree = skerry("trace", "lets.py:Lets", "in.txt", "--tree")
    assert tree.splitlines()[0] == "2:1-3:4  start > binding"
