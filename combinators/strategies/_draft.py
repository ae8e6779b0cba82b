"""An input in the making, and the promises that it has made about the text still to come.

A parser does not read whatever its grammar could derive: an earlier alternative wins, and a repetition or a
regex takes all that it can. So each decision leaves a promise, such as "no further item starts here", which
is tested on the next few pieces of text. The tests are only guidance; the parser has the last word.
"""

from __future__ import annotations

from enum import Enum, auto
from typing import Any, NamedTuple, TypeAlias

from combinators._engine.engine import Engine
from combinators._nodes.base import Node
from combinators.strategies._sources import Source
from combinators.strategies._subject import Subject
from contexts import ParseError
from contexts._context import FAILURE
from contexts._slot import State

BROKEN: Any = object()
"""The value of a match on which an action has raised some other exception than ParseError."""

_WATCH = 3  # For how many pieces of text a promise is tested.


class Claim(Enum):
    FAILS = auto()
    CONSUMES_NOTHING = auto()
    SUCCEEDS = auto()
    STOPS = auto()


class Promise(NamedTuple):
    """What a node will do at `start`. `owner` and `height` place it among the decisions."""

    claim: Claim
    node: Node
    start: int
    state: State
    owner: int
    height: int
    stop: int = 0


class Match(NamedTuple):
    value: Any
    stop: int
    state: State


_History: TypeAlias = "tuple[Promise, _History] | None"


class Draft(NamedTuple):
    text: Any
    ahead: Any
    """Text that a lookahead has been given, and that had best come next."""
    state: State
    spent: int = 0
    """How often it has chosen to recurse."""
    watched: tuple[tuple[Promise, int], ...] = ()
    promises: _History = None

    def promising(self, *promises: Promise) -> Draft:
        history = self.promises
        for promise in promises:
            history = (promise, history)
        watched = self.watched + tuple([(promise, _WATCH) for promise in promises])
        return self._replace(watched=watched, promises=history)


class Place(NamedTuple):
    """The circumstances in which a node is written."""

    source: Source
    owner: int
    """The innermost decision that has led here."""
    allowance: float
    """Recursion may be chosen until the draft has spent this much."""
    names: tuple[Any, ...] = ()
    """If there are any, the node's value should be one of them, the first for preference."""
    follows_ahead: bool = True
    """Whether to try the draft's `ahead`: not once an enclosing node has had it and been taken back."""


class BrokenPromise(Exception):
    """No decision made after the offset `limit` can mend it."""

    def __init__(self, promise: Promise, limit: int) -> None:
        self.promise, self.limit = promise, limit


class Prover:
    """Runs nodes on drafts."""

    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        self._run = subject.execution(subject.empty)

    def run_at(self, text: Any, position: int, state: State) -> Engine:
        if self._run.input != text or self._subject.kind == "tokens":  # The token 1 is not the token True.
            self._run = self._subject.execution(text)
        self._run.position, self._run.state, self._run.committed = position, state, False
        return self._run

    def match(self, node: Node, text: Any, position: int, state: State) -> Match | None:
        """The node's match, or None. Its value is FAILURE if the failure would end the whole parse."""
        run = self.run_at(text, position, state)
        try:
            value = run.evaluate(node)
        except Exception as error:
            run.forget()
            return Match(
                FAILURE if isinstance(error, ParseError) else BROKEN, max(run.position, position), state
            )
        if value is FAILURE:
            return Match(FAILURE, position, state) if run.committed else None
        return Match(value, run.position, run.state)

    def extended(self, draft: Draft, piece: Any, ahead: Any = None) -> Draft:
        """The draft with more text. Raises BrokenPromise."""
        if not piece and not ahead:
            return draft
        text = draft.text + piece
        left = draft.ahead[len(piece) :] if draft.ahead[: len(piece)] == piece else piece[:0]
        if ahead and left[: len(ahead)] != ahead:
            left = ahead
        watched = [
            (promise, turns - 1)
            for promise, turns in draft.watched
            if self._is_open(promise, text + left, final=False) and turns > 1
        ]
        return draft._replace(text=text, ahead=left, watched=tuple(watched))

    def audit(self, draft: Draft) -> None:
        """Raise BrokenPromise for the first promise that the finished text breaks."""
        promises, history = [], draft.promises
        while history:
            promise, history = history
            promises.append(promise)
        for promise in reversed(promises):
            self._is_open(promise, draft.text, final=True)

    def _is_open(self, promise: Promise, text: Any, final: bool) -> bool:
        """Whether more text could still break the promise. Raises BrokenPromise if it is broken."""
        claim, node, start = promise[:3]
        forbids = claim in (Claim.FAILS, Claim.CONSUMES_NOTHING)
        if forbids and not self._subject.may_match(node, text, start):
            return False
        found = self.match(node, text, start, promise.state)
        if not forbids:
            if (
                found is None
                or found.value is FAILURE
                or (claim is Claim.STOPS and found.stop != promise.stop)
            ):
                raise BrokenPromise(promise, promise.stop if claim is Claim.STOPS else len(text))
        elif found is not None:
            offends = claim is Claim.FAILS or found.stop > start or found.value is FAILURE
            # A match that runs up to the end of a draft may be undone by what comes next, as a keyword's is.
            if offends and (final or found.stop < len(text)):
                raise BrokenPromise(promise, found.stop)
        return True
