"""Seeded documents that PyYAML dumps, in every style, load back equal."""

import math
import random
import re
from datetime import UTC, date, datetime, timedelta, timezone

import pytest

from grammars.languages.yaml import parse_all

pyyaml = pytest.importorskip("yaml")

PIECES = [
    *"éЖ漢😀0~=-?:,[]{}#&*!|>'\"%@`\\", "abc", "xyz", "12", "1.5", "true", "null", "no", "<<", "---",
    "...", " ", " ", "  ", "\n", "\n", "\n\n", "\t", "\r", ": ", " #", "- ", "\0", "\x1b", "\x7f",
    "\xa0", "\ufeff", "several words that are long enough to be folded",
]  # fmt: skip
# Strings that YAML 1.1 leaves unquoted, and that are numbers in 1.2. NEL, LS and PS are not among the pieces,
# since they end a line only in 1.1.
NUMBER = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)")

NUMBERS = [0, -7, 10**30, 1.5, -0.0, 1e17, 2.5e-9, math.inf, -math.inf, math.nan]
TIMES = [
    date(2002, 12, 14),
    datetime(2001, 1, 2, 3, 4, 5),
    datetime(2001, 1, 2, 3, 4, 5, 60, UTC),
    datetime(2001, 1, 2, 3, 4, 5, tzinfo=timezone(-timedelta(hours=3, minutes=30))),
]


class Dumper(pyyaml.SafeDumper):
    """Writes the tag of a timestamp, which only YAML 1.1 does without."""

    def resolve(self, kind, value, implicit):
        tag = super().resolve(kind, value, implicit)
        return "?" if tag.endswith(":timestamp") else tag


def string(chance):
    text = "".join(chance.choices(PIECES, k=chance.choice([0, 1, 1, 2, 3, 6, 20])))
    return f"{text}x" if NUMBER.fullmatch(text) else text


def key(chance):
    # Each tuple is new: PyYAML writes a shared key as `*a: 1`, where YAML 1.2 reads the colon into the name.
    others = [None, True, 7, 2.5, (), (string(chance), (chance.randrange(9),))]
    return string(chance) if chance.random() < 0.8 else chance.choice(others)


def value(chance, depth, collections):
    kind = chance.choice(["list", "dict", "dict", "scalar"]) if depth else "scalar"
    if kind == "scalar":
        others = [None, True, False, chance.randbytes(chance.randrange(70)), {key(chance), key(chance)}]
        return chance.choice(chance.choice([[string(chance)]] * 4 + [NUMBERS, TIMES, others, collections]))
    collections.append(result := [] if kind == "list" else {})  # Before it is filled, so it may hold itself.
    for _ in range(chance.randrange(5)):
        if kind == "list":
            result.append(value(chance, depth - 1, collections))
        else:
            result[key(chance)] = value(chance, depth - 1, collections)
    return result


def outline(value, seen):
    """A form that compares types, order and sharing, and that ends even if the value holds itself."""
    if not isinstance(value, list | dict | set):
        return repr(value)
    if id(value) in seen:
        return seen[id(value)]
    seen[id(value)] = len(seen)
    if isinstance(value, dict):
        return "dict", [(repr(key), outline(each, seen)) for key, each in value.items()]
    return [outline(each, seen) for each in value] if isinstance(value, list) else set(map(repr, value))


def options(chance):
    indent, is_ended = chance.choice([2, 3, 4, 9]), chance.random() < 0.4
    return {
        "canonical": chance.random() < 0.1,
        "indent": indent,
        # PyYAML writes stray backslashes in a quoted scalar whose indentation reaches the width.
        "width": 6 * indent + chance.choice([8, 30, 70, 1_000]),
        "allow_unicode": chance.random() < 0.5,
        "line_break": chance.choice(["\n", "\r\n", "\r"]),
        "explicit_start": chance.random() < 0.3,
        "explicit_end": is_ended,
        # PyYAML leaves out the `...` that YAML 1.2 needs before a later document's directive.
        "version": chance.choice([None, (1, 2)]) if is_ended else None,
        "encoding": chance.choice([None, None, "utf-8", "utf-16-le"]),
    }


def trial(seed, style, flow):
    chance = random.Random(f"{seed} {style} {flow}")
    documents = [value(chance, chance.randrange(5), [[]]) for _ in range(chance.choice([1, 1, 2, 3]))]
    styles = {"default_style": style, "default_flow_style": flow, **options(chance)}
    return documents, pyyaml.dump_all(documents, Dumper=Dumper, sort_keys=False, **styles)


@pytest.mark.parametrize("flow", [False, True, None])
@pytest.mark.parametrize("style", [None, "'", '"', "|", ">"])
def test_dumped_documents_load_back(style, flow):
    for seed in range(60):
        documents, source = trial(seed, style, flow)
        assert [outline(each, {}) for each in parse_all(source)] == [
            outline(each, {}) for each in documents
        ], source
