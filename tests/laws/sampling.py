"""Text that a parser is likely to match, found by a random walk through its flow."""

import itertools
import re
from functools import cache

from combinators._nodes import flow as terms
from combinators._nodes.base import Node
from combinators._nodes.here_documents import ClaimedLines, HereDocument
from combinators._nodes.layout import Anchor, Fold, LastGap, NextLine
from combinators._nodes.line_starts import BeginPrefix, EndPrefix, LineEnd, Margin, VerbatimBlock
from combinators._nodes.machines import Opened, Outlined
from tests.laws.forms import LENGTH

PIECES = ["a", "b", "A", "1", ",", ":", " ", "\n", "é", "(", "[", "]", "#", "'", "/*", "*/", "\\\n", "\n a"]
_DEEPEST, _MOST_STEPS = 40, 400


@cache
def matches_of(regex):
    """Short texts, each of which is the regex's whole match."""
    texts = ("".join(each) for count in range(3) for each in itertools.product(PIECES, repeat=count))
    spelt = (lambda text: text) if isinstance(regex.pattern, str) else (lambda text: text.encode("latin-1"))
    return [text for text in texts if (found := regex.match(spelt(text))) and found[0] == spelt(text)] or [""]


class Sampler:
    """`given` holds the text for some nodes. What a bind or a primitive runs is one of `hidden`."""

    def __init__(self, random, kind="text", given=(), hidden=()):
        self.random, self.mode, self.given, self.hidden = random, terms.Mode(kind), dict(given), hidden
        self.text, self.margin, self.steps = "", "\n", 0
        self.outer_margins = []
        self.bodies = ""  # Of the here-documents that the line has opened.

    def sample(self, parser):
        self.write(parser._node, 0)
        return f"{self.text}{self.bodies}\n" if self.bodies else self.text

    def write(self, flow, depth):
        self.steps += 1
        if depth > _DEEPEST or self.steps > _MOST_STEPS:
            return
        match flow:
            case Node() if flow in self.given:
                self.text += self.given[flow].replace("\n", self.margin)
            case Opened():
                self.write(flow.child, depth)
            case Outlined():
                self.write(flow.outline[0], depth)
            case HereDocument():
                self.write_document(flow, depth)
            case BeginPrefix():
                prefix = self.random.choice(matches_of(flow.regex))
                self.text += prefix
                self.outer_margins.append(self.margin)
                self.margin += prefix
            case EndPrefix():
                self.margin = self.outer_margins.pop() if self.outer_margins else self.margin
            case NextLine():
                self.text += self.margin + " " * flow.minimum
            case Margin():
                self.text += self.margin[1:] + " " * flow.extra
            case LineEnd():
                self.text += self.margin
            case VerbatimBlock():
                self.text += f"{self.margin} a"
            case Fold():
                self.text += "" if flow.flush else self.random.choice(["", "", " ", f"{self.margin} "])
            case Anchor() | LastGap():
                self.write(flow.gap(), depth)
            case ClaimedLines():
                self.end_line()
            case Node():
                self.write(flow.flow(self.mode), depth + 1)
            case terms.Exactly(value=value):
                self.text += value if isinstance(value, str) else value.decode("latin-1")
            case terms.Matching():
                self.text += self.random.choice(matches_of(flow.regex))
            case terms.AnyItem():
                self.text += self.random.choice("ab, ")
            case terms.OneOf() if flow.parts:
                self.write(self.random.choice(flow.parts), depth)
            case terms.Many():
                self.write_rounds(flow, depth)
            case terms.Line():
                self.write_line(flow, depth)
            case terms.Window():
                self.write_region(flow, depth)
            case terms.Unknown() if self.hidden:
                self.text += "" if isinstance(flow, terms.Built) else "a"
                self.write(self.random.choice(self.hidden)._node, depth + 4)
            case terms.Term() if not isinstance(flow, terms.Peek):
                for part in flow.parts:
                    self.write(part, depth)

    def write_rounds(self, rounds, depth):
        count = rounds.minimum + self.random.choice([0, 1, 1, 2])
        for index in range(count if rounds.maximum is None else min(count, rounds.maximum)):
            if index and rounds.separator:
                self.write(rounds.separator, depth)
            self.write(rounds.item, depth)

    def write_line(self, line, depth):
        if line.step == "dedent":
            self.margin = self.margin.removesuffix(" ")
            return
        self.end_line()
        if self.random.random() < 0.4:
            self.write(line.body, depth)
        self.margin += " " if line.step == "indent" else ""
        self.text += self.margin if self.text else self.margin[1:]

    def write_document(self, document, depth):
        before, bodies, self.text, self.bodies = self.text, self.bodies, "", ""
        self.write(document.body or terms.Exactly(" a\n"), depth + 1)
        terminator = f"{len(self.text)}:"
        self.text, self.bodies = before + terminator, f"{bodies}\n{self.text}{terminator}"

    def end_line(self):
        self.text, self.bodies = self.text + self.bodies, ""

    def write_region(self, region, depth):
        before, self.text = self.text, ""
        self.write(region.body, depth)
        self.text = re.sub(rf"{LENGTH}\Z", f"{len(self.text)}:", before) + self.text


def mutated(text, random):
    """The text with one insertion, deletion or replacement, or cut short."""
    at = random.randint(0, len(text))
    return (
        text[:at] + random.choice(["", "", *PIECES, "\r\n", "\n\t"]) + text[at + random.choice([0, 1, 99]) :]
    )


def as_input(text, kind):
    return text if kind == "text" else text.encode("latin-1") if kind == "bytes" else list(text)
