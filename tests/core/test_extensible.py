"""Rules whose alternatives are added, removed and scoped during a parse."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import pytest
from hypothesis import find, settings

from combinators import (
    Extensible,
    Grammar,
    Layout,
    Lexicon,
    ParseError,
    Symbols,
    Tags,
    any_token,
    get_slot,
    islands,
    keyword,
    literal,
    regex,
    rule,
    seq,
    succeed,
    water,
)
from combinators._analysis import graph
from combinators.display import diagram
from combinators.strategies import from_parser
from combinators.tools import lint, parse_tree, profile, trace
from contexts import Context, NestingError, Slot
from tests.core import engines
from tests.core.engines import ENGINES, assert_engines_agree

NAME, SIGN, NUMBER = regex("[a-z]+"), regex("[-<+>]+"), regex("[0-9]+").map(int)
MAIN_ENGINES = {name: ENGINES[name] for name in ("interpreter", "compiler")}
FIRST_FOUND = settings(database=None, derandomize=True, phases=["generate"])


def value_of(parser, input):
    assert_engines_agree(parser, input, MAIN_ENGINES)
    return parser.parse(input)


def error_of(parser, input):
    with pytest.raises(ParseError) as caught:
        value_of(parser, input)
    return caught.value


def counting(parser, calls):
    return parser.map(lambda value: calls.append(value) or value)


class Macros(Grammar):
    """`def f 2;` makes `f` a term that takes two more."""

    lexicon = Lexicon(comment="#", reserved=["def", "undef"])

    def __init__(self):
        self.term = Extensible([self.lexicon.integer, rule(lambda: "(" >> self.term << ")")], name="term")

    def call(self, declaration):
        name, count = declaration
        return seq(name, self.term.times(count))

    @staticmethod
    def name_of(declaration):
        return declaration[0]

    @rule
    def statement(self):
        head = seq(self.lexicon.name, regex("[0-2]").map(int))
        change = "def" >> self.term.add(head, self.call, key=self.name_of)
        change |= "undef" >> self.term.remove(self.lexicon.name)
        return (change.result(None) | self.term) << ";" | self.term.scope("{" >> self.start << "}")

    @rule
    def start(self):
        return self.statement.star()


MACROS = Macros()


def test_adding_replacing_removing_and_scoping():
    text = "def f 1; { def f 2; f 1 # two\n 2; undef f; } f (f 3);"
    assert value_of(MACROS.start, text) == [None, [None, ("f", [1, 2]), None], ("f", [("f", [3])])]
    assert error_of(MACROS.start, "def f 0; undef f; f;").offset == 18
    assert not MACROS.accepts("{ def f 0; } f;")
    assert not MACROS.accepts("def f 1; f1;")  # A word is a keyword.


def test_initial_alternatives_are_removed_and_replaced_by_key():
    word = Extensible({"yes": literal("y").result(True), "no": literal("n").result(False)})
    parser = ("-" >> word.remove(NAME) | "+" >> word.add(NAME)) >> " " >> word.plus()
    assert value_of(parser, "+no yno") == [True, "no"]
    assert error_of(parser, "-no n").expected == {"'y'"}


def test_backtracking_undoes_a_change():
    word = Extensible(["a"])
    assert value_of((word.add("ab") << "!" | "ab") >> word << "b", "abab") == "a"


@pytest.mark.parametrize("order", ["<+ <+> ", "<+> <+ "])
def test_the_longest_match_wins(order):
    sign = Extensible(["<"])
    assert value_of((sign.add(SIGN) << " ").star() >> sign.star(), order + "<+><+<") == ["<+>", "<+", "<"]


def test_the_newest_wins_a_tie_and_then_the_first_initial_one():
    word = Extensible([NAME.result("first"), NAME.result("second")])
    builders = {"1": lambda _: NAME.result("any"), "2": lambda _: literal("x").result("x")}
    parser = (word.add("1", builders["1"]) | word.add("2", builders["2"])).star() >> word
    assert [value_of(parser, text) for text in ("x", "12x", "21x", "121x")] == ["first", "x", "any", "any"]


def test_a_comment_does_not_lengthen_a_token():
    sign = Extensible(["<"])
    assert value_of(Lexicon(comment="--").apply(sign.add(SIGN) >> sign.star()), "<-- <-- <") == ["<--", "<"]


def test_an_added_alternative_must_consume():
    word = Extensible()
    assert error_of(word.add("a", lambda _: literal("b").optional()) >> word, "a").expected == {"'b'"}


@pytest.mark.parametrize(
    ("build", "expected", "offset"),
    [
        (literal, "'if'", 3),
        (lambda name: keyword(name).trim() >> NUMBER, "'if'", 4),
        (lambda name: (name >> NUMBER).label("a test"), "a test", 3),
        (lambda name: regex(rf"\b{name}[0-9]").label("a test"), "a test", 3),
        (lambda name: literal("-").optional() >> name, "'if'", 3),
    ],
)
def test_errors_list_added_alternatives(build, expected, offset):
    word = Extensible()
    error = error_of(word.add(NAME, build) >> ":" >> word, "if: ?")
    assert (expected in error.expected, error.offset) == (True, offset)


def test_an_error_says_that_there_are_no_alternatives():
    assert error_of(Extensible(name="macro"), "x").message == "no macro has been declared"


@pytest.mark.parametrize(("declared", "used"), [("Kiß", "\u212aIẞ"), ("ſi", "SI"), ("is not", "IS  Not")])
def test_a_lexicon_may_ignore_case(declared, used):
    word = Extensible()
    parser = Lexicon(ignore_case=True).apply(word.add(regex("[^;]+")) >> ";" >> word)
    assert value_of(parser, f"{declared}; {used}") == declared


@pytest.mark.parametrize("input", [b"aa", ["ab", "ab"], [1, 1.0], [(1,), (1,)]])
def test_bytes_and_tokens(input):
    item = Extensible()
    assert value_of(item.add(regex(b".") if isinstance(input, bytes) else any_token) >> item, input)


def test_left_recursion_is_refused_where_it_is_declared():
    term = Extensible([NUMBER], name="term")
    total = rule(lambda: seq(total, "+", term) | term)
    for first in (term, total, literal("-").optional() >> total):
        error = error_of("def " >> term.add("!", lambda sign, first=first: first << sign) >> total, "def !1!")
        assert (error.offset, error.reason.partition(":")[0]) == (4, "left recursion")


def test_left_recursion_through_another_extensible_rule_is_refused_where_it_is_used():
    one, other = Extensible(), Extensible()
    parser = one.add("a", lambda _: other << "!") >> other.add("b", lambda _: one << "?") >> one
    assert error_of(parser, "abc").reason.startswith("left recursion")


def test_an_initial_alternative_may_be_left_recursive():
    term = Extensible([rule(lambda: seq(term, "!")), NUMBER])
    assert value_of(term.add(NAME) >> " " >> term, "x x!!") == (("x", "!"), "!")


@dataclass
class Pattern:
    words: list


def test_equal_declarations_make_equal_states():
    word = Extensible()

    def build(pattern):
        return seq(*pattern.words)

    def state(parser, text):
        context = Context(text)
        parser.parse_on(context)
        context.position = 0
        return context.remember()

    add = word.add(NAME.separated_by(",", minimum=1).map(Pattern), build)
    assert state(add, "a,b") == state(add, "a,b") == state(add >> " " >> add, "a,b a,b") != state(add, "a,c")
    assert state(word.add("a") >> word.remove("a"), "aa") == state(succeed(None), "")


def test_equal_declarations_share_memo_entries():
    word, calls = Extensible(), []

    def build(names):
        return literal("".join(names))

    def level(last):
        return seq(counting(literal("("), calls), word.add(NAME.plus(), build), " ", nest, last)

    nest = rule(lambda: level(")!") | level(")?") | word)
    assert nest.accepts("".join(f"({name} " for name in "abcdefghijkl") + "a" + ")?" * 12)
    assert len(calls) <= 100


@pytest.mark.parametrize("adds", ["nothing", "a literal", "the tags' own rule"])
def test_unclosed_tags_stay_polynomial(adds):
    tags, calls, leaf = Tags(), [], Extensible()
    opener = "<" >> tags.open(counting(NAME, calls)) << ">"
    node = rule(lambda: seq(opener, node.star()) << "</" << tags.close(NAME) << ">" | regex("<br>") | leaf)
    declaration = leaf.add("x", literal if adds == "a literal" else lambda name: name >> node)
    assert (declaration.optional() >> node.star()).accepts(("" if adds == "nothing" else "xx") + "<br>" * 12)
    assert len(calls) <= 4 * 12**2


def test_unclosed_tags_stay_polynomial_in_a_rule_that_only_an_added_alternative_calls():
    tags, calls, document = Tags(), [], Extensible()
    opener = "<" >> tags.open(counting(NAME, calls)) << ">"
    node = rule(lambda: seq(opener, node.star()) << "</" << tags.close(NAME) << ">" | regex("<br>"))
    parser = document.add("x", lambda name: name >> node.star()) >> document
    assert engines.observe(parser, "xx" + "<br>" * 12, ENGINES["interpreter"], whole=True)[0] == "matched"
    assert len(calls) <= 4 * 12**2


def test_alternatives_with_one_start_stay_polynomial():
    term, calls = Extensible([rule(lambda: counting(NUMBER, calls))]), []
    declarations = term.add(regex("[!?.]"), lambda last: "(" >> term << last).star()
    assert (declarations >> term).parse("!?." + "(" * 12 + "1" + "?" * 12) == 1
    assert len(calls) <= 12


def test_an_added_alternative_may_use_other_slots():
    names, term = Symbols(), Extensible()
    shared = rule(lambda: seq(term, succeed(None)).memoize())
    reading = term.add("r", lambda _: names.declared(NAME))
    assert value_of(reading >> (literal("a") >> shared | names.declare("a") >> shared), "raa") == ("a", None)
    writing = term.add("w", lambda _: names.declare(NAME))
    assert value_of(writing >> (shared << "!" | shared) >> " " >> names.declared(NAME), "wa a") == "a"


def test_an_added_alternative_may_hold_a_bind():
    names, term = Symbols(), Extensible()
    declaration = term.add("r", lambda _: literal("?").bind(lambda _: names.declared(NAME)))
    assert value_of(declaration >> (literal("a") >> term | names.declare("a") >> term), "ra?a") == "a"


def test_work_is_linear_in_the_number_of_declarations(monkeypatch):
    def work(count):
        nodes, read = [], graph.Graph._read
        with monkeypatch.context() as patch:
            patch.setattr(graph.Graph, "_read", lambda self, node: nodes.append(node) or read(self, node))
            term = Extensible([NUMBER])
            line = "def " >> term.add(regex("m[0-9]+:"), lambda name: name >> term) | term
            text = ";".join(f"def m{n}:;m{n}:m{n // 2}:1" for n in range(count))
            parser, budget = line.separated_by(";"), engines.Budget(10**9)
            counted = ENGINES["interpreter"]._replace(observer=budget)
            assert engines.observe(parser, text, counted, whole=True)[0] == "matched"
        return len(nodes) + 10**9 - budget.steps

    assert work(200) < 4.2 * work(50)


def test_spans_leave_out_gaps():
    term = Extensible()
    declaration = term.add(NAME, lambda name: seq(name, NUMBER).map(lambda _, span: span.text, span=True))
    assert value_of(Lexicon().apply(declaration >> term.star()), "f f 1  f  2 ") == ["f 1", "f  2"]


def test_an_added_alternative_may_hold_a_block():
    layout = Layout()
    statement = Extensible(["pass", rule(lambda: "def" >> statement.add(NAME, block_after))])

    def block_after(word):
        return word >> literal(":") >> layout.block(statement)

    parser = Lexicon(layout=layout).apply(layout.lines(statement))
    assert value_of(parser, "def do\ndo:\n  do:\n    pass\n  pass\npass") == [
        "do",
        [["pass"], "pass"],
        "pass",
    ]


def test_seas():
    word = Extensible()
    assert value_of(word.add(NAME) >> islands(word), "ab, cab abc") == ["ab", "ab"]
    assert value_of(word.add(NAME) >> water() << word, "ab, cab") == ", c"
    assert value_of(word.add("<", lambda opener: opener >> water()) >> word << ">", "<<a b>") == "a b"


def test_recovery():
    grammar = MACROS.lexicon.apply(MACROS.statement.recover(";", default="?").star())
    values, errors = grammar.parse_recovering("def f 1; f g; f 1;")
    assert values == [None, "?", ("f", [1])]
    assert [(error.offset, "'f'" in error.expected) for error in errors] == [(11, True)]

    term = Extensible()
    parser = term.add("f", lambda name: name >> NUMBER.recover(before=";")) >> (term << "!" | term) << ";"
    assert len(parser.parse_recovering("ff?;")[1]) == 1


def test_deep_input():
    text = "def f 1; " + "f " * 1_500 + "1;"
    assert MACROS.accepts(text)
    with pytest.raises(NestingError):
        MACROS.parse(text, max_depth=100)


def test_an_exception_in_build_counts_like_one_in_an_action():
    def refuse(_):
        raise ParseError("not that name")

    word = Extensible()
    assert value_of(word.add(NAME, refuse) << "!" | NAME, "a") == "a"
    assert error_of(" " >> word.add(NAME, refuse) >> " " >> word, " a a").offset == 1
    with pytest.raises(TypeError, match="build must return a parser"):
        word.add(NAME, len).parse("a")


def test_pickles_and_threads():
    parser = pickle.loads(pickle.dumps(MACROS.start))
    texts = [f"def {name} 1; {name} 1;" for name in "abcdefgh"]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(parser.parse, texts)) == [[None, (name, [1])] for name in "abcdefgh"]


def test_declarations_last_in_a_context():
    word, context = Extensible(), Context("a a")
    assert [parser.parse_on(context) for parser in (word.add(NAME), " " >> word)] == ["a", "a"]


def test_tools():
    text = "def f 1; f 2;"
    assert "(term {} -> {'f'})" in (shown := str(trace(MACROS, text))) and " object at " not in shown
    assert str(parse_tree(MACROS, text)).count("term") == 2
    assert "term" in str(profile(MACROS, text))
    assert not lint(MACROS)
    assert "<declared term>" in str(diagram(MACROS))


def test_generated_input_uses_what_it_declares():
    word = Extensible()
    parser = Lexicon().apply(word.add(NAME, lambda name: seq(name, NUMBER)) << ";" & word)
    name, (used, _) = parser.parse(find(from_parser(parser), bool, settings=FIRST_FOUND))
    assert name == used


def test_wrong_arguments():
    with pytest.raises(TypeError, match=r"write \[alternative\]"):
        Extensible(NAME)
    with pytest.raises(TypeError, match="build is a function"):
        Extensible().add(NAME, get_slot(Slot("x", 0)))
