"""A token that can never match, because its lexicon has already skipped the text that it begins with."""

from collections.abc import Iterator
from typing import Any

from combinators._nodes.base import Node
from combinators._nodes.flow import Flow, OneOf
from combinators._nodes.leaves import Literal
from combinators._nodes.lexicon import Spaced
from combinators._nodes.seas import Scan
from combinators.graphs import closure
from combinators.tools._lint.edges import find_edges
from combinators.tools._lint.findings import Finding
from combinators.tools._lint.survey import Survey


def skipped_tokens(survey: Survey) -> Iterator[Finding]:
    spaced = [node for node in survey.owners if isinstance(node, Spaced)]
    # Water can stop anywhere, so a token after it need not follow a gap.
    if not spaced or any(isinstance(node, Scan) for node in survey.graph.nodes):
        return
    edges, spell = find_edges(survey), survey.expressions.spell
    symbols = [spell([index]) for index in range(len(survey.expressions.alphabet))]

    def is_skipped(gap: Node, start: Any) -> bool:
        return all(survey.run(gap, start + following) for following in [spell([]), *symbols])

    for token, gap in (node.children for node in spaced):
        for option in _options(survey, token):
            first = [symbol for index, symbol in enumerate(symbols) if edges[option].first >> index & 1]
            starts = [option.value] if isinstance(option, Literal) else first
            if starts and not edges[option].may_be_empty and all(is_skipped(gap, each) for each in starts):
                yield survey.finding(
                    "skipped-token",
                    option,
                    f"{survey.show(option)} begins with text that the lexicon skips",
                    "It can never match.",
                    "Leave that text out of the token, or out of the lexicon's blanks= or comment=.",
                )


def _options(survey: Survey, token: Node) -> list[Node]:
    """What the token can be, inside its choices, rules, labels and actions."""

    def inner(flow: Flow) -> tuple[Flow, ...]:
        parts = flow.parts if isinstance(flow, OneOf) else survey.in_order(flow)
        return parts if isinstance(flow, OneOf) or len(parts) == 1 else ()

    def nodes_from(top: Flow) -> list[Node]:
        return [flow for flow in closure([top], inner) if isinstance(flow, Node)]

    return [node for node in nodes_from(token) if nodes_from(node) == [node]]
