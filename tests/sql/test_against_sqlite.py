"""The standard library's SQLite judges the syntax and the precedence."""

import itertools
import random
import re
import sqlite3
from contextlib import closing

import pytest

from combinators import ParseError
from grammars.examples.sql import grammar, parse, tree
from tests.sql.queries import INVALID, LEFT_OUT, VALID, tokens_of

SYNTAX_ERROR = re.compile(
    "syntax error|incomplete input|unrecognized token|join type|JOIN clause is required"
)

# What SQLite has beyond the dialect, as regexes over a query with § at the place of our error.
BEYOND = {
    "a string as a name": r"§'|' §[.(]",
    "a keyword as a name": r"§(ASC|BY|CROSS|DESC|END|FULL|INNER|LEFT|LIKE|OFFSET|OUTER|RIGHT)\b",
    "IN a table": r"\bIN §[\w\"]",
    "a tighter operator after IN": r"\bIN \(.*\) §[-+*/%|<>]",
    "NOT after a tighter operator": r"§NOT\b",
    "NOT NULL": r"\bNOT §NULL\b",
    "a row, or LIMIT with a comma": r"(\(|\bLIMIT).* §,",
    "a function as a table": r"(FROM|JOIN|,) \S+ §\(",
}


@pytest.fixture
def database():
    with closing(sqlite3.connect(":memory:")) as connection:
        yield connection


def sqlite_accepts(database, query):
    """Unknown tables and the like do not count: they are found after the parse."""
    try:
        database.execute(f"EXPLAIN {query}")
    except sqlite3.OperationalError as error:
        return not SYNTAX_ERROR.search(str(error))
    return True


@pytest.mark.parametrize(
    ("queries", "verdicts"),
    [(VALID, (True, True)), (INVALID, (False, False)), (LEFT_OUT, (False, True))],
    ids=["valid", "invalid", "left out"],
)
def test_the_samples(database, queries, verdicts):
    assert [
        each for each in queries if (grammar.accepts(each), sqlite_accepts(database, each)) != verdicts
    ] == []


def mutations(count):
    """Valid queries with one token deleted, inserted or replaced."""
    chance = random.Random(1)
    queries = [tokens_of(query) for query in VALID]
    spare = sorted({token.upper() for tokens in queries for token in tokens})
    for _ in range(count):
        tokens = chance.choice(queries).copy()
        place = chance.randrange(1, len(tokens))
        removed, added = chance.choice([(1, 0), (0, 1), (1, 1)])
        tokens[place : place + removed] = chance.choices(spare, k=added)
        yield " ".join(tokens)


def disagrees(database, query):
    try:
        parse(query)
    except ParseError as error:
        marked = f"{query[: error.offset]}§{query[error.offset :]}"
        beyond = any(re.search(pattern, marked, re.IGNORECASE | re.DOTALL) for pattern in BEYOND.values())
        return sqlite_accepts(database, query) and not beyond
    return not sqlite_accepts(database, query)


def test_mutations(database):
    queries = list(mutations(1_500))
    assert [query for query in queries if disagrees(database, query)] == []
    assert 0.1 < sum(map(grammar.accepts, queries)) / len(queries) < 0.9


def bracketed(node):
    """The expression with parentheses around every operation, so that precedence has no say."""
    match node:
        case tree.Literal():
            return node.span.text
        case tree.Unary(operator, operand):
            return f"({operator} {bracketed(operand)})"
        case tree.Binary(left, operator, right):
            return f"({bracketed(left)} {operator} {bracketed(right)})"
        case tree.Between(operand, negated, low, high):
            return f"({bracketed(operand)} {'not' * negated} between {bracketed(low)} and {bracketed(high)})"
        case tree.In(operand, negated, among):
            return f"({bracketed(operand)} {'not' * negated} in ({', '.join(map(bracketed, among))}))"
    raise AssertionError(node)


TIGHT = ["||", "*", "/", "%", "+", "-", "<", "<=", ">", ">="]
EQUALITY = ["=", "==", "!=", "<>", "IS", "IS NOT", "LIKE", "NOT LIKE", "BETWEEN {} AND", "NOT BETWEEN {} AND"]
LOOSE = ["AND", "OR", "AND NOT", "OR NOT", "IN ({}, {}) =", "NOT IN ({}) AND"]
OPERANDS = ["0", "1", "2", "3", "7", "- 1", "- 2", "+ 1", "0.5", "'1'", "NULL"]


@pytest.mark.parametrize("first", TIGHT + EQUALITY + LOOSE)
def test_every_pair_of_operators_groups_as_in_sqlite(database, first):
    chance = random.Random(first)
    for second, prefix in itertools.product(TIGHT + EQUALITY + LOOSE, ["", "NOT", "-"]):
        shape = f"{prefix} {{}} {first} {{}} {second} {{}}"
        texts = [shape.format(*chance.choices(OPERANDS, k=7)) for _ in range(8)]
        [query] = parse(f"SELECT {', '.join(texts)}")
        ours = [bracketed(column.expression) for column in query.columns]
        values = [database.execute(f"SELECT {', '.join(each)}").fetchone() for each in (texts, ours)]
        assert values[0] == values[1], shape
