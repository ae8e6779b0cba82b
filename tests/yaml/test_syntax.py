"""YAML's syntax: the public suite, the specification read literally, spans, and the usual mistakes."""

import pickle
import random
import re

import pytest

from contexts import NestingError, ParseError
from grammars.languages.yaml._syntax import compose_all, stream
from tests.core.engines import ENGINES, REFERENCE, observe
from tests.suites import cases_of
from tests.yaml.events import events
from tests.yaml.reference import is_yaml


def root_of(text):
    [document] = compose_all(text)
    return document.root


def test_the_suite():
    cases = cases_of("yaml")
    wrong = []
    for case in cases:
        try:
            found = events(compose_all(case["input"]))
        except ParseError:
            found = None
        if found != (case["events"].splitlines() if case["valid"] else None):
            wrong.append(case["id"])
    assert len(cases) > 300 and wrong == []


PIECES = [
    " ", " ", "  ", "\n", "\n", "\n ", "\n  ", "\t", "- ", "? ", ": ", ":", "-", "?", "a", "b", "#",
    " #c", *"[]{},'\"!|>\\%", "&x ", "!t ", "|-", "|+", ">2", "---", "...", "\r\n",
]  # fmt: skip
SAMPLES = [
    "a:\n  - b: c\n    d: [e, {f: g}]\n  -\n    h\n",
    "? - a\n: |\n  b\n\n   c\n# d\ne:\n- 'f\n  g'\n",
    '%YAML 1.2\n--- !!map\n&x a: "b\\\n  c"\n...\n>-\n d\n',
    "- &x\n  !t a: b\n- [ ? a, : b, c: d,\n  'e':f ]\n- a\n  b # c\n",
]


def random_texts(seed, count):
    generator = random.Random(seed)
    for _ in range(count):
        text = generator.choice([*SAMPLES, "", "", ""])
        for _ in range(generator.randint(1, 2 if text else 9)):
            at = generator.randint(0, len(text))
            text = text[:at] + generator.choice([*PIECES, "", ""]) + text[at + generator.choice([0, 0, 1]) :]
        yield text


def test_verdicts_are_those_of_the_specification():
    verdicts = []
    for text in random_texts(0, 1200):
        try:
            is_accepted = compose_all(text) is not None
        except ParseError as error:
            if re.search("%TAG directive|version 1", error.reason):  # The productions do not check these.
                continue
            is_accepted = False
        assert is_accepted == is_yaml(text), text
        verdicts.append(is_accepted)
    assert 300 < sum(verdicts) < len(verdicts) - 300


def test_the_compiler_agrees_with_the_interpreter():
    for text in [*SAMPLES, *random_texts(1, 60)]:
        expected = observe(stream, text, REFERENCE, whole=True)
        assert observe(stream, text, ENGINES["compiler"], whole=True) == expected, text


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("a\n b  \n\n\t c", "a b\nc"),
        ("'it''s \n\n  so '", "it's\nso "),
        ('"a\\ \n  b\\\n\n  \\tc \\\n d"', "a  b\n\tc d"),
        ('"\\x41\\u00e9\\U0001F600\\ud83d\\ude00\\N\\_\\/\\e\\0"', "Aé😀😀\x85\xa0/\x1b\0"),
        ("|\n\n a\n  b\n\n", "\na\n b\n"),
        (">+\n a\n b\n\n c\n  d\n e\n\n", "a b\nc\n d\ne\n\n"),
        (">-\n a\n\n", "a"),
        ("|+\n\n", "\n"),
        ("|\n a", "a"),
        ("|2\n   a\n", " a\n"),
        ("|\n# text\n", "# text\n"),
        ("|\n a\n# comment\n", "a\n"),
    ],
)
def test_scalars(text, value, line_end):
    assert root_of(text.replace("\n", line_end)).value == value


def test_spans_run_from_the_first_property_to_the_last_token():
    root = root_of("# top\na: &x !t\n  - 1  # one\n  - [2, b: 3]\n\nc: |\n  text\n\nd:  # none\ne: *x\n")
    (_, items), (_, block), (_, empty), (_, alias) = root.pairs
    assert (root.span.line, root.span.column, root.span.end_line, root.span.end_column) == (2, 1, 10, 6)
    assert items.span.text == "&x !t\n  - 1  # one\n  - [2, b: 3]"
    assert [node.span.text for node in items.items[1].items] == ["2", "b: 3"]
    assert (block.span.text, empty.span.text, empty.span.line) == ("|\n  text", "", 9)
    assert alias.span.text == "*x" and alias.target is items


def test_an_alias_means_the_latest_anchor_of_its_own_document():
    first, second, alias, cycle = root_of("- &a 1\n- &a 2\n- *a\n- &a [*a]").items
    assert alias.target is second is not first and cycle.items[0].target is cycle
    with pytest.raises(ParseError, match="3:1: unknown alias"):
        compose_all("&a 1\n---\n*a")


def test_each_document_may_begin_with_a_byte_order_mark():
    text = "\ufeffa: 1\nb: 2\n...\n\ufeff# c\n- x\n\ufeff--- y\n"
    assert events(compose_all(text)) == events(compose_all(text.replace("\ufeff", "")))


def test_a_closing_bracket_may_stand_at_its_parents_level():
    assert len(root_of("a: [\n  1,\n]\nb: {\n}").pairs) == 2


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("a:\n\tb: 1\n", "2:1", "a tab cannot indent"),
        ("a:\n  \tb: 1\n", "2:3", "a tab cannot indent"),
        ("a:\n  - x\n  \t- y", "3:3", "a tab cannot indent"),
        ("a: |\n\t\nb: 1", "2:1", "a tab cannot indent"),
        ("-\t- a", "1:3", "a tab cannot indent"),
        ("- url: see: this\n", "1:11", "a plain value cannot hold ': '"),
        ("a: 'b': c\n", "1:7", "begin a mapping on a line of its own"),
        ("a\nb: c\n", "2:2", "if the line above is a key"),
        ("--- a: b", "1:6", "on the line of '---'"),
        ("a: 1\nb:2\nc: 3\n", "2:2", "a blank must follow the colon"),
        ("a:1\nb: 2\n", "1:2", "a blank must follow the colon"),
        ("- a:1\n  b: 2\n", "1:4", "a blank must follow the colon"),
        ('"a":1\n', "1:4", "a blank must follow the colon"),
        ("- x\n-y\n", "2:1", "a blank must follow the dash"),
        ("a: 'x\nb: 2\n", "1:6", "at 1:4 is still open"),
        ('"a: 1\nb: 2\n', "3:1", "at 1:1 is still open"),
        ('a: "x\n  b: "y"\n', "1:4", "this quote is not closed on its line"),
        ("a: 'it's'\n", "1:8", "a single quote is written twice"),
        ('a: "C:\\path"\n', "1:8", "a backslash is written twice"),
        ("x: &base 1\na: *bsae\n", "2:4", "did you mean *base?"),
        ("a: *.txt", "1:4", "put it in quotes"),
        ("a:\n  - x\n - y\n", "3:2", "this item is misaligned"),
        ("a:\n    b: 1\n  c: 2\n", "3:3", "this line is misaligned"),
        ("a: 1\n  b: 2\n", "2:3", "this key is misaligned"),
        ("a:\n  - x\n  b: 1\n", "3:3", "a key cannot stand among the items"),
        ("a: 1\n- b\n", "2:1", "cannot stand among the keys"),
        ("a:\n  b: [1, 2\nc: 3\n", "3:1", "the '[' at 2:6 is still open"),
        ("a: [1\n", "2:1", "expected ']', found end of input (the '[' at 1:4 is still open)"),
        ("[1,\r\n", "2:1", "the '[' at 1:1 is still open"),
        ("a: [{b: 1\n\n  ", "3:3", "the '{' at 1:5 is still open"),
        ("- [[a] # b\n\n# c\n", "4:1", "the '[' at 1:3 is still open"),
        ("{?\n", "2:1", "the '{' at 1:1 is still open"),
        ("a: {x: 1]\n", "1:9", "the '{' at 1:4 is still open"),
        ("a: @x\n", "1:4", "must be in quotes"),
        ("a: {{ x }} y\n", "1:12", "must be in quotes"),
        ("a: 'x'#c\n", "1:7", "a blank must come before a comment"),
        ("a: 1\n\f\n", "2:1", "a control character"),
        ("a: |\n   \n  x\n", "1:4", "deeper than its first text"),
        ("[a\n b: c]", "1:2", "needs a '? '"),
        ("k" * 1025 + ": 1", "1:1", "over 1,024 characters"),
        ("a: b\n" + "k" * 1025 + ": 1", "2:1", "over 1,024 characters"),
        ("a: 1\nb:\xa0c\n", "2:2", "no-break space is not one"),
        ("a:\xa0c\nb: 1\n", "1:2", "no-break space is not one"),
        ("- &x k\n- *x: 1\n", "2:5", "put a blank before it"),
        ("{? {? ", "1:7", "expected ',', '}' or a key"),
        ("a: &x\n  @", "2:3", "must be in quotes"),
        ("a: !e!x 1", "1:4", "declares the handle !e!"),
        ("!<$> a", "1:1", "a verbatim tag"),
        ("!%ff a", "1:1", "not UTF-8"),
        ('"\\U00110000"', "1:4", "up to 0010FFFF"),
        ("%YAML 2.0\n---", "1:7", "only version 1"),
        ("%TAG ! a:\n%TAG ! b:\n---", "2:6", "for ! already"),
        ("a: 1\n%YAML 1.2\n---\n", "2:1", "needs a line of '...'"),
    ],
)
def test_errors(text, place, words):
    with pytest.raises(ParseError) as caught:
        compose_all(text)
    assert f"{caught.value.line}:{caught.value.column}" == place and words in caught.value.message


@pytest.mark.parametrize(("opener", "closer"), [("[", "]"), ("{a: ", "}"), ("- ", ""), ("? ", "")])
def test_deep_nesting(opener, closer):
    text = opener * 1500 + "x" + closer * 1500
    node, depth = root_of(text), 0
    while node.span.text != "x":
        node = node.items[0] if hasattr(node, "items") else node.pairs[0][opener != "? "]
        depth += 1
    assert depth == 1500
    with pytest.raises(NestingError):
        compose_all(text, max_depth=100)


def test_the_grammar_pickles():
    assert events(pickle.loads(pickle.dumps(stream)).parse(SAMPLES[2])) == events(compose_all(SAMPLES[2]))
