"""Candidate texts for the nodes that read the input themselves.

The first candidate is drawn. The others are for repairs: they are plain, and cost no draws.
"""

import re
from collections.abc import Iterator
from random import Random
from typing import Any

from combinators._nodes import layout, leaves
from combinators._nodes.base import Node
from combinators._nodes.context import Kind
from combinators.strategies._characters import ASCII
from combinators.strategies._draft import Draft
from combinators.strategies._sources import Source, chance, nearly_simplest, simplest, weighted
from combinators.strategies._subject import Subject

_ANYTHING: dict[Kind, re.Pattern[Any]] = {
    "text": re.compile(r"(?s).{0,12}"),
    "bytes": re.compile(rb"(?s).{0,12}"),
}
_ONE: dict[Kind, re.Pattern[Any]] = {"text": re.compile(r"(?s)."), "bytes": re.compile(rb"(?s).")}
_MOST_DRAWN_BYTES = 16


def spellings(
    subject: Subject, regex: re.Pattern[Any], source: Source, random: Random
) -> Iterator[tuple[Any, Any]]:
    """Each text with what should follow it."""
    spell = subject.speller(regex).spell
    yield spell(source)
    yield spell(simplest, padded=True)
    yield spell(simplest)
    yield spell(nearly_simplest(1), padded=True)
    for _ in range(8):
        yield spell(random.randrange)


def satisfiers(subject: Subject, node: leaves.Satisfy, source: Source, random: Random) -> Iterator[Any]:
    if members := subject.satisfiers(node):
        for each in (source, simplest, random.randrange, random.randrange):
            yield subject.item(members.pick(each))


def byte_strings(count: int, source: Source) -> Iterator[bytes]:
    """Small numbers of either byte order are common, since a field of bytes is often a length."""
    if count:
        shape = weighted(source, [1, 1, 2]) if count > 1 else source(2) * 2
        if shape < 2:
            yield source(9).to_bytes(count, "little" if shape else "big")
        else:
            drawn = bytes(source(256) for _ in range(min(count, _MOST_DRAWN_BYTES)))
            yield (drawn * (count // len(drawn) + 1))[:count]
        yield from ((2).to_bytes(count, "big"), (2).to_bytes(count, "little"))
    yield bytes(count)


def guesses(subject: Subject, source: Source, random: Random) -> Iterator[Any]:
    """Inputs for a primitive, of which nothing is known. It need only match the start of one."""
    if subject.kind == "tokens":
        for each in (source, *[random.randrange] * 60):
            yield tuple(subject.tokens[each(len(subject.tokens))] for _ in range(1 + each(4)))
        return
    yield subject.speller(_ANYTHING[subject.kind]).spell(source)[0]
    yield subject.empty
    first = source(len(ASCII))
    yield from map(subject.item, ASCII[first:] + ASCII[:first])
    for _ in range(40):
        yield subject.speller(_ANYTHING[subject.kind]).spell(random.randrange)[0]


def drop(subject: Subject) -> Node:
    """A node for a little of a sea's water."""
    return (
        leaves.Pattern(_ONE[subject.kind], "water") if subject.kind in _ONE else leaves.Satisfy(None, "water")
    )


def gaps(node: layout.LayoutNode, draft: Draft, source: Source) -> Iterator[str]:
    """What may lie before the token at which a layout node looks."""
    if isinstance(node, layout.Dedent):
        yield ""
        return
    level = (draft.state.get(node.slot, node.slot.default).top or "\n")[1:].rpartition("\f")[2]
    if isinstance(node, layout.Anchor | layout.Fold) and not chance(source, 4):
        yield from ("", " ")
    if not isinstance(node, layout.Align):
        level += (" ", "  ", "    ", "\t")[weighted(source, [3, 2, 2, 1])]
    at_line_start = draft.text[-1:] in ("", "\n")
    for line_end in ("\n", "\n\n", "\r\n", " \n")[weighted(source, [12, 2, 1, 1])], "\n":
        if at_line_start and line_end == "\n":
            yield level
        yield line_end + level
    yield from ("", " ")
