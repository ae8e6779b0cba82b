import random

import pytest

from combinators import (
    any_char,
    any_token,
    char,
    choice,
    digit,
    get_slot,
    islands,
    literal,
    permutation,
    primitive,
    push,
    regex,
    rule,
    sea,
    seq,
    set_slot,
    succeed,
    take,
    water,
)
from combinators.tools import parse_tree
from contexts import NestingError, ParseError, Slot, Stack
from tests.tools.samples import Sums, classes, element, name, nest, number, outline, shape


def test_left_recursion_nests_to_the_left():
    one, two, three = (["atom", ["number", text]] for text in "123")
    assert shape(parse_tree(Sums().sum, "1 - 2-3")) == ["sum", ["sum", ["sum", one], "-", two], "-", three]


def test_a_tree_knows_its_place_and_value():
    (_, _, inner) = parse_tree(outline, "a:  # why\r\n  b:\r\n    cd\r\n").find("entry")
    assert (inner.text, inner.start, inner.stop, inner.line, inner.column) == ("cd", 21, 23, 3, 5)
    assert (inner.value, inner.complete, inner.error) == (("cd", []), True, None)


def test_a_memo_hit_brings_the_tree_of_its_own_state():
    mode = Slot("mode", "")
    one, other = (literal("x").result(None).label(title) for title in ("one", "other"))
    chosen = (get_slot(mode).where(lambda value: value == "1") >> one | other).memoize()
    first, second = (set_slot(mode, succeed(value)) for value in "12")
    parser = first >> chosen << "!" | second >> chosen << "!" | first >> chosen
    assert shape(parse_tree(parser, "x")) == ["(root)", ["one", "x"]]


def test_blanks_are_left_out_but_an_empty_field_is_not():
    blanks, field = rule(lambda: regex(r"\s*"), name="blanks"), regex("[^,;]*").label("field")
    tree = parse_tree(seq(blanks, field.separated_by(","), ";", blanks), "\n a,, ;")
    assert shape(tree) == ["(root)", ["field", "a"], ",", ["field"], ",", ["field", " "], ";"]


def test_characters_make_one_token():
    parser = seq(digit.plus(), (name & "." & name).flatten(), digit.separated_by(","))
    assert shape(parse_tree(parser, "12a.b3,4")) == ["(root)", "12", "a.b", "3", ",", "4"]


def test_seas_show_islands_and_water():
    method = ["island", ["method", "def", ["name", "f"], "("]]
    declaration = ["declaration", "class", ["name", "a"], "{", "~ x ~", method, "~) ~", "}"]
    tree = parse_tree(classes, "-- class a { x def f() }!")
    assert shape(tree) == ["(root)", "~-- ~", ["island", declaration], "~!~"]


def test_a_sea_that_a_bind_builds():
    parser = number.bind(lambda _: sea(name)) << ";"
    tree = parse_tree(parser, "1-a-;")
    assert shape(tree) == ["(root)", ["number", "1"], "~-~", ["island", ["name", "a"]], "~-~", ";"]


def test_primitives_show_what_they_ran():
    @primitive
    def forgiving(context):
        try:
            (name & number.map(reject)).parse_on(context)
        except ParseError:
            context.position = 0
        return name.parse_on(context)

    one = primitive(lambda context: context.next())
    assert shape(parse_tree(forgiving & one, "a1")) == ["(root)", ["name", "a"], "1"]


def test_bytes_and_tokens():
    assert str(parse_tree(take(2).label("head") & b"\xff", b"\0\1\xff")).splitlines() == [
        "0-3  (root)",
        "0-2  | head b'\\x00\\x01'",
        "2-3  | b'\\xff'",
    ]
    tree = parse_tree(literal(1).label("one") & any_token.star(), [1, {}, "x"])
    assert shape(tree) == ["(root)", ["one", [1]], [{}, "x"]]
    assert "one" in tree._repr_html_()


def reject(value):
    raise ParseError("no good")


@pytest.mark.parametrize(
    ("parser", "text", "expected"),
    [
        (Sums().call, "f(1;", ["call?", ["name", "f"], "(", ["sum", ["atom", ["number", "1"]]], ["error"]]),
        (Sums().sum, "1+", ["sum?", ["sum", ["atom", ["number", "1"]]], "+", ["error"]]),
        (Sums().sum, "", ["sum?", ["error"]]),
        (name, "ab1", ["name?", "ab", ["error"]]),
        (element, "<a></b>", ["element?", "<", ["name", "a"], ">", "</", ["error"]]),
        ("=" >> number.map(reject), "=1", ["(root)?", "=", ["error"]]),
        (outline, "a\n b", ["(root)?", ["entry", ["name", "a"]], ["error"]]),
    ],
)
def test_bad_input_gives_the_tree_up_to_the_error(parser, text, expected):
    tree = parse_tree(parser, text, source="in.txt")
    with pytest.raises(ParseError) as caught:
        parser.parse(text, source="in.txt")
    assert shape(tree) == expected
    assert str(tree.error) == str(caught.value)
    assert str(tree).endswith(str(caught.value))


def test_any_other_exception_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        parse_tree(number.map(lambda n: 1 / n), "0")


def test_deep_trees_are_whole_and_their_displays_are_bounded():
    tree = parse_tree(nest, "[" * 10_000 + "]" * 10_000)
    assert len(tree.find("nest")) == 10_001
    unfinished = parse_tree(nest, "[" * 10_000 + "x")
    assert "9,988 levels" in str(unfinished)
    for each in (tree, unfinished):
        assert len(str(each)) < 20_000
        assert len(each._repr_html_()) < 150_000
    assert "(the error)" in str(unfinished)
    assert isinstance(parse_tree(nest, "[" * 100, max_depth=10).error, NestingError)


@pytest.mark.parametrize("limit", [1, 5, 30, 200])
def test_a_wide_tree_keeps_to_its_limit_and_shows_its_error(limit):
    tree = parse_tree(element, "<a>" + "<b><c>x</c></b>" * 300 + "<d>y</e>")
    rows = tree.render(limit).splitlines()[:-3]
    assert len(rows) <= limit + 6
    assert rows[-1].endswith("(the error)")
    assert "more" in "".join(rows)


def test_a_small_tree_is_shown_whole():
    assert len(str(parse_tree(name.separated_by(","), ",".join("a" * 100))).splitlines()) == 200


TRAIL = Slot("trail", Stack())


def recording_grammar(generator):
    """Its rules push their spans. State follows backtracking, so the stack ends as the tree in post-order."""

    has_seas = generator.random() < 0.3  # Random recursion gives seas too many boundaries.

    def part(depth, later):
        if not depth:
            recursion = "c" >> generator.choice([built] if has_seas else rules)
            return generator.choice([*map(literal, ["a", "b", "ab", ""]), char("bc"), recursion, *later * 2])
        one, two = part(depth - 1, later), part(generator.randrange(depth), later)
        return generator.choice(
            [
                *[seq(one, two), one | two] * 3,
                *[one.star(), one.optional(), one.separated_by(two), one.repeat_greedy(two)],
                *[one.and_() >> two, one.not_() >> two, one.memoize(), seq(one, "c") | one],
                *[sea(one), islands(one, skip=two), water() >> one] * has_seas,
                one.bind(lambda _: built),
                permutation(one, two.optional(), separator=generator.choice([None, *later])),
            ]
        )

    def define(index, body):
        def note(token):
            return f"r{index}", token.start, token.stop

        return rule(lambda: push(TRAIL, body().token().map(note)), name=f"r{index}")

    rules = [define(index, lambda index=index: bodies[index]) for index in range(3)]
    built = define(3, lambda: char("ab"))
    bodies = [choice(*(part(depth, rules[at + 1 :]) for depth in (2, 1, 0))) for at in range(3)]
    if not has_seas:
        grown = generator.randrange(3)
        bodies[grown] = seq(rules[generator.choice([0, grown])], char("ab")) | bodies[grown]
    return rules[0] >> any_char.star() >> get_slot(TRAIL)


def post_order(tree):
    for child in tree.children:
        yield from post_order(child)
    if tree.kind == "rule":
        yield tree.name, tree.start, tree.stop


def test_the_tree_has_just_the_matches_that_survive_backtracking():
    complete = 0
    for seed in range(120):
        generator = random.Random(seed)
        parser = recording_grammar(generator)
        for _ in range(4):
            text = "".join(generator.choices("aabbc", k=generator.randint(1, 5)))
            tree = parse_tree(parser, text)
            if tree.complete:
                complete += 1
                *spans, _ = post_order(tree)
                in_tree, pushed = ([s for s in each if s[1] < s[2]] for each in (spans, tree.value))
                assert in_tree == pushed, (seed, text)
                assert "".join(each.text for each in tree.walk() if not each.children) == text, (seed, text)
    assert complete > 200


def test_a_label_on_a_rule_only_rewords_it():
    word = rule(lambda: regex("[a-z]+").label("a word").map(str), name="word")
    assert shape(parse_tree(word.label("a key") & regex("=").label("'='") & number, "a=1")) == [
        "(root)",
        ["word", "a"],
        "=",
        ["number", "1"],
    ]
