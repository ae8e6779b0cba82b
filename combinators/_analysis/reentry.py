"""Which nodes can be entered twice at one position, and are worth memoising for it.

Two ways of going on conflict if they can begin with the same few characters: two alternatives, or one more
round of a repetition and whatever follows it. Only then can the work of the first be needed again. A wrong
answer here costs time, never a wrong parse.
"""

from collections.abc import Iterable, Iterator, Mapping
from enum import IntEnum
from typing import TypeAlias

from combinators._analysis.graph import Graph, reachable, unknown_node
from combinators._analysis.left_calls import left_calls
from combinators._analysis.outcomes import Outcome, leaf_prefix
from combinators._analysis.prefixes import (
    NO_MATCH,
    NOTHING,
    UNKNOWN,
    Prefix,
    any_of,
    bit_of,
    in_order,
    one_of,
)
from combinators._nodes.base import Leaf, Node, Transform, Wrapper
from combinators._nodes.layout import Align, Anchor, Dedent, Indent, LayoutNode
from combinators._nodes.primitive import Primitive
from combinators._nodes.repetition import Greedy, Loop, Repeat
from combinators._nodes.rules import Rule
from combinators._nodes.seas import Recover, Scan
from combinators._nodes.structure import Choice, Label, Lookahead, Permutation, Sequence
from combinators._nodes.values import Bind, Map

# No line is at two levels, so layout steps count as three characters that real text hardly has.
_LAYOUT_TOKENS: dict[type, int] = {Indent: bit_of(1), Align: bit_of(2), Dedent: bit_of(3)}
_ANY_LINE = one_of(bit_of(1) | bit_of(2)).then(UNKNOWN)
_MOST_VARIANTS = 48
_LARGE = 200  # Nodes, with shared parts counted at each use.

Branch: TypeAlias = tuple[Node, ...]  # Nodes in sequence.


class _Work(IntEnum):
    """What backtracking can throw away."""

    NONE = 0
    SOME = 1
    RECURSIVE = 2


_Conflict: TypeAlias = tuple[dict[Node, _Work], list[Node] | None]


class Reentry:
    def __init__(self, graph: Graph, outcomes: Mapping[Node, Outcome], recursive: set[Node]) -> None:
        self.graph, self.outcomes = graph, outcomes
        # What a bind builds may lead anywhere.
        self.recursive = recursive | graph.above(node for node in graph.nodes if isinstance(node, Bind))
        acting = graph.above(node for node in graph.nodes if isinstance(node, Map | Primitive | Scan))
        sizes: dict[Node, int] = {}
        for node in graph.nodes:
            sizes[node] = min(1 + sum(sizes.get(child, 0) for child in node.children), _LARGE)
        # Looking a token up costs as much as matching it again, so units are what recurses, acts or is large.
        heavy = self.recursive.union(node for node in graph.nodes if sizes[node] == _LARGE)
        self.units = {
            node
            for node in graph.nodes
            if (isinstance(node, Rule | Bind) and (node in heavy or node in acting))
            or (node in heavy and len(graph.parents[node]) > 1)
        }

    def find(self) -> set[Node]:
        chosen = self._around_opaque_parts()
        if not self.units:
            return chosen
        self.near_units = self.graph.above(self.units)
        self.prefixes = self.graph.solve(NO_MATCH, self._prefix)
        self.follows = self._find_follows()
        self.near_recursion = self.graph.above(self.recursive)
        self.losses = self.graph.solve(_Work.NONE, self._loss)
        for node in self.graph.nodes:
            if node in self.near_units and not isinstance(node, Wrapper):
                for abandoned, rivals in self._conflicts(node):
                    chosen |= self._worth_keeping(abandoned, rivals)
        return chosen

    def _around_opaque_parts(self) -> set[Node]:
        """A bind or a primitive may run any parser twice, the rule that it stands in included."""
        graph = self.graph
        opaque = (node for node in graph.nodes if isinstance(node, Bind | Primitive))
        around = reachable(opaque, lambda node: () if isinstance(node, Rule) else graph.parents[node])
        return {node for node in around if isinstance(node, Rule)}

    def _prefix(self, node: Node, facts: Mapping[Node, Prefix]) -> Prefix:
        children = [facts[child] for child in node.children]
        match node:
            case Leaf():
                prefix = leaf_prefix(node, self.graph.kind)
                return prefix.either(_ANY_LINE) if prefix.first & bit_of(ord("\n")) else prefix
            case Wrapper():
                # Once a unit has matched there is work to lose, whatever the next characters are.
                return children[0].then(UNKNOWN) if node in self.units else children[0]
            case Sequence():
                return in_order(children)
            case Choice():
                return any_of(children)
            case Repeat():
                rounds = children[0].then(in_order(children[::-1]).repeated())
                return rounds if node.minimum else rounds.either(NOTHING)
            case Loop():
                return children[0].then(any_of(children[1:]).repeated())
            case Bind():
                return children[0].then(UNKNOWN)
            case Lookahead():
                return NOTHING
            case Align() | Indent() | Dedent() if not isinstance(node, Anchor):
                token = one_of(_LAYOUT_TOKENS[type(node)])
                return (
                    token.either(NOTHING) if isinstance(node, Align) else token
                )  # It may stand there already.
            case Greedy() | Permutation() | Scan() | LayoutNode():
                return UNKNOWN
        raise unknown_node(node)

    def _find_follows(self) -> dict[Node, Prefix]:
        """How the rest of the parse can begin after each node, if it can still enter a unit."""
        follows = dict.fromkeys(self.near_units, NO_MATCH)
        order = [node for node in reversed(self.graph.nodes) if node in follows]
        stale = set(order)
        while stale:
            for node in order:
                if node in stale:
                    stale.remove(node)
                    for child, follow in self._follows_of_children(node, follows[node]):
                        if child in follows and (wider := follows[child].either(follow)) != follows[child]:
                            follows[child] = wider
                            stale.add(child)
        return follows

    def _follows_of_children(self, node: Node, follow: Prefix) -> Iterator[tuple[Node, Prefix]]:
        if isinstance(node, Sequence):
            for child in reversed(node.children):
                yield child, follow
                follow = self._before((child,), follow)
        elif isinstance(node, Repeat | Loop):
            follow = any_of(map(self._prefix_of, self._rounds(node))).repeated(1).then(follow).either(follow)
            yield from ((child, follow) for child in node.children)
            if isinstance(node, Repeat) and node.separator:
                yield node.separator, self.prefixes[node.item].then(follow)
        else:
            known = follow if isinstance(node, Wrapper | Choice) else UNKNOWN
            yield from ((child, known) for child in node.children)

    def _before(self, branch: Branch, follow: Prefix) -> Prefix:
        if follow == NO_MATCH and self.near_units.isdisjoint(branch):
            return NO_MATCH
        return self._prefix_of(branch).then(follow)

    @staticmethod
    def _rounds(node: Repeat | Loop) -> list[Branch]:
        return [node.children[::-1]] if isinstance(node, Repeat) else [(tail,) for tail in node.children[1:]]

    def _prefix_of(self, parts: Iterable[Node]) -> Prefix:
        return in_order(self.prefixes[part] for part in parts)

    def _conflicts(self, node: Node) -> Iterator[_Conflict]:
        """The units of each branch that can be given up, and its rivals; None for what follows the node."""
        if isinstance(node, Choice):
            yield from self._rivalry(node, [(child,) for child in node.children])
        elif isinstance(node, Repeat | Loop):
            yield from self._rivalry(node, [*self._rounds(node), ()])
            if isinstance(node, Repeat) and node.separator and not node.minimum:
                yield from self._rivalry(node, [(node.item,), ()])
        elif isinstance(node, Lookahead):
            yield from self._rivalry(node, [node.children, ()], doomed=True)
        elif isinstance(node, Greedy | Permutation | Scan) and not isinstance(node, Recover):
            yield self._exposed(node.children, doomed=True), None

    def _rivalry(self, node: Node, branches: list[Branch], doomed: bool = False) -> Iterator[_Conflict]:
        variants = [self._variants(branch) for branch in branches]
        starts = {each: self._before(each, self.follows[node]) for branch in variants[1:] for each in branch}
        for index, own in enumerate(variants[:-1]):
            for branch in own:
                if not (units := self._exposed(branch, doomed)):
                    continue
                prefix = self._prefix_of(branch)
                rivals = [
                    each for later in variants[index + 1 :] for each in later if prefix.overlaps(starts[each])
                ]
                if parts := [part for rival in rivals for part in rival if part in self.near_units]:
                    yield units, parts
                # A rival without units soon hands over to what follows, which may cover the same ground.
                if any(
                    self.near_units.isdisjoint(each) or self._prefix_of(each).lengths & 1 for each in rivals
                ):
                    yield units, None

    def _variants(self, branch: Branch) -> list[Branch]:
        """The branch with its leading choices spelt out, so that their prefixes do not blur together."""
        done: list[Branch] = []
        pending = [branch]
        while pending:
            branch = pending.pop()
            first = (
                branch[0] if branch and branch[0] not in self.units and branch[0] in self.near_units else None
            )
            if isinstance(first, Choice) and len(done) + len(pending) + len(first.children) <= _MOST_VARIANTS:
                pending += ((option, *branch[1:]) for option in first.children)
            elif isinstance(first, Sequence | Map | Label):
                pending.append((*first.children, *branch[1:]))
            else:
                done.append(branch)
        return done

    def _work(self, node: Node) -> _Work:
        return _Work((node in self.near_units) + (node in self.near_recursion))

    def _loss(self, node: Node, facts: Mapping[Node, _Work]) -> _Work:
        """The work that is lost when the node fails. A rule that commits after its keyword loses none."""
        if node not in self.near_units or not self.outcomes[node].fails:
            return _Work.NONE
        if isinstance(node, Bind):
            return _Work.RECURSIVE
        parts = self._parts(node, False)
        return max(
            (self._work(part) if doomed else facts[part] for part, doomed in parts), default=_Work.NONE
        )

    def _parts(self, node: Node, doomed: bool) -> Iterable[tuple[Node, bool]]:
        """Each child, and whether the node can still fail, or is `doomed` to be given up, after its match."""
        if isinstance(node, Sequence):
            return self._in_sequence(node.children, doomed)
        gives_up = isinstance(node, Greedy | Permutation | Lookahead) or (
            isinstance(node, Transform) and node.rejects
        )
        doomed = doomed or gives_up or (isinstance(node, Repeat) and node.minimum > 1)
        return ((child, doomed) for child in node.children)

    def _exposed(self, parts: Branch, doomed: bool) -> dict[Node, _Work]:
        """The outermost units whose work is lost if the parts fail, or if what comes after is `doomed` to."""
        units: dict[Node, _Work] = {}
        seen = set()
        pending = list(self._in_sequence(parts, doomed))
        while pending:
            entry = node, doomed = pending.pop()
            lost = self._work(node) if doomed else self.losses[node]
            if lost and entry not in seen:
                seen.add(entry)
                if node in self.units:
                    units[node] = max(lost, units.get(node, lost))
                else:
                    pending.extend(self._parts(node, doomed))
        return units

    def _in_sequence(self, parts: Branch, doomed: bool) -> Iterator[tuple[Node, bool]]:
        for part in reversed(parts):
            yield part, doomed
            doomed = doomed or self.outcomes[part].fails

    def _worth_keeping(self, abandoned: dict[Node, _Work], rivals: list[Node] | None) -> set[Node]:
        deep = {unit for unit, lost in abandoned.items() if lost is _Work.RECURSIVE}
        if rivals is None:
            return deep | {
                unit for unit in abandoned if len(self.graph.parents[unit]) > 1 and unit not in self.recursive
            }
        others = self._exposed(tuple(rivals), doomed=True)
        kept = abandoned.keys() & others
        # Memoising the recursive units on both sides keeps the work linear in the nesting...
        if deep and (theirs := self.near_recursion.intersection(others)):
            kept |= deep | theirs
        # ...and the first units that both sides begin with save what is left.
        theirs = reachable(others, self._left_calls)
        ours = reachable(
            abandoned, lambda node: () if node in theirs and node in self.units else self._left_calls(node)
        )
        return kept | (ours & theirs & self.units)

    def _left_calls(self, node: Node) -> Iterable[Node]:
        return filter(self.near_units.__contains__, left_calls(node, self.outcomes))
