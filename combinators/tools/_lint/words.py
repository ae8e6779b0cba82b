"""A literal word that can match the start of a longer word, where `keyword` was meant."""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any, NamedTuple, TypeAlias

from combinators._analysis.graph import fold
from combinators._analysis.outcomes import left_calls
from combinators._nodes import flow as terms
from combinators._nodes.base import Node
from combinators._nodes.flow import Flow, InOrder, Many, OneOf, Term, contents
from combinators.graphs import closure
from combinators.tools._lint.expressions import as_text
from combinators.tools._lint.findings import Finding
from combinators.tools._lint.survey import Survey, operands, sample_text

# One letter is a prefix or a unit more often than a word: 0x1f, \u0041, 1e3.
_ENDS_IN_WORD = re.compile(r"(?:.*\W)?[^\W\d_]\w+")
_REGEX_OF_WORDS = re.compile(
    r"(?:\(\?i\))?(?:\\b)?(?:\((?:\?i?:)?)?"
    r"((?:[\w|#@%!:<-]|\\[^\w|])+)"  # Words, with any punctuation that stands for itself, as in #include.
    r"\)?(\\s\*| \*|\[ \\t\]\*)?"
)
_WORD_CHARACTERS = "xX1abcdefghijklmnopqrstuvwyzABCDEFGHIJKLMNOPQRSTUVWYZ023456789_"


class _Word(NamedTuple):
    leaf: Node
    text: str
    spaced: bool = False  # Blanks may have been skipped since.
    ignores_case: bool = False


_Endings: TypeAlias = frozenset[_Word]  # The words that a match can end in, with nothing after them.
_Splits: TypeAlias = Iterator[tuple[_Word, str]]  # Each with its consequence.


def split_words(survey: Survey) -> Iterator[Finding]:
    if survey.graph.kind == "tokens":
        return
    check = _Check(survey)
    reported = set()
    for node, term in survey.terms(Term):
        for word, consequence in check.splits(node, term):
            if word.leaf not in reported:
                reported.add(word.leaf)
                text = check.sample(word.text)
                yield survey.finding(
                    "split-word",
                    word.leaf,
                    f"{sample_text(text)} can match a part of a longer word",
                    consequence,
                    f"Write keyword({text!r}{', ignore_case=True' if word.ignores_case else ''}).",
                )


class _Check:
    def __init__(self, survey: Survey) -> None:
        self.survey, flows = survey, survey.graph.flows
        self.reads = cache(lambda flow, text: survey.automaton.reads(flow, self.sample(text)))
        # A word boundary, however it is written, does not match before a letter.
        self.lets_through = cache(lambda flow: survey.skips(flow, self.sample("q")))
        self.endings: dict[Flow, _Endings] = survey.graph.solve(
            frozenset(), lambda node, facts: fold(flows[node], self._endings, facts) | self._words_of(node)
        )

    def sample(self, text: str) -> Any:
        return text if self.survey.graph.kind == "text" else text.encode("latin-1")

    def _quoted(self, text: str) -> str:
        return sample_text(self.sample(text))

    def _words_of(self, node: Node) -> _Endings:
        words = []
        match self.survey.graph.flows[node]:
            case terms.Exactly(value=value):
                words = [_Word(node, as_text(value))]
            case terms.Matching(regex=regex) if plain := _REGEX_OF_WORDS.fullmatch(as_text(regex.pattern)):
                ignores_case = bool(regex.flags & re.IGNORECASE)
                texts = re.sub(r"\\(.)", r"\1", plain[1]).split("|")
                words = [_Word(node, text, bool(plain[2]), ignores_case) for text in texts]
        return frozenset(word for word in words if _ENDS_IN_WORD.fullmatch(word.text))

    def _endings(self, term: Term, parts: list[_Endings]) -> _Endings:
        words: _Endings = frozenset()
        if isinstance(term, OneOf | Many):
            return words.union(*parts) if isinstance(term, OneOf) else parts[0]
        for part in self.survey.in_order(term):
            words = self._past(words, part) | parts[term.parts.index(part)]
        return words

    def _past(self, words: _Endings, flow: Flow) -> _Endings:
        if not words or not self.lets_through(flow):
            return frozenset()
        return frozenset(word._replace(spaced=True) for word in words) if self.reads(flow, " ") else words

    def splits(self, node: Node, term: Term) -> _Splits:
        if isinstance(term, InOrder):
            is_token = all(parent.gives_text for parent in self.survey.graph.parents[node] or [node])
            yield from self._run_together(
                self.survey.in_order(term), is_token or node in self.survey.in_lexemes
            )
            yield from self._reserved(operands(term))
        elif isinstance(term, Many) and term.maximum not in (0, 1):
            yield from self._run_together([*term.parts, term.item], is_token=True)
        elif isinstance(term, OneOf) and term.ordered:
            yield from self._before_names(operands(term))
        elif type(term) is terms.Contained and terms.ANY_ITEM in contents(self.survey.graph.flows[node]):
            yield from self._in_water(node, term.body)

    def _run_together(self, parts: Iterable[Flow], is_token: bool) -> _Splits:
        """The words that can run into the next part, though blanks or a name may follow them."""
        words: _Endings = frozenset()
        for part in parts:
            joined = next((each for each in _WORD_CHARACTERS if words and self.reads(part, each)), None)
            for word in _sorted(words) if joined else ():
                if word.spaced or self.reads(part, f" {joined}"):
                    together, apart = (self._quoted(f"{word.text}{gap}{joined}") for gap in ("", " "))
                    yield word, f"Input that begins {together} is read as {apart}."
                elif not is_token and word.text.isalpha() and self._is_name(part, "xz"):
                    together, apart = (self._quoted(f"{word.text}{gap}x") for gap in ("", " "))
                    rejected = f"{apart} is rejected: nothing skips blanks"
                    yield word, f"{together} is read as two words, and {rejected}."
            words = self._past(words, part) | self.endings[part]

    def _before_names(self, options: tuple[Node, ...]) -> _Splits:
        for index, option in enumerate(options):
            for word, longer in self._cut_short(option, options[index + 1 :]):
                yield word, f"On the name {longer}, the choice takes {self._quoted(word.text)} and stops."

    def _reserved(self, parts: tuple[Node, ...]) -> _Splits:
        def wrapped(flow: Flow) -> tuple[Flow, ...]:
            return inner if len(inner := self.survey.in_order(flow)) == 1 else ()

        for index, part in enumerate(parts[:-1]):
            guard = closure(list[Flow]([part]), wrapped)[-1]
            if isinstance(guard, terms.Peek) and not guard.positive:
                for word, longer in self._cut_short(guard.body, [InOrder(*parts[index + 1 :])]):
                    yield word, f"The lookahead rejects every name that begins so, such as {longer}."

    def _is_name(self, flow: Flow, text: str) -> bool:
        """Whether it reads the text as a word, and not just as any text."""
        return self.reads(flow, text) and not self.reads(flow, f"{text}\x7f")

    def _cut_short(self, flow: Flow, others: Iterable[Flow]) -> _Splits:
        """The words at which the flow stops, in a name that one of the others would read to its end."""
        for word in _sorted(self.endings[flow]):
            longer = word.text + ("XZ" if word.text.isupper() else "xz")
            is_name = any(self._is_name(each, longer) for each in others)
            if is_name and self.survey.run(flow, self.sample(longer)) == len(word.text):
                yield word, self._quoted(longer[:-1])

    def _in_water(self, water: Node, island: Flow) -> _Splits:
        """Water moves on a character at a time, so an island can begin in the middle of a word."""
        survey = self.survey
        skips = OneOf(*(term for term in contents(survey.graph.flows[water]) if isinstance(term, terms.Skip)))
        starts = closure(left_calls(island, survey.facts.outcomes), survey.facts.left_calls)
        for word in _sorted(word for node in starts for word in self._words_of(node)):
            opens_phrase = word.text.isidentifier() and self.reads(starts[0], f"{word.text} x")
            if opens_phrase and not survey.run(skips, self.sample(f"x{word.text}")):
                yield word, f"The sea finds an island at the end of {self._quoted(f'x{word.text}')}."


def _sorted(words: Iterable[_Word]) -> list[_Word]:
    return sorted(words, key=lambda word: (word.leaf.serial, word.text, word.spaced))
