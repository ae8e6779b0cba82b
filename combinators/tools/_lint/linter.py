"""Running every check."""

from collections.abc import Mapping
from typing import Any

from combinators._parsers.entry_points import Runnable
from combinators.tools._lint.findings import Findings


def lint(
    parser: Runnable[Any], *, namespace: Mapping[str, object] | None = None, input_type: type | None = None
) -> Findings:
    """The faults that can be seen in a grammar without any input. No action, predicate or primitive is run.

    Unused rules are looked for among a Grammar's methods, and among the rules defined in `namespace`, such as
    `globals()`. `input_type` is `list` for a parser of tokens whose literals could be taken for text.
    """
    raise NotImplementedError("the checks do not read flows yet")
