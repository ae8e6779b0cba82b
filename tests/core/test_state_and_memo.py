"""State through backtracking and memoisation, and where memoisation is chosen."""

import tracemalloc

import pytest

from combinators import (
    Layout,
    Symbols,
    Tags,
    any_char,
    get_slot,
    literal,
    operators,
    pop,
    position,
    primitive,
    push,
    regex,
    rule,
    satisfy,
    scoped,
    seq,
    set_slot,
    succeed,
    top,
)
from contexts import Failure, Slot, Stack
from grammars.languages import json
from tests.core.engines import error_of, value_of

a, name = literal("a"), regex("[a-z]+")
count, other, stack = Slot("count", 0), Slot("other", 0), Slot("stack", Stack())


@primitive(reads=[count], writes=[count])
def bump(context):
    context[count] += 1
    return context[count]


@primitive
def counted(context):
    return context[count]


def pushing(item):
    return push(stack, succeed(item))


def test_backtracking_and_lookahead_undo_state():
    assert value_of(bump >> "x" | bump.and_() >> (bump >> "z").star() >> "y" >> counted, "y") == 0
    assert value_of(bump.star() >> counted, "") == 0


def test_slot_parsers():
    assert value_of(push(stack, name) & "," >> top(stack) & pop(stack) & pop(stack).optional(), "x,") == (
        "x",
        "x",
        "x",
        None,
    )
    assert value_of(scoped(count, bump & set_slot(other, a)) & get_slot(count) & get_slot(other), "a") == (
        (1, "a"),
        0,
        "a",
    )
    assert "'stack' is empty" in str(error_of(pop(stack), ""))
    assert bump.parse("", state={count: 41}) == 42
    with pytest.raises(TypeError, match="mutable list"):
        set_slot(count, a.star()).parse("a")


def test_a_primitive_runs_other_parsers_and_fails_by_name():
    @primitive
    def doubled(context):
        first = any_char.parse_on(context)
        if isinstance(first, Failure):
            return first
        return context.next() if context.peek() == first else context.fail("the same again")

    assert value_of((doubled | regex("..")).star(), "aaab") == ["a", "ab"]
    assert error_of(doubled, "ab").expected == {"the same again"}


@pytest.mark.parametrize(
    ("function", "complaint"),
    [
        (lambda context: context[count], "reads slot 'count'"),
        (lambda context: context.__setitem__(other, 1), "writes slot 'other'"),
        (lambda context: counted.parse_on(context), "reads slot 'count'"),
        (lambda context: bump.parse_on(context), "reads slot 'count'"),
        (lambda context: pushing(1).parse_on(context), "writes slot 'stack'"),
        (lambda context: succeed(0).bind(lambda _: get_slot(count)).parse_on(context), "reads slot 'count'"),
    ],
)
def test_a_broken_declaration_is_caught(function, complaint):
    with pytest.raises(TypeError, match=complaint):
        primitive(function, reads=[other]).parse("")


def test_a_primitive_may_not_move_backwards():
    with pytest.raises(ValueError, match="moved from 1 to 0"):
        (a >> primitive(lambda context: setattr(context, "position", 0))).parse("a")


@pytest.mark.parametrize(
    ("body", "first", "second", "runs", "state"),
    [
        (succeed(0), succeed(0), bump, 1, (1, [])),
        (bump, succeed(0), succeed(0), 1, (1, [])),
        (bump, succeed(0), bump, 2, (2, [])),
        (counted, succeed(0), set_slot(other, succeed(1)), 2, (0, [])),
        (get_slot(count), set_slot(count, succeed(1)), set_slot(count, succeed(True)), 2, (True, [])),
        (get_slot(count).not_().optional(), succeed(0), bump, 2, (1, [])),
        (set_slot(count, succeed(5)), bump, succeed(0), 1, (5, [])),
        (set_slot(count, succeed(1)).optional(), bump, succeed(0), 1, (1, [])),
        (set_slot(count, literal("no")).optional(), succeed(0), bump, 1, (1, [])),
        (pushing(1) >> pop(stack), pushing(2), pushing(3), 1, (0, [3])),
        (pushing(1), pushing(2), pushing(3), 1, (0, [3, 1])),
        (pop(stack) >> pushing(9), pushing(1) >> pushing(2), pushing(3) >> pushing(2), 1, (0, [3, 9])),
        (top(stack), pushing(1), pushing(2), 2, (0, [2])),
    ],
)
def test_the_key_is_what_is_read_and_a_hit_replays_the_change(body, first, second, runs, state):
    calls = []
    step = (a.map(calls.append) >> body).memoize()
    parser = (first >> step >> "x" | second >> step >> "y") >> (get_slot(count) & get_slot(stack).map(list))
    assert repr(parser.parse("ay")) == repr(state)
    assert len(calls) == runs
    assert value_of(parser, "ay") == state


names = Symbols()


def through_rule(parser):
    return rule(lambda: parser)


@pytest.mark.parametrize(
    "shape",
    [
        lambda inner: "(" >> inner << ")x" | "(" >> inner << ")y",
        lambda inner: through_rule("(" >> inner << ")x") | through_rule("(" >> inner << ")y"),
        lambda inner: ("(" >> inner << ")x").optional() >> "(" >> inner << ")y",
        lambda inner: ("(" >> inner << ")x").star() >> through_rule("(" >> inner << ")y"),
        lambda inner: ("(" >> inner).and_() >> "(" >> inner << ")y",
        lambda inner: ("(" >> inner << ")x").not_() >> "(" >> inner << ")y",
        lambda inner: "(" >> (inner.where(lambda _: False) | inner) << ")y",
        lambda inner: "(" >> (inner << "!" | succeed(0)) >> inner << ")y",
        lambda inner: "(" >> (inner << "," | literal("")).separated_by(";") >> inner << ")y",
        lambda inner: literal("(").bind(lambda _: inner << ")x") | literal("(").bind(lambda _: inner << ")y"),
        lambda inner: literal("(").bind(lambda _: inner << ")x" | inner << ")y"),
        lambda inner: "(" >> primitive(inner.parse_on) << ")x" | "(" >> primitive(inner.parse_on) << ")y",
        lambda inner: "(" >> names.scope(names.declare(position) >> inner) << ")x" | "(" >> inner << ")y",
        lambda inner: regex(r"\(") >> pushing(1) >> inner << ")x" | "(" >> pushing(2) >> inner << ")y",
    ],
)
def test_packrat_is_automatic(shape):
    calls = []

    def watch(_):
        calls.append(1)
        assert len(calls) < 500

    nested = rule(lambda: shape(nested) | literal("0").map(watch))
    text = "(" * 24 + "0" + ")y" * 24
    nested.parse(text)
    assert not nested.accepts(text[:30])


@pytest.mark.parametrize(
    "add_level",
    [
        lambda lower: rule(lambda: seq(lower, "+", lower) | lower),
        lambda lower: seq(lower, "+", lower) | lower,
        lambda lower: operators(lower).left("+", max),
    ],
)
@pytest.mark.parametrize("atom_is_left_recursive", [False, True])
def test_the_work_is_not_exponential_in_the_grammar(add_level, atom_is_left_recursive):
    calls = []
    leaf = satisfy(lambda _: calls.append(1) or True, "anything")
    tower = rule(lambda: seq(tower, "!") | leaf) if atom_is_left_recursive else leaf
    for _ in range(14):
        tower = through_rule(add_level(tower)) if atom_is_left_recursive else add_level(tower)
    assert tower.parse("0") == "0"
    assert len(calls) < 200


def test_an_align_that_consumes_nothing_does_not_hide_a_second_entry():
    layout, calls = Layout(), []
    nested = rule(lambda: "(\n" >> (layout.align >> nested << ")!" | nested << ")") | a.map(calls.append))
    nested.parse("(\n" * 14 + "a" + ")" * 14)
    assert len(calls) <= 2


def test_there_is_no_table_where_no_rule_is_entered_twice():
    layout, tags = Layout(), Tags()
    entry = rule(lambda: name & layout.block(entry).optional())
    element = rule(
        lambda: "<" >> tags.open(name) << ">" & (name | element).star() << "</" << tags.close(name) << ">"
    )
    committed = rule(lambda: "(" >> (committed << ")").commit() | "(" >> committed | name)
    for parser in (json.grammar, layout.lines(entry), element, committed):
        assert "Memoised" not in parser.python_source()
    assert "Memoised" in rule(lambda: element << "!" | element).python_source()


def test_a_long_flat_input_does_not_keep_its_whole_table():
    word = name.map(len).memoize()
    parser = (word << "!" | word << ";").star().flatten().result(None)
    parser.parse("ab;")
    text = "ab;" * 60_000
    tracemalloc.start()
    parser.parse(text)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2_000_000


def test_the_table_grows_if_backtracking_goes_further_back_than_it_reaches():
    calls = []
    filler = literal("f").map(str).memoize().star()
    nested = rule(
        lambda: "(" >> nested << filler << ")x" | "(" >> nested << filler << ")y" | a.map(calls.append)
    )
    nested.parse("(" * 12 + "a" + ("f" * 5_000 + ")y") * 12)
    assert len(calls) < 12


def test_a_memoised_parser_may_set_a_stack_or_push_and_pop():
    stack = Slot("stack", Stack())
    parser = (set_slot(stack, literal("!").result(Stack("z"))) | push(stack, "a") << pop(stack)).memoize()
    assert list(value_of(push(stack, "b") >> parser >> get_slot(stack), "ba")) == ["b"]
