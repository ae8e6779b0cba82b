"""Comparing a shipped language's stream with its parse of the whole text."""

import io
import os

import pytest

from contexts import ParseError
from grammars.languages._streams import Pipe
from tests.suites import cases_of

IS_THOROUGH = os.environ.get("HYPOTHESIS_PROFILE") == "thorough"


def suite(name, step):
    """The inputs of a public suite: every so many, or all in a thorough run."""
    return [case["input"] for case in cases_of(name)[:: 1 if IS_THOROUGH else step]]


def cut(data, chance):
    """The data as a file, a pipe or chunks, cut at random."""
    places = sorted(chance.choices(range(len(data) + 1), k=chance.choice([1, 3, 8])))
    chunks = [data[start:stop] for start, stop in zip([0, *places], [*places, None], strict=True)]
    if isinstance(data, str):
        return chunks
    return chance.choice([chunks, chunks, Pipe(chunks), io.BytesIO(data)])


def mutated(text, chance, signs):
    """The text with one of the `signs` inserted, or with one character deleted or replaced."""
    at = chance.randrange(len(text))
    return text[:at] + chance.choice(["", *signs]) + text[at + chance.randrange(2) :]


def outcome(items):
    """The list from `items()`, or its error without the excerpt, whose line may not have come yet."""
    try:
        return list(items())
    except ParseError as error:
        return type(error), error.message, error.line, error.column, error.offset


def assert_agrees(streamed, whole, data):
    """A stream may report an earlier error: a whole parse checks all the syntax before any value."""
    streamed, whole = outcome(streamed), outcome(whole)
    if isinstance(streamed, tuple) and isinstance(whole, tuple) and streamed[-1] < whole[-1]:
        return
    assert repr(streamed) == repr(whole), data


def error_of(items):
    with pytest.raises(ParseError) as caught:
        list(items())
    return caught.value


def then_silence(*chunks):
    """A pipe whose writer waits for an answer after these chunks."""

    def written():
        yield from chunks
        pytest.fail("the stream has waited for input that it does not need")

    return Pipe(written())
