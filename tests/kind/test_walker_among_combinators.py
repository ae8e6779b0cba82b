"""The walker beside tags, in seas, under the tools, and with terminals and comments that have state."""

import copy
import pickle
import random

import pytest

from combinators import Layout, Tags, get_slot, islands, literal, regex, rule, seq, update_slot
from combinators.tools import parse_tree, profile, trace
from contexts import Context, ParseError, Slot
from grammars.cfg import CFG, Production, Terminal
from grammars.kind import KindParser, _parser
from tests.kind.streaming import cut, outcome

NAME, BLANKS = regex("[a-z]+"), regex(" +")
with_and_without_effects = pytest.mark.parametrize("effect", ["", "{effect}"])


def walker(rules, k=1, skip=BLANKS, terminals=(), **actions):
    """A changed parser always walks, even if its grammar has no effects."""
    actions = {"effect": lambda *_: None, **actions}
    cfg = CFG.from_text(rules, terminals={"name": NAME, **dict(terminals)}, skip=skip, actions=actions)
    return KindParser(cfg, k=k).changed()


def declare(live, _, name):
    live.add(Production("Use", [Terminal(name)]))


@pytest.mark.parametrize("leaf", ["", "let a "])
def test_unclosed_tags_stay_polynomial_beside_it(leaf):
    tags, calls = Tags(), []
    statement = walker('S -> "let" name {declare} | "use" Use', declare=declare)
    opener = "<" >> tags.open(NAME.map(lambda name: calls.append(name) or name)) << ">"
    node = rule(lambda: seq(opener, node.star()) << "</" << tags.close(NAME) << ">" | "<br>" | statement)
    assert node.star().accepts(f"<br>{leaf}" * 12)
    assert len(calls) <= 4 * 12**2


@pytest.fixture
def walks(monkeypatch):
    """The offset at which each run of the walker began."""
    starts, walk = [], _parser.Walk
    monkeypatch.setattr(
        _parser, "Walk", lambda context, *rest: starts.append(context.position) or walk(context, *rest)
    )
    return starts


def test_a_sea_jumps_to_its_beginnings(walks):
    found = islands(walker('S -> "@" name {declare} | "#" Use', declare=declare))
    assert found.parse(f"{'water' * 50}#x@x.{'water' * 50}#x") == [("@", "x"), ("#", "x")]
    assert 2 <= len(walks) < 12


@pytest.mark.parametrize(
    ("rules", "change"),
    [
        ("S -> Use", {"add": 'Use -> "x"'}),
        ('S -> Maybe "x"', {"add": "Maybe -> ε"}),
        ("S -> Use", {"add": "S -> {grow} More"}),
    ],
)
def test_a_sea_finds_the_beginnings_that_a_change_adds(rules, change):
    def grow(live, *_):
        live.add('More -> "x"')

    parser = walker(rules + ' | "@" {change}', change=lambda live, _: live.change(**change), grow=grow)
    assert [token.start for token in islands(parser.token()).parse("x-@-x")] == [2, 4]
    assert (parser << "-" & (parser | "y")).accepts("@-x")


def test_a_changed_parser_parses_without_listing_its_productions():
    parser = walker("\n".join(f'S -> "w{number}" name' for number in range(60))).changed(add='S -> "?"')
    assert (parser | "!").separated_by(",").accepts("w59 a,?,!")
    assert "cfg" not in vars(parser._forest)


def test_a_changed_parser_works_whatever_is_done_with_it_first():
    def fresh():
        return KindParser(CFG.from_text('S -> "a"')).changed(add='S -> "b"')

    assert pickle.loads(pickle.dumps(fresh())).parse("b") == copy.copy(fresh()).parse("b") == "b"
    assert fresh().recorded().parse("b").value == ("(" >> fresh()).parse("(b") == "b"
    assert fresh().stream().feed("b") == [] and not hasattr(fresh(), "nothing")


@with_and_without_effects
@pytest.mark.parametrize("k", [1, 2])
def test_the_tools_see_its_nonterminals(effect, k):
    rules = f'Sum -> Sum "+" Term {effect} | Term\nTerm -> word | "(" Sum ")"'
    rules += '\nTerm -> Label word\nLabel -> "(" ":"' * (k - 1)
    rules += '\nTerm -> Mark word "!"\nMark -> "-" \nTerm -> "-" "-"' * (k - 1)
    parser = walker(rules, k, terminals={"word": NAME.where(bool)})
    text = "a + (b + c)"
    tree = parse_tree(parser, text)
    assert [term.text for term in tree.find("Term")] == ["a", "(b + c)", "b", "c"]
    assert [child.text for child in list(tree.find("Term"))[1].children] == ["(", "b + c", ")"]
    assert "Term" in str(trace(parser, text)) and "Term" in str(profile(parser, text))


def test_a_trace_of_nested_runs_shows_no_private_reprs():
    def scope(live, *_):
        live.open_scope()
        live.change(add='S -> "?"', until="Do")

    inner = rule(lambda: "(" >> parser << ")")
    cfg = CFG.from_text(
        'S -> Do | "!" {scope}\nDo -> "do" inner', terminals={"inner": inner}, actions={"scope": scope}
    )
    parser = KindParser(cfg)
    shown = str(trace(parser, "do(!)"))
    assert "1 scope" in shown and not any(word in shown for word in ("object at", "Version", "_forest"))


LAYOUT = Layout(comment="#")
STEPS = {"INDENT": LAYOUT.indent, "DEDENT": LAYOUT.dedent, "NL": LAYOUT.align}
OUTLINES = {
    1: 'B -> S | B NL S\nS -> name @leaf | name ":" %s INDENT B DEDENT @block',
    2: 'B -> S | B NL S\nS -> name @leaf | Head ":" %s INDENT B DEDENT @block\nHead -> name',
    4: 'B -> S | B NL S\nS -> name @leaf | Head ":" INDENT B %s DEDENT @block | name ":" INDENT "-"'
    "\nHead -> name",
}


def outline(chance, depth=0):
    """Lines, and the events that they give."""
    lines, events = [], []
    for _ in range(chance.randint(1, 3)):
        lines += chance.choice([[], [], [""], [" # remark"], ["      "]]) if lines else []
        if depth < 3 and chance.random() < 0.5:
            inner, more = outline(chance, depth + 1)
            lines, events = (
                [*lines, "head: # remark", *(f"  {line}" for line in inner)],
                [*events, *more, "block"],
            )
        else:
            lines, events = [*lines, "leaf"], [*events, "leaf"]
    return lines, events


@with_and_without_effects
@pytest.mark.parametrize("k", [1, 2, 4])
@pytest.mark.usefixtures("forgetful")
def test_layout_steps_serve_as_terminals(k, effect):
    parser, chance = walker(OUTLINES[k] % effect, k, LAYOUT.space, STEPS), random.Random(k)
    lines, events = outline(chance)
    lines, events = [*lines, "a:", " b:", "  c:", "   d"], (*events, "leaf", "block", "block", "block")
    text = chance.choice(["\n", "\r\n"]).join(lines)
    record = parser.recorded().parse(text)
    assert record.events == events
    assert outcome(parser, cut(text, chance), record=False) == (events, record.value)
    wrong = "a:\n    b\n  c\nd\n"
    with pytest.raises(ParseError) as caught:
        parser.parse(wrong)
    assert outcome(parser, wrong, record=False)[1] == [caught.value.offset, 3, 3]


@pytest.mark.parametrize("skip", [LAYOUT.space, BLANKS])
def test_a_stream_reads_a_layout_step_once_the_next_line_is_complete(skip):
    stream = walker(OUTLINES[1] % "", 1, skip, STEPS).stream(record=False)
    chunks = ["a:\n  b\n", "# remark\n", "  c\n", "\n", "d\n", "e"]
    assert [stream.feed(chunk) for chunk in chunks] == [[], [], ["leaf"], [], ["leaf", "block"], []]
    assert stream.close().events == ("leaf", "leaf")


def test_a_stream_waits_for_the_end_of_a_block_that_is_one_terminal():
    parser = walker('S -> ε | S "do" block @done', 1, regex(r" +|\n(?=do)"), {"block": LAYOUT.block(NAME)})
    text = "do\n  a\n  b\ndo\n  c"
    assert outcome(parser, text, record=True) == (("done", "done"), parser.parse(text))


COUNT = Slot("count", 0)


def counting(parser):
    return update_slot(COUNT, lambda count, _: count + 1, parser)


@pytest.mark.parametrize("effect", ["", "{effect}", "{bump}", "{declare}", "@output"])
@pytest.mark.parametrize("k", [1, 3])
def test_a_comment_or_a_terminal_changes_the_state_once(effect, k):
    def bump(live, *_):
        live.context[COUNT] += 100

    rules = f'S -> ε | S Item\nItem -> "a" {effect} tick | "a" "b" | {effect} "c" name | tick tick "!"'
    rules += f'\nItem -> Tick {effect} tick "?"\nTick -> tick' * (k > 1)
    parser = walker(
        rules,
        k,
        BLANKS | counting(literal("%")),
        {"tick": counting(literal("+"))},
        bump=bump,
        declare=lambda live, *_: live.add('Use -> "x"'),
    )
    text = "% a %% + % a % b % c % x % + % + % ! %" + " + % + % ? %" * (k > 1)
    expected = text.count("%") + text.count("+") + (effect == "{bump}") * 100 * (2 + (k > 1))
    assert (parser >> get_slot(COUNT)).parse(text) == expected
    context = Context(text)
    parser.parse_on(context)
    assert context[COUNT] == expected
    stream = parser.stream()
    for character in text:
        stream.feed(character)
    stream.close()
    assert stream._walk.context[COUNT] == expected
