"""Nodes that compare the next token's indentation with a stack of levels."""

from functools import partial
from typing import Any, ClassVar

from combinators._nodes import shapes, uses
from combinators._nodes.base import Calls, Node, ShapeOf, contains
from combinators._nodes.context import Run
from combinators._nodes.flow import AT_END, NOTHING, TEST, Access, Flow, InOrder, Line, Mode, OneOf, Peek
from combinators._nodes.gaps import Gap, logged
from combinators._nodes.leaves import EMPTY
from combinators._nodes.levels import (
    FLUSH,
    OUTERMOST,
    Indentation,
    compare,
    is_block,
    level_at,
    width_of,
)
from combinators._nodes.line_rules import LineRules
from combinators._nodes.next_token import LayoutNode, NextToken
from combinators._nodes.rules import Deferred
from combinators._nodes.shapes import Atom, Shape
from contexts import Slot
from contexts._context import FAILURE
from contexts._failures import Notes, Reason

_TAB = Reason("a tab cannot indent here; use spaces")
# A line that fits no level is also where a block could open or the input end, but that is not the mistake.
_STEPS = frozenset(["an indented block", "end of input"])
_BETWEEN_LEVELS = Reason("this dedent matches no enclosing indentation level", outweighs=_STEPS)


class Align(LayoutNode):
    """Skips to the next token, which must begin a line at the innermost level."""

    def match(self, run: Run) -> Calls:
        token = yield from self.next_token(run)
        order = self.order(run, token, suspended=0)
        if token.tab >= 0:
            run.note(_TAB, token.offset)
            return FAILURE
        return self.advance(run, token) if order == 0 else self.refuse(run, token, order)

    def refuse(self, run: Run, token: NextToken, order: int | None) -> Any:
        notes: Notes = None
        if token.is_outside:
            notes = Reason("expected another line with the same prefix", last_resort=True)
        elif order is not None:
            shallow = Reason("this line is not indented enough", last_resort=True)
            notes = partial(self._unexpected, run, token) if order > 0 else shallow
        elif token.offset == len(run.input):
            notes = Reason("expected another line, found end of input", last_resort=True)
        elif token.level is None:
            notes = "end of line"
        run.note(notes, token.offset)
        return FAILURE

    def _unexpected(self, run: Run, token: NextToken) -> Reason:
        """The reason for a line that is too deep. It is a last resort if a block opened there and failed."""
        opened = run.failures.state.get(self.slot, self.slot.default).top == token.level
        return Reason("unexpected indent", last_resort=opened, outweighs=_STEPS)

    def flow(self, mode: Mode) -> Flow:
        return logged(InOrder(Line(self.gap(), "align"), Access(self.slot, uses.READ_TOP)), mode)

    shape = LayoutNode.shape


class NextLine(Align):
    """Skips to a token that begins a line, within bounds on the columns past the innermost level."""

    def __init__(self, comment: Node, rules: LineRules, minimum: int, maximum: int | None) -> None:
        super().__init__(comment, rules)
        self.minimum, self.maximum = minimum, maximum

    def excess(self, depth: int) -> int:
        """By how many columns a line of this depth past the level misses the bounds."""
        if depth < self.minimum:
            return depth - self.minimum
        return 0 if self.maximum is None else max(depth - self.maximum, 0)

    def match(self, run: Run) -> Calls:
        token = yield from self.next_token(run)
        if token.level is None:
            return self.refuse(run, token, None)
        excess = self.excess(width_of(token.level) - width_of(run.read(self.slot).top))
        if excess < 0 and token.tab >= 0:
            run.note(_TAB, token.offset)
        return self.refuse(run, token, excess) if excess else self.advance(run, token)

    def flow(self, mode: Mode) -> Flow:
        return logged(InOrder(self.prefixed_gap(), Access(self.slot, uses.READ_TOP), TEST), mode)

    def shape(self, of: ShapeOf) -> Shape:
        return Atom("layout", f"NEXT_LINE({self.minimum}..{'' if self.maximum is None else self.maximum})")


class Deeper(LayoutNode, abstract=True):
    """A step to a line that is deeper than the innermost level, or if `flush` at least as deep."""

    def __init__(self, comment: Node, rules: LineRules, flush: bool = False) -> None:
        super().__init__(comment, rules)
        self.flush = flush

    def is_deep_enough(self, run: Run, token: NextToken) -> bool:
        order = self.order(run, token, suspended=1)
        return order is not None and order >= (not self.flush)

    def shape(self, of: ShapeOf) -> Shape:
        return Atom("layout", "FLUSH_" * self.flush + type(self).__name__.upper())


class Indent(Deeper):
    """Skips to a token that begins a deeper line, and pushes that line's level."""

    use: ClassVar = uses.PUSH._replace(reach=1)

    def match(self, run: Run) -> Calls:
        token = yield from self.next_token(run)
        level = self.level(run, token)
        if level is None:
            run.note("an indented block", token.offset)
            return FAILURE
        self.advance(run, token)
        run.push(self.slot, FLUSH if level == OUTERMOST else level)
        return None

    def level(self, run: Run, token: NextToken) -> Indentation | None:
        if token.tab >= 0:
            run.note(_TAB, token.offset)
            return None
        return token.level if self.is_deep_enough(run, token) else None

    def flow(self, mode: Mode) -> Flow:
        line: Flow = Line(self.gap(), "indent")
        line = OneOf(line, Line(self.gap(), "align")) if self.flush else line
        return logged(InOrder(line, Access(self.slot, self.use)), mode)

    shape = Deeper.shape


class Anchor(Indent):
    """An indent that also opens a level in mid-line, at the next token's column."""

    def level(self, run: Run, token: NextToken) -> Indentation | None:
        if token.level is not None or token.offset == len(run.input) or token.is_outside:
            return super().level(run, token)
        return self.level_in_line(run, token.offset)

    def level_in_line(self, run: Run, offset: int) -> Indentation | None:
        text, start = run.input, self.rules.own_start(run, offset)
        wide = narrow = offset - start
        if Anchor not in run.scratch:  # Most input has no tab, and then no line need be read again.
            run.scratch[Anchor] = "\t" in text
        if run.scratch[Anchor] and "\t" in (before := text[start:offset]):
            if not self.rules.tabs and "\t" in before[len(before.rstrip(" \t")) :]:
                run.note(_TAB, offset)
                return None
            wide = len(before.expandtabs()) if self.rules.tabs else narrow
        return level_at(wide, narrow, bool(run.read(self.rules.prefixes)))

    def flow(self, mode: Mode) -> Flow:
        return logged(InOrder(self.prefixed_gap(), TEST, Access(self.slot, self.use)), mode)


class Dedent(LayoutNode):
    """Pops the innermost level. It consumes nothing, and only notes a next line that fits no open level."""

    skips = False  # It looks at the next token, but consumes nothing.

    def close(self, run: Run) -> bool:
        # `run.read`, inlined since compiled code calls this often.
        levels = run.state.get(self.slot, self.slot.default)
        if not is_block(levels._top):
            return False
        run.state = {**run.state, self.slot: levels._below}
        return True

    def match(self, run: Run) -> Calls:
        inner = run.read(self.slot).top
        if not self.close(run):
            run.note(Reason("no indented block is open", last_resort=True))
            return FAILURE
        token = yield from self.next_token(run)
        deeper = (self.order(run, token, suspended=0) or 0) > 0
        if deeper and inner and token.tab < 0 and (compare(token.level, inner) or 0) < 0:
            run.note(_BETWEEN_LEVELS, token.offset)
        return None

    def flow(self, mode: Mode) -> Flow:
        return InOrder(Access(self.slot, uses.POP._replace(reach=2)), Line(Peek(self.gap()), "dedent"))

    shape = LayoutNode.shape


class Fold(Deeper):
    """Skips to the next token unless that begins a line which is not deep enough."""

    def match(self, run: Run) -> Calls:
        token = yield from self.next_token(run)
        if (token.level is None and not token.is_outside) or self.is_deep_enough(run, token):
            self.advance(run, token)

    def flow(self, mode: Mode) -> Flow:
        folding = OneOf(InOrder(self.prefixed_gap(), TEST), NOTHING)
        return logged(InOrder(Access(self.slot, uses.READ_TOP), folding), mode)

    shape = Deeper.shape


class Refold(Deferred):
    """Stands after a block. If the block's items fold lines it folds too, and otherwise it does nothing.

    The block's last token stops before a line that is too shallow for the block, but may continue the line
    around the block, as Haskell's `in` does.
    """

    hidden = True

    def __init__(self, items: Node, folded_space: Node, levels: Slot[Any]) -> None:
        self.levels = levels
        self.decide_from(items, folded_space)
        self._start_life()

    def decide_from(self, items: Node, folded_space: Node) -> None:
        self.sources, levels = (items, folded_space), self.levels
        self.define = lambda: folded_space if _folds(items, levels) else EMPTY
        vars(self).pop("children", None)

    def shape(self, of: ShapeOf) -> Shape:
        return shapes.NOTHING


def _folds(items: Node, levels: Slot[Any]) -> bool:
    return contains(
        items,
        lambda node: isinstance(node, Fold) and node.slot is levels and not node.flush,
        key=(Fold, levels),
        children_of=lambda node: () if isinstance(node, Refold) else node.children,
    )


class Space(Gap):
    """A layout's `space`. It is shown as one step, since its parts are the library's own."""

    def shape(self, of: ShapeOf) -> Shape:
        return shapes.SPACE


class LastGap(LayoutNode):
    """Skips to the end of the input if no token comes before it."""

    hidden = True

    def match(self, run: Run) -> Calls:
        token = yield from self.next_token(run)
        if token.offset == len(run.input):
            self.advance(run, token)

    def flow(self, mode: Mode) -> Flow:
        return logged(OneOf(InOrder(self.prefixed_gap(), AT_END), NOTHING), mode)

    def shape(self, of: ShapeOf) -> Shape:
        return shapes.BLANKS


class BlockEnd(LayoutNode):
    """Skips to a token that lies outside the innermost block. It stands for a Dedent in a sea's boundary."""

    def match(self, run: Run) -> Calls:
        token = yield from self.next_token(run)
        if (self.order(run, token, suspended=0) or 0) >= 0:
            run.note(None)
            return FAILURE
        return self.advance(run, token)

    def flow(self, mode: Mode) -> Flow:
        return logged(InOrder(self.gap(), Access(self.slot, uses.READ_TOP), TEST), mode)

    shape = LayoutNode.shape
