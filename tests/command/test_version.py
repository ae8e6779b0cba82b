"""`skerry --version` gives the version, and then says whether the accelerator is in use."""

import os
import shutil
import subprocess
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

import pytest

from combinators import ACCELERATED
from grammars._command import main

ROOT = Path(__file__).parents[2]
IN_C, IN_PYTHON = "using the C accelerator", "using pure Python"


def second_line(folder, switch):
    # Without `site`, no installed copy can stand in for the packages in the folder.
    command = [sys.executable, "-S", "-m", "grammars._command", "--version"]
    environment = {**os.environ, "PYTHONPATH": str(folder), "SKERRY_PURE_PYTHON": switch}
    return subprocess.check_output(command, cwd=folder, env=environment, text=True).splitlines()[1]


def test_both_lines(capsys, monkeypatch):
    monkeypatch.setattr(metadata, "version", lambda name: "1.2.3")
    assert main(["--version"]) == 0
    assert capsys.readouterr().out.splitlines() == ["skerry 1.2.3", IN_C if ACCELERATED else IN_PYTHON]


def test_the_switch_turns_the_accelerator_off():
    assert second_line(ROOT, "1") == IN_PYTHON


@pytest.mark.skipif(not ACCELERATED, reason="needs the accelerator")
@pytest.mark.parametrize("switch", ["", "0"])
def test_an_empty_or_zero_switch_leaves_it_on(switch):
    assert second_line(ROOT, switch) == IN_C


@pytest.mark.parametrize(
    "suffix",
    [sysconfig.get_config_var("EXT_SUFFIX"), ".cpython-39-darwin.so"],
    ids=["damaged", "for another Python"],
)
def test_an_extension_that_cannot_be_loaded_is_passed_over(tmp_path, suffix):
    for package in ("combinators", "contexts", "grammars"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("*.so", "*.pyd"))
    (tmp_path / "combinators" / "_accelerator" / f"_native{suffix}").write_bytes(b"not a library")
    assert second_line(tmp_path, "") == IN_PYTHON
