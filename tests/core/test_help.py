"""Ready-made parsers and a user's rules show their own docstrings."""

import inspect
import pickle
import pydoc
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

import combinators
from combinators import Grammar, HereDocuments, Layout, Lexicon, Parser, digit, primitive, rule
from combinators._parsers.docstrings import attribute_docstrings
from grammars.languages import java


@rule
def plain():
    """One digit."""
    return digit


@rule
def row(count):
    """So many digits."""
    return digit.times(count)


@primitive
def anything(context):
    """The next item."""
    return context.next()


class Numbers(Grammar):
    @rule
    def start(self):
        """A number."""
        return digit.plus()

    @rule
    def padded(self, width):
        """A number of some width."""
        return digit.times(width)


class Spaced(Numbers):
    lexicon = Lexicon()


def help_of(thing):
    return pydoc.plain(pydoc.render_doc(thing))


@pytest.mark.parametrize("holder", [combinators, Layout(), Lexicon(), HereDocuments()], ids=type)
def test_each_ready_made_parser_has_its_own_docstring(holder):
    members = inspect.getmembers(holder, lambda member: isinstance(member, Parser))
    parsers = {name: parser for name, parser in members if not name.startswith("_")}
    assert parsers
    for name, parser in parsers.items():
        text = inspect.getdoc(parser)
        assert name in text.partition(">>> ")[2] and text != inspect.getdoc(Parser)
        assert text.splitlines()[0] in help_of(parser)
        assert inspect.getdoc(pickle.loads(pickle.dumps(parser))) == text


@pytest.mark.parametrize(
    ("thing", "text"),
    [
        (plain, "One digit."),
        (row, "So many digits."),
        (row(2), "So many digits."),
        (anything, "The next item."),
        (Numbers.start, "A number."),
        (Numbers().start, "A number."),
        (Spaced().start, "A number."),
        (Numbers.padded, "A number of some width."),
        (Numbers().padded, "A number of some width."),
        (Spaced().padded(2), "A number of some width."),
    ],
    ids=range(10),
)
def test_a_rule_has_the_docstring_of_its_function(thing, text):
    assert inspect.getdoc(thing) == text
    assert text in help_of(thing)


def test_a_method_with_arguments_has_its_signature_and_pickles():
    method = pickle.loads(pickle.dumps(Numbers().padded))
    assert (str(inspect.signature(method)), method(2).parse("12")) == ("(width)", ["1", "2"])


def test_help_on_a_grammar_lists_its_rules():
    assert "A number of some width." in help_of(Numbers)


def test_other_parsers_have_the_docstring_of_the_class():
    assert Parser.__doc__.startswith("Matches some input")
    for parser in digit.star(), Parser(digit), rule(lambda: digit), rule(partial(Parser, "a")):
        assert parser.__doc__ == Parser.__doc__
    assert "separated_by" in help_of(digit.star())


def test_without_the_source_a_parser_has_the_docstring_of_the_class(monkeypatch):
    def missing(module):
        raise OSError("could not get source code")

    monkeypatch.setattr(inspect, "getsource", missing)
    monkeypatch.setattr(
        "combinators._parsers.docstrings.attribute_docstrings", attribute_docstrings.__wrapped__
    )
    assert digit.__doc__ == Parser.__doc__


@pytest.mark.skipif(sys.platform == "emscripten", reason="there are no processes")
def test_docstrings_may_be_stripped():
    root = Path(combinators.__file__).parent.parent
    code = "from combinators import *; print(digit.__doc__, Layout().level.__doc__, digit.parse('1'))"
    run = subprocess.run([sys.executable, "-OO", "-c", code], cwd=root, capture_output=True, text=True)
    assert run.stdout == "None None 1\n", run.stderr


documented = digit.plus().trim()
"""Some digits."""
undocumented = digit.star()


def test_a_parser_in_a_modules_variable_shows_the_string_after_it():
    assert inspect.getdoc(documented) == "Some digits."
    assert inspect.getdoc(java.grammar).startswith("The parser that `parse` runs.")
    for other in undocumented, documented.optional(), eval("digit.plus()", {"digit": digit}):
        assert inspect.getdoc(other) == inspect.getdoc(Parser)
