"""SQL's INSERT, with as many values in each row as there are columns.

A grammar system counts the two lists. It sits inside ordinary combinators, which read the rest of the
statement, and they sit inside it, as its terminals: a value is a whole expression, and counts once.
"""

from typing import Any, NamedTuple

from combinators import Lexicon, Parser, choice, keyword, lexeme, literal, quoted, regex, rule, seq
from contexts import ParseError, decode
from grammars.systems import ControlledSystem, SystemParser

__all__ = ["Expression", "Insert", "grammar", "parse"]


class Expression(NamedTuple):
    """A value that is not a literal, as it was written."""

    text: str


class Insert(NamedTuple):
    table: str
    columns: list[str] | None
    rows: list[list[Any]]


def _number(text: str) -> int | float:
    try:
        return int(text) if text.lstrip("+-").isdigit() else float(text)
    except ValueError:
        raise ParseError("this integer has too many digits") from None


def _appended(items: list[Any], _comma: str, item: Any) -> list[Any]:
    items.append(item)
    return items


# The system's scanner matches a plain regex sooner than it can run a `comment` or a `quoted`.
_comment = regex(r"--[^\r\n]*|/\*[\s\S]*?\*/")
_lexicon = Lexicon(comment=_comment, ignore_case=True)

_name = choice(
    regex(r"[^\W\d]\w*"), regex(r'"[^"]*(?:""[^"]*)*"').map(lambda text: text[1:-1].replace('""', '"'))
).label("a name")
_literal = choice(
    regex(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?").map(_number),
    quoted("'", escape="'", multiline=True, decode=True),
    literal("NULL").result(None),
)
_operator = regex(r"\|\||[-+*/%]").label(None)


@rule
def _expression() -> Parser[Any]:
    call = _name & ("(" >> _expression.separated_by(",") << ")").optional()
    operand = choice(_literal, call, regex(r"\?|:\w+"), "(" >> _expression << ")")
    return seq(regex("[-+]").star(), operand).label("a value").separated_by(_operator, minimum=1)


_as_written = _expression.map(lambda _, span: Expression(span.text), span=True)
_value = _lexicon.apply((_literal << _operator.not_() | _as_written).label("a value"))

_first_row = SystemParser(
    ControlledSystem.from_text(
        """
        first-row -> "(" columns^t ")" VALUES "(" values^C(1) ")" => named
                   | VALUES "(" values^t ")"                      => positional
        """,
        [
            'columns -> name => one | columns "," name => more',
            'values -> value => one | values "," value => more',
        ],
        terminals={"VALUES": keyword("VALUES", ignore_case=True), "name": _name, "value": _value},
        skip=regex(r"\s+") | _comment,
        actions={
            "one": lambda item: [item],
            "more": _appended,
            "named": lambda *parts: (parts[1], parts[5]),
            "positional": lambda *parts: (None, parts[2]),
        },
    )
)
_later_row = seq(",", "(") >> _first_row.component("values") << ")"

_statement = seq(
    "INSERT INTO" >> lexeme(_name.separated_by(".", minimum=1)).map(".".join),
    _first_row,
    _later_row.star(),
).starmap(lambda table, first, later: Insert(table, first[0], [first[1], *later]))

grammar = _lexicon.apply(_statement.separated_by(";", trailing=True))


def parse(source: str | bytes) -> list[Insert]:
    """The statements of a script, which semicolons separate."""
    return grammar.parse(decode(source))
