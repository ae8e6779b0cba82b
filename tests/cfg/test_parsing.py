"""The LL(1) parser; and scanning, which it must do just as the kind parser does."""

import pytest
from hypothesis import given

from combinators import Symbols, regex, rule, satisfy
from contexts import NestingError, ParseError
from grammars.cfg import CFG, GrammarError
from grammars.kind import KindParser
from tests.cfg.oracle import random_production, randoms, sentences, terse
from tests.cfg.shared import error_of

BLANKS = regex(r"\s+")
NAME = regex("[a-z]+")


@pytest.fixture(
    params=[CFG.ll1_parser, KindParser, lambda cfg: KindParser(cfg, k=2)], ids=["ll1", "k1", "k2"]
)
def build(request):
    return lambda text, **options: request.param(CFG.from_text(text, **options))


@given(randoms)
def test_the_ll1_parser_accepts_what_cyk_does(random):
    grammar = CFG([], "S")
    for _ in range(25):
        larger = grammar.with_productions([*grammar.productions, random_production(random)])
        grammar = grammar if larger.ll1_table().conflicts else larger
    parser = grammar.ll1_parser()
    assert all(parser.accepts(word) == grammar.derives(word) for word in sentences(4))


def test_the_ll1_parser_refuses_conflicts_and_effects():
    with pytest.raises(GrammarError, match="E is left-recursive"):
        terse("E -> E + n | n").ll1_parser()
    with pytest.raises(GrammarError, match="KindParser"):
        CFG.from_text('S -> "a" @done').ll1_parser()


def test_the_program_of_the_notes(build):
    parser = build(
        """
        X -> "if" "(" COND ")" STMT "else" STMT
        COND -> letter "==" number
        STMT -> "print" text
        """,
        terminals={"letter": regex("[a-z]"), "number": regex("[0-9]+").map(int), "text": regex('"[^"]*"')},
        skip=BLANKS,
    )
    value = parser.parse('if ( x == 1 ) print "hello" else print "goodbye"')
    assert value == ("if", "(", ("x", "==", 1), ")", ("print", '"hello"'), "else", ("print", '"goodbye"'))


def test_deep_nesting(build):
    parser = build(
        'S -> "(" S ")" => deeper | ε => int', actions={"deeper": lambda _, n, __: n + 1, "int": int}
    )
    assert parser.parse("(" * 10_000 + ")" * 10_000) == 10_000


def test_nesting_is_limited_and_long_lists_are_not(build):
    parser = build('S -> "(" S ")" | "x" S | ε')
    assert parser.accepts("(" * 100 + "x" * 1000 + ")" * 100, max_depth=100)
    with pytest.raises(NestingError, match="max_depth"):
        parser.parse("(" * 150 + ")" * 150, max_depth=100)
    with pytest.raises(NestingError):
        parser.parse("(" * 5_000_000)


def test_the_longest_match_wins_and_a_literal_wins_a_tie(build):
    parser = build('S -> "if" | "<" | "<=" | name', terminals={"name": NAME.map(str.upper)})
    assert [parser.parse(text) for text in ("if", "iffy", "i", "<", "<=")] == ["if", "IFFY", "I", "<", "<="]


def test_the_earlier_named_terminal_wins_a_tie(build):
    assert build("S -> b | a", terminals={"a": NAME.result(1), "b": NAME.result(2)}).parse("x") == 1


def test_terminals_are_tried_only_where_expected(build):
    assert build('S -> "let" name', terminals={"name": NAME}, skip=BLANKS).parse("let let") == ("let", "let")
    # ">>" follows A somewhere, and must not swallow the ">" ">" that is due here.
    parser = build('S -> "1" A "." | "2" A ">>"\nA -> ">" ">" | ε')
    assert parser.parse("1>>.") == ("1", (">", ">"), ".")
    assert parser.parse("2>>") == ("2", (), ">>")


def test_words_are_keywords_only_where_text_is_skipped(build):
    assert build('S -> "a" "b"').accepts("ab")
    assert not build('S -> "a" "b"').accepts("a b")
    spaced = build('S -> "a" "b" "+" "c"', skip=BLANKS | regex("#.*"))
    assert spaced.accepts(" a # one\n # two\n b+c ")
    assert not spaced.accepts("ab+c")


def test_skipped_text_may_nest(build):
    @rule
    def comment():
        return "(*" >> (comment | regex(r"(?!\(\*|\*\)).")).star() << "*)"

    parser = build('S -> "a" "b"', skip=BLANKS | comment)
    assert parser.accepts("a (* x (* y *) z *) b (**)")
    assert error_of(parser, "a c").expected == {"'b'"}


def test_a_terminal_that_matches_nothing_does_not_match(build):
    parser = build("S -> xs S | ε", terminals={"xs": regex("x*")})
    assert parser.parse("xx") == ("xx", ())


def test_an_exception_in_a_terminal_counts_only_if_that_terminal_wins(build):
    parser = build('S -> "0" | n', terminals={"n": regex("[0-9]+").map(lambda text: 1 / int(text))})
    assert parser.parse("0") == "0"
    with pytest.raises(ZeroDivisionError):
        parser.parse("00")


def test_errors_list_exactly_what_could_come_next(build):
    parser = build(
        'S -> "[" A "]" | "(" A ")"\nA -> name B\nB -> "," A | ε', terminals={"name": NAME}, skip=BLANKS
    )
    error = error_of(parser, "[a,\n b )")
    assert (error.line, error.column, error.expected) == (2, 4, {"','", "']'"})
    assert error_of(parser, "[a, ").expected == {"name"}


def test_a_name_that_is_never_defined_is_blamed(build):
    assert error_of(build('S -> "a" nmae', terminals={"name": NAME}), "ab").reason.endswith(
        "nothing for nmae"
    )


def test_it_nests_inside_combinators_and_stops_where_no_terminal_fits(build):
    parser = "<" >> build('S -> "a" S | ε').map(bool).separated_by(";") << ">"
    assert parser.parse("<aa;;a>") == [True, False, True]
    assert error_of(parser, "<aa?").expected == {"'a'", "';'", "'>'"}
    assert error_of(parser, "<aa").expected == {"'a'", "';'", "'>'"}


def test_a_parser_inside_its_own_terminal_runs_once_a_level(build):
    runs = []
    terminals = {
        "inner": rule(lambda: "[" >> parser << "]"),
        "x": regex("x").where(lambda x: runs.append(x) or x),
    }
    parser = build('S -> inner "!" | x', terminals=terminals)
    assert parser.accepts("[" * 20 + "x" + "]!" * 20)
    assert len(runs) == 1


def test_terminals_may_use_state(build):
    symbols = Symbols()
    terminals = {"new": symbols.declare(NAME), "old": symbols.declared(NAME)}
    parser = build('S -> "let" new S | old S | ε', terminals=terminals, skip=BLANKS)
    assert parser.accepts("let x x let y y x")
    assert not parser.accepts("let x y")


def test_input_may_be_tokens(build):
    parser = build(
        'S -> "add" n n', terminals={"n": satisfy(lambda token: isinstance(token, int), "a number")}
    )
    assert parser.parse(["add", 1, 2]) == ("add", 1, 2)
    assert not parser.accepts(["add", 1, [2]])


def test_an_actions_refusal_is_placed_at_its_production(build):
    def refuse(*_):
        raise ParseError("no such pair")

    parser = build('S -> "x" P\nP -> "(" ")" => refuse', actions={"refuse": refuse}, skip=BLANKS)
    error = error_of(parser, "x  ( )")
    assert (error.offset, error.reason) == (3, "no such pair")
