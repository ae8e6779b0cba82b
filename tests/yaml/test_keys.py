"""No key is lost, and neither depth nor aliases can make building run away."""

import pytest

from contexts import MAX_DEPTH, NestingError
from grammars.languages.yaml import Tagged, compose_all, parse, parse_all
from tests.yaml.shared import doubling, refusal


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("[a, [1]]", ("a", (1,))),
        ("{a: [1]}", frozenset({("a", (1,))})),
        ("!!set {a}", frozenset("a")),
        ("!!omap [a: [1]]", (("a", (1,)),)),
        ("!t [a]", Tagged("!t", ("a",))),
        ("!t a", Tagged("!t", "a")),
        ("!words a b", ("a", "b")),
        ("~", None),
    ],
)
def test_a_key_is_hashable(text, key):
    assert parse(f"? {text}\n: 1", tags={"!words": str.split}) == {key: 1}


def test_a_keys_anchor_names_the_ordinary_value():
    assert parse("? &a [1]\n: *a") == {(1,): [1]}


def test_a_function_may_return_what_cannot_be_a_key():
    assert "returned bytearray" in refusal("!f a: 1", tags={"!f": lambda _: bytearray()})


def test_a_repeated_key_shows_both_places():
    text = "a: 1\n<<: {c: 1}\nb: 2\nc: 3\n'b': 4\n"
    assert refusal(text) == "5:1: the key 'b' is repeated; it first appears at 3:1"
    assert len(compose_all(text)[0].root.pairs) == 5


@pytest.mark.parametrize("text", ["{1: a, 1.0: b}", "{<<: {}, <<: {}}", "[&a !!set {*a}]"])
def test_every_earlier_place_is_written_as_in_other_messages(text):
    assert " at 1:2" in refusal(text)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("11", "0xB"),
        ("~", "null"),
        (".nan", ".NaN"),
        ("[.nan]", "[!!float .NAN]"),
        ("{a: 1, b: 2}", "{b: 2, a: 1}"),
        ("&k a", "*k"),
        ("!t [a]", "!t [a]"),
    ],
)
def test_equal_keys_may_be_spelt_differently(first, second):
    assert "is repeated; it first appears at 1:3" in refusal(f"? {first}\n? {second}\n")


@pytest.mark.parametrize(
    ("first", "second"),
    [("1", "1.0"), ("1", "true"), ("0.0", "false"), ("[1]", "[true]"), ("!t {a: 1}", "!t {a: 1.0}")],
)
@pytest.mark.parametrize(
    "frame", ["{A: x, B: y}", "!!set {A, B}", "!!omap [A: x, B: y]", "{<<: {A: x}, B: y}", "<<: [A: x, B: y]"]
)
def test_keys_that_only_python_takes_as_equal(frame, first, second):
    assert "Python takes them as equal" in refusal(frame.replace("A", first).replace("B", second))


def test_keys_that_differ_in_yaml_and_in_python():
    assert len(parse("{1: a, '1': b, !t 1: c, !u 1: d, [1]: e}")) == 5


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("&a {*a : 1}", "a collection that it is inside"),
        ("&a !t [{[*a]: 1}]", "a collection that it is inside"),
        ("? &a [*a, *a]", "holds itself"),
        ("? " + "[" * 101 + "]" * 101, "nested more than 100 levels"),
        ("? " * 2_000 + "a", "nested more than 100 levels"),
        (doubling(60) + "- *top : 1", "more than 20,000 values"),
        (doubling(60) + "- !!set {*top }", "more than 20,000 values"),
        (f"- &a 0x{'f' * 20_000}\n" + "- *a : 1\n" * 20, "more than 20,000 values"),
    ],
    ids=range(8),
)
def test_keys_that_have_no_hashable_form(text, reason):
    assert reason in refusal(text, max_expansion=20_000)


@pytest.mark.parametrize(("opener", "closer", "levels"), [("[", "]", 100), ("!t {a: ", "}", 33)])
def test_the_deepest_keys_can_be_compared(opener, closer, levels):
    key = opener * levels + "1" + closer * levels
    assert "is repeated" in refusal(f"? {key}\n? {key}\n")


def test_sharing_costs_nothing():
    *_, below, last, _ = parse(doubling(200), max_expansion=0)
    assert last[0] is last[1] is below


def test_merging_one_mapping_twice_does_not_double_it():
    text = "- &a0 {k: 1}\n" + "".join(f"- &a{n + 1} {{<<: [*a{n}, *a{n}]}}\n" for n in range(200))
    assert parse(text)[-1] == {"k": 1}


def test_merges_have_a_limit():
    chain = "- &a0 {}\n" + "".join(f"- &a{n + 1} {{<<: *a{n}, k{n}: 1}}\n" for n in range(1_500))
    assert refusal(chain) == (
        "1415:15: merges and keys expand to more than 1,000,000 values; max_expansion= raises this limit"
    )
    assert len(parse(chain, max_expansion=2_000_000)[-1]) == 1_500


def test_documents_share_the_limit():
    document = "---\n<<: {a: 1, b: 2}\n"
    assert len(parse_all(document * 3, max_expansion=10)) == 3
    with pytest.raises(ValueError, match="more than 10 values"):
        parse_all(document * 4, max_expansion=10)


@pytest.mark.parametrize(
    ("opener", "closer", "levels"),
    [("[", "]", MAX_DEPTH - 10), ("&a !t {k: ", "}", 2_000), ("- ", "", 2_000)],
)
def test_deep_values(opener, closer, levels):
    value = parse(opener * levels + "x" + closer * levels)
    for _ in range(levels):
        value = value.value["k"] if isinstance(value, Tagged) else value[0]
    assert value == "x"


@pytest.mark.parametrize("function", [parse, parse_all])
def test_max_depth(function):
    with pytest.raises(NestingError):
        function("[" * 100 + "]" * 100, max_depth=50)
