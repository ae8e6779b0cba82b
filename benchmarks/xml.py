"""The XML grammar against the standard library's parsers, and its growth: python -m benchmarks.xml"""

import random
from contextlib import suppress
from functools import partial
from xml.dom import minidom
from xml.etree import ElementTree as ET

from benchmarks.timing import best_times, rebuilding
from contexts import ParseError
from grammars.languages import xml


def each(template: str, count: int) -> str:
    return "".join(template.format(number, number + 1) for number in range(count))


GROWING = {
    "elements": lambda n: f"<a>{'<b/>x' * n}</a>",
    "attributes": lambda n: "<a" + each(" b{}='x'", n) + "/>",
    "prefixes": lambda n: "<a" + each(" xmlns:p{0}='u{0}' p{0}:b='x'", n) + "/>",
    "references": lambda n: f"<a b='{'x&amp;' * n}'>{'x&amp;<!---->' * n}</a>",
    "entities": lambda n: "<!DOCTYPE a [" + each("<!ENTITY e{} 'x'>", n) + f"]><a>{each('&e{};', n)}</a>",
    "declared attributes": lambda n: (
        f"<!DOCTYPE a [{each('<!ATTLIST b c{} ID #IMPLIED>', n)}]><a>{'<b/>' * n}</a>"
    ),
    "nested elements": lambda n: each("<a xmlns:p{}='u'>", n) + "</a>" * n,
    "nested entities": lambda n: (
        "<!DOCTYPE a [" + each("<!ENTITY e{} '&e{};'>", n) + f"<!ENTITY e{n} ''>]><a>&e0;</a>"
    ),
}


def catalogue(count: int) -> bytes:
    chance = random.Random(1)
    words = ["sea", "island", "rock", "tide", "salt &amp; spray", "gull", "skär", "harbour", "light", "wind"]
    books = (
        f'  <book id="b{number}" xml:lang="en">\n    <title>{" ".join(chance.choices(words, k=4))}</title>\n'
        f'    <m:price currency="EUR">{chance.randrange(100)}</m:price>\n    <sold/>\n'
        f"    <blurb>{' '.join(chance.choices(words, k=12))} <em>new</em></blurb>\n  </book>\n"
        for number in range(count)
    )
    return f'<catalogue xmlns="urn:books" xmlns:m="urn:money">\n{"".join(books)}</catalogue>'.encode()


def refuse(text: str) -> None:
    with suppress(ParseError):
        xml.parse(text)
        raise AssertionError("the expansion was not refused")


def main() -> None:
    data = catalogue(4_000)
    parsers = {"ours": xml.parse, "ElementTree": ET.fromstring, "minidom": minidom.parseString}
    jobs = {name: partial(parse, data) for name, parse in parsers.items()}
    times = best_times({**jobs, "floor": rebuilding(xml.parse(data))})
    print(f"{len(data) / times['ours'] / 1e6:.1f} MB/s; time as a multiple of that of (both use expat, in C)")
    for name in ("ElementTree", "minidom", "floor"):
        print(f"  {name:22}{times['ours'] / times[name]:5.2f}")
    print("time for four times the input (4 is linear)")
    for name, make in GROWING.items():
        times = best_times({str(n): partial(xml.parse, make(n)) for n in (2_500, 10_000)}, rounds=3)
        print(f"  {name:22}{times['10000'] / times['2500']:5.1f}")
    doubling = each("<!ENTITY e{0} '&e{1};&e{1};'>", 40)
    text = f"<!DOCTYPE a [{doubling}<!ENTITY e40 'x'>]><a>&e0;</a>"
    times = best_times({"refusal": partial(refuse, text)}, rounds=2)
    print(f"seconds to refuse a runaway expansion: {times['refusal']:.2f}")


if __name__ == "__main__":
    main()
