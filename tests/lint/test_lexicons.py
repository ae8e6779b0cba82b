"""The linter analyses a grammar with its lexicons applied, and reports it as it was written."""

import pytest

from combinators import (
    Grammar,
    Layout,
    Lexicon,
    between,
    choice,
    comment,
    islands,
    keyword,
    lexeme,
    literal,
    operators,
    push,
    quoted,
    regex,
    rule,
    seq,
)
from combinators.tools import lint
from contexts import Slot, Stack
from tests.lexicon_samples import SAMPLES, spanned
from tests.lint.shared import recursive, stack

kept = Slot("kept", Stack())
LEXICONS = {
    "plain": Lexicon(reserved=["if"]),
    "any case": Lexicon(comment=comment("/*", "*/"), reserved=["IF"], ignore_case=True),
    "keeping": Lexicon(comment=push(kept, comment("#")), reserved=["if"]),
    "layout": Lexicon(layout=Layout(comment=push(kept, comment("#"))), reserved=["if"]),
}
each_lexicon = pytest.mark.parametrize("lexicon", LEXICONS.values(), ids=LEXICONS)


def problems(parser, **options):
    return [(each.rule, each.problem) for each in lint(parser, **options)]


@pytest.mark.parametrize("name", SAMPLES)
def test_sound_grammars_have_no_findings(name):
    assert lint(SAMPLES[name]) == []


@each_lexicon
@pytest.mark.parametrize(
    "make",
    [
        lambda name: choice("a", "ab"),
        lambda name: seq("a", name) | seq("ab", name),
        lambda name: choice("order by", "order"),
        lambda name: name | "if",
        lambda name: Lexicon.number | name,
        lambda name: name.star() & Lexicon.integer.star(),
        lambda name: literal("end").not_() >> name,
        lambda name: lexeme(("id" >> name).map(str)),
        lambda name: islands("let" >> name),
        lambda name: (name << ";").recover(";").star(),
        lambda name: between("(", name.star(), ")").star(),
        lambda name: recursive(lambda e: seq(e, "-", name) | name),
        lambda name: operators(name).prefix("not", spanned, anywhere=True).non_associative("is", spanned),
    ],
)
def test_what_is_sound_under_a_lexicon_has_no_findings(lexicon, make):
    assert lint(lexicon.apply(make(lexicon.name))) == []


@each_lexicon
@pytest.mark.parametrize(
    ("make", "problem"),
    [
        (lambda name: choice("<", "<="), "'<=' is hidden by the earlier '<'"),
        (lambda name: "<" | seq("<=", name), "'<=' <a name> is hidden by the earlier '<'"),
        (lambda name: name | "select", "'select' is hidden by the earlier <a name>"),
        (lambda name: name | seq(name, "("), "<a name> '(' is hidden by the earlier <a name>"),
        (lambda name: choice("order", "order by"), "'order by' is hidden by the earlier 'order'"),
        (
            lambda name: Lexicon.integer | Lexicon.number,
            "'1.1', a case of <a number>, is hidden by the earlier <an integer>",
        ),
        (lambda name: name.star().plus(), "<a name>* is repeated, but can match nothing"),
        (lambda name: recursive(lambda e: seq(e, "-", e) | name), "e '-' e both begins and ends with e"),
        (lambda name: recursive(lambda e: seq("(", e, ")")), "its recursion has no base"),
        (
            lambda name: recursive(lambda e: name | seq(e, "!")),
            "the left-recursive e '!' comes after its base <a name>",
        ),
        (lambda name: regex("let") >> name, "'let' can match a part of a longer word"),
        (lambda name: lexeme(name & name), "<a name> can never be followed directly by itself"),
        (lambda name: push(stack, name), "push(stack, <a name>) is not always followed by pop"),
        (lambda name: "(" >> regex("^a"), "the ^ in /^a/ comes after input has been consumed"),
    ],
)
def test_true_faults_are_found_once_and_worded_as_written(lexicon, make, problem):
    assert [each.problem for each in lint(lexicon.apply(make(lexicon.name)))] == [problem]


def test_reserved_words_follow_the_lexicons_own_word_characters():
    lisp = Lexicon(word_characters="a-z-", reserved=["let"])
    assert lint(lisp.apply(lisp.name | "let")) == []
    assert len(lint(lisp.apply(lisp.name | "let-values"))) == 1


def test_a_finding_in_a_comment_is_reported_under_the_lexicon():
    lexicon = Lexicon(comment=comment("#") | comment("#[", "]#"))
    parser = lexicon.apply(rule(lambda: seq("a", "b"), name="pair"))
    assert problems(parser) == [("(lexicon)", "comment('#[', ']#') is hidden by the earlier comment('#')")]


def comment_problems(of_lexicon, of_layout):
    layout = Layout(comment=of_layout)
    lexicon = Lexicon(comment=of_lexicon, layout=layout)
    return [each.problem for each in lint(lexicon.apply(layout.lines(lexicon.name)))]


@pytest.mark.parametrize(
    ("of_lexicon", "of_layout"),
    [
        ("#", "#"),
        (comment("#"), regex("#.*")),
        (comment("/*", "*/"), comment("/*", "*/")),
        (comment("#") | comment("/*", "*/"), "#"),
        (comment("#") | comment("/*", "*/"), comment("/*", "*/") | comment("#")),
        (push(kept, comment("#")), push(kept, comment("#"))),
    ],
)
def test_a_lexicon_and_its_layout_may_have_the_same_comment(of_lexicon, of_layout):
    assert comment_problems(of_lexicon, of_layout) == []


@pytest.mark.parametrize("of_layout", [comment("#[", "]#"), push(kept, comment("#"))])
def test_a_lexicons_comment_can_hide_a_different_one_of_its_layout(of_layout):
    assert comment_problems(comment("#"), of_layout) == [f"{of_layout} is hidden by the earlier comment('#')"]


@pytest.mark.parametrize("ignore_case", [False, True])
def test_a_directive_is_not_a_word_so_it_needs_keyword(ignore_case):
    lexicon = Lexicon(ignore_case=ignore_case)
    plain = lexicon.apply("#include" >> lexicon.name)
    mended = lexicon.apply(keyword("#include", ignore_case=ignore_case) >> lexicon.name)
    assert problems(plain) == [("(root)", "'#include' can match a part of a longer word")]
    assert plain.accepts("#includex")
    assert problems(mended) == problems(lexicon.apply("#include" >> quoted('"'))) == []
    assert mended.accepts("#include x") and not mended.accepts("#includex")


def test_comments_that_trim_keeps_are_no_fault():
    assert lint(regex("[a-z]+").trim(push(kept, comment("#")))) == []


class Faulty(Grammar):
    lexicon = Lexicon()

    @rule
    def start(self):
        return seq("if", self.sign, lexeme(self.sign))

    @rule
    def sign(self):
        return choice("<", "<=")

    @rule
    def spare(self):
        return self.lexicon.name


def test_a_grammars_findings_have_their_rules_places():
    places = [(each.kind, each.rule, each.file, each.line) for each in lint(Faulty())]
    sign, spare = (each.__wrapped__.__code__.co_firstlineno for each in (Faulty.sign, Faulty.spare))
    assert places == [
        ("hidden-alternative", "sign", __file__, sign),
        ("unused-rule", "spare", __file__, spare),
    ]


def test_a_comments_rule_is_used_by_its_lexicon():
    namespace = {}
    source = """
from combinators import Lexicon, literal, rule
remark = rule(lambda: literal("#"), name="remark")
lexicon = Lexicon(comment=remark)
grammar = literal(">").bind(lambda _: lexicon.apply("a"))
"""
    exec(source, namespace)
    assert lint(namespace["grammar"], namespace=namespace) == []


def skipped(lexicon, token):
    findings = lint(lexicon.apply(lexicon.name >> token >> lexicon.name))
    return [each.problem.partition(" begins")[0] for each in findings if each.kind == "skipped-token"]


@pytest.mark.parametrize(
    ("token", "shown"),
    [
        ("\n", r"'\n'"),
        (" = ", "' = '"),
        ("#if", "'#if'"),
        (choice(";", "\n").label("an end"), r"'\n'"),
        (regex(r"\s+").map(len), r"/\s+/"),
        (rule(lambda: literal("\n")).star(), r"'\n'"),
    ],
)
def test_a_token_that_the_lexicon_skips(token, shown):
    assert skipped(Lexicon(comment="#"), token) == [shown]


@pytest.mark.parametrize(
    ("lexicon", "token"),
    [
        (Lexicon(blanks=" "), "\n"),
        (Lexicon(layout=Layout()), "\n"),
        (Lexicon(), regex(r"\s*")),
        (Lexicon(), regex("[ a]")),
        (Lexicon(), lexeme("a" >> literal(" "))),
        (Lexicon(comment=regex("#(?!!).*")), "#"),
        (Lexicon(comment=comment("/*", "*/")), "/"),
        (Lexicon(), islands("a") >> "\n"),
    ],
)
def test_a_token_that_the_lexicon_leaves(lexicon, token):
    assert skipped(lexicon, token) == []


def test_a_layout_that_the_lexicon_was_not_given():
    layout = Layout()

    def kinds(lexicon, inner=lambda parser: parser):
        return [each.kind for each in lint(lexicon.apply(inner(layout.lines(lexicon.integer))))]

    assert kinds(Lexicon()) == kinds(Lexicon(layout=Layout())) == ["skipped-token"]
    assert kinds(Lexicon(layout=layout)) == kinds(Lexicon(blanks=" ")) == kinds(Lexicon(), lexeme) == []
    assert kinds(Lexicon(), Lexicon(layout=layout).apply) == []
