"""The strategy itself, and the checks of its arguments."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

from hypothesis import reject
from hypothesis import strategies as st

from combinators._display.notation import description
from combinators._editing.editions import current
from combinators._nodes.base import Node
from combinators._parsers.entry_points import StartingState
from combinators._parsers.parser import Operand, node_of
from combinators._parsers.questions import chosen_kind
from combinators._parsers.rules import Grammar
from combinators._parsers.slips import with_users_frames
from combinators.strategies._input_writer import InputWriter
from combinators.strategies._search import Search
from combinators.strategies._subject import Subject

_ATTEMPTS, _TRIALS = 2, 30
_COIN = st.booleans()


@with_users_frames
def from_parser(
    parser: Operand[Any] | Grammar,
    *,
    overrides: Mapping[Any, st.SearchStrategy[Any]] | None = None,
    alphabet: str | None = None,
    size: int = 20,
    state: StartingState = None,
    input_type: type | None = None,
) -> st.SearchStrategy[Any]:
    """Returns a Hypothesis strategy that generates inputs which `parser` accepts.

    Most inputs have short words and printable ASCII, where the parser allows; the others may hold
    any character. Raises `ValueError` if no input can be found.

    Args:
        parser: A parser or a `Grammar`.
        overrides: Maps a part of the parser, or a rule's name, to a strategy for that part's input.
        alphabet: The characters to draw from, for each set of characters that has any of them.
        size: About how often one input may choose to recurse.
        state: Maps slots to their starting values.
        input_type: `str`, `bytes` or `list`. By default it is the parser's own.

    >>> from hypothesis import given, settings
    >>> from combinators import digit
    >>> from combinators.strategies import from_parser
    >>> @settings(max_examples=5)
    ... @given(from_parser(digit.plus()))
    ... def test_digits(text):
    ...     assert int(text) >= 0
    >>> test_digits()
    """
    root = current(node_of(parser))
    if not isinstance(size, int) or size < 0:
        raise ValueError(f"size is an int of 0 or more, not {size!r}")
    if not isinstance(alphabet, str | None):
        raise TypeError(f"alphabet is a str of characters, not {type(alphabet).__name__}")
    for strategy in (overrides or {}).values():
        if not isinstance(strategy, st.SearchStrategy):
            raise TypeError(f"the values of overrides are strategies, such as st.just(...), not {strategy!r}")
    kind = chosen_kind(root, input_type)
    subject = Subject(root, kind, overrides or {}, state, alphabet, size)
    if subject.sizes[subject.root].cost == math.inf:
        raise ValueError(f"{description(root)} accepts no input: each way through it fails, or never ends")
    _find_first_input(subject)
    return _inputs(subject)


def _find_first_input(subject: Subject) -> None:
    """Raise now if no input can be found. This also compiles the parser, so that no draw waits for that."""
    if subject.overrides:
        subject.accepts(subject.empty)
        return
    obstacles: Counter[Node] = Counter()
    for seed in range(_TRIALS):
        search = Search(None, seed)
        if InputWriter(subject, search).find_input() is not None:
            return
        obstacles += search.obstacles
    culprit = description(max(obstacles, key=obstacles.__getitem__, default=subject.root))
    raise ValueError(
        f"found no input that the parser accepts; the most common obstacle was {culprit}. "
        "If that is a where, a lookahead or a primitive, give a strategy for it or for its rule in overrides="
    )


@st.composite
def _inputs(draw: st.DrawFn, subject: Subject) -> Any:
    # Three inputs in four are readable, and inputs shrink towards that style. Some parsers accept nothing
    # readable, so the full style follows. Two booleans are drawn, not an integer, since each further way to
    # draw a style makes Hypothesis repeat the small inputs.
    styles = [subject.readable] if subject.has_styles and not (draw(_COIN) and draw(_COIN)) else []
    for seed, style in enumerate([*styles, *[subject] * _ATTEMPTS]):
        if (text := InputWriter(style, Search(draw, seed)).find_input()) is not None:
            return subject.input_of(text)
    return reject()
