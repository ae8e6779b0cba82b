"""Matching tags, in several spellings."""

from functools import partial

from combinators import Grammar, Tags, char, letter, pop, push, regex, rule, seq
from contexts import Slot, Stack

NAME, TEXT = regex("[a-z]+"), regex("[^<]+")


def perhaps_empty(ignore_case=False):
    tags = Tags(ignore_case=ignore_case)

    @rule
    def element():
        content = ">" >> (TEXT | element).star() << "</" << tags.close(NAME) << ">"
        return seq("<" >> tags.open(NAME), content | "/>" >> tags.close().result([]))

    return element


def own_stack():
    names = Slot("names", Stack())
    closing = (NAME & pop(names)).where(lambda pair: pair[0] == pair[1], "the open tag")
    element = rule(
        lambda: "<" >> push(names, NAME) << ">" & (element | TEXT).star() << "</" << closing << ">"
    )
    return element


class RuleByRule(Grammar):
    tags = Tags()
    name = letter.plus().flatten().label("a name")

    @rule
    def start(self):
        return self.element

    @rule
    def element(self):
        return self.start_tag & (self.content << self.end_tag).commit()

    @rule
    def start_tag(self):
        return "<" >> self.tags.open(self.name) << regex(r"\s*") << ">"

    @rule
    def content(self):
        return (self.element | char("^<").plus().flatten()).star()

    @rule
    def end_tag(self):
        return "</" >> self.tags.close(self.name) << regex(r"\s*") << ">"


ALL = {
    "empty elements": perhaps_empty,
    "any case": partial(perhaps_empty, ignore_case=True),
    "push and pop": own_stack,
    "a Grammar with a commit": RuleByRule,
}
