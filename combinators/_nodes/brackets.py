"""The two nodes around a sequence that let an error say where a bracket opened."""

from functools import partial
from typing import Self

from combinators._nodes.base import Node, Wrapper
from combinators._nodes.context import Run
from combinators._nodes.leaves import AnyCase, Keyword, Literal, past_blanks
from combinators._nodes.structure import Annotation, Sequence
from contexts import Context
from contexts._notes import Awaited, Notes, Unclosed


class Closer(Annotation):
    """The last part of the sequence in a Bracketed."""

    def annotate(self, run: Run, notes: Notes, start: int, matched: bool) -> Notes:
        return notes if matched else Awaited(notes)


class Bracketed(Annotation):
    """Around a sequence that begins with an opener and ends with a Closer."""

    described: tuple[int, str] | None = None

    def annotate(self, run: Run, notes: Notes, start: int, matched: bool) -> Notes:
        if matched:
            return notes
        if known := self.described:
            return Unclosed(lambda: known, notes)
        return Unclosed(partial(self._describe, run.whole, run.origin + start), notes)

    def reopened(self, whole: Context, start: int) -> Self:
        """A childless copy, for a stream that will have dropped the opener by the time it is needed."""
        copy = self.copy()
        copy.described = -1, self._describe(whole, start)[1]  # It lies before every other open bracket.
        return copy

    def _describe(self, whole: Context, start: int) -> tuple[int, str]:
        input, start = whole.input, start - whole.dropped
        opener = _literal_of(self.child.children[0]) if self.child.children else None

        def stands_at(offset: int) -> bool:
            if isinstance(opener, str | bytes) and isinstance(input, str | bytes):
                return input[offset : offset + len(opener)].lower() == opener.lower()
            return opener is not None and offset < len(input) and bool(input[offset] == opener)

        # The opener may skip blanks in a way of its own.
        if not stands_at(start):
            start = past_blanks(input, start)
        line, column = whole.locate(start)
        name = f"the {opener!r}" if stands_at(start) else "what began"
        return start, f"{name} at {line}:{column} is still open"


def _literal_of(node: Node) -> object:
    """The literal that the node matches, perhaps between blanks, or None."""
    seen = set()
    while node not in seen:
        seen.add(node)
        if isinstance(node, Sequence) and node.keep is not None:
            node = node.children[node.keep]
        elif isinstance(node, Wrapper):
            node = node.child
    if isinstance(node, Keyword):
        return node.word
    return node.value if isinstance(node, Literal | AnyCase) else None
