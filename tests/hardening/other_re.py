"""Uses the library on a Python whose `re` has different private parts, and prints what it finds as JSON.

python -m tests.hardening.other_re CHANGE
"""

import json
import re
import sys
from types import ModuleType, SimpleNamespace

real = SimpleNamespace(parser=re._parser, compiler=re._compiler)
constant = type(real.parser.IN)


def rewriting(change):
    """A parser whose trees have `change(name, argument)` for each step, unless that is None."""

    def rewrite(value):
        if isinstance(value, real.parser.SubPattern):
            for index, (operation, argument) in enumerate(value.data):
                rewrite(argument)
                value.data[index] = change(str(operation), argument) or (operation, argument)
        elif isinstance(value, tuple | list):
            for part in value:
                rewrite(part)
        return value

    return {"parse": lambda *arguments: rewrite(real.parser.parse(*arguments))}, {}


def renamed(name, argument):
    return name == "MAX_REPEAT" and (constant(99, "GREEDY_REPEAT"), argument)


def reordered(name, argument):
    return name == "MAX_REPEAT" and (real.parser.MAX_REPEAT, (argument[1], argument[0], argument[2]))


def half_open(name, argument):
    if name != "IN":
        return None
    members = [(kind, (each[0], each[1] + 1) if str(kind) == "RANGE" else each) for kind, each in argument]
    return real.parser.IN, members


def new_member(name, argument):
    """Only the range 0-9 gets a new form, so that the library's check of `re` does not notice."""
    digits = (real.parser.RANGE, (48, 57))
    if name != "IN" or digits not in argument:
        return None
    return real.parser.IN, [(constant(99, "DIGITS"), None) if each == digits else each for each in argument]


def new_step(name, argument):
    return name == "MAX_REPEAT" and argument[:2] == (0, 1) and (constant(99, "OPTIONAL"), argument[2])


def swapped_code(tree, flags):
    negate, literal = int(real.parser.NEGATE), int(real.parser.LITERAL)
    return [literal if word == negate else word for word in real.compiler._code(tree, flags)]


# What each replaces in the parser and in the compiler.
CHANGES = {
    "none": ({}, {}),
    "missing": None,
    "renamed": rewriting(renamed),
    "reordered": rewriting(reordered),
    "half-open": rewriting(half_open),
    "new member": rewriting(new_member),
    "new step": rewriting(new_step),
    "signature": ({"State": lambda source: None}, {}),
    "code": ({}, {"_code": swapped_code}),
}


def install(change):
    """`re`'s public functions go on using its real modules. Only an import finds the changed ones."""
    other = sys.modules["re"] = ModuleType("re")
    hidden = ("_parser", "_compiler", "__path__", "__spec__")
    vars(other).update({name: value for name, value in vars(re).items() if name not in hidden})
    del sys.modules["re._parser"], sys.modules["re._compiler"]
    if change:
        other._parser = SimpleNamespace(**vars(real.parser) | change[0])
        other._compiler = SimpleNamespace(**vars(real.compiler) | change[1])


def findings():
    from combinators import Lexicon, digit, keyword, letter, literal, regex, rule, sea, take
    from contexts import ParseError

    def outcome(parser, text):
        try:
            return parser.parse(text)
        except ParseError as error:
            return f"error at {error.offset}"

    number = regex(r"-?[0-9]{1,3}").map(int)
    word = keyword("if").result("IF") | letter.plus().flatten()
    item = rule(lambda: number | word | "(" >> item.separated_by(regex(" +")) << ")" | regex(r"[!-']|:"))
    total = rule(lambda: (total << "+" & number).map(sum) | number)
    lines = (regex("[a-z]+") << "=" & number << regex("\n?")).star()
    lexicon = Lexicon(word_characters=letter | digit, name_start=letter | "$")
    return {
        "items": [outcome(item, text) for text in ("(-12  if ifé (7) : !)", "1234", "(if\u0303)", "(a²)")],
        "lexicon": outcome(lexicon.apply(literal("if") >> lexicon.name.star()), "if a1 if2 $b"),
        "total": outcome(total, "1+2+30"),
        "sea": outcome(sea(literal("a")) & regex("b+") & regex(r"(?=c)") & "c", "..a..bbc"),
        "bytes": repr(outcome(take(3) & regex(b"[0-9]+"), b"ab\n12")),
        "stream": list(lines.iterparse(["a=1", "2\nb", "c=-", "3"])),
        "merged": {
            "letters": "([a-z]++)=" in (regex("[a-z]+") << "=" & "x").python_source(),
            "numbers": "{1,3})=" in (regex("-?[0-9]{1,3}") >> "=" >> "x").python_source(),
        },
    }


if __name__ == "__main__":
    install(CHANGES[sys.argv[1]])
    print(json.dumps(findings()))
