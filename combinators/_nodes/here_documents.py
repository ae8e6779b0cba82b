"""Nodes for here-documents. An opener reads its body ahead and claims those lines, which are skipped later.

A claim is never taken back, since it means nothing once the position is past it. So skipping changes no
state, and works in water, in a lookahead, and as a comment that a layout looks past more than once.
"""

import re
from functools import partial
from typing import Any, Literal, NamedTuple, TypeAlias

from combinators._nodes import uses
from combinators._nodes.base import Calls, Leaf, Node, ShapeOf
from combinators._nodes.context import Run
from combinators._nodes.faults import Abort
from combinators._nodes.flow import (
    ANY_ITEM,
    NOTHING,
    TEST,
    Access,
    Flow,
    InOrder,
    Kind,
    Many,
    Mode,
    OneOf,
    Restoring,
    Window,
)
from combinators._nodes.levels import LINE_END
from combinators._nodes.lexicon import Lexeme
from combinators._nodes.margins import MarginWidth, common_margin, without_margins
from combinators._nodes.region import match_region
from combinators._nodes.shapes import Atom, Call, Shape
from combinators._nodes.state import SlotTransform
from combinators._nodes.values import needed
from contexts import Context, Slot
from contexts._context import FAILURE
from contexts._notes import Notes, Reason

Indented: TypeAlias = Literal["keep", "tabs", "margin"] | None

# The blanks that may stand before a terminator.
INDENTS: dict[Indented, str] = {None: "", "keep": " \t", "tabs": "\t", "margin": " \t"}

_LINE = re.compile(r"(?!\Z)([^\r\n]*+)(?:\r\n?|\n)?")
_VISIBLE = re.compile(r"\S")
_LONGEST_OPENER = 40  # A message shows at most this many characters of the opener.
_NONE_CLAIMED = Reason("no here-document begins here", last_resort=True)


class Claim(NamedTuple):
    """The here-document bodies opened on one line: from that line's end to the end of the last terminator.

    Both are offsets in the whole input.
    """

    start: int
    stop: int


def _claim_here(run: Run, slot: Slot[Claim | None]) -> tuple[int, int] | None:
    """The claim, counted from the start of the region. One that reaches outside it does not apply there."""
    claim = run.read(slot)
    if claim is None or claim.stop > run.origin + len(run.input):
        return None
    return claim.start - run.origin, claim.stop - run.origin


def _require_text(kind: Kind) -> None:
    if kind != "text":
        raise TypeError(f"a here-document is text, but the input is {kind}; pass a str, or use parse_file")


class HereDocument(Lexeme):
    """Matches an opener, and returns the body. It is one token, so that a lexicon's gap follows the claim.

    Two optional children follow the opener: a lookahead that returns the position at the end of the line, and
    the parser of the body.
    """

    neutral = False
    kinds = frozenset(["text"])

    def __init__(
        self,
        opener: Node,
        rest_of_line: Node | None,
        body: Node | None,
        claim: Slot[Claim | None],
        margin: Slot[MarginWidth],
        indented: Indented,
    ) -> None:
        super().__init__(opener, *filter(None, [rest_of_line, body]))
        self.has_rest, self.has_body = rest_of_line is not None, body is not None
        self.claim, self.margin, self.indented = claim, margin, indented

    @property
    def rest_of_line(self) -> Node | None:
        return self.children[1] if self.has_rest else None

    @property
    def body(self) -> Node | None:
        return self.children[-1] if self.has_body else None

    def check_kind(self, kind: Kind) -> None:
        _require_text(kind)

    def match(self, run: Run) -> Calls:
        text, start, before, earlier = run.input, run.position, run.state, run.failures.save()
        terminator = needed(run, (yield self.child))
        if terminator is FAILURE:
            return FAILURE
        if not isinstance(terminator, str):
            advice = f"an opener returns the text of its terminator, not {type(terminator).__name__}"
            run.defer(TypeError(f"{advice}; drop its other parts with >> and <<"), start)
            raise Abort(run.state)
        end = run.position
        visible = _VISIBLE.search(text, start, end)
        opened = visible.start() if visible else start
        own_line_end = _line_end(run, opened)
        opener = opened, min(end, own_line_end)

        if (claim := _claim_here(run, self.claim)) and opened <= claim[0]:
            line_end, last = claim
        else:
            line_end = last = own_line_end
            if self.rest_of_line:
                run.position = opener[1]
                if (reached := (yield self.rest_of_line)) is FAILURE:
                    return FAILURE
                line_end = last = _line_end(run, reached - run.dropped)
        first = last + 1 + text.startswith("\r\n", last)
        closer = _find_line(run, first, terminator, INDENTS[self.indented])
        run.look_at(closer[1] if closer else len(text))
        if not closer:
            origin = run.origin - run.whole.dropped
            missing = partial(_missing, terminator, text, opener, first, run.whole, origin)
            run.note(missing, len(text))
            return FAILURE
        claimed = Claim(run.origin + line_end, run.origin + closer[1])

        # The opener skipped trailing text past the line end, before this body was claimed. Match it again
        # with the claim in place, so that it skips the body too.
        if end > line_end:
            run.position, run.state = start, {**before, self.claim: claimed}
            run.failures.load(earlier)
            if (yield self.child) is FAILURE:
                return FAILURE
            end = run.position
        value = yield from self._read(run, first, closer[0])
        run.position = end
        run.write(self.claim, claimed)
        return value

    def _read(self, run: Run, start: int, stop: int) -> Calls:
        margin: MarginWidth = "tabs" if self.indented == "tabs" else 0
        if self.indented == "margin":
            margin = common_margin(run.input[start:stop])
        if not self.body:
            return without_margins(run.input, start, stop, margin)
        outer = run.read(self.margin)
        run.position, run.state = start, {**run.state, self.claim: None, self.margin: margin}
        value = yield from match_region(run, self.body, stop - start, "the here-document")
        run.write(self.margin, outer)
        return value

    def flow(self, mode: Mode) -> Flow:
        replace = Access(self.claim, uses.SET)
        rest = OneOf(InOrder(TEST, self.rest_of_line), NOTHING) if self.rest_of_line else NOTHING
        body: Flow = NOTHING
        if self.body:
            window = InOrder(Access(self.margin, uses.SET), Window(self.body, None))
            body = InOrder(replace, Restoring(window, self.margin))
        return InOrder(Access(self.claim, uses.READ), self.child, rest, TEST, body, replace)

    def shape(self, of: ShapeOf) -> Shape:
        settings: list[tuple[str, Shape]] = []
        if self.indented:
            settings.append(("indented", Atom("symbol", repr(self.indented))))
        if self.rest_of_line:
            settings.append(("rest_of_line", of(self.rest_of_line)))
        if self.body:
            settings.append(("body", of(self.body)))
        return Call("here_document", (of(self.child),), tuple(settings))


def _line_end(run: Run, offset: int) -> int:
    """Where the line ends. The last answer is kept, since a long line may hold many openers."""
    known: tuple[int, int] | None = run.scratch.get(_line_end)
    if not (known and known[0] <= offset <= known[1]):
        found = LINE_END.search(run.input, offset)
        known = run.scratch[_line_end] = offset, found.start() if found else len(run.input)
    return known[1]


def _find_line(run: Run, start: int, wanted: str, indent: str) -> tuple[int, int] | None:
    """The extent of the first line from `start` that holds just the wanted text, after any indent.

    A search that fails reads all the rest, and `a << b` may cause one on every line. So the first failure
    makes an index of where each line last occurs.
    """
    text, last_seen = run.input, run.scratch.get((_find_line, indent))
    if last_seen is not None and last_seen.get(wanted, -1) < start:
        return None
    for line in _LINE.finditer(text, start):
        if line[1].lstrip(indent) == wanted:
            return line.span(1)
    run.scratch[_find_line, indent] = {line[1].lstrip(indent): line.start() for line in _LINE.finditer(text)}
    return None


def _missing(
    terminator: str, text: str, opener: tuple[int, int], first: int, whole: Context, origin: int
) -> Notes:
    start, stop = opener
    line, column = whole.locate(origin + start)
    shown = text[start : min(stop, start + _LONGEST_OPENER)].rstrip()
    reason = f"the here-document {shown!r} at {line}:{column} is not closed"
    return f"the line {terminator!r}", Reason(reason + _near_miss(terminator, text, first, whole, origin))


def _near_miss(terminator: str, text: str, first: int, whole: Context, origin: int) -> str:
    for line in _LINE.finditer(text, first):
        if terminator and line[1].strip(" \t") == terminator:
            fault = "is indented" if line[1].endswith(terminator) else "has blanks after it"
            return f"; the {terminator!r} on line {whole.locate(origin + line.start())[0]} {fault}"
    return ""


class ClaimedLines(Leaf):
    """Passes over the rest of the claim. A layout or a lexicon may already have taken its first blanks."""

    description = "here-documents"
    kinds = frozenset(["text"])

    def __init__(self, claim: Slot[Claim | None]) -> None:
        super().__init__()
        self.claim = claim

    def check_kind(self, kind: Kind) -> None:
        _require_text(kind)

    @property
    def notes(self) -> Notes:
        return _NONE_CLAIMED

    def read(self, run: Run) -> Any:
        claim = _claim_here(run, self.claim)
        if claim is None or not claim[0] <= run.position < claim[1]:
            return self.miss(run)
        run.position = claim[1]
        return None

    def flow(self, mode: Mode) -> Flow:
        return InOrder(Access(self.claim, uses.READ), TEST, Many(ANY_ITEM, 1, backtracks=True))

    def shape(self, of: ShapeOf) -> Shape:
        return Atom("layout", "HERE_DOCUMENTS")


class BodyText(SlotTransform):
    """Returns the text that its child has matched, without the margins of the body that it lies in."""

    use, shown_as = uses.READ, "text"

    def apply(self, run: Run, value: Any, start: int) -> Any:
        return without_margins(run.input, start, run.position, run.read(self.slot))

    def check_kind(self, kind: Kind) -> None:
        _require_text(kind)
