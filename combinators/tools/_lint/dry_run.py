"""Running a node on a sample without any of the user's code: no actions, predicates or primitives."""

from typing import Any

from combinators._analysis.facts import Facts
from combinators._interpreter.growth import Growing, grow
from combinators._nodes.base import Leaf, Matching, Node, Transform, Wrapper
from combinators._nodes.context import Run
from combinators._nodes.layout import Fold, LayoutNode
from combinators._nodes.leaves import Satisfy
from combinators._nodes.primitive import Primitive
from combinators._nodes.rules import Rule
from combinators._nodes.values import Bind
from contexts import Context
from contexts._context import FAILURE
from contexts._locations import Input

_MOST_STEPS = 5_000


def dry_run(facts: Facts, root: Node, sample: Input) -> int | None:
    """Where its match ends, supposing that all which depends on values or state fails; or None."""
    run = Run(Context(sample))
    growing: Growing = {}
    stack: list[tuple[Matching, int]] = []

    def enter(node: Node) -> Any:
        if is_opaque(node):
            return FAILURE
        if isinstance(node, Leaf):
            return node.read(run)
        if isinstance(node, Fold):
            return None
        if isinstance(node, Rule) and node in facts.left_recursive:
            steps = grow(node, run, growing)
        else:
            steps = Wrapper.match(node, run) if isinstance(node, Transform) else node.match(run)
        stack.append((steps, run.position))
        return None

    value = enter(root)
    for _ in range(_MOST_STEPS):
        if not stack:
            return None if value is FAILURE else run.position
        steps, start = stack[-1]
        try:
            value = enter(steps.send(value))
        except StopIteration as stop:
            stack.pop()
            value = stop.value
            if value is FAILURE:
                run.position = start
    return None


def is_opaque(node: Node) -> bool:
    if isinstance(node, Transform):
        return node.rejects
    if isinstance(node, Satisfy):
        return node.predicate is not None
    return isinstance(node, Primitive | Bind | LayoutNode) and not isinstance(node, Fold)
