"""Native nodes call Python code: actions, primitives and unknown nodes. None of it may crash them."""

import gc
import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from combinators import Layout, Tags, get_slot, literal, primitive, push, regex, rule, seq, set_slot, top
from combinators._nodes.base import Leaf, Transform, Wrapper
from combinators._nodes.flow import ANY_ITEM, InOrder
from combinators._nodes.leaves import shown_by_name
from combinators._parsers.parser import parser_of
from contexts import Failure, ParseError, Slot, Stack
from contexts._context import FAILURE
from tests.accelerator.native import assert_agrees, match_natively, needs_accelerator

pytestmark = needs_accelerator

WORD = regex(r"\w+")
CELL, STACK = Slot("cell", ""), Slot("stack", Stack())


def elements(action):
    """Nested tags, so that `action` runs while C has half-built tuples and lists, and a tag is open."""
    tags = Tags()

    @rule
    def element():
        content = (element | WORD.map(action)).separated_by(" ")
        return seq("<" >> tags.open(WORD) << ">", content, "</" >> tags.close(WORD) << ">")

    return element


TEXT, VALUE = "<a>one <b>two</b></a>", ("a", ["one", ("b", ["two"], "b")], "a")


@pytest.mark.parametrize("kind", [KeyError, StopIteration, MemoryError, KeyboardInterrupt, SystemExit])
def test_an_action_raises(kind):
    def action(word):
        if word == "bad":
            raise kind(word)
        return word

    parser = elements(action)
    with pytest.raises(kind, match="bad"):
        parser.parse(TEXT.replace("two", "bad"))
    assert match_natively(parser, TEXT) == (VALUE, len(TEXT))


def test_an_exception_restores_the_recursion_depth():
    parser = elements(int)
    for _ in range(sys.getrecursionlimit() // 50 + 1):
        with pytest.raises(ValueError, match="one"):
            match_natively(parser, "<a>" * 50 + "one")
    assert match_natively(parser, "<a>1</a>") == (("a", [1], "a"), 8)


def test_an_action_collects_garbage_and_reads_every_container():
    def action(word):
        for each in gc.get_objects():
            if type(each) in (tuple, list):
                list(each)  # An empty place in a half-built one would crash this.
        gc.collect()
        return word

    assert match_natively(elements(action), TEXT) == (VALUE, len(TEXT))


def test_an_action_parses_with_the_same_parser():
    parser = elements(lambda word: parser.parse(TEXT) if word == "again" else word)
    assert match_natively(parser, "<c>again last</c>")[0] == ("c", [VALUE, "last"], "c")


def test_an_action_empties_the_list_that_starmap_unpacks():
    lists = []

    def keep(items):
        lists.append(items)
        return items

    parser = WORD.separated_by(" ").map(keep).starmap(lambda *words: lists.pop().clear() or words)
    assert match_natively(parser, "one two") == (("one", "two"), 7)


def test_threads_share_a_parser_from_its_first_use():
    parser, gate = elements(lambda word: word), threading.Barrier(4)

    def work(number):
        # Each word needs another page of the set of letters, which Python supplies during the match.
        words = [chr(0x4E00 + 256 * page + number) for page in range(40)]
        gate.wait()
        return all(parser.parse(f"<{word}>{word}</{word}>") == (word, [word], word) for word in words)

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(work, range(4))) == [True] * 4
    finally:
        sys.setswitchinterval(interval)


def test_a_parser_pickles_after_use():
    parser = elements(str)
    assert match_natively(parser, TEXT)
    assert match_natively(pickle.loads(pickle.dumps(parser)), TEXT) == (VALUE, len(TEXT))


def test_a_state_that_was_remembered_does_not_change():
    mementos = []
    remember = primitive(lambda context: mementos.append(context.remember()))
    recall = primitive(lambda context: context.restore(mementos.pop()))
    parser = (
        set_slot(CELL, literal("a")) >> remember >> set_slot(CELL, literal("")) >> recall >> get_slot(CELL)
    )
    assert match_natively(parser, "a") == ("a", 1)


@pytest.mark.parametrize("place", [-1, 0, 99, 2**70, -(2**70), 1.5, None, "1"])
def test_a_primitive_ends_at_an_invalid_position(place):
    parser = seq("a", primitive(lambda context: setattr(context, "position", place)), WORD.optional())
    with pytest.raises((ValueError, TypeError)):
        parser.parse("abc")


class Index:
    """Like one of NumPy's integers."""

    def __init__(self, number):
        self.number = number

    def __index__(self):
        return self.number

    def __ge__(self, other):
        return self.number >= other

    def __le__(self, other):
        return self.number <= other


def test_a_position_need_only_act_as_an_int():
    parser = primitive(lambda context: setattr(context, "position", Index(1))) >> WORD
    assert parser.parse("abc") == "bc"


def test_a_primitive_looks_past_the_end():
    pair = seq(WORD, "=")

    @primitive(runs=[pair])
    def is_pair_ahead(context):
        start = context.position
        context.position += 5
        found = pair.parse_on(context)
        context.position = start
        return not isinstance(found, Failure)

    assert assert_agrees((is_pair_ahead & "ab").star(), "ab" * 2_000) == "matched"


WRONG = [None, 7, (), "text", [1], object.__new__(Stack), Stack([None]), Stack([()]), Stack([7]), Stack([""])]


@pytest.mark.parametrize("field", ["_state", "input", "committed", "memo", "scratch", "unvisited", "slots"])
def test_a_primitive_that_corrupts_the_context_causes_no_crash(field):
    layout, tags = Layout(), Tags()
    readers = [top(STACK), push(STACK, WORD), tags.close(WORD), layout.align, layout.indent, layout.dedent]
    readers += [WORD.memoize(), WORD.trim().map(lambda _, span: span, span=True)]
    values = []

    def corrupt(context):
        if field == "slots":
            context._state = dict.fromkeys([STACK, layout._levels, *context._state], values[-1])
        elif values[-1] is None:
            delattr(context, field)
        else:
            setattr(context, field, values[-1])

    raised = 0
    for reader in readers:
        parser = tags.open("") >> primitive(corrupt) >> reader.optional().times(2)
        for value in WRONG:
            values.append(value)
            try:
                match_natively(parser, "a\n b")
            except (TypeError, AttributeError, IndexError, RecursionError, SystemError):
                raised += 1
    # A wrong value in one of these may go unnoticed, so for them the test is only that Python survives.
    assert raised or field in ("committed", "scratch", "unvisited", "input")


class Code(Leaf):
    def read(self, run):
        return self.miss(run) if run.at_end else ord(run.next())

    def flow(self, mode):
        return ANY_ITEM

    shape = shown_by_name


class Negated(Transform):
    def apply(self, run, value, start):
        return -value

    flow, shape = Wrapper.flow, Wrapper.shape


class Twice(Wrapper):
    def match(self, run):
        first = yield self.child
        second = FAILURE if first is FAILURE else (yield self.child)
        return FAILURE if second is FAILURE else [first, second]

    def flow(self, mode):
        return InOrder(self.child, self.child)

    shape = Wrapper.shape


def test_classes_of_node_that_c_does_not_know():
    parser = parser_of(Twice(Negated(Code()))).star() << "e"
    assert match_natively(parser, "abcde") == ([[-97, -98], [-99, -100]], 5)
    with pytest.raises(ParseError):
        parser.parse("abc")
