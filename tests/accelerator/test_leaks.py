"""No kind of native node keeps a reference or a block of memory, however its match ends."""

import gc
import re
import sys
from collections import Counter

import pytest

from combinators import (
    Layout,
    Parser,
    Tags,
    end,
    get_slot,
    islands,
    literal,
    longest,
    operators,
    permutation,
    pop,
    position,
    primitive,
    push,
    quoted,
    regex,
    rule,
    scoped,
    sea,
    seq,
    set_slot,
    succeed,
    top,
    update_slot,
    water,
)
from combinators._nodes.fences import ROOM
from combinators._nodes.gaps import GAPS
from combinators._nodes.leaves import END
from combinators._nodes.structure import Sequence
from combinators._parsers.parser import parser_of
from combinators._passes.fences import fenced
from contexts import ParseError, Slot, Stack
from contexts._context import FAILURE
from tests.accelerator.native import ROOT, match_natively, needs_accelerator

pytestmark = needs_accelerator

ROUNDS = 20
CONSTANT = ("a constant",)
CELL, STACK = Slot("cell", CONSTANT), Slot("stack", Stack())


def checked(value):
    if "!" in repr(value):
        raise KeyError(value)
    return value


def together(*values, span=None):
    return checked((values, span))


def streaming(parser):
    """The parser with the nodes that `iterparse` adds: the check that ends a batch, and the fences."""
    barriers = sum(1 << ord(character) for character in "a,")
    return parser_of(fenced(Sequence([ROOM, parser._node, END]), "text", barriers))


def cases():
    """Each parser with a text that it matches. Words have two letters, since Python caches shorter ones."""
    word = regex("[a-z!]{2}").map(checked)
    raw, any_case = regex("[a-z!]{2}"), regex("[A-Za-z!]{2}").map(checked)
    tags, layout, strict = Tags(ignore_case=True), Layout(comment="#" >> word), Layout(tabs=False)
    kept, stored = seq(word, word).memoize(), push(STACK, word).memoize()

    @rule
    def chain():
        return seq(chain, "+", word).starmap(together) | word

    @rule
    def nest():
        return seq("(", nest, ")", word) | seq("(", nest, ")", ",") | word

    table = operators(word, span=True).left("+", together).right("^", together)
    return {
        "leaves": (
            seq(literal("ab"), regex("cd|e"), regex(r"(f)\1"), position, succeed(CONSTANT), end),
            "abcdff",
        ),
        "wide": (seq(regex(r"\w+"), regex(r" \w\w|\w"), word.optional()), "é\u0416 \U00010400aab"),
        "strings": (seq(quoted("'"), quoted("'", decode=True), quoted("'", decode=True)), r"'ab''cd''e\nf'"),
        "keeping": (word >> word << word, "abcdef"),
        "choice": (seq(word, ",") | seq(word, word.commit()) | word, "abcd"),
        "repeat": (seq(word.separated_by(word, minimum=2), regex("[0-9]").plus()), "abcdef12"),
        "empty round": (seq(word.optional(), position).star() << ",", "abcd,"),
        "lookahead": (seq(seq(word, word).and_(), seq(word, ",").not_(), word), "abcd"),
        "loop": (chain << ",", "ab+cd+ef,"),
        "recursion": (nest, "(((ab),),)cd"),
        "actions": (seq(seq(raw, raw).starmap(together), raw.times(2).starmap(together)), "abcdefgh"),
        "spans": (raw.trim().times(2).starmap(together, span=True).map(together, span=True), " ab  cd "),
        "many gaps": (seq(word.trim().times(7).map(together, span=True), ","), " ab cd ef gh ij kl mn ,"),
        "operators": (Parser(table) << ",", "ab+cd^ef,"),
        "where": (raw.where(lambda text: checked(text) == "ab"), "ab"),
        "constants": (seq(word.result(CONSTANT), word.result([]), seq(word, word).flatten()), "abcdefgh"),
        "slots": (seq(get_slot(CELL), scoped(CELL, set_slot(CELL, word) & get_slot(CELL)), word), "abcd"),
        "two slots": (scoped(CELL, set_slot(CELL, word) & push(STACK, word)) << word, "abcdef"),
        "stack": (seq(push(STACK, word).times(2), top(STACK), pop(STACK).times(2), word), "abcdef"),
        "mutable": (seq(word, ",") | set_slot(CELL, word.times(1)), "ab,"),
        "tags": (tags.open(word) & tags.close(any_case), "abAB"),
        "tags on the stack": (tags.open(word).times(2) & tags.close(any_case).times(2), "abcdCDab"),
        "tags as text": (
            seq(tags.open(word), tags.close(raw), tags.open(word), tags.close(raw) >> word),
            "ababcdcdef",
        ),
        "integers": (regex("[^,]+").map(int).separated_by(",", minimum=3), "1000,-1000,1" + "0" * 19),
        "groups": (seq(regex("(ab)(cd)", group=(2, 1)), regex("(e)f", group=1) >> word), "abcdefgh"),
        "update": (update_slot(CELL, together, word) & update_slot(CELL, together) & word, "abcd"),
        "longest": (longest(push(STACK, word), push(STACK, word).times(2), word) << ",", "abcd,"),
        "blocks": (seq(word, layout.block(word & layout.block(word).optional())), "ab\n cd #ef\n\f  gh\n ij"),
        "anchors": (seq("-", layout.anchored_block(word << layout.folded_space & word)), "- ab\n   cd"),
        "lines": (seq(word, strict.next_line(1), word, "\n", strict.margin(1), word), "ab\n cd\n ef"),
        "memo": (seq(kept, ",") | seq(stored, ",") | seq(stored, "!") | seq(kept, word), "abcdef"),
        "water": (
            seq(water(), ",", sea(word, keep_water=True), ";", islands(word), "."),
            "12,34ab56;cd78ef.",
        ),
        "stream": (streaming(seq(word, regex("[a-z]+,", group=0), quoted("'")).star()), "abcd,'ef'"),
        "python": (seq(permutation(word, ","), word.token(), word.bind(literal)), ",cdefghgh"),
        "primitive": (word & primitive(lambda context: checked(context.next()) or context.fail()), "abc"),
    }


def variations(text):
    """The text; and, at each place, the text cut short, with a wrong character, and with "!" to raise."""
    yield text
    for place in range(len(text)):
        yield from (text[:place] + rest for rest in ["", "?" + text[place + 1 :], "!" + text[place + 1 :]])


def run_all(parser, texts):
    outcomes = Counter()
    for text in texts:
        try:
            outcomes["matched" if match_natively(parser, text) else "failed"] += 1
        except (KeyError, TypeError, ValueError, ParseError):
            outcomes["raised"] += 1
    return outcomes


@pytest.fixture
def without_collector():
    """A garbage collection in mid-test would change the reference counts."""
    gc.disable()
    yield
    gc.enable()


def measure(objects):
    gc.collect()
    return [sys.getallocatedblocks(), *map(sys.getrefcount, objects)]


@pytest.mark.parametrize("name", cases())
def test_nothing_leaks_or_is_freed_twice(name, without_collector):
    parser, text = cases()[name]
    texts = list(variations(text))
    assert match_natively(parser, text)
    outcomes = run_all(parser, texts)
    assert outcomes["failed"] and (outcomes["raised"] or name in ("leaves", "strings"))
    shared = [None, True, False, (), CONSTANT, FAILURE, GAPS, CELL, STACK, STACK.default, Stack, *texts]
    run_all(parser, texts)
    before = measure(shared)
    for _ in range(ROUNDS):
        run_all(parser, texts)
    changes = [now - then for now, then in zip(measure(shared), before, strict=True)]
    assert max(map(abs, changes)) < ROUNDS, changes


def test_every_kind_of_node_is_among_the_cases(monkeypatch):
    from combinators._accelerator import lowering

    define, seen = lowering._Batch._define, set()

    def watched(batch, native, node, form, *rest):
        seen.add(form.kind)
        return define(batch, native, node, form, *rest)

    monkeypatch.setattr(lowering._Batch, "_define", watched)
    for parser, text in cases().values():
        match_natively(parser, text)
    source = (ROOT / "combinators/_accelerator/c/module.c").read_text(encoding="utf-8")
    assert seen == set(re.findall(r'^ *\{"([a-z ]+)", match_', source, re.MULTILINE))


def test_a_parser_frees_its_native_nodes(without_collector):
    from combinators._accelerator._native import Node

    def count():
        """The nodes of earlier tests are not among these, since conftest.py has frozen them."""
        gc.collect()
        return sum(type(each) is Node for each in gc.get_objects())

    parser, text = cases()["recursion"]
    match_natively(parser, text)
    assert count() > 0
    del parser
    assert count() == 0
