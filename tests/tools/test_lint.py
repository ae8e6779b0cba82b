"""Each fault is found however it is written, and its near misses are not."""

import pickle
import re
from functools import cached_property

import pytest

from combinators import (
    Grammar,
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
    fail,
    islands,
    keyword,
    letter,
    literal,
    longest,
    operators,
    permutation,
    pop,
    position,
    primitive,
    push,
    quoted,
    regex,
    rule,
    satisfy,
    scoped,
    sea,
    seq,
    set_slot,
    succeed,
    take,
    top,
    water,
    whitespace,
    within,
)
from combinators._nodes.flow import ACTION, InOrder, Term
from combinators._nodes.longest import Longest
from combinators._parsers.parser import node_of, parser_of
from combinators.tools import lint
from contexts import Slot, Stack

name = regex("[a-z]+")
spelt_name = (letter & (letter | digit).star()).flatten()
number = regex("[0-9]+").map(int)
a, b = literal("a"), literal("b")
blanks = regex(r"\s*")
stack = Slot("stack", Stack())
tags, layout, symbols = Tags(), Layout(comment=regex("#.*")), Symbols()


def named(parser, title="helper"):
    return rule(lambda: parser, name=title)


def recursive(define, title="e"):
    made = rule(lambda: define(made), name=title)
    return made


def kinds(parser, **options):
    return [finding.kind for finding in lint(parser, **options)]


def cases(*parsers):
    return pytest.mark.parametrize("parser", parsers, ids=lambda parser: str(parser)[:60])


@cases(
    a.star().star(),
    a.optional().plus(),
    a.optional().repeat(2, 5),
    regex("a*").star(),
    regex("a|").plus(),
    regex("(?=ab)").star(),
    regex(rb"a?").star(),
    literal("").star(),
    succeed(1).star(),
    position.star(),
    end.star(),
    a.not_().star(),
    literal("ab").and_().star(),
    named(named(digit.star().flatten()).map(len).trim()).label("digits").token().star(),
    seq(a.star(), b.optional()).star(),
    (a | succeed(0)).star(),
    a.separated_by(",").star(),
    a.optional().separated_by(blanks),
    a.trim(blanks),
    a.optional().repeat_greedy(b),
    a.optional().repeat_lazy(b),
    a.optional().commit().memoize().star(),
    (regex(".*") << ("\n" | end)).star(),
    (literal("}").not_() >> a.star()).star(),
    (layout.space >> a.optional()).star(),
    islands(a).star(),
    recursive(lambda e: ("(" >> e << ")" | succeed(0)).star()),
)
def test_a_repeated_parser_that_can_match_nothing(parser):
    assert kinds(parser) == ["empty-repetition"]


@cases(
    a.plus().star(),
    a.optional().times(3),
    a.optional().repeat(0, 1),
    regex("[^,]*").separated_by(","),
    regex(r"(?=[.\d])\d*(\.\d*)?").star(),
    (digit.and_() >> digit.star()).star(),
    (end.not_() >> regex(".*") << ("\n" | end)).star(),
    regex("a*").where(bool).star(),
    primitive(lambda context: context.next()).star(),
    number.optional().bind(lambda count: a.times(count or 1)).star(),
    (layout.align >> name.optional()).star(),
    sea(a).star(),
    (name << ";").recover(";").star(),
)
def test_a_repetition_that_always_advances(parser):
    assert kinds(parser) == []


statement = named(name << ";", "statement")
nested = recursive(lambda e: "(" >> e << ")" | name, "nested")


@cases(
    literal("<") | "<=",
    literal(b"<") | b"<=",
    choice("=", "<", ">", "<="),
    literal("≤") | "≤=",
    literal("<").trim() | literal("<=").trim(),
    literal("<").trim() | "<=",
    literal("<") | literal("<=").trim(),
    number | char("+-").optional() & number & "." & number,
    named(literal("<").result(1)) | named(literal("<=").map(str).label("op").token()),
    (literal("<") << blanks) | (literal("<=") << blanks),
    char("<>") | ">=",
    regex("[<>]") | regex("[<>]="),
    regex("<|>") | seq("<", "="),
    regex("<|<="),
    regex("(?:==|<|<=)").trim(),
    literal("<") | regex("<=|>="),
    literal("<") | named(literal(">=") | "<="),
    literal("<").trim() | choice(">=", "<=").trim(),
    named(literal("<") | ">") | "<=",
    choice("a", "b", char("ab") & "!"),
    literal("<", ignore_case=True) | "<=",
    literal("a", ignore_case=True) | "Ab",
    a | a,
    number | regex(r"[0-9]+\.[0-9]+"),
    regex(r"\d+") | regex(r"\d+\.\d*"),
    digit.plus() | seq(digit.plus(), ".", digit.plus()),
    name | keyword("if"),
    spelt_name | keyword("if"),
    name.trim() | literal("true").trim(),
    name | named(number | keyword("true")),
    name | name & "(" & ")",
    name | regex("[a-z]+") & "=" & nested,
    keyword("else") | keyword("else") & blanks & keyword("if"),
    keyword("not") | regex(r"not\s+in"),
    nested | nested & "+" & nested,
    named(nested | number) | named(nested.map(str) & "!"),
    seq("?", nested, ":", statement) | seq("?", nested, ":", statement, "!", statement),
    seq(nested, "<") | seq(nested, "<="),
    symbols.declared(name) | symbols.declared(name) & "*",
    a.optional() | b,
    a.star() | b,
    regex("a*") | b,
    a.commit() | b,
    "#" >> number.commit() | "#" >> name,
    any_char | a,
    any_token | literal(1),
    recursive(lambda e: e & "+" | e & "++" | number),
    recursive(lambda e: e & "+" & number | number, "sum") | number & "=",
)
def test_a_hidden_alternative(parser):
    assert kinds(parser) == ["hidden-alternative"]


@cases(
    literal("<=") | "<",
    literal("≤") | "≥",
    regex("<=|<"),
    regex("(?:<|<=);"),
    literal("<") << literal("=").not_() | "<=",
    regex("<(?!=)") | "<=",
    regex("<$") | "<=",
    keyword("in") | keyword("int"),
    regex(r"in\b") | "int",
    keyword("if") | name,
    regex(r"[0-9]+\.[0-9]+") | number,
    name.where(lambda word: word != "if") | keyword("if"),
    keyword("if").not_() >> name | keyword("if"),
    symbols.declared(name) | name,
    satisfy(str.isupper, "capital") | "A",
    primitive(lambda context: context.next()) | a,
    name & "=" | name & "(" | name,
    name.optional() & name | name,
    a.star() & a | "aa",
    regex("a*b").plus() & a | "bab" & end,
    regex("(?:ab)*") & a | "ab" & end,
    digit | named(digit | char("a-f")),
    a.star().optional(),
    a | fail("a letter"),
    literal("<") & any_token | "<=",
    regex("[a-z]") | regex(r"[^\W\d_]"),
    regex("[a-z]{20}") | regex("[a-z]{15}"),
    recursive(lambda e: e & "++" | e & "+" | number),
)
def test_alternatives_that_each_have_their_turn(parser):
    assert kinds(parser) == []


def test_literals_for_tokens_hide_only_their_equals():
    assert kinds(literal("<") | "<=", input_type=list) == []
    assert kinds(literal("<") | literal("<") & "=", input_type=list) == ["hidden-alternative"]
    with pytest.raises(ValueError, match="str, bytes or list"):
        lint(a, input_type=tuple)


def mutual(first, second):
    one = rule(lambda: first(one, other), name="one")
    other = rule(lambda: second(one, other), name="other")
    return one


@pytest.mark.parametrize(
    ("kind", "parser"),
    [
        ("no-base", recursive(lambda e: e & "+" & number)),
        ("no-base", recursive(lambda e: e)),
        ("no-base", recursive(lambda e: within(number, e))),
        ("no-base", recursive(lambda e: (e << "!").map(str).trim() | e << "?")),
        ("no-base", recursive(lambda e: a.optional() & e & b)),
        ("no-base", recursive(lambda e: "(" >> e.plus() << ")")),
        ("no-base", mutual(lambda one, other: other & "x", lambda one, other: one & "y")),
        ("no-base", mutual(lambda one, other: "[" & other, lambda one, other: other & "y")),
        ("behind-base", recursive(lambda e: number | e & "+" & number)),
        ("behind-base", recursive(lambda e: (number.trim() | seq(e, "+", number).map(sum)).label("sum"))),
        ("behind-base", recursive(lambda e: number | e & "!" | "(" >> e << ")")),
        ("behind-base", recursive(lambda e: e & "!" | number | e & "?")),
        ("behind-base", mutual(lambda one, other: name | other, lambda one, other: one & "()")),
        ("right-recursion", recursive(lambda e: e & "-" & e | number)),
        ("right-recursion", recursive(lambda e: e & e | a)),
        ("right-recursion", recursive(lambda e: seq(e, seq("-", e.commit())).map(str).trim() | number)),
        ("right-recursion", recursive(lambda e: (e << "-") & e.trim() & a.optional() | number)),
        ("right-recursion", recursive(lambda e: e & named("-" >> e).plus() | number)),
        ("right-recursion", mutual(lambda one, other: other | number, lambda one, other: one & "-" & one)),
    ],
    ids=lambda value: str(value)[:50],
)
def test_faulty_recursion(kind, parser):
    assert kinds(parser) == [kind]


@cases(
    recursive(lambda e: e & "-" & number | number),
    recursive(lambda e: number & "^" & e | number),
    recursive(lambda e: e & "[" & e & "]" | name),
    recursive(lambda e: e.optional() & a),
    recursive(lambda e: "(" >> e.star() << ")"),
    recursive(lambda e: "-" >> e | e & "!" | number),
    recursive(lambda e: number << literal("!").not_() | e & "!" | number),
    mutual(lambda one, other: one & "+" & other | other, lambda one, other: "\\" >> one | number),
    mutual(lambda one, other: other | name, lambda one, other: one & "()"),
    operators(number)
    .postfix("!", max)
    .right("^", max)
    .prefix("-", max)
    .left("*", max)
    .ternary("?", ":", max),
)
def test_sound_recursion(parser):
    assert kinds(parser) == []


@cases(
    "let" >> name.trim(),
    "let" >> name,
    literal("let").trim() >> name,
    seq("let", blanks, spelt_name),
    seq("let", whitespace.star(), named(name).map(str)),
    named(literal("let").result(0) << blanks) & named(name),
    seq("let", layout.space, symbols.declare(name)),
    seq(b"let", regex(rb" *"), regex(rb"\w+")),
    literal("select", ignore_case=True) >> name.trim(),
    regex("let") >> name.trim(),
    regex(r"let\s*") >> name,
    regex("let|var").trim() >> name,
    "#define" >> name.trim(),
    "where" >> layout.anchored_block(name),
    "goto" >> number.trim(),
    "not" >> nested.trim(),
    name.trim().separated_by(literal("and")),
    operators(number.trim()).left("mod", max),
    literal("true") | name,
    literal("true").result(True).trim() | number | named(spelt_name.trim()),
    named(literal("pass")) | name & "=" & number,
    literal("if").not_() >> name,
    islands("class" >> whitespace.plus() >> name),
)
def test_a_literal_that_splits_a_word(parser):
    assert kinds(parser) == ["split-word"]


@cases(
    keyword("let") >> name.trim(),
    regex(r"let\b") >> name.trim(),
    (literal("let") << letter.not_()).trim() >> name,
    seq("let", whitespace.plus(), name),
    "let " >> name.trim(),
    seq("else", blanks, keyword("if")),
    "if" >> literal("(").trim(),
    "0x" >> regex("[0-9a-f]+"),
    "item" >> number,
    "get" >> regex("[A-Z][a-z]*"),
    seq("un", name).flatten(),
    number & (literal("px") | "em"),
    "[" >> (literal("true") | "false" | number).trim().separated_by(",") << "]",
    literal("TODO") | regex(".+"),
    "if" & literal("(").trim() | name,
    literal("end").not_() >> any_char,
    islands("needle"),
    "let" >> satisfy(str.isupper, "capital").plus(),
    b"RIFF" >> take(4),
    seq("let", blanks, balanced("begin", "end")),
    seq("let", number.optional().bind(literal), water()),
    islands("class" >> whitespace.plus() >> name, skip=name),
)
def test_literals_that_split_no_word(parser):
    assert kinds(parser) == []


opening, closing = "<" >> tags.open(name) << ">", "</" >> tags.close(name) << ">"


@cases(
    push(stack, name),
    push(stack, name).map(str).trim().star() & top(stack),
    named(push(stack, name)) & push(stack, number) & pop(stack),
    push(stack, name) & ("]" >> pop(stack) | ")"),
    push(stack, name) & pop(stack).and_(),
    push(stack, name) & number.bind(any_char.times),
    push(stack, name) & primitive(lambda context: context.next()),
    push(stack, name) & pop(Slot("other", Stack())),
    recursive(lambda e: opening & e.star() & "</" & name & ">"),
    recursive(lambda e: named(opening) & e.star() & closing.optional()),
    recursive(lambda e: "<" >> tags.open(name) << "/>" | opening & e.star() & closing),
    name & layout.indent & name,
    name & layout.anchor & name,
)
def test_a_push_with_no_pop(parser):
    assert kinds(parser) == ["unpopped-push"]


@cases(
    push(stack, name) & pop(stack),
    named(push(stack, name)) & named(pop(stack).bind(literal)),
    push(stack, name).star() & (";" >> pop(stack)).star(),
    scoped(stack, push(stack, name) & top(stack)),
    push(stack, name) & set_slot(stack, succeed(Stack())),
    push(stack, name).bind(lambda _: pop(stack)),
    tags.open(name).bind(lambda _: closing),
    tags.open(name).bind(lambda _: tags.close(name)),
    push(stack, name) & primitive(lambda context: context.__setitem__(stack, Stack())),
    recursive(lambda e: named(opening) & e.star() & named(closing)),
    "<" >> tags.open(name) << "/>" << tags.close(),
    (opening | closing).star(),
    layout.lines(recursive(lambda e: name & layout.block(e).optional())),
    "(" >> layout.suspended(name) << ")",
    Layout(comment=push(stack, regex("#.*"))).lines(name),
    (name << ";").recover(";"),
)
def test_balanced_stacks(parser):
    assert kinds(parser) == []


def markup(text):
    """An opening tag that is never closed is read again as an empty element."""
    return recursive(lambda e: opening & (e | text).star() & closing | "<" >> name << ">")


def dash(context):
    return context.next() if context.input.startswith("-", context.position) else context.fail("a dash")


@cases(
    regex("(a+)+b"),
    regex("(?:a|aa)*b"),
    regex(rb"((a*)*)b"),
    regex(r'"(?:[^"\\]+|\\.)*"'),
    regex(r"(\w+\s*)+$"),
    markup(primitive(dash)),
    markup(number.bind(any_char.times)),
)
def test_work_that_can_grow_exponentially(parser):
    assert kinds(parser) == ["exponential-time"]


@cases(
    regex("(a+)+"),
    regex("(a+)+b?"),
    regex("(?:a++)+b"),
    regex("(?>(?:a+)+)b"),
    regex("(?:a+,)+b"),
    regex(r'"(?:[^"\\]|\\.)*"'),
    regex(r"(?:\w+\b\s*)+;"),
    a.plus().plus() & b,
    markup(literal("-")),
    markup(primitive(dash, reads=[])),
    recursive(lambda e: "[" >> nested.star() << "]" | "{" >> e << "}" | primitive(dash)),
    markup(within(number, name) | quoted('"') | comment("/*", "*/") | balanced("(", ")")),
    markup(layout.space >> layout.verbatim_block),
    recursive(lambda e: opening & (e | primitive(dash)).star() & closing | "<" >> name << "/>"),
)
def test_work_that_stays_polynomial(parser):
    assert kinds(parser) == []


continued = Layout(comment=comment("/*", "*/") | comment("//"), continuation="\\")


@cases(
    continued.lines(name << continued.folded_space << continued.verbatim_block.optional()),
    islands(keyword("def"), skip=quoted("'", escape="'") | balanced("(", ")", skip=comment("#"))),
    sea(a.optional()),
    permutation(a.optional(), "a-", separator=blanks),
    within(2, name).star(),
)
def test_what_a_combinator_does_inside_is_no_fault(parser):
    assert kinds(parser) == []


@pytest.mark.parametrize(
    ("kind", "parser"),
    [
        ("empty-repetition", longest(a.star().plus(), b)),
        ("empty-repetition", longest(a, b.optional()).star()),
        ("hidden-alternative", longest(literal("<") | "<=", b)),
        ("hidden-alternative", longest("<", ">") | "<="),
        ("hidden-alternative", literal("<") | longest("<=", "<<")),
        ("hidden-alternative", longest("+", "-") & a | "+ab"),
        ("hidden-alternative", longest(nested, number) | nested & "!"),
        ("no-base", recursive(lambda e: longest(e & "!", "(" >> e << ")"))),
        ("behind-base", recursive(lambda e: number | longest(e & "!", e & "?"))),
        ("right-recursion", recursive(lambda e: e & "-" & longest(e, name) | number)),
        ("split-word", longest("let", "=") >> name.trim()),
        ("split-word", "let" >> longest(name, number).trim()),
        ("unpopped-push", longest(push(stack, name), number)),
        ("unpopped-push", push(stack, name) & longest("]" >> pop(stack), ")")),
    ],
    ids=lambda value: str(value)[:50],
)
def test_a_fault_in_or_around_a_new_kind_of_node(kind, parser):
    assert kinds(parser) == [kind]


@cases(
    longest("a", "ab"),
    longest(a.optional(), b),
    longest("true", name),
    longest("a", "abc") & b | "ab",
    longest(a, b).star(),
    recursive(lambda e: longest(number, e & "+" & number)),
    longest(push(stack, name), push(stack, number)) & pop(stack),
)
def test_order_does_not_matter_in_an_unordered_choice(parser):
    assert kinds(parser) == []


def test_a_new_node_with_an_action_is_read_but_not_run():
    class Scored(Longest):
        def match(self, run):
            raise AssertionError

        def flow(self, mode):
            return InOrder(super().flow(mode), ACTION)

        shape = Longest.shape

    assert kinds(parser_of(Scored(node_of(a), node_of(b.optional()))).star()) == ["empty-repetition"]


def test_an_unknown_term_is_an_error():
    class Odd(Longest):
        def flow(self, mode):
            return type("Sideways", (Term,), {})(*self.children)

    with pytest.raises(TypeError, match="Sideways is not one of the terms"):
        lint(parser_of(Odd(node_of(a))))


class Lists(Grammar):
    @rule
    def start(self):
        return self.atom | "[" >> self.start.separated_by(",") << "]"

    @rule
    def atom(self):
        return self.number.token()

    @rule
    def number(self):
        return number


def unused(parser, **options):
    findings = lint(parser, **options)
    assert {finding.kind for finding in findings} <= {"unused-rule"}
    return [finding.rule for finding in findings]


def test_rules_that_only_lead_to_one_another_are_unused():
    class Forgetful(Lists):
        @rule
        def pair(self):
            return self.token & self.pair.optional()

        @rule
        def token(self):
            return name

    assert unused(Lists()) == []
    assert unused(Forgetful()) == ["pair", "token"]
    assert unused(type("Heir", (Forgetful,), {})()) == ["pair", "token"]


def test_what_an_overridden_rule_used_is_not_blamed():
    class Names(Lists):
        @rule
        def atom(self):
            return name

    assert unused(Names()) == []


def test_a_rule_can_be_used_out_of_the_graphs_sight():
    class Hidden(Lists):
        @rule
        def start(self):
            nested = primitive(lambda context: self.second.parse_on(context))
            return number.bind(lambda count: self.first.times(count)) & nested

        first, second = rule(lambda self: a), rule(lambda self: b)
        third, fourth, fifth = rule(lambda self: a), rule(lambda self: a), rule(lambda self: a)

        def parse_third(self, text):
            return self.third.parse(text)

        @cached_property
        def fourths(self):
            return self.fourth.star()

    assert unused(Hidden()) == ["fifth"]


def test_unused_rules_of_a_namespace():
    namespace = {"rule": rule, "imported": nested, "name": name}
    exec(
        "@rule\ndef start(): return name.bind(lambda _: late)\n"
        "@rule\ndef late(): return name\n"
        "@rule\ndef spare(): return name\n",
        namespace,
    )
    assert unused(namespace["start"]) == []
    assert unused(namespace["start"], namespace=namespace) == ["spare"]


def test_a_finding_names_the_rule_the_consequence_and_the_fix():
    class Comparisons(Grammar):
        @rule
        def start(self):
            return number & self.operator & number

        @rule
        def operator(self):
            return literal("<").trim() | literal("<=").trim()

    (finding,) = findings = lint(Comparisons())
    assert str(findings) == (
        "operator: '<=' is hidden by the earlier '<' [hidden-alternative]\n"
        "    It can never match: on '<=', the choice takes '<' and stops.\n"
        "    Put '<=' first."
    )
    assert finding.file == __file__
    assert finding.line == Comparisons.operator.__wrapped__.__code__.co_firstlineno
    assert pickle.loads(pickle.dumps(findings)) == findings == [finding]


def test_a_clean_grammar_gives_an_empty_result():
    findings = lint(Lists())
    assert (findings, bool(findings), str(findings)) == ([], False, "no findings")


def test_no_function_of_the_users_is_run():
    def trap(*_):
        raise AssertionError

    parts = [a.map(trap), a.where(trap), a.bind(trap), primitive(trap), satisfy(trap, "x"), water()]
    parts.append(permutation(a.optional().map(trap), b.optional()))
    assert kinds(choice(*(seq(part.optional(), "let", blanks).optional().star() for part in parts)))


def test_many_findings_are_counted_not_shown():
    findings = lint(seq(*(named(a.star().star(), f"r{index}") for index in range(80))))
    assert len(findings) == 80
    assert str(findings).endswith("and 30 more findings")
    assert len(re.findall("empty-repetition", findings._repr_html_())) == 50


def test_a_long_chain_of_rules_needs_no_recursion():
    parser = literal("<")
    for _ in range(3_000):
        parser = named(parser.map(str))
    assert kinds(parser | "<=") == ["hidden-alternative"]
