"""The values of the cases in the YAML test suite."""

import pytest

from contexts import ParseError
from grammars.languages import yaml
from tests.suites import cases_of

# JSON cannot hold the values of these tags, so the suite lists their content as if it had no tag.
AS_WRITTEN = dict.fromkeys(["!!binary", "!!set", "!!omap"], lambda content: content)


@pytest.fixture(scope="module")
def cases():
    return [case for case in cases_of("yaml") if case["valid"]]


def without_tags(value):
    if isinstance(value, yaml.Tagged):
        return without_tags(value.value)
    if isinstance(value, dict):
        return {without_tags(key): without_tags(each) for key, each in value.items()}
    if isinstance(value, list):
        return [without_tags(each) for each in value]
    return ("bool", value) if isinstance(value, bool) else value  # True must not pass for 1.


def test_values(cases):
    cases = [case for case in cases if case.get("json") is not None]
    assert len(cases) > 200
    found = {case["id"]: without_tags(yaml.parse_all(case["input"], tags=AS_WRITTEN)) for case in cases}
    assert found == {case["id"]: without_tags(case["json"]) for case in cases}


def test_a_valid_case_has_values_unless_it_repeats_a_key(cases):
    reasons = []
    for case in cases:
        try:
            assert len(yaml.parse_all(case["input"])) == case["events"].count("+DOC")
        except ParseError as error:
            assert case.get("json") is None, case["id"]
            reasons.append(error.message)
    assert [reason for reason in reasons if "is repeated" not in reason] == []
