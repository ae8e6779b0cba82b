"""The trees, and the spans of their nodes."""

import dataclasses
import itertools
from functools import partial
from types import SimpleNamespace

import pytest

from combinators import ParseError
from grammars.examples.sql import grammar, parse, tree
from tests.core.engines import ENGINES, assert_engines_agree
from tests.sql.queries import INVALID, VALID, tokens_of

# The nodes' classes, with no need for a span.
t = SimpleNamespace(
    **{name: partial(kind, span=None) for name, kind in vars(tree).items() if dataclasses.is_dataclass(kind)}
)
a, b, c = (t.Column(None, name) for name in "abc")
one, two = t.Literal(1), t.Literal(2)
select_one = t.Select(False, [t.ResultColumn(one, None)], None, None, [], None, [], None)


def expression(text):
    return parse(f"SELECT {text}")[0].columns[0].expression


def walk(value):
    if isinstance(value, tree.Node):
        yield value
        value = [getattr(value, field.name) for field in dataclasses.fields(value)]
    if isinstance(value, list | tuple):
        for part in value:
            yield from walk(part)


def test_every_clause():
    text = """SELECT DISTINCT *, t.*, a x FROM t WHERE b GROUP BY a, b HAVING c
        ORDER BY a, b DESC LIMIT 1 OFFSET 2"""
    columns = [t.Star(None), t.Star("t"), t.ResultColumn(a, "x")]
    order = [t.Ordering(a, "asc"), t.Ordering(b, "desc")]
    assert parse(text) == [
        t.Select(True, columns, t.Table("t", None), b, [a, b], c, order, t.Limit(one, two))
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2.5e1", t.Literal(25.0)),
        (r"'it''s \n'", t.Literal(r"it's \n")),
        ("Null", t.Literal(None)),
        ('Tab."a ""b"""', t.Column("Tab", 'a "b"')),
        ("((a))", a),
        ("a - b - c", t.Binary(t.Binary(a, "-", b), "-", c)),
        ("-a || b", t.Binary(t.Unary("-", a), "||", b)),
        ("NOT a Or b", t.Binary(t.Unary("not", a), "or", b)),
        ("a IS  NOT NULL", t.Binary(a, "is not", t.Literal(None))),
        ("a NOT LIKE b", t.Binary(a, "not like", b)),
        ("a NOT BETWEEN 1 AND 2 AND b", t.Binary(t.Between(a, True, one, two), "and", b)),
        ("a IN (1, 2)", t.In(a, False, [one, two])),
        ("a NOT IN (SELECT 1)", t.In(a, True, select_one)),
        ("a IN ((SELECT 1))", t.In(a, False, [t.Subquery(select_one)])),
        ("NOT EXISTS (SELECT 1)", t.Unary("not", t.Exists(select_one))),
        ("f()", t.Call("f", False, [])),
        ("count(*)", t.Call("count", False, t.Star(None))),
        ("count(DISTINCT a)", t.Call("count", True, [a])),
        ("CASE WHEN a THEN 1 END", t.Case(None, [(a, one)], None)),
        ("CASE a WHEN 1 THEN b WHEN 2 THEN c ELSE a END", t.Case(a, [(one, b), (two, c)], a)),
    ],
)
def test_expressions(text, expected):
    assert expression(text) == expected


@pytest.mark.parametrize(
    ("operator", "kind"),
    [
        (",", "cross"),
        ("CROSS JOIN", "cross"),
        ("JOIN", "inner"),
        ("LEFT JOIN", "left"),
        ("FULL OUTER JOIN", "full"),
    ],
)
def test_joins_group_to_the_left(operator, kind):
    [query] = parse(f"SELECT * FROM t JOIN u v ON a {operator} (SELECT 1) AS w USING (b, c)")
    first = t.Join(t.Table("t", None), "inner", t.Table("u", "v"), a)
    assert query.from_ == t.Join(first, kind, t.Table(select_one, "w"), ["b", "c"])


def test_a_script():
    assert parse("SELECT 1; select 1;".encode("utf-16")) == [select_one, select_one]


def test_the_text_of_each_span():
    text = " SELECT (a + 1) * - b x , f( * ) FROM t , u WHERE NOT (c) IN ( ) ORDER BY a LIMIT 1 "
    assert [node.span.text for node in walk(parse(text + "; -- done"))] == [
        text.strip(),
        *("(a + 1) * - b x", "(a + 1) * - b", "a + 1", "a", "1", "- b", "b", "f( * )", "f( * )", "*"),
        *("t , u", "t", "u", "NOT (c) IN ( )", "(c) IN ( )", "c", "a", "a", "LIMIT 1", "1"),
    ]


@pytest.mark.parametrize("gap", [" ", "/* ' */", " -- )\n", "\n /**/ -- a\r\n\t/* b\n */ "])
def test_spans_hold_the_same_tokens_whatever_is_between_them(gap):
    for query in VALID:
        tokens = tokens_of(query)
        stops = list(itertools.accumulate(len(gap + token) for token in tokens))
        starts = [stop - len(token) for stop, token in zip(stops, tokens, strict=True)]
        spaced, plain = parse(gap + gap.join(tokens) + gap), parse(query)
        assert spaced == plain
        for node, original in zip(walk(spaced), walk(plain), strict=True):
            first, last = starts.index(node.span.start), stops.index(node.span.stop)
            assert tokens[first : last + 1] == tokens_of(original.span.text), query


def test_the_text_of_an_expression_parses_to_that_expression():
    nodes = [node for query in VALID for node in walk(parse(query)) if isinstance(node, tree.Expression)]
    assert {type(node) for node in nodes} == {
        getattr(tree, each.__name__) for each in tree.Expression.__subclasses__()
    }
    assert [expression(node.span.text) for node in nodes] == nodes


def test_the_source_is_named():
    [query] = parse("SELECT a\n  FROM users", source="q.sql")
    assert str(query.from_.span.error("no such table")).startswith("q.sql:2:8: no such table")
    for bad in ("SELECT", b"SELECT '\xe9'"):
        with pytest.raises(ParseError, match=r"^q\.sql:1:"):
            parse(bad, source="q.sql")


def test_the_engines_agree():
    for query in VALID[::4] + INVALID[::4]:
        assert_engines_agree(grammar, query, {name: ENGINES[name] for name in ("interpreter", "compiler")})
