r"""A `^` or `\A` that stands where input must already have been consumed."""

from collections.abc import Iterator

from combinators._analysis.graph import fold
from combinators._analysis.outcomes import Outcome, left_calls, term_outcome
from combinators._analysis.regex_trees import Assertion, regex_flow
from combinators._nodes import flow as terms
from combinators._nodes.base import Node, nodes_in
from combinators._nodes.flow import Flow, InOrder, Many, Matching, OneOf, Term, contents
from combinators.graphs import closure
from combinators.tools._lint.findings import Finding
from combinators.tools._lint.survey import Survey, operands

_SIGNS = {"AT_BEGINNING": "^", "AT_BEGINNING_STRING": r"\A"}


def misplaced_anchors(survey: Survey) -> Iterator[Finding]:
    regexes = {node: regex_flow(term.regex) for node, term in survey.terms(Matching)}
    anchors = {node: found for node, body in regexes.items() if (found := _anchors_in(body))}
    if not anchors:
        return
    late = _always_late(survey) | set(_needing_the_start_too_late(survey))
    for node, found in anchors.items():
        for anchor in found if node in late else _late_in_regex(regexes[node]):
            sign = _SIGNS[anchor.name]
            yield survey.finding(
                "misplaced-anchor",
                node,
                f"the {sign} in {survey.show(node)} comes after input has been consumed",
                f"It cannot match there: {sign} is the start of the whole input, not of a line or a token.",
                f"Drop the {sign}, since a regex matches only where the parser stands. "
                "For the start of a line, write (?m:^).",
            )


def _anchors_in(flow: Flow) -> list[Assertion]:
    return [part for part in contents(flow) if isinstance(part, Assertion) and part.name in _SIGNS]


def _always_late(survey: Survey) -> set[Node]:
    """The nodes that run, but never at the start of the input or of a region."""
    graph, facts = survey.graph, survey.facts
    regions = (
        call for _, term in survey.terms(terms.Window) for call in left_calls(term.body, facts.outcomes)
    )
    running = closure([graph.root], lambda node: nodes_in(graph.flows[node]))
    return set(running).difference(closure([graph.root, *regions], facts.left_calls))


def _needing_the_start_too_late(survey: Survey) -> Iterator[Node]:
    """The regexes that can match only at the start, and are used elsewhere as well."""
    flows, outcomes = survey.graph.flows, survey.facts.outcomes

    def needed_by(flow: Flow) -> tuple[Flow, ...]:
        return flow.parts[:1] if isinstance(flow, Many) and flow.minimum else survey.in_order(flow)

    for _, term in survey.terms(Term):
        parts = operands(term) if isinstance(term, InOrder | Many) else ()
        if isinstance(term, Many):
            parts = parts + parts[:1] if term.maximum not in (0, 1) else ()
        solid = next((index for index, part in enumerate(parts) if not outcomes[part].nullable), len(parts))
        for flow in closure(list[Flow](parts[solid + 1 :]), needed_by):
            own = flows[flow] if isinstance(flow, Node) else None
            if isinstance(flow, Node) and isinstance(own, Matching) and _needs_anchor(regex_flow(own.regex)):
                yield flow


def _needs_anchor(flow: Flow) -> bool:
    if isinstance(flow, InOrder):
        return any(map(_needs_anchor, flow.parts))
    if isinstance(flow, OneOf):
        return bool(flow.parts) and all(map(_needs_anchor, flow.parts))
    return isinstance(flow, Assertion) and flow.name in _SIGNS


def _late_in_regex(body: Flow) -> Iterator[Assertion]:
    outcomes: dict[Flow, Outcome] = {}
    fold(body, term_outcome, outcomes)
    for sequence in contents(body):
        parts = sequence.parts if isinstance(sequence, InOrder) else ()
        solid = next((index for index, part in enumerate(parts) if not outcomes[part].nullable), len(parts))
        for part in parts[solid + 1 :]:
            yield from _anchors_in(part)
