"""Whether an error is the grammar's fault or the input's, and what it names."""

import pytest

from combinators import regex
from contexts import ParseError
from grammars.cfg import CFG, GrammarError
from grammars.dynamic import DynamicParser, LiveGrammar


def build(rules, **actions):
    return DynamicParser(CFG.from_text(rules, terminals={"word": regex("[^;]+")}, actions=actions))


@pytest.mark.parametrize("slip", ['X -> "x" => misspelt', "X -> {misspelt}", 'X -> "x', 'word -> "x"'])
@pytest.mark.parametrize("method", ["add", "hide", "remove", "is_local", "__contains__"])
def test_a_slip_in_the_text_of_a_rule_is_the_grammars_fault(method, slip):
    parser = build('S -> "a" {d}', d=lambda live, _: getattr(LiveGrammar, method)(live, slip))
    for run in (parser.accepts, parser.record, (parser | "a").parse):
        with pytest.raises(GrammarError, match="cannot read the change: <grammar>:1:") as caught:
            run("a")
        assert not isinstance(caught.value, ParseError)
        assert caught.value.productions == parser.cfg.productions


def test_a_slip_counts_only_in_a_reading_that_no_rival_gets_past():
    parser = build('S -> A "x" | B "y" \n A -> "a" {d} \n B -> "a"', d=lambda live, _: live.add("X ->> x"))
    assert parser.parse("ay") == ("a", "y")
    with pytest.raises(GrammarError, match="cannot read"):
        parser.accepts("ax")


@pytest.mark.parametrize("caught", [GrammarError, ParseError])
def test_an_effect_can_blame_the_input_for_a_rule_that_came_from_it(caught):
    def define(live, text, _):
        try:
            live.add(text)
        except caught:
            raise ParseError("this is no rule") from None

    parser = build('S -> word ";" {define} X', define=define)
    assert parser.accepts('X -> "x";x')
    assert parser.record("X ->> x;x").error.message == "this is no rule"


def test_a_parse_error_from_an_effects_own_parser_is_the_inputs_fault():
    parser = build("S -> word {check}", check=lambda _, word: regex("[0-9]+").parse(word))
    assert (parser.accepts("12"), parser.accepts("1x")) == (True, False)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ('S -> "a" numbr', "numbr has no production"),
        ('S -> A B \n A -> "a" \n B -> C "c" | D', "C and D have no production"),
        ('S -> "a" X \n X -> A | B | C | D | E | F', "A, B, C, D and 2 more have no production"),
        ('S -> "a" numbr | "a" "b"', "expected 'b', found '1' (numbr has no production)"),
        ('S -> "a" {open} use', "use has no production"),
        ('S -> "a" {drop} X \n X -> "1"', "X has no production"),
        ('S -> "a" {open} X \n X -> use | "b"', "expected 'b', found '1'"),
    ],
)
def test_an_error_names_the_nonterminals_that_have_no_production(rules, message):
    parser = build(rules, open=LiveGrammar.open_scope, drop=lambda live, _: live.remove('X -> "1"'))
    assert parser.record("a1").error.message == message
