"""Writes here-documents. A draft holds only their markers, and the bodies are put in once it is finished."""

from functools import partial
from typing import Any, NamedTuple

from combinators._nodes.faults import Log
from combinators._nodes.here_documents import ClaimedLines, HereDocument
from combinators._nodes.levels import LINE_END
from combinators.strategies._draft import Draft, Setting, Written
from combinators.strategies._flow_writer import FlowWriter
from combinators.strategies._search import DeadEnd, Then, Work
from contexts import Stack
from contexts._context import FAILURE

_LINES = ["a\n", "\n", "  b c\n", "\t# d\n", "'\n"]


class _Unplaced(NamedTuple):
    opener: HereDocument
    offset: int  # Of the marker's end.
    lines: str  # From a line end to the end of the terminator.


_UNPLACED: Log[_Unplaced] = Log("unplaced", Stack())


class DocumentWriter(FlowWriter):
    def _document(self, node: HereDocument | ClaimedLines, setting: Setting, then: Then) -> Work:
        start = setting.start
        if isinstance(node, HereDocument):
            after_marker = partial(self._body, node, setting, then)
            return self._write(node.child, start._replace(matches=()), setting, after_marker)
        if not start.state.get(_UNPLACED):
            raise DeadEnd(setting)
        here = len(start.text)
        return partial(
            then, start.returning(Written(node, here, start.state, None, here, start.state), start)
        )

    def _body(self, node: HereDocument, setting: Setting, then: Then, marked: Draft) -> Work:
        def finish(body: Any) -> Work:
            return self._close(node, setting, then, marked, body)

        if node.body:
            fresh = marked._replace(state={**marked.state, _UNPLACED: _UNPLACED.default})
            return self._alone(node.body, fresh, setting, lambda body: finish(self._with_bodies(body)))
        return finish("".join(_LINES[setting.source(len(_LINES))] for _ in range(setting.source(4))))

    def _close(self, node: HereDocument, setting: Setting, then: Then, marked: Draft, body: str) -> Work:
        """Run the node as if its marker ended the input's last line, for its value and its state."""
        start, terminator, end = setting.start, marked.matches[-1].value, len(marked.text)
        endings = ["\n", ""] if body and not body.endswith("\n") else [""]
        for lines in (f"\n{each}{terminator}" for each in [*(body + ending for ending in endings), ""]):
            found = self._checker.match(node, f"{marked.text}{lines}\n", len(start.text), start.state)
            if found and found.value is not FAILURE and found.stop >= end:
                unplaced = start.state.get(_UNPLACED, _UNPLACED.default).push(_Unplaced(node, end, lines))
                state = {**found.after, node.claim: None, _UNPLACED: unplaced}
                return partial(then, marked.returning(found._replace(stop=end, after=state), start))
        raise DeadEnd(setting)

    def _with_bodies(self, draft: Draft) -> Any:
        """The draft's text, with each body at the end of its opener's line."""
        text, parts, line_end = draft.text, list[str](), 0
        for opener, offset, lines in draft.state.get(_UNPLACED, ()):
            if not parts or offset > line_end:
                rest = opener.rest_of_line and self._checker.match(opener.rest_of_line, text, offset, {})
                found = LINE_END.search(text, rest.value if rest and type(rest.value) is int else offset)
                written, line_end = line_end, found.start() if found else len(text)
                parts.append(text[written:line_end])
            parts.append(lines)
        return "".join([*parts, text[line_end:]]) if parts else text
