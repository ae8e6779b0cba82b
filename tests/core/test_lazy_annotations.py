"""Since 3.14 an annotation is evaluated when it is asked for, and may hold a name that is never imported."""

import subprocess
import sys
from pathlib import Path

import pytest

from combinators import regex, seq
from grammars._command import main

pytestmark = pytest.mark.skipif(sys.version_info < (3, 14), reason="annotations are lazy from Python 3.14")

MODULE = """\
import os
from dataclasses import dataclass
from typing import TYPE_CHECKING
from combinators import Grammar, literal, rule
if TYPE_CHECKING:
    from elsewhere import Missing
Data = bytes

def unknown_bytes(source: Missing) -> Missing: return type(source).__name__
def aliased(source: Data) -> Missing: return type(source).__name__
def either(source: bytes | Missing[int]): return type(source).__name__
def stub_only(source: bytes, other: os.Missing = None): return type(source).__name__
def nested_bytes(source: list[Missing] | str): return type(source).__name__

@rule
def repeated(text: Missing, count: Missing = 2) -> Missing:
    return literal(text).times(count)

@dataclass
class Pair:
    left: Missing
    right: Missing

    def joined(self) -> Missing:
        return self.left + self.right

class Pairs(Grammar):
    @rule
    def start(self) -> Missing:
        return repeated("a").starmap(Pair)
"""


@pytest.fixture
def names():
    found = {"__name__": __name__}
    exec(MODULE, found)
    return found


@pytest.mark.parametrize(
    ("function", "given"),
    {
        "unknown_bytes": "str",
        "aliased": "bytes",
        "either": "bytes",
        "stub_only": "bytes",
        "nested_bytes": "str",
    }.items(),
)
def test_the_command_sees_what_a_function_takes(function, given, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    (tmp_path / "lazy.py").write_text(MODULE)
    (tmp_path / "input").write_text("a")
    assert main(["parse", f"{tmp_path / 'lazy.py'}:{function}", str(tmp_path / "input")]) == 0
    assert capsys.readouterr().out == f'"{given}"\n'


def test_a_rule_takes_arguments(names):
    assert names["repeated"](count=1, text="a").parse("a") == ["a"]
    assert names["repeated"]("a").parse("aa") == ["a", "a"]


@pytest.mark.parametrize("function", ["Pair", "aliased"])
def test_starmap_explains_a_wrong_number_of_arguments(names, function):
    with pytest.raises(TypeError, match=f"passes 3 values.* but {function} takes"):
        seq(*[regex(".")] * 3).starmap(names[function]).parse("abc")


def test_workers_get_the_grammar(tmp_path):
    pytest.importorskip("cloudpickle")
    script = """
if __name__ == "__main__":
    from combinators import parse_files
    print([value.joined() for _, value, _ in parse_files(Pairs(), ["input"] * 2, jobs=2)])
"""
    (tmp_path / "main.py").write_text(
        f"import sys; sys.path.append({str(Path(__file__).parents[2])!r})\n{MODULE}{script}"
    )
    (tmp_path / "input").write_text("aa")
    done = subprocess.run(
        [sys.executable, "main.py"], cwd=tmp_path, capture_output=True, text=True, timeout=60
    )
    assert done.stdout == "['aa', 'aa']\n", done.stderr
