"""How a node can end, and which characters can make it do anything at all."""

import zlib
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from combinators._analysis import prefixes
from combinators._analysis.graph import Graph, unknown_node
from combinators._analysis.prefixes import ANY_CHARACTER, ANYTHING, AT_END, Prefix, regex_facts
from combinators._nodes import layout, leaves
from combinators._nodes.base import Leaf, Node, Transform, Wrapper
from combinators._nodes.context import Kind
from combinators._nodes.primitive import Primitive
from combinators._nodes.repetition import Greedy, Loop, Repeat, Seed
from combinators._nodes.seas import Recover, Water
from combinators._nodes.structure import Choice, Commit, Lookahead, Permutation, Sequence
from combinators._nodes.values import Bind


class Outcome(NamedTuple):
    """Each field errs towards "yes", so only a "no" is a promise.

    If the next character is not in `first`, the node looks no further and commits to nothing: it fails, or,
    if it `passes`, it may succeed without consuming.
    """

    first: int = 0
    passes: bool = False
    empty: bool = False  # It can succeed without consuming, whatever the next character.
    fails: bool = False  # It can fail, and leave a choice free to go on.
    commits: bool = False  # It can fail for good.

    @property
    def certain(self) -> bool:
        return not (self.fails or self.commits)

    @property
    def guard(self) -> int:
        """The next characters at which the node is worth trying."""
        return ANYTHING if self.passes else self.first


_NOTHING = Outcome(0, True, True)
_OPAQUE = Outcome(ANYTHING, True, True, True, True)


def find_outcomes(graph: Graph, left_recursive: Iterable[Node] = ()) -> dict[Node, Outcome]:
    """The rules that are `left_recursive` can also fail by calling themselves."""
    growing = set(left_recursive)

    def rule(node: Node, facts: Mapping[Node, Outcome]) -> Outcome:
        outcome = _outcome(node, [facts[child] for child in node.children], graph.kind)
        return outcome._replace(fails=True) if node in growing else outcome

    return graph.solve(Outcome(), rule)


def _outcome(node: Node, children: list[Outcome], kind: Kind) -> Outcome:
    match node:
        case Leaf():
            return _leaf_outcome(node, kind)
        case Sequence():
            return _in_order(children)
        case Choice():
            return _first_of(children)
        case Commit():
            (child,) = children
            return child if child.certain else child._replace(first=ANYTHING, fails=False, commits=True)
        case Transform() if node.rejects:
            return children[0]._replace(fails=True)
        case Wrapper():
            return children[0]
        case Repeat():
            item = children[0]
            rounds = _in_order([item, _optional(_in_order(children[::-1]))])
            if node.minimum > 1:
                return _in_order([item, *children[::-1]])._replace(first=rounds.first)
            return rounds if node.minimum else _optional(rounds)
        case Lookahead():
            (child,) = children
            if node.positive:
                return Outcome(child.first, child.passes, True, not child.certain)
            return _NOTHING._replace(fails=True)
        case Loop():
            return _in_order([children[0], _optional(_first_of(children[1:]))])
        case Bind():
            return _in_order([children[0], _OPAQUE])
        case Greedy() | Permutation():
            first = _first_of(children).first
            return Outcome(first, True, True, True, any(child.commits for child in children))
        case Water():
            return Outcome(ANYTHING, True, node.islands != "one" or children[1].empty, node.islands == "one")
        case Recover():
            return children[1]._replace(first=ANYTHING, fails=True, empty=True, passes=True)
        case layout.LayoutNode():
            return Outcome(ANYTHING, True, True, not isinstance(node, layout.Fold))
    raise unknown_node(node)


def _in_order(parts: list[Outcome]) -> Outcome:
    first, passes, empty, fails, commits = _NOTHING
    for part in parts:
        if passes:
            first |= part.first
        passes, empty = passes and part.passes, empty and part.empty
        fails, commits = fails or part.fails, commits or part.commits
    return Outcome(first, passes, empty, fails, commits)


def _first_of(options: list[Outcome]) -> Outcome:
    first, passes, empty, fails, commits = 0, False, False, True, False
    for option in options:
        first |= option.first
        passes, empty = passes or option.passes, empty or option.empty
        fails, commits = fails and option.fails, commits or option.commits
    return Outcome(first, passes, empty, fails, commits)


def _optional(outcome: Outcome) -> Outcome:
    return Outcome(outcome.first, True, True, False, outcome.commits)


def _leaf_outcome(node: Leaf, kind: Kind) -> Outcome:
    if isinstance(node, Primitive):
        return _OPAQUE
    if isinstance(node, leaves.End):
        return Outcome(AT_END, False, True, True)
    prefix = leaf_prefix(node, kind)
    empty = bool(prefix.lengths & 1)
    if isinstance(node, leaves.Pattern) and kind != "tokens":
        return Outcome(prefix.first, empty, empty, not regex_facts(node.regex_for(kind)).never_fails)
    return Outcome(prefix.first, empty, empty, not empty)


def leaf_prefix(node: Leaf, kind: Kind) -> Prefix:
    """For tokens the bits are arbitrary: good for guessing whether two parsers overlap, not for dispatch."""
    match node:
        case leaves.Literal() | leaves.Keyword() if kind == "tokens":
            return prefixes.one_of(1 << zlib.crc32(node.description.encode(errors="replace")) % 128)
        case leaves.Literal():
            return prefixes.literal_prefix(node.value)
        case leaves.Pattern():
            return regex_facts(node.regex_for(kind)).prefix
        case leaves.Satisfy():
            return prefixes.one_of(ANY_CHARACTER)
        case leaves.Take():
            return prefixes.one_of(ANY_CHARACTER).repeated(node.count, node.count)
        case leaves.Empty() | leaves.Position() | Seed():
            return prefixes.NOTHING
        case leaves.End():
            return prefixes.THE_END
        case leaves.Fail():
            return prefixes.NO_MATCH
        case Primitive():
            return prefixes.UNKNOWN
    raise unknown_node(node)
