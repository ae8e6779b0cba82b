"""The whole document, the DTD, and the grammar on its own."""

import pickle
from xml.etree import ElementTree as ET

import pytest

from contexts import ParseError
from grammars.languages import xml


def test_everything_is_kept():
    document = xml.parse_document(
        """<?xml version="1.0" encoding="UTF-8" standalone="no"?><!--first-->
        <!DOCTYPE a SYSTEM "a.dtd" [<?inner?><!NOTATION n PUBLIC " p  q " "s">]>
        <a>x<!--c-->y<?p d?>z&unread;</a><?last one?>"""
    )
    assert (document.version, document.encoding, document.standalone) == ("1.0", "UTF-8", False)
    assert (document.doctype, document.external_subset) == ("a", (None, "a.dtd"))
    assert document.notations == {"n": ("p q", "s")}
    assert [ET.tostring(item) for item in document.prolog] == [b"<!--first-->", b"<?inner?>"]
    assert ET.tostring(document.root) == b"<a>x<!--c-->y<?p d?>z</a>"
    assert [ET.tostring(item) for item in document.epilog] == [b"<?last one?>"]
    assert document.skipped_entities == ["unread"]


def test_namespaces_can_be_turned_off():
    root = xml.parse("<p:a:b xmlns='u' q:c='1'/>", namespaces=False)
    assert (root.tag, root.attrib) == ("p:a:b", {"xmlns": "u", "q:c": "1"})


def test_internal_parameter_entities_are_read():
    assert xml.parse("<!DOCTYPE a [<!ENTITY % p '<!ENTITY e \"x\">'>%p;]><a>&e;</a>").text == "x"


@pytest.mark.parametrize(("standalone", "attributes"), [("no", {"b": "1"}), ("yes", {"b": "1", "c": "2"})])
def test_declarations_after_an_unread_entity(standalone, attributes):
    subset = "<!ATTLIST a b CDATA '1'><!ENTITY % p SYSTEM 'p'>%p;<!ATTLIST a c CDATA '2'>"
    text = f"<?xml version='1.0' standalone='{standalone}'?><!DOCTYPE a [{subset}]><a/>"
    assert xml.parse(text).attrib == attributes


def test_external_entities_are_never_read(tmp_path):
    (outside := tmp_path / "outside.xml").write_text("outside")
    text = f"<!DOCTYPE a [<!ENTITY e SYSTEM '{outside.as_uri()}'>]><a>&e;</a>"
    with pytest.raises(ParseError, match="never read"):
        xml.parse(text)
    document = xml.parse_document(text)
    assert (document.root.text, document.skipped_entities) == (None, ["e"])


def test_each_expansion_has_its_own_elements():
    first, second = xml.parse("<!DOCTYPE a [<!ENTITY e '<b c=\"1\"/>'>]><a>&e;&e;</a>")
    first.set("c", "2")
    assert second.get("c") == "1"


def test_the_grammar_can_be_pickled():
    text = "<a b='1'>c<d/></a>"
    assert pickle.loads(pickle.dumps(xml.grammar.start)).parse(text) == xml.grammar.parse(text)
