"""Levels as values, flush blocks, bounds on lines, margins, tabs, and folding after a block."""

from functools import cache

import pytest

from combinators import Layout, Lexicon, choice, digit, keyword, regex, rule, seq, water
from contexts import ParseError
from tests.core.engines import error_of, value_of

word = regex("[a-z]+")


def test_the_level_is_a_width():
    layout = Layout()
    entry = rule(lambda: seq(layout.level << word, layout.block(entry).optional([])))
    assert value_of(layout.lines(entry), "a\n  b\n  \tc") == [(0, [(2, [(8, [])])])]
    assert value_of(layout.suspended(layout.level), "") == -1


@pytest.mark.parametrize("width", [0, 3, 300])
def test_with_level(width):
    layout = Layout()
    inner = layout.with_level(width, layout.align >> word & layout.block(word) & layout.level)
    text = f"\n{' ' * width}a\n{' ' * width} b\nc"
    assert value_of(seq(inner, layout.align >> word), text) == (("a", ["b"], width), "c")


def test_a_level_from_the_input():
    layout = Layout()
    deeper = layout.with_level(
        regex("-?[0-9]+").map(int), layout.level << ("\n" >> layout.margin()).optional()
    )
    assert [value_of(deeper, text) for text in ("-1", "2\n  ", "9" * 30)] == [-1, 2, int("9" * 30)]
    assert "cannot be less than -1" in error_of(deeper, "-2").message
    with pytest.raises(TypeError, match=r"a level is an int, not str"):
        layout.with_level(digit, word).parse("1a")


@pytest.mark.parametrize("margin", ["", "  "])
def test_a_flush_block(margin):
    layout = Layout()
    entry = seq(word << ":", layout.block("-" >> word, flush=True))
    text = "a:\n-x\n-y\nb:\n  -z".replace("\n", "\n" + margin)
    entries = layout.block(entry) if margin else layout.lines(entry)
    assert value_of(entries, margin + text) == [("a", ["x", "y"]), ("b", ["z"])]
    assert "an indented block" in error_of(layout.block(entry), " a:\n-x").expected


def test_a_flush_anchor():
    layout = Layout()
    steps = "do" >> layout.anchored_block(word, flush=True)
    assert value_of(steps, "do\na\nb") == value_of(steps, "do a\n   b") == ["a", "b"]


@pytest.mark.parametrize("depth", range(7))
@pytest.mark.parametrize("bounds", [(0, None), (1, None), (2, 3), (-1, 0)])
def test_next_line(bounds, depth):
    layout = Layout(comment="#")
    pair, text = layout.block(word << layout.next_line(*bounds) & word), f"  a # c\n\n{' ' * depth}b"
    if bounds[0] <= depth - 2 <= (9 if bounds[1] is None else bounds[1]):
        assert value_of(pair, text) == [("a", "b")]
    else:
        reason = "not indented enough" if depth - 2 < bounds[0] else "unexpected indent"
        assert reason in error_of(pair, text).reason
    assert error_of(pair, "  a b").expected == {"end of line"}


def test_next_line_bounds_water():
    layout = Layout()
    assert value_of(water().flatten().separated_by(layout.next_line(1)), "a b\n  c\n d") == ["a b", "c", "d"]


def test_margins():
    layout = Layout()
    rest = regex(".*")
    assert value_of(layout.with_level(2, layout.margin(1) >> rest), "     a") == "  a"
    assert value_of(layout.with_level(8, layout.margin() >> rest), "\t a") == " a"
    assert value_of(layout.with_level(4, layout.margin(lazy=True) >> rest), "  a") == "a"
    assert value_of(layout.suspended(layout.margin() >> rest), " a") == " a"
    assert error_of(layout.margin(2) >> rest, " a").expected == {"more indentation"}
    assert error_of("a" >> layout.margin(), "a").expected == {"the start of a line"}


@pytest.mark.parametrize("text", ["a\n\tb", "a\n b\n \tc", "a\n b\n\tc", "\ta", "a -\tb"])
def test_where_tabs_do_not_indent(text):
    layout = Layout(tabs=False)
    entry = rule(lambda: seq(word, (" -" >> layout.anchored_block(entry) | layout.block(entry)).optional()))
    assert error_of(layout.lines(entry), text).reason == "a tab cannot indent here; use spaces"


def test_tabs_that_cannot_indent_are_still_blanks_after_the_indentation():
    layout = Layout(tabs=False)
    words = word.separated_by(layout.next_line(1))
    assert value_of(words, "a\n\t\n \tb") == ["a", "b"]
    assert "a tab cannot indent" in error_of(words, "a\n\tb").reason


@pytest.mark.parametrize("count", [2, 150])
def test_anchors_at_any_column(count):
    layout = Layout()
    value = rule(lambda: layout.anchored_block("-" >> layout.space >> value) | word)
    nested = value.parse(" " + "- " * count + "a\n " + "  " * (count - 1) + "- b")
    for _ in range(count - 1):
        [nested] = nested
    assert nested == ["a", "b"]


def test_a_byte_order_mark_has_no_width():
    layout = Layout()
    entries = "\ufeff" >> layout.lines("-" >> layout.anchored_block(word))
    assert value_of(entries, "\ufeff- a\n  b\n- c") == [["a", "b"], ["c"]]


@cache
def haskell(spelling):
    layout, reserved = Layout(comment="--"), ["let", "in", "where", "do"]
    if spelling == "lexicon":
        lexicon = Lexicon(layout=layout, fold=True, reserved=reserved)
        name, token, finished = lexicon.name, lambda text: text, lexicon.apply
    else:
        name, finished = word.where(lambda text: text not in reserved) << layout.folded_space, lambda it: it

        def token(text):
            return (keyword(text) if text.isalpha() else text) << layout.folded_space

    @rule
    def block(item):
        items = layout.space >> item.separated_by(token(";")) << "}"
        return ("{" >> layout.suspended(items) << layout.folded_space) | layout.anchored_block(item)

    atom = rule(lambda: name | token("(") >> expression << token(")"))
    expression = rule(
        lambda: choice(
            seq(token("let") >> block(binding), token("in") >> expression),
            token("do") >> block(expression),
            atom.plus().map(lambda atoms: tuple(atoms) if atoms[1:] else atoms[0]),
        )
    )
    binding = rule(lambda: seq(name << token("="), expression, (token("where") >> block(binding)).optional()))
    return finished(layout.lines(binding))


@pytest.mark.parametrize("spelling", ["lexicon", "folded_space"])
@pytest.mark.parametrize(
    ("laid_out", "braced"),
    [
        ("f = let a = b\n        c = d\n    in e", "f = let {a = b; c = d} in e"),
        ("f =\n  let\n    a = b\n      c\n  in\n e\ng = h", "f = let {a = b c} in e\ng = h"),
        ("f = let a = let b = c\n         in b\n in a", "f = let {a = let {b = c} in b} in a"),
        ("f = do a\n       b\n  where a = c -- why\n\n        b = d", "f = do {a; b} where {a = c; b = d}"),
        ("f = do\n  a\n  where a = c", "f = do {a} where {a = c}"),
        ("f = g (do a\n          b) c", "f = g (do {a; b}) c"),
        ("f = g (do\n    a\n    b\n  ) c", "f = g (do {a; b}) c"),
        ("f = do { a\n; do b\n     c\n}", "f = do {a; do {b; c}}"),
    ],
)
def test_haskells_layout_means_what_braces_do(spelling, laid_out, braced):
    assert value_of(haskell(spelling), laid_out) == haskell(spelling).parse(braced)


def test_a_line_that_continues_nothing_is_still_misaligned():
    error = error_of(haskell("lexicon"), "f = let a = b\n      c = d\n    in e")
    assert (error.line, error.reason) == (2, "this dedent matches no enclosing indentation level")


def test_a_block_that_does_not_fold_leaves_the_next_line_alone():
    layout = Layout()
    assert value_of(layout.block(word) & regex("\n.*"), "    a\n  b") == (["a"], "\n  b")


@pytest.mark.parametrize(
    ("misuse", "error"),
    [
        (lambda: Layout().next_line("2"), TypeError),
        (lambda: Layout().next_line(3, 2), ValueError),
        (lambda: Layout().margin(None), TypeError),
        (lambda: Layout().with_level("2", word), TypeError),
        (lambda: Layout().with_level(-2, word), ParseError),
        (lambda: Lexicon(fold=True), TypeError),
    ],
)
def test_misuse(misuse, error):
    with pytest.raises(error):
        misuse()


def test_a_block_can_be_described_before_its_items_are_defined():
    layout = Layout()
    item = rule(lambda: later << layout.folded_space)
    no_block = layout.block(item).not_()
    later = word
    assert value_of(no_block >> word, "a") == "a"
