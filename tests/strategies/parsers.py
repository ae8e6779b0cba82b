"""Parsers that each put one difficulty in a generator's way, with the smallest input of each."""

from combinators import (
    Layout,
    Symbols,
    Tags,
    any_char,
    any_token,
    balanced,
    char,
    choice,
    comment,
    digit,
    end,
    get_slot,
    islands,
    keyword,
    letter,
    literal,
    operators,
    permutation,
    pop,
    primitive,
    push,
    quoted,
    regex,
    rule,
    satisfy,
    sea,
    seq,
    set_slot,
    take,
    unpack,
    whitespace,
    within,
)
from contexts import Slot, Stack

name, number = regex("[a-z]+"), regex("[0-9]+").map(int)

tags = Tags()
element = rule(
    lambda: seq("<" >> tags.open(name) << ">", (element | digit).star(), tags.close("</" >> name << ">"))
)

layout = Layout(comment=regex("#[ -~]*"))
statement = rule(lambda: seq(name, ":", layout.block(statement)) | name)
outline = layout.lines(statement)
note = rule(lambda: seq(name, ":", layout.block(note)) | seq(name, "|", layout.verbatim_block))
group = rule(lambda: (name | "(" >> layout.suspended(layout.space >> group.star()) << ")") << layout.space)
item = rule(lambda: "- " >> layout.anchored_block(item) | name)

symbols = Symbols()
command = rule(
    lambda: choice(
        "let " >> symbols.declare(symbols.undeclared(name)) << ";",
        "use " >> symbols.declared(name) << ";",
        "{" >> symbols.scope(command.star()) << "}",
    )
)
program = command.star()

gap = whitespace.star()
reserved = keyword("if") | keyword("do") | keyword("a")
word = reserved.not_() >> (letter & (letter | digit).star()).flatten()
conditional = rule(lambda: seq(keyword("if"), gap, word, gap, keyword("do"), gap, conditional) | word)

total = rule(lambda: seq(total, "+", product) | product)
product = rule(lambda: seq(product, "*", atom) | atom)
atom = rule(lambda: number | "(" >> total << ")")
call = rule(lambda: seq(target, "()"))
target = rule(lambda: call | seq(target, ".", name) | name)
table = operators(rule(lambda: number | "(" >> table << ")")).prefix("-", lambda *parts: parts)
for sign in "^*/%+<=&|":
    table = table.left(sign, lambda *parts: parts)

a_then_b = rule(lambda: seq("a", a_then_b.optional(), "b"))
b_then_c = rule(lambda: seq("b", b_then_c.optional(), "c"))
three_runs = seq(seq(a_then_b, "c").and_(), literal("a").plus(), b_then_c)

delimiter, stack = Slot("delimiter", ""), Slot("stack", Stack())
closing = get_slot(delimiter).bind(literal)
mirror = rule(lambda: seq(push(stack, char("a-f")), mirror, pop(stack).bind(literal)) | "|")


@primitive
def vowel(context):
    return context.next() if context.peek() in tuple("aeiou") else context.fail("a vowel")


tree = rule(lambda: "(" >> tree.star() << ")" | satisfy(lambda token: isinstance(token, int), "an int"))

CASES = {
    "tags": (element, "<a></a>"),
    "layout": (outline, ""),
    "anchors": (layout.lines(item), ""),
    "verbatim": (layout.lines(note), ""),
    "space": (layout.lines(group.plus()), ""),
    "folds": (layout.lines((name << layout.folded_space).plus()), ""),
    "any tag": (seq("<", tags.open(name), "/>" >> tags.close()), "<a/>"),
    "symbols": (program, ""),
    "must declare": (seq(("let " >> symbols.declare(name) << ";").star(), symbols.declared(name)), "let a;a"),
    "keywords": (conditional, "aa"),
    "left recursion": (total, "0"),
    "mutual left recursion": (target, "a"),
    "operators": (table, "0"),
    "ordered choice": (choice("<", "<=", "=>", "=", regex("[<=>]{2}!"), ">").plus() << ";", "<;"),
    "greed": (seq(name, regex(" ?"), name, digit.star(), regex(",?"), number), "a a,0"),
    "lookahead": (three_runs, "abc"),
    "lazy": ("/*" >> any_char.repeat_lazy("*/") << "*/", "/**/"),
    "greedy": (letter.repeat_greedy("z", 1) << "z", "az"),
    "end": ((name << (";" | end)).plus(), "a"),
    "where": (number.where(lambda n: n % 7 == 0), "0"),
    "heredoc": (seq(set_slot(delimiter, name), "\n", digit.star(), closing), "a\na"),
    "stack": (mirror, "|"),
    "netstring": ((number << ":").bind(lambda n: any_char.times(n)) << ",", "0:,"),
    "region": (within(number << ":", name.separated_by(",", minimum=1)), "1:a"),
    "binary region": (within(unpack("<H"), seq(take(2), regex(rb"[a-z]*"))), b"\2\0\0\0"),
    "fixed region": (seq(within(3, name), within(2, name)), "aaaaa"),
    "skips": (seq(quoted('"'), comment("/*", "*/"), balanced("(", ")", skip=quoted("'"))), '""/**/()'),
    "sea in a bind": (digit.bind(sea) << ";", "00;"),
    "permutation": (permutation("x", number, name.trim().optional(), separator=","), "x,0"),
    "commit": (("(" >> (name << ")").commit() | "(" | digit).plus(), "0"),
    "sea": (seq("{", sea("x" >> digit), "}"), "{x0}"),
    "islands": (seq("{", islands("@" >> name, skip=regex('"[^"]*"')), "}"), "{}"),
    "primitive": (seq(vowel, digit).plus(), "a0"),
    "regex": (regex(r"(?i)(['\"])(?:(?!\1)[\w ])*\1(?=;)") << char(",.;:"), '"";'),
    "regex groups": (regex(r"(<)?[a-z]+?(?<!q)(?(1)>|;)(?>a|bc)\b"), "a;a"),
    "bytes": (seq(b"\x89", unpack(">I").bind(take), regex(rb"[\x80-\xff]*")), b"\x89\0\0\0\0"),
    "tokens": (seq(tree, any_token), [0, 0]),
}
