"""The driver's fast paths, which must accept exactly what the general one does."""

import pytest

from combinators import regex
from contexts import NestingError
from grammars.cfg import CFG, Production, Terminal
from grammars.dynamic import DynamicParser, _stack


def test_a_stretch_without_doubt_makes_no_frames(monkeypatch):
    def frames_made(count):
        made = []
        monkeypatch.setattr(_stack.Frame, "__init__", lambda *fields: made.append(init(*fields)))
        parser.parse("+".join(["(1*2)"] * count))
        return len(made)

    init = _stack.Frame.__init__
    rules = 'E -> E "+" T | T \n T -> T "*" F | F \n F -> n | "(" E ")"'
    parser = DynamicParser(CFG.from_text(rules, terminals={"n": regex("[0-9]")}))
    assert frames_made(50) == frames_made(2) > 0


def test_no_action_runs_before_a_token_that_cannot_come_there():
    rules = 'S -> E ";" | "(" E ")" \n E -> n "/" n => note | n "/" n "!"'
    calls = []
    cfg = CFG.from_text(rules, terminals={"n": regex("[0-9]")}, actions={"note": lambda *v: calls.append(v)})
    assert (DynamicParser(cfg).record("(1/0;").error.offset, calls) == (4, [])


@pytest.mark.parametrize("rival", [Terminal("++"), Terminal("signs", regex(r"\++"))])
def test_a_terminal_that_is_added_rivals_one_that_had_its_initial_to_itself(rival):
    actions = {"add": lambda live, _: live.add(Production("Item", [rival]))}
    cfg = CFG.from_text('S -> ε | S Item \n Item -> "+" | "!" {add}', actions=actions)
    assert DynamicParser(cfg).parse("++!++") == (((((), "+"), "+"), "!"), "++")


def test_a_literal_of_one_letter_is_still_a_keyword():
    parser = DynamicParser(CFG.from_text('S -> "a" "b"', skip=regex(" ")))
    assert (parser.accepts("a b"), parser.accepts("ab")) == (True, False)


def test_nesting_is_limited_across_effects():
    cfg = CFG.from_text('S -> "(" S ")" | "[" {e} S "]" | "."', actions={"e": lambda *_: None})
    with pytest.raises(NestingError):
        DynamicParser(cfg).parse("((([" * 50, max_depth=40)
