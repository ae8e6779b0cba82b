"""The public test suites of JSON, XML and YAML, which are kept beside the project in ../shared/suites."""

import base64
import json
from pathlib import Path

import pytest

_FOLDER = Path(__file__).parents[2] / "shared" / "suites"


def cases_of(language):
    """The suite's cases, each with its bytes under "input". Skips the test if the suite is missing."""
    if not (path := _FOLDER / f"{language}.jsonl").exists():
        pytest.skip("the suite is not in ../shared/suites")
    cases = map(json.loads, path.read_text(encoding="utf-8").splitlines())
    return [{**case, "input": base64.b64decode(case["input_b64"])} for case in cases]
