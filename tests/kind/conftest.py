import pytest

from grammars.kind import _forgetting


@pytest.fixture
def forgetful(monkeypatch):
    """Short texts are then enough to make a stream drop some."""
    for name, value in {
        "LOOKBEHIND": 200,
        "LONGEST_LINE": 40,
        "_LEAST_DROP": 1,
        "_DROP_PER_PLACE": 0,
    }.items():
        monkeypatch.setattr(_forgetting, name, value)
