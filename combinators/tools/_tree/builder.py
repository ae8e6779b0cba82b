"""Building a tree from the calls of a parse, without those that the parse took back."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from combinators._analysis.prefixes import bit_of
from combinators._display.notation import description
from combinators._engine.engine import Engine
from combinators._nodes.base import Leaf, Node, Transform
from combinators._nodes.layout import LayoutNode
from combinators._nodes.leaves import Blanks, Satisfy
from combinators._nodes.permutation import Permutation
from combinators._nodes.primitive import Primitive
from combinators._nodes.repetition import Greedy, Repeat
from combinators._nodes.seas import Water
from combinators._nodes.structure import Label, Lookahead
from combinators._nodes.values import Flatten
from combinators._parsers.entry_points import Runnable, StartingState
from combinators._parsers.parser import node_of
from combinators.tools._tree.tree import Tree
from combinators.tools._watching import ROOT, Call, WatchedParse, Watcher
from contexts import MAX_DEPTH, Context, ParseError
from contexts._context import FAILURE
from contexts._errors import UNNAMED
from contexts._failures import Notes
from contexts._locations import Input

_SPACE, _LETTER = bit_of(ord(" ")), bit_of(ord("q"))


def parse_tree(
    parser: Runnable[Any],
    input: Input,
    *,
    source: str = UNNAMED,
    state: StartingState = None,
    max_depth: int = MAX_DEPTH,
) -> Tree:
    """The rules, labels and tokens that match the input. On bad input, those that lead up to its `error`."""
    context = Context(input, source=source, state=state, max_depth=max_depth)
    run = WatchedParse(node_of(parser), context, _Builder)
    return run.watcher.whole if run.fault is None else run.watcher.unfinished(run.fault)


class _Match(NamedTuple):
    """One child's match, and those before it. A list that is never changed can be kept for an error."""

    node: Node
    start: int
    stop: int
    value: Any
    trees: list[Tree]
    earlier: "_Match | None"


@dataclass(slots=True, eq=False)
class _Frame:
    call: Call
    caller: "_Frame | None"
    siblings: _Match | None  # What the caller had matched when this call began.
    notes: Notes  # The failures on record at that time.
    is_probe: bool  # Its failures are no part of any error.
    matches: _Match | None = None


class _Builder(Watcher):
    def __init__(self, run: Engine) -> None:
        super().__init__(run)
        self.whole = Tree("rule", ROOT, 0, 0, run.lines)
        self.end = -1  # Of the root's match.
        self.frame: _Frame | None = None
        self.memo: dict[Hashable, list[Tree]] = {}
        self.rounds: dict[tuple[Node, int], list[Tree]] = {}  # The longest so far of each left recursion.
        self.dead_ends: dict[int, _Frame] = {}  # The last call to fail at each offset.
        self.names: dict[Node, str] = {}

    def began(self, call: Call) -> None:
        caller, siblings, is_probe = self.frame, None, False
        if caller:
            siblings = caller.matches = _up_to(call.start, caller.matches)
            is_probe = caller.is_probe or _probes(caller.call.node, call.node)
        self.frame = _Frame(call, caller, siblings, self.run.failures.notes, is_probe)

    def ended(self, call: Call, value: Any) -> None:
        frame, stop = self.frame, self.run.position
        assert frame is not None
        caller = self.frame = frame.caller
        if value is FAILURE:
            self._note_dead_end(frame)
            return
        if call.recalled:
            trees = self.memo[call.memo_key]
        else:
            trees = self._contents(frame, value, stop)
            if call.memo_key is not None:
                self.memo[call.memo_key] = trees
        if caller is None:
            self.whole, self.end = self._named(call, trees, stop, value), stop
            return
        if len(trees) < 2 and self._is_gap(call, stop):
            trees = []
        elif call.name is not None:
            trees = [self._named(call, trees, stop, value)]
        if call.grows:
            self.rounds[caller.call.node, call.start] = trees
        caller.matches = _Match(call.node, call.start, stop, value, trees, caller.matches)

    def _contents(self, frame: _Frame, value: Any, stop: int) -> list[Tree]:
        call, node = frame.call, frame.call.node
        if call.is_seed:
            return self.rounds[node, call.start]
        if self.rounds and (node, call.start) in self.rounds:
            return self.rounds.pop((node, call.start))
        matches = _in_order(_up_to(stop, frame.matches))
        if isinstance(node, Repeat):  # Without a last round that matched nothing.
            del matches[max(len(value) * len(node.children) - bool(node.separator), 0) :]
        elif isinstance(node, Greedy):
            del matches[len(value) :]
        trees = self._trees(call, matches, stop)
        if _is_token(node, trees):
            return [self._token(call, stop, value)] if stop > call.start else []
        return trees

    def _trees(self, call: Call, matches: list[_Match], stop: int) -> list[Tree]:
        if isinstance(call.node, Lookahead | LayoutNode):
            return []
        if isinstance(call.node, Water):
            return self._sea(call.node, matches, call.start, stop)
        if isinstance(call.node, Permutation):  # It tries its parts again and again.
            matches = [match for match in matches if match.stop > match.start]
        return [tree for match in matches for tree in match.trees]

    def _sea(self, water: Water, matches: list[_Match], shore: int, stop: int) -> list[Tree]:
        lines, trees = self.run.lines, []
        for node, start, end, value, parts, _ in matches:
            if node is water.island and (end > start or water.islands == "one"):
                trees.append(Tree("water", "water", shore, start, lines))
                trees.append(Tree("island", "island", start, end, lines, tuple(parts), value))
                shore = end
        trees.append(Tree("water", "water", shore, stop, lines))
        return [tree for tree in trees if tree.kind == "island" or tree.stop > tree.start]

    def _token(self, call: Call, stop: int, value: Any) -> Tree:
        if call.node not in self.names:
            self.names[call.node] = description(call.node)
        return Tree("token", self.names[call.node], call.start, stop, self.run.lines, (), value)

    def _named(self, call: Call, trees: list[Tree], stop: int, value: Any) -> Tree:
        start = call.start
        if trees and self._is_blank(start, trees[0].start):
            start = trees[0].start
        if trees and self._is_blank(trees[-1].stop, stop):
            stop = trees[-1].stop
        return Tree("rule", call.name or ROOT, start, stop, self.run.lines, tuple(trees), value)

    def _is_blank(self, start: int, stop: int) -> bool:
        input = self.run.input
        if start == stop or self.run.kind == "tokens":
            return start == stop
        return bool(input[start : start + 1].isspace() and input[start:stop].isspace())

    def _is_gap(self, call: Call, stop: int) -> bool:
        """Whether it matched only blanks, and is there to skip them. An empty field is not a gap."""
        node = call.node
        if not self._is_blank(call.start, stop):
            return False
        if isinstance(node, Blanks) or (isinstance(node, Label) and node.name is None):
            return True
        outcome = self.run.program.facts.outcomes.get(node)
        return outcome is not None and outcome.first & (_SPACE | _LETTER) == _SPACE

    def _note_dead_end(self, frame: _Frame) -> None:
        failures, node = self.run.failures, frame.call.node
        if frame.is_probe or failures.notes is frame.notes:
            return
        refused = isinstance(node, Transform) and frame.matches is not None
        if refused or isinstance(node, Leaf | LayoutNode):
            self.dead_ends[failures.offset] = frame
        else:  # It only passes on a failure, which is better known if it was seen first-hand.
            self.dead_ends.setdefault(failures.offset, frame)

    def unfinished(self, error: ParseError) -> Tree:
        """The calls that were under way at the error, each with what it had matched."""
        lines, offset = self.run.lines, error.offset
        trees = [Tree("error", "error", offset, offset, lines, error=error)]
        frame = self.frame or (None if offset == self.end else self.dead_ends.get(offset))
        if frame is None:
            matched = self.whole.children if self.end <= offset else ()
            return replace(self.whole, stop=offset, children=(*matched, *trees), value=None, error=error)
        matches, stop = frame.matches, offset
        while True:
            call = frame.call
            trees[:0] = self._trees(call, _in_order(_up_to(offset, matches)), stop)
            # A rule that had matched nothing is just one of the things that were expected.
            if frame.caller is None or (call.name is not None and trees[0].kind != "error"):
                trees = [replace(self._named(call, trees, offset, None), error=error)]
            if frame.caller is None:
                return trees[0]
            frame, matches, stop = frame.caller, frame.siblings, min(call.start, offset)


def _up_to(position: int, matches: _Match | None) -> _Match | None:
    """The matches that still stand, now that the parse is back at the position."""
    while matches and matches.stop > position:
        matches = matches.earlier
    return matches


def _in_order(last: _Match | None) -> list[_Match]:
    matches = []
    while last:
        matches.append(last)
        last = last.earlier
    return matches[::-1]


def _probes(caller: Node, node: Node) -> bool:
    if isinstance(caller, Water):
        return node is not caller.island or caller.islands != "one"
    return isinstance(caller, LayoutNode) or (isinstance(caller, Lookahead) and not caller.positive)


def _is_token(node: Node, trees: list[Tree]) -> bool:
    if isinstance(node, Primitive):  # It may have run other parsers.
        return not trees
    if isinstance(node, Repeat | Greedy):
        is_single = isinstance(node.children[0], Satisfy)
        return is_single and not (isinstance(node, Repeat) and node.separator)
    if isinstance(node, Flatten):
        return not any(tree.kind in ("island", "water") for tree in trees)
    return isinstance(node, Leaf)
