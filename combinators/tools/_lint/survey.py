"""The grammar that is being linted, and what every check needs to ask about it."""

from typing import Any

from combinators._analysis.facts import Facts
from combinators._analysis.graph import Graph
from combinators._display.definitions import rule_names
from combinators._display.notation import shape_text
from combinators._nodes.base import Node
from combinators._nodes.context import Kind
from combinators._nodes.rules import Rule
from combinators._nodes.shapes import Series, is_gap, shape_of
from combinators.tools._lint import findings
from combinators.tools._lint.automaton import Automaton
from combinators.tools._lint.dry_run import dry_run
from combinators.tools._lint.findings import Finding
from combinators.tools._lint.mentions import place_of
from combinators.tools._watching import ROOT
from combinators.tools._wording import clipped, quoted


class Survey:
    def __init__(self, root: Node, kind: Kind) -> None:
        self.graph = Graph(root, kind)
        for node in self.graph.nodes:
            node.check_kind(kind)
        self.facts = Facts(self.graph, automatic_memo=False)
        self.automaton = Automaton(self.facts)
        self.rules = list(rule_names(root))
        # Each node under the first rule that holds it, in the order in which they are written.
        self.owners: dict[Node, Rule | None] = {}
        for owner in [None, *self.rules]:
            pending: list[Node] = [root] if owner is None else [owner]
            while pending:
                node = pending.pop()
                if node not in self.owners and (node is owner or not isinstance(node, Rule)):
                    self.owners[node] = owner
                    pending += reversed(node.children)
        self.nodes = list(self.owners)

    def run(self, node: Node, sample: Any) -> int | None:
        return dry_run(self.facts, node, sample)

    def is_optional(self, node: Node) -> bool:
        """Whether it matches where there is no input left."""
        return self.facts.outcomes[node].empty and self.run(node, self.automaton.translator.spell([])) == 0

    def show(self, node: Node) -> str:
        """As PEG text, without the blanks between its parts."""
        shape = shape_of(node)
        if isinstance(shape, Series) and (solid := tuple(part for part in shape.parts if not is_gap(part))):
            shape = Series(solid) if len(solid) > 1 else solid[0]
        return clipped(shape_text(shape))

    def finding(self, kind: findings.Kind, node: Node, problem: str, consequence: str, cure: str) -> Finding:
        owner = self.owners[node]
        if owner is None:
            return Finding(kind, ROOT, problem, consequence, cure)
        return Finding(kind, owner.name, problem, consequence, cure, *place_of(owner))


def sample_text(sample: Any) -> str:
    return quoted(sample, 0, len(sample))
