"""What can never match, because a lexicon has already skipped the text that it needs."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from combinators._nodes.base import Node, walk
from combinators._nodes.flow import Flow, OneOf
from combinators._nodes.layout import Align, Indent
from combinators._nodes.leaves import Literal
from combinators._nodes.lexicon import Applied, Lexeme, Spaced
from combinators._nodes.next_token import LayoutNode
from combinators._nodes.seas import Scan
from combinators._passes.lexicons import as_written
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


def ignored_layouts(survey: Survey) -> Iterator[Finding]:
    def same_lexicon(node: Node) -> tuple[Node, ...]:
        is_token = node.gives_text or isinstance(node, Lexeme | LayoutNode)
        return (
            () if is_token or (isinstance(node, Applied) and node.rules is not rules) else node.children[::-1]
        )

    for rules, roots in survey.lexicons.items():
        if rules.levels is None and not survey.run(
            rules.child, "\n" if survey.graph.kind == "text" else b"\n"
        ):
            continue
        steps = (node for node in walk(*roots, children_of=same_lexicon) if isinstance(node, Align | Indent))
        for step in islice((step for step in steps if step.slot is not rules.levels), 1):
            yield survey.finding(
                "skipped-token",
                next((node for node in survey.nodes if as_written(node) is step), step),
                "a Layout is used under a lexicon that does not follow it",
                "The lexicon skips line ends and indentation that the layout needs.",
                "Pass that Layout to the lexicon: Lexicon(layout=layout).",
            )


def _options(survey: Survey, token: Node) -> list[Node]:
    """What the token can be, inside its choices, rules, labels and actions."""

    def inner(flow: Flow) -> tuple[Flow, ...]:
        parts = flow.parts if isinstance(flow, OneOf) else survey.in_order(flow)
        return parts if isinstance(flow, OneOf) or len(parts) == 1 else ()

    def nodes_from(top: Flow) -> list[Node]:
        return [flow for flow in closure([top], inner) if isinstance(flow, Node)]

    return [node for node in nodes_from(token) if nodes_from(node) == [node]]
