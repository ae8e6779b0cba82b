"""Whether a finished match can still be given up. If it cannot, a fault in it can end the parse at once."""

from collections.abc import Callable, Iterator, Mapping

from combinators._analysis.outcomes import Outcome
from combinators._nodes import flow as terms
from combinators._nodes.base import Node
from combinators._nodes.flow import Flow


def lasting_parts(
    flow: Flow, caught: bool, outcomes: Mapping[Flow, Outcome], may_match: Callable[[Flow], bool]
) -> Iterator[tuple[Node, bool | None]]:
    """Each child, with None if its match may be given up, or else with whether its failure is caught.

    The flow's own match lasts, and `caught` says whether the parse could go on after its failure.
    `may_match` is False for an option that the next character rules out.
    """
    if isinstance(flow, Node):
        yield flow, caught
    for index, part in enumerate(flow.parts if isinstance(flow, terms.Term) else ()):
        later = flow.parts[index + 1 :]  # type: ignore[attr-defined]
        inner: bool | None = None
        match flow:
            case terms.InOrder():
                # A test forgets the failures before it, and so the way to them.
                may_fail = terms.TEST in later or (caught and any(outcomes[each].fails for each in later))
                inner = None if may_fail else caught
            case terms.OneOf(ordered=True):
                inner = caught or any(map(may_match, later))
            case terms.Many(backtracks=False) if part is flow.item and not (caught and flow.minimum > 1):
                inner = True
            case terms.Final() | terms.Restoring():
                inner = caught
        if inner is None:
            yield from ((each, None) for each in terms.contents(part) if isinstance(each, Node))
        else:
            # After the first part, the place where an option would begin is not known.
            is_first = isinstance(flow, terms.OneOf) or (index == 0 and not isinstance(flow, terms.Many))
            yield from lasting_parts(part, inner, outcomes, may_match if is_first else lambda _: True)
