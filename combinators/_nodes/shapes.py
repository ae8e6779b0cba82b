"""A node as its reader thinks of it: the syntax without the actions, cut to a size that can be shown.

PEG text and railroad diagrams are both made from shapes.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple, TypeAlias

from combinators._nodes import layout, leaves, state
from combinators._nodes.base import Leaf, Node, Wrapper
from combinators._nodes.primitive import Primitive
from combinators._nodes.repetition import Greedy, Loop, Repeat, Seed
from combinators._nodes.rules import Rule
from combinators._nodes.seas import NEVER, Recover, Water
from combinators._nodes.structure import Choice, Commit, Label, Lookahead, Optional, Permutation, Sequence
from combinators._nodes.values import Bind, Where

_REST_OF_LINE = r"[^\r\n]*"
_BLANK = r"(?:\\s|\[(?:[ \t\r\n]|\\[tnrfv]|\\x20)+\]| )"
_ANY_BLANKS = rf"/{_BLANK}[*?]\+?/"
_BLANKS_OR_COMMENT = rf"/{_BLANK}\+{{0,2}}/|comment\(.*"
_MAX_NESTING = 30
_MAX_PARTS = 600  # Shared parts can make a shape exponentially larger than its graph.


class Atom(NamedTuple):
    role: Literal["rule", "literal", "keyword", "pattern", "named", "blanks", "layout", "symbol"]
    text: str


class Series(NamedTuple):
    parts: tuple["Shape", ...]


class Options(NamedTuple):
    parts: tuple["Shape", ...]


class Repeated(NamedTuple):
    item: "Shape"
    minimum: int
    maximum: int | None
    separator: "Shape | None" = None


class Labelled(NamedTuple):
    body: "Shape"
    name: str | None


class Call(NamedTuple):
    """Anything that PEG has no sign for, and its lookaheads, under the name that makes it in Python."""

    name: str
    operands: tuple["Shape", ...]
    settings: tuple[tuple[str, "Shape"], ...] = ()
    slot: str = ""
    remark: str = ""


Shape: TypeAlias = Atom | Series | Options | Repeated | Labelled | Call

NOTHING = Series(())
ELLIPSIS = Atom("symbol", "...")
BLANKS = Atom("blanks", "_")
ANYTHING = Atom("symbol", ".")
THE_END = Atom("symbol", "!.")

_STATE_NAMES: dict[type, str] = {
    state.Get: "get_slot",
    state.Set: "set_slot",
    state.Push: "push",
    state.Top: "top",
    state.Pop: "pop",
    state.Scope: "scoped",
    state.OpenTag: "open",
    state.CloseTag: "close",
    state.Declare: "declare",
    state.Declared: "declared",
    state.Lookup: "lookup",
}
_SHOWN_WRAPPERS = Rule | Label | Commit | Where | state.SlotTransform | state.Scope


def shape_of(node: Node, names: Mapping[Node, str] | None = None) -> Shape:
    """Rules are not looked into, nor are the other nodes under this one that have `names`."""
    return _Shaper(names or {}, node).shape(node)


class _Shaper:
    def __init__(self, names: Mapping[Node, str], root: Node) -> None:
        self.names, self.root = names, root
        self.nesting = self.parts = 0

    def shape(self, node: Node) -> Shape:
        while (
            isinstance(node, Wrapper) and not isinstance(node, _SHOWN_WRAPPERS) and not self._is_named(node)
        ):
            node = node.child
        self.parts += 1
        if self._is_named(node):
            return Atom("rule", self.names[node])
        if isinstance(node, Rule):
            return Atom("rule", self.names.get(node, node.name))
        if isinstance(node, Leaf):
            return _leaf_shape(node)
        if self.nesting >= _MAX_NESTING or self.parts > _MAX_PARTS:
            return ELLIPSIS
        self.nesting += 1
        shape = self._composite(node)
        self.nesting -= 1
        return shape

    def _is_named(self, node: Node) -> bool:
        return node in self.names and node is not self.root

    def _is_hidden_rule(self, node: Node) -> bool:
        """Only a rule that has its name in `names` is known to be defined."""
        body = node.child if isinstance(node, Rule) and node in self.names else None
        return isinstance(body, Label) and body.name is None

    def _composite(self, node: Node) -> Shape:
        match node:
            case Optional():
                shape = Repeated(self.shape(node.children[0]), 0, 1)
                return Labelled(shape, None) if self._is_hidden_rule(node.children[0]) else shape
            case Choice() | Loop():
                return self._flat(Options, node.children)
            case Sequence(children=(Leaf() as opener, Primitive() as rest)) if closer := _closer(rest):
                return Atom("pattern", f"{rest.description}({opener.description}, {closer!r})")
            case Sequence():
                # Reading a slot only gives a value, as `position` does.
                parts = (child for child in node.children if not isinstance(child, state.Get))
                return self._flat(Series, node.children[:1] if _is_sea(node) else parts)
            case Repeat():
                item = self.shape(node.item)
                separator = self.shape(node.separator) if node.separator else None
                return Repeated(item, node.minimum, node.maximum, separator)
            case Greedy():
                item, limit = map(self.shape, node.children)
                return Call("greedy", (Repeated(item, node.minimum, node.maximum), limit))
            case Label():
                return Labelled(self.shape(node.child), node.name)
            case Lookahead():
                return Call("and_" if node.positive else "not_", (self.shape(node.child),))
            case Commit() | Bind():
                return Call(type(node).__name__.lower(), (self.shape(node.child),))
            case Where():
                return Call("where", (self.shape(node.child),), remark=node.expected)
            case Permutation():
                return Call(
                    "permutation", self._each(node.children[1:]), self._given(separator=node.children[0])
                )
            case Water():
                name = {"none": "water", "one": "sea", "all": "islands"}[node.islands]
                island = () if node.island is NEVER else (self.shape(node.island),)
                return Call(name, island, self._given(skip=node.children[0]))
            case Recover():
                skip, child, after, before, _ = node.children
                return Call(
                    "recover", (self.shape(child),), self._given(after=after, before=before, skip=skip)
                )
            case layout.LayoutNode():
                return Atom("layout", type(node).__name__.upper())
            case state.SlotTransform() | state.Scope():
                name = _STATE_NAMES[type(node)] if getattr(node, "present", True) else "undeclared"
                operands = () if isinstance(node.child, leaves.Empty) else (self.shape(node.child),)
                return Call(name, operands, slot=node.slot.name)
        raise TypeError(f"no notation for {type(node).__name__}")

    def _each(self, nodes: Iterable[Node]) -> tuple[Shape, ...]:
        shapes: list[Shape] = []
        for node in nodes:
            if self.parts > _MAX_PARTS:
                return (*shapes, ELLIPSIS)
            shapes.append(self.shape(node))
        return tuple(shapes)

    def _flat(self, kind: type[Series] | type[Options], nodes: Iterable[Node]) -> Shape:
        parts: list[Shape] = []
        for shape in self._each(nodes):
            for part in shape.parts if isinstance(shape, kind) else [shape]:
                if parts and part == parts[-1] and part in (ELLIPSIS, BLANKS):
                    continue
                if kind is Series and parts and is_gap(part) and is_gap(parts[-1]):
                    parts[-1] = _one_gap(parts[-1], part)
                else:
                    parts.append(part)
        return parts[0] if len(parts) == 1 else kind(tuple(parts))

    def _given(self, **settings: Node) -> tuple[tuple[str, Shape], ...]:
        given = {name: node for name, node in settings.items() if node not in (NEVER, leaves.EMPTY)}
        return tuple((name, self.shape(node)) for name, node in given.items())


def is_gap(shape: Shape) -> bool:
    """Blanks and comments, or text that may be absent and that errors leave out. It would hide the syntax."""
    match shape:
        case Atom(role, text):
            return role == "blanks" or bool(role == "pattern" and re.fullmatch(_ANY_BLANKS, text))
        case Repeated(Options(parts), 0, None, None):
            return all(
                isinstance(part, Atom) and re.fullmatch(_BLANKS_OR_COMMENT, part.text) for part in parts
            )
        case Labelled(body, None):
            return _may_be_absent(body)
    return False


def is_token(label: str | None) -> bool:
    """A label in quotes says that its pattern is there to match that text."""
    return label is not None and re.fullmatch("'.+'|\".+\"", label) is not None


def _one_gap(first: Shape, second: Shape) -> Shape:
    body = first.body if isinstance(first, Labelled) else first
    return Labelled(Series((*(body.parts if isinstance(body, Series) else [body]), second)), None)


def _may_be_absent(shape: Shape) -> bool:
    if isinstance(shape, Series):
        return all(map(_may_be_absent, shape.parts))
    if isinstance(shape, Atom) and shape.role == "pattern" and shape.text.endswith((")*/", ")*+/")):
        return True
    return shape.minimum == 0 if isinstance(shape, Repeated) else is_gap(shape)


def _is_sea(node: Sequence) -> bool:
    """The water after an island belongs to its sea, and is not shown apart."""
    return [isinstance(child, Water) and child.islands for child in node.children] == ["one", "none"]


def _closer(rest: Primitive) -> str | bytes | None:
    """What ends the primitive, if it is the rest of a `quoted`, `comment` or `balanced`."""
    return getattr(getattr(rest.function, "closer", None), "written", None)


def _leaf_shape(node: Leaf) -> Shape:
    text = node.description
    match node:
        case leaves.Empty() | leaves.Position():
            return NOTHING
        case leaves.End():
            return THE_END
        case Seed():
            return Atom("symbol", "SEED")
        case leaves.Blanks():
            return BLANKS
        case leaves.Literal():
            return Atom("literal", text)
        case leaves.Pattern():
            case_blind = "i" if node.regex.flags & re.IGNORECASE else ""
            if text.startswith(("text matching /", "[")):
                return Atom("pattern", text.removeprefix("text matching ") + case_blind)
            if node.regex.pattern[-len(_REST_OF_LINE) :] in (_REST_OF_LINE, _REST_OF_LINE.encode()):
                return Atom("pattern", f"comment({text})")
            if text.endswith(("'", '"')):
                return Atom("keyword" if isinstance(node, leaves.Keyword) else "literal", text + case_blind)
    return ANYTHING if text in ("any character", "any token") else Atom("named", text)
