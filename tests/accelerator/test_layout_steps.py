"""The native steps of a layout do what the interpreter's do, from any place in any text."""

import random

import pytest

from combinators import Layout, comment, letter, position, push, regex, rule, seq
from combinators._engine.engine import Engine
from contexts import Context, Slot, Stack
from contexts._context import FAILURE
from tests.accelerator.native import assert_agrees, needs_accelerator, run_natively
from tests.core.engines import NATIVE_ENGINES, REFERENCE

pytestmark = needs_accelerator

NOTES = Slot("notes", Stack())
LAYOUTS = {
    "plain": {},
    "no tabs": {"tabs": False, "comment": "#"},
    "continued": {"comment": comment("/*", "*/"), "continuation": "\\"},
    "long continuation": {"comment": regex(r"#[^\n]*\n"), "continuation": " ..", "tabs": False},
    "comments with state": {"comment": push(NOTES, comment("#"))},
}
INDENTS = [
    "", "", " ", " ", "  ", "  ", "    ", "\t", " \t", "\t ", " " * 8, "\f", " \f ", "\ufeff",
    "\ufeff ",
]  # fmt: skip
CONTENTS = [
    *"aaaaé", "", "a a", "a\ta", "😀 a", "a ", "# c", "a # c", "/* c */ a", "/*\n*/a", "/*", "a \\",
    "\\", "a ..", "> a",
]  # fmt: skip
LINE_ENDS = ["\n", "\n", "\n", "\r\n", "\r"]


def random_text(chance):
    lines = ("".join(map(chance.choice, [INDENTS, CONTENTS, LINE_ENDS])) for _ in range(chance.randint(1, 4)))
    return "".join(lines)[: chance.choice([None, -1])]


def steps_of(layout):
    """Tries each step as a lookahead, under each kind of level, and returns where each ended."""
    steps = [layout.align, layout.indent, layout.anchor, layout.dedent, layout.folded_space]
    steps += [layout.next_line(), layout.next_line(1, 2), layout.margin(), layout.margin(1)]
    steps += [layout.block(layout.level, flush=True), layout.anchored_block(layout.level, flush=True)]
    attempts = seq(*(seq(step, position, layout.level).and_().optional() for step in steps))
    rest = regex(r"[^\r\n]*")
    in_block = seq(layout.anchor, attempts, rest, attempts, regex(r"\r?\n?"), attempts)
    return seq(attempts, layout.suspended(attempts), layout.with_level(2, attempts), in_block.optional())


def outcome(parser, text, start, settings):
    context = Context(text)
    context.position = start
    run = Engine(parser._node, context, settings)
    value = run.attempt(whole=False, explain=False)
    assert value is not FAILURE
    return value, run.remember()


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_step_from_random_places(name):
    chance, parser = random.Random(f"{name}0"), steps_of(Layout(**LAYOUTS[name]))
    for _ in range(40):
        text = random_text(chance)
        start = chance.randint(0, len(text)) // chance.randint(1, 3)
        native = outcome(parser, text, start, NATIVE_ENGINES["accelerator"])
        assert native == outcome(parser, text, start, REFERENCE), (text, start)


@pytest.mark.parametrize("name", LAYOUTS)
def test_nested_blocks_with_spans(name):
    chance, layout = random.Random(f"{name}0"), Layout(**LAYOUTS[name])

    @rule
    def item():
        block = (layout.anchored_block(item) | layout.prefixed_block(">", item)).optional()
        return (regex("[aé😀]") << layout.space & block).map(lambda value, span: (value, span), span=True)

    parser = layout.block(item, flush=True)
    assert {assert_agrees(parser, random_text(chance)) for _ in range(80)} == {"matched", "failed"}


def test_a_column_counts_the_text_that_a_stream_has_dropped():
    context = Context("abcdef x\n       y")
    context.position = 6
    context.slide("", drop=4)
    assert run_natively(Layout().anchored_block(letter), context) == (["x", "y"], 13)
