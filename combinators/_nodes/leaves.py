"""Nodes that read the input themselves."""

import re
from collections.abc import Callable
from typing import Any

from combinators._nodes.base import ALL_KINDS, Leaf
from combinators._nodes.context import Kind, Run
from contexts._failures import Notes, Reason


class Literal(Leaf):
    """Exact text or bytes, or one token that is equal to `value`."""

    def __init__(self, value: object) -> None:
        super().__init__()
        self.value: Any = value
        self.description = repr(value)
        own: Kind = "text" if isinstance(value, str) else "bytes" if isinstance(value, bytes) else "tokens"
        self.kinds = frozenset([own, "tokens"])

    def read(self, run: Run) -> Any:
        if run.kind == "tokens":
            return _equal_token(self, self.value, run)
        if not run.input.startswith(self.value, run.position):
            return self.miss(run)
        run.position += len(self.value)
        return self.value


def _equal_token(leaf: Leaf, value: object, run: Run) -> Any:
    return run.next() if not run.at_end and run.peek() == value else leaf.miss(run)


class Pattern(Leaf):
    """A regular expression, which gives the text it matches and never gives any of it back."""

    def __init__(self, regex: re.Pattern[Any], description: str) -> None:
        super().__init__()
        self.regex = regex
        self.description = description
        self.kinds = frozenset(["text" if isinstance(regex.pattern, str) else "bytes"])

    def regex_for(self, kind: Kind) -> re.Pattern[Any]:
        return self.regex

    def read(self, run: Run) -> Any:
        found = self.regex_for(run.kind).match(run.input, run.position)
        if found is None:
            return self.miss(run)
        run.position = found.end()
        return found[0]


class Character(Pattern):
    """A pattern that matches exactly one character."""


class Keyword(Pattern):
    """A word that is not part of a longer one. Among tokens, a literal."""

    def __init__(self, regex: re.Pattern[Any], word: str | bytes) -> None:
        super().__init__(regex, repr(word))
        self.word = word
        if not regex.flags & re.IGNORECASE:
            self.kinds |= {"tokens"}

    def read(self, run: Run) -> Any:
        return _equal_token(self, self.word, run) if run.kind == "tokens" else super().read(run)


class Blanks(Pattern):
    """Any amount of whitespace, in text or in bytes."""

    def __init__(self) -> None:
        super().__init__(re.compile(r"\s*"), "whitespace")
        self.kinds = frozenset(["text", "bytes"])

    def regex_for(self, kind: Kind) -> re.Pattern[Any]:
        return self.regex if kind == "text" else _BYTE_BLANKS


_BYTE_BLANKS = re.compile(rb"\s*")


class Satisfy(Leaf):
    """One character, byte or token for which the predicate holds; any one, if there is no predicate."""

    def __init__(
        self, predicate: Callable[[Any], object] | None, description: str, kinds: frozenset[Kind] = ALL_KINDS
    ) -> None:
        super().__init__()
        self.predicate, self.description, self.kinds = predicate, description, kinds

    def read(self, run: Run) -> Any:
        run.acting = run.position
        if run.at_end or (self.predicate is not None and not self.predicate(run.peek())):
            return self.miss(run)
        return run.next()


class Take(Leaf):
    """A fixed number of bytes."""

    kinds = frozenset(["bytes"])

    def __init__(self, count: int) -> None:
        super().__init__()
        self.count = count
        self.description = "1 byte" if count == 1 else f"{count} bytes"

    @property
    def notes(self) -> Notes:
        return self.description, Reason("the input ends too soon") if self.count > 1 else None

    def read(self, run: Run) -> Any:
        start = run.position
        if start + self.count > len(run.input):
            return self.miss(run)
        run.position += self.count
        return run.input[start : run.position]


class End(Leaf):
    description = "end of input"

    def read(self, run: Run) -> Any:
        return None if run.at_end else self.miss(run)


class Empty(Leaf):
    """Matches nothing, always."""

    def read(self, run: Run) -> Any:
        return None


class Position(Leaf):
    def read(self, run: Run) -> Any:
        return run.position


class Fail(Leaf):
    def __init__(self, expected: str | None, reason: str | None = None) -> None:
        super().__init__()
        self.expected, self.reason = expected, reason
        self.description = expected or reason or "nothing"

    @property
    def notes(self) -> Notes:
        return self.expected, Reason(self.reason) if self.reason else None

    def read(self, run: Run) -> Any:
        return self.miss(run)


EMPTY, END = Empty(), End()
