"""The mutable context of one parse, and mementos of it."""

import os
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, Final, TypeVar, final

from contexts._errors import ParseError
from contexts._excerpt import excerpt
from contexts._failures import Failures
from contexts._fingerprint import fingerprint, require_immutable
from contexts._locations import UNNAMED, Input, Lines
from contexts._notes import Digest, Notes, Reason
from contexts._place_note import PlaceNote
from contexts._sliceable import sliceable
from contexts._slot import Slot, State

T = TypeVar("T")
E = TypeVar("E", bound=Exception)

MAX_DEPTH = 25_000
"""The default for `max_depth`: how deeply a rule may be nested in itself."""


@final
class Failure:
    """What `parse_on` and primitives return in place of a value when there is no match.

    Test for it with `isinstance`, and get one from `Context.fail`. It holds no details:
    `Context.error` has those.

    >>> from combinators import digit
    >>> from contexts import Context, Failure
    >>> isinstance(digit.parse_on(Context("x")), Failure)
    True
    """

    __slots__ = ()

    def __repr__(self) -> str:
        return "Failure"


FAILURE: Final = Failure()


def state_fingerprint(state: State) -> Hashable:
    """A key that is equal for states that no parser could tell apart. A default counts as unset."""
    marks = ((slot, fingerprint(value)) for slot, value in state.items() if not slot._is_log)
    return frozenset((slot, mark) for slot, mark in marks if mark != fingerprint(slot.default))


@final
class Memento:
    """A snapshot of a context's `position` and `state`, to backtrack to.

    `Context.remember` makes one, and `Context.restore` takes it. Mementos are hashable, and equal
    if their positions and states are.

    >>> from contexts import Context
    >>> context = Context("ab")
    >>> context.remember() == context.remember()
    True
    """

    __slots__ = ("_state", "position")

    position: int
    """The context's position when the snapshot was taken."""

    def __init__(self, position: int, state: State) -> None:
        self.position = position
        self._state = state

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Memento):
            return NotImplemented
        return self.position == other.position and (
            self._state is other._state or state_fingerprint(self._state) == state_fingerprint(other._state)
        )

    def __hash__(self) -> int:
        return hash((self.position, state_fingerprint(self._state)))

    def __repr__(self) -> str:
        return f"<Memento at {self.position}>"


class Context:
    """The changing part of one parse: a position in the input, and a value for each `Slot`.

    A `primitive` is passed one. You can also make one, and run parsers on it with `parse_on`.

    Args:
        input: A str, bytes, or a sequence of tokens.
        source: What errors call the input, such as its file name.
        state: Maps slots to their starting values.
        max_depth: How deeply a rule may be nested in itself.

    >>> from combinators import digit, letter
    >>> from contexts import Context
    >>> context = Context("a1")
    >>> letter.parse_on(context), digit.parse_on(context), context.at_end
    ('a', '1', True)
    """

    __slots__ = ("_failures", "_lines", "_noted", "_state", "input", "max_depth", "position", "source")

    input: Any
    """The str, bytes or sequence of tokens that is being parsed."""
    position: int
    """The offset in `input` of the next item to read. Set it to consume input."""
    source: str
    """What errors call the input."""
    max_depth: int
    """How deeply a rule may be nested in itself before `NestingError` is raised."""

    def __init__(
        self,
        input: Input,
        *,
        source: str = UNNAMED,
        state: Mapping[Slot[Any], Any] | None = None,
        max_depth: int = MAX_DEPTH,
    ) -> None:
        if not isinstance(max_depth, int) or max_depth < 1:
            raise ValueError(f"max_depth is a positive integer, not {max_depth!r}")
        self.max_depth = max_depth
        self.input = input if type(input) is str else _checked(input)
        self.position = 0
        self.source = source if type(source) is str else os.fsdecode(source)
        self._state: State = {}
        self._failures = Failures()
        self._lines = Lines(self.input, self.source)
        self._noted: Exception | None = None
        if state:
            for slot, value in state.items():
                if not isinstance(slot, Slot):
                    raise TypeError(f"the keys of state= are Slot objects, not {type(slot).__name__}")
                self[slot] = value

    @property
    def at_end(self) -> bool:
        """Whether all the input has been consumed."""
        return self.position >= len(self.input)

    @property
    def dropped(self) -> int:
        """How many items `slide` has dropped. Add it to `position` for the offset in the whole input."""
        return self._lines.dropped

    def slide(self, more: str | bytes, *, drop: int = 0, keep: Iterable[int] = ()) -> None:
        r"""Moves on in an input that arrives in parts: appends new text, and drops old text.

        Afterwards `position`, and the offsets that methods take, count from the start of what is left.
        Errors, tokens, spans and the `position` parser still report places in the whole input. The
        state is kept, and failures so far are forgotten. After a drop, earlier mementos are invalid.

        Args:
            more: The str or bytes to append.
            drop: How many items to drop from the start. More than `position` raises `ValueError`.
            keep: Offsets in the dropped text that `place` and `locate` will still be asked about.
                Subtract `drop` from them when you ask, which makes them negative.

        >>> from contexts import Context
        >>> context = Context("one\ntwo")
        >>> context.position = 7
        >>> context.slide(" three", drop=5)
        >>> context.input, context.position, context.dropped, context.locate(3)
        ('wo three', 2, 5, (2, 5))
        """
        if not isinstance(self.input, str | bytes) or not isinstance(more, type(self.input)):
            raise TypeError(f"cannot append {type(more).__name__} to {type(self.input).__name__}")
        if not 0 <= drop <= self.position:
            raise ValueError(f"drop is from 0 to the position, {self.position}, not {drop}")
        if drop and drop == len(self.input) and self.input[-1:] in ("\r", b"\r"):
            raise ValueError("a last CR cannot be dropped, since it may be half of a CRLF")
        first = self.dropped
        held = (offset for slot, value in self._state.items() for offset in slot._offsets(value))
        places = chain(held, (first + offset for offset in keep))
        self._lines = lines = self._lines.part(first + drop, first + len(self.input), places)
        self.position, self._failures = self.position - drop, Failures()
        # With the only reference in a local, CPython extends the text in place instead of copying it.
        text: Any = lines.input
        self.input = lines.input = ""
        text += more
        self.input = lines.input = text

    def peek(self) -> Any:
        """Returns the next character, byte or token without consuming it, or None at the end.

        >>> from contexts import Context
        >>> context = Context("ab")
        >>> context.peek(), context.position
        ('a', 0)
        """
        return None if self.at_end else self.input[self.position]

    def next(self) -> Any:
        """Consumes and returns the next character, byte or token. At the end it returns None.

        >>> from contexts import Context
        >>> context = Context("a")
        >>> context.next(), context.next(), context.position
        ('a', None, 1)
        """
        if self.at_end:
            return None
        self.position += 1
        return self.input[self.position - 1]

    def __getitem__(self, slot: Slot[T]) -> T:
        """`context[slot]` returns the slot's value, which is its default until it is set.

        >>> from contexts import Context, Slot
        >>> Context("")[Slot("base", 10)]
        10
        """
        value: T = self._state.get(slot, slot.default)
        return value

    def __setitem__(self, slot: Slot[T], value: T) -> None:
        """`context[slot] = value` sets the slot. A value that cannot be hashed raises `TypeError`.

        >>> from contexts import Context, Slot
        >>> context, base = Context(""), Slot("base", 10)
        >>> context[base] = 16
        >>> context[base]
        16
        """
        require_immutable(value, f"slot {slot.name!r}")
        self._state = {**self._state, slot: value}

    def remember(self) -> Memento:
        """Returns a `Memento` of the position and the state, for `restore`. It takes constant time.

        >>> from contexts import Context
        >>> Context("ab").remember()
        <Memento at 0>
        """
        return Memento(self.position, self._state)

    def restore(self, memento: Memento) -> None:
        """Backtracks to the position and the state in `memento`. It takes constant time.

        >>> from contexts import Context, Slot
        >>> context, count = Context("ab"), Slot("count", 0)
        >>> start = context.remember()
        >>> context.position, context[count] = 2, 5
        >>> context.restore(start)
        >>> context.position, context[count]
        (0, 0)
        """
        self.position, self._state = memento.position, memento._state

    def fail(
        self,
        *expected: str,
        at: int | None = None,
        reason: str | None = None,
        details: Callable[[], tuple[Iterable[str], str | None]] | None = None,
    ) -> Failure:
        """Records a failure, and returns the `Failure` for a primitive to return.

        Only the failures that are furthest into the input appear in the error.

        Args:
            expected: What could have come here, each as the message should show it.
            at: The offset of the failure. By default it is the current position.
            reason: An explanation for the message.
            details: A function that returns `(more expected, reason)`. It is called only if the error
                is needed, so it may be slow.

        >>> from contexts import Context
        >>> context = Context("x")
        >>> context.fail("a digit", "a sign")
        Failure
        >>> context.error().message
        "expected a digit or a sign, found 'x'"
        """
        notes = _notes(expected, reason) if reason else expected
        if details:
            notes = (notes, lambda: _notes(*details()))
        self._failures.add(self.position if at is None else int(at), notes, self._state)
        return FAILURE

    @property
    def is_watched(self) -> bool:
        """Whether a tool such as `parse_tree` is running the parse. If not, `phrase` does nothing."""
        return False

    def phrase(self, name: str, start: int, stop: int, value: Any = None, parts: int | None = None) -> None:
        """Reports a part of what a primitive matched, which `parse_tree` and `trace` show as a rule.

        Report a phrase after those inside it. It also contains the matches of the parsers that the
        primitive ran there.

        Args:
            name: What the tools call the phrase.
            start: The offset at which it starts.
            stop: The offset just past its end.
            value: Its value.
            parts: How many of the latest phrases that have no parent yet are its children. By default
                it is all that lie within it, which is ambiguous if some are empty.

        >>> from combinators import primitive
        >>> from combinators.tools import parse_tree
        >>> @primitive
        ... def pair(context):
        ...     start, value = context.position, (context.next(), context.next())
        ...     context.phrase("couple", start, context.position, value)
        ...     return value
        >>> [tree.text for tree in parse_tree(pair.times(2), "abcd").find("couple")]
        ['ab', 'cd']
        """

    def locate(self, offset: int) -> tuple[int, int]:
        r"""Returns the line and column of `offset`, both counted from 1.

        >>> from contexts import Context
        >>> Context("ab\ncd").locate(4)
        (2, 2)
        """
        return self._lines.locate(self.dropped + offset)

    @property
    def furthest_failure(self) -> int:
        """The offset of the furthest failure so far, or -1 if nothing has failed."""
        return self._failures.offset

    def error(self) -> ParseError:
        """Returns a `ParseError` that describes the furthest failure so far. It does not raise it.

        >>> from combinators import digit
        >>> from contexts import Context
        >>> context = Context("x")
        >>> digit.parse_on(context)
        Failure
        >>> context.error()
        <ParseError <input>:1:1: expected digit, found 'x'>
        """
        digest = Digest(self._failures.notes)
        offset = self.position if self._failures.offset < 0 else self._failures.offset
        remarks = (slot._remark(value, self, offset) for slot, value in self._failures.state.items())
        reason = digest.reason.text or "; ".join(filter(None, remarks)) or digest.open_bracket
        error = ParseError(reason, expected=digest.expected)
        error._categories, error._is_explained = digest.categories, error.expected <= digest.reason.outweighs
        error._respelt = tuple((each.entry, each.shown, each.found) for each in digest.respelt.values())
        error._closers, error._hidden = frozenset(digest.closers), frozenset(digest.hidden)
        return self.place(error, offset)

    def place(self, error: E, offset: int) -> E:
        r"""Attaches the place of `offset` to the exception `error`, and returns the exception.

        A `ParseError` that has no place yet gets a line, a column and an excerpt; one that has a place
        in this input keeps it. Any other exception gets the place as a note.

        >>> from combinators import ParseError
        >>> from contexts import Context
        >>> Context("ab\ncd").place(ParseError("too late"), 4)
        <ParseError <input>:2:2: too late>
        """
        if isinstance(error, ParseError):
            error._place(self._lines, self.dropped + offset, self.source)
            if not error._is_elsewhere(self._lines):
                return error
        if error is not self._noted:
            self._noted = error
            line, column = self.locate(offset)
            shown = excerpt(self.input, offset) if 0 <= offset <= len(self.input) else ""
            error.add_note(PlaceNote(f"while parsing {self.source}:{line}:{column}", shown))
        return error


def _notes(expected: Iterable[str], reason: str | None) -> Notes:
    return *expected, Reason(reason) if reason else None


def _checked(input: object) -> Input:
    if isinstance(input, bytearray | memoryview):
        return bytes(input)
    if isinstance(input, bytes | list):
        return input
    if isinstance(input, Sequence):
        return sliceable(input)
    if hasattr(input, "read") or hasattr(input, "__fspath__"):
        advice = "use parse_file(path), or pass what the file holds"
    else:
        advice = "collect tokens with list(...) first"
    raise TypeError(f"input is str, bytes or a sequence of tokens, not {type(input).__name__}; {advice}")
