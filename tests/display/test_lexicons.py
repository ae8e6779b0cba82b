"""A grammar with a lexicon is shown as it was written."""

from xml.etree import ElementTree

import pytest

from combinators import Grammar, Lexicon, between, regex, rule, seq, update_slot, with_slot
from combinators.display import diagram
from grammars.cfg import CFG
from grammars.kind import KindParser
from tests.lexicon_samples import Sql, count, interpolated

lexicon = Lexicon(comment="#", reserved=["let"], ignore_case=True)


class Lists(Grammar):
    lexicon = lexicon

    @rule
    def start(self):
        return "let" >> self.item.star()

    @rule
    def item(self):
        return lexicon.name | lexicon.signed_integer | between("[", self.item.separated_by(","), "]")


ITEM = "item <- <a name> / <a signed integer> / '[' (item* % ',') ']'"


def test_a_grammars_rule_is_shown_as_that_rule():
    assert repr(Lists()) == str(diagram(Lists())) == f"start <- 'let' item*\n{ITEM}"
    assert repr(Lists().item) == str(diagram(Lists(), rules=["item"])) == ITEM
    assert repr(Lists().item.plus()) == f"item+\n{ITEM}"


def test_a_lexeme_is_shown():
    assert repr(interpolated).splitlines()[1] == """string <- lexeme('"' (/[^"{]+/ / '{' terms '}')* '"')"""


def test_a_comments_rule_comes_last():
    remark = rule(lambda: "(*" >> regex("[^*]*") << "*)", name="remark")
    word = rule(lambda: regex("[a-z]+"), name="word")
    shown = repr(Lexicon(comment=remark).apply(word.plus()))
    assert shown.splitlines() == ["word+", "word <- /[a-z]+/", "remark <- '(*' /[^*]*/ '*)'"]


def test_operators_show_nothing_that_was_generated():
    shown = str(diagram(Sql(), rules=["non_associative_4"]))
    assert shown == "non_associative_4 <- left_3 (('<=' / '<' / '=') left_3)?"


@pytest.mark.parametrize(
    ("parser", "shown"),
    [
        (with_slot(count, 0, seq("a", "b")), "with_slot(count, 'a' 'b')"),
        (with_slot(count, Lexicon.integer, "a"), "with_slot(count, <an integer>, 'a')"),
        (update_slot(count, max, Lexicon.number), "update_slot(count, <a number>)"),
    ],
)
def test_slot_helpers_are_shown_by_their_names(parser, shown):
    assert repr(parser) == shown


def test_a_diagram_draws_only_the_tokens():
    pytest.importorskip("railroad")
    image = ElementTree.fromstring(diagram(Lists(), rules=["item"]).svg())
    boxes = {each.text for each in image.iter("{http://www.w3.org/2000/svg}text")}
    assert boxes == {"item", "a name", "an integer", "'['", "','", "']'"}


def test_productions_under_a_lexicon_show_their_own_rules():
    sums = KindParser(CFG.from_text('S -> S "+" n | n', terminals={"n": lexicon.integer}))
    assert str(diagram(lexicon.apply(sums))) == str(diagram(sums))


def test_generated_source_is_headed_by_the_grammar_as_written():
    source = lexicon.apply(seq("order by", lexicon.name).star()).python_source()
    assert "# ('order by' <a name>)*\n" in source


def test_regular_expression_and_can_start_with_allow_for_skipped_text():
    pattern = Lexicon().apply(seq("a", "b")).regular_expression()
    assert [bool(pattern.fullmatch(text)) for text in (" a  b ", "ab")] == [True, False]
    assert [Lists().can_start_with(each) for each in " #lLx"] == [True, True, True, True, False]
    assert Lists().description == "start"
