"""The workloads for zgram, which compiles a PEG to machine code. It has no state, and so no outline."""

import operator
from functools import partial

from benchmarks.race.actions import fold, matching, number, unquote

_ACTIONS = {
    "Unquote": unquote,
    "Number": number,
    "Fold": fold,
    "Matching": matching,
    "Add": operator.add,
    "Subtract": operator.sub,
    "Multiply": operator.mul,
}

_JSON = r"""
document = space value space -> first
@silent value = (string | number | object | array | yes | no | null)
object = '{' space (member (',' space member)*)? '}' -> dict
member = string space ':' space value space -> tuple
array = '[' space (value space (',' space value space)*)? ']' -> list
yes = 'true' -> True
no = 'false' -> False
null = 'null' -> None
@silent space = [ \t\n\r]*
@silent quoted = '"' [^"\\\x00-\x1f]* ('\\' . [^"\\\x00-\x1f]*)* '"'
@silent whole = '-'? ('0' | [1-9] [0-9]*)
@silent exponent = [eE] [+\-]? [0-9]+
"""
_JSON_SHARED = """
string = quoted -> Unquote
number = whole ('.' [0-9]+)? exponent? -> Number
"""
_JSON_OWN = """
string = quoted -> unquote
@silent number = integer | real
integer = whole ![.eE] -> int
real = whole ('.' [0-9]+)? exponent? -> float
"""

_ARITHMETIC = r"""
program = (total ';' space)* -> list
@silent atom = integer space | '(' space total ')' space
integer = [0-9]+ -> int
@silent space = [ \t\n\r]*
"""
_ARITHMETIC_SHARED = r"""
total = product terms -> Fold
terms = term* -> list
term = sign space product -> tuple
sign = [+\-] -> str
product = atom factors -> Fold
factors = factor* -> list
factor = times space atom -> tuple
times = '*' -> str
"""
_ARITHMETIC_OWN = """
@postfix total = product (plus | minus)*
plus = '+' space product -> Add
minus = '-' space product -> Subtract
@left product = atom ('*' space atom)* -> Multiply
"""

_TAGS = """
element = '<' name '>' content '</' name '>' -> Matching
content = (text | element)* -> list
name = [a-z]+ -> str
text = [^<]+ -> str
"""


def with_shared_actions():
    """It calls the same Python functions as the other contestants."""
    return {
        "json": _parser(_JSON + _JSON_SHARED),
        "arithmetic": _parser(_ARITHMETIC + _ARITHMETIC_SHARED),
        "tags": _parser(_TAGS),
    }


def with_own_actions():
    """Its built-in conversions and folding replace the Python functions. None of them compares two tags."""
    return {"json": _parser(_JSON + _JSON_OWN), "arithmetic": _parser(_ARITHMETIC + _ARITHMETIC_OWN)}


def _parser(grammar):
    import zgram

    zgram.configure(cache=False)  # It would otherwise leave compiled code in the user's home.
    return partial(zgram.compile(grammar, ast=_ACTIONS).parse_ast, spans=False)
