"""unused-rule: a rule that the start rule never reaches."""

from functools import cached_property

from combinators import (
    Grammar,
    primitive,
    rule,
)
from combinators.tools import lint
from tests.lint.shared import a, b, name, nested, number


class Lists(Grammar):
    @rule
    def start(self):
        return self.atom | "[" >> self.start.separated_by(",") << "]"

    @rule
    def atom(self):
        return self.number.token()

    @rule
    def number(self):
        return number


def unused(parser, **options):
    findings = lint(parser, **options)
    assert {finding.kind for finding in findings} <= {"unused-rule"}
    return [finding.rule for finding in findings]


def test_rules_that_only_lead_to_one_another_are_unused():
    class Forgetful(Lists):
        @rule
        def pair(self):
            return self.token & self.pair.optional()

        @rule
        def token(self):
            return name

    assert unused(Lists()) == []
    assert unused(Forgetful()) == ["pair", "token"]
    assert unused(type("Heir", (Forgetful,), {})()) == ["pair", "token"]


def test_what_an_overridden_rule_used_is_not_blamed():
    class Names(Lists):
        @rule
        def atom(self):
            return name

    assert unused(Names()) == []


def test_a_rule_can_be_used_out_of_the_graphs_sight():
    class Hidden(Lists):
        @rule
        def start(self):
            nested = primitive(lambda context: self.second.parse_on(context))
            return number.bind(lambda count: self.first.times(count)) & nested

        first, second = rule(lambda self: a), rule(lambda self: b)
        third, fourth, fifth = rule(lambda self: a), rule(lambda self: a), rule(lambda self: a)

        def parse_third(self, text):
            return self.third.parse(text)

        @cached_property
        def fourths(self):
            return self.fourth.star()

    assert unused(Hidden()) == ["fifth"]


def test_unused_rules_of_a_namespace():
    namespace = {"rule": rule, "imported": nested, "name": name}
    exec(
        "@rule\ndef start(): return name.bind(lambda _: late)\n"
        "@rule\ndef late(): return name\n"
        "@rule\ndef spare(): return name\n",
        namespace,
    )
    assert unused(namespace["start"]) == []
    assert unused(namespace["start"], namespace=namespace) == ["spare"]
