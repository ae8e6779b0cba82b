"""What the shipped grammars accept, the standard library reads alike."""

import json as standard_json
import string
from xml.etree import ElementTree

from hypothesis import given, settings
from hypothesis import strategies as st

from combinators.strategies import from_parser
from contexts import ParseError
from grammars.languages import json, xml, yaml
from tests.strategies.drawing import CHECKED, examples

# Expat knows only the names of XML's fourth edition, and reads any encoding that is declared.
DOCUMENTS = from_parser(
    xml.grammar,
    alphabet=string.printable.replace(":", "") + "éЖ",
    overrides={
        "EncName": st.just("UTF-8"),
        "EntityRef": st.sampled_from(["&lt;", "&amp;", "&quot;", "&apos;"]),
    },
)


@settings(CHECKED, max_examples=100)
@given(from_parser(json.grammar))
def test_json(text):
    assert repr(json.parse(text)) == repr(standard_json.loads(text))


def outline(element):
    return element.tag, element.attrib, element.text or "", element.tail or "", list(map(outline, element))


def read(parse, error, text):
    """The grammar leaves some constraints to the tree's builder, such as that attributes differ."""
    try:
        return outline(parse(text))
    except error:
        return None


def test_xml():
    trees = {text: read(xml.parse, ParseError, text) for text in examples(DOCUMENTS, 60)}
    assert trees == {text: read(ElementTree.fromstring, ElementTree.ParseError, text) for text in trees}
    assert sum(tree is not None for tree in trees.values()) > len(trees) / 2
    assert any(tree and tree[-1] for tree in trees.values())


def test_yaml():
    """The standard library has no YAML, so the values are checked against the nodes."""
    texts = examples(from_parser(yaml.grammar), 80)
    values = {text: read_yaml(text) for text in texts}
    counts = {text: len(found) for text, found in values.items() if found is not None}
    assert counts == {text: len(yaml.compose_all(text)) for text in counts}
    assert sum(map(bool, counts.values())) > 5  # Most short streams hold no document.


def read_yaml(text):
    """The grammar leaves some constraints to the builder of values, such as that keys differ."""
    try:
        return yaml.parse_all(text)
    except ParseError:
        return None
