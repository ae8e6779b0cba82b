"""The grammar that is being linted, and what every check needs to ask about it."""

from collections.abc import Container, Iterator
from functools import cached_property
from typing import Any, TypeVar

from combinators._analysis.facts import Facts
from combinators._analysis.graph import Graph
from combinators._analysis.outcomes import left_calls
from combinators._display.definitions import rule_names
from combinators._display.notation import shape_text
from combinators._display.shaping import is_gap, shape_of
from combinators._nodes import flow as terms
from combinators._nodes.base import Node, walk
from combinators._nodes.flow import Flow, Kind, Mode, Term, contents
from combinators._nodes.lexicon import (
    Applied,
    Lexeme,
    LexiconGap,
    Swallowed,
    TokenRules,
    Unreserved,
    beside_gap,
)
from combinators._nodes.rules import Rule
from combinators._nodes.shapes import ELLIPSIS, Series, Shape
from combinators._nodes.skips import Delimited
from combinators._passes.lexicons import apply_lexicons, as_written
from combinators._passes.outlines import open_boxes
from combinators.tools._lint import findings
from combinators.tools._lint.automaton import Automaton
from combinators.tools._lint.dry_run import DryRun
from combinators.tools._lint.expressions import Expressions
from combinators.tools._lint.findings import Finding
from combinators.tools._lint.mentions import place_of
from combinators.tools._watching import ROOT
from combinators.tools._wording import clipped, quoted

T = TypeVar("T", bound=Term)

_LEXICON = "(lexicon)"  # In place of a rule's name, for a fault in a lexicon's comment.


class Survey:
    def __init__(self, root: Node, kind: Kind) -> None:
        self.written, root = root, open_boxes(root)
        self.lexicons: dict[TokenRules, list[Node]] = {}  # With the parsers that each is applied to.
        for node in walk(root):
            if isinstance(node, Applied):
                self.lexicons.setdefault(node.rules, []).append(node.child)
        root = apply_lexicons(root)
        self.graph = Graph(root, Mode(kind), every_child=True)
        for node in self.graph.nodes:
            node.check_kind(kind)
            if isinstance(node, Unreserved):  # Its own flow says only that some test is made.
                self.graph.flows[node] = terms.InOrder(
                    terms.Peek(terms.Matching(node.regex), False), node.child
                )
            elif isinstance(node, Delimited):  # Its flow has a test that is only there for the compiler.
                self.graph.flows[node] = _without_tests(self.graph.flows[node])
        self.facts = Facts(self.graph)
        self.expressions = Expressions(self.graph)
        self.automaton, self.run = Automaton(self.facts, self.expressions), DryRun(self.facts)
        self.rules = list(rule_names(root))
        self.owners = self._find_owners(list(self.lexicons))
        self.nodes = [node for node in self.owners if not _is_generated(node)]
        self._findings: dict[object, Finding] = {}

    def _find_owners(self, lexicons: list[TokenRules]) -> dict[Node, Rule | str]:
        """Each node under the first rule that holds it, in the order in which they are written.

        What a lexicon skips stands after every token, and belongs to none of those rules.
        """
        skipped = {part for lexicon in lexicons for part in lexicon.children}
        comments = {lexicon.comment for lexicon in lexicons}
        tops: dict[Node, Rule | str] = {self.graph.root: ROOT, **{rule: rule for rule in self.rules}}
        for node in self.graph.nodes:
            if as_written(node) in comments:
                tops.setdefault(node, _LEXICON)
        owners: dict[Node, Rule | str] = {}
        for top, owner in tops.items():
            owners |= {node: owner for node in _body(top, skipped) if node not in owners}
        return owners

    @cached_property
    def in_lexemes(self) -> set[Node]:
        """The parts of each `lexeme`, as far as the rules that it calls."""
        return {part for node in self.nodes if isinstance(node, Lexeme) for part in _body(node)}

    def terms(self, kind: type[T]) -> Iterator[tuple[Node, T]]:
        """Each term of this kind, with the node in whose flow it stands."""
        for node in self.nodes:
            yield from ((node, term) for term in contents(self.graph.flows[node]) if isinstance(term, kind))

    def in_order(self, flow: Flow) -> tuple[Flow, ...]:
        """If it is a node, a sequence or a wrapper: the parts that it matches one after another."""
        if isinstance(flow, Node):
            return (self.graph.flows[flow],)
        if not isinstance(flow, terms.InOrder | terms.Final | terms.Restoring):
            return ()
        reading = (p for p in flow.parts if not isinstance(p, terms.Test | terms.Action | terms.Access))
        return tuple(part for part in reading if part is not terms.NOTHING)

    def skips(self, flow: Flow, text: Any = None) -> bool:
        """Whether it matches without consuming before this text, or else at the end of the input."""
        text = self.expressions.spell([]) if text is None else text
        return self.facts.outcomes[flow].nullable and self.run(flow, text) == 0

    def leads_back(self, node: Node, part: Flow) -> bool:
        """Whether the node is left-recursive through this part of it."""
        cycle, calls = self.facts.left_cycle, left_calls(part, self.facts.outcomes)
        return node in cycle and any(cycle.get(call) is cycle[node] for call in calls)

    def show(self, node: Node) -> str:
        """As PEG text, without the blanks between its parts."""
        shape = shape_of(node)
        if isinstance(shape, Series) and (solid := tuple(part for part in shape.parts if not is_gap(part))):
            shape = Series(solid) if len(solid) > 1 else solid[0]
        return clipped(shape_text(shape))

    def finding(self, kind: findings.Kind, node: Node, problem: str, consequence: str, fix: str) -> Finding:
        """Make a finding. A node used both inside a token and outside has two copies, but gets only one."""
        owner = self.owners.get(node, _LEXICON)
        name, place = (owner, ()) if isinstance(owner, str) else (owner.name, place_of(as_written(owner)))
        found = Finding(kind, name, problem, consequence, fix, *place)
        return self._findings.setdefault((as_written(node), problem), found)


def _body(top: Node, left_out: Container[Node] = ()) -> list[Node]:
    """The node and all under it, parents first, without going into other rules."""

    def inner(node: Node) -> list[Node]:
        return [c for c in node.children[::-1] if not isinstance(c, Rule) and as_written(c) not in left_out]

    return walk(top, children_of=inner)[::-1]


def _without_tests(flow: Flow) -> Flow:
    assert isinstance(flow, terms.InOrder)
    return terms.InOrder(*(part for part in flow.parts if part is not terms.TEST))


def _is_generated(node: Node) -> bool:
    return isinstance(node, LexiconGap | Swallowed) or beside_gap(node) is not None


def operands(term: Flow) -> tuple[Node, ...]:
    """A term's parts if all are nodes, which the user wrote. Other terms are internal to a combinator."""
    parts = term.parts if isinstance(term, Term) else ()
    nodes = tuple(part for part in parts if isinstance(part, Node))
    return nodes if nodes == parts else ()


def own_shape(node: Node) -> Shape:
    """How the node is shown, without its children."""
    return as_written(node).shape(lambda _: ELLIPSIS)


def sample_text(sample: Any) -> str:
    return quoted(sample, 0, len(sample))
