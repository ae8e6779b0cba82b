"""A fixed grammar runs as combinators. The walker, which shares none of that code, is the oracle."""

import pickle
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from combinators import Layout, Parser, literal, regex, rule, satisfy, water
from contexts import NestingError, ParseError
from grammars.cfg import CFG, GrammarError, Output, Production, Terminal
from grammars.kind import KindParser
from tests.core.engines import assert_engines_agree

LITERALS = ["a", "ab", "b", "<", "<<", "<=", "1", ";", "é"]
NAMED = {
    "name": (regex("[a-z]+"), ["a", "ab", "c", "ba"]),
    "number": (regex("[0-9]+").map(int), ["1", "12"]),
    "stars": (regex("<*"), ["<", "<<<"]),
    "odd": (regex("[a-z0-9]+").where(lambda word: len(word) % 2), ["a", "ab1"]),
}
TERMINALS = {name: parser for name, (parser, _) in NAMED.items()}


def random_parser(chance):
    """The first random grammar that is kind."""
    while True:
        heads = "SABC"[: chance.randint(1, 4)]
        pool = [*map(Terminal, LITERALS), *(Terminal(*each) for each in TERMINALS.items())]
        symbols = [*chance.sample(pool, chance.randint(3, 8)), *heads[1:], *heads]
        productions = {}
        for head in heads:
            body = []
            for number in range(chance.randint(1, 4)):
                body = chance.choice([[], [], [head], body[: chance.randint(1, 2)]])
                body = [*body, *chance.choices(symbols, k=chance.randint(0, 2))]
                body += [chance.choice(heads)] * (chance.random() < 0.3)
                action = chance.choice([None, lambda *values, name=f"{head}{number}": (name, *values)])
                production = Production(head, body + [Output(number)] * (chance.random() < 0.2), action)
                productions[production] = production
        skip = chance.choice([None, regex(" +"), literal(" ")])
        cfg = CFG(productions.values(), terminals=TERMINALS, skip=skip)
        try:
            if "S" not in cfg.unproductive:
                return KindParser(cfg, k=chance.choice([1, 1, 2, 3]))
        except GrammarError:
            pass


def random_text(cfg, chance):
    words, pending = [], [cfg.start]
    for _ in range(40):
        symbol = pending.pop() if pending else None
        if isinstance(symbol, Terminal):
            words.append(symbol.name if symbol.parser is None else chance.choice(NAMED[symbol.name][1]))
        elif symbol and cfg.rules[symbol]:
            pending += reversed(chance.choice(cfg.rules[symbol]).symbols)
    if chance.random() < 0.4:
        at = chance.randint(0, len(words))
        words[at : at + chance.randint(0, 1)] = chance.choices(LITERALS, k=chance.randint(0, 1))
    return "".join(word + chance.choice([""] if cfg.skip is None else ["", " "]) for word in words)


def outcome(parse, text):
    try:
        return parse(text)
    except ParseError as error:
        return "error", error.offset


def record_of(parser):
    return parser.recorded().map(lambda record: (record.value, record.tree, record.reductions, record.events))


def check(seed):
    chance = random.Random(seed)
    graph = random_parser(chance)
    walker = graph.changed()
    assert graph._is_graph and not walker._is_graph
    pairs = [(graph, walker), (record_of(graph), record_of(walker))]
    for text in {random_text(graph.cfg, chance) for _ in range(12)}:
        for ours, theirs in pairs:
            assert outcome(ours.parse_prefix, text) == outcome(theirs.parse_prefix, text), (graph, text)
    return graph, text


@given(st.integers(0, 2**32))
def test_the_graph_reads_as_the_walker_does(seed):
    check(seed)


@pytest.mark.parametrize("seed", range(8))
def test_the_engines_agree_on_a_graph(seed):
    assert_engines_agree(*check(seed))


def parsers_of(text, **options):
    cfg = CFG.from_text(text, **options)
    return [KindParser(cfg), *([] if cfg.ll1_table().conflicts else [cfg.ll1_parser()])]


def test_a_fixed_grammar_is_compiled_under_its_own_names():
    for parser in parsers_of('Sum -> "n" Rest\nRest -> "+" "(" Sum ")" Rest | ε'):
        assert "def Sum_" in parser.python_source()


def test_a_keyword_ends_a_list_of_names_only_where_it_can_follow():
    text = 'S -> "do" Names "end" | "say" Names "."\nNames -> name Names | ε'
    for parser in parsers_of(text, terminals=TERMINALS, skip=regex(" ")):
        assert parser.parse("do a ending end") == ("do", ("a", ("ending", ())), "end")
        assert parser.parse("say end.") == ("say", ("end", ()), ".")


def test_no_input_is_given_back():
    for text in ['S -> "a" R\nR -> "+" "a" R | ε', 'S -> S "+" "a" | "a"', 'S -> "a" | "a" "+" S']:
        for parser in parsers_of(text):
            assert not (parser & "+!").accepts("a+a+!")
            assert (parser & "!").accepts("a+a!")


LISTS = [
    'L -> "a" L | ε',
    'L -> "a" More\nMore -> L | ε',
    'L -> "a" | "a" L',
    'L -> ε | L "a"',
    'L -> "a" A | ε\nA -> "a" L | "b" A | ε',
]


@pytest.mark.parametrize("text", LISTS)
def test_a_list_is_not_nesting(text):
    for parser in parsers_of(text):
        parser = Parser(parser).result(True)
        assert parser.parse("a" * 3000, max_depth=20)
        assert not parser.accepts("a" * 3000 + "?", max_depth=20)


def test_a_list_may_come_round_through_a_unit_production():
    for parser in parsers_of('S -> B | "a" B\nB -> "b" S S | "c"'):
        assert parser.parse("bcac") == ("b", "c", ("a", "c"))


def test_nesting_within_a_list_is_limited():
    for parser in parsers_of('L -> "(" L ")" L | ε'):
        assert parser.accepts("(())" * 100, max_depth=10)
        with pytest.raises(NestingError):
            parser.parse("(" * 30 + ")" * 30, max_depth=10)


@pytest.mark.parametrize("text", ["L -> n L => f | ε => z", "L -> n M => f\nM -> L | ε => z"])
def test_an_exception_in_a_list_is_placed_at_its_own_production(text):
    options = {
        "terminals": {"n": regex("[0-9]").map(int)},
        "actions": {"f": lambda a, b: a or {}[b], "z": int},
    }
    for parser in parsers_of(text, **options):
        assert_engines_agree(parser, "12034")
        with pytest.raises(KeyError) as caught:
            parser.parse("12034")
        assert caught.value.__notes__ == ["while parsing <input>:1:3"]


def nested_in_its_own_terminal(calls):
    group = rule(lambda: literal("(").map(calls.append) >> parser << ")")
    terminals = {"group": group, "other": regex(r"\(")}
    parser = KindParser(CFG.from_text('S -> S group | "x" | other "!"', terminals=terminals))
    return parser


@pytest.mark.parametrize("ending", [")" * 14, "?"])
def test_a_parser_in_its_own_terminal_does_polynomial_work(ending):
    calls = []
    assert nested_in_its_own_terminal(calls).accepts("x(" * 14 + "x" + ending) == (ending != "?")
    assert len(calls) < 14**2


def test_a_parser_in_its_own_terminal_goes_as_deep_as_any_rule():
    assert nested_in_its_own_terminal([]).accepts("x(" * 2000 + "x" + ")" * 2000)


def test_a_graph_reads_tokens_and_bytes():
    number = satisfy(lambda token: isinstance(token, int), "number")
    for parser in parsers_of('S -> "if" n S | "<" | "<<"', terminals={"n": number}, skip=literal(" ")):
        assert parser.parse(["if", " ", 3, "<<"]) == ("if", 3, "<<")
    for parser in parsers_of("S -> a S | b", terminals={"a": regex(b"x"), "b": regex(b"x!")}):
        assert parser.parse(b"xx!") == (b"x", b"x!")


def test_water_in_a_terminal_takes_no_boundary_from_the_grammar():
    for parser in parsers_of('S -> "a" rest End\nEnd -> "." | ε', terminals={"rest": water()}):
        assert parser.parse("ab.c") == ("a", "b.c", ())


@pytest.mark.parametrize("ending", ["", "\n"])
def test_layout_steps_are_terminals_of_a_graph(ending):
    layout = Layout()
    terminals = {"name": TERMINALS["name"], "IN": layout.indent, "OUT": layout.dedent, "NL": layout.align}
    text = 'B -> NL S B | ε\nS -> name | "if" name ":" IN B OUT'
    for parser in parsers_of(text, terminals=terminals, skip=layout.space):
        whole = parser << regex(r"\s*")
        assert whole.accepts("if a:\n  if b:\n    c\nd" + ending)
        assert not whole.accepts("if a:\n    b\n  c" + ending)


def test_a_graph_is_pickled():
    text = 'S -> "do" Names "end"\nNames -> name Names | ε'
    for parser in parsers_of(text, terminals={"name": regex("[a-z]+")}, skip=regex(" ")):
        assert pickle.loads(pickle.dumps(parser)).parse("do a end") == ("do", ("a", ()), "end")
