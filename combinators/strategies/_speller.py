"""Spells text for a flow that runs no node: that of a leaf, or of a regex.

Hypothesis has `from_regex`, but a repair needs texts that cost no draws, and a lookahead at a pattern's end
has to reach past the text that the pattern consumes.
"""

import re
from typing import Any

from combinators._analysis import regex_trees
from combinators._nodes import flow as terms
from combinators._nodes.flow import Flow
from combinators.strategies._draft import Piece, remainder
from combinators.strategies._sizes import TEXTLESS
from combinators.strategies._sources import Source, chance, simplest
from combinators.strategies._subject import Subject

_MOST_EXTRA_ROUNDS = 12
_MOST_DRAWN_ROUNDS = 96  # A longer fixed run would use up the draws that Hypothesis allows an example.
_ANYTHING = terms.Many(terms.ANY_ITEM)


def spell(flow: Flow, subject: Subject, source: Source, padded: bool = False) -> Piece:
    """A likely match: tests and negative lookaheads are ignored. If `padded`, no repetition is empty."""
    speller = _Speller(subject, source, padded)
    speller.write(flow, 0)
    return Piece(speller.text, speller.ahead)


class _Speller:
    def __init__(self, subject: Subject, source: Source, padded: bool) -> None:
        self._subject, self._source, self._padded = subject, source, padded
        self._groups: dict[int, Any] = {}
        self.text = self.ahead = subject.empty

    def write(self, flow: Flow, depth: int) -> None:
        """`depth` counts the repetitions around the flow, each of which multiplies its length."""
        start = len(self.text)
        match flow:
            case regex_trees.Characters():
                self._character(flow)
            case terms.AnyItem():
                self._add(self._subject.item(self._subject.members(flow, bool).pick(self._source)))
            case terms.Exactly():
                self._add(self._subject.literal(flow.value))
            case terms.Matching():
                self.write(regex_trees.regex_flow(flow.regex), depth)
            case terms.Many():
                self._many(flow, depth)
            case regex_trees.Conditional():
                self.write(flow.parts[0 if flow.number in self._groups else 1], depth)
            case terms.OneOf(parts=[_, *_]):
                self.write(
                    sorted(flow.parts, key=self._subject.sizes.of)[self._source(len(flow.parts))], depth
                )
            case regex_trees.Backreference():
                self._add(self._groups.get(flow.number, self._subject.empty))
            case terms.AnyText() | terms.Unknown():
                self.write(_ANYTHING, depth)
            case terms.Peek(positive=True):
                earlier = self.ahead
                self.write(flow.body, depth)
                self.text, self.ahead = self.text[:start], max(self.text[start:], earlier, key=len)
            case _ if isinstance(flow, TEXTLESS | terms.Peek | terms.AtEnd):
                pass
            case terms.InOrder() | terms.Around() | terms.OneOf(parts=[]):
                for part in flow.parts:
                    self.write(part, depth)
                if isinstance(flow, regex_trees.Group):
                    self._groups[flow.number] = self.text[start:]
            case _:
                raise terms.unknown_term(flow)

    def _add(self, text: Any) -> None:
        self.text += text
        self.ahead = remainder(self.ahead, text)

    def _character(self, term: regex_trees.Characters) -> None:
        subject, code = self._subject, term.literal
        if code is not None:
            text = subject.item(code)
            has_cases = term.flags & re.IGNORECASE and text.isascii() and text.isalpha()
            self._add(text.swapcase() if has_cases and chance(self._source, 2) else text)
        elif self.ahead and term.regex.match(self.ahead):
            self._add(self.ahead[:1])
        else:
            edges = (edge for low, high in term.ranges for edge in (low, high, low - 1, high + 1))
            if members := subject.members(term, term.regex.match, edges):
                self._add(subject.item(members.pick(self._source)))

    def _many(self, term: terms.Many, depth: int) -> None:
        source, needed = self._source, max(term.minimum, self._padded)
        most = needed + _MOST_EXTRA_ROUNDS
        eighths = 4 if term.maximum == 1 else max(5 - 2 * depth, 1)
        for count in range(most if term.maximum is None else min(most, term.maximum)):
            if count >= needed and not chance(source, 7 if self.ahead else eighths):
                break
            self._source = source if count < _MOST_DRAWN_ROUNDS else simplest
            for part in term.parts[::-1] if count else [term.item]:
                self.write(part, depth + (term.maximum != 1))
        self._source = source
