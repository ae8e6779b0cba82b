"""Running a flow on a sample without any of the user's code: no actions, predicates or primitives."""

from functools import cache
from typing import Any

from combinators._analysis.facts import Facts
from combinators._interpreter.growth import Growing, grow
from combinators._nodes import flow as terms
from combinators._nodes import leaves
from combinators._nodes.base import Calls, Leaf, Node
from combinators._nodes.context import Run
from combinators._nodes.flow import Flow, contents
from combinators._nodes.repetition import Repeat
from combinators._nodes.rules import Rule
from combinators._nodes.structure import Choice, Lookahead, Sequence
from contexts import Context
from contexts._context import FAILURE
from contexts._locations import Input

_MOST_STEPS = 5_000
_UNDECIDABLE = terms.Test, terms.Unknown, terms.Window, terms.Line, terms.AnyText, terms.Resume


def is_pure(flow: Flow) -> bool:
    """Whether, apart from its children, it depends on no values, state or user's code."""
    return not any(isinstance(term, (terms.Action, terms.Access, *_UNDECIDABLE)) for term in contents(flow))


class DryRun:
    """A pure node runs as itself. Any other is replaced by pure nodes that follow its flow."""

    def __init__(self, facts: Facts) -> None:
        flows, self._left_recursive = facts.graph.flows, facts.left_recursive
        self._runnable = cache(lambda n: n if n not in flows or is_pure(flows[n]) else _as_node(flows[n]))

    def __call__(self, flow: Flow, sample: Input) -> int | None:
        """Where its match ends, supposing that every test of a value or of the state fails; or None."""
        run = Run(Context(sample))
        growing: Growing = {}
        stack: list[tuple[Calls, int]] = []

        def enter(node: Node) -> Any:
            node = self._runnable(node)
            if isinstance(node, Leaf):
                return node.read(run)
            rule = node if isinstance(node, Rule) and node in self._left_recursive else None
            stack.append((grow(rule, run, growing) if rule else node.match(run), run.position))
            return None

        value = enter(_as_node(flow))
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


def _as_node(flow: Flow) -> Node:
    match flow:
        case Node():
            return flow
        case _ if isinstance(flow, _UNDECIDABLE):
            return leaves.NEVER
        case terms.OneOf():
            return Choice(*map(_as_node, flow.parts))
        case terms.Many():
            item, *separator = map(_as_node, flow.parts)
            return Repeat(item, flow.minimum, flow.maximum, *separator)
        case terms.Peek():
            return Lookahead(_as_node(flow.body), flow.positive)
        case terms.InOrder() | terms.Around() | terms.Action() | terms.Access():
            return Sequence(map(_as_node, flow.parts))
        case terms.Exactly():
            return leaves.Literal(flow.value)
        case terms.Matching():
            return leaves.Pattern(flow.regex, "")
        case terms.AnyItem():
            return leaves.Satisfy(None, "")
        case terms.AtEnd():
            return leaves.END
    raise terms.unknown_term(flow)
