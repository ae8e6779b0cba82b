"""Threads, Ctrl-C and pickling leave each shipped grammar sound."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.hardening import first_use
from tests.hardening.subjects import MODULES, module_of


def assert_sound(trial, input=b""):
    command = [sys.executable, "-m", first_use.__name__, trial, *MODULES]
    child = subprocess.run(
        command, input=input, capture_output=True, cwd=Path(__file__).parents[2], timeout=300
    )
    assert child.stderr.decode() == ""
    expected = {name: [first_use.results(module_of(name).grammar, name)] for name in MODULES}
    assert json.loads(child.stdout) == expected


def test_threads_share_the_first_parse():
    assert_sound("shared")


def test_ctrl_c_during_the_first_parses():
    assert_sound("interrupted")


def test_a_pickle_works_in_another_process():
    cloudpickle = pytest.importorskip("cloudpickle")
    assert_sound("unpickled", b"".join(cloudpickle.dumps(module_of(name).grammar) for name in MODULES))
