"""A quick look into a parser that was built during a parse, to see whether it needs a full analysis."""

from combinators._nodes.base import Node, walk
from combinators._nodes.layout import LayoutNode
from combinators._nodes.primitive import Primitive
from combinators._nodes.seas import Water
from combinators._nodes.state import SlotTransform
from combinators._nodes.values import Bind

SEAS, BINDS, STATE = 1, 2, 4

_CONTENTS = "contents"


def contents_of(root: Node, born: int) -> int:
    """Which of SEAS, BINDS and STATE lie under the root. Nodes older than `born` remember their own."""
    if _CONTENTS not in root.cache:
        found, pending, seen = 0, [root], {root}
        while pending:
            node = pending.pop()
            if node.serial < born and _CONTENTS not in node.cache:
                node.cache[_CONTENTS] = sum(set(map(_own, walk(node))))
            if _CONTENTS in node.cache:
                found |= node.cache[_CONTENTS]
            else:
                found |= _own(node)
                pending += (child for child in node.children if child not in seen)
                seen.update(node.children)
        root.cache[_CONTENTS] = found
    contents: int = root.cache[_CONTENTS]
    return contents


def _own(node: Node) -> int:
    if isinstance(node, SlotTransform | LayoutNode | Primitive):
        return STATE
    return SEAS if isinstance(node, Water) else BINDS if isinstance(node, Bind) else 0
