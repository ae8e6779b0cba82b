"""The node that explains `1 + not y`, where a prefix operator follows an operator that binds more tightly."""

from combinators._nodes.base import Node, Wrapper, walk
from combinators._nodes.context import Run
from combinators._nodes.leaves import AnyCase, Keyword, Literal
from combinators._nodes.rules import Deferred
from combinators._nodes.structure import Annotation, Choice, Sequence, Trim
from contexts._found import word_at
from contexts._notes import Notes, Reason

OPERAND = "an operand"

_TOO_LOOSE = Reason("this operator binds more loosely than the one before it; add brackets", category=OPERAND)


class LoosePrefix(Annotation):
    """Around the level of a prefix operator, which has these spellings."""

    def __init__(self, child: Node, spellings: frozenset[str]) -> None:
        super().__init__(child)
        self.spellings = spellings

    def annotate(self, run: Run, notes: Notes, start: int, matched: bool) -> Notes:
        offset = run.failures.offset
        if (
            offset > start
            and run.kind == "text"
            and any(_is_at(each, run.input, offset) for each in self.spellings)
        ):
            return _TOO_LOOSE, notes
        return notes


def _is_at(spelling: str, text: str, offset: int) -> bool:
    if text[offset : offset + len(spelling)].lower() != spelling.lower():
        return False
    return not spelling[0].isalpha() or word_at(text, offset).lower() == word_at(spelling, 0).lower()


def spellings_of(operator: Node) -> frozenset[str]:
    """The literals that the operator can begin with, as far as they show without entering a rule."""
    leaves = walk(operator, children_of=_leading)
    words = (each.word for each in leaves if isinstance(each, Keyword))
    texts = (each.value for each in leaves if isinstance(each, Literal | AnyCase))
    return frozenset(each for each in (*words, *texts) if each and isinstance(each, str))


def _leading(node: Node) -> tuple[Node, ...]:
    if isinstance(node, Deferred):  # It may not be defined yet.
        return ()
    if isinstance(node, Sequence):
        return node.children[1:2] if isinstance(node, Trim) else node.children[:1]
    if isinstance(node, Wrapper):
        return (node.child,)
    return node.children if isinstance(node, Choice) else ()
