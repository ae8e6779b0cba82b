"""Values that cross between Python and C: spans that C creates, and counts that overflow a C integer."""

import pickle

from combinators import Layout, literal, regex
from tests.accelerator.native import assert_agrees, match_natively, needs_accelerator

pytestmark = needs_accelerator

HUGE = 2**70


def test_a_span_made_in_c_has_all_its_slots():
    word = regex("[a-z]+").trim()
    span, _ = match_natively(word.map(lambda _, span: span, span=True), "\n  hello ")
    for each in (span, pickle.loads(pickle.dumps(span)), word.token().parse("\n  hello ").span):
        assert (each.start, each.stop, each.line, each.column, each.text) == (3, 8, 2, 3, "hello")
    assert not hasattr(span, "__dict__")


def test_counts_too_large_for_c():
    for item in (literal("ab"), regex("[ab]")):
        assert assert_agrees(item.repeat(0, HUGE), "abab") == "matched"
        assert assert_agrees(item.repeat(HUGE, HUGE), "abab") == "failed"
    layout = Layout()
    assert assert_agrees("a" >> layout.next_line(-HUGE, HUGE) >> "b", "a\n b") == "matched"
    assert assert_agrees("a" >> layout.next_line(HUGE, HUGE) >> "b", "a\n b") == "failed"
