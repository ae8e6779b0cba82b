"""The law of streams, on random grammars, and on grammars that look far ahead."""

import io
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from combinators import (
    Extensible,
    HereDocuments,
    Layout,
    Lexicon,
    Symbols,
    Tags,
    any_char,
    balanced,
    between,
    comment,
    end,
    get_slot,
    islands,
    literal,
    position,
    primitive,
    quoted,
    regex,
    rule,
    sea,
    succeed,
    take,
    unpack,
    update_slot,
    water,
    with_slot,
    within,
)
from combinators._streams import stepper
from contexts import Slot
from grammars.cfg import CFG
from tests.streams.law import TOO_LONG, assert_law, check_random_case, cut, streamed


@pytest.fixture(autouse=True)
def keep_chunks_apart_and_compile_short_texts(monkeypatch):
    monkeypatch.setattr("contexts._chunks._PATIENCE", -1)  # Else later chunks are joined.
    monkeypatch.setattr(stepper, "_SHORT", 70)


@settings(max_examples=max(settings.default.max_examples // 5, 1))
@given(st.integers(0, 2**32))
def test_on_random_grammars(seed):
    check_random_case(seed)


word, number = regex("[a-z]+"), regex("[0-9]+").map(int)
layout, tags, names, documents = Layout(comment="#", continuation="\\"), Tags(), Symbols(), HereDocuments()
total = Slot("total", 0)
entry = rule(lambda: word << layout.space & layout.block(entry).optional([]))
quote = rule(lambda: layout.prefixed_block("> ", quote) | word)
element = rule(lambda: "<" >> tags.open(word) << ">" & (element | word).star() << end_tag)
end_tag = "</" >> tags.close(word) << ">"
placed = word.map(lambda text, span: (text, span.start, span.line, span.column, span.text), span=True)
sign = Extensible(["+"])
sums = CFG.from_text('S -> "(" S ")" | "x"').ll1_parser()

# Each parser, with the text before its items, the text of some items, and the text after them.
CASES = {
    "layout": (layout.lines(entry), "# c\n", "a\r\n  b \\\n\n  # c\r\n  d\n    e\n\n", ""),
    "prefixes": (layout.lines(quote), "", "> > a\n>\n> b\nc\n", ""),
    "verbatim": (layout.lines(word << ":" & layout.verbatim_block), "", "a:\n  b\n\n   c\n", ""),
    "a block": ("top" >> layout.block(entry) << "\nend", "top", "\n  a\n    b", "\nend"),
    "tags": ("<" >> tags.open(word) >> ">" >> element.star() << end_tag, "<r>", "<a>x<b></b></a>", "</r>"),
    "symbols": (("+" >> names.declare(word) | "-" >> names.declared(word)).star(), "+ab", "+c-ab", ""),
    "a counter": (
        (update_slot(total, lambda n: n + 1) >> word >> get_slot(total) << ";").star(),
        "",
        "a;",
        "",
    ),
    "a scope": (with_slot(total, 5, (word >> get_slot(total) << ";").star()) << ".", "", "ab;", "."),
    "spans": (Lexicon(comment=comment("/*", "*/")).apply(placed.star()), " ", "ab /* \n */ c\r\n", ""),
    "positions": ((position << word << " " & word.token() << "\n").star(), "", "ab c\n", ""),
    "brackets": (
        between("[", number.trim().separated_by(",", trailing=True), "]").trim(),
        "\n[",
        "1, 23,",
        "] ",
    ),
    "a header": (number.bind(lambda n: (":" >> any_char.times(n).flatten()).star()), "3", ":a:\n", ""),
    "strings": ((quoted('"') | balanced("(", ")") | any_char).star(), "", '"a\\"b" (c(d)) ', '"(e'),
    "backreferences": (regex(r"""(["'])(.*?)\1|<(\w+)>.*?</\3>""").star(), "", "'a\"b'<ab>x</a></ab>", ""),
    "anchors": (
        regex(r"^a|(?m:^)b|(?<=b)c|\bd|e$|(?s:.)", group=0).token().star(),
        "a",
        "a\nbcd de\n",
        "e\n",
    ),
    "here-documents": (
        ("<<" >> documents.open(word) << documents.skip << "\n").star(),
        "",
        "<<e\nex\ne\n",
        "",
    ),
    "additions": (("!" >> sign.add(regex("[<+>]+")) << ";" | sign).star(), "+!<+>;", "<+>+!<+;<++", ""),
    "a machine": ((sums << ";").star(), "", "((x));x;", ""),
    "islands": (islands(number, skip=quoted('"')), "", 'a 12 "3" ' + "b" * 50, "4"),
    "bounded islands": ("{" >> islands(number) << "}" << water(), "{", "a 12 ", "} 3"),
    "seas": (sea(number << ";").star(), "", "x 1 2; y", ""),
    "built seas": ((word.bind(lambda w: "(" >> water()) << ")").star(), "", "f(a (b)", ""),
    "frames": (within(unpack("B"), take(1).star()).star(), b"", b"\x02ab\x00\x03\n\r\n", b""),
    "a count": ((word << ";").times(7) << regex("(?s).*"), "", "ab;", ""),
    "empty items": (regex("[a-z]*").separated_by(","), "", ",ab,", ""),
    "a commit": (("(" >> (word << ")").commit()).star() << regex(".*"), "", "(ab)", ""),
}


@pytest.mark.parametrize("name", CASES)
def test_with_every_kind_of_state_and_a_deletion_anywhere(name):
    parser, before, items, after = CASES[name]
    generator = random.Random(name)
    short, long = (
        before + items * count + after for count in (7, (700 if name == "built seas" else 3500) // len(items))
    )
    assert parser.parse(long)
    assert assert_law(parser, short, cut(short, generator, 2))
    assert assert_law(parser, long, cut(long, generator, 900), window=5000 if name == "a count" else 100)
    for text in long[:-1], *(long[:at] + long[at + 1 :] for at in generator.sample(range(len(long)), 2)):
        assert_law(parser, text, cut(text, generator, 900), window=100)


def rest_of_input(context):
    context.position = len(context.input)
    return "rest"


FAR = {
    "a regex that fails": regex("@[^!]*!"),
    "a regex that gives back": regex("@(?:[^!]*!)?"),
    "a lookahead in a regex": regex("@(?=[^!]*!)"),
    "groups": regex("(@)[^!]*!", group=1),
    "an option": "@" & regex("[^!]").star() & "!",
    "words": "@" & (word | " " | "\n").star() & "!",
    "a lookahead": literal("@") << (regex("[^!]+") >> "!").and_(),
    "the end": literal("@") << (any_char.star() >> end).and_(),
    "a comment": comment("@", "!"),
    "brackets": balanced("@", "!"),
    "a sea": "@" >> sea("!") << end,
    "a region": "@" >> within(6000, regex("(?s).*")),
    "a bind": literal("@").bind(lambda _: regex("[^!]*!")),
    "a primitive": "@" >> primitive(lambda context: regex("[^!]*!").parse_on(context)),
    "a primitive that moves": "@" >> primitive(rest_of_input),
    "an addition": sign.add(succeed("far"), lambda _: regex("@[^!]*!")) >> sign,
}


@pytest.mark.parametrize("name", FAR)
def test_what_looks_past_the_window_is_an_error_and_never_another_result(name):
    parser = (FAR[name].result("far") | any_char).star()
    text = "b c\n" * 100 + "@" + "b c\n" * 1500 + "!"
    assert parser.parse(text).index("far") == 400
    chunks = [text[start : start + 500] for start in range(0, len(text), 500)]
    items, error = streamed(parser, chunks, window=50)
    assert (items, error.offset) == (list(text[:400]), 400) and TOO_LONG in str(error)
    assert assert_law(parser, text, chunks, window=6100)


@pytest.mark.parametrize("window", [10, 300, 100_000])
def test_the_window_is_exact_wherever_the_item_stands(window):
    lines = (regex("[a-z]*") << "\n").star()
    for before in 0, 3, min(window * 30, 70_000):
        fitting, long = (
            "b\n" * before + "a" * length + "\n" + "c\n" * 200 for length in (window - 1, window)
        )
        assert assert_law(lines, fitting, io.StringIO(fitting), window)
        items, error = streamed(lines, io.StringIO(long), window=window)
        assert (len(items), error.line) == (before, before + 1) and TOO_LONG in str(error)
