"""Backtracking that memoisation does not bound: inside a regex, or where a key must hold the whole state."""

from collections.abc import Iterator

from combinators._analysis.effects import PURE
from combinators._analysis.graph import fold
from combinators._analysis.outcomes import term_outcome
from combinators._analysis.regex_trees import Atomic, regex_flow
from combinators._nodes.flow import (
    ANY_ITEM,
    AT_END,
    Exactly,
    Flow,
    InOrder,
    Many,
    Matching,
    OneOf,
    Peek,
    Term,
)
from combinators.tools._lint.findings import Finding
from combinators.tools._lint.survey import Survey, operands, sample_text

_MOST_PARTS = 200  # A rule with no base could be spelt out for ever.


def ambiguous_regexes(survey: Survey) -> Iterator[Finding]:
    """If a repetition can match a text in one round or in two, it has 2^n ways to match n copies of that."""
    automaton, reduced = survey.automaton, survey.expressions.reduced
    for node, term in survey.terms(Matching):
        for many in _retried(regex_flow(term.regex), may_fail=False):
            twice = InOrder(Peek(ANY_ITEM), many.item, Peek(ANY_ITEM), many.item, AT_END)
            both = reduced(InOrder(Peek(InOrder(many.item, AT_END)), twice), in_regex=True)
            text = automaton.example(both)
            if text and automaton.cover(both, reduced(InOrder(Exactly(text), AT_END))):
                yield survey.finding(
                    "exponential-time",
                    node,
                    f"{survey.show(node)} can match {sample_text(text)} in one round or in two",
                    f"If what follows it fails, each further {sample_text(text)} can double the time.",
                    "Make the repetition possessive or atomic, or write it with combinators.",
                )


def _retried(flow: Flow, may_fail: bool) -> Iterator[Many]:
    """The unbounded repetitions in a regex that a later failure can backtrack into."""
    if isinstance(flow, Atomic | Peek) or (isinstance(flow, Many) and not flow.backtracks):
        may_fail = False
    if may_fail and isinstance(flow, Many) and flow.maximum is None:
        yield flow
    for part in reversed(flow.parts if isinstance(flow, Term) else ()):
        yield from _retried(part, may_fail)
        may_fail = may_fail or (isinstance(flow, InOrder) and fold(part, term_outcome, {}).fails)


def whole_state_keys(survey: Survey) -> Iterator[Finding]:
    """If an opener can be read with its push or without, n openers that are not closed make 2^n stacks."""
    effects, outcomes = survey.facts.effects, survey.facts.outcomes

    def pushes(flow: Flow) -> bool:
        return any(use.least > 0 for use in effects.get(flow, PURE).uses.values())

    def is_opaque(flow: Flow) -> bool:
        return effects.get(flow, PURE).unknown

    for node, choice in survey.terms(OneOf):
        options = operands(choice) if node in survey.facts.recursive and is_opaque(node) else ()
        for index, option in enumerate(options):
            parts = _spelt_out(survey, option)
            at = next((at for at, part in enumerate(parts) if isinstance(part, Many)), 0)
            opener = InOrder(*parts[:at])
            may_be_abandoned = any(outcomes[part].fails for part in parts[at + 1 :])
            if not (may_be_abandoned and any(map(pushes, opener.parts)) and is_opaque(parts[at])):
                continue
            text = survey.automaton.example(survey.expressions.reduced(opener))
            if text and any(not pushes(other) and survey.run(other, text) for other in options[index + 1 :]):
                yield survey.finding(
                    "exponential-time",
                    node,
                    f"{sample_text(text)} can be read with a push or without, around a bind or a primitive",
                    "Memo keys then hold the whole stack, so each one left open can double the time.",
                    "Give the primitive reads= and writes=, or write the parser without bind.",
                )


def _spelt_out(survey: Survey, option: Flow) -> list[Flow]:
    """The parts that it matches in order, with those that are recursive opened up as far as they go."""
    parts, pending = list[Flow](), [option]
    for _ in range(_MOST_PARTS):
        if not pending:
            return parts
        part = pending.pop()
        inner = survey.in_order(part) if isinstance(part, InOrder) or part in survey.facts.recursive else ()
        pending += reversed(inner)
        if not inner:
            parts.append(part)
    return []
