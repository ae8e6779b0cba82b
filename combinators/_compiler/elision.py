"""Keeps in a variable what one step pushes and a later one pops, where nothing between can tell."""

from combinators._compiler.code import CodeWriter
from combinators._compiler.steps import Apply, Item, Match, Statement, changes_state
from combinators._nodes.layout import Dedent, Indent
from combinators._nodes.state import CloseTag, OpenTag


def elide_pairs(writer: CodeWriter, items: list[Item]) -> None:
    for item in items[::-1]:  # Inner pairs first.
        if isinstance(item, Apply) and isinstance(item.node, OpenTag):
            _pair_tags(writer, items, item, item.node)
        elif isinstance(item, Match) and isinstance(item.node, Indent):
            _pair_levels(writer, items, items.index(item), item.node)


def _pair_tags(writer: CodeWriter, items: list[Item], opening: Apply, node: OpenTag) -> None:
    for item in items[items.index(opening) + 1 :]:
        if isinstance(item, Match) and not writer.effects[item.node].leaves_alone(node.slot):
            return
        if isinstance(item, Apply) and getattr(item.node, "slot", None) is node.slot and not item.partner:
            if isinstance(item.node, CloseTag) and opening.start:
                opening.partner, item.partner = item, opening
                items.remove(opening.start)  # Only errors show where a tag was opened.
            return


def _pair_levels(writer: CodeWriter, items: list[Item], index: int, node: Indent) -> None:
    """The block's items read the new level, so it is pushed; closing it is going back to the old state."""
    for at, item in enumerate(items[index + 1 :], index + 1):
        if isinstance(item, Match) and isinstance(item.node, Dedent) and item.node.slot is node.slot:
            outer = writer.fresh("outer")
            items[at] = Statement(f"run.state = {outer}", changes=True)
            items.insert(index, Statement(f"{outer} = run.state"))
            return
        if changes_state(writer, item):
            return
