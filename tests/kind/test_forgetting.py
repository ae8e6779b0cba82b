"""A stream with record=False: what it drops, and what it still knows."""

import pickle
import random
import tracemalloc

import pytest

from combinators import HereDocuments, Tags, position, regex, seq, within
from contexts import Context, ParseError
from grammars.cfg import CFG
from grammars.kind import KindParser
from tests.kind.streaming import cut, outcome

WORD = regex("[a-z]+")


def judge(_opener, first, _items, verdict):
    """The places that it blames were read long ago."""
    if verdict == "!":
        raise ParseError("refused")
    if verdict == "^":
        raise first.span.error("underlined")
    if verdict == "@":
        raise ParseError("chosen", offset=first.start, stop=first.stop)
    return 1 / (verdict != "/")


def refuse_in_context(live, *_):
    raise ParseError("here", input=live.context.input, offset=live.context.position)


PLACES = KindParser(
    CFG.from_text(
        """
        Items -> ε => drop | Items Item {note} => drop
        Item  -> token | span | place | behind | digit | "(" token Items End => judge
               | "%" {refuse} | "~" &never
        End   -> ")" | "!" | "^" | "@" | "/"
        """,
        terminals={
            "token": WORD.token(),
            "span": regex("[A-Z]+").map(lambda _, span: span, span=True),
            "place": seq(position, "#", position),
            "behind": regex(r"(?<=[a-z])\."),
            "digit": regex("[0-9]").map(lambda digit: 1 / int(digit)),
        },
        skip=regex(r"\s+"),
        actions={
            "drop": lambda *_: None,
            "note": lambda live, _, item: live.emit(item),
            "judge": judge,
            "refuse": refuse_in_context,
            "never": lambda *_: False,
        },
    )
)


@pytest.mark.parametrize("ending", [")", "!", "^", "@", "/", "%", "~", "0", "$", "", " ."])
def test_places_are_those_of_a_stream_that_remembers(ending, forgetful):
    chance = random.Random(ending)
    for blanks in [" "], [" ", "\n", "\r\n", "\r"], ["\r\n"]:
        items = ["word", "LOUD", "#", "end.", "7", "( inner)"]
        first, second = (
            "".join(chance.choice(items) + chance.choice(blanks) for _ in range(45)) for _ in range(2)
        )
        chunks = cut(f"{first}({' ' * 320}name {second}{ending}{blanks[-1]}", chance)
        forgetting = outcome(PLACES, chunks, record=False)
        assert forgetting == outcome(PLACES, chunks, record=True)
        whole = outcome(PLACES, ["".join(chunks)], record=True)
        assert (forgetting[:2], forgetting[3:]) == (whole[:2], whole[3:])


tags, documents = Tags(), HereDocuments(rest_of_line=regex(".*"))


@pytest.mark.parametrize(
    "ending", ["</a>", "</b>", "", "[ab", "=ab", "=a1", "<<E\nbody\nE\n</a>", "<<E\nbody\n E\n"]
)
def test_terminals_that_keep_offsets_in_their_state_or_their_errors(ending, forgetful):
    terminals = {
        "word": WORD,
        "open": "<" >> tags.open(WORD) << ">",
        "close": "</" >> tags.close(WORD) << ">",
        "bracket": seq("[", WORD, "]"),
        "region": "=" >> within(2, seq(position, WORD.token())),
        "document": documents.open("<<" >> regex("E")),
    }
    cfg = CFG.from_text(
        "S -> ε | S open Items close\nItems -> ε | Items Item {note} => drop\n"
        "Item -> word | bracket | region | document",
        terminals=terminals,
        skip=regex(r"\s") if "E" not in ending else documents.skip | regex(r"\s"),
        actions={"drop": lambda *_: None, "note": lambda live, _, item: live.emit(item)},
    )
    chunks = ["\n\n <a>\n", *["some words\n"] * 40, ending]
    assert outcome(KindParser(cfg), chunks, record=False) == outcome(KindParser(cfg), chunks, record=True)


ROWS = KindParser(
    CFG.from_text(
        'L -> ε => zero | L word ";" @row => count',
        terminals={"word": WORD},
        skip=regex(r"\s+"),
        actions={"zero": int, "count": lambda count, *_: count + 1},
    )
)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", ""])
def test_memory_is_bounded(line_end):
    stream = ROWS.stream(record=False)
    stream.feed("a;")
    tracemalloc.start()
    for _ in range(100):
        stream.feed("a" * 2000 + ";" + line_end)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 80_000 and stream.close().value == 101


def test_the_record_has_all_but_the_derivation():
    stream = ROWS.stream(record=False)
    stream.feed("a; b")
    stream.change(add='L -> L word "!" @last', permanent=True)
    stream.change(add='L -> L word "!!"')
    stream.feed("!")
    record = stream.close()
    assert (record.value, record.events, record.parser.accepts("a!")) == ((1, "b", "!"), ("last",), True)
    assert repr(record) == "<Record of 1 events>"
    for name in "tree", "reductions":
        with pytest.raises(ValueError, match="record=False"):
            getattr(record, name)


def test_a_context_slides():
    context = Context("one\r\n" * 100 + "two\r")
    context.position = 504
    with pytest.raises(ValueError, match="CRLF"):
        context.slide("\n", drop=504)
    context.slide("\nthree", drop=503, keep=[6])
    context.position = 2
    token = pickle.loads(pickle.dumps(WORD.token().parse_on(context)))
    assert (token.start, token.line, token.column, token.text) == (505, 102, 1, "three")
    assert context.locate(6 - 503) == (2, 2)
    assert context.place(ParseError("lost", offset=400), 2).offset == 505
    with pytest.raises(ValueError, match="dropped"):
        context.locate(400 - 503)
    with pytest.raises(ValueError, match="to the position"):
        context.slide("", drop=8)
    with pytest.raises(TypeError, match="append bytes"):
        context.slide(b"")
