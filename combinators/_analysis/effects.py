"""Which part of the incoming state a node can read, failed branches included, and what it can change."""

from collections.abc import Collection, Iterable, Mapping
from functools import reduce
from typing import Any, NamedTuple

from combinators._analysis.graph import Graph, reachable, unknown_node
from combinators._analysis.left_calls import left_calls
from combinators._analysis.outcomes import Outcome
from combinators._nodes import layout, state
from combinators._nodes.base import Leaf, Node, Wrapper
from combinators._nodes.primitive import Primitive
from combinators._nodes.repetition import Greedy, Loop, Repeat
from combinators._nodes.seas import ERRORS, Recover, Water
from combinators._nodes.structure import Choice, Lookahead, Permutation, Sequence
from combinators._nodes.values import Bind
from contexts import Slot

WHOLE = 1_000  # A reach or growth without bound.
_FINEST = 6  # Counts past this one become WHOLE, so that a fixed point is reached.


class Use(NamedTuple):
    """What a node does with one slot. Every field errs towards more reading and more change."""

    reach: int = 0  # How many items of the incoming stack it can see; WHOLE for the slot's whole value.
    dig: int = 0  # How many of them it can pop.
    least: int = 0  # The least and the most by which a match makes the stack grow.
    most: int = 0
    may_replace: bool = False
    replaces: bool = False  # Every match sets a value that owes nothing to the old one but what was read.
    updates: bool = False  # The new value is made from the whole old one, which nothing else need depend on.

    @property
    def changes(self) -> bool:
        return self.may_replace or self.updates or any((self.dig, self.least, self.most))

    def then(self, other: "Use") -> "Use":
        if self.replaces:
            return self
        return _bounded(
            max(
                self.reach, WHOLE if other.reach == WHOLE else other.reach - self.least if other.reach else 0
            ),
            max(self.dig, other.dig - self.least if other.dig else 0),
            self.least + other.least,
            self.most + other.most,
            self.may_replace or other.may_replace,
            other.replaces,
        )._replace(updates=self.updates or other.updates)

    def either(self, other: "Use") -> "Use":
        return _bounded(
            max(self.reach, other.reach),
            max(self.dig, other.dig),
            min(self.least, other.least),
            max(self.most, other.most),
            self.may_replace or other.may_replace,
            self.replaces and other.replaces,
        )._replace(updates=self.updates or other.updates)


def _bounded(reach: int, dig: int, least: int, most: int, may_replace: bool, replaces: bool) -> Use:
    if dig > _FINEST or least < -_FINEST:
        return Use(WHOLE, may_replace=True, replaces=replaces)
    if replaces:
        dig = least = most = 0
    elif may_replace and (reach or dig or most):  # Whether the old value survives is not known.
        return Use(WHOLE, may_replace=True)
    reach, most = (WHOLE if count > _FINEST else count for count in (reach, most))
    return Use(reach, dig, min(least, _FINEST), most, may_replace, replaces)


_UNUSED = Use()


class Effects(NamedTuple):
    uses: Mapping[Slot[Any], Use]
    unknown: bool = False  # It may also read and change any other slot.
    matches: bool = True  # False until a way to match is found: recursion must not look like a no-op.

    @property
    def changes(self) -> bool:
        return self.unknown or any(use.changes for use in self.uses.values())

    def leaves_alone(self, slot: Slot[Any]) -> bool:
        return not self.unknown and self.uses.get(slot, _UNUSED) == _UNUSED

    def then(self, other: "Effects") -> "Effects":
        if other is PURE or not self.matches:
            return self
        if self is PURE:
            return other
        uses = {slot: self._use(slot).then(other._use(slot)) for slot in {**self.uses, **other.uses}}
        result = _effects(uses, self.unknown or other.unknown)
        return result if other.matches else result.undone()._replace(matches=False)

    def either(self, other: "Effects") -> "Effects":
        if self is other:
            return self
        if self.matches != other.matches:  # What cannot match can only read.
            failing, matching = (other, self) if self.matches else (self, other)
            return failing._replace(matches=True).then(matching)
        uses = {slot: self._use(slot).either(other._use(slot)) for slot in {**self.uses, **other.uses}}
        return _effects(uses, self.unknown or other.unknown, self.matches)

    def repeated(self) -> "Effects":
        result, last = PURE, None
        while result != last:
            result, last = result.either(result.then(self)), result
        return result

    def undone(self, only: Slot[Any] | None = None) -> "Effects":
        """The same reading, with the change to every slot, or to `only` one, taken back."""
        uses = {slot: Use(use.reach) if only in (None, slot) else use for slot, use in self.uses.items()}
        return _effects(uses, self.unknown, self.matches or only is None)

    def _use(self, slot: Slot[Any]) -> Use:
        return self.uses.get(slot, _UNUSED)


PURE = Effects({})
UNKNOWN_EFFECTS = Effects({}, unknown=True)


def _effects(uses: Mapping[Slot[Any], Use], unknown: bool, matches: bool = True) -> Effects:
    uses = {slot: use for slot, use in uses.items() if use != _UNUSED}
    return Effects(uses, unknown, matches) if uses or unknown or not matches else PURE


_PUSH = Use(least=1, most=1)
_POP = Use(reach=1, dig=1, least=-1, most=-1)
_USES: dict[type, Use] = {
    state.Get: Use(WHOLE),
    state.Set: Use(may_replace=True, replaces=True),
    state.Push: _PUSH,
    state.Top: Use(1),
    state.Pop: _POP,
    state.OpenTag: _PUSH,
    state.CloseTag: _POP,
    state.Declare: Use(updates=True),
    state.Declared: Use(WHOLE),
    state.Lookup: Use(WHOLE),
    layout.Align: Use(1),
    layout.Fold: Use(1),
    layout.BlockEnd: Use(1),
    layout.Indent: _PUSH._replace(reach=1),
    layout.Anchor: _PUSH._replace(reach=1),
    layout.Dedent: _POP._replace(reach=2),
}


def find_effects(
    graph: Graph, outcomes: Mapping[Node, Outcome], left_recursive: Collection[Node]
) -> dict[Node, Effects]:
    sources = (state.SlotTransform, layout.LayoutNode, Primitive, Bind, Recover)
    stateful = graph.above(node for node in graph.nodes if isinstance(node, sources))

    def rule(node: Node, facts: Mapping[Node, Effects]) -> Effects:
        if node not in stateful:
            return PURE
        effects = _node_effects(node, [facts[child] for child in node.children])
        if node in left_recursive:
            # A call of itself jumps to the state of the last round, whatever was done since the rule began.
            effects = effects.then(
                _effects(dict.fromkeys(written_first(node), Use(WHOLE, may_replace=True)), False)
            )
        return facts[node].either(effects)

    def written_first(rule: Node) -> Iterable[Slot[Any]]:
        if rule not in written:
            below = reachable([rule], lambda node: left_calls(node, outcomes))
            own = (_node_effects(n, [PURE] * len(n.children)) for n in below if isinstance(n, sources))
            written[rule] = {slot for each in own for slot, use in each.uses.items() if use.changes}
        return written[rule]

    written: dict[Node, set[Slot[Any]]] = {}
    return graph.solve(Effects({}, matches=False), rule)


def _node_effects(node: Node, children: list[Effects]) -> Effects:
    match node:
        case Primitive():
            if node.declaration is None:
                return UNKNOWN_EFFECTS
            _, reads, writes = node.declaration
            return _effects(
                {s: Use(WHOLE * (s in reads), may_replace=s in writes) for s in reads | writes}, False
            )
        case Leaf():
            return PURE
        case Sequence():
            return reduce(Effects.then, children, PURE)
        case Choice():
            return reduce(Effects.either, children)
        case state.SlotTransform():
            return children[0].then(Effects({node.slot: _USES[type(node)]}))
        case layout.LayoutNode():
            return children[0].repeated().undone().then(Effects({node.slot: _USES[type(node)]}))
        case state.Scope():
            return children[0].undone(node.slot)
        case Wrapper():
            return children[0]
        case Repeat():
            rounds = children[0].then(reduce(Effects.then, children[::-1]).repeated())
            return rounds if node.minimum else rounds.either(PURE)
        case Lookahead():
            return children[0].undone()
        case Loop():
            return children[0].then(reduce(Effects.either, children[1:]).repeated())
        case Greedy() | Permutation():
            return reduce(Effects.either, children).repeated()
        case Water():
            probes = reduce(Effects.either, [children[0], *children[2:]]).undone()
            return (
                probes.then(children[1]) if node.islands == "one" else probes.either(children[1]).repeated()
            )
        case Recover():
            skip, child, after, before, _ = children
            resumed = skip.either(before).undone().then(after.either(PURE))
            return child.either(resumed.then(Effects({ERRORS: _PUSH})))
        case Bind():
            return children[0].then(UNKNOWN_EFFECTS)
    raise unknown_node(node)
