"""Colour, through real terminals, and input on the command line."""

import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, redirect_stderr, redirect_stdout, suppress
from pathlib import Path

import pytest

from grammars._command import main

pty, tty = pytest.importorskip("pty"), pytest.importorskip("tty")

ROOT = Path(__file__).parents[2]
COLOURED = re.compile(r"\x1b\[([\d;]+)m([^\x1b]*)\x1b\[0m")
EVIL = "\x1b[5m\x1b]0;title\x07\x9b2J\r\u202e"

GRAMMAR = f"""\
from combinators import *
from contexts import ParseError, Slot

class Loud(str):
    __repr__ = str.__str__

def throw(kind):
    def action(text):
        raise kind(text)
    return action

name = regex("[a-z]+").label("name")
anything = regex("(?s).+")

@rule
def call():
    return seq(name, "(", start.separated_by(","), ")")

@rule
def start():
    return call | name

hidden = literal("<") | "<="
pair = take(2).label("pair") << b"!"
refusing, raising = anything.map(throw(ParseError)), anything.map(throw(ValueError))
loud = set_slot(Slot({EVIL!r}, None), anything.map(Loud)).label({EVIL!r}) & name
misleading = literal("x").label("x  matched") | anything.label("y  failed")
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "g.py").write_text(GRAMMAR)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)


def drained(descriptor):
    data = b""
    with suppress(OSError):  # How a terminal says that its other end is closed.
        while chunk := os.read(descriptor, 65536):
            data += chunk
    os.close(descriptor)
    return data.decode()


def run(*arguments, terminals=("out", "err"), command=main):
    """The status, output and errors of a command whose streams are terminals or pipes."""
    with ThreadPoolExecutor() as readers:
        texts = []
        with ExitStack() as stack:
            for name, redirect in (("out", redirect_stdout), ("err", redirect_stderr)):
                ours, theirs = pty.openpty() if name in terminals else os.pipe()
                if name in terminals:
                    tty.setraw(theirs)
                texts.append(readers.submit(drained, ours))
                stack.enter_context(redirect(stack.enter_context(open(theirs, "w", encoding="utf-8"))))
            status = command(arguments)
        return status, *(text.result() for text in texts)


def piped(*arguments):
    return run(*arguments, terminals=())


def without_colour(text):
    return COLOURED.sub(r"\2", text)


def test_an_error_from_a_real_process():
    def process(arguments):
        command, environment = [sys.executable, "-m", "grammars._command"], {"PYTHONPATH": str(ROOT)}
        streams = {"stdout": sys.stdout, "stderr": sys.stderr}
        return subprocess.call([*command, *arguments], env={**os.environ, **environment}, **streams)

    assert run("parse", "g.py:name", "--input", "^ é", command=process) == (
        1,
        "",
        "\x1b[1m<input>:1:1: \x1b[0m\x1b[31mexpected name, found '^'\x1b[0m\n"
        "    ^ é\n    \x1b[1;31m^\x1b[0m\n",
    )


def test_the_colours_of_a_trace():
    rows = run("trace", "g.py:start", "-i", "x")[1].splitlines()
    assert [COLOURED.findall(row)[1:] for row in rows] == [
        [("32", "start"), ("32", "matched")],
        [("31", "call"), ("31", "failed")],
        [("32", "name"), ("32", "matched")],
        [("32", "name"), ("32", "matched")],
    ]


def test_undone_matches_and_memo_hits():
    Path("h.py").write_text(
        "from combinators import *\n"
        "shared = literal('a').label('a').memoize()\n"
        "@rule\ndef item(): return shared\n"
        "@rule\ndef grammar(): return item << '!' | item"
    )
    found = COLOURED.findall(run("trace", "h.py", "-i", "a")[1])
    assert ("33", " (undone)") in found and ("35", " (memo)") in found


def test_words_in_labels_and_input_do_not_affect_the_colours():
    rows = run("trace", "g.py:misleading", "-i", "  failed")[1].splitlines()
    assert [{style for style, _ in COLOURED.findall(row)} for row in rows[1:]] == [{"2", "31"}, {"2", "32"}]
    tree = run("trace", "--tree", "g.py:anything", "-i", "' (the error)")[1]
    assert COLOURED.findall(tree)[1:] == [("32", '"\' (the error)"')]


def test_the_colours_of_a_tree_and_of_findings():
    found = COLOURED.findall(run("trace", "--tree", "g.py:start", "-i", "f(x;")[1])
    assert {("31", "(unfinished)"), ("31", "(the error)"), ("32", "'x'"), ("1;31", "^")} <= set(found)
    assert ("32", "    Put '<=' first.") in COLOURED.findall(run("lint", "g.py:hidden")[1])


COMMANDS = [
    ["parse", "g.py:start", "-i", "f(x\n"],
    ["parse", "g.py:pair", "-i", "\x01\x02\x03"],
    ["parse", "g.py:raising", "-i", "x"],
    ["parse", "g.py:start", "missing"],
    ["parse", "g.py:strat", "-i", "x"],
    ["parse", "json", "--wrong"],
    ["parse", "json", "-i", "[1,\n\n"],
    ["trace", "g.py:start", "-i", "f(g(x),h(;", "--limit", "3"],
    ["trace", "g.py:start", "-i", "f(" * 30, "--leaves"],
    ["trace", "g.py:pair", "-i", "ab?"],
    ["trace", "g.py:start", "-i", "f(a,b,c,d,e,g(x))", "--tree", "--limit", "5"],
    ["lint", "g.py:hidden"],
]


@pytest.mark.parametrize("arguments", COMMANDS, ids=" ".join)
def test_colour_is_all_that_a_terminal_adds(arguments, monkeypatch):
    status, out, err = plain = piped(*arguments)
    coloured = run(*arguments)
    assert "\x1b" not in out + err and coloured != plain
    assert (coloured[0], *map(without_colour, coloured[1:])) == plain
    assert run(*arguments, terminals=["out"]) == (status, coloured[1], err)
    assert run(*arguments, terminals=["err"]) == (status, out, coloured[2])
    for name, value, expected in [
        ("NO_COLOR", "1", plain),
        ("NO_COLOR", "", coloured),
        ("TERM", "dumb", plain),
    ]:
        monkeypatch.setenv(name, value)
        assert run(*arguments) == expected


@pytest.mark.parametrize("no_colour", ["", "1"])
@pytest.mark.parametrize(
    "arguments",
    [
        ["parse", "g.py:name", "-i", EVIL],
        ["parse", "g.py:anything", "-i", EVIL],
        ["parse", "g.py:refusing", "-i", EVIL],
        ["parse", "g.py:raising", "-i", EVIL],
        ["parse", "g.py:name", EVIL],
        ["parse", "g.py:name", "-i", "x", f"-{EVIL}"],
        ["parse", EVIL, "-i", "x"],
        ["trace", "g.py:loud", "-i", EVIL],
        ["trace", "g.py:loud", "-i", EVIL, "--tree"],
        ["trace", "g.py:loud", "-i", EVIL, "--profile"],
        ["trace", "g.py:raising", "-i", EVIL],
    ],
    ids=lambda arguments: " ".join(arguments).replace(EVIL, "EVIL"),
)
def test_escape_sequences_in_users_text_do_not_reach_the_terminal(arguments, no_colour, monkeypatch):
    monkeypatch.setenv("NO_COLOR", no_colour)
    shown = "".join(run(*arguments)[1:])
    assert "[5m" in shown and "5" not in {style for style, _ in COLOURED.findall(shown)}
    assert (shown if no_colour else without_colour(shown)).replace("\n", "").isprintable()


@pytest.mark.parametrize("text", ["x", "", "-", "--", "-x y", "g.py", "é\n", "a\udcff"], ids=ascii)
@pytest.mark.parametrize(
    "command", [["parse"], ["parse", "--lines"], ["parse", "--recover"], ["trace"]], ids=" ".join
)
def test_inline_input_is_read_as_a_file_would_be(command, text):
    Path("<input>").write_bytes(os.fsencode(text))
    expected = piped(*command, "g.py:anything", "<input>")
    os.remove("<input>")
    assert piped(*command, "g.py:anything", f"--input={text}") == expected


@pytest.mark.parametrize("command", ["parse", "trace"])
@pytest.mark.parametrize("rest", [[], ["-i", "1", "2"], ["-i", "1", "-i", "2"]], ids=" ".join)
def test_the_input_is_either_files_or_one_inline_text(command, rest):
    status, out, err = piped(command, "json", *rest)
    assert (status, out) == (2, "") and "--input" in err


def test_abbreviated_options_keep_their_meaning():
    assert piped("trace", "json", "--t", "-i", "1") == piped("trace", "json", "--tree", "-i", "1")
