"""Nodes that compare the next token's indentation with a stack of levels."""

import re
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from combinators._nodes.base import Matching, Node
from combinators._nodes.context import Kind, Run
from combinators._nodes.leaves import Fail, Pattern
from contexts import Slot
from contexts._context import FAILURE
from contexts._failures import Reason

# A line feed and the blanks of the indentation, which is what compiled code looks for in the input.
Level: TypeAlias = str | tuple[()]

OUTERMOST = "\n"
SUSPENDED: tuple[()] = ()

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


class LayoutNode(Node):
    """Its only child matches one comment."""

    def __init__(self, comment: Node, slot: Slot[Any], continuation: str | None) -> None:
        super().__init__(comment)
        self.slot, self.continuation = slot, continuation

    def check_kind(self, kind: Kind) -> None:
        if kind != "text":
            raise TypeError(f"Layout reads text, but the input is {kind}; pass a str, or use parse_file")

    def next_token(self, run: Run) -> Matching:
        """Look past blanks, comments and line ends, and leave the run as it was."""
        # Where blocks end, each level asks about the same place. Only a comment could depend on the state.
        known = run.scratch.get(self.slot)
        if not known or known[0] != run.position or not isinstance(self.children[0], Pattern | Fail):
            known = run.scratch[self.slot] = run.position, (yield from self._find_token(run))
        return known[1]

    def _find_token(self, run: Run) -> Matching:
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
                run.position = offset
                yield self.children[0]
                run.committed = False
                if run.position == offset:
                    break
                if text[run.position - 1] in "\r\n":
                    line_start = run.position
                offset = run.position
        run.position, run.state = start, state
        run.failures.load(earlier)
        if line_start is None or offset == len(text):
            return NextToken(offset, None)
        return NextToken(offset, "\n" + _BLANKS.match(text, line_start)[0].rpartition("\f")[2])  # type: ignore[index]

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
    def match(self, run: Run) -> Matching:
        token = yield from self.next_token(run)
        order = self.order(run, token, suspended=0)
        if order == 0:
            run.position = token.offset
            return None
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


class Indent(LayoutNode):
    def match(self, run: Run) -> Matching:
        token = yield from self.next_token(run)
        level = self.level(run, token)
        if level is None:
            run.note("an indented block", token.offset)
            return FAILURE
        run.write(self.slot, run.read(self.slot).push(_Flush(level) if level == OUTERMOST else level))
        run.position = token.offset
        return None

    def level(self, run: Run, token: NextToken) -> str | None:
        return token.level if (self.order(run, token, suspended=1) or 0) > 0 else None


class Anchor(Indent):
    """An indent that also opens a level in mid-line, at the next token's column."""

    def level(self, run: Run, token: NextToken) -> str | None:
        if token.level is not None or token.offset == len(run.input):
            return super().level(run, token)
        before = run.input[token.offset - run.locate(token.offset)[1] + 1 : token.offset]
        return "\n" + "\t".join(" " * len(part) for part in before.split("\t"))


class Dedent(LayoutNode):
    def close(self, run: Run) -> bool:
        levels = run.read(self.slot)
        if levels.top in (OUTERMOST, SUSPENDED) and not isinstance(levels.top, _Flush):
            return False
        run.write(self.slot, levels.pop())
        return True

    def match(self, run: Run) -> Matching:
        inner = run.read(self.slot).top
        if not self.close(run):
            run.note(Reason("no indented block is open", last_resort=True))
            return FAILURE
        token = yield from self.next_token(run)
        deeper = (self.order(run, token, suspended=0) or 0) > 0
        if deeper and (_compare(token.level, inner) or 0) < 0:
            run.note(Reason("this dedent matches no enclosing indentation level"), token.offset)
        return None


class Fold(LayoutNode):
    """Skips to the next token unless that begins a line which is not deeper than the innermost level."""

    def match(self, run: Run) -> Matching:
        token = yield from self.next_token(run)
        if token.level is None or (self.order(run, token, suspended=1) or 0) > 0:
            run.position = token.offset
        return None


class BlockEnd(LayoutNode):
    """Skips to a token that lies outside the innermost block. It stands for a Dedent in a sea's boundary."""

    def match(self, run: Run) -> Matching:
        token = yield from self.next_token(run)
        if (self.order(run, token, suspended=0) or 0) >= 0:
            run.note(None)
            return FAILURE
        run.position = token.offset
        return None
