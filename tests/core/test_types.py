"""The types that a checker infers for users' grammars."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).with_name("typed_examples.py")


def test_mypy_infers_the_asserted_types(tmp_path):
    pytest.importorskip("mypy")
    options = ["--strict", "--follow-imports=silent", "--config-file=", f"--cache-dir={tmp_path}"]
    # In this process, mypy would raise the recursion limit, and later tests would miss the deep engine.
    command = [sys.executable, "-m", "mypy", *options, str(EXAMPLES)]
    checked = subprocess.run(command, capture_output=True, text=True, check=False)
    assert checked.returncode == 0, checked.stdout + checked.stderr


def test_pyright_infers_the_asserted_types(tmp_path, monkeypatch):
    pytest.importorskip("pyright")
    monkeypatch.setenv("PYRIGHT_PYTHON_IGNORE_WARNINGS", "1")  # Or it asks the network for a newer version.
    settings = {"extraPaths": [str(EXAMPLES.parents[2])], "reportUnnecessaryTypeIgnoreComment": "error"}
    (tmp_path / "pyrightconfig.json").write_text(json.dumps(settings))
    (tmp_path / EXAMPLES.name).write_bytes(EXAMPLES.read_bytes())
    command = [sys.executable, "-m", "pyright", "--pythonpath", sys.executable, "--project", str(tmp_path)]
    checked = subprocess.run(command, capture_output=True, text=True, check=False)
    assert checked.returncode == 0, checked.stdout + checked.stderr
