"""On Windows the command must expand wildcards itself, and write to consoles that are not UTF-8."""

import io
import json
import re
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

from grammars._command import main

ROOT = Path(__file__).parents[2]
GRAMMAR = """\
from combinators import literal, rule
@rule
def 数():
    return literal("→") | "→é"
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    files = {"b.json": "2", "a.json": "1", "d[1]/c.json": "3", "d[1]/e/f.json": "4", ".hidden.json": "5"}
    files |= {"数.ok": '{"é数😀": "€"}', "数.bad": '["é数😀" ☃]', "g.py": GRAMMAR}
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text, "utf-8")


def run(command, encoding="utf-8"):
    """Returns the status, output and errors, with streams as Python sets them up for this encoding."""
    out, err = (io.TextIOWrapper(io.BytesIO(), encoding, errors) for errors in ("strict", "backslashreplace"))
    with redirect_stdout(out), redirect_stderr(err):
        status = main(command.split())
    return status, *(stream.detach().getvalue().decode(encoding) for stream in (out, err))


@pytest.mark.parametrize(
    ("pattern", "values"),
    [
        ("*.json", [1, 2]),
        ("?.json", [1, 2]),
        ("[b-z].json", [2]),
        ("d[1]/*.json", [3]),
        ("d*", [3, 4]),
        ("**/*.json", [1, 2, 3, 4]),
        ("d[1]/**", [3, 4]),
    ],
)
def test_wildcards(pattern, values):
    status, out, _ = run(f"parse json {pattern} --lines -j 1")
    assert (status, [json.loads(line)["value"] for line in out.splitlines()]) == (0, values)


def test_a_file_of_that_very_name_wins():
    Path("[ab].json").write_text("6")
    assert run("parse json [ab].json") == (0, "6\n", "")


def test_a_pattern_with_no_match_does_not_stop_the_other_files():
    status, out, err = run("parse json *.xml a.json")
    assert (status, err) == (2, "*.xml: no file matches this pattern\n")
    assert json.loads(out.splitlines()[1]) == {"file": "a.json", "value": 1}


def test_a_trace_takes_a_pattern_with_one_match():
    assert run("trace json a.*") == run("trace json a.json")
    assert run("trace json *.json") == (2, "", "skerry: *.json matches 2 files, and a trace is of one\n")
    assert run("trace json *.xml") == (2, "", "skerry: *.xml: no file matches this pattern\n")
    assert "is read by this command" in run("trace json a.* --html a.json")[2]


@pytest.mark.parametrize("encoding", ["cp437", "cp1252", "ascii"])
def test_a_legacy_console(encoding):
    assert json.loads(run("parse json 数.ok", encoding)[1]) == {"é数😀": "€"}
    lines = "parse json 数.ok 数.bad -j 1"
    assert [*map(json.loads, run(lines, encoding)[1].splitlines())] == [
        *map(json.loads, run(lines)[1].splitlines())
    ]
    helps = [f"{command} --help" for command in ("", "parse", "lint", "diagram", "trace")]
    for command in [*helps, "数", "parse 数 -", "lint g.py:数", "diagram g.py:数 --format text"]:
        status, *texts = run(command)
        spelt = [text.encode(encoding, "backslashreplace").decode(encoding) for text in texts]
        assert run(command, encoding) == (status, *spelt)
    for command in "parse json 数.bad", "trace json 数.bad", "trace json 数.bad --tree":
        status, out, err = run(command, encoding)
        *_, line, carets = (out + err).splitlines()
        assert (status, line[carets.index("^") : len(carets)]) == (1, "\\u2603")


def test_install_hints_have_no_single_quotes():
    """cmd.exe would pass them on to pip."""
    files = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("[cg]*/**/*.py")]
    assert not [file for file in files if re.search(r"pip install (-\S+ )*'", file.read_text("utf-8"))]
