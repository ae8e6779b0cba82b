"""A document as it was written: the specification's serialization tree, with styles and spans."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from combinators import Span

# Nodes compare by identity, since an alias stands for one particular node.


@dataclass(slots=True, eq=False)
class Scalar:
    """Text, with its escapes decoded and its lines folded. A node that is left out is an empty plain one."""

    value: str
    style: Literal["plain", "single", "double", "literal", "folded"]
    span: Span
    tag: str | None = None
    """In full, such as `tag:yaml.org,2002:str`; "!" for a lone `!`; None if none is written."""
    anchor: str | None = None


@dataclass(slots=True, eq=False)
class Sequence:
    """Nodes in order."""

    items: "list[Node]"
    style: Literal["block", "flow"]
    span: Span
    tag: str | None = None
    anchor: str | None = None


@dataclass(slots=True, eq=False)
class Mapping:
    """Keys with their values, in order. A key may be repeated."""

    pairs: "list[tuple[Node, Node]]"
    style: Literal["block", "flow"]
    span: Span
    tag: str | None = None
    anchor: str | None = None


@dataclass(slots=True, eq=False)
class Alias:
    """Stands for its `target`, the latest node with the anchor `name`, which may hold the alias itself."""

    name: str
    span: Span
    target: Scalar | Sequence | Mapping = field(init=False, repr=False)


Node: TypeAlias = Scalar | Sequence | Mapping | Alias


@dataclass(slots=True, eq=False)
class Document:
    """One document of a stream."""

    root: Node
    span: Span
    explicit_start: bool = False
    """Whether it begins with `---`."""
    explicit_end: bool = False
    """Whether it ends with `...`."""
    version: str | None = None
    """That of its `%YAML` directive, such as "1.2"."""
