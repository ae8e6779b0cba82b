"""A set for `char` that is written as a regex."""

from collections.abc import Iterator

from combinators._nodes.leaves import CharacterClass
from combinators._parsers.habits import as_regex, regex_habit
from combinators.tools._lint.findings import Finding
from combinators.tools._lint.survey import Survey


def regexes_in_char(survey: Survey) -> Iterator[Finding]:
    for node in survey.nodes:
        if isinstance(node, CharacterClass) and (slip := regex_habit(node.written)):
            yield survey.finding(
                "regex-in-char",
                node,
                f"char({node.written!r}) is written as a regex, but char takes a set",
                f"It matches other characters than the regex would: {slip}.",
                f"Write {as_regex(node.written)}.",
            )
