"""A misspelt keyword that passed for a name is suggested, if the keyword could have stood there."""

import pytest

from combinators import Layout, Lexicon, between, choice, keyword, regex, rule, whitespace
from combinators.tools import parse_tree
from contexts import Context, ParseError
from grammars.cfg import CFG
from grammars.dynamic import DynamicParser
from grammars.kind import KindParser
from grammars.languages import c, python
from tests.core.engines import error_of

lexicon = Lexicon(comment="#", reserved=["return", "while", "else"])
value = rule(lambda: lexicon.integer | lexicon.name << between("(", value, ")").optional())


def statement_of(names_first=False, mark=lambda statement: statement):
    @rule
    def statement():
        block = between("{", statement.star(), "}")
        loop = "while" >> between("(", value, ")") >> block << ("else" >> block).optional()
        options = [loop, "return" >> value, lexicon.name << "=" & value, value]
        return mark(choice(*(options[2:] + options[:2] if names_first else options)) << ";")

    return statement


def hint(error):
    return error.message.partition("; did you mean ")[2]


RETURN = "'return' instead of 'retrun'?"


@pytest.mark.parametrize("names_first", [False, True])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("retrun 1;", RETURN),
        ("a = 1; # retrun\n  retrun\n a;", RETURN),
        ("while (a) { while (b) { retrun 1; }; };", RETURN),
        ("whlie (f(a)) { b; };", "'while' instead of 'whlie'?"),
        ("a = retrun 1;", ""),  # No statement can start there.
        ("esle { a; };", ""),  # Nor can `else`, with no loop before it.
        ("retrun = ;", ""),
        ("returns 1;", ""),
        ("retrun; a b;", ""),
    ],
)
def test_in_any_order_of_the_alternatives(names_first, text, expected):
    error = error_of(lexicon.apply(statement_of(names_first).star()), text)
    assert hint(error) == expected
    assert "'return'" not in error.expected


def test_every_way_to_run_gives_the_hint():
    parser = lexicon.apply(statement_of().star())
    text = "a = 1;\n" * 2000 + "retrun 1;"
    context = Context("retrun 1;")
    lexicon.apply(statement_of()).parse_on(context)
    with pytest.raises(ParseError) as streamed:
        list(parser.iterparse(text.splitlines(keepends=True), window=50))
    errors = [streamed.value, context.error(), parse_tree(parser, text[-30:].partition("\n")[2]).error]
    assert [hint(each) for each in [*errors, *parser.parse_recovering(text)[1]]] == [RETURN] * 4


def test_each_recovered_error_has_its_own_hint():
    parser = lexicon.apply(statement_of(mark=lambda each: each.recover(after=";", before="}")).star())
    _, errors = parser.parse_recovering("retrun 1; a = retrun 1; while (a) { 1 1; retrun 2; }; retrun 3")
    assert [hint(each) for each in errors] == [RETURN, "", "", RETURN, RETURN]


def test_many_errors_take_no_exponential_time():
    calls = []
    counted = statement_of(mark=lambda each: each.map(calls.append).recover(after=";", before="}"))
    _, errors = lexicon.apply(counted.star()).parse_recovering(
        "while (a) {" + "b; retrun 1;" * 30 + "} esle 1;"
    )
    assert len(errors) == 31 and len(calls) < 200


def test_in_an_indented_block():
    layout = Layout()
    words = Lexicon(layout=layout)
    line = rule(
        lambda: "def" >> words.name << ":" & layout.block(line) | "return" >> words.integer | words.name
    )
    assert hint(error_of(words.apply(layout.lines(line)), "def f:\n  retrun 1\n")) == RETURN


def test_in_bytes():
    statement = (keyword(b"return") >> regex(rb" \d") | regex(rb"\w+")) << b";"
    assert hint(error_of(statement, b"retrun 1;")) == f"b{RETURN}"


@pytest.mark.parametrize("engine", [CFG.ll1_parser, KindParser, DynamicParser])
def test_in_a_parser_of_productions(engine):
    terminals = {"name": regex("[a-z]+"), "n": regex("[0-9]+")}
    cfg = CFG.from_text('S -> "return" n ";" | name ";"', terminals=terminals, skip=whitespace.plus())
    assert hint(error_of(engine(cfg), "retrun 1;")) == RETURN


@pytest.mark.parametrize(
    ("language", "text"), [(python, "def f():\n    retrun 1\n"), (c, "int f(void) { retrun 1; }")]
)
def test_in_a_shipped_language(language, text):
    with pytest.raises(ParseError) as caught:
        language.parse(text)
    assert hint(caught.value) == RETURN


def test_before_a_colon():
    with pytest.raises(ParseError) as caught:
        python.parse("if a:\n    b\nesle:\n    c\n")
    assert hint(caught.value) == "'else' instead of 'esle'?"


def test_an_action_that_raises_on_the_shortened_text_only_costs_the_hint():
    word = regex(r"[^ ;]+").map(lambda text: {"retrun": 1}[text])
    assert hint(error_of((keyword("return") | word) << ";", "retrun 1;")) == ""


def test_the_text_is_not_parsed_again_unless_a_keyword_is_close():
    def runs(text):
        calls = []
        with pytest.raises(ParseError):
            lexicon.apply(statement_of(mark=lambda each: each.map(calls.append)).star()).parse(text)
        return len(calls)

    assert runs("a; other 1;") == runs("a; 1 1;") == runs("a; retrun 1;") - 1
