"""JSON, in several spellings."""

from functools import partial

from benchmarks.race.actions import NUMBER, STRING, number, unquote
from combinators import (
    Grammar,
    Lexicon,
    Parser,
    any_char,
    between,
    char,
    choice,
    comment,
    digit,
    keyword,
    literal,
    longest,
    quoted,
    regex,
    rule,
    seq,
    whitespace,
)

BLANKS = regex(r"\s*")
COMMENTS = (whitespace | comment("//") | comment("/*", "*/")).star()
CONSTANTS = {"true": True, "false": False, "null": None}
_STRING, _NUMBER = regex(STRING), regex(NUMBER)


def then_blanks(parser):
    return parser << BLANKS


def with_tokens(token=then_blanks, string=_STRING, numeral=_NUMBER, either=choice, body=Parser):
    def mark(text):
        return token(literal(text))

    @rule
    def value():
        text = token(string.map(unquote))
        return either(
            text,
            token(numeral.map(number)),
            mark("{") >> body(seq(text << mark(":"), value).separated_by(mark(",")).map(dict) << mark("}")),
            mark("[") >> body(value.separated_by(mark(",")) << mark("]")),
            *(mark(word).result(constant) for word, constant in CONSTANTS.items()),
        )

    return value


def by_characters():
    digits = digit.plus()
    exponent = char("eE") & char("+-").optional() & digits
    numeral = literal("-").optional() & digits & ("." & digits).optional() & exponent.optional()
    string = '"' & ("\\" & any_char | char('^"\\')).star() & '"'
    return with_tokens(lambda parser: parser << whitespace.star(), string.flatten(), numeral.flatten())


class RuleByRule(Grammar):
    @rule
    def start(self):
        return self.value

    @rule
    def value(self):
        return (self.object | self.array | self.string | self.number | self.constant).trim().label("a value")

    @rule
    def object(self):
        return "{" >> self.member.separated_by(",").map(dict) << self.space << "}"

    @rule
    def member(self):
        return self.space >> self.string << self.space << ":" & self.value

    @rule
    def array(self):
        return "[" >> self.value.separated_by(",") << self.space << "]"

    @rule
    def string(self):
        return regex(STRING).map(unquote).label("a string")

    @rule
    def number(self):
        return regex(NUMBER).map(number).label("a number")

    @rule
    def constant(self):
        return choice(*(keyword(word).result(constant) for word, constant in CONSTANTS.items()))

    @rule
    def space(self):
        return BLANKS


def with_lexicon(**options):
    @rule
    def value():
        text = _STRING.map(unquote)
        return choice(
            text,
            _NUMBER.map(number),
            "{" >> (text << ":" & value).separated_by(",").map(dict) << "}",
            "[" >> value.separated_by(",") << "]",
            *(literal(word).result(constant) for word, constant in CONSTANTS.items()),
        )

    return Lexicon(**options).apply(value)


class WithLexicon(Grammar):
    lexicon = Lexicon(comment=comment("//") | comment("/*", "*/"))

    @rule
    def start(self):
        return self.object | self.array | self.string | self.lexicon.signed_number | self.constant

    @rule
    def object(self):
        return between("{", (self.string << ":" & self.start).separated_by(","), "}").map(dict)

    @rule
    def array(self):
        return between("[", self.start.separated_by(","), "]")

    @rule
    def string(self):
        return quoted('"', decode=True)

    @rule
    def constant(self):
        return choice(*CONSTANTS).map(CONSTANTS.get)


ALL = {
    "trim": partial(with_tokens, Parser.trim),
    "comments": partial(with_tokens, lambda parser: parser << COMMENTS),
    "trimmed comments": partial(with_tokens, lambda parser: parser.trim(whitespace | comment("#"))),
    "blanks before tokens": partial(with_tokens, lambda parser: BLANKS >> parser),
    "quoted": partial(with_tokens, string=quoted('"')),
    "single characters": by_characters,
    "commits": partial(with_tokens, body=Parser.commit),
    "longest": partial(with_tokens, either=longest),
    "a Grammar with labels": RuleByRule,
    "a lexicon": with_lexicon,
    "a lexicon with comments": partial(with_lexicon, comment="#"),
    "a Grammar with a lexicon": WithLexicon,
}
