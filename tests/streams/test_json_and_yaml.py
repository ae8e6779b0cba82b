"""The items of a JSON array and the documents of a YAML file, as streams."""

import gc
import io
import itertools
import random
import weakref
from functools import partial

import pytest

from grammars.languages import json, yaml
from grammars.languages._streams import Pipe
from tests.streams.languages import IS_THOROUGH, assert_agrees, cut, error_of, mutated, suite, then_silence

ARRAY = ' [1, -2.5e3,\r\n "é\\u00e9\\n😀", {"a": [true, null], "b": {}} ,\n[], 1234567]\n'
DOCUMENTS = (
    "# first\r\n%TAG ! tag:a,2000:\n---\na: &x [1, 'é']\r\nb: *x\nc: !t |\n  text\n\n...\n"
    '- 1\n- {d: "e\n  f"}\n---\n--- >\n folded\n# last\n'
)
WHOLE = {json: json.parse, yaml: yaml.parse_all}


@pytest.mark.parametrize(("language", "name", "step"), [(json, "json", 3), (yaml, "yaml", 6)])
def test_the_public_suite(language, name, step):
    chance = random.Random(1)
    for data in suite(name, step):
        if language is yaml or data.lstrip().startswith(b"["):
            assert_agrees(
                partial(language.iterparse, cut(data, chance)), partial(WHOLE[language], data), data
            )


@pytest.mark.parametrize(("language", "text"), [(json, ARRAY), (yaml, DOCUMENTS)], ids=["json", "yaml"])
def test_random_cuts_and_mutations(language, text):
    chance = random.Random(2)
    for number in range(300 if IS_THOROUGH else 24):
        data = text if number % 3 == 0 else text[:2] + mutated(text[2:], chance, ',:"]-\t\f\n*\ufeff')
        data = chance.choice([data, data.encode(), data.encode("utf-16"), data.encode("utf-8-sig")])
        assert_agrees(partial(language.iterparse, cut(data, chance)), partial(WHOLE[language], data), data)


@pytest.mark.parametrize(
    ("language", "start", "item", "ending"),
    [(json, "[", f'"{"é" * 900}",\r\n', ending) for ending in ["1,\n]", "'a']", "1 2]", "1", "1] x"]]
    + [
        (yaml, "", f"--- {'é' * 900}\r\n", "---\n" + ending)
        for ending in ["a:\n\tb: 1\n", "a: 'b\nc: 'd'\n", "a: 1\n\f\n", "a: 1\na: 2\n", "*x\n", "[1,\n"]
    ],
    ids=lambda value: ascii(getattr(value, "__name__", value))[-12:],
)
def test_an_error_after_much_text_is_that_of_the_whole_text(language, start, item, ending):
    text = start + item * 400 + ending
    items = language.iterparse(io.BytesIO(text.encode()), window=5000, source="big")
    assert len(list(itertools.islice(items, 400))) == 400
    streamed, whole = error_of(lambda: items), error_of(partial(WHOLE[language], text))
    assert (str(streamed), streamed.offset) == (str(whole).replace("<input>", "big"), whole.offset)


def test_items_come_from_a_pipe_without_waiting():
    items = json.iterparse(then_silence(b"[", *[b"1,"] * 300))
    assert list(itertools.islice(items, 300)) == [1] * 300
    documents = yaml.iterparse(then_silence(b"a: 1\n---\n", b"b: 2\n...\n"))
    assert (next(documents), next(documents)) == ({"a": 1}, {"b": 2})


def test_an_error_on_the_unended_last_line_of_a_pipe():
    data = b"[" + b"1234567,\n" * 4000 + b"1 2]"
    pipe = Pipe(data[start : start + 3000] for start in range(0, len(data), 3000))
    streamed = error_of(partial(json.iterparse, pipe, window=2000))
    assert str(streamed) == str(error_of(partial(json.parse, data)))


def test_only_an_array_has_items():
    assert "only the items of an array" in error_of(partial(json.iterparse, ['{"a": 1}'])).message


def test_a_path_and_its_encoding(tmp_path):
    (path := tmp_path / "a").write_bytes('["é", x]'.encode("cp1252"))
    assert next(json.iterparse(path, encoding="cp1252")) == "é"
    assert list(yaml.iterparse(str(path), encoding="cp1252")) == [["é", "x"]]
    for language in json, yaml:
        error = error_of(partial(language.iterparse, path))
        assert str(error).startswith(f"{path}:1:3: byte 0xe9 is not valid utf-8")


def test_the_window():
    for language, text in (json, f'[1, "{"a" * 5000}"]'), (yaml, f"1\n--- {'a' * 5000}"):
        assert "window of 1,000" in error_of(partial(language.iterparse, [text], window=1000)).message


def test_the_options_of_yaml():
    assert list(yaml.iterparse(["!words a b"], tags={"!words": str.split})) == [["a", "b"]]
    assert "levels deep" in error_of(partial(yaml.iterparse, ["[" * 20 + "]" * 20], max_depth=5)).message
    merges = "--- [&a {b: 1}, {<<: *a}]\n" * 3
    assert len(list(yaml.iterparse([merges], max_expansion=6))) == 3
    assert error_of(partial(yaml.iterparse, [merges], max_expansion=5)).line == 3


def test_anchored_values_are_freed():
    class Value:
        def __init__(self, text):
            self.text = text

    documents = yaml.iterparse(["--- &a !v x\n" * 3], tags={"!v": Value})
    first = weakref.ref(next(documents))
    next(documents)
    gc.collect(0)
    assert first() is None
