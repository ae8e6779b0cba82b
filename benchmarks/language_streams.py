"""The streams of XML, YAML and JSON against their parse: python -m benchmarks.language_streams [megabytes]"""

import io
import json as standard_json
import sys
from functools import partial
from itertools import chain, repeat

from benchmarks.stream_measures import print_peak, print_ratios, time_ratio
from benchmarks.ways import note_if_not_accelerated
from benchmarks.xml import catalogue
from grammars.languages import json, xml, yaml

BOOK = "{urn:books}book"


def workloads():
    """Each language's bytes, its whole parse and its stream."""
    records = [
        {"id": number, "name": f"skär {number}", "tags": [1.5, True, None]} for number in range(80_000)
    ]
    document = "---\nid: {}\nname: a b c\nitems:\n  - 1\n  - [x, y]\ntext: |\n  tide\n"
    return {
        "XML records": (catalogue(20_000), xml.parse, partial(xml.iterparse, tag=BOOK)),
        "YAML documents": (
            "".join(map(document.format, range(25_000))).encode(),
            yaml.parse_all,
            yaml.iterparse,
        ),
        "JSON items": (standard_json.dumps(records, ensure_ascii=False).encode(), json.parse, json.iterparse),
    }


def ratios():
    found = {}
    for name, (data, parse, iterparse) in workloads().items():
        assert sum(1 for _ in iterparse(io.BytesIO(data))) == len(parse(data))
        found[name] = time_ratio(iterparse, parse, data)
    return found


def many_books(megabytes):
    start_tag, _, rest = catalogue(4_000).partition(b"\n")
    books = rest.removesuffix(b"</catalogue>")
    chunks = chain([start_tag], repeat(books, megabytes * 1_000_000 // len(books) + 1), [b"</catalogue>"])
    return xml.iterparse(chunks, BOOK)


def main(megabytes=1000):
    note_if_not_accelerated()
    print_peak(f"{megabytes:,} MB of XML", many_books, megabytes)
    print_ratios(ratios)


if __name__ == "__main__":
    from benchmarks.language_streams import main as imported  # `each_way` needs a module that it can import.

    imported(*map(int, sys.argv[1:]))
