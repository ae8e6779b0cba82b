"""Nodes that compare the next token's indentation with a stack of levels."""

import re
from functools import partial
from typing import Any, ClassVar, NamedTuple, TypeAlias

from combinators._nodes import shapes, uses
from combinators._nodes.base import Calls, Leaf, Node, ShapeOf
from combinators._nodes.context import Run
from combinators._nodes.flow import (
    AT_END,
    NOTHING,
    TEST,
    Access,
    Flow,
    InOrder,
    Kind,
    Line,
    Many,
    Matching,
    Mode,
    OneOf,
    Peek,
    Skip,
)
from combinators._nodes.gaps import log_gap, logged
from combinators._nodes.leaves import shown_by_name
from combinators._nodes.primitive import Primitive
from combinators._nodes.shapes import Atom, Shape
from contexts import Slot
from contexts._context import FAILURE
from contexts._failures import NO_FAILURES, Reason, Snapshot
from contexts._slot import State

# A line feed and the blanks of the indentation, which is what compiled code looks for in the input.
Level: TypeAlias = str | tuple[()]

OUTERMOST = "\n"
SUSPENDED: tuple[()] = ()  # The only level that is false.

BLANKS = " \t\f"
_SPACE = re.compile(r"[ \t\f\r\n]*")
_BLANKS = re.compile(r"[ \t\f]*")
_MIXED = "inconsistent use of tabs and spaces in indentation"


class _Flush(str):
    """The level of a block that was opened in column 1, inside brackets. It is not the outermost."""


def _compare(level: str, other: str) -> int | None:
    """Positive if `level` is the deeper; None if tab stops every 8 columns and every 1 disagree on that."""
    mine, theirs = level[1:], other[1:]
    wide, narrow = len(mine.expandtabs()) - len(theirs.expandtabs()), len(mine) - len(theirs)
    return narrow if wide * narrow > 0 or wide == narrow else None


class NextToken(NamedTuple):
    offset: int
    level: str | None  # None unless the token is the first on its line. The end of input is not a token.
    state: "State | None"  # After the comments before it, if they have changed anything.
    failure: Snapshot  # Of a comment that begins there and is broken.


class LayoutNode(Node, abstract=True):
    """Its only child matches one comment."""

    skips = True

    def __init__(self, comment: Node, slot: Slot[Any], continuation: str | None) -> None:
        super().__init__(comment)
        self.slot, self.continuation = slot, continuation
        joined = rf"|{re.escape(continuation)}[\r\n]" if continuation else ""
        self.blank = re.compile(rf"[ \t\f\r\n]{joined}")

    def check_kind(self, kind: Kind) -> None:
        if kind != "text":
            raise TypeError(f"Layout reads text, but the input is {kind}; pass a str, or use parse_file")

    def gap(self) -> Flow:
        """The flow of all that lies before the next token."""
        return Many(OneOf(Matching(self.blank), Skip(self.children[0])), backtracks=True)

    def shape(self, of: ShapeOf) -> Shape:
        return Atom("layout", type(self).__name__.upper())

    def next_token(self, run: Run) -> Calls:
        """Look past blanks, comments and line ends, and leave the position and the state as they were."""
        # Where blocks end, each level asks about the same place. Only a comment could depend on the state.
        comment, known = self.children[0], run.scratch.get(self.slot)
        is_stateless = isinstance(comment, Leaf) and not isinstance(comment, Primitive)
        if not known or known[0] != run.position or not is_stateless or known[1].state is not None:
            known = run.scratch[self.slot] = run.position, (yield from self._find_token(run))
        token: NextToken = known[1]
        offset, notes, state = token.failure
        if offset > token.offset:
            run.failures.add(offset, notes, run.state if is_stateless else state)
        return token

    def _find_token(self, run: Run) -> Calls:
        text, start, state, earlier = run.input, run.position, run.state, run.failures.save()
        line_start, offset = self._line_start(text, start), start
        while True:
            after: int = _SPACE.match(text, offset).end()  # type: ignore[union-attr]
            line_end = max(text.rfind("\n", offset, after), text.rfind("\r", offset, after))
            if line_end >= 0:
                line_start = line_end + 1
            offset = self._past_continuation(text, after)
            if after == line_start and offset > after:  # It has no blanks, so the next line's count.
                line_start = offset
            if offset == after:
                run.position, reached = offset, run.state
                run.failures.load(NO_FAILURES)
                try:
                    yield self.children[0]
                finally:
                    failure = run.failures.save()
                    run.failures.load(earlier)
                run.committed = False
                if run.position == offset:
                    break
                if text[run.position - 1] in "\r\n":
                    line_start = run.position
                offset = run.position
        run.position, run.state = start, state
        level = None
        if line_start is not None and offset < len(text):
            level = "\n" + _BLANKS.match(text, line_start)[0].rpartition("\f")[2]  # type: ignore[index]
        return NextToken(offset, level, None if reached is state else reached, failure)

    @staticmethod
    def advance(run: Run, token: NextToken) -> None:
        """Consume the gap. Only now do the comments in it take effect."""
        start, run.position = run.position, token.offset
        if token.state is not None:
            run.state = token.state
        log_gap(run, start)

    def _past_continuation(self, text: str, offset: int) -> int:
        if self.continuation and text.startswith(self.continuation, offset):
            after = offset + len(self.continuation)
            if text.startswith(("\n", "\r"), after):
                joined = after + 1 + text.startswith("\r\n", after)
                return joined if joined < len(text) else offset
        return offset

    def _line_start(self, text: str, offset: int) -> int | None:
        """The start of the line, if only blanks lie between. A token may have eaten the line end."""
        while offset and text[offset - 1] in BLANKS:
            offset -= 1
        if offset and text[offset - 1] not in "\r\n":
            return None
        line_end = max(offset - 1 - text.endswith("\r\n", 0, offset), 0)
        return None if self.continuation and text.endswith(self.continuation, 0, line_end) else offset

    def order(self, run: Run, token: NextToken, suspended: int) -> int | None:
        """How the token's line compares with the innermost level; None if the token does not begin it."""
        top = run.read(self.slot).top
        if token.level is None:
            return None
        order = _compare(token.level, top) if top else suspended
        if order is None:
            run.note(Reason(_MIXED), token.offset)
        return order


class Align(LayoutNode):
    def match(self, run: Run) -> Calls:
        token = yield from self.next_token(run)
        order = self.order(run, token, suspended=0)
        if order == 0:
            return self.advance(run, token)
        if order is not None:
            shallow = Reason("this line is not indented enough", last_resort=True)
            run.note(partial(self._unexpected, run, token) if order > 0 else shallow, token.offset)
        elif token.offset == len(run.input):
            run.note(Reason("expected another line, found end of input", last_resort=True), token.offset)
        elif token.level is None:
            run.note("end of line", token.offset)
        return FAILURE

    def _unexpected(self, run: Run, token: NextToken) -> Reason:
        """The indent is not at fault if a block did open there, and its first item failed."""
        opened = run.failures.state.get(self.slot, self.slot.default).top == token.level
        return Reason("unexpected indent", last_resort=opened)

    def flow(self, mode: Mode) -> Flow:
        return logged(InOrder(Line(self.gap(), "align"), Access(self.slot, uses.READ_TOP)), mode)

    shape = LayoutNode.shape


class Indent(LayoutNode):
    use: ClassVar = uses.PUSH._replace(reach=1)

    def match(self, run: Run) -> Calls:
        token = yield from self.next_token(run)
        level = self.level(run, token)
        if level is None:
            run.note("an indented block", token.offset)
            return FAILURE
        self.advance(run, token)
        run.push(self.slot, _Flush(level) if level == OUTERMOST else level)
        return None

    def level(self, run: Run, token: NextToken) -> str | None:
        return token.level if (self.order(run, token, suspended=1) or 0) > 0 else None

    def flow(self, mode: Mode) -> Flow:
        return logged(InOrder(Line(self.gap(), "indent"), Access(self.slot, self.use)), mode)

    shape = LayoutNode.shape


class Anchor(Indent):
    """An indent that also opens a level in mid-line, at the next token's column."""

    def level(self, run: Run, token: NextToken) -> str | None:
        if token.level is not None or token.offset == len(run.input):
            return super().level(run, token)
        before = run.input[token.offset - run.locate(token.offset)[1] + 1 : token.offset]
        return "\n" + "\t".join(" " * len(part) for part in before.split("\t"))

    def flow(self, mode: Mode) -> Flow:
        return logged(InOrder(self.gap(), TEST, Access(self.slot, self.use)), mode)


class Dedent(LayoutNode):
    skips = False  # It only looks.

    def close(self, run: Run) -> bool:
        levels = run.read(self.slot)
        if levels.top in (OUTERMOST, SUSPENDED) and not isinstance(levels.top, _Flush):
            return False
        run.write(self.slot, levels.pop())
        return True

    def match(self, run: Run) -> Calls:
        inner = run.read(self.slot).top
        if not self.close(run):
            run.note(Reason("no indented block is open", last_resort=True))
            return FAILURE
        token = yield from self.next_token(run)
        deeper = (self.order(run, token, suspended=0) or 0) > 0
        if deeper and (_compare(token.level, inner) or 0) < 0:
            run.note(Reason("this dedent matches no enclosing indentation level"), token.offset)
        return None

    def flow(self, mode: Mode) -> Flow:
        return InOrder(Access(self.slot, uses.POP._replace(reach=2)), Line(Peek(self.gap()), "dedent"))

    shape = LayoutNode.shape


class Fold(LayoutNode):
    """Skips to the next token unless that begins a line which is not deeper than the innermost level."""

    def match(self, run: Run) -> Calls:
        token = yield from self.next_token(run)
        if token.level is None or (self.order(run, token, suspended=1) or 0) > 0:
            self.advance(run, token)

    def flow(self, mode: Mode) -> Flow:
        folding = OneOf(InOrder(self.gap(), TEST), NOTHING)
        return logged(InOrder(Access(self.slot, uses.READ_TOP), folding), mode)

    shape = LayoutNode.shape


class LastGap(LayoutNode):
    """Skips to the end of the input if no token comes before it."""

    hidden = True

    def match(self, run: Run) -> Calls:
        token = yield from self.next_token(run)
        if token.offset == len(run.input):
            self.advance(run, token)

    def flow(self, mode: Mode) -> Flow:
        return logged(OneOf(InOrder(self.gap(), AT_END), NOTHING), mode)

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


class VerbatimBlock(Leaf):
    """From a line's end, all the deeper and blank lines that follow, without their common margin."""

    description = "an indented block"
    kinds = frozenset(["text"])

    def __init__(self, slot: Slot[Any]) -> None:
        super().__init__()
        self.slot = slot

    def read(self, run: Run) -> Any:
        import textwrap  # Slow to import, and few grammars need it.

        margin = re.escape((run.read(self.slot).top or OUTERMOST)[1:])
        line = rf"[ \t\r\n]*[\r\n]{margin}[ \t]++[^\r\n]+"
        block = re.compile(f"(?:{line})+").match(run.input, run.position)
        if not block:
            return self.miss(run)
        run.position = block.end()
        return textwrap.dedent("\n".join(re.split(r"\r\n?|\n", block[0])[1:]))

    def flow(self, mode: Mode) -> Flow:
        return InOrder(
            Access(self.slot, uses.READ_TOP), Many(Matching(_ANY_DEEPER_LINE), 1, backtracks=True), TEST
        )

    shape = shown_by_name


_ANY_DEEPER_LINE = re.compile(r"[ \t\r\n]*[\r\n][ \t]+[^\r\n]+")
