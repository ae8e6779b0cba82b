"""Small languages with lexicons, for the tests of every tool. The linter finds nothing in them."""

from combinators import (
    Grammar,
    Layout,
    Lexicon,
    between,
    choice,
    comment,
    get_slot,
    lexeme,
    operators,
    push,
    quoted,
    regex,
    rule,
    seq,
    update_slot,
    with_slot,
)
from contexts import Slot, Stack


def spanned(*parts, span):
    return span


class Sql(Grammar):
    lexicon = Lexicon(
        comment=comment("--") | comment("/*", "*/"),
        reserved=["select", "from", "where", "order", "by", "as", "and", "not", "null"],
        ignore_case=True,
    )

    @rule
    def start(self):
        return self.query.separated_by(";", minimum=1)

    @rule
    def query(self):
        return seq(
            "select" >> self.column.separated_by(",", minimum=1),
            "from" >> self.lexicon.name,
            ("where" >> self.expression).optional(),
            ("order by" >> self.lexicon.name & choice("asc", "ascending", "desc").optional()).optional(),
        )

    @rule
    def column(self):
        return seq(self.expression, ("as" >> self.lexicon.name).optional()).starmap(spanned, span=True)

    @rule
    def expression(self):
        return (
            operators(self.atom, span=True)
            .right("^", spanned)
            .prefix("-", spanned, anywhere=True)
            .left(choice("+", "-"), spanned)
            .non_associative(choice("<=", "<", "="), spanned)
            .prefix("not", spanned)
            .left("and", spanned)
        )

    @rule
    def atom(self):
        text = quoted("'", escape="'", decode=True)
        return self.lexicon.name | "null" | self.lexicon.number | text | between("(", self.expression, ")")


layout = Layout(comment="#")
words = Lexicon(layout=layout, reserved=["if"])


@rule
def value():
    return words.name | layout.suspended(between("(", value.separated_by(","), ")"))


@rule
def statement():
    return seq("if" >> value << ":", layout.block(statement)) | value.plus()


indented = words.apply(layout.lines(statement))

comments = Slot("comments", Stack())
count = Slot("count", 0)
keeping = Lexicon(comment=push(comments, comment("#")))


@rule
def setting():
    size = regex(r"([0-9]+)px", group=1)
    return seq(keeping.name << "=", size | keeping.name) << ";" << update_slot(count, lambda n: n + 1)


formatter = keeping.apply(with_slot(count, 0, setting.star())) >> get_slot(comments)

code = Lexicon(comment=comment("/*", "*/"))


@rule
def string():
    return lexeme('"' >> (regex('[^"{]+') | between("{", code.apply(terms), "}")).star() << '"')


@rule
def terms():
    return (code.name | string).separated_by("+", minimum=1)


interpolated = code.apply(terms)

SAMPLES = {"sql": Sql(), "indented": indented, "formatter": formatter, "interpolated": interpolated}
