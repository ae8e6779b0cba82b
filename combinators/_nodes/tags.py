"""Nodes over a stack of open tags, and what errors say about those."""

import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import partial
from typing import Any, TypeAlias

from combinators._nodes import uses
from combinators._nodes.base import Node
from combinators._nodes.context import Run
from combinators._nodes.faults import Fault
from combinators._nodes.searches import Searchable
from combinators._nodes.state import Pop, SlotTransform, Store
from contexts import Context, Stack
from contexts._context import FAILURE
from contexts._failures import Notes, Reason, Snapshot
from contexts._fingerprint import require_immutable
from contexts._found import LONGEST_WORD
from contexts._notes import Respelt

# (name, offset in the whole input). A tag whose end tag is optional has a third item, a mask of the names
# that can be closed implicitly from here: its own, and those of the enclosing tags up to the first that needs
# its end tag.
Tag: TypeAlias = tuple[Any, ...]
EndTag: TypeAlias = str | Callable[[Any], str | None] | None

_START_OF_WORD = re.compile(r"\b[^\W\d]+\Z")


class OpenTags(Searchable[Tag]):
    """The open tags, with the rules for comparing and spelling their names."""

    __slots__ = ("end_tag", "ignore_case")

    def __init__(self, ignore_case: bool, end_tag: EndTag) -> None:
        super().__init__("tags", Stack())
        self.ignore_case, self.end_tag = ignore_case, end_tag

    def __reduce__(self) -> tuple[Any, ...]:
        return *super().__reduce__(), (None, {"ignore_case": self.ignore_case, "end_tag": self.end_tag})

    def folded(self, name: Any) -> Any:
        """The same for all the spellings of one name."""
        if not self.ignore_case or type(name) is Fault:
            return name
        return name.casefold() if isinstance(name, str) else name.lower()

    def name_of(self, item: Tag) -> Hashable:
        name: Hashable = self.folded(item[0])
        return name

    def spelt(self, name: Any) -> str | None:
        """The end tag for the name, in quotes, if its spelling is known."""
        if self.end_tag is None or type(name) is Fault:
            return None
        if isinstance(self.end_tag, str):
            text = name.decode(errors="replace") if isinstance(name, bytes) else str(name)
            return f"'{self.end_tag.replace('{}', text)}'"  # Not repr, which would double the \ of \end.
        return (written := self.end_tag(name)) and f"'{written}'"

    def _offsets(self, value: Stack[Tag]) -> Iterable[int]:
        return (tag[1] for tag in reversed(value))

    def _remark(self, value: Stack[Tag], context: Context, offset: int) -> str:
        whole = context.whole if isinstance(context, Run) else context
        origin = context.origin if isinstance(context, Run) else context.dropped
        around = (tag for tag in reversed(value) if tag[1] < origin + offset)
        if not (tag := next(around, None)):
            return ""
        is_at_end = origin + offset == whole.dropped + len(whole.input)
        if is_at_end and _optional_ends(tag):  # Blame a tag that needs its end tag, if any is open.
            tag = next((outer for outer in around if not _optional_ends(outer)), tag)
        if _optional_ends(tag) or not (end_tag := self.spelt(tag[0])):
            return f"inside {_opened(tag, whole)}"
        if is_at_end:
            return f"expected {end_tag} to close {_opened(tag, whole)}"
        return f"inside {_opened(tag, whole)}, which {end_tag} closes"


def _optional_ends(tag: Tag) -> int:
    return tag[2] if len(tag) > 2 else 0


def _opened(tag: Tag, whole: Context) -> str:
    line, column = whole.locate(tag[1] - whole.dropped)
    return f"{tag[0]!r}, opened at {line}:{column}"


class OpenTag(Store):
    use, shown_as = uses.PUSH, "open"

    def apply(self, run: Run, value: Any, start: int) -> Any:
        run.push(self.slot, (value, run.origin + start))
        return value


class OpenTagUnlessClosing(OpenTag):
    """Rejects a name that closes an open tag, so that the content of that tag ends before it.

    `bits` has the bit of each name whose end tag may be left out, and `closes` the bits that a name closes.
    """

    use, shown_as = uses.READ_TOP.then(uses.PUSH), "open"
    rejects = True
    slot: OpenTags

    def __init__(
        self, child: Node, slot: OpenTags, bits: Mapping[Any, int], closes: Mapping[Any, int]
    ) -> None:
        super().__init__(child, slot)
        self.bits, self.closes = bits, closes

    def apply(self, run: Run, value: Any, start: int) -> Any:
        if type(value) is not str:
            require_immutable(value, "a Stack")
        tags, name = run.read(self.slot), self.slot.folded(value)
        closable = _optional_ends(tags.top) if tags else 0
        if closable & self.closes.get(name, 0):
            return FAILURE
        bit, offset = self.bits.get(name), run.origin + start
        run.write(self.slot, tags.push((value, offset, closable | bit) if bit else (value, offset)))
        return value

    def rejection(self, run: Run, value: Any) -> Notes:
        tag, whole = run.read(self.slot).top, run.whole
        return lambda: Reason(f"{value!r} cannot open inside {_opened(tag, whole)}", last_resort=True)


class CloseTag(SlotTransform):
    use, shown_as = uses.POP, "close"
    rejects = True
    slot: OpenTags

    def __init__(self, child: Node, slot: OpenTags) -> None:
        super().__init__(child, slot)
        self.ignore_case = slot.ignore_case

    def closes(self, opened: Any, name: Any) -> bool:
        if self.ignore_case:
            opened, name = self.slot.folded(opened), self.slot.folded(name)
        return bool(opened == name)

    def apply(self, run: Run, value: Any, start: int) -> Any:
        tags = run.read(self.slot)
        if not tags or not (type(tags.top[0]) is Fault or self.closes(tags.top[0], value)):
            return FAILURE
        run.write(self.slot, tags.pop())
        return value

    def apply_to_fault(self, run: Run, value: Any, start: int) -> Any:
        if tags := run.read(self.slot):
            run.write(self.slot, tags.pop())
        return value

    def reject(self, run: Run, value: Any, start: int, earlier: Snapshot) -> None:
        run.failures.load(earlier)
        tags = run.read(self.slot)
        if not tags:
            run.note(partial(self._stray, value), start)
        elif start >= run.failures.offset:
            run.note(partial(self._mismatch, tags.top, value, run.whole, run.origin + start), start)

    def _stray(self, name: Any) -> Notes:
        if end_tag := self.slot.spelt(name):
            return Reason(f"{end_tag} closes nothing, since no tag is open")
        return Reason(f"{name!r} is closed here, but no tag is open")

    def _mismatch(self, tag: Tag, name: Any, whole: Context, start: int) -> Notes:
        entry, due, found = repr(tag[0]), self.slot.spelt(tag[0]), self.slot.spelt(name)
        if self.slot.end_tag is None and (prefix := _prefix(tag, name, whole, start)):
            due, found = repr(prefix + tag[0]), repr(prefix + name)
        respelt = Respelt(entry, due, found or "") if due and due != found else None
        return entry, respelt, Reason(f"the open tag is {_opened(tag, whole)}")


def _prefix(tag: Tag, name: Any, whole: Context, start: int) -> str:
    """If the name at `start` is only the tail of a word, as in `endif`, the rest of that word."""
    text, start, opened = whole.input, start - whole.dropped, tag[1] - whole.dropped
    if not all(isinstance(each, str) for each in (text, name, tag[0])):
        return ""
    if not (name.isidentifier() and text.startswith(name, start)):
        return ""
    found = _START_OF_WORD.search(text, max(opened + len(tag[0]), start - LONGEST_WORD), start)
    return found[0] if found else ""


class CloseAnyTag(Pop):
    use, shown_as = uses.POP, "close"

    def apply(self, run: Run, value: Any, start: int) -> Any:
        tag = super().apply(run, value, start)
        return tag if tag is FAILURE else tag[0]

    def rejection(self, run: Run, value: Any) -> Notes:
        return Reason("no tag is open", last_resort=True)


class CloseImplied(CloseAnyTag):
    """Closes the innermost tag, if its end tag may be left out."""

    use, shown_as = uses.POP, "close_implied"

    def apply(self, run: Run, value: Any, start: int) -> Any:
        tags = run.read(self.slot)
        if not tags or not (_optional_ends(tags.top) or type(tags.top[0]) is Fault):
            return FAILURE
        return super().apply(run, value, start)

    def rejection(self, run: Run, value: Any) -> Notes:
        tags, whole = run.read(self.slot), run.whole
        if not tags:
            return super().rejection(run, value)
        return lambda: Reason(f"{_opened(tags.top, whole)}, needs an end tag", last_resort=True)


class IsOpen(SlotTransform):
    use, shown_as = uses.SEARCH, "is_open"
    rejects = True
    slot: OpenTags

    def apply(self, run: Run, value: Any, start: int) -> Any:
        if type(value) is not str:
            require_immutable(value, "a Stack")
        return value if self.slot.holds(run, self.slot.folded(value)) else FAILURE

    def rejection(self, run: Run, value: Any) -> Notes:
        # A last resort, since the question often only chooses between two options.
        return Reason(f"no {value!r} is open", last_resort=True)


class IsInnermost(SlotTransform):
    use, shown_as = uses.READ_TOP, "is_innermost"
    rejects = True
    slot: OpenTags

    def apply(self, run: Run, value: Any, start: int) -> Any:
        tags = run.read(self.slot)
        return value if tags and self.slot.name_of(tags.top) == self.slot.folded(value) else FAILURE

    def rejection(self, run: Run, value: Any) -> Notes:
        return Reason(f"{value!r} is not the innermost open tag", last_resort=True)
