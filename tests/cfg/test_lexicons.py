"""Parsers of productions, with a lexicon's parsers as terminals and under a lexicon."""

import pytest

from combinators import Lexicon, comment, get_slot, push, regex, seq
from contexts import ParseError, Slot, Stack
from grammars.cfg import CFG
from grammars.dynamic import DynamicParser
from grammars.kind import KindParser
from grammars.systems import ControlledSystem, SystemParser

SUMS = 'S -> term R\nR -> "+" term R | ε'
MAKERS = {
    "ll1": lambda **words: CFG.from_text(SUMS, **words).ll1_parser(),
    "kind": lambda **words: KindParser(CFG.from_text(SUMS, **words)),
    "dynamic": lambda **words: DynamicParser(CFG.from_text(SUMS, **words)),
    "system": lambda **words: SystemParser(ControlledSystem.from_text("top -> S^t", [SUMS], **words)),
}
pytestmark = pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)

kept = Slot("kept", Stack())
lexicon = Lexicon(comment=push(kept, comment("#")), reserved=["if"])
blanks = regex(r"\s+")


def test_a_lexicons_name_is_a_terminal(make):
    sums = make(terminals={"term": lexicon.name | lexicon.number}, skip=blanks)
    assert sums.parse("iffy + 1.5") == ("iffy", ("+", 1.5, ()))
    with pytest.raises(ParseError, match="'if' is a reserved word"):
        sums.parse("a + if")


def test_an_applied_terminal_keeps_each_comment_once(make):
    sums = make(terminals={"term": lexicon.apply(lexicon.name)})
    assert list((sums >> get_slot(kept)).parse("#1\na #2\n+ #3\nb #4")) == ["#1", "#2", "#3", "#4"]


def test_under_a_lexicon_the_whole_parser_is_one_token(make):
    bracketed = lexicon.apply(seq("[", make(terminals={"term": lexicon.name}), "]"))
    assert bracketed.accepts("[ a+b # c\n ]")
    assert not bracketed.accepts("[a + b]")
