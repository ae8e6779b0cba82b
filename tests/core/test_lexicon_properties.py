"""Random grammars under a lexicon, against the same grammars with each token's gap written by hand."""

import random

from hypothesis import given
from hypothesis import strategies as st

from combinators import (
    Lexicon,
    ParseError,
    Parser,
    between,
    choice,
    comment,
    get_slot,
    keyword,
    literal,
    longest,
    operators,
    position,
    push,
    regex,
    rule,
    seq,
    succeed,
)
from contexts import Slot, Stack

KEPT = Slot("kept", Stack())
WORDS = ["a", "ab", "if", "+", "++", "(", ")", "1"]
GAPS = ["", " ", " ", "  ", "\n", "#+\n", " #a\n #\n "]


def flat(value):
    return [part for each in value for part in flat(each)] if isinstance(value, list | tuple) else [value]


class WithLexicon:
    def __init__(self, a_comment):
        self.lexicon = Lexicon(comment=a_comment, reserved=["if"])
        self.name, self.apply = self.lexicon.name, self.lexicon.apply

    def token(self, text):
        return literal(text)

    def spanned(self, parser):
        return parser.map(lambda value, span: [value, span.text], span=True)

    def table(self, atom, sign):
        return operators(atom, span=True).left(sign, lambda *parts, span: [parts, span.text])

    def plain(self, value):
        return value


class ByHand:
    """Each token returns its Token, so that a span can be worked out from a value."""

    def __init__(self, a_comment):
        self.gap = (regex(r"\s") | a_comment).star()
        self.name = regex(r"(?!if\b)[a-z]\w*").token() << self.gap

    def apply(self, parser):
        return self.gap >> parser

    def token(self, text):
        return (keyword(text) if text.isalpha() else literal(text)).token() << self.gap

    def with_text(self, value):
        tokens = [each for each in flat(value) if hasattr(each, "start")]
        return [value, self.text[tokens[0].start : tokens[-1].stop] if tokens else ""]

    def spanned(self, parser):
        return parser.map(self.with_text)

    def table(self, atom, sign):
        return operators(atom).left(sign, lambda *parts: self.with_text(parts))

    def plain(self, value):
        return (
            type(value)(map(self.plain, value))
            if isinstance(value, list | tuple)
            else getattr(value, "value", value)
        )


def build(seed, tokens):
    """A grammar that drops no token's value, and a function that writes a sentence of it."""
    chance, bodies = random.Random(seed), []
    rules = [rule(lambda at=at: bodies[at][0]) for at in range(2)]

    def leaf():
        word, at = chance.choice(WORDS), chance.randrange(2)
        nested = seq(tokens.token("("), rules[at], tokens.token(")"))
        return chance.choice(
            [
                *[(tokens.token(word), lambda r, fuel: [word])] * 3,
                (tokens.name, lambda r, fuel: [r.choice(["x", "ab", "iffy"])]),
                (nested, lambda r, fuel: ["(", *(bodies[at][1](r, fuel - 1) if fuel else []), ")"]),
            ]
        )

    def part(depth):
        if not depth:
            return leaf()
        (a, write_a), (b, write_b) = part(depth - 1), part(chance.randrange(depth))
        nothing = succeed(None)

        def both(r, fuel):
            return write_a(r, fuel) + write_b(r, fuel)

        def either(r, fuel):
            return r.choice([write_a, write_b])(r, fuel)

        def some(r, fuel):
            return [word for _ in range(r.randrange(3)) for word in write_a(r, fuel)]

        def chain(r, fuel):
            return [*write_a(r, fuel), "+", *write_a(r, fuel)]

        growing = rule(lambda: tokens.spanned(seq(growing, tokens.token("+"), a)) | a)
        grown = rule(lambda: seq(tokens.spanned(grown), tokens.token("+"), a) | a)
        return chance.choice(
            [
                *[(seq(a, b), both), (tokens.spanned(a), write_a), (tokens.spanned(seq(a, b)), both)] * 2,
                *[
                    (choice(a, b), either),
                    (choice(seq(a, b), a), either),
                    (a.star(), some),
                    (a.optional(), some),
                ],
                (b.not_() >> a, write_a),
                (a.and_() >> a, write_a),
                (rule(lambda: a).memoize().label("it"), write_a),
                (between(nothing, a, nothing), write_a),
                (a.bind(lambda value: seq(succeed(value), b)), both),
                (longest(seq(a, b), a), both),
                (tokens.table(a, tokens.token("+")), chain),
                (growing, chain),
                (grown, chain),
            ]
        )

    bodies += [part(3), part(2)]
    return tokens.apply(seq(Parser(rules[0]), position, get_slot(KEPT).map(list))), bodies[0][1]


def outcome(parser, tokens, text):
    tokens.text = text
    try:
        return tokens.plain(parser.parse(text))
    except ParseError:
        return None


@given(st.integers(0, 2**32), st.sampled_from([comment("#"), push(KEPT, comment("#"))]))
def test_values_spans_and_kept_comments(seed, a_comment):
    ours, by_hand, chance = WithLexicon(a_comment), ByHand(a_comment), random.Random(seed)
    (parser, write), (oracle, _) = build(seed, ours), build(seed, by_hand)
    for _ in range(8):
        text = "".join(chance.choice(GAPS) + word for word in [*write(chance, 2)[:40], ""])
        assert outcome(parser, ours, text) == outcome(oracle, by_hand, text), text
