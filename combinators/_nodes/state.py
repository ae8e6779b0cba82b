"""Nodes that read and write one slot."""

from collections.abc import Callable, Iterable
from typing import Any

from combinators._nodes.base import Matching, Node, Transform, Wrapper
from combinators._nodes.context import RemarkingSlot, Run
from contexts import Context, Slot, Stack
from contexts._context import FAILURE
from contexts._failures import Notes, Reason
from contexts._fingerprint import require_immutable


class SlotTransform(Transform):
    def __init__(self, child: Node, slot: Slot[Any]) -> None:
        super().__init__(child)
        self.slot = slot


class Get(SlotTransform):
    def apply(self, run: Run, value: Any, start: int) -> Any:
        return run.read(self.slot)


class Set(SlotTransform):
    def apply(self, run: Run, value: Any, start: int) -> Any:
        require_immutable(value, f"slot {self.slot.name!r}")
        run.write(self.slot, value)
        return value


class Push(SlotTransform):
    def apply(self, run: Run, value: Any, start: int) -> Any:
        run.write(self.slot, run.read(self.slot).push(value))
        return value


class Top(SlotTransform):
    rejects = True

    def apply(self, run: Run, value: Any, start: int) -> Any:
        stack = run.read(self.slot)
        return stack.top if stack else FAILURE

    def rejection(self, run: Run, value: Any) -> Notes:
        return Reason(f"the stack {self.slot.name!r} is empty", last_resort=True)


class Pop(Top):
    def apply(self, run: Run, value: Any, start: int) -> Any:
        top = super().apply(run, value, start)
        if top is not FAILURE:
            run.write(self.slot, run.read(self.slot).pop())
        return top


class Scope(Wrapper):
    """Gives the slot its old value back after the child."""

    def __init__(self, child: Node, slot: Slot[Any]) -> None:
        super().__init__(child)
        self.slot = slot

    def match(self, run: Run) -> Matching:
        outer = run.read(self.slot)
        value = yield self.child
        run.write(self.slot, outer)
        return value


class OpenTags(RemarkingSlot[Stack[tuple[Any, int]]]):
    """The name and offset of each open tag."""

    __slots__ = ()

    def remark(self, value: Stack[tuple[Any, int]], context: Context) -> str:
        return f"inside {_opened(value.top, context)}" if value else ""


def _opened(tag: tuple[Any, int], context: Context) -> str:
    line, column = context.locate(tag[1])
    return f"{tag[0]!r}, opened at {line}:{column}"


class OpenTag(SlotTransform):
    def apply(self, run: Run, value: Any, start: int) -> Any:
        run.write(self.slot, run.read(self.slot).push((value, start)))
        return value


class CloseTag(SlotTransform):
    rejects = True

    def __init__(self, child: Node, slot: Slot[Any], ignore_case: bool) -> None:
        super().__init__(child, slot)
        self.ignore_case = ignore_case

    def closes(self, opened: Any, name: Any) -> bool:
        if self.ignore_case:
            opened, name = (n.casefold() if isinstance(n, str) else n.lower() for n in (opened, name))
        return bool(opened == name)

    def apply(self, run: Run, value: Any, start: int) -> Any:
        tags = run.read(self.slot)
        if not tags or not self.closes(tags.top[0], value):
            return FAILURE
        run.write(self.slot, tags.pop())
        return value

    def rejection(self, run: Run, value: Any) -> Notes:
        tags = run.read(self.slot)
        if not tags:
            return Reason(f"{value!r} is closed here, but no tag is open")
        tag = tags.top
        return repr(tag[0]), lambda: Reason(f"the open tag is {_opened(tag, run)}")


class Declare(SlotTransform):
    """Enters into a table the (name, meaning) pairs that a function finds in the value."""

    HIDDEN = object()  # The meaning that takes a name out of the table.

    def __init__(
        self, child: Node, slot: Slot[Any], entries: Callable[[Any], Iterable[tuple[Any, Any]]]
    ) -> None:
        super().__init__(child, slot)
        self.entries = entries

    def apply(self, run: Run, value: Any, start: int) -> Any:
        table = run.read(self.slot)
        for name, meaning in self.entries(value):
            if meaning is not Declare.HIDDEN:
                table = table.set(name, meaning)
            elif name in table:
                table = table.remove(name)
        run.write(self.slot, table)
        return value


class Declared(SlotTransform):
    """Accepts a name if its presence in a table is `present`."""

    rejects = True

    def __init__(self, child: Node, slot: Slot[Any], present: bool) -> None:
        super().__init__(child, slot)
        self.present = present

    def apply(self, run: Run, value: Any, start: int) -> Any:
        return value if (value in run.read(self.slot)) is self.present else FAILURE

    def rejection(self, run: Run, value: Any) -> Notes:
        return f"a declared {self.slot.name}" if self.present else f"a new {self.slot.name}"


class Lookup(Declared):
    """Gives a declared name's meaning."""

    def apply(self, run: Run, value: Any, start: int) -> Any:
        return run.read(self.slot).get(value, FAILURE)
