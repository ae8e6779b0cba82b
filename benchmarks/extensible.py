"""Syntax that the input declares, against the same syntax fixed: `python -m benchmarks.extensible`."""

import random
from collections.abc import Callable
from functools import cache, partial
from itertools import islice, product
from typing import Any

from benchmarks.timing import best_times
from combinators import (
    Extensible,
    Fixities,
    Lexicon,
    Parser,
    get_slot,
    longest,
    operators,
    regex,
    rule,
    seq,
    update_slot,
)
from contexts import Slot

SIZES = (400, 4_000)
LEXICON, SIGN = Lexicon(), regex("[-+*/<>^|&]+")
ARITHMETIC = [("right", 8, "^"), ("left", 7, "*"), ("left", 7, "/"), ("left", 6, "+"), ("left", 6, "-")]


def _tree(*parts: Any) -> Any:
    return parts


def _program(declaration: Parser[Any], expression: Parser[Any]) -> Parser[Any]:
    return LEXICON.apply((("infix" >> declaration | expression) << ";").star())


def _with_fixities() -> Parser[Any]:
    fixities = Fixities()
    declaration = fixities.declare(seq(LEXICON.name, LEXICON.integer, SIGN))
    return _program(declaration, operators(LEXICON.integer).declared(fixities, _tree))


def _with_bind() -> Parser[Any]:
    """What it takes without Fixities: a table of fixed levels for each state."""
    declared = Slot[tuple[Any, ...]]("declared", ())

    @cache
    def table(declarations: tuple[Any, ...]) -> Parser[Any]:
        expression: Any = operators(LEXICON.integer)
        for level in sorted({each[1] for each in declarations}, reverse=True):
            expression = expression.left(
                longest(*(each[2] for each in declarations if each[1] == level)), _tree
            )
        return Parser(expression)

    declaration = seq(LEXICON.name, LEXICON.integer, SIGN)
    return _program(
        update_slot(declared, lambda old, new: (*old, new), declaration), get_slot(declared).bind(table)
    )


def _with_macros() -> Parser[Any]:
    term: Extensible[Any] = Extensible([LEXICON.integer], name="term")
    return _program(term.add(LEXICON.name, lambda name: name >> seq("(", term, ",", term, ")")), term)


def _operators(count: int) -> str:
    signs = islice(map("".join, product("-+*/<>^|&", repeat=4)), count)
    return "".join(f"infix left {n % 10} {sign}; 1 {sign} 2 {sign} 3;\n" for n, sign in enumerate(signs))


def _macros(count: int) -> str:
    return "".join(f"infix m{n}; m{n}(1, m{n // 2}(2, 3));\n" for n in range(count))


def _declaring() -> None:
    cases: dict[str, tuple[Callable[[], Parser[Any]], Callable[[int], str], tuple[int, ...]]] = {
        "Fixities": (_with_fixities, _operators, SIZES),
        "slot, bind and cache": (_with_bind, _operators, SIZES[:1]),
        "Extensible, macros": (_with_macros, _macros, SIZES),
    }

    def job(grammar: Callable[[], Parser[Any]], text: str) -> object:
        return grammar().parse(text)  # A new grammar, so that nothing is cached.

    jobs = {
        f"{name:22}{size:13,}": partial(job, grammar, text(size))
        for name, (grammar, text, sizes) in cases.items()
        for size in sizes
    }
    times = best_times(jobs, rounds=3)
    sizes = [size for _, _, sizes in cases.values() for size in sizes]
    first = next(iter(times.values())) / sizes[0]
    print(f"{'':22}{'declarations':>13}{'ms':>9}{'µs each':>10}{'against the first':>20}")
    for (name, time), size in zip(times.items(), sizes, strict=True):
        print(f"{name}{time * 1e3:9.0f}{time / size * 1e6:10.0f}{time / size / first:20.2f}")


def _using() -> None:
    def expressions(table: Callable[[Any], Parser[Any]], declaration: Parser[Any]) -> Parser[Any]:
        expression: Parser[Any] = rule(lambda: table(operators(LEXICON.integer | "(" >> expression << ")")))
        return _program(declaration, expression)

    def fixed(table: Any) -> Any:
        return table.right("^", _tree).left(Parser("*") | "/", _tree).left(Parser("+") | "-", _tree)

    known, empty, choose = Fixities(ARITHMETIC), Fixities(), random.Random(0).choice
    declaration = empty.declare(seq(LEXICON.name, LEXICON.integer, SIGN))
    header = "".join(f"infix {kind} {level} {sign};" for kind, level, sign in ARITHMETIC)
    text = "".join(
        "1 {} (2 {} 3) {} 4 {} 5;\n".format(*(choose("+-*/^") for _ in range(4))) for _ in range(5_000)
    )
    jobs = {
        "fixed levels": partial(expressions(fixed, SIGN).parse, text),
        "known from the start": partial(expressions(lambda t: t.declared(known, _tree), SIGN).parse, text),
        "declared in the input": partial(
            expressions(lambda t: t.declared(empty, _tree), declaration).parse, header + text
        ),
    }
    assert len({repr(job()[-5_000:]) for job in jobs.values()}) == 1
    times = best_times(jobs, rounds=3)
    print(f"\n{'20,000 operations':22}{'ms':>9}{'against fixed levels':>23}")
    for name, time in times.items():
        print(f"{name:22}{time * 1e3:9.0f}{time / times['fixed levels']:23.2f}")


def main() -> None:
    _declaring()
    _using()


if __name__ == "__main__":
    main()
