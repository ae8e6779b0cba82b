"""Tracing a parse."""

from bisect import bisect_left
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from functools import partial
from typing import Any

from combinators._nodes.base import walk
from combinators._nodes.lexicon import TokenRules
from combinators._parsers.entry_points import Runnable, StartingState
from combinators._parsers.parser import node_of
from combinators.tools._trace.attempts import Attempt
from combinators.tools._trace.recorder import Recorder, Selection
from combinators.tools._trace.views import trace_html, trace_text
from combinators.tools._watching import name_of, watch
from combinators.tools._wording import DEFAULT_ROWS, check_limit
from contexts import MAX_DEPTH, Context, ParseError
from contexts._locations import UNNAMED, Input


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Trace:
    """The `attempts` that were kept, of `total` in all, and the parse's `value` or `error`."""

    attempts: tuple[Attempt, ...]
    total: int
    value: Any
    error: ParseError | None

    def render(self, limit: int | None = None) -> str:
        """A line for each attempt that was kept, or for the first `limit`."""
        if limit is not None:
            check_limit(limit)
        return trace_text(self.attempts[:limit], self.total, self.error)

    def __repr__(self) -> str:
        return self.render()

    def _repr_html_(self) -> str:
        return trace_html(self.attempts, self.total, self.error)


def trace(
    parser: Runnable[Any],
    input: Input,
    *,
    rules: Iterable[str] | None = None,
    leaves: bool = False,
    line: int | None = None,
    limit: int = DEFAULT_ROWS,
    source: str = UNNAMED,
    state: StartingState = None,
    max_depth: int = MAX_DEPTH,
) -> Trace:
    """Each attempt of each rule and label, or of those named in `rules`, in the order in which they begin.

    With `leaves`, or if nothing has a name, literals and the like are traced too. Of more than `limit`
    attempts it keeps those from `line` on, or else those around the error, or else the first.
    """
    check_limit(limit)
    if isinstance(rules, str):
        raise TypeError(f"rules is a list of names; write [{rules!r}]")
    root, context = node_of(parser), Context(input, source=source, state=state, max_depth=max_depth)
    names = {name for node in walk(root) if (name := name_of(node)) is not None}
    # The rules in a lexicon's comments are traced only if they are asked for.
    syntax = walk(root, children_of=lambda node: () if isinstance(node, TokenRules) else node.children)
    has_names = any(map(name_of, syntax)) if rules is None else bool(names)
    window = Selection(None if rules is None else frozenset(rules), leaves or not has_names, limit)
    if line is not None:
        window = window._replace(focus=_start_of(line, context))
    recorder, value, error = watch(root, context, partial(Recorder, window))
    if error and line is None and recorder.overflowed:
        window = window._replace(focus=error.offset, lead=limit * 3 // 4)
        recorder, value, error = watch(root, context, partial(Recorder, window))
    _check_names(window.rules or (), names | recorder.seen)  # A bind may have built more rules.
    return Trace(recorder.attempts(error), recorder.total, value, error)


def _start_of(line: int, context: Context) -> int:
    end = len(context.input)
    last = context.locate(end)[0]
    if not isinstance(line, int) or not 1 <= line <= last:
        raise ValueError(f"there is no line {line!r}; the input has lines 1 to {last:,}")
    return bisect_left(range(end), line, key=lambda offset: context.locate(offset)[0])


def _check_names(chosen: Collection[str], known: Collection[str]) -> None:
    for name in sorted(chosen, key=str):
        if name not in known:
            hint = "".join(f"; did you mean {near!r}?" for near in get_close_matches(str(name), known, 1))
            raise ValueError(f"there is no rule or label named {name!r}{hint}")
