"""The four workloads as a user would write them with Skerry: no tuning, no options."""

from benchmarks.race.actions import NUMBER, STRING, fold, number, unquote
from combinators import Layout, Tags, literal, regex, rule


def json():
    space = regex(r"\s*")
    string = regex(STRING).map(unquote) << space

    def token(text):
        return literal(text) << space

    @rule
    def value():
        member = string << token(":") & value
        return (
            string
            | regex(NUMBER).map(number) << space
            | token("{") >> member.separated_by(token(",")).map(dict) << token("}")
            | token("[") >> value.separated_by(token(",")) << token("]")
            | token("true").result(True)
            | token("false").result(False)
            | token("null").result(None)
        )

    return space >> value


def arithmetic(fold=fold):
    space = regex(r"\s*")

    def token(text):
        return literal(text) << space

    @rule
    def total():
        atom = regex("[0-9]+").map(int) << space | token("(") >> total << token(")")
        product = (atom & (token("*") & atom).star()).starmap(fold)
        return (product & ((token("+") | token("-")) & product).star()).starmap(fold)

    return (total << token(";")).star()


def outline():
    layout = Layout()

    @rule
    def entry():
        return regex("[a-z]+") << ":" & (" " >> regex("[0-9]+").map(int) | layout.block(entry))

    return layout.lines(entry)


def tags():
    stack, name = Tags(), regex("[a-z]+")

    @rule
    def element():
        content = (regex("[^<]+") | element).star()
        return "<" >> stack.open(name) << ">" & content << "</" << stack.close(name) << ">"

    return element


GRAMMARS = {make.__name__: make for make in (json, arithmetic, outline, tags)}
