"""Rules that take a level, a mode or a parser."""

import gc
import pickle
import weakref
from enum import Enum

import pytest

from combinators import Grammar, Lexicon, Parser, digit, literal, regex, rule, seq
from combinators.tools import lint, parse_tree
from tests.core.engines import error_of, value_of


@rule
def section(depth):
    return seq("#" * depth >> regex(" [a-z]+\n").map(str.strip), section(depth + 1).star())


@rule
def listed(item, separator=",", *, least=0):
    return "(" >> (item | listed(item, separator, least=least)).separated_by(separator, minimum=least) << ")"


@rule
def level(rank):
    if rank == 2:
        return digit.map(int) | "(" >> level(0) << ")"
    return seq(level(rank), "-*"[rank], level(rank + 1)) | level(rank + 1)


class Calls(Grammar):
    lexicon = Lexicon()

    @rule
    def start(self):
        return self.call(True)

    @rule
    def call(self, allows_star):
        argument = self.call(False) | self.leaf
        return seq(self.lexicon.name, "(" >> (argument | "*" if allows_star else argument).star() << ")")

    @rule
    def leaf(self):
        return self.lexicon.integer


def test_equal_arguments_give_one_rule_however_they_are_written():
    same = [listed(digit), listed(digit, ","), listed(separator=",", item=digit, least=0)]
    assert len({parser._node for parser in same}) == 1
    assert section(depth=1)._node is section(1)._node
    assert len({section(depth)._node for depth in (1, True, 2)}) == 3


def test_a_parser_as_an_argument():
    assert value_of(listed(digit, ";"), "(1;(2;3);())") == ["1", ["2", "3"], []]
    assert error_of(listed(digit, least=1), "(())").offset == 2


def test_left_recursion_at_each_level_becomes_a_loop():
    assert value_of(level(0), "1-2*3-4") == ((1, "-", (2, "*", 3)), "-", 4)
    assert "Left-recursive" not in level(0).python_source()


def test_rules_with_arguments_are_memoised():
    calls = []

    @rule
    def nested(mode):
        inner = ("(" >> nested(not mode) << ")").map(calls.append)
        return inner << "!" | inner << "?" | "x"

    assert nested(True).accepts("(" * 30 + "x" + ")?" * 30) and len(calls) < 200


def test_an_infinite_family_of_rules_is_built_as_the_input_needs_it():
    tree, depth = section(1).parse("".join("#" * depth + " a\n" for depth in range(1, 201))), 1
    while tree[1]:
        tree, depth = tree[1][0], depth + 1
    assert depth == 200
    assert value_of(section(1), "# a\n## b\n## c\n") == ("a", [("b", []), ("c", [])])


def test_an_infinite_family_may_branch_and_go_through_other_rules():
    @rule
    def number(value):
        return rule(lambda: "0" >> number(2 * value) | "1" >> odd(value)) | literal(".").result(value)

    @rule
    def odd(value):
        return number(2 * value + 1)

    assert number(0).parse(f"{3**60:b}.") == 3**60


def test_many_calls_of_another_rule_are_not_taken_for_an_infinite_family():
    word = rule(lambda text: literal(text))
    sentence = rule(lambda count: seq(*(word(f"{index} ") for index in range(count))))
    assert "bind" not in repr(sentence(200))


def test_in_bind():
    field = rule(lambda width: regex(f".{{{width}}}"))
    assert value_of(digit.map(int).bind(field).star(), "2ab1c2de") == ["ab", "c", "de"]


def test_rules_that_nothing_refers_to_are_freed():
    field = rule(lambda width: literal("a").times(width))
    first, held = weakref.ref(field(0)._node), field(1)
    for width in range(2, 1100):
        field(width)
    gc.collect()
    assert first() is None and field(1)._node is held._node


def test_methods_under_a_lexicon_and_in_a_subclass():
    class Named(Calls):
        @rule
        def call(self, allows_star):
            return super().call(allows_star) | self.lexicon.name

    assert value_of(Calls(), " f ( * g( 1 ) ) ") == ("f", ["*", ("g", [1])])
    assert not Calls().accepts("f(g(*))")
    assert value_of(Calls().call(False).star(), " f(1) g() ") == [("f", [1]), ("g", [])]
    assert value_of(Named(), "f(g(x))") == ("f", [("g", ["x"])])


def test_the_tools_show_the_arguments():
    mode = Enum("Mode", "KEY").KEY
    assert (
        rule(lambda *given, a: "x", name="r")(mode, digit, "y", a=int).description
        == "r(KEY, digit, 'y', a=int)"
    )
    assert "section(2)" in str(parse_tree(section(1), "# a\n## b\n"))
    assert "call(False) <-" in repr(Calls()) and list(lint(Calls())) == []


def test_lint_sees_what_a_bound_rule_uses():
    class Counted(Grammar):
        start = rule(lambda self: digit.map(int).bind(self.row))
        row = rule(lambda self, count: self.cell.times(count))
        cell = rule(lambda self: literal("x"))

    assert Counted().parse("2xx") == ["x", "x"] and list(lint(Counted())) == []


@pytest.mark.parametrize(
    ("parser", "text"),
    [
        (section(1), "".join("#" * depth + " a\n" for depth in range(1, 80))),
        (digit.map(int).bind(section), "2## a\n"),
        (Calls(), "f(g(1))"),
        (digit.map(int).bind(Calls().call), "1f(*)"),
    ],
    ids=["endless", "bind", "grammar", "bound method"],
)
def test_pickling(parser, text):
    assert pickle.loads(pickle.dumps(parser)).parse(text) == parser.parse(text)


@pytest.mark.parametrize(
    ("misuse", "words"),
    [
        (lambda: section([1]), "rule 'section' cannot take a list"),
        (lambda: section(), "rule 'section': missing a required argument"),
        (lambda: Calls().call(1, 2), "rule 'call': too many"),
        (lambda: Parser(section), "takes arguments: call it"),
        (lambda: Parser(Calls().call), "takes arguments: call it"),
    ],
)
def test_misuse(misuse, words):
    with pytest.raises(TypeError, match=words):
        misuse()
