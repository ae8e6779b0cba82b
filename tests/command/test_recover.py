import json

import pytest

from grammars._command import main

GRAMMAR = """
from combinators import regex
numbers = (regex("[0-9]+").map(int).label("a number") << ";").recover(";").star()
def length(text): return len(text)
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"lists.py": GRAMMAR, "good": "1;", "bad": "x;2;y;"}.items():
        (tmp_path / name).write_text(text)


def test_all_errors_are_reported_with_the_partial_value(capsys):
    assert main(["parse", "--recover", "lists.py:numbers", "bad"]) == 1
    output, complaints = capsys.readouterr()
    assert json.loads(output) == [None, 2, None]
    assert "bad:1:1: expected a number" in complaints
    assert "bad:1:5: expected a number" in complaints


def test_a_function_cannot_recover_and_no_file_is_blamed(capsys):
    assert main(["parse", "--recover", "lists.py:length", "good", "bad"]) == 2
    assert capsys.readouterr() == ("", "skerry: lists.py:length is a function; name a parser or a Grammar\n")


@pytest.mark.filterwarnings("ignore:.*multi-threaded.*:DeprecationWarning")
def test_json_lines_hold_both_value_and_errors(capsys):
    assert main(["parse", "--recover", "--jobs", "2", "lists.py:numbers", "good", "bad"]) == 1
    good, bad = map(json.loads, capsys.readouterr().out.splitlines())
    assert good == {"file": "good", "value": [1]}
    assert (bad["value"], [error["column"] for error in bad["errors"]]) == ([None, 2, None], [1, 5])
