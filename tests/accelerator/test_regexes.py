"""The native matcher ends where `re` does."""

import random
import re

import pytest

from combinators._nodes.context import Run
from contexts import Context
from tests.accelerator.native import needs_accelerator

pytestmark = needs_accelerator

# One for each size of character in a str. Some letters fold case oddly: the Kelvin sign is a k, and ſ an s.
ALPHABETS = [
    "aaabbAks1_ \n\xe9\xc9",
    "aaabbk \n\xe9\u212a\u017f\u0663\u2003",
    "aaabb \n\u212a😀\U00010400\U00010428",
]
BYTE_SETS = [*"aaabbAks1 .", r"\n", r"\xe9", "[ab]", "[^a]", "[a-z]", r"[^\n]", r"[\x80-\xff]", r"[^\W\d]"]
BYTE_SETS += [r"\w", r"\W", r"\d", r"\D", r"\s", r"\S"]
TEXT_SETS = [
    *BYTE_SETS,
    "\u212a",
    "\u017f",
    "😀",
    "[^😀]",
    "\U00010400",
    "[\u0100-\U00010410]",
    "[k\U00010428]",
]
ANCHORS = ["^", "$", r"\A", r"\Z", r"\b"]
REPEATS = ["*", "+", "?", "{2}", "{0}", "{,2}", "{1,3}", "{2,}"]
FLAGS = [re.IGNORECASE, re.MULTILINE, re.DOTALL, re.ASCII]


def random_source(chance, sets, depth):
    def part():
        return random_source(chance, sets, depth - chance.randint(1, 2))

    def fixed(width):
        return "".join(chance.choices(sets, k=width))

    match chance.randrange(12) if depth > 0 else 0:
        case 0:
            return chance.choice(sets)
        case 1 | 2:
            return chance.choice(sets) + chance.choice(REPEATS) + chance.choice(["", "", "?", "+"])
        case 3 | 4:
            body = chance.choice(sets) + part() if chance.random() < 0.9 else part()
            return f"(?:{body}){chance.choice(REPEATS)}{chance.choice(['', '', '?'])}"
        case 5:
            return f"(?:{part()}|{part()}{chance.choice(['', '', '|', '|' + part()])})"
        case 6:
            return (
                f"({chance.choice(['', '?>', '?>', '?=', '?!', '?i:', '?-i:', '?s:', '?m:', '?a:'])}{part()})"
            )
        case 7:
            width = chance.randint(1, 2)
            return f"(?<{chance.choice('=!')}{fixed(width)}|{fixed(width)}){part()}"
        case 8:
            return "".join(chance.sample([chance.choice(ANCHORS), part()], 2))
    return part() + part()


def random_pattern(chance, is_bytes):
    source = random_source(chance, BYTE_SETS if is_bytes else TEXT_SETS, 4)
    flags = sum(flag for flag in FLAGS if chance.random() < 0.25)
    return re.compile(source.encode() if is_bytes else source, flags)


class Watched:
    """A pattern as a native node, which counts how often that falls back on `re`."""

    def __init__(self, pattern, monkeypatch):
        from combinators._accelerator import forms, regexes
        from combinators._accelerator._native import Node, Regex

        def fall_back(text, start):
            self.calls += 1
            return pattern.match(text, start)

        with monkeypatch.context() as patch:
            patch.setattr(regexes, "Regex", lambda _, *steps: Regex(fall_back, *steps))
            patch.setattr(forms, "lower_regex", regexes.lower_regex.__wrapped__)
            form = forms._regex(pattern)
        self.calls, self.node = 0, Node()
        self.node.define(form.kind, (), form.operands, form.low, form.high, False, regexes.guard_bytes(-1))

    def match(self, text, start=0):
        return self.node(text, start, Run(Context(text)))


@pytest.mark.parametrize("is_bytes", [False, True])
def test_random_patterns(is_bytes, monkeypatch):
    count = 400
    chance, native, matches, tries = random.Random(0), 0, 0, 0
    for _ in range(count):
        pattern = random_pattern(chance, is_bytes)
        watched = Watched(pattern, monkeypatch)
        for alphabet in ALPHABETS[:1] * 3 if is_bytes else ALPHABETS:
            text = "".join(chance.choices(alphabet, k=chance.randrange(12)))
            text = text.encode("latin-1") if is_bytes else text
            for start in range(len(text) + 1):
                found = pattern.match(text, start)
                assert watched.match(text, start) == (found and (found[0], found.end())), (
                    pattern,
                    text,
                    start,
                )
                matches, tries = matches + bool(found and found[0]), tries + 1
        native += not watched.calls
    assert native > 0.85 * count
    assert matches > 0.05 * tries


@pytest.mark.parametrize(
    ("source", "text"),
    [
        (r"(a|b)\1", "aa"),
        ("(?:a*)*b", "aab"),
        ("(?:ab|a)*b", "ab" * 500),  # Too deep.
        ("a*a*a*a*b|a", "a" * 40),  # Too many retries.
    ],
    ids=["reference", "empty round", "deep", "slow"],
)
def test_patterns_that_fall_back_on_re(source, text, monkeypatch):
    watched = Watched(re.compile(source), monkeypatch)
    assert watched.match(text)[1] == re.match(source, text).end()
    assert watched.calls == 1
