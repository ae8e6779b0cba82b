"""The tools on the grammars that ship."""

import importlib

import pytest

from combinators.tools import lint
from grammars._command.loading import shipped


@pytest.mark.parametrize("name", shipped().values())
def test_the_linter_finds_nothing(name):
    module = importlib.import_module(name)
    assert str(lint(module.grammar, namespace=vars(module))) == "no findings"
