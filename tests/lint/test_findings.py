"""What `lint` returns, and what it never does to find it."""

import pickle
import re

from combinators import (
    Grammar,
    choice,
    literal,
    permutation,
    primitive,
    rule,
    satisfy,
    seq,
    water,
)
from combinators.tools import lint
from tests.lint.shared import (
    a,
    b,
    blanks,
    kinds,
    named,
    nested,
    number,
)


def test_a_finding_names_the_rule_the_consequence_and_the_fix():
    class Comparisons(Grammar):
        @rule
        def start(self):
            return number & self.operator & number

        @rule
        def operator(self):
            return literal("<").trim() | literal("<=").trim()

    (finding,) = findings = lint(Comparisons())
    assert str(findings) == (
        "operator: '<=' is hidden by the earlier '<' [hidden-alternative]\n"
        "    It can never match: on '<=', the choice takes '<' and stops.\n"
        "    Put '<=' first."
    )
    assert finding.file == __file__
    assert finding.line == Comparisons.operator.__wrapped__.__code__.co_firstlineno
    assert pickle.loads(pickle.dumps(findings)) == findings == [finding]


def test_a_clean_grammar_gives_an_empty_result():
    findings = lint(nested)
    assert (findings, bool(findings), str(findings)) == ([], False, "no findings")


def test_no_function_of_the_users_is_run():
    calls = []

    def trap(*arguments):
        calls.append(arguments)  # An exception could be deferred, and then dropped by backtracking.

    parts = [a.map(trap), a.where(trap), a.bind(trap), primitive(trap), satisfy(trap, "x"), water()]
    parts.append(permutation(a.optional().map(trap), b.optional()))
    assert kinds(choice(*(seq(part.optional(), "let", blanks).optional().star() for part in parts)))
    assert calls == []


def test_many_findings_are_counted_not_shown():
    findings = lint(seq(*(named(a.star().star(), f"r{index}") for index in range(80))))
    assert len(findings) == 80
    assert str(findings).endswith("and 30 more findings")
    assert len(re.findall("empty-repetition", findings._repr_html_())) == 50


def test_a_long_chain_of_rules_needs_no_recursion():
    parser = literal("<")
    for _ in range(3_000):
        parser = named(parser.map(str))
    assert kinds(parser | "<=") == ["hidden-alternative"]
