"""Random grammars, against CYK and against the paper's algorithm written out naively."""

from functools import partial
from itertools import product

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from combinators import regex
from grammars.cfg import CFG, END, Effect, GrammarError, Production, Terminal
from grammars.cfg._items import Item
from grammars.dynamic import DynamicParser, _automaton
from grammars.dynamic._arbiter import Arbiter
from grammars.dynamic._automaton import Automaton
from grammars.dynamic._index import EFFECT
from grammars.dynamic._rules import Entry
from tests.dynamic import reference

A, B = Terminal("a"), Terminal("b")
SYMBOLS = ["S", "X", "Y", A, B]
TEXTS = ["".join(letters) for length in range(6) for letters in product("ab", repeat=length)]

productions = st.builds(
    Production, st.sampled_from("SSXY"), st.lists(st.sampled_from([*SYMBOLS, "S", A, B]), max_size=3)
)


@st.composite
def grammars(draw):
    """A grammar with a sentence, in which no parser could loop."""
    grammar = (Production("S", draw(st.lists(st.sampled_from([A, B]), max_size=2))),)
    for production in draw(st.lists(productions, min_size=3, max_size=9)):
        if production not in grammar and not reference.can_loop((*grammar, production)):
            grammar += (production,)
    return grammar


def story(parser, text):
    record = parser.record(text)
    if record.error is not None:
        return None
    return (
        [step.production for step in record.right_parse],
        [(ambiguity.offset, set(ambiguity.reductions)) for ambiguity in record.ambiguities],
    )


@given(grammars())
def test_a_static_grammar_accepts_what_cyk_does(grammar):
    cfg = CFG(grammar)
    parser = DynamicParser(cfg)
    assert [text for text in TEXTS if parser.accepts(text)] == [text for text in TEXTS if cfg.derives(text)]


@given(st.lists(productions, min_size=1, max_size=6, unique=True))
def test_exactly_the_grammars_that_could_loop_are_refused(grammar):
    if reference.can_loop(tuple(grammar)):
        with pytest.raises(GrammarError, match="could loop"):
            DynamicParser(CFG(grammar))
    else:
        DynamicParser(CFG(grammar))


@given(grammars(), st.sampled_from(["", "b"]), st.integers(1, 3))
def test_conflicts_are_settled_and_reported_as_in_the_paper(grammar, keys, k):
    parser = DynamicParser(CFG(grammar), keys=list(keys), k=k)
    for text in TEXTS:
        assert story(parser, text) == reference.parse(grammar, text, keys=keys, k=k), text


def toggle(production, live, *_):
    if production in live:
        live.remove(production)
    else:
        live.add(production)


@given(grammars(), st.data(), st.sampled_from(["", "b"]))
def test_the_oracle_runs_and_undoes_changes_as_in_the_paper(grammar, data, keys):
    # Only a production that reads something may change the grammar, so that every parse ends.
    readers = [p for p in grammar if A in p.symbols or B in p.symbols]
    assume(readers)
    changers = data.draw(st.lists(st.sampled_from(readers), min_size=1, max_size=2, unique=True))
    targets = (productions | st.sampled_from(grammar)).filter(lambda p: p not in changers)
    changes = {changer: data.draw(targets) for changer in changers}
    with_effects = [
        Production(p.head, [*p.body, Effect(partial(toggle, changes[p]))]) if p in changes else p
        for p in grammar
    ]
    # A hook keeps everyday ambiguities from being settled before the changes ahead of them are seen.
    parser = DynamicParser(CFG(with_effects), keys=list(keys), settle=lambda _: None)
    for text in TEXTS:
        try:
            found = story(parser, text)
        except GrammarError:
            found = None
        assert found == reference.parse(grammar, text, changes, keys), text


def behaviour(automaton):
    """The items and the moves after every viable prefix of up to three symbols."""
    found = {}
    paths = [((), automaton.initial)]
    for prefix, state in paths:
        items = automaton.items(state)
        moves = [automaton.move(state, terminal) for terminal in (A, B, END, EFFECT)]
        found[prefix] = (
            {(rule.production, dot) for rule, dot in items},
            [(m.shift is not None, set(m.reductions), m.tie, m.tie_if_viable, m.tie_if_alone) for m in moves],
        )
        if len(prefix) < 3:
            paths += [((*prefix, s), target) for s in SYMBOLS if (target := automaton.goto(state, s))]
    return found


@settings(max_examples=60)
@given(st.lists(productions, min_size=2, max_size=8, unique=True), st.data())
def test_after_any_changes_the_automaton_behaves_as_one_built_afresh(pool, data):
    def built(rules):
        automaton = Automaton(root, Arbiter({}, None, False))
        for rule in rules:
            automaton.update(rule, 1)
        return automaton

    root = Entry(reference.ROOT, -1, 0, None, {}).rules[0]
    rules = [Entry(production, age, 0, None, {}).rules[0] for age, production in enumerate(pool)]
    automaton, live = built([]), {}
    for rule in data.draw(st.lists(st.sampled_from(rules), min_size=5, max_size=16)):
        automaton.update(rule, -1 if live.pop(rule, None) else live.setdefault(rule, 1))
        found = behaviour(automaton)
        assert found == behaviour(built(live))
        grammar = tuple(rule.production for rule in live)
        assert all(items == reference.items_after(prefix, grammar) for prefix, (items, _) in found.items())


@pytest.mark.parametrize(
    "text",
    ["{declarations}{uses}", "{both}"],
    ids=["declared first", "declared between uses"],
)
def test_twice_as_many_operators_take_twice_as_many_items(text, monkeypatch):
    def declare(live, _earlier, _op, name):
        live.add(Production("E", ["E", Terminal(name), "E"]), priority=(1, "left"))

    def items_made(count):
        rules = 'S -> ε | S "op" name {declare} ";" | S E ";" \n E -> "1"'
        parser = DynamicParser(
            CFG.from_text(rules, terminals={"name": regex("<[0-9]+>")}, actions={"declare": declare})
        )
        pairs = [(f"op<{number}>;", f"1<{number}>1<0>1;") for number in range(count)]
        declarations, uses = map("".join, zip(*pairs, strict=True))
        made = []
        monkeypatch.setattr(_automaton, "Item", lambda *fields: made.append(fields) or Item(*fields))
        parser.parse(text.format(declarations=declarations, uses=uses, both="".join(map("".join, pairs))))
        return len(made)

    assert items_made(80) < 2.1 * items_made(40)


def test_a_change_cuts_only_the_transitions_that_it_bears_on():
    cfg = CFG.from_text('S -> "a" X | "b" Y \n X -> "x" \n Y -> "y"')
    automaton = Automaton(Entry(reference.ROOT, -1, 0, None, {}).rules[0], Arbiter({}, None, False))
    for production in cfg.productions:
        automaton.update(Entry(production, 0, 0, None, {}).rules[0], 1)
    after_a = automaton.goto(automaton.initial, A)
    x, y = Terminal("x"), Terminal("y")
    assert automaton.goto(after_a, x) is not None
    assert automaton.goto(after_a, y) is None
    automaton.update(Entry(Production("X", ["Y"]), 1, 0, None, {}).rules[0], 1)
    assert list(automaton.initial.targets) == [A]
    assert list(after_a.targets) == [x]
    assert automaton.goto(after_a, y) is not None
