"""Finds out whether a name before a failure stands where a keyword that it resembles could come.

In `retrun 1;` the parse takes `retrun` for a name, and fails at `1`. Only the furthest failure is on record,
so the text before the name is parsed again, to learn what else could have come in its place.
"""

from combinators._nodes.base import Leaf, Node, walk
from combinators._nodes.context import Run
from combinators._nodes.faults import ERRORS
from combinators._nodes.machines import called_by
from combinators._nodes.structure import Label
from contexts import Context
from contexts._notes import Digest
from contexts._slot import State
from contexts._spelling import keywords_among, meant_by, word_before


def suspect_before(run: Run, root: Node, offset: int) -> tuple[int, str] | None:
    """The start of the word before the offset, and the grammar's keyword that it resembles, if any."""
    if run.kind == "tokens":
        return None
    start, word = word_before(run.input, offset)
    entry = word and meant_by(word, _keywords_of(root))
    return (start, entry) if entry else None


def _keywords_of(root: Node) -> dict[str, str]:
    if _keywords_of not in root.cache:
        nodes = walk(root, children_of=called_by)
        labels = (node.name for node in nodes if isinstance(node, Label) and node.name)
        leaves = (node.description for node in nodes if isinstance(node, Leaf))
        root.cache[_keywords_of] = keywords_among([*labels, *leaves])
    keywords: dict[str, str] = root.cache[_keywords_of]
    return keywords


def cut_short(run: Run, start: tuple[int, State], stop: int) -> Context:
    """A context at `start`, whose input has a DEL in place of all from `stop` on.

    Hardly any token starts with that character, so every alternative is tried there. At the end of the input
    a layout would see no indented line, and some grammars reject a NUL before they parse anything.
    """
    lines = run.lines.part(run.dropped, run.dropped + stop)
    lines.input = run.input[:stop] + ("\x7f" if run.kind == "text" else b"\x7f")
    context = Context(lines.input, max_depth=run.max_depth)
    context._lines, (context.position, context._state) = lines, start
    return context


def possible_at(run: Run, offset: int) -> set[str]:
    """All that a finished run expected at the offset, whether or not it recovered there."""
    digest = Digest(run.failures.notes if run.failures.offset == offset else None)
    recovered = [*run.read(ERRORS), *run.failures.state.get(ERRORS, ())]
    here = (each.expected | each._hidden for each in recovered if each.offset == run.dropped + offset)
    return digest.expected.union(digest.hidden, *here)
