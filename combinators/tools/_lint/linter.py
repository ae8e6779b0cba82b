"""Running every check."""

from collections.abc import Mapping
from typing import Any

from combinators._editing.editions import current
from combinators._parsers.entry_points import Runnable
from combinators._parsers.parser import node_of
from combinators._parsers.questions import chosen_kind
from combinators._parsers.slips import with_users_frames
from combinators.tools._lint.alternatives import hidden_alternatives
from combinators.tools._lint.anchors import misplaced_anchors
from combinators.tools._lint.edits import stale, two_stacks
from combinators.tools._lint.exponential import ambiguous_regexes, whole_state_keys
from combinators.tools._lint.findings import Findings
from combinators.tools._lint.neighbours import missing_blanks
from combinators.tools._lint.outlines import empty_rules
from combinators.tools._lint.recursion import missing_bases, recursions_behind_bases, right_recursions
from combinators.tools._lint.repetitions import empty_repetitions
from combinators.tools._lint.sets import regexes_in_char
from combinators.tools._lint.skipped import ignored_layouts, skipped_tokens
from combinators.tools._lint.stacks import unpopped_pushes
from combinators.tools._lint.survey import Survey
from combinators.tools._lint.unused import unused_rules
from combinators.tools._lint.words import split_words

_CHECKS = (
    empty_rules,
    missing_bases,
    recursions_behind_bases,
    right_recursions,
    empty_repetitions,
    hidden_alternatives,
    split_words,
    missing_blanks,
    skipped_tokens,
    ignored_layouts,
    misplaced_anchors,
    regexes_in_char,
    two_stacks,
    unpopped_pushes,
    ambiguous_regexes,
    whole_state_keys,
)


@with_users_frames
def lint(
    parser: Runnable[Any], *, namespace: Mapping[str, object] | None = None, input_type: type | None = None
) -> Findings:
    """Checks a grammar for likely mistakes, without any input. Returns the `Findings`.

    No action, predicate or primitive is run.

    Args:
        parser: A parser or a `Grammar`. A grammar's methods are also checked for unused rules.
        namespace: Where else to look for unused rules, such as `globals()`.
        input_type: `str`, `bytes` or `list`. Pass `list` for a parser of tokens whose literals
            could be taken for text.

    >>> from combinators import digit
    >>> from combinators.tools import lint
    >>> [finding.kind for finding in lint(digit.optional().star())]
    ['empty-repetition']
    """
    root = current(node_of(parser), warns=False)
    survey = Survey(root, chosen_kind(root, input_type))
    found = dict.fromkeys(finding for check in _CHECKS for finding in check(survey))
    order = {rule.name: index for index, rule in reversed(list(enumerate(survey.rules)))}
    unused = unused_rules(parser, root, {} if namespace is None else namespace)
    return Findings([*stale(root), *sorted(found, key=lambda finding: order.get(finding.rule, -1)), *unused])
