"""The JSON grammar against the standard library and JSONTestSuite."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from contexts import NestingError, ParseError
from grammars.languages.json import grammar, parse
from tests.core.engines import assert_engines_agree
from tests.suites import cases_of

scalars = (
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats(allow_nan=False, allow_infinity=False)
    | st.text(st.characters())
)
values = st.recursive(
    scalars, lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner), max_leaves=10
)


def test_the_conformance_suite():
    cases = cases_of("json")
    assert len(cases) == 281
    for case in cases:
        data = case["input"]
        if case["valid"]:
            assert repr(parse(data)) == repr(json.loads(data)), case["id"]
        else:
            with pytest.raises(ParseError):
                parse(data)


@given(values, st.sampled_from([None, 2, "\t"]), st.booleans())
def test_values_are_those_of_the_standard_library(value, indent, escaped):
    text = json.dumps(value, indent=indent, ensure_ascii=escaped)
    assert repr(parse(text)) == repr(json.loads(text))


@given(
    st.lists(st.sampled_from([*'[]{}:,"\\-.e01 \n', "\\ud83d", "\\ude00", "true", '"a"']), max_size=8).map(
        "".join
    )
)
def test_fragments_are_judged_as_the_standard_library_does(text):
    try:
        expected = repr(json.loads(text))
    except ValueError:
        expected = None
    assert (repr(parse(text)) if grammar.accepts(text) else None) == expected
    assert_engines_agree(grammar, text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"a": 1,\n "b" 2}', "2:6: expected ':', found '2'"),
        ("[1, ]", "1:5: expected a value, found ']'"),
        ("{'a': 1}", "1:2: expected '}' or a string, found \"'\""),
        ('"a\\x"', "1:4: expected an escape, found 'x'"),
        ('["a\nb"]', "1:4: expected '\"', found end of line"),
        ("[1 2]", "1:4: expected ',' or ']', found '2'"),
        (f"[{'9' * 5000}]", "1:2: this integer has more digits"),
    ],
    ids=range(7),
)
def test_errors_point_at_the_mistake(text, message):
    with pytest.raises(ParseError) as caught:
        parse(text)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("text", "part"),
    [
        ("[1, 2,\n]", "no comma after the last"),
        ('{"a": 1, }', "no comma after the last"),
        *((text, "no comments") for text in ["// a\n1", "[1 /* a */]", '{"a" # b', "{ // a", "1 // a"]),
        *((text, "double quotes") for text in ["['a']", "{'a': 1}", "[\u201ca\u201d]"]),
        *((text, "no NaN or Infinity") for text in ["NaN", "[Infinity]", '{"a": -Infinity}']),
        ("[None]", "calls this null"),
        ("[True]", "did you mean 'true'?"),
        ("flase", "did you mean 'false'?"),
        ('{"a": 1, b: 2}', "key is a string"),
        ('"a\tb"', "must be escaped"),
        ('[1,\n "ab\n]', "the '\"' at 2:2 is still open"),
        ('[{"a": 1]', "the '{' at 1:2 is still open"),
    ],
)
def test_the_usual_mistakes_are_named(text, part):
    with pytest.raises(ParseError) as caught:
        parse(text)
    assert part in caught.value.message


@pytest.mark.parametrize(
    ("text", "part"),
    [
        *((text, "begins with a digit") for text in ("[+1]", ".5", "[-.5]")),
        *((text, "no leading zero") for text in ("[01]", "0x1F")),
        *((text, "a digit is missing") for text in ("[1.]", "1e", "[1.5e+]")),
        *((text, "a comma may be missing") for text in ("[10 0]", '{"a": 1 "b": 2}')),
        *((text, "written twice") for text in (r'"C:\dir"', r'"\#"', '"\\\'"')),
    ],
)
def test_mistakes_in_numbers_lists_and_strings(text, part):
    with pytest.raises(ParseError, match=part):
        parse(text)


@pytest.mark.parametrize("text", ['{"a": ]', "nancy", "1/2"])
def test_other_mistakes_get_no_advice(text):
    with pytest.raises(ParseError) as caught:
        parse(text)
    assert caught.value.reason == ""


def test_nesting():
    value, depth = parse('[{"a":' * 5_000 + "0" + "}]" * 5_000), 0
    while value != 0:
        value, depth = value[0]["a"], depth + 2
    assert depth == 10_000
    with pytest.raises(NestingError):
        parse("[" * 1_000_000)
