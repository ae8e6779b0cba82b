"""Tracing a parse."""

from bisect import bisect_left
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from functools import partial
from typing import Any

from combinators._editing.editions import current
from combinators._nodes.base import Node, walk
from combinators._nodes.lexicon import TokenRules
from combinators._nodes.machines import Opened
from combinators._parsers.entry_points import Runnable, StartingState
from combinators._parsers.parser import node_of
from combinators._parsers.slips import with_users_frames
from combinators.tools._partial import ROWS_IN_NOTE, show_and_raise
from combinators.tools._trace.attempts import Attempt
from combinators.tools._trace.recorder import Recorder, Selection
from combinators.tools._trace.views import trace_html, trace_text
from combinators.tools._watching import Observed, name_of, observe
from combinators.tools._wording import DEFAULT_ROWS, check_limit
from contexts import MAX_DEPTH, Context, ParseError
from contexts._locations import UNNAMED, Input


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Trace:
    """The result of `trace`: the attempts of one parse, and its outcome. It prints as a table.

    >>> from combinators import digit
    >>> from combinators.tools import trace
    >>> steps = trace(digit.label("figure").star(), "1")
    >>> [attempt.rule for attempt in steps.attempts], steps.value, steps.error
    (['(root)', 'figure', 'figure'], ['1'], None)
    """

    attempts: tuple[Attempt, ...]
    """Each `Attempt` that was kept, in the order in which they began."""
    total: int
    """How many attempts there were, including those that were not kept."""
    value: Any
    """The value of the parse, or None if it failed."""
    error: ParseError | None
    """The error of the parse, or None if it succeeded."""

    def render(self, limit: int | None = None, *, values: bool = False) -> str:
        """Returns text with a line for each attempt that was kept, or for the first `limit`.

        With `values`, a match is followed by the start of its value, unless that is just its text.

        >>> from combinators import literal
        >>> from combinators.tools import trace
        >>> "255" in trace(literal("ff").result(255).label("byte"), "ff").render(values=True)
        True
        """
        if limit is not None:
            check_limit(limit)
        return trace_text(self.attempts[:limit], self.total, self.error, values)

    def __repr__(self) -> str:
        return self.render()

    def _repr_html_(self) -> str:
        return trace_html(self.attempts, self.total, self.error)


@with_users_frames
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
    """Parses the input, and returns a `Trace` of each attempt of each rule and label.

    Bad input sets the trace's `error`, and is not raised. An action's exception or an interrupt is
    raised with the trace so far: IPython displays that trace, and elsewhere its end is a note on
    the exception. `source`, `state` and `max_depth` are as for `parse`.

    Args:
        parser: A parser or a `Grammar`.
        input: A str, bytes, or a sequence of tokens.
        rules: The names of the rules and labels to trace. By default all are traced.
        leaves: Whether to trace literals, regexes and the like too. They always are if nothing has
            a name.
        line: The line of the input from which to keep attempts. By default, if there are more than
            the limit, it keeps those around the error, or else the first.
        limit: The most attempts to keep.

    >>> from combinators import digit, letter
    >>> from combinators.tools import trace
    >>> steps = trace(digit.label("number") | letter.label("name"), "x")
    >>> [(attempt.rule, attempt.matched) for attempt in steps.attempts]
    [('(root)', True), ('number', False), ('name', True)]
    """
    check_limit(limit)
    if isinstance(rules, str):
        raise TypeError(f"rules is a list of names; write [{rules!r}]")
    root, context = current(node_of(parser)), Context(input, source=source, state=state, max_depth=max_depth)
    run = walk(
        root, children_of=lambda node: node.children[:1] if isinstance(node, Opened) else node.children
    )
    names = {name for node in run if (name := name_of(node)) is not None}
    has_names = shows_names(root) if rules is None else bool(names)
    window = Selection(None if rules is None else frozenset(rules), leaves or not has_names, limit)
    if line is not None:
        window = window._replace(focus=_start_of(line, context))
    seen = record(root, context, window, seeks_error=line is None)
    recorder = seen.watcher
    attempts = tuple(map(recorder.attempt, recorder.records(seen.error, with_unkept=bool(seen.raised))))
    result = Trace(attempts, recorder.total, seen.value, seen.error)
    if seen.raised:
        end = Trace(attempts[-ROWS_IN_NOTE:], recorder.total, None, seen.error)
        show_and_raise(seen.raised, result, f"The trace so far:\n{end.render()}")
    _check_names(window.rules or (), names | recorder.seen)  # A bind may have built more rules.
    return result


def shows_names(root: Node) -> bool:
    """Whether it has a rule or a label to trace, not counting those in a lexicon's comments."""
    syntax = walk(root, children_of=lambda node: () if isinstance(node, TokenRules) else node.children)
    return any(map(name_of, syntax))


def record(root: Node, context: Context, window: Selection, *, seeks_error: bool) -> Observed[Recorder]:
    """Record a parse. With `seeks_error`, do so again around the error if the attempts are too many."""
    seen = observe(root, context, partial(Recorder, window))
    if seeks_error and seen.error and seen.watcher.overflowed and not seen.is_interrupted:
        window = window._replace(focus=seen.error.offset, lead=window.limit * 3 // 4)
        seen = observe(root, context, partial(Recorder, window))
    return seen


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
