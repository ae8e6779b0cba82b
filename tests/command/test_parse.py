import io
import json
import os
import signal
import socket
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pytest

from grammars._command import main
from grammars._command.loading import load, shipped

ROOT = Path(__file__).parents[2]

pytestmark = pytest.mark.filterwarnings("ignore:.*multi-threaded.*:DeprecationWarning")

USERS_FILE = """\
from __future__ import annotations
import os, sys, time
from dataclasses import dataclass
from combinators import Grammar, regex, rule, take
from contexts import ParseError

number = regex("[0-9]+").map(int).label("a number")
numbers = number.separated_by(",")
inverse = number.map(lambda n: 1 / n)
anything = regex("(?s).*")
two_bytes = take(2)
unfinished = rule(lambda: None)
answer = 42

@dataclass
class Box:
    content: object

class Boxes(Grammar):
    @rule
    def start(self):
        return ("(" >> self.start << ")").map(Box) | self.leaf

    @rule
    def leaf(self):
        return number

class OwnError(ParseError):
    pass

def text(source):
    return type(source).__name__

def either(source: str | bytes):
    return type(source).__name__

def obey(source):
    if source == "die":
        os._exit(3)
    if source == "quit":
        sys.exit("enough")
    if source == "own":
        raise OwnError("mine", input=source, offset=1)
    if source == "wait":
        print("waiting", file=sys.stderr, flush=True)
        time.sleep(60)
    return source
"""


class Result(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def lines(self):
        return [json.loads(line) for line in self.out.splitlines()]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [os.path.abspath(ROOT), *filter(os.path.isabs, sys.path)])
    write({"mine.py": USERS_FILE})


def write(files):
    for name, content in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())


@pytest.fixture
def skerry(capsys, monkeypatch):
    def run(command, given=b""):
        data = given if isinstance(given, bytes) else given.encode()
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        result = Result(main(command.split()), *capsys.readouterr())
        assert "Traceback" not in result.err
        return result

    return run


def start(command, **options):
    """As an installed script runs: without the working folder on the module path."""
    arguments = [sys.executable, "-P", "-m", "grammars._command", *command.split()]
    environment = {**os.environ, "PYTHONPATH": str(ROOT), **options.pop("env", {})}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(arguments, env=environment, **{**pipes, **options})


def test_one_file_gives_its_value(skerry):
    write({"a.json": '{"é": [1, 2.5, null]}'})
    assert skerry("parse json a.json") == (0, '{"é": [1, 2.5, null]}\n', "")


def test_an_error_names_the_file(skerry):
    write({"a.json": "[1,\n 2 3]"})
    status, out, err = skerry("parse json a.json")
    assert (status, out) == (1, "")
    assert err.startswith("a.json:2:4: expected") and err.endswith("     2 3]\n       ^\n")
    assert skerry("parse json -", "[").err.startswith("<stdin>:1:2: ")


@pytest.mark.parametrize("name", shipped())
def test_every_shipped_name_loads(name):
    grammar = load(name)
    assert grammar.target is grammar.module.parse
    assert grammar.root.input_type in (str, bytes, list)


@pytest.mark.parametrize(
    ("arguments", "given", "value"),
    [
        ("mine.py:numbers", "1,2", [1, 2]),
        ("mine:numbers", "1".encode("utf-16"), [1]),
        ("mine.py:Boxes", "(1)", {"_type": "Box", "content": 1}),
        ("mine.py:Boxes.leaf", "1", 1),
        ("mine.py:two_bytes", b"\xff\0", "\xff\0"),
        ("mine.py:anything --encoding cp1252", b"\x80", "€"),
        ("mine.py:text", "", "str"),
        ("mine.py:either", "", "bytes"),
        ("mine.py:either --encoding ascii", "", "str"),
        ("java:methods", "class A { A() {} }", ["A.A"]),
        ("grammars.languages.java:methods", b"class A { A() {} } // \xe9", ["A.A"]),
        ("ast:literal_eval", "{1: (2,)}", {"1": [2]}),
    ],
)
def test_ways_to_name_a_grammar(skerry, arguments, given, value):
    result = skerry(f"parse {arguments} -", given)
    assert (result.status, result.lines) == (0, [value])


def test_a_users_modules_find_one_another(skerry):
    write({"lib/top.py": "from skerry_test_part import grammar", "lib/skerry_test_part.py": "grammar = len"})
    write({"skerry_test_package/__init__.py": "", "skerry_test_package/inner.py": "size = len"})
    assert skerry("parse lib/top.py -", "abc").lines == [3]
    assert skerry("parse skerry_test_package.inner:size -", "ab").lines == [2]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("", "required"),
        ("parse json", "required"),
        ("parse jsno -", "did you mean 'json'?"),
        ("parse gone.py:x -", "gone.py: No such file"),
        ("parse gone:x -", "No module named 'gone'"),
        ("parse mine.py:numbres -", "did you mean 'numbers'?"),
        ("parse mine.py -", "its parsers are: number, numbers,"),
        ("parse mine.py:answer -", "is int, not a parser"),
        ("parse mine.py:unfinished -", "returned None"),
        ("parse syntax.py:x -", "syntax.py:2: SyntaxError"),
        ("parse slip.py:x -", "slip.py:2: ValueError: bad regex"),
        ("parse quits.py:x -", "quits.py:1: SystemExit"),
        ("parse json - --encoding hex", "not an encoding"),
        ("parse json - --jobs 0", "from 1 up"),
        ("parse json - -", "only once"),
        ("parse json gone.json", "gone.json: No such file"),
        ("parse json .", "no file in . matches *.json"),
        ("parse json - --scheduler=", "needs"),
    ],
)
def test_bad_usage(skerry, command, message):
    write({"syntax.py": "\nx = (", "slip.py": "from combinators import *\nregex('(')", "quits.py": "exit()"})
    status, out, err = skerry(command)
    assert (status, out) == (2, "")
    assert message in err


@pytest.mark.parametrize(
    ("grammar", "given", "message"),
    [
        ("inverse", "0", "ZeroDivisionError: division by zero (while parsing line 1:1; raised at mine.py:9)"),
        ("numbers", b"1,\xe9", "<stdin>:1:3: byte 0xe9 is not valid utf-8"),
        ("Boxes", "(" * 5000 + "1" + ")" * 5000, "nested too deeply to print"),
        ("obey", "quit", "SystemExit: enough"),
        ("obey", "own", "<stdin>:1:2: mine"),
    ],
    ids=["action", "undecodable", "deep", "exit", "subclass"],
)
def test_a_failure_in_one_file_is_reported_without_a_traceback(skerry, grammar, given, message):
    status, out, err = skerry(f"parse mine.py:{grammar} -", given)
    assert (status, out) == (1, "")
    assert message in err


@pytest.mark.parametrize("jobs", ["", "--jobs 1", "-j 3"])
def test_folders_give_json_lines_in_order(skerry, jobs):
    write({"d/b.json": "[", "d/a/c.json": "1", "d/.git/h.json": "0", "d/notes.txt": "", "z": "2"})
    os.symlink("..", "d/a/loop")
    if sys.platform != "emscripten":
        os.mkfifo("d/pipe.json")
    result = skerry(f"parse json d {jobs} - z", "3")
    first, second, *rest = result.lines
    assert first == {"file": "d/a/c.json", "value": 1}
    assert second["error"] == {"message": second["error"]["message"], "line": 1, "column": 2, "offset": 1}
    assert rest == [{"file": "<stdin>", "value": 3}, {"file": "z", "value": 2}]
    assert result.status == 1 and result.err.startswith(f"d/b.json:1:2: {second['error']['message']}")


def test_choosing_files_and_the_form_of_output(skerry):
    write({"d/a.x": "1", "d/b.y": "2", "d/c.z": "3"})
    assert [line["value"] for line in skerry("parse json d --glob *.x --glob c*").lines] == [1, 3]
    assert [line["value"] for line in skerry("parse mine.py:number d").lines] == [1, 2, 3]
    one = [{"file": "d/a.x", "value": 1}]
    assert skerry("parse json d --glob a*").lines == skerry("parse json d/a.x --lines").lines == one


@pytest.mark.skipif(sys.platform == "emscripten", reason="needs processes")
def test_a_file_that_fails_does_not_stop_the_others(skerry):
    write({"d/1": "die", "d/2": "own", "d/3": "fine"})
    result = skerry("parse mine.py:obey gone d -j 2")
    gone, died, own, fine = result.lines
    assert gone["error"] == {"message": "No such file or directory"}
    assert "exit status 3" in died["error"]["message"]
    assert (own["error"]["message"], fine["value"], result.status) == ("mine", "fine", 2)


@pytest.mark.skipif(sys.platform == "emscripten", reason="needs file names that are not UTF-8")
def test_control_characters_in_file_names_are_escaped(skerry):
    write({"d/\x1b[2J": "x", "d/\udcff": "1"})
    result = skerry("parse mine.py:number d -j 1")
    assert [line["file"] for line in result.lines] == ["d/\x1b[2J", "d/\udcff"]
    assert (result.out + result.err).replace("\n", "").isprintable()


def test_on_a_dask_cluster(skerry):
    distributed = pytest.importorskip("distributed")
    options = {
        "n_workers": 1,
        "threads_per_worker": 2,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with distributed.LocalCluster(**options) as cluster:
        # The workers have neither the grammar nor the files in their working folder.
        write({"elsewhere/g.py": USERS_FILE, "elsewhere/d/a": "(1)", "elsewhere/d/b": "("})
        os.chdir("elsewhere")
        result = skerry(f"parse g.py:Boxes d --scheduler {cluster.scheduler_address}")
    assert result.lines[0] == {"file": "d/a", "value": {"_type": "Box", "content": 1}}
    assert (result.status, result.lines[1]["error"]["column"]) == (1, 2)


def test_an_unreachable_scheduler(skerry, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("grammars._command.parse._CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:  # Bound, so that nothing else has the port, but not listening.
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        status, out, err = skerry(f"parse json - --scheduler {address}", "1")
    assert (status, out) == (2, "")
    assert err.startswith(f"skerry: cannot reach the scheduler at {address}: ") and err.count("\n") == 1


def test_help_and_version(skerry):
    assert skerry("--version").out.startswith("skerry ")
    assert "parse" in skerry("--help").out
    status, out, _ = skerry("parse --help")
    assert status == 0 and "--scheduler" in out and "java" in out


@pytest.mark.parametrize("grammar", ["grammars.py:numbers", "grammars:numbers", "json"])
def test_a_users_files_may_have_the_names_of_our_packages(grammar):
    write({"grammars.py": USERS_FILE, "combinators.py": "raise SystemExit", "a": "1", "b": "2"})
    with start(f"parse {grammar} a b -j 2") as process:
        out, err = process.communicate()
    assert (process.returncode, len(out.splitlines()), err) == (0, 2, b"")


def test_an_output_that_is_not_utf_8():
    write({"a": "é数"})
    with start("parse mine.py:anything a", env={"PYTHONIOENCODING": "ascii"}) as process:
        assert process.communicate() == (b'"\\u00e9\\u6570"\n', b"")


@pytest.mark.parametrize("stream", ["stdout", "stderr"])
def test_a_closed_stream(skerry, monkeypatch, stream):
    with monkeypatch.context() as patch:
        patch.setattr(sys, stream, None)
        assert (skerry("parse json -", "1").status, skerry("parse json -", "?").status) == (0, 1)


def test_a_broken_pipe():
    write({"a": "x" * 1_000_000})
    with start("parse mine.py:anything a a a -j 2") as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_ctrl_c():
    write({"a": "wait", "b": "fine"})
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # A background job ignores SIGINT.
    with start("parse mine.py:obey a b -j 2", start_new_session=True, preexec_fn=listen) as process:
        assert process.stderr.readline() == b"waiting\n"
        os.killpg(process.pid, signal.SIGINT)  # As a terminal does.
        assert (process.communicate(timeout=20)[1], process.returncode) == (b"", 130)


def test_progress_on_a_terminal(monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    pty = pytest.importorskip("pty")
    write({"d/a": "1", "d/b": "x"})
    screen, terminal = pty.openpty()
    with start("parse mine.py:number d", stderr=terminal) as process:
        assert len(process.communicate()[0].splitlines()) == 2
    shown = os.read(screen, 10_000).decode()
    os.close(terminal), os.close(screen)
    assert "] 0/2 files" in shown and "\rd/b:1:1: " in shown and shown.endswith("\r2/2 files, 1 failed\r\n")
