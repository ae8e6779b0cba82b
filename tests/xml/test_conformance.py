"""The W3C XML Conformance Test Suite."""

import pytest

from contexts import ParseError
from grammars.languages import xml
from tests.suites import cases_of


@pytest.fixture(scope="module")
def cases():
    return cases_of("xml")


def is_well_formed(parse, data):
    try:
        parse(data, namespaces=False)
    except ParseError as error:
        assert error.line >= 1
        return False
    return True


@pytest.mark.parametrize("parse", [xml.parse, xml.parse_document])
def test_verdicts(cases, parse):
    assert len(cases) == 1380
    assert [case["id"] for case in cases if is_well_formed(parse, case["input"]) != case["valid"]] == []


def test_canonical_output(cases):
    expected = {case["id"]: case["expected"] for case in cases if "expected" in case}
    inputs = {case["id"]: case["input"] for case in cases}
    assert {id: xml.parse_document(inputs[id], namespaces=False).canonical() for id in expected} == expected
