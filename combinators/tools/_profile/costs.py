"""A profile, as a mapping, as text and as a table with bars."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from combinators._display.markup import Content, Markup, element
from combinators._display.style import panel
from combinators._display.tables import table
from combinators.tools._panels import error_box
from combinators.tools._wording import check_limit, clipped, columns, counted
from contexts import ParseError

_ROWS = 30
_HEADINGS = ("rule", "calls", "failures", "memo hits", "repeats", "re-read", "total ms", "own ms")

_STYLE = """\
& .sk-fill{margin-top:5px;min-width:1px;border-radius:2px;background:var(--hue)}
"""


@dataclass(frozen=True, slots=True)
class RuleCost:
    """What one rule or label cost in a `profile`.

    >>> from combinators import digit
    >>> from combinators.tools import profile
    >>> cost = profile(digit.label("figure").star(), "12")["figure"]
    >>> cost.calls, cost.failures
    (3, 1)
    """

    calls: int
    """How often it was tried."""
    failures: int
    """How many of those calls did not match."""
    memo_hits: int
    """How many results of the rule, or of a part of it, came from the memo table."""
    repeats: int
    """How many calls ran it again at an offset where it had run before."""
    reread: int
    """How many characters, bytes or tokens it consumed itself that had been consumed before."""
    seconds: float
    """The time spent in it, including the rules that it called."""
    own_seconds: float
    """The time spent in it, without the rules that it called."""


class Profile(Mapping[str, RuleCost]):
    """The result of `profile`: maps the name of each rule that ran to its `RuleCost`, slowest first.

    Profiling slows a parse down, so compare the times only with each other. `profile` supplies the
    `costs`, and the input's `size` in some `unit`, such as characters.

    >>> from combinators import digit
    >>> from combinators.tools import profile
    >>> costs = profile(digit.label("figure").star(), "12")
    >>> costs["figure"].calls, costs.error
    (3, None)
    """

    error: ParseError | None
    """The error if the input was rejected, or else None."""
    parsers: Mapping[str, RuleCost]
    """The same work divided more finely, as the table shows it.

    A parser that is not a rule has an entry under the name of its variable. If the parser that was
    run has no variable, its entry is under its line.
    """

    def __init__(
        self,
        costs: Mapping[str, RuleCost],
        size: int,
        unit: str,
        error: ParseError | None,
        _parsers: Mapping[str, RuleCost] | None = None,
    ) -> None:
        self._costs, self.parsers = _slowest_first(costs), _slowest_first(_parsers or costs)
        self._size, self._unit = size, unit
        self.error = error

    def __getitem__(self, rule: str) -> RuleCost:
        return self._costs[rule]

    def __iter__(self) -> Iterator[str]:
        return iter(self._costs)

    def __len__(self) -> int:
        return len(self._costs)

    def render(self, limit: int = _ROWS) -> str:
        """Returns a table of the `limit` slowest entries of `parsers`, as text.

        >>> from combinators import digit
        >>> from combinators.tools import profile
        >>> "figure" in profile(digit.label("figure").star(), "12").render()
        True
        """
        check_limit(limit)
        rows = [(clipped(rule), *_figures(cost)) for rule, cost in list(self.parsers.items())[:limit]]
        lines = columns([_HEADINGS, *rows], "<>>>>>>>")
        return "\n".join([*lines, self._summary(limit), *([str(self.error)] if self.error else [])])

    def __repr__(self) -> str:
        return self.render()

    def _repr_html_(self) -> str:
        slowest = max((cost.own_seconds for cost in self.parsers.values()), default=0) or 1
        rows = (_row(rule, cost, slowest) for rule, cost in list(self.parsers.items())[:_ROWS])
        headings = [_HEADINGS[0], *(element("th.number", heading) for heading in _HEADINGS[1:]), ""]
        summary = element("div.note", self._summary(_ROWS))
        return panel(error_box(self.error), table(headings, rows), summary, css=_STYLE)

    def _summary(self, shown: int) -> str:
        reread = sum(cost.reread for cost in self.parsers.values())
        calls = counted(sum(cost.calls for cost in self.parsers.values()), "call")
        hidden = len(self.parsers) - shown
        rest = f"; {counted(hidden, 'faster rule')} not shown" if hidden > 0 else ""
        return f"{calls} for {counted(self._size, self._unit)}, {reread:,} re-read{rest}"


def _slowest_first(costs: Mapping[str, RuleCost]) -> dict[str, RuleCost]:
    return dict(sorted(costs.items(), key=lambda entry: -entry[1].own_seconds))


def _figures(cost: RuleCost) -> list[str]:
    counts = cost.calls, cost.failures, cost.memo_hits, cost.repeats, cost.reread
    return [
        *(f"{n:,}" for n in counts),
        *(f"{time * 1000:,.2f}" for time in (cost.seconds, cost.own_seconds)),
    ]


def _row(rule: str, cost: RuleCost, slowest: float) -> Iterator[Content]:
    def cell(figure: str, style: str) -> Markup:
        return element(f"td.number.{'dim' if figure == '0' else style}", figure)

    yield element("td.code.nowrap.ink.blue", clipped(rule))
    yield from map(cell, _figures(cost), ("", "", "ink.purple", "ink.amber", "ink.amber", "", ""))
    yield element("div.fill.blue", style=f"height:10px;width:{120 * cost.own_seconds / slowest:.1f}px")
