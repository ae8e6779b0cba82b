"""The command on YAML."""

import json
import re
from pathlib import Path

import pytest

from grammars._command import main
from tests.yaml.shared import doubling

pytestmark = pytest.mark.filterwarnings("ignore:.*multi-threaded.*:DeprecationWarning")

RUNAWAYS = {
    "doubling": (doubling(60), "more than 10,000,000 characters"),
    "long text": (f"- &a {'x' * 20_000}\n" + "- *a\n" * 600, "more than 10,000,000 characters"),
    "merges": (f"- &a {{k: {'x' * 20_000}}}\n" + "- <<: *a\n" * 600, "more than 10,000,000 characters"),
    "documents": (f"--- [&a {'x' * 20_000}{', *a' * 100}]\n" * 6, "more than 10,000,000 characters"),
    "cycle": ("a: &a [b, *a]\n", "JSON cannot hold a cycle"),
    "tagged cycle": ("a: &a !t {b: *a}\n", "JSON cannot hold a cycle"),
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs the command on a.yaml, which holds the text."""
    monkeypatch.chdir(tmp_path)

    def run(text, *arguments):
        Path("a.yaml").write_bytes(text.encode() if isinstance(text, str) else text)
        return main([*arguments, "a.yaml"]), *capsys.readouterr()

    return run


@pytest.mark.parametrize("options", [[], ["--recover"]])
@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("a: [1, no]\n", {"a": [1, "no"]}),
        ("a: 1\n---\nb\n", [{"a": 1}, "b"]),
        ("# nothing\n", None),
        ("- &a {b: 1}\n- *a\n- <<: *a\n", [{"b": 1}] * 3),
        (
            "[!!timestamp 2001-02-03, !!timestamp 2001-02-03T04:05:06Z]",
            ["2001-02-03", "2001-02-03 04:05:06+00:00"],
        ),
        ("[!!binary aGk=, !!set {b, a}, !!omap [a: 1], .inf]", ["hi", ["a", "b"], [["a", 1]], "Infinity"]),
        ("!Ref a", {"_type": "Tagged", "tag": "!Ref", "value": "a"}),
        ("{1: a, ~: b, [c]: d, {e: f}: g}", {"1": "a", "null": "b", '["c"]': "d", '[["e", "f"]]': "g"}),
        ("{1: a, '1': b}", [[1, "a"], ["1", "b"]]),
    ],
)
def test_values(run, text, value, options):
    assert run(text, "parse", "yaml", *options) == (0, json.dumps(value) + "\n", "")


def test_parse_all_always_prints_a_list(run):
    assert [run(text, "parse", "yaml:parse_all")[1] for text in ("", "1")] == ["[]\n", "[1]\n"]


@pytest.mark.parametrize("options", [[], ["--recover"]])
def test_an_encoding(run, options):
    assert run(b"\xe9", "parse", "yaml", "--encoding", "cp1252", *options) == (0, '"é"\n', "")


@pytest.mark.parametrize("name", RUNAWAYS)
@pytest.mark.parametrize("arguments", ["yaml", "yaml --recover", "grammars.languages.yaml:parse_all"])
def test_runaway_aliases_are_refused(run, name, arguments):
    text, reason = RUNAWAYS[name]
    status, _, complaint = run(text, "parse", *arguments.split())
    assert status == 1
    assert complaint.startswith("a.yaml:") and complaint.split(":")[1].isdigit()
    assert reason in complaint


@pytest.mark.parametrize("arguments", ["yaml:compose_all", "yaml:grammar", "yaml:compose_all --recover"])
def test_nodes_are_printed_without_expanding_aliases(run, arguments):
    status, output, _ = run(doubling(60) + "- &c [*c]\n", "parse", *arguments.split())
    [alias] = json.loads(output)[0]["root"]["items"][-1]["items"]
    assert (status, list(alias), alias["name"]) == (0, ["_type", "name", "span"], "c")


def test_recovery_goes_on_after_a_document_with_a_wrong_value(run):
    status, output, complaints = run(
        "&a {b: 1, b: 2}\n---\n[&c [], *c]\n--- !!int x\n", "parse", "yaml", "--recover"
    )
    assert (status, json.loads(output)) == (1, [None, [[], []], None])
    assert "a.yaml:1:11: the key 'b' is repeated" in complaints
    assert "a.yaml:4:" in complaints


def test_recovery_reports_a_syntax_error_as_a_plain_parse_does(run):
    text = "a:\n\tb: 1\n"
    status, _, complaint = run(text, "parse", "yaml", "--recover")
    assert (status, "", complaint) == run(text, "parse", "yaml")
    assert status == 1


def test_recovery_goes_on_after_a_document_with_a_syntax_error(run):
    status, output, complaint = run(
        "1\n--- [\n--- 3\n---\na: b: c\n--- *x\n--- 6\n", "parse", "yaml", "--recover"
    )
    assert (status, output) == (1, "[1, null, 3, null, null, 6]\n")
    assert re.findall(r"(?m)^\S+:(\d+):\d+: ", complaint) == ["3", "5", "6"]


def test_a_folder_in_worker_processes(run):
    Path("folder").mkdir()
    for name, text in {"b.yml": "1\n---\n2", "c.yaml": doubling(60), "d.txt": "["}.items():
        Path("folder", name).write_text(text)
    status, output, _ = run("a: 1", "parse", "yaml", "--jobs", "2", "folder")
    several, runaway, one = map(json.loads, output.splitlines())
    assert (status, several["value"], one["value"]) == (1, [1, 2], {"a": 1})
    assert runaway["error"]["line"] > 10


@pytest.mark.parametrize("options", [[], ["--tree"], ["--profile"]])
def test_trace(run, options):
    status, output, complaint = run("a: &x [1, *x]\nb: |\n  c\n", "trace", "yaml", *options)
    assert (status, complaint) == (0, "")
    assert "mapping" in output
