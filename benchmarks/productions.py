"""The parsers of productions against plain combinators: the race's arithmetic, and islands of it."""

import random
from functools import partial

from benchmarks.race import ours, workloads
from benchmarks.race.actions import OPS
from benchmarks.timing import best_times, median_ratio
from combinators import islands, regex, rule
from grammars.cfg import CFG
from grammars.dynamic import DynamicParser
from grammars.kind import KindParser
from grammars.systems import ControlledSystem, SystemParser

SIZE = 100_000


def appended(items, item, _):
    items.append(item)
    return items


def pushed(item, _, later):
    later.append(item)
    return later


def applied(first, rest):
    while rest:
        operator, operand, rest = rest
        first = OPS[operator](first, operand)
    return first


WORDS = {
    "terminals": {"n": regex("[0-9]+").map(int)},
    "skip": regex(r"\s+"),
    "actions": {
        "list": list,
        "append": appended,
        "push": pushed,
        "reverse": lambda items: items[::-1],
        "binary": lambda left, operator, right: OPS[operator](left, right),
        "inner": lambda _, value, __: value,
        "apply": applied,
        "negate": lambda _, first, rest: -first + rest,
        "add": lambda first, rest: first + rest,
        "more": lambda _, first, rest: first + rest,
        "second": lambda _, value: value,
        "times": lambda left, _, right: left * right,
        "zero": int,
    },
}
ATOM = '\nAtom -> n | "(" Sum ")" => inner'
LEFT_RECURSIVE = """
Program -> ε => list | Program Sum ";" => append
Sum -> Sum "+" Product => binary | Sum "-" Product => binary | Product
Product -> Product "*" Atom => binary | Atom"""
TEXTBOOK = """
Program -> Items => reverse
Items -> Sum ";" Items => push | ε => list
Sum -> Product Terms => apply
Terms -> "+" Product Terms | "-" Product Terms | ε
Product -> Atom Factors => apply
Factors -> "*" Atom Factors | ε"""
OPERATOR_RULES = """
Program -> ε => list | Program Sum ";" => append
Sum -> Sum Sign Product => binary | Product
Sign -> "+" | "-"
Product -> Atom | Atom "*" Product => times"""
MUTUAL_LISTS = """
Program -> Items => reverse
Items -> Sum ";" More => push
More -> Items | ε => list
Sum -> Product Terms => add
Terms -> "+" Sum => second | "-" Product Terms => negate | ε => zero
Product -> Atom Factors => apply
Factors -> "*" Atom Factors | ε"""


def grammar(text):
    return CFG.from_text(text + ATOM, **WORDS)


def system(text):
    start = grammar(text).start
    return SystemParser(ControlledSystem.from_text(f"S -> {start}^t", [text + ATOM], **WORDS))


def arithmetic():
    text, expected = workloads.arithmetic(SIZE)
    plain = partial(ours.arithmetic().parse, text)
    parsers = {
        "kind, left recursion": KindParser(grammar(LEFT_RECURSIVE)),
        "kind, rules for signs, shared prefix": KindParser(grammar(OPERATOR_RULES)),
        "kind, textbook lists": KindParser(grammar(TEXTBOOK)),
        "LL(1), textbook lists": grammar(TEXTBOOK).ll1_parser(),
        "LL(1), lists through two rules": grammar(MUTUAL_LISTS).ll1_parser(),
        "kind, after a change": KindParser(grammar(LEFT_RECURSIVE)).changed(add='Atom -> "pi"'),
        "dynamic": DynamicParser(grammar(LEFT_RECURSIVE)),
        "system": system(LEFT_RECURSIVE),
    }
    print("The race's arithmetic, against plain combinators")
    for name, parser in parsers.items():
        assert parser.parse(text) == expected
        print(f"  {name:40} {median_ratio(partial(parser.parse, text), plain, 9):.2f}")


def seas():
    chance = random.Random(1)
    words = [*chance.choices(workloads.WORDS, k=500), "@ (1 + 2)"]
    text = " ".join(chance.choices(words, k=SIZE))
    blanks = regex(r"\s*")
    atom = rule(lambda: WORDS["terminals"]["n"] << blanks | "(" >> blanks >> total << ")" << blanks)
    total = rule(lambda: atom.separated_by("+" >> blanks, minimum=1).map(sum))
    rules = (
        'Formula -> "@" Sum => second\nSum -> Atom Terms => add\nTerms -> "+" Atom Terms => more | ε => zero'
    )
    changing = CFG.from_text(
        rules + ATOM + ' | "let" n {define}', **{**WORDS, "actions": {**WORDS["actions"], "define": print}}
    )
    parsers = {
        "plain": blanks >> "@" >> blanks >> total,
        "LL(1)": grammar(rules).ll1_parser(),
        "kind": KindParser(grammar(rules)),
        "kind, with an effect": KindParser(changing),
        "dynamic": DynamicParser(grammar(rules)),
        "dynamic, with an effect": DynamicParser(changing),
        "system": system(rules),
    }
    jobs = {name: partial(islands(parser).parse, text) for name, parser in parsers.items()}
    assert all(job() == [3] * text.count("@") for job in jobs.values())
    times = best_times(jobs)
    print(f"Islands in {len(text):,} characters, against plain combinators")
    for name in list(parsers)[1:]:
        print(f"  {name:40} {times[name] / times['plain']:.2f}")


def main():
    arithmetic()
    seas()
