"""A stream's speed against `parse`, and its memory: python -m benchmarks.streams [megabytes]"""

import io
import random
import sys
from functools import partial
from itertools import repeat

from benchmarks.stream_measures import print_peak, print_ratios, time_ratio
from benchmarks.ways import note_if_not_accelerated
from combinators import (
    Layout,
    Lexicon,
    Tags,
    any_char,
    between,
    char,
    islands,
    literal,
    quoted,
    regex,
    rule,
    seq,
)

WORDS = ["sea", "island", "rock", "tide", "gull", "harbour", "light", "wind"]


def log_line(chance):
    address = ".".join(str(chance.randrange(256)) for _ in range(4))
    path, size = "/".join(chance.choices(WORDS, k=3)), chance.randrange(99999)
    return f'{address} [24/Dec/2026:10:{chance.randrange(60):02}] "GET /{path}" 200 {size}\n'


def record(chance):
    return (
        "<record>"
        + "".join(f"<{w}>{w} {chance.random()}</{w}>" for w in chance.sample(WORDS, 3))
        + "</record>\n"
    )


def outline(chance):
    first, *rest = chance.choices(WORDS, k=5)
    return f"{first}:\n" + "".join(f"  {word}: {chance.randrange(1000)}\n" for word in rest)


def call(chance):
    name, *words = chance.choices(WORDS, k=4)
    return f'{name}({chance.randrange(1000)}, "{" ".join(words)}");  // ok\n'


def spellings():
    """Each parser, with a function that writes one item of its input."""
    number, word = regex("[0-9]+").map(int), regex("[a-z]+")
    fields = seq(regex(r"\S+"), " [" >> regex(r"[^\]]*") << "] ", quoted('"'), " " >> number, " " >> number)
    rest_of_line = (literal("\n").not_() >> any_char).star().flatten()
    whole_line = regex(r'(\S+) \[(.*?)\] "(.*?)" (\d+) (\d+)\n', group=(1, 3, 5))
    digits = char("0-9.").plus().flatten()
    tags, layout, lexicon = Tags(), Layout(), Lexicon(comment="//")
    element = rule(lambda: seq("<" >> tags.open(word) << ">", (element | regex("[^<]+")).star()) << end_tag)
    end_tag = "</" >> tags.close(word) << ">"
    entry = rule(lambda: word << ":" & (layout.block(entry) | " " >> number))
    arguments = between("(", (lexicon.integer | quoted('"')).separated_by(","), ")")
    return {
        "log lines": ((fields << "\n").star(), log_line),
        "log lines, one regex": (whole_line.star(), log_line),
        "log lines, by characters": (((digits & rest_of_line) << "\n").star(), log_line),
        "log lines, islands": (islands('"GET ' >> regex('[^"]*')), log_line),
        "tagged records": ((element << "\n").star(), record),
        "indented entries": (layout.lines(entry), outline),
        "calls under a lexicon": (lexicon.apply((lexicon.name & arguments << ";").star()), call),
    }


def text_of(write, size):
    chance, parts = random.Random(1), []
    while size > 0:
        parts.append(write(chance))
        size -= len(parts[-1])
    return "".join(parts)


def parse_bytes(parser, data):
    return parser.parse(data.decode())


def ratios():
    found = {}
    for name, (parser, write) in spellings().items():
        data = text_of(write, 6_000_000).encode()
        assert list(parser.iterparse(io.BytesIO(data))) == parse_bytes(parser, data)
        found[name] = time_ratio(parser.iterparse, partial(parse_bytes, parser), data)
    return found


def many_items(name, megabytes):
    parser, write = spellings()[name]
    return parser.iterparse(repeat(text_of(write, 1_000_000).encode(), megabytes))


def main(megabytes=1000):
    note_if_not_accelerated()
    print_ratios(ratios)
    for name in ("log lines", "tagged records"):
        print_peak(f"{megabytes:,} MB of {name}", many_items, name, megabytes)


if __name__ == "__main__":
    from benchmarks.streams import main as imported  # `each_way` needs a module that it can import.

    imported(*map(int, sys.argv[1:]))
