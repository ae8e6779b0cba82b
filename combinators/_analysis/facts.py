"""All that is known about one graph, each part found when it is first asked for."""

from functools import cached_property

from combinators._analysis.effects import Effects, find_effects
from combinators._analysis.graph import Graph, cycles
from combinators._analysis.outcomes import Outcome, find_outcomes, left_calls
from combinators._analysis.reentry import Reentry, find_units
from combinators._nodes.base import Node
from combinators._nodes.flow import Built, Flow, Many, Resume, Unknown, contents
from combinators._nodes.rules import Memo, Rule
from combinators.graphs import closure


class Facts:
    def __init__(self, graph: Graph, automatic_memo: bool = True) -> None:
        self.graph, self._automatic_memo = graph, automatic_memo
        # The nodes that can run inside themselves.
        self.recursive = {node for cycle in cycles([graph.root], graph.calls.__getitem__) for node in cycle}
        self.units = find_units(graph, self.recursive)
        self._outcomes = find_outcomes(graph, open_ended=self.units)
        # For each node on a left-recursive cycle, the rules of that cycle.
        self.left_cycle: dict[Node, tuple[Rule, ...]] = {}
        rules = (node for node in graph.nodes if isinstance(node, Rule) and node in self.recursive)
        for cycle in cycles(rules, self.left_calls):
            self.left_cycle |= dict.fromkeys(cycle, tuple(node for node in cycle if isinstance(node, Rule)))
        self.left_recursive: set[Node] = {node for node in self.left_cycle if isinstance(node, Rule)}

    def left_calls(self, node: Node) -> tuple[Node, ...]:
        """The children that can be entered at the node's own start."""
        return tuple(left_calls(self.graph.flows[node], self._outcomes))

    def is_nullable(self, node: Node) -> bool:
        return self._outcomes[node].nullable

    @cached_property
    def outcomes(self) -> dict[Flow, Outcome]:
        """For each node, and for each term of a flow."""
        return (
            find_outcomes(self.graph, self.left_recursive, self.units) if self.left_cycle else self._outcomes
        )

    @cached_property
    def effects(self) -> dict[Flow, Effects]:
        return find_effects(self.graph, {rule: closure([rule], self.left_calls) for rule in self.left_recursive})

    @cached_property
    def unbounded(self) -> set[Node]:
        """The nodes under which calls can nest as deeply as the input does."""
        return self.graph.above([*self.recursive, *self.graph.using(Built)])

    @cached_property
    def around_unknown(self) -> set[Node]:
        """The rules that hold a bind or a primitive. Either may run any parser twice, that rule included."""
        parents = self.graph.parents
        around = closure(
            self.graph.using(Unknown), lambda node: () if isinstance(node, Rule) else parents[node]
        )
        return {node for node in around if isinstance(node, Rule)}

    @cached_property
    def seeded(self) -> set[Node]:
        """The parts of a loop's later rounds, which go on from its last one and so cannot run alone."""
        graph = self.graph
        return set(
            closure(graph.using(Resume), lambda n: (p for p in graph.parents[n] if n in self.left_calls(p)))
        )

    @cached_property
    def repeated(self) -> set[Node]:
        """The nodes that their parents run in rounds."""
        flows = (self.graph.flows[node] for node in self.graph.using(Many))
        rounds = (term for flow in flows for term in contents(flow) if isinstance(term, Many))
        return {part for term in rounds for part in contents(term) if isinstance(part, Node)} - self.seeded

    @cached_property
    def always_memoised(self) -> set[Node]:
        # The last round of a left-recursive rule repeats the first, which would double at each nesting.
        return {node for node in self.graph.nodes if isinstance(node, Memo) or node in self.left_recursive}

    @cached_property
    def memoised(self) -> set[Node]:
        if not self._automatic_memo:
            return self.always_memoised
        reentered = Reentry(self.graph, self.outcomes, self.recursive, self.units).find()
        return self.always_memoised | self.around_unknown | reentered
