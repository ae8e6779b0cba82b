"""A node class that the library has never seen needs only its own `match`, `flow` and `shape`."""

import pytest

from combinators import Parser, digit, get_slot, literal, regex, rule, sea
from combinators._nodes import flow, uses
from combinators._nodes.base import Leaf, Node, Transform
from combinators._nodes.shapes import Atom, Call
from combinators._nodes.state import SlotTransform
from combinators._nodes.structure import Sequence
from combinators._parsers.parser import parser_of
from contexts import Slot
from contexts._context import FAILURE
from tests.core.engines import error_of, value_of


class Except(Node):
    """The first child, unless the second matches just as much."""

    def match(self, run):
        start = run.remember()
        other, stop = (yield self.children[1]), run.position
        run.restore(start)
        run.committed = False
        value = yield self.children[0]
        return (
            run.fail("something else", at=start.position)
            if other is not FAILURE and stop == run.position
            else value
        )

    def flow(self, mode):
        wanted, unwanted = self.children
        tried = flow.Peek(flow.InOrder(unwanted, flow.TEST), positive=False)
        return flow.InOrder(tried, wanted, flow.TEST)

    def shape(self, of):
        return Call("except", tuple(map(of, self.children)))


def but(wanted, unwanted):
    return parser_of(Except(Parser(wanted)._node, Parser(unwanted)._node))


def test_a_new_node_matches_and_is_shown():
    name = but(regex("[a-z]+"), "if")
    assert value_of((name | literal("if").result(0)).separated_by(" "), "iffy if") == ["iffy", 0]
    assert repr(name) == "except(/[a-z]+/, 'if')"
    assert not name.can_start_with("1")


def test_a_new_node_is_memoised_and_bounds_its_seas():
    calls = []
    nest = rule(lambda: "(" >> but(nest, nest << "!") << ")" | literal("a").map(calls.append))
    assert nest.accepts("(" * 30 + "a" + ")" * 30) and len(calls) <= 4
    assert nest.accepts("(" * 3_000 + "a" + ")" * 3_000)
    assert value_of(but(sea(digit), "x") << ";", "-1-;") == "1"


def test_a_subclass_that_changes_the_meaning_loses_its_fast_path():
    class Backwards(Sequence):
        def match(self, run):
            values = yield from super().match(run)
            return values if values is FAILURE else values[::-1]

        flow, shape = Sequence.flow, Sequence.shape

    assert value_of(parser_of(Backwards([digit._node, digit._node])) << "!", "12!") == ("2", "1")


def test_a_new_use_of_a_slot_is_undone_and_replayed():
    class Count(SlotTransform):
        use, shown_as = uses.READ._replace(may_replace=True), "count"

        def apply(self, run, value, start):
            run.write(self.slot, run.read(self.slot) + run.position - start)
            return value

    slot = Slot("count", 0)
    counted = parser_of(Count(regex("a+")._node, slot)).memoize()
    assert value_of((counted << "!" | counted << ";").star() >> get_slot(slot), "aa;aaa;") == 5
    assert error_of(counted << "!", "aa").offset == 2


@pytest.mark.parametrize(
    ("base", "members", "missing"),
    [
        (Node, {"match": None}, "flow and its shape"),
        (Node, {}, "flow and its shape"),
        (Leaf, {"read": None, "shape": lambda self, of: Atom("named", "x")}, "flow"),
        (Sequence, {"match": None, "flow": None}, "shape"),
        (Transform, {"apply": None}, "flow and its shape"),
        (SlotTransform, {"apply": None, "shown_as": "x"}, "use"),
    ],
)
def test_a_class_without_its_flow_or_shape_fails_at_once(base, members, missing):
    with pytest.raises(TypeError, match=f"Silent must state its {missing}$"):
        type("Silent", (base,), members)
