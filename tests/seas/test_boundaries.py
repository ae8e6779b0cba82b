"""Where water stops, through each kind of parser that can stand around it."""

import pytest

from combinators import (
    Grammar,
    Layout,
    Tags,
    any_token,
    comment,
    end,
    get_slot,
    islands,
    keyword,
    literal,
    permutation,
    position,
    quoted,
    regex,
    rule,
    sea,
    seq,
    set_slot,
    water,
)
from contexts import ParseError, Slot
from tests.seas.engines import REJECTED, outcome

x, y = sea("x", keep_water=True), sea("y", keep_water=True)
name = regex("[a-z]+")
shared = rule(lambda: water())
mark = Slot("mark", "x")


@pytest.mark.parametrize(
    ("parser", "text", "value"),
    [
        ((name << water() << (";" | end)).star(), "a b;c d", ["a", "c"]),
        (seq(shared << ";", shared << "!"), "!;;!", ("!", ";")),
        (seq(shared.memoize() << ";" << "?" | shared.memoize() << "!"), "-;-!", ("-;-",)),
        (water().separated_by(",") << ";", "a,,b c;", ["a", "", "b c"]),
        (x.separated_by(",", trailing=True), "-x-,x,", [("-", "x", "-"), ("", "x", "")]),
        (x.times(2), "xxx", REJECTED),
        (x.repeat(0, 1), "xx", [("", "x", "x")]),
        (permutation(x, y), "-y-x-", (("", "x", "-"), ("-", "y", "-"))),
        (water() & literal(";").and_() & regex(".*"), "-;", REJECTED),
        (water() & regex(";*") & "!", "-!", ("-", "", "!")),
        (seq(water(), (islands("x") << ";")), "--x-;", ("--", ["x"])),
        (seq(water(), (islands("x") << ";")), "--;", ("--", [])),
        (water() & seq("[", x) & ";", "[-;[x;", ("[-;", ("[", ("", "x", "")), ";")),
        (water() & seq("[", x) & ";", "-[[x;", ("-", ("[", ("[", "x", "")), ";")),
        (water() & literal("a").optional().separated_by(",") & ";", "-,;", ("-", [None, None], ";")),
        (islands("(" >> literal(")").commit()), "(-()", [")"]),
        (water() << ("(" >> literal(")").commit()), "(-()", "(-"),
        (water(skip="(" >> literal(")").commit()) << ";", "(;", "("),
        (islands(regex("x*")), "-xx-x", ["xx", "x"]),
        (islands(keyword("if")), "elif if iffy", ["if"]),
        (islands(regex("[0-9]").where(lambda digit: digit > "4")), "1 7 2 9", ["7", "9"]),
        (water(skip=quoted('"')) << '"', '"', ""),
        (water(skip=set_slot(mark, "y")) >> get_slot(mark), "y", "x"),
        (islands(set_slot(mark, "y")) >> get_slot(mark), "-y-", "y"),
        (name.bind(lambda word: water() << word), "eof-eo-eof", "-eo-"),
        (seq(name.bind(lambda word: islands(word)), ";", water()), "a-a-a;a", (["a", "a"], ";", "a")),
        (get_slot(mark).bind(sea).star() << ";", "-x--x-;", ["x", "x"]),
        (islands(b"\xff", skip=quoted(b"'")) << b";", b"\0\xff'\xff;';", [b"\xff"]),
        (seq(water(), islands(literal(2)), literal(0), any_token), [1, 2, 1, 2, 0, 2], ([1], [2, 2], 0, 2)),
    ],
)
def test_boundaries(parser, text, value):
    assert outcome(parser, text) == value


def test_left_recursion_bounds_every_round():
    direct = rule(lambda: seq(direct, "+", sea(name)) | sea(name))
    assert outcome(direct << ";", " a b + c d + e f;") == (("a", "+", "c"), "+", "e")
    assert outcome(seq(water(), "(" >> direct << ")"), "() (a + b)") == ("() ", ("a", "+", "b"))


def test_mutual_left_recursion():
    call = rule(lambda: seq(member, "()"))
    member = rule(lambda: seq(call | member, ".", name) | sea(name))
    assert outcome(member, "- a -.b().c") == ((("a", ".", "b"), "()"), ".", "c")


def test_precedence_by_left_recursion():
    total = rule(lambda: seq(total, "+", product) | product)
    product = rule(lambda: seq(product, "*", atom) | atom)
    atom = rule(lambda: sea(name | "(" >> total << ")"))
    assert outcome(total, " a ! * ( b + c ) ? + d ") == (("a", "*", ("b", "+", "c")), "+", "d")


def test_a_subclass_changes_the_boundary():
    class Statement(Grammar):
        @rule
        def start(self):
            return water() & self.ending

        @rule
        def ending(self):
            return ";"

    class Shout(Statement):
        @rule
        def ending(self):
            return "!"

    assert (Statement().parse("!;"), Shout().parse(";!")) == (("!", ";"), (";", "!"))


def test_only_the_matching_tag_is_a_boundary():
    tags = Tags()

    @rule
    def element():
        return seq("<" >> tags.open(name) << ">", islands(element) << ("</" >> tags.close(name) << ">"))

    assert outcome(element, "<a> </b> <b> <br> <c></c> </b> </a>") == ("a", [("b", [("c", [])])])
    assert outcome(element, "<a><b></a></b>") == REJECTED


layout = Layout(comment=comment("#"))
call = name << "()"
definition = rule(lambda: seq("def " >> name << ":", layout.block(line)))
line = rule(lambda: definition | islands(call, skip=comment("#") | quoted('"', multiline=True)))


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_islands_stay_in_their_block(line_end):
    text = (
        'def f:\n  a() ? b()\n      c()\n # no()\n\n  def g:\n    d() "\nno()"\n  e()\n  def h:\n   ?\nz()\n'
    )
    block = [["a", "b", "c"], ("g", [["d"]]), ["e"], ("h", [[]])]
    assert outcome(layout.lines(line), text.replace("\n", line_end)) == [("f", block), ["z"]]


def test_a_sea_does_not_look_past_its_block():
    parser = seq("if:" >> layout.block(sea(call)), islands(call))
    assert outcome(parser, "if:\n  ? a()\nb()") == (["a"], ["b"])
    assert outcome(parser, "if:\n  ?\nb()") == REJECTED


@pytest.mark.parametrize(
    "inner",
    [
        islands(call.trim()),
        islands(call << "\n"),
        islands(call, skip=regex(r"\)\n")),
        islands(call, skip=regex(r"\s+")),
    ],
)
def test_islands_stay_in_their_block_when_an_island_or_a_skip_takes_a_line_end(inner):
    parser = seq("if:" >> layout.indent >> inner << layout.dedent, islands(call))
    assert outcome(parser, "if:\n  a()\nb()\n") == (["a"], ["b"])
    assert outcome(parser, "if:\n  a()\n  ?)\nb()\n") == (["a"], ["b"])
    assert outcome(parser, "if:\n  a()\n  ?)\n? b()\n") == (["a"], ["b"])


def test_a_sea_after_each_alignment():
    assert outcome((layout.align >> sea(name)).star(), "- a b\n- c\n") == ["a", "c"]
    assert outcome((layout.align >> islands(name)).star(), "- a b\n-\nc") == [["a", "b"], [], ["c"]]


def test_a_missing_island_is_reported_at_the_boundary():
    with pytest.raises(ParseError, match="1:5: expected 'x', found ';'"):
        (sea("x") << ";").parse("----;x")
    with pytest.raises(ParseError, match="1:5: expected ';', found end of input"):
        (sea("x") << ";").parse("-x--")


def test_finditer_and_prefixes_end_their_water_at_the_end_of_input():
    assert [found.value for found in ("(" >> islands(position << "x") << ")").finditer("x(x)(-x")] == [[2]]
    assert sea("x").parse_prefix("-x--").stop == 4
