"""Faults in the rules by which a closed box describes itself."""

from collections.abc import Iterator

from combinators._nodes.leaves import Fail
from combinators._nodes.machines import Outlined
from combinators._passes.lexicons import as_written
from combinators.tools._lint.findings import Finding
from combinators.tools._lint.survey import Survey


def empty_rules(survey: Survey) -> Iterator[Finding]:
    """An outline says by `fail(reason=...)` that something is wrong with one of its rules."""
    boxes = (box for box in map(as_written, survey.nodes) if isinstance(box, Outlined))
    outlined = {rule for box in boxes for rule in box.outline}
    for rule in survey.rules:
        if as_written(rule) in outlined and isinstance(rule.child, Fail) and rule.child.reason:
            yield survey.finding(
                "empty-rule",
                rule,
                rule.child.reason,
                f"Nothing matches {rule.name}, nor any production that needs it.",
                "Check its spelling, give it a production, or name it among the terminals.",
            )
