"""Scalars, tags, aliases and merges become the right values, or a located error."""

import math
import pickle
from datetime import UTC, date, datetime, timedelta, timezone

import pytest

from contexts import ParseError
from grammars.languages.yaml import Tagged, compose_all, parse, parse_all
from tests.yaml.shared import refusal


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("[null, Null, NULL, ~, {a: }]", [None, None, None, None, {"a": None}]),
        ("[true, True, TRUE, false, False, FALSE]", [True] * 3 + [False] * 3),
        ("[0, -19, +7, 010, 0o14, 0x3A]", [0, -19, 7, 10, 12, 58]),
        ("[0., -0.0, .5, +12e03, -2E+05, 1e999]", [0.0, -0.0, 0.5, 12e3, -2e5, math.inf]),
        ("[.inf, -.Inf, +.INF, .NAN]", [math.inf, -math.inf, math.inf, math.nan]),
        ("['1', \"true\", '', ! 12, ! [1], ! {1: 2}]", ["1", "true", "", "12", [1], {1: 2}]),
        ("|-\n 12\n", "12"),
        ("[!!str 1, !!int '1', !!float 1, !!bool 'true', !!null '', !!str ]", ["1", 1, 1.0, True, None, ""]),
        ("[!!seq [1], !!map {a: 1}, !<tag:yaml.org,2002:int> 0x10]", [[1], {"a": 1}, 16]),
        ("!!binary |\n  aGVs\n  bG8=\n", b"hello"),
        ("!!binary ''", b""),
        ("!!set {1, 2}", {1, 2}),
        ("!!omap [b: 1, a: 2]", [("b", 1), ("a", 2)]),
        ("!!pairs [a: 1, a: 2]", [("a", 1), ("a", 2)]),
        ("!!timestamp 2002-12-14", date(2002, 12, 14)),
        ("!!timestamp 2001-12-15 2:59:43.10", datetime(2001, 12, 15, 2, 59, 43, 100_000)),
        ("!!timestamp 2001-12-15T02:59:43.1234567Z", datetime(2001, 12, 15, 2, 59, 43, 123_456, UTC)),
        (
            "!!timestamp 2001-12-14t21:59:43 -5:30",
            datetime(2001, 12, 14, 21, 59, 43, tzinfo=timezone(-timedelta(hours=5, minutes=30))),
        ),
        ("[!a 1, !b [1], !c {d: 1}]", [Tagged("!a", "1"), Tagged("!b", [1]), Tagged("!c", {"d": 1})]),
        ("%TAG !! tag:other,2000:\n--- !!int 1", Tagged("tag:other,2000:int", "1")),
        ("!!python/name:os.system", Tagged("tag:yaml.org,2002:python/name:os.system", "")),
    ],
)
def test_values(text, value):
    assert repr(parse(text)) == repr(value)


@pytest.mark.parametrize(
    "text",
    [
        *["no", "on", "Yes", "y", "tRUE", "nULL", "1_000", "0b11", "-0x1", "0X1", "0o8", "12:30"],
        *["2001-12-14", "1.2.3", "1e", ".", "+.", "-.nan", "inf", "nan", "٣", "1٣", "<<", "="],
    ],
)
def test_everything_else_is_a_string(text):
    assert parse(text) == text


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("!!int x", "!!int needs an integer"),
        ("!!int 1.5", "!!int needs an integer"),
        ("!!int ' 1'", "!!int needs an integer"),
        ("!!float inf", "!!float needs a number"),
        ("!!bool yes", "!!bool needs true or false"),
        ("!!null 0", "!!null needs null"),
        ("!!binary abc", "!!binary needs base64"),
        ("!!binary ab*cd", "!!binary needs base64"),
        ("!!binary éééé", "!!binary needs base64"),
        ("!!timestamp today", "!!timestamp needs a date"),
        ("!!timestamp 2001-02-30", "no such date or time"),
        ("!!timestamp 2001-02-03 4:05:06 +24", "less than 24 hours"),
        ("!!str [a]", "!!str needs a scalar, but this is a sequence"),
        ("!!seq {}", "!!seq needs a sequence, but this is a mapping"),
        ("!!map a", "!!map needs a mapping, but this is a scalar"),
        ("!!set [a]", "!!set needs a mapping"),
        ("!!set {a: 1}", "have no values"),
        ("!!omap {a: 1}", "!!omap needs a sequence"),
        ("!!omap [a]", "a mapping with one key"),
        ("!!pairs [{a: 1, b: 2}]", "a mapping with one key"),
        ("!!omap [a: 1, a: 2]", "the key 'a' is repeated; it first appears at 2:11"),
        pytest.param("1" * 5_000, "more digits than Python converts", id="long integer"),
        ("{<<: 1}", "<< merges a mapping"),
        ("{<<: [{}, [a]]}", "<< merges a mapping"),
        ("{<<: !a {}}", "<< merges a mapping"),
        ("{<<: {}, <<: {}}", "write <<: [*a, *b]"),
        ("&a {<<: *a}", "cannot merge a collection that it is inside"),
        ("&a {b: {<<: [*a]}}", "cannot merge a collection that it is inside"),
        ("&a [{<<: *a}]", "cannot merge a collection that it is inside"),
        ("&a {b: &c [*a], d: {<<: *c}}", "cannot merge a collection that it is inside"),
        ("&a !!set {*a }", "needs the finished content"),
    ],
)
def test_a_wrong_value_is_located(text, reason):
    source = f"- ok\n- {text}\n"
    assert len(compose_all(source)) == 1
    assert refusal(source).startswith("2:")
    assert reason in refusal(source)


def test_the_number_of_documents():
    assert (parse("# none\n"), parse_all("# none\n")) == (None, [])
    assert parse_all("1\n---\n---\n2\n") == [1, None, 2]
    assert refusal("1\n---\n2\n") == "2:1: a second document begins here; parse_all reads several"


@pytest.mark.parametrize("function", [parse, parse_all, compose_all])
@pytest.mark.parametrize("source", [None, 1, ["a"]])
def test_a_source_is_str_or_bytes(function, source):
    with pytest.raises(TypeError, match="str or bytes"):
        function(source)


@pytest.mark.parametrize("node", ["[1]", "{a: 1}", "1.5", "!a b", "!!set {a}", "!!omap [a: 1]", "!f a"])
def test_an_alias_shares_its_value(node):
    first, second = parse(f"[&a {node}, *a]", tags={"!f": list})
    assert first is second


def test_an_alias_stands_for_the_latest_anchor():
    assert parse("[&a 1, *a, &a 2, *a, {&a k: *a}]") == [1, 1, 2, 2, {"k": "k"}]


def test_a_value_may_hold_itself():
    items, mapping, tagged, pairs = parse("[&a [*a], &b {k: *b}, &c !t [*c], &d !!omap [k: *d]]")
    assert items[0] is items
    assert mapping["k"] is mapping
    assert tagged.value[0] is tagged
    assert pairs[0][1] is pairs


@pytest.mark.parametrize(
    ("text", "items"),
    [
        ("{<<: *a, z: 3}", [("x", 1), ("y", 1), ("z", 3)]),
        ("{y: 3, <<: *a}", [("x", 1), ("y", 3)]),
        ("{<<: [*b, *a]}", [("y", 2), ("z", 2), ("x", 1)]),
        ("{<<: {<<: *a, x: 0}}", [("x", 0), ("y", 1)]),
        ("{<<: []}", []),
        ("{!!merge '<<': *a}", [("x", 1), ("y", 1)]),
        ("{'<<': 1, <<: *a}", [("x", 1), ("y", 1), ("<<", 1)]),
        ("{!!str <<: <<}", [("<<", "<<")]),
        ("{<<: {1: a, [2]: a}, 0x1: b, [2]: b}", [(1, "b"), ((2,), "b")]),
        ("{&m <<: *a, k: {*m : *b}}", [("x", 1), ("y", 1), ("k", {"y": 2, "z": 2})]),
    ],
)
def test_merges(text, items):
    a, b, result = parse(f"- &a {{x: 1, y: 1}}\n- &b {{y: 2, z: 2}}\n- {text}")
    assert list(result.items()) == items
    assert (a, b) == ({"x": 1, "y": 1}, {"y": 2, "z": 2})


def test_functions_for_tags():
    tags = {"!sum": sum, "!int": int, "!keys": sorted, "!!timestamp": str, "!base": lambda name: {name: 1}}
    text = "{a: !sum [1, !int 2], b: !keys {d, c}, e: !!timestamp now, <<: !base f, g: !other 1}"
    assert parse(text, tags=tags) == {"a": 3, "b": ["c", "d"], "e": "now", "f": 1, "g": Tagged("!other", "1")}
    assert parse_all("!int 1\n--- !int 2", tags=tags) == [1, 2]
    assert "needs the finished content" in refusal("&a !sum [*a]", tags=tags)


def test_a_function_may_reject_its_value():
    def reject(text):
        raise ParseError(f"no variable {text}")

    assert refusal("a:\n  !env HOME", tags={"!env": reject}).endswith(": no variable HOME")
    assert refusal("a:\n  !env HOME", tags={"!env": reject}).startswith("2:")


@pytest.mark.parametrize(("function", "kind"), [(int, ValueError), (parse, ParseError)])
def test_any_other_exception_of_a_function_gains_the_place(function, kind):
    with pytest.raises(kind) as caught:
        parse("a:\n  !f '['", tags={"!f": function})
    assert type(caught.value) is kind
    assert "<input>:2:" in caught.value.__notes__[-1]


@pytest.mark.parametrize("tags", [str, ["!a"], {"!a": 1}, {1: str}])
def test_wrong_tags(tags):
    with pytest.raises(TypeError, match="maps each tag to a function"):
        parse("a", tags=tags)


def test_tagged_values_pickle():
    value = parse("{!a [b]: !c {d: e}}")
    assert pickle.loads(pickle.dumps(value)) == value
