"""What a primitive can declare: the parsers that it runs, how it begins, its phrases and its outline."""

import pickle

import pytest
from hypothesis import find

from combinators import (
    Layout,
    Lexicon,
    Tags,
    end,
    get_slot,
    islands,
    literal,
    outlined,
    pop,
    primitive,
    push,
    regex,
    rule,
    seq,
    set_slot,
    succeed,
    tail_call,
)
from combinators.display import diagram
from combinators.strategies import from_parser
from combinators.tools import lint, parse_tree, profile, trace
from contexts import Failure, NestingError, Slot, Stack
from tests.core.engines import assert_engines_agree, error_of, value_of

NUMBER = regex("[0-9]+").map(int)
WORD = regex("[a-z]+")


@primitive(runs=[NUMBER], first=NUMBER)
def doubled(context):
    value = NUMBER.parse_on(context)
    return value if isinstance(value, Failure) else 2 * value


def beside_unclosed_tags(leaf):
    """How often twelve tags that are never closed are opened."""
    tags, calls = Tags(), []
    opener = "<" >> tags.open(WORD.map(lambda name: calls.append(name) or name)) << ">"
    node = rule(lambda: seq(opener, node.star()) << "</" << tags.close(WORD) << ">" | regex("<br>") | leaf)
    assert node.star().accepts("1" + "<br>" * 12)
    return len(calls)


@pytest.mark.parametrize("is_declared", [True, False])
def test_memo_keys_hold_only_the_slots_that_it_uses(is_declared):
    seen = Slot("seen", Stack())
    noted = push(seen, NUMBER)
    assert beside_unclosed_tags(primitive(noted.parse_on, runs=[noted] if is_declared else [])) < 100


def test_an_undeclared_read_is_learnt_and_then_keys_the_memo():
    mode = Slot("mode", "")
    reader = rule(lambda: primitive(lambda context: context[mode], runs=[])).memoize()
    parser = set_slot(mode, succeed("a")) >> reader << "!" | set_slot(mode, succeed("b")) >> reader
    assert value_of(parser, "") == "b"


def test_an_undeclared_write_is_undone_by_backtracking():
    mode = Slot("mode", "old")
    writer = primitive(lambda context: context.__setitem__(mode, "new"), runs=[])
    assert value_of((writer >> "!" | "") >> get_slot(mode), "") == "old"


def test_a_push_that_compiled_code_would_keep_in_a_variable_is_seen():
    stack = Slot("stack", Stack())
    peek = primitive(lambda context: context[stack].top, runs=[])
    assert value_of(push(stack, WORD) >> peek << pop(stack), "ab") == "ab"


def test_endless_new_slots_do_not_restart_the_parse_for_ever():
    fresh = primitive(lambda context: context[Slot("fresh", 1)], runs=[])
    assert (get_slot(Slot("other", 0)) >> fresh).parse("") == 1


def test_a_primitive_with_no_state_around_it_never_restarts():
    calls, mode = [], Slot("mode", 0)
    parser = WORD.map(calls.append) >> primitive(lambda context: context[mode], runs=[])
    assert (parser.parse("a"), calls) == (0, ["a"])


def counting_tries(**declared):
    tries, extra = [], Slot("extra", False)

    def read(context):
        tries.append(context.position)
        return (WORD if context[extra] else NUMBER).parse_on(context)

    unless = {"unless": extra} if declared.pop("may_grow", False) else {}
    return primitive(read, reads=[extra], **declared, **unless), tries, extra


@pytest.mark.parametrize("first", [NUMBER, NUMBER.optional()])
@pytest.mark.parametrize("may_grow", [False, True])
def test_a_sea_and_a_search_try_it_only_where_first_matches(first, may_grow):
    parser, tries, _ = counting_tries(first=first, may_grow=may_grow)
    text = "some words 12 and more words 3 to end with"
    assert islands(parser).parse(text) == [match.value for match in parser.finditer(text)] == [12, 3]
    assert len(tries) <= 8


def test_first_is_ignored_once_the_unless_slot_is_set():
    parser, _, extra = counting_tries(first=NUMBER, may_grow=True)
    island = parser | set_slot(extra, literal("!").result(True))
    assert value_of(islands(island), "a 1 b ! c 2") == [1, True, "c"]
    assert [match.value for match in island.finditer("a 1 b ! c 2")] == [1, True, "c"]
    assert islands(parser).parse("a 1", state={extra: True}) == ["a"]


def test_a_choice_that_passes_it_over_still_says_what_it_expected():
    assert error_of(doubled | "x", "?").expected == {NUMBER.description, "'x'"}


def test_it_is_one_token_to_a_lexicon_and_is_pickled():
    assert pickle.loads(pickle.dumps(Lexicon().apply(doubled.plus()))).parse(" 1 2 ") == [2, 4]


@pytest.mark.parametrize(
    ("options", "message"),
    [({"runs": NUMBER}, "list of parsers"), ({"unless": Slot("s", 0)}, "needs first"), ({"first": 3}, "int")],
)
def test_a_wrong_declaration_is_refused(options, message):
    with pytest.raises(TypeError, match=message):
        primitive(id, **options)


@primitive(runs=[NUMBER])
def total(context):
    """Sum -> Sum "+" number | Empty number"""
    start, value = context.position, 0
    context.phrase("Empty", start, start, parts=0)
    while not isinstance(number := NUMBER.parse_on(context), Failure):
        value += number
        context.phrase("Sum", start, context.position, value, parts=1)
        if isinstance(literal("+").parse_on(context), Failure):
            return value
    return number


def test_the_tools_see_its_phrases():
    tree = parse_tree(total << ";", "1+2+3;")
    assert [(each.text, each.value) for each in tree.find("Sum")] == [("1+2+3", 6), ("1+2", 3), ("1", 1)]
    assert [child.text for child in list(tree.find("Sum"))[-1].children] == ["", "1"]
    assert [each.value for each in trace(total, "1+2").attempts if each.rule == "Sum"] == [1, 3]
    assert profile(total, "1+2")["Sum"].calls == 2


def test_an_unfinished_tree_has_the_phrases_so_far():
    assert [each.text for each in parse_tree(total, "1+2+?").find("Sum")] == ["1+2", "1"]


def test_is_watched_is_true_only_under_a_tool():
    watched = primitive(lambda context: context.is_watched, reads=[])
    assert (watched.parse(""), parse_tree(watched, "").value) == (False, True)


def test_the_tools_see_the_outline_in_place_of_the_primitive():
    sums = rule(
        lambda: NUMBER | sums & "+" & (literal("a") | "ab").result(0) | sums & "+" & NUMBER, name="sums"
    )
    box = outlined(total, "sums", lambda: [sums])
    assert repr(box << ";") == "<sums> ';'"
    assert repr(diagram(box)).startswith("sums <- ")
    assert [finding.kind for finding in lint(box)] == ["hidden-alternative"]
    assert box.parse(find(from_parser(box), lambda text: text.count("+") > 1)) >= 0


def test_is_marker_and_can_match_empty():
    layout = Layout(comment="#")
    markers = [
        layout.indent,
        layout.align,
        layout.dedent.result(1),
        end,
        WORD.and_(),
        pop(Slot("s", Stack())),
    ]
    assert all(parser.is_marker() for parser in markers)
    assert not any(parser.is_marker() for parser in [WORD, layout.space, layout.block(WORD), doubled])
    assert [p.can_match_empty() for p in [WORD, WORD.star(), doubled, total]] == [False, True, False, True]


def test_a_tail_call_that_is_no_loop_still_backtracks_and_is_not_nesting():
    items = rule(lambda: seq("a", tail_call(items)).starmap(lambda _, n: n + 1) | literal("a").result(1))
    assert items.parse("a" * 3000, max_depth=10) == 3000
    plain = rule(lambda: seq("a", plain) | "a")
    with pytest.raises(NestingError):
        plain.parse("a" * 3000, max_depth=10)


def test_left_recursion_with_an_empty_base_is_a_loop():
    items = rule(lambda: seq(items, WORD << ";").starmap(lambda first, word: (*first, word)) | succeed(()))
    assert value_of(items, "a;b;") == ("a", "b")
    assert "Left-recursive" not in items.python_source()


@pytest.mark.parametrize("text", ["", "y", "x", ",y"])
def test_an_exception_in_the_empty_base_of_a_left_recursion_is_the_same_in_every_engine(text):
    items = rule(lambda: seq(items, ",") | succeed(0).map({}.__getitem__))
    assert_engines_agree((items << "!" | succeed(1)) << "x", text)


def test_left_recursion_behind_an_empty_sequence():
    items = rule(lambda: seq(seq(), items, "a").flatten() | "b")
    assert value_of(items, "baa") == "baa"
