"""Arithmetic statements, in several spellings."""

from functools import partial
from operator import add, mul, sub

from benchmarks.race.actions import OPS, fold
from benchmarks.spellings.json import BLANKS, COMMENTS
from combinators import (
    Grammar,
    Lexicon,
    Parser,
    between,
    char,
    choice,
    comment,
    digit,
    literal,
    operators,
    regex,
    rule,
    seq,
)

INTEGER = regex("[0-9]+").map(int)


def apply(left, sign, right):
    return OPS[sign](left, right)


def by_table(space=BLANKS, operand=Parser):
    def token(text):
        return literal(text) << space

    @rule
    def total():
        atom = operand(INTEGER << space | token("(") >> total << token(")"))
        return operators(atom).left(token("*"), apply).left(token("+") | token("-"), apply)

    return (total << token(";")).star()


def left_recursive():
    total = rule(lambda: (total & char("+-").trim() & product).starmap(apply) | product)
    product = rule(lambda: (product & literal("*").trim() & atom).starmap(apply) | atom)
    atom = rule(lambda: digit.plus().flatten().map(int) | literal("(").trim() >> total << literal(")").trim())
    return (total.trim() << ";").trim().star()


class Textbook(Grammar):
    def token(self, text):
        return literal(text) << BLANKS

    @rule
    def start(self):
        return (self.total << self.token(";").commit()).star()

    @rule
    def total(self):
        return (self.sum | self.difference | self.product).label("an expression")

    @rule
    def sum(self):
        return seq(self.total << self.token("+"), self.product).starmap(add).label("a sum")

    @rule
    def difference(self):
        return seq(self.total << self.token("-"), self.product).starmap(sub).label("a difference")

    @rule
    def product(self):
        return seq(self.product << self.token("*"), self.atom).starmap(mul) | self.atom

    @rule
    def atom(self):
        return INTEGER << BLANKS | self.token("(") >> (self.total << self.token(")")).commit()


def folded():
    def level(operand, signs):
        return seq(operand, seq(regex(signs).trim(), operand).star()).starmap(fold)

    total = rule(lambda: level(level(INTEGER | "(" >> total.trim() << ")", r"\*"), "[-+]"))
    return total.trim().separated_by(";", trailing=True) << BLANKS


def with_lexicon(**options):
    lexicon = Lexicon(**options)

    @rule
    def total():
        atom = lexicon.integer | between("(", total, ")")
        return operators(atom).left("*", apply).left(choice("+", "-"), apply)

    return lexicon.apply((total << ";").star())


class WithLexicon(Grammar):
    lexicon = Lexicon(comment=comment("//") | comment("/*", "*/"))

    @rule
    def start(self):
        return (self.total << ";").star()

    @rule
    def total(self):
        return (
            (self.total << "+" & self.product).starmap(add)
            | (self.total << "-" & self.product).starmap(sub)
            | self.product
        )

    @rule
    def product(self):
        return (self.product << "*" & self.atom).starmap(mul) | self.atom

    @rule
    def atom(self):
        return INTEGER | "(" >> self.total << ")"


ALL = {
    "operators": by_table,
    "comments": partial(by_table, COMMENTS),
    "recovery marks": partial(by_table, operand=lambda atom: atom.recover(before=char("-+*);"))),
    "left recursion with trim": left_recursive,
    "a rule for each production": Textbook,
    "folds with trim": folded,
    "a lexicon": with_lexicon,
    "a lexicon with comments": partial(with_lexicon, comment="#"),
    "a Grammar with a lexicon": WithLexicon,
}
