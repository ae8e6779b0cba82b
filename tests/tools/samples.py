"""Small grammars that the tests of the tools share."""

from combinators import Grammar, Layout, Tags, char, islands, keyword, literal, regex, rule, seq, succeed

name = regex("[a-z]+").label("name")
number = regex("[0-9]+").map(int).label("number")
layout, tags = Layout(comment=regex("#.*")), Tags()


class Sums(Grammar):
    @rule
    def start(self):
        return self.sum

    @rule
    def sum(self):
        return seq(self.sum, char("+-").trim(), self.atom) | self.atom

    @rule
    def atom(self):
        return self.call << "!" | self.call | name | number | "(" >> self.sum.trim() << ")"

    @rule
    def call(self):
        return seq(name, "(", self.sum.separated_by(literal(",").trim()), ")").memoize()


@rule
def entry():
    return name & (":" >> layout.block(entry)).optional([])


outline = layout.lines(entry)


@rule
def element():
    content = (element | regex("[^<]+").label("text")).star()
    return "<" >> tags.open(name) << ">" & content << "</" << tags.close(name) << ">"


@rule
def method():
    return keyword("def") >> name.trim() << "("


@rule
def declaration():
    return keyword("class") >> name.trim() & "{" >> islands(method) << "}"


classes = islands(declaration)


@rule
def nest():
    return ("[" >> nest << "]").result(None) | succeed(None)


def shape(tree):
    """Rules as lists that begin with their names, tokens as their text."""
    if tree.kind == "token":
        return tree.text
    if tree.kind == "water":
        return f"~{tree.text}~"
    return [tree.name + "?" * (not tree.complete and tree.kind != "error"), *map(shape, tree.children)]
