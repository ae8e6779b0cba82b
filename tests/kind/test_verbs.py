"""One effect function serves a kind parser and a dynamic one."""

import pickle
import random

import pytest

from combinators import get_slot, literal, position, regex, rule, seq, set_slot
from contexts import ParseError, Slot
from grammars import dynamic
from grammars.cfg import CFG, GrammarError, Production, Terminal
from grammars.dynamic import DynamicParser
from grammars.kind import KindParser, LiveGrammar, Safety
from tests.cfg.shared import error_of
from tests.kind.shared import BLANKS, TERMINALS, kind

both = pytest.mark.parametrize("engine", [KindParser, DynamicParser])
SKIPS = [BLANKS, regex(r"[ ,]+"), regex(r"[ ;]+")]


def build(engine, rules, **actions):
    return engine(CFG.from_text(rules, terminals=TERMINALS, skip=BLANKS, actions=actions))


BLOCKS = """
Items -> ε | Items Item
Item  -> "let" id {declare} | Name | "{" {open} Items "}" {close}
"""


def declare(live, _, name):
    rule = f'Name -> "{name}"'
    if live.is_local(rule):
        raise ParseError(f"{name} is declared twice")
    live.add(rule)


@both
@pytest.mark.parametrize("verbs", [LiveGrammar, dynamic.LiveGrammar], ids=["kind verbs", "dynamic verbs"])
def test_a_name_lasts_until_its_scope_closes(engine, verbs):
    parser = build(engine, BLOCKS, declare=declare, open=verbs.open_scope, close=verbs.close_scope)
    assert parser.accepts("let a { let b a b { let a a } a } a")
    assert not parser.accepts("{ let b } b")
    assert "declared twice" in error_of(parser, "let a { let a let a }").message
    assert (parser << ";" & parser).accepts("let a; a")


RULES = ['A -> "a"', 'A -> "b" B', 'A -> A "+"', 'B -> "a"', "B -> ε", 'C -> {nothing} "a" "c"', "D -> B id"]


def script(chance):
    """Verbs with their arguments."""
    for _ in range(25):
        verb = chance.choice(
            ["add", "add", "keep", "hide", "remove", "open", "open", "close", "close", "skip"]
        )
        yield verb, chance.choice(RULES), chance.choice([None, str, repr]), chance.choice(SKIPS)


def observations(engine, steps):
    seen = []

    def step(live, _):
        verb, rule, action, skip = steps[live.notes.get("done", 0)]
        live.note("done", live.notes.get("done", 0) + 1)
        verbs = {
            "add": lambda: live.add(rule, action),
            "keep": lambda: live.add(rule, action, permanent=True),
            "hide": lambda: live.hide(rule),
            "remove": lambda: live.remove(rule),
            "open": live.open_scope,
            "close": live.close_scope,
            "skip": lambda: live.skip(skip),
        }
        try:
            verbs[verb]()
        except GrammarError as error:
            seen.append(error.args[0])
        queries = [(None, None), ("A", None), (None, Terminal("a")), (None, "A"), ("D", "B"), ("Z", None)]
        found = [[(str(p), p.action) for p in live.productions(head, first=first)] for head, first in queries]
        seen.append((found, [(each in live, live.is_local(each)) for each in RULES], live.offset))

    rules = 'S -> ε | S Step\nStep -> "." {step}\nA -> "a" | A "+"\nB -> "a"'
    parser = build(engine, rules, step=step, nothing=print)
    text = " ." * len(steps)
    parser.parse(text)
    return seen[:], [parser.accepts(text + ending) for ending in (",", ";")]


@pytest.mark.parametrize("seed", [102, 144])
def test_any_sequence_of_verbs_has_the_same_outcome_in_both(seed):
    steps = list(script(random.Random(seed)))
    assert observations(KindParser, steps) == observations(DynamicParser, steps)


@both
def test_where_an_effect_stands(engine):
    seen = []

    def look(live, *_):
        seen.append((str(live.production), live.offset, live.preview(regex(" *") >> seq(position, "b"))))

    assert build(engine, 'S -> {look} "a" {look} B\nB -> "b" {look}', look=look).accepts("a  b ")
    whole = 'S -> {look} "a" {look} B'
    assert seen == [(whole, 0, None), (whole, 1, (3, "b")), ('B -> "b" {look}', 4, None)]


def test_a_production_that_is_not_yet_chosen_has_no_name():
    parser = kind('S -> "a" {look} "b" | "a" {look} "c"', look=lambda live, _: live.production)
    with pytest.raises(GrammarError, match="not yet known") as caught:
        parser.parse("a b")
    assert set(caught.value.productions) == set(parser.cfg.productions)


X, Y = (Production("B", [Terminal(text)]) for text in "xy")
FORMS = {
    "text": lambda: 'B -> "x" | "y"',
    "productions": lambda: [X, Y],
    "texts": lambda: ('B -> "x"', 'B -> "y"'),
    "an iterator of both": lambda: iter([X, 'B -> "y"']),
}


@both
@pytest.mark.parametrize("rules", FORMS.values(), ids=FORMS)
def test_every_method_takes_every_form_of_rules(engine, rules):
    seen = []

    def effect(live, _):
        for change in [
            lambda: live.add(rules()),
            lambda: live.hide(rules()),
            lambda: live.change(add=rules()),
            lambda: live.remove(rules()),
            lambda: live.add(rules(), permanent=True),
            lambda: live.change(remove=rules()),
        ]:
            change()
            seen.append((live.productions("B"), rules() in live, live.is_local(rules())))

    build(engine, 'S -> "a" {effect}', effect=effect).parse("a")
    assert seen == [([X, Y], True, True), ([], False, False)] * 3


@both
@pytest.mark.parametrize(("rules", "shown"), [(None, "None"), (b"B -> x", "b'B -> x'"), ([X, 3], "3")])
def test_rules_of_another_type_are_named_in_the_error(engine, rules, shown):
    with pytest.raises(TypeError, match=f"a Production or the text of a rule, not {shown}"):
        build(engine, 'S -> "a" {add}', add=lambda live, _: live.add(rules)).parse("a")


def test_a_preview_leaves_no_trace_but_reads_the_state():
    mode = Slot("mode", "")
    ahead = seq(get_slot(mode), set_slot(mode, regex(" b")), " c", literal(" d").optional())
    parser = kind('S -> "a" {look}', look=lambda live, _: live.emit(live.preview(ahead)[0]))
    assert error_of(parser, "a b c x").offset == 2
    kept = parser.recorded().map(lambda record: record.events).memoize()
    twice = set_slot(mode, literal("")) >> "!" >> kept << "?" | set_slot(mode, literal("!")) >> kept
    assert seq(twice, get_slot(mode), "b c").parse("!a b c") == (("!",), "!", "b c")


@pytest.mark.parametrize(("ahead", "waits"), [(regex(r" \w+"), False), (regex(r" \w+").where(bool), True)])
def test_a_preview_in_a_stream_waits_for_its_text(ahead, waits):
    def look(live, _):
        live.emit("looking")
        live.open_scope()
        live.emit(live.preview(ahead))
        live.close_scope()
        with pytest.raises(GrammarError):
            live.close_scope()

    stream = kind('S -> "!" {look} id', look=look).stream()
    early = [event for chunk in "! abc " for event in stream.feed(chunk)]
    assert ([*early, *stream.close().events], not early) == (["looking", " abc"], waits)


def test_scopes_and_temporal_changes_may_overlap():
    rules = 'S -> A B {close} B\nA -> "a" {first}\nB -> "b"'

    def first(live, _):
        live.change(add='B -> "brief"', until="A")
        live.open_scope()
        live.hide('B -> "brief"', 'B -> "b"')
        live.add('B -> "scoped"')

    parser = kind(rules, first=first, close=LiveGrammar.close_scope)
    assert parser.accepts("a scoped b")
    assert not any(map(parser.accepts, ["a b b", "a scoped scoped", "a scoped brief"]))


def test_safety_checks_what_is_hidden():
    def hide(live, _):
        live.open_scope()
        live.hide('B -> "b"')

    with pytest.raises(GrammarError, match="no input leads"):
        kind('S -> "a" {hide} B\nB -> "b"', hide=hide).parse("a b")


def test_without_safety_a_production_is_finished_after_its_scope():
    def grow(live, _):
        live.open_scope()
        live.add('B -> "b" {close} "c"')

    rules, actions = 'S -> "a" {grow} B', {"grow": grow, "close": LiveGrammar.close_scope}
    assert kind(rules, safety=Safety.NONE, **actions).accepts("a b c")
    with pytest.raises(GrammarError, match="removed"):
        kind(rules, **actions).parse("a b c")


def test_equal_scopes_and_notes_share_memo_entries():
    calls = []

    def step(live, _, name):
        live.open_scope()
        live.add(Production("Name", [Terminal(name)]))
        live.note(name, 1)

    statement = kind('S -> "let" id {step}', step=step)
    opener = literal("(").map(calls.append)
    nest = rule(lambda: seq(opener, statement, nest, ")!") | seq(opener, statement, nest, ")?") | ".")
    assert nest.accepts("".join(f"(let {name}" for name in "abcdefghij") + "." + ")?" * 10)
    assert len(calls) <= 200


def test_a_parser_with_scopes_pickles():
    actions = {"declare": declare, "open": LiveGrammar.open_scope, "close": LiveGrammar.close_scope}
    parser = pickle.loads(pickle.dumps(build(KindParser, BLOCKS, **actions)))
    assert parser.accepts("{ let a a }") and not parser.accepts("{ let a } a")
