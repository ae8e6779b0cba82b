"""What the tools need to know about a node, as read from its flow."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from combinators._analysis.regex_trees import regex_flow
from combinators._nodes import flow as terms
from combinators._nodes import shapes
from combinators._nodes.base import Leaf, Node
from combinators._nodes.flow import Flow, Mode, Term, contents
from combinators._nodes.seas import Water


class Roles(NamedTuple):
    skipped: set[Node]  # The children that match only text which is passed over, such as comments.
    probes: set[Node]  # The children whose failures are no part of any error.
    reads_input: bool  # It can consume input by itself, and not just through its children.
    repeats_characters: bool
    is_generated: bool  # The library has added it, so it does not show its children.


def roles_of(node: Node, mode: Mode) -> Roles:
    flow, children = node.flow(mode), set(node.children)
    skipped = children.difference(_outside(flow, lambda term: isinstance(term, terms.Skip)))
    probes = children.difference(_outside(flow, _is_probe))
    if isinstance(node, Water) and node.islands == "all":
        probes.add(node.island)
    reads_input = any(isinstance(term, terms.READING) for term in contents(flow))
    rounds = next((term for term in contents(flow) if isinstance(term, terms.Many)), None)
    item = rounds.item if rounds and not rounds.separator else None
    repeats_characters = isinstance(item, Leaf) and _is_one_character(item.flow(mode))
    is_generated = bool(children) and node.shape(lambda _: shapes.ELLIPSIS) == shapes.NOTHING
    return Roles(skipped, probes, reads_input, repeats_characters, is_generated)


def _outside(flow: Flow, hides: Callable[[Term], bool]) -> Iterator[Flow]:
    """The children in a flow, apart from those under a term that `hides` them."""
    if not isinstance(flow, Term):
        yield flow
    elif not hides(flow):
        for part in flow.parts:
            yield from _outside(part, hides)


def _is_probe(term: Term) -> bool:
    return isinstance(term, terms.Skip) or (isinstance(term, terms.Peek) and not term.positive)


def _is_one_character(flow: Flow) -> bool:
    parts = contents(regex_flow(flow.regex) if isinstance(flow, terms.Matching) else flow)
    consuming = [part for part in parts if not isinstance(part, terms.InOrder | terms.Test)]
    return len(consuming) == 1 and isinstance(consuming[0], terms.AnyItem)
