"""An indented outline, in several spellings."""

from functools import partial

from benchmarks.spellings.arithmetic import INTEGER
from combinators import Grammar, Layout, Lexicon, Parser, comment, digit, letter, regex, rule, seq

KEY = regex("[a-z]+")


def block_first(item=lambda entry, layout: entry, **options):
    layout = Layout(**options)
    entry = rule(lambda: item(KEY << ":" & (layout.block(entry) | layout.space >> INTEGER), layout))
    return layout.lines(entry)


def space_after_tokens():
    layout = Layout(comment="#")

    def token(parser):
        return Parser(parser) << layout.space

    entry = rule(lambda: token(KEY) << token(":") & (token(INTEGER) | layout.block(entry)))
    return layout.lines(entry)


def step_by_step():
    layout = Layout()
    key, number = letter.plus().flatten(), digit.plus().flatten().map(int)
    block = rule(lambda: layout.indent >> entry.separated_by(layout.align, minimum=1) << layout.dedent)
    entry = rule(lambda: seq(key << ":", regex(" +") >> number | block))
    return layout.lines(entry)


class TwoKinds(Grammar):
    layout = Layout()

    @rule
    def start(self):
        return self.layout.lines(self.entry)

    @rule
    def entry(self):
        return self.setting | self.section

    @rule
    def setting(self):
        return KEY.label("a key") << ":" << self.layout.space & INTEGER.label("a number")

    @rule
    def section(self):
        return KEY.label("a key") << ":" & self.layout.block(self.entry).commit()


def with_lexicon():
    layout = Layout()
    lexicon = Lexicon(comment="#", layout=layout)
    entry = rule(lambda: lexicon.name << ":" & (lexicon.integer | layout.block(entry)))
    return lexicon.apply(layout.lines(entry))


ALL = {
    "the block tried first": block_first,
    "line comments": partial(block_first, comment="#"),
    "block comments, continuations": partial(block_first, comment=comment("/*", "*/"), continuation="\\"),
    "recovery marks": partial(block_first, lambda entry, layout: entry.recover(before=layout.align)),
    "space after each token": space_after_tokens,
    "indent, align and dedent": step_by_step,
    "a rule for each kind of line": TwoKinds,
    "a lexicon": with_lexicon,
}
