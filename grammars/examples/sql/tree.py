"""The nodes of a query. Keywords are in lower case, names are as written, and parentheses leave no node."""

from __future__ import annotations

from dataclasses import dataclass, field

from combinators import Span


@dataclass(slots=True)
class Node:
    """`span` runs from the node's first token to its last. Comparison ignores it."""

    span: Span = field(kw_only=True, compare=False, repr=False)


class Expression(Node):
    """Anything that has a value."""

    __slots__ = ()


@dataclass(slots=True)
class Literal(Expression):
    value: int | float | str | None


@dataclass(slots=True)
class Column(Expression):
    table: str | None
    name: str


@dataclass(slots=True)
class Unary(Expression):
    operator: str
    operand: Expression


@dataclass(slots=True)
class Binary(Expression):
    """Also `like`, `not like`, `is` and `is not`. As in SQLite, the `null` of `is null` is an operand."""

    left: Expression
    operator: str
    right: Expression


@dataclass(slots=True)
class Between(Expression):
    operand: Expression
    negated: bool
    low: Expression
    high: Expression


@dataclass(slots=True)
class In(Expression):
    operand: Expression
    negated: bool
    among: Select | list[Expression]


@dataclass(slots=True)
class Call(Expression):
    name: str
    distinct: bool
    arguments: Star | list[Expression]


@dataclass(slots=True)
class Case(Expression):
    operand: Expression | None
    branches: list[tuple[Expression, Expression]]
    default: Expression | None


@dataclass(slots=True)
class Exists(Expression):
    query: Select


@dataclass(slots=True)
class Subquery(Expression):
    query: Select


@dataclass(slots=True)
class Star(Node):
    """`*` or `table.*`."""

    table: str | None


@dataclass(slots=True)
class ResultColumn(Node):
    expression: Expression
    alias: str | None


@dataclass(slots=True)
class Table(Node):
    source: str | Select
    alias: str | None


@dataclass(slots=True)
class Join(Node):
    """`kind` is inner, left, right, full or cross, which a comma means too. A list is that of `using`."""

    left: Table | Join
    kind: str
    right: Table
    constraint: Expression | list[str] | None


@dataclass(slots=True)
class Ordering(Node):
    expression: Expression
    direction: str


@dataclass(slots=True)
class Limit(Node):
    count: Expression
    offset: Expression | None


@dataclass(slots=True)
class Select(Node):
    distinct: bool
    columns: list[Star | ResultColumn]
    from_: Table | Join | None
    where: Expression | None
    group_by: list[Expression]
    having: Expression | None
    order_by: list[Ordering]
    limit: Limit | None
