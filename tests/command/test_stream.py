"""skerry parse --stream"""

import gzip
import io
import json
import os
import subprocess
import sys
import zlib
from pathlib import Path
from threading import Timer

import pytest

from grammars._command import main

ROOT = Path(__file__).parents[2]
GRAMMAR = """\
from combinators import regex, take
number = regex("[0-9]+").map(int)
numbers = (number << "\\n").star()
inverses = (number.map(lambda n: 1 / n) << "\\n").star()
pairs = take(2).star()
def function(text):
    return []
"""


@pytest.fixture
def skerry(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    Path("g.py").write_text(GRAMMAR)

    def run(command, given=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(given)))
        status = main(["parse", "--stream", *command.split()])
        out, err = capsys.readouterr()
        return status, [json.loads(line) for line in out.splitlines()], err

    return run


def element(tag, text):
    return {"_type": "Element", "tag": tag, "attrib": {}, "text": text, "tail": None, "children": []}


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(
    ("arguments", "given", "items"),
    [
        ("json", b'[1, {"a": [2]}]', [1, {"a": [2]}]),
        ("json --encoding cp1252", b'["\x80"]', ["€"]),
        ("json", b"[]", []),
        ("yaml", b"[&a [1], *a]\n---\nb\n", [[[1], [1]], "b"]),
        (
            "xml --tag {*}a",
            b"<r xmlns='u'><a>1</a> <b><a/></b></r>",
            [element("{u}a", "1"), element("{u}a", None)],
        ),
        ("g.py:numbers", "1\n2\n".encode("utf-16"), [1, 2]),
    ],
)
def test_a_line_for_each_item(skerry, arguments, given, items, pack):
    Path("input").write_bytes(pack(given))
    assert skerry(f"{arguments} -", pack(given)) == skerry(f"{arguments} input") == (0, items, "")


def test_other_inputs_and_grammars(skerry):
    assert skerry("json --input [1,2]") == (0, [1, 2], "")
    assert [node["root"]["value"] for node in skerry("yaml:compose_all -", b"a\n---\nb")[1]] == ["a", "b"]
    assert skerry("g.py:pairs -", b"\x1f\x8bab")[1] == ["\x1f\x8b", "ab"]
    Path("a.gz").write_bytes(gzip.compress(b"ab") + gzip.compress(b"cd"))
    assert skerry("g.py:pairs a.gz")[1] == ["ab", "cd"]


def test_several_files_are_named_and_a_failure_does_not_stop_the_others(skerry):
    Path("d").mkdir()
    Path("d/a.json").write_text("[1,\nx]")
    Path("d/b.json.gz").write_bytes(gzip.compress(b"[2]"))
    status, (one, wrong, gone, two), err = skerry("json d/a.json gone d/b*")
    assert (one, two) == ({"file": "d/a.json", "value": 1}, {"file": "d/b.json.gz", "value": 2})
    assert (wrong["error"]["line"], gone["error"]) == (2, {"message": "No such file or directory"})
    assert status == 2 and err.startswith("d/a.json:2:1: expected a value")
    assert skerry("json d")[:2] == (1, [one, wrong, two])


@pytest.mark.parametrize(
    ("arguments", "given", "items", "message"),
    [
        ("g.py:inverses", b"1\n0\n", [1], "ZeroDivisionError: division by zero (while parsing <stdin>:2:1; "),
        ("json --window 100", b'[1, "' + b"a" * 9000 + b'"]', [1], "100 characters; --window raises"),
        (
            "json",
            gzip.compress(b"[1, 2, 3]")[:-4],
            [1, 2, 3],
            "<stdin>: the gzip data is damaged or cut short",
        ),
        ("json", b"[1, " + b"[" * 2000 + b"]" * 2001, [1], "nested too deeply to print"),
        ("yaml", b"1\n--- &a [*a]", [1], "<stdin>:2:9: this alias is inside"),
    ],
    ids=["action", "window", "gzip", "deep", "cycle"],
)
def test_an_error_comes_after_the_items_before_it(skerry, arguments, given, items, message):
    status, lines, err = skerry(f"{arguments} -", given)
    assert (status, lines) == (1, items)
    assert message in err


def test_a_tag_without_its_namespace(skerry):
    status, lines, err = skerry("xml --tag a -", b"<a xmlns='u'/>")
    assert (status, lines) == (0, []) and err.startswith("<stdin>: no element is 'a', but some are '{u}a'")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("xml", "as in --tag item"),
        ("xml --tag p:a", "in place of its prefix"),
        ("json --tag a", "for the grammar xml"),
        ("g.py:number", "the list of one repetition"),
        ("g.py:function", "is a function"),
        ("json --recover", "does not go with --recover"),
        ("json -j 2", "neither --jobs"),
    ],
)
def test_bad_usage(skerry, arguments, message):
    status, lines, err = skerry(f"{arguments} -")
    assert (status, lines) == (2, []) and message in err


def test_window_needs_stream(capsys):
    assert main(["parse", "json", "-", "--window", "5"]) == 2
    assert capsys.readouterr().err == "skerry: --window needs --stream\n"


@pytest.mark.skipif(sys.platform == "emscripten", reason="needs processes")
@pytest.mark.parametrize("is_gzip", [False, True])
def test_a_pipe_is_answered_at_once_and_a_closed_one_ends_it_quietly(is_gzip):
    packer = zlib.compressobj(wbits=31)
    command = [sys.executable, "-m", "grammars._command", "parse", "json", "--stream", "-"]
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(command, cwd=ROOT, env=environment, bufsize=0, **pipes) as process:

        def send(data):
            process.stdin.write(packer.compress(data) + packer.flush(zlib.Z_SYNC_FLUSH) if is_gzip else data)

        watchdog = Timer(60, process.kill)
        watchdog.start()
        try:
            for data, line in (b"[1,", b"1\n"), (b"22,", b"22\n"):
                send(data)
                assert process.stdout.readline() == line
            process.stdout.close()
            send(b"3,")
            assert (process.stderr.read(), process.wait()) == (b"", 141)
        finally:
            watchdog.cancel()
