"""The language of `grammars.examples.sql` in lark, written the usual way: a tree, then a transformer."""

from lark import Lark, Transformer, v_args

from grammars.examples.sql import tree

GRAMMAR = r"""
start: select (";" select)* ";"?
select: "select"i distinct columns ["from"i join_clause] ["where"i expr] [group] ["having"i expr] \
    [order] [limit]
!distinct: ["distinct"i | "all"i]
columns: result_column ("," result_column)*
result_column: expr [alias] | [name "."] "*" -> star
alias: "as"i? name
?join_clause: table | join_clause join_operator table [join_constraint] -> join
!join_operator: "," | (("left"i | "right"i | "full"i) "outer"i? | "inner"i | "cross"i)? "join"i
join_constraint: "on"i expr | "using"i "(" names ")"
table: (name | subquery) [alias]
subquery: "(" select ")"
group: "group"i "by"i exprs
order: "order"i "by"i ordering_term ("," ordering_term)*
!ordering_term: expr ["asc"i | "desc"i]
limit: "limit"i expr ["offset"i expr]
exprs: expr ("," expr)*
names: name ("," name)*

!?expr: conjunction | expr "or"i conjunction -> binary
!?conjunction: negation | conjunction "and"i negation -> binary
!?negation: predicate | "not"i negation -> unary
?predicate: comparison
    | predicate equality comparison -> binary
    | predicate [NOT] "between"i predicate "and"i comparison -> between
    | predicate [NOT] "in"i (subquery | "(" [exprs] ")") -> in_
!equality: "==" | "=" | "!=" | "<>" | "is"i NOT? | NOT? "like"i
!?comparison: sum | comparison ("<=" | "<" | ">=" | ">") sum -> binary
!?sum: product | sum ("+" | "-") product -> binary
!?product: concatenation | product ("*" | "/" | "%") concatenation -> binary
!?concatenation: signed | concatenation "||" signed -> binary
!?signed: primary | ("-" | "+") signed -> unary
?primary: NUMBER -> number
    | STRING -> string
    | "null"i -> null
    | name "(" distinct [exprs] ")" -> call
    | name "(" asterisk ")" -> call_star
    | [name "."] name -> column
    | "case"i [expr] branch+ ["else"i expr] "end"i -> case
    | "exists"i subquery -> exists
    | subquery -> scalar
    | "(" expr ")" -> parenthesized
asterisk: "*"
branch: "when"i expr "then"i expr
name: NAME | QUOTED_NAME

NOT: "not"i
NAME: /(?!(collate|except|intersect|isnull|natural|notnull|union)\b)[^\W\d]\w*/i
QUOTED_NAME: /"[^"]*(""[^"]*)*"/
STRING: /'[^']*(''[^']*)*'/
NUMBER: /[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?(?!\w)/
%ignore /\s+|--[^\r\n]*|\/\*.*?\*\//s
"""


def spanned(build):
    return v_args(meta=True)(lambda _, meta, parts: build(*parts, span=(meta.start_pos, meta.end_pos)))


def unquote(text):
    return text[1:-1].replace(text[0] * 2, text[0])


class Build(Transformer):
    start = columns = order = exprs = names = list
    branch = tuple
    alias = join_constraint = subquery = group = parenthesized = staticmethod(lambda parts: parts[0])
    result_column, star, table = spanned(tree.ResultColumn), spanned(tree.Star), spanned(tree.Table)
    join, limit, column = spanned(tree.Join), spanned(tree.Limit), spanned(tree.Column)
    exists, scalar = spanned(tree.Exists), spanned(tree.Subquery)
    unary = spanned(lambda sign, a, span: tree.Unary(sign.lower(), a, span=span))
    binary = spanned(lambda a, sign, b, span: tree.Binary(a, sign.lower(), b, span=span))
    between = spanned(lambda a, no, low, high, span: tree.Between(a, bool(no), low, high, span=span))
    in_ = spanned(lambda a, no, among, span: tree.In(a, bool(no), among or [], span=span))
    number = spanned(lambda n, span: tree.Literal(int(n) if n.isdigit() else float(n), span=span))
    string = spanned(lambda text, span: tree.Literal(unquote(text), span=span))
    null = spanned(lambda span: tree.Literal(None, span=span))
    call = spanned(lambda name, distinct, values, span: tree.Call(name, distinct, values or [], span=span))
    call_star = spanned(lambda name, star, span: tree.Call(name, False, star, span=span))
    asterisk = spanned(lambda span: tree.Star(None, span=span))
    case = spanned(lambda a, *rest, span: tree.Case(a, list(rest[:-1]), rest[-1], span=span))
    ordering_term = spanned(lambda a, way, span: tree.Ordering(a, (way or "asc").lower(), span=span))

    @spanned
    def select(distinct, columns, from_, where, group, having, order, limit, span):
        return tree.Select(
            distinct, columns, from_, where, group or [], having, order or [], limit, span=span
        )

    def distinct(self, words):
        return words[0] is not None and words[0].lower() == "distinct"

    def join_operator(self, words):
        word = words[0].lower()
        return {",": "cross", "join": "inner"}.get(word, word)

    def equality(self, words):
        return " ".join(words)

    def name(self, tokens):
        return tokens[0].value if tokens[0].type == "NAME" else unquote(tokens[0])


# The contextual lexer would take a reserved word for a name wherever that word cannot come.
parser = Lark(GRAMMAR, parser="lalr", lexer="basic", propagate_positions=True)


def parse(text):
    return Build().transform(parser.parse(text))
