"""What a node's flow says about the place of its matches in a parse tree."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from combinators._analysis.regex_trees import regex_flow
from combinators._nodes.base import Leaf, Node
from combinators._nodes.flow import (
    AnyItem,
    Flow,
    InOrder,
    Many,
    Matching,
    Mode,
    Peek,
    Skip,
    Term,
    Test,
    contents,
)
from combinators._nodes.seas import Water


class Roles(NamedTuple):
    skipped: set[Node]  # The children that match only text which is passed over, such as comments.
    probes: set[Node]  # The children whose failures are no part of any error.
    repeats_characters: bool


def roles_of(node: Node, mode: Mode) -> Roles:
    flow, children = node.flow(mode), set(node.children)
    skipped = children.difference(_outside(flow, lambda term: isinstance(term, Skip)))
    probes = children.difference(_outside(flow, _is_probe))
    if isinstance(node, Water) and node.islands == "all":
        probes.add(node.island)
    rounds = next((term for term in contents(flow) if isinstance(term, Many)), None)
    item = rounds.item if rounds and not rounds.separator else None
    return Roles(skipped, probes, isinstance(item, Leaf) and _is_one_character(item.flow(mode)))


def _outside(flow: Flow, hides: Callable[[Term], bool]) -> Iterator[Flow]:
    """The children in a flow, apart from those under a term that `hides` them."""
    if not isinstance(flow, Term):
        yield flow
    elif not hides(flow):
        for part in flow.parts:
            yield from _outside(part, hides)


def _is_probe(term: Term) -> bool:
    return isinstance(term, Skip) or (isinstance(term, Peek) and not term.positive)


def _is_one_character(flow: Flow) -> bool:
    terms = contents(regex_flow(flow.regex) if isinstance(flow, Matching) else flow)
    return [isinstance(term, AnyItem) for term in terms if not isinstance(term, InOrder | Test)] == [True]
