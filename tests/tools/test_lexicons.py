"""Trees, traces and profiles show a grammar with a lexicon as it was written."""

import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from combinators import Lexicon, comment, digit, islands, lexeme, literal, operators, regex, rule, seq
from combinators.strategies import from_parser
from combinators.tools import parse_tree, profile, trace
from contexts import ParseError
from tests.lexicon_samples import SAMPLES, Sql, formatter, indented, interpolated, layout, words

lexicon = Lexicon(comment=comment("#") | comment("/*", "*/"), reserved=["let"])
mark = rule(lambda: literal("!").optional(), name="mark")
item = rule(lambda: lexicon.name & mark, name="item")


@rule
def nested():
    return "(*" >> (nested | regex("[^*(]+")).star() << "*)"


nesting = Lexicon(comment=nested)


def texts(tree, name):
    return [each.text for each in tree.find(name)]


def tokens(tree):
    return [each.text for each in tree.walk() if each.kind == "token"]


def matches(steps):
    return [(each.rule, each.start, each.stop) for each in steps.attempts if each.matched]


def test_a_tree_has_the_start_rule_as_its_root_and_no_comments():
    text = " /* a */ SELECT x -- b\n AS y from t order /* c */ by z -- d\n"
    tree = parse_tree(Sql(), text)
    assert (tree.name, tree.start, tree.text[-4:], tree.value) == ("start", 9, "by z", Sql().parse(text))
    assert tokens(tree) == ["SELECT", "x", "AS", "y", "from", "t", "order /* c */ by", "z"]
    assert (texts(tree, "column"), texts(tree, "atom")) == (["x -- b\n AS y"], ["x"])


def test_tokens_are_named_as_written():
    tree = parse_tree(Sql(), "SELECT x from t ORDER BY z")
    names = [each.name for each in tree.walk() if each.kind == "token"]
    assert names == ["'select'", "a name", "'from'", "a name", "'order by'", "a name"]


def test_a_label_or_a_left_recursive_rule_can_be_the_root():
    total = rule(lambda: lexicon.apply(seq(total, "+", lexicon.name) | lexicon.name), name="total")
    assert texts(parse_tree(total, " a + b # c"), "total") == ["a + b", "a"]
    assert parse_tree(lexicon.apply(item).label("thing"), " a ").name == "thing"


def test_a_label_that_only_rewords_a_rule_is_not_shown():
    pair = rule(lambda: lexicon.apply(seq(lexicon.name, "=")).label("a pair"), name="pair")
    assert [each.name for each in parse_tree(pair, " a = ").walk()] == ["pair", "a name", "'='"]


def test_an_empty_match_lies_within_its_rule():
    tree = parse_tree(lexicon.apply(item.star()), "a # x\n b ! ")
    assert [(each.start, each.stop) for each in tree.find("mark")] == [(1, 1), (9, 10)]


def test_a_lexeme_is_one_token_unless_it_holds_rules():
    assert tokens(parse_tree(lexicon.apply(lexeme("v" >> digit.plus() << ".").star()), "v1. v23.")) == [
        "v1.",
        "v23.",
    ]
    tree = parse_tree(interpolated, '" a /* b */ { /* c */ d /* e */ }" /* f */')
    assert tokens(tree) == ['"', " a /* b */ ", "{", "d", "}", '"']


def test_blocks_end_at_their_last_token():
    tree = parse_tree(indented, "# a\nif x: # b\n  f (y, # c\nz) # d\n# e\ng # h\n")
    assert texts(tree, "statement") == ["if x: # b\n  f (y, # c\nz)", "f (y, # c\nz)", "g"]


def test_a_gap_that_is_given_back_is_left_out():
    names = rule(lambda: layout.suspended("[" >> words.name.plus()), name="names")
    parser, text = words.apply(layout.lines(names)), "[a # x\n b # y\n"
    assert texts(parse_tree(parser, text), "names") == ["[a # x\n b"]
    assert ("names", 0, 9) in matches(trace(parser, text))


def test_the_gap_after_an_island_is_not_water():
    tree = parse_tree(lexicon.apply(islands("let" >> item)), "x # let y\nlet a # b\n+")
    assert (texts(tree, "water"), texts(tree, "island")) == (["x # let y\n", "+"], ["let a"])


def test_a_lexicon_that_a_bind_brings_in():
    parser = literal(">").bind(lambda _: lexicon.apply(item.star()))
    assert texts(parse_tree(parser, "> a # b\n c # d"), "item") == ["a", "c"]


@pytest.mark.parametrize(
    ("text", "before"),
    [
        ("/* a", []),
        (" /* a */ ", []),
        ("/* a */ select x /* b", ["select", "x"]),
        ("select x, /* a */ from", ["select", "x", ","]),
        ("select x from t /* a */ !", ["select", "x", "from", "t"]),
    ],
)
def test_an_unfinished_tree_has_the_same_root(text, before):
    tree = parse_tree(Sql(), text)
    assert (tree.name, tree.complete, tokens(tree)) == ("start", False, before)
    assert [each.start for each in tree.walk() if each.kind == "error"] == [tree.error.offset]


def test_a_trace_shows_no_gap():
    steps = trace(lexicon.apply(seq("order by", item)), " /* a */ order by x # b", leaves=True)
    assert matches(steps) == [
        ("(root)", 9, 19),
        ("'order by'", 9, 17),
        ("item", 18, 19),
        ("a name", 18, 19),
        ("mark", 23, 23),
    ]
    assert [each.rule for each in steps.attempts if not each.matched] == ["'!'"]


def test_a_trace_says_that_a_word_is_reserved():
    last = trace(lexicon.apply(lexicon.name.plus()), "a let").attempts[-1]
    assert (last.rule, last.matched, last.error.reason) == ("a name", False, "'let' is a reserved word")


def test_a_trace_leaves_out_the_test_for_a_chained_operator():
    comparison = operators(digit).non_associative("<", lambda *parts: parts)
    assert [each.start for each in trace(comparison, "1<2", leaves=True).attempts if each.rule == "'<'"] == [
        1
    ]


def test_a_comments_rule_is_traced_on_request_and_is_profiled():
    parser, text = nesting.apply(nesting.name.plus()), "a (* (* b *) *) c"
    assert {each.rule for each in trace(parser, text).attempts} == {"(root)", "a name"}
    assert matches(trace(parser, text, rules=["nested"])) == [("nested", 2, 15), ("nested", 5, 12)]
    costs = profile(parser, text)["nested"]
    assert costs.calls - costs.failures == 2


def test_a_trace_shows_kept_comments_in_the_state():
    steps = trace(formatter, "a = b # one\n;", rules=["setting"])
    assert list(steps.attempts[0].state_after["comments"]) == ["# one"]
    assert set(steps.attempts[0].state_after) == {"comments", "count"}


def test_a_profile_has_a_row_for_each_rule_and_no_other():
    costs = profile(interpolated, ' a /* b */ + "{ c }" ')
    assert {name: costs[name].calls for name in costs} == {"terms": 2, "string": 1}


_SKIPPED = {"sql": r"\s|--|/\*", "indented": r"\s|#", "formatter": r"\s|#", "interpolated": r"\s|/\*"}


@pytest.mark.parametrize("name", SAMPLES)
def test_the_tools_agree_with_parse_and_rules_run_from_token_to_token(name):
    parser = SAMPLES[name]

    @settings(max_examples=20, deadline=None, suppress_health_check=[HealthCheck.too_slow])
    @given(from_parser(parser, size=3), st.integers(0, 60))
    def check(text, cut):
        tree = parse_tree(parser, text)
        assert tree.value == parser.parse(text)
        for each in tree.walk():
            if each.children:
                assert (each.start, each.stop) == (each.children[0].start, each.children[-1].stop)
                assert not re.match(_SKIPPED[name], each.text)
        in_tree = {(each.name, each.start, each.stop) for each in tree.walk() if each.kind == "rule"}
        assert in_tree <= set(matches(trace(parser, text, limit=100_000)))

        broken = text[:cut] + "?" + text[cut + 1 :]
        try:
            parser.parse(broken)
        except ParseError as error:
            unfinished = parse_tree(parser, broken)
            assert (unfinished.name, str(unfinished.error)) == (tree.name, str(error))
            for each in unfinished.walk():
                assert all(each.start <= child.start <= child.stop <= each.stop for child in each.children)

    check()
