"""Turns direct left recursion into a loop: `R = R x | R y | b` becomes `b`, then any number of `x | y`."""

from itertools import takewhile

from combinators._analysis.facts import Facts
from combinators._nodes.base import Node, Transform
from combinators._nodes.leaves import Position
from combinators._nodes.repetition import Loop, Seed
from combinators._nodes.rules import Rule
from combinators._nodes.structure import Choice, Label, Sequence

_DEEPEST_SEED = 8  # The compiler keeps a seed in its loop's own function, so it must lie near the surface.


def make_loops(facts: Facts) -> dict[Node, Node]:
    """The new version of each node that needs one."""
    loops = {rule: loop for rule in facts.left_recursive if (loop := _loop_of(rule, facts))}
    twins = {node: node.copy() for node in facts.graph.above(loops)}

    def translated(node: Node) -> Node:
        if node not in facts.graph.parents:  # One of the few nodes that this pass has made.
            node.children = tuple(map(translated, node.children))
        return twins.get(node, node)

    for node, twin in twins.items():
        twin.children = tuple(map(translated, [loops[node]] if node in loops else node.children))
    return twins


def _loop_of(rule: Rule, facts: Facts) -> Node | None:
    if facts.outcomes[rule].empty:  # Then what follows the first call could be a left call too.
        return None
    cycle = facts.left_cycle[rule]
    if len(cycle) > 1 and not _only_way_in(rule, facts):
        return None

    def dissolves(node: Node) -> bool:
        """Whether the node is another rule of the same cycle."""
        return isinstance(node, Rule) and node is not rule and node in cycle

    def options(node: Node) -> list[Node]:
        if facts.left_cycle.get(node) is cycle and (isinstance(node, Choice) or dissolves(node)):
            return [option for child in node.children for option in options(child)]
        return [node]

    def seeded(node: Node, depth: int = 0) -> Node | None:
        if node is rule or depth > _DEEPEST_SEED:
            return Seed() if node is rule else None
        if dissolves(node):
            return seeded(node.children[0], depth)
        if not isinstance(node, Sequence | Transform):
            return None
        marks = list(takewhile(lambda child: isinstance(child, Position), node.children))
        first = seeded(node.children[len(marks)], depth + 1) if len(marks) < len(node.children) else None
        return first and node.copy([*marks, first, *node.children[len(marks) + 1 :]])

    label = rule.child if isinstance(rule.child, Label) else None
    alternatives = options((label or rule).child)
    count = sum(facts.left_cycle.get(option) is cycle for option in alternatives)
    tails = [tail for option in alternatives[:count] if (tail := seeded(option))]
    bases = alternatives[count:]
    if len(tails) < count or not bases:
        return None
    loop = Loop(bases[0] if len(bases) == 1 else Choice(*bases), *tails)
    return label.copy([loop]) if label else loop


def _only_way_in(rule: Rule, facts: Facts) -> bool:
    """Whether the rule's cycle is entered through it alone. Growth depends on where a cycle is entered."""
    cycle = facts.left_cycle[rule]
    others = (node for node, its in facts.left_cycle.items() if its is cycle and node is not rule)
    return all(len(facts.graph.parents[node]) == 1 and node is not facts.graph.root for node in others)
