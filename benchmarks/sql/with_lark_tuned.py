"""The same lark grammar at its fastest: nodes are built during the parse, with no tree in between.

lark gives such callbacks no positions, so every token is kept, and each span is worked out from the parts.
"""

from lark import Lark

from benchmarks.sql.with_lark import GRAMMAR, unquote
from grammars.examples.sql import tree


class Part:
    """A value with its place, under the names that a token has for them."""

    __slots__ = ("end_pos", "start_pos", "value")

    def __init__(self, value, start_pos, end_pos):
        self.value = value
        self.start_pos = start_pos
        self.end_pos = end_pos


def plain(value_of):
    return lambda parts: Part(value_of(parts), parts[0].start_pos, parts[-1].end_pos)


def node(build):
    """`build` gets the parts, of which any that are missing are None, and the span."""

    def callback(parts):
        first, last = parts[0], parts[-1]
        if first is None or last is None:
            present = [part for part in parts if part is not None]
            first, last = present[0], present[-1]
        start, stop = first.start_pos, last.end_pos
        return Part(build(parts, (start, stop)), start, stop)

    return callback


def given(part):
    return None if part is None else part.value


def every_other(parts):
    return [part.value for part in parts[::2]]


def select(p, span):
    from_, where, group, having, order, limit = map(given, (p[4], p[6], p[7], p[9], p[10], p[11]))
    return tree.Select(p[1], p[2].value, from_, where, group or [], having, order or [], limit, span=span)


def join_kind(p):
    word = p[0].value.lower()
    return {",": "cross", "join": "inner"}.get(word, word)


def in_(p, span):
    among = p[3].value if len(p) == 4 else given(p[4]) or []
    return tree.In(p[0].value, p[1] is not None, among, span=span)


def case(p, span):
    return tree.Case(given(p[1]), [branch.value for branch in p[2:-3]], given(p[-2]), span=span)


def number(p, span):
    text = p[0].value
    return tree.Literal(int(text) if text.isdigit() else float(text), span=span)


def name(p):
    token = p[0]
    return token if token.type == "NAME" else Part(unquote(token.value), token.start_pos, token.end_pos)


class Build:
    """Used as it is, without an instance, so that the callbacks are plain functions."""

    start = every_other
    columns = exprs = names = plain(every_other)
    order = plain(lambda p: every_other(p[2:]))
    alias = group = plain(lambda p: p[-1].value)
    subquery = parenthesized = plain(lambda p: p[1].value)
    branch = plain(lambda p: (p[1].value, p[3].value))
    join_constraint = plain(lambda p: p[1 if len(p) == 2 else 2].value)
    join_operator = plain(join_kind)
    equality = plain(lambda p: " ".join([word.value for word in p]))
    distinct = staticmethod(lambda p: p[0] is not None and p[0].value.lower() == "distinct")
    select, in_, case, number, name = node(select), node(in_), node(case), node(number), name
    result_column = node(lambda p, span: tree.ResultColumn(p[0].value, given(p[1]), span=span))
    star = node(lambda p, span: tree.Star(given(p[0]), span=span))
    asterisk = node(lambda p, span: tree.Star(None, span=span))
    table = node(lambda p, span: tree.Table(p[0].value, given(p[1]), span=span))
    join = node(lambda p, span: tree.Join(p[0].value, p[1].value, p[2].value, given(p[3]), span=span))
    ordering_term = node(lambda p, span: tree.Ordering(p[0].value, (given(p[1]) or "asc").lower(), span=span))
    limit = node(lambda p, span: tree.Limit(p[1].value, given(p[3]), span=span))
    unary = node(lambda p, span: tree.Unary(p[0].value.lower(), p[1].value, span=span))
    binary = node(lambda p, span: tree.Binary(p[0].value, p[1].value.lower(), p[2].value, span=span))
    between = node(lambda p, span: tree.Between(p[0].value, bool(p[1]), p[3].value, p[5].value, span=span))
    string = node(lambda p, span: tree.Literal(unquote(p[0].value), span=span))
    null = node(lambda p, span: tree.Literal(None, span=span))
    call = node(lambda p, span: tree.Call(p[0].value, p[2], given(p[3]) or [], span=span))
    call_star = node(lambda p, span: tree.Call(p[0].value, False, p[2].value, span=span))
    column = node(lambda p, span: tree.Column(given(p[0]), p[-1].value, span=span))
    exists = node(lambda p, span: tree.Exists(p[1].value, span=span))
    scalar = node(lambda p, span: tree.Subquery(p[0].value, span=span))


def parser(**options):
    return Lark(GRAMMAR, parser="lalr", lexer="basic", keep_all_tokens=True, transformer=Build, **options)
