"""What a dynamic parser owes the combinators and the tools around it, whichever way it reads its input."""

from functools import partial

import pytest

from combinators import Layout, Tags, get_slot, islands, literal, regex, rule, seq, update_slot, with_slot
from combinators.tools import parse_tree, profile, trace
from contexts import ParseError, Slot
from grammars.cfg import CFG, Production, Terminal
from grammars.dynamic import DynamicParser, _parser

NAME, BLANKS = regex("[a-z]+"), regex(" +")
LOG = Slot("log", "")

# Each reads a `Body` and then "!". All but the first leave the oracle in doubt up to there.
WAYS = {
    "no doubt": 'Top -> One Body "!"',
    "one reading is left": 'Top -> One Body "!" | Two Body "?"',
    "two readings are left": 'Top -> One Body "!" | Two Body "!"',
    "rival changes": 'Top -> One {one} Body "!" | Two {two} Body "?"',
    "rival changes are left": 'Top -> One {one} Body "!" | Two {two} Body "!"',
}
every_way = pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)


def around(way, body, terminals=None, skip=BLANKS, **actions):
    actions |= {"one": lambda live, *_: live.add('X -> "1"'), "two": lambda live, *_: live.add('X -> "2"')}
    rules = f"{way} \n One -> ε \n Two -> ε \n {body}"
    terminals = {"name": NAME, **(terminals or {})}
    return DynamicParser(CFG.from_text(rules, terminals=terminals, skip=skip, actions=actions))


def names(more="", effect=None):
    def declare(live, _, name):
        live.add(Production("Use", [Terminal(name)]))

    rules = 'S -> "let" name {d} | "use" Use' + more
    actions = {"d": effect or declare}
    return DynamicParser(CFG.from_text(rules, terminals={"name": NAME}, skip=BLANKS, actions=actions))


def logged(parser):
    return update_slot(LOG, lambda old, text: old + text, parser)


def shape(tree):
    return (tree.name, *map(shape, tree.children)) if tree.kind == "rule" else tree.text


@pytest.mark.parametrize(
    "effect",
    [
        lambda *_: None,
        lambda live, *_: live.context[LOG],
        lambda live, *_: live.preview(get_slot(LOG)),
    ],
    ids=["plain", "reads a slot", "previews a slot"],
)
def test_unclosed_tags_beside_it_stay_polynomial(effect):
    tags, calls, leaf = Tags(), [], names(effect=effect)
    opener = "<" >> tags.open(NAME.map(lambda name: calls.append(name) or name)) << ">"
    node = rule(lambda: seq(opener, node.star()) << "</" << tags.close(NAME) << ">" | regex("<br>") | leaf)
    assert node.star().accepts("<br>let a" * 12)
    assert len(calls) <= 4 * 12**2


@pytest.mark.parametrize(
    "effect",
    [
        lambda live: live.add("Use -> ε", partial(str, live.context[LOG])),
        lambda live: live.add("Use -> ε", partial(str, live.preview(get_slot(LOG)))),
        lambda live: live.add(Production("Use", [Terminal("log", get_slot(LOG))])),
    ],
    ids=["context", "preview", "added terminal"],
)
def test_memo_keys_hold_a_slot_that_only_an_effect_brings_in(effect):
    cfg = CFG.from_text('S -> "a" {e} Use', actions={"e": lambda live, _: effect(live)})
    parser = DynamicParser(cfg).memoize()
    both = seq(with_slot(LOG, "x", parser).and_(), with_slot(LOG, "y", parser))
    assert both.parse("a") == (("a", "x"), ("a", "y"))


def test_a_preview_leaves_no_mark_on_the_error():
    parser = names(effect=lambda live, *_: live.preview(regex(" [a-z ]+") >> literal("!").commit()))
    with pytest.raises(ParseError) as caught:
        (parser << ";").parse("let a b c d")
    assert (caught.value.offset, caught.value.expected) == (6, {"';'"})


def test_a_sea_tries_it_only_where_it_can_begin(monkeypatch):
    starts, reading = [], _parser.Reading
    monkeypatch.setattr(
        _parser, "Reading", lambda *parts: starts.append(parts[0].position) or reading(*parts)
    )
    water = ".12," * 50
    assert islands(names()).parse(f"{water}let a{water}use a{water}") == [("let", "a"), ("use", "a")]
    assert 2 <= len(starts) < 10


@pytest.mark.parametrize(
    ("change", "text", "found"),
    [
        ({"add": 'S -> "new"'}, "new", "new"),
        ({"add": 'Use -> "x"', "skip": regex("~")}, "~use~x", ("use", "x")),
    ],
)
def test_a_sea_finds_the_beginnings_that_a_change_has_made(change, text, found):
    parser = names(effect=lambda live, *_: live.change(**change))
    assert islands(parser).parse(f"..{text}..let a..{text}..") == [("let", "a"), found]


SUMS = 'Body -> Body "+" Term | Term \n Term -> name {noted} | "(" {noted} Body ")" | opaque'


def sums(way):
    return around(way, SUMS, {"opaque": logged(regex("[0-9]"))}, noted=lambda *_: None)


@every_way
def test_the_tools_see_the_nonterminals_of_the_kept_reading(way):
    parser, text = sums(way), "a + (1 + b) !"
    (top,) = parse_tree(parser, text).find("Top")
    assert shape(top) == shape(next(iter(parse_tree(sums(WAYS["no doubt"]), text).find("Top"))))
    assert [term.text for term in top.find("Term")] == ["a", "(1 + b)", "1", "b"]
    assert top.value == parser.parse(text)
    assert str(trace(parser, text)).count("Term") == 4
    assert profile(parser, text)["Term"].calls == 4
    assert "Two" not in str(trace(parser, text))


@every_way
def test_the_tools_give_the_error_that_a_parse_does(way):
    parser = around(way, "Body -> faulty name", {"faulty": regex("0").map(lambda _: 1 / 0)})
    for text in ("0 a !", "0 a 0", "1"):
        outcomes = []
        for run in (parser.parse, lambda text: parse_tree(parser, text).error):
            try:
                outcomes.append(str(run(text)))
            except (ParseError, ZeroDivisionError) as error:
                outcomes.append(str(error))
        assert outcomes[0] == outcomes[1]


def blocks(way, **actions):
    layout = Layout()
    terminals = {"INDENT": layout.indent, "DEDENT": layout.dedent, "NL": layout.align}
    body = """
        Body  -> S | Body NL S
        S     -> name {noted} | "if" name ":" INDENT Block DEDENT {noted}
        Block -> Body
    """
    return around(way.replace('Body "', 'Body NL "'), body, terminals, layout.space, **actions)


@every_way
def test_layout_steps_serve_as_terminals(way):
    parser = blocks(way, noted=lambda live, *values: live.emit(values[:2]))
    text = "if a:\n  if b:\n    c\n    d\ne\n!"
    assert parser.record(text).events == (("c",), ("d",), ("if", "b"), ("if", "a"), ("e",))
    assert [block.text.strip() for block in parse_tree(parser, text).find("Block")][-1] == "c\n    d"
    assert not parser.accepts("if a:\n    b\n  c\n!")
    assert not parser.accepts("if a:\nb\n!")


@every_way
def test_effects_of_phrases_that_consume_nothing_are_kept_apart(way):
    terminals = {
        "tick": update_slot(LOG, lambda old: old + ".").where(lambda log: len(log) < 4),
        "done": get_slot(LOG).where(lambda log: len(log) == 3),
    }
    parser = around(way, "Body -> tick Body {e} | done", terminals, e=lambda live, log, _: live.emit(log))
    assert parser.record("!").events == ("...", "..", ".")


@every_way
def test_comments_and_terminals_change_the_state_once_and_in_order(way):
    terminals = {"digit": logged(regex("[0-9]"))}

    def mark(live, *_):
        live.context[LOG] += "e"

    body = 'Body -> ε | Body name | Body digit | Body "+" {mark}'
    parser = around(way, body, terminals, BLANKS | logged(regex("#[A-Z]")), mark=mark)
    assert (parser >> get_slot(LOG)).parse("#A a #B 1 #C + #D 2 #E ! #F") == "#A#B1#Ce#D2#E#F"


def test_nested_after_a_comment_it_sees_the_live_grammar():
    inner = rule(lambda: "(" >> parser << ")")
    parser = DynamicParser(
        CFG.from_text(
            'S -> "d" {define} S | inner',
            terminals={"inner": inner},
            skip=logged(literal("#")),
            actions={"define": lambda live, _: live.add('S -> "1"')},
        )
    )
    assert (parser & get_slot(LOG)).parse("d#(#1#)#") == (("d", "1"), "####")
