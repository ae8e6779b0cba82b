"""Seeded queries that use the whole dialect, and ordinary mistakes."""

import random

COLUMNS = ["id", "name", "price", "created_at", "o.total", "o.user_id", "u.country", "status", '"Unit Cost"']
LITERALS = ["0", "1", "42", "2.5", "'paid'", "'it''s'", "NULL"]
VALUES = [
    *("{v} + {v}", "{v} * {v}", "({v} - {v}) / {v}", "{v} || {v}", "- {v}", "coalesce({v}, {v})"),
    *("count(*)", "sum({v})", "count(DISTINCT {v})", "CASE WHEN {c} THEN {v} ELSE {v} END"),
]
CONDITIONS = [
    *("{v} = {v}", "{v} = {v}", "{v} <> {v}", "{v} < {v}", "{v} >= {v}", "{v} IS NULL", "{v} IS NOT NULL"),
    *("{v} BETWEEN {v} AND {v}", "{v} NOT IN (1, 2, 3)", "{v} LIKE 'a%'"),
]
COMPOUNDS = ["{c} AND {c}", "{c} AND {c}", "({c} OR {c})", "NOT {c}", "EXISTS ({q})", "{v} IN ({q})"]
TABLES = ["orders o", "users AS u", "products"]
CLAUSES = [
    (0.4, "\nJOIN {t} ON {c}"),
    (0.2, "\nLEFT OUTER JOIN {t} USING (id) /* may be missing */"),
    (0.8, "\nWHERE {c}"),
    (0.2, "\nGROUP BY {v}, {v} HAVING {c}"),
    (0.4, "\norder by {v} desc, {v}"),
    (0.3, "\nLIMIT 10 OFFSET 20"),
]

TYPOS = [
    "SELCT name FROM users",
    "SELECT name FORM users",
    "SELECT name, FROM users",
    "SELECT id name email FROM users",
    "SELECT name FROM users WHER age > 18",
    "SELECT name FROM users WHERE",
    "SELECT name FROM users WHERE name = 'Ann",
    "SELECT name FROM users WHERE (age > 18 AND age < 65",
    "SELECT count(*)) FROM users",
    "SELECT name FROM users ORDER name",
    "SELECT name FROM order",
    "SELECT CASE WHEN age > 18 THEN 'adult' FROM users",
    "SELECT name FROM users WHERE age BETWEEN 18, 65",
    "SELECT name FROM users WHERE age => 18",
    "SELECT name /* the full one FROM users",
]


class _Writer:
    """Fills in a shape's holes: {v} with a value, {c} a condition, {t} a table and {q} a query."""

    def __init__(self, chance, depth):
        self.chance, self.depth = chance, depth

    def __getitem__(self, hole):
        chance = self.chance
        nests = chance.random() < 0.15 * self.depth
        if hole == "v":
            shape = chance.choice([*VALUES * 2, "({q})"] if nests else COLUMNS + LITERALS)
        elif hole == "c":
            shape = chance.choice(COMPOUNDS if nests else CONDITIONS)
        elif hole == "t":
            shape = chance.choice([*TABLES, "({q}) AS recent"] if nests else TABLES)
        else:
            columns = chance.choices(["{v}", "{v}", "{v} AS total", "u.*"], k=chance.randint(1, 4))
            clauses = "".join(clause for share, clause in CLAUSES if chance.random() < share)
            shape = f"SELECT {', '.join(columns)}\nFROM {{t}}{clauses}"
        return shape.format_map(_Writer(chance, self.depth - 1))


def queries(count):
    writer = _Writer(random.Random(1), depth=4)
    return [f"-- Report {number}\n{writer['q']};\n" for number in range(count)]
