"""The elements of one tag, from an XML file that is never held whole."""

import io
import itertools
import random
import sys
from functools import partial

import pytest

from contexts import NestingError, ParseError
from grammars.languages import xml
from tests.streams.languages import IS_THOROUGH, assert_agrees, cut, error_of, mutated, suite, then_silence

DOCUMENT = """<?xml version="1.0"?>\r
<!DOCTYPE r [<!ENTITY e "<a k='&t;'>in&#13;<b><a/></b></a>x"><!ENTITY t "t"><!ATTLIST a d CDATA "1">]>
<r xmlns:p="urn:p">lead<a>é&amp;&#65;\r\n]] >\r<!-- - --><?p ? ?><![CDATA[<]]]]>&e;<p:a p:k="v\r\n"/>t</a>tail
<b xmlns="urn:b"><a>1</a></b>&e;<a></a></r><!-- end -->
"""


def shape(element):
    return element.tag, element.attrib, element.text, [(shape(child), child.tail) for child in element]


def by_end_tags(element):
    for child in element:
        yield from by_end_tags(child)
    yield element


def compare(data, file, tag, **options):
    def whole():
        elements = by_end_tags(xml.parse(data, **options))
        return [shape(each) for each in elements if tag in (each.tag, "{*}" + each.tag.rpartition("}")[2])]

    assert_agrees(lambda: map(shape, xml.iterparse(file, tag, **options)), whole, data)


def test_the_public_suite():
    chance = random.Random(1)
    for data in suite("xml", step=20):
        try:
            root = xml.parse(data, namespaces=False).tag
        except ParseError:
            root = "doc"
        compare(data, cut(data, chance), root, namespaces=False)


@pytest.mark.filterwarnings("ignore:no element is")
def test_random_cuts_and_mutations():
    chance = random.Random(2)
    for number in range(600 if IS_THOROUGH else 36):
        data = DOCUMENT if number % 3 == 0 else mutated(DOCUMENT, chance, "<>&/]-?:\0\r")
        data = chance.choice([data, "\ufeff" + data, data.encode(), data.encode("utf-16")])
        compare(data, cut(data, chance), chance.choice(["a", "{*}a", "{urn:b}b", "r"]))


def test_nested_elements_and_tails():
    records = xml.iterparse(["<r><a>1<a>2</a>3</a>4<a>5</a></r>"], "a")
    inner = next(records)
    assert (inner.text, inner.tail) == ("2", None)
    outer, last = records
    assert (list(outer), inner.tail, outer.tail, last.text) == ([inner], "3", None, "5")


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "ending",
    [
        "<a>\n</b></r>",
        "<a b='1'\nb='2'/></r>",
        "\n&e;</r>",
        "<p:a/></r>",
        "<![CDATA[\n",
        "<!-- -- --></r>",
        "</r>\n<r/>",
        "\n\n",
    ],
)
def test_an_error_after_much_text_is_that_of_the_whole_text(ending, line_end):
    text = ("<r>" + ("<a/>" + "\n" * 9 + "x" * 1000) * 350 + ending).replace("\n", line_end)
    chunks = [piece + "\r" for piece in text.split("\r")]  # Each CRLF is cut in two.
    chunks = ["".join(chunks[at : at + 200]) for at in range(0, len(chunks), 200)]
    records = xml.iterparse([*chunks[:-1], chunks[-1][:-1]], "a", window=5000)
    assert len(list(itertools.islice(records, 350))) == 350
    streamed, whole = error_of(lambda: records), error_of(partial(xml.parse, text))
    assert (str(streamed), streamed.offset) == (str(whole), whole.offset)


@pytest.mark.parametrize("form", ["{}", "<![CDATA[{}]]>", "<!--{}-->", "<?p {}?>"])
def test_text_may_be_longer_than_the_window(form):
    data = f"<r><a>{form.format(('x' * 3000 + ']?-') * 5 + '.')}</a></r>"
    [record] = xml.iterparse(io.StringIO(data), "a", window=2000)
    assert shape(record) == shape(xml.parse(data)[0])


def test_what_lies_between_records_is_freed():
    def chunks():
        yield "<r>"
        for start in range(0, 24_000, 3000):
            names = range(start, start + 3000)
            yield "".join(f"<p{n}:b{n} xmlns:p{n}='urn:{n}'>text</p{n}:b{n}>tail" for n in names) + "<a/>"
        yield "</r>"

    blocks = [sys.getallocatedblocks() for _ in xml.iterparse(chunks(), "a", window=2000)]
    assert len(blocks) == 8 and max(blocks[4:]) - max(blocks[:4]) < 6000


def test_a_record_comes_from_a_pipe_without_waiting():
    declaration = b'<?xml version="1.0" encoding="cp1252"?>'
    records = xml.iterparse(then_silence(declaration[:9], declaration[9:], b"<r><a><b/>\x80</a>"), "a")
    assert next(records)[0].tail == "€"


@pytest.mark.parametrize("encoding", ["cp1252", "shift_jis", "cp037", "utf-16", "utf-32"])
def test_a_declared_encoding(encoding, tmp_path):
    (path := tmp_path / "a").write_bytes(
        f'<?xml version="1.0" encoding="{encoding}"?><a>°</a>'.encode(encoding)
    )
    assert [record.text for record in xml.iterparse(path, "a")] == ["°"]


@pytest.mark.parametrize(
    "data",
    [b"<a>\r\n\xe9", b'<?xml version="1.0"\r\n encoding="utf-16"?><a/>', b"<?xml a encoding='no'?>", b""],
)
def test_bad_encodings(data):
    streamed = error_of(partial(xml.iterparse, io.BytesIO(data), "a", source="a.xml"))
    assert str(streamed) == str(error_of(partial(xml.parse, data))).replace("<input>", "a.xml")


def test_a_declaration_that_is_too_long_to_be_seen():
    data = b'<?xml version="1.0"' + b" " * 5000 + b'encoding="cp1252"?><a>\xc3\xa9</a>'
    assert "within 4,096 bytes" in error_of(partial(xml.iterparse, [data], "a")).message
    assert next(xml.iterparse([data], "a", encoding="cp1252")).text == "Ã©"


def test_limits():
    deep = "<a>" * 9 + "</a>" * 9
    assert isinstance(error_of(partial(xml.iterparse, [deep], "b", max_depth=5)), NestingError)
    entities = "<!DOCTYPE r [<!ENTITY e '" + "x" * 100_000 + "'>]><r>"
    assert "max_expansion=" in error_of(partial(xml.iterparse, [entities + "&e;" * 200], "a")).message
    assert (
        "1,000 char" in error_of(partial(xml.iterparse, [entities + "&e;"], "a", max_expansion=1000)).message
    )
    assert list(xml.iterparse([entities + ("&e;" + " " * 2500) * 200 + "</r>"], "a")) == []


def test_a_tag_without_its_namespace_is_pointed_out():
    with pytest.warns(UserWarning, match=r"no element is 'a', but some are '\{urn:x\}a'") as caught:
        assert list(xml.iterparse(["<r xmlns='urn:x'><a/></r>"], "a")) == []
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("tag", "options", "message"),
    [
        (["a"], {}, "tag is a str"),
        ("p:a", {}, r"write '\{uri\}a'"),
        ("r/a", {}, "one element's name"),
        ("{urn:x}a", {"namespaces": False}, "as it is written"),
        ("a", {"window": 0}, "positive number"),
    ],
)
def test_misuse_is_refused_at_the_call(tag, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        xml.iterparse([], tag, **options)
