"""The syntax, with SQLite's precedence and mostly its names for the productions."""

from combinators import (
    Grammar,
    Lexicon,
    Parser,
    between,
    choice,
    comment,
    lexeme,
    literal,
    operators,
    quoted,
    rule,
    seq,
    succeed,
)
from grammars.examples.sql import tree

# The last line's words are not in this dialect. They are reserved so that `a ISNULL` is not `a AS ISNULL`.
RESERVED = """all and as asc between by case cross desc distinct else end exists from full group having in
    inner is join left like limit not null offset on or order outer right select then using when where
    collate except intersect isnull natural notnull union"""


class SQLGrammar(Grammar):
    lexicon = Lexicon(
        comment=comment("--") | comment("/*", "*/"), reserved=RESERVED.split(), ignore_case=True
    )

    @rule
    def start(self) -> Parser[list[tree.Select]]:
        return self.select.separated_by(";", minimum=1, trailing=True)

    @rule
    def select(self) -> Parser[tree.Select]:
        return seq(
            "select" >> self.distinct,
            self.result_column.separated_by(",", minimum=1),
            ("from" >> self.join_clause).optional(),
            ("where" >> self.expr).optional(),
            (seq("group", "by") >> self.expr.separated_by(",", minimum=1)).optional([]),
            ("having" >> self.expr).optional(),
            (seq("order", "by") >> self.ordering_term.separated_by(",", minimum=1)).optional([]),
            self.limit.optional(),
        ).starmap(tree.Select, span=True)

    @rule
    def distinct(self) -> Parser[bool]:
        return literal("distinct").result(True) | literal("all").optional().result(False)

    @rule
    def result_column(self) -> Parser[tree.Star | tree.ResultColumn]:
        star = ((self.name << ".").optional() << "*").map(tree.Star, span=True)
        return star | seq(self.expr, self.alias).starmap(tree.ResultColumn, span=True)

    @rule
    def alias(self) -> Parser[str | None]:
        return "as" >> self.name | self.name.optional()

    @rule
    def join_clause(self) -> Parser[tree.Table | tree.Join]:
        join = seq(self.join_clause, self.join_operator, self.table, self.join_constraint.optional())
        return join.starmap(tree.Join, span=True) | self.table

    @rule
    def join_operator(self) -> Parser[str]:
        outer = choice("left", "right", "full") << literal("outer").optional()
        return literal(",").result("cross") | choice(outer, "inner", "cross").optional("inner") << "join"

    @rule
    def join_constraint(self) -> Parser[tree.Expression | list[str]]:
        return "on" >> self.expr | "using" >> between("(", self.name.separated_by(",", minimum=1), ")")

    @rule
    def table(self) -> Parser[tree.Table]:
        return seq(self.name | self.subquery, self.alias).starmap(tree.Table, span=True)

    @rule
    def subquery(self) -> Parser[tree.Select]:
        return between("(", self.select, ")")

    @rule
    def ordering_term(self) -> Parser[tree.Ordering]:
        return seq(self.expr, choice("asc", "desc").optional("asc")).starmap(tree.Ordering, span=True)

    @rule
    def limit(self) -> Parser[tree.Limit]:
        return seq("limit" >> self.expr, ("offset" >> self.expr).optional()).starmap(tree.Limit, span=True)

    @rule
    def expr(self) -> Parser[tree.Expression]:
        negation = operators(self.predicate, span=True).prefix("not", tree.Unary)
        return negation.left("and", tree.Binary).left("or", tree.Binary).label("an expression")

    @rule
    def predicate(self) -> Parser[tree.Expression]:
        # A level of `operators` is all infix or all postfix, and this one has both.
        left, right = self.predicate, self.comparison
        negated = literal("not").result(True).optional(False)
        words = (seq("is", "not") | seq("not", "like")).map(" ".join) | "is" | "like"
        equality = choice("==", "=", "!=", "<>", words).label("an operator")
        among = self.subquery | between("(", self.expr.separated_by(","), ")")
        return choice(
            seq(left, equality, right).starmap(tree.Binary, span=True),
            seq(left, negated, "between" >> self.predicate, "and" >> right).starmap(tree.Between, span=True),
            seq(left, negated, "in" >> among).starmap(tree.In, span=True),
            right,
        )

    @rule
    def comparison(self) -> Parser[tree.Expression]:
        return (
            operators(self.primary, span=True)
            .prefix(choice("-", "+"), tree.Unary)
            .left("||", tree.Binary)
            .left(choice("*", "/", "%"), tree.Binary)
            .left(choice("+", "-"), tree.Binary)
            .left(choice("<=", "<", ">=", ">"), tree.Binary)
        )

    @rule
    def primary(self) -> Parser[tree.Expression]:
        return choice(
            self.literal_value,
            self.call,
            seq((self.name << ".").optional(), self.name).starmap(tree.Column, span=True),
            self.case,
            ("exists" >> self.subquery).map(tree.Exists, span=True),
            self.subquery.map(tree.Subquery, span=True),
            between("(", self.expr, ")"),
        )

    @rule
    def literal_value(self) -> Parser[tree.Literal]:
        number = lexeme(self.lexicon.number << self.lexicon.name.not_())  # `0x1F` is not `0 AS x1F`.
        string = quoted("'", escape="'", multiline=True, decode=True)
        return choice(number, string, literal("null").result(None)).map(tree.Literal, span=True)

    @rule
    def call(self) -> Parser[tree.Call]:
        star = literal("*").result(None).map(tree.Star, span=True)
        arguments = seq(succeed(False), star) | seq(self.distinct, self.expr.separated_by(","))
        call = seq(self.name, between("(", arguments, ")"))
        return call.starmap(lambda name, inside, span: tree.Call(name, *inside, span=span), span=True)

    @rule
    def case(self) -> Parser[tree.Case]:
        branch = seq("when" >> self.expr, "then" >> self.expr)
        body = seq(self.expr.optional(), branch.plus(), ("else" >> self.expr).optional())
        return between("case", body, "end").starmap(tree.Case, span=True)

    @rule
    def name(self) -> Parser[str]:
        return (self.lexicon.name | quoted('"', escape='"', multiline=True, decode=True)).label("a name")


grammar = SQLGrammar()
