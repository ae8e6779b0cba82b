"""The shapes of left recursion that cannot become a loop, each against a spelling that does."""

from operator import sub

from benchmarks.timing import median_ratio
from combinators import regex, rule

_NUMBER = regex("[0-9]+").map(int)
_TERMS = 20_000


def _trimmed():
    slow = rule(lambda: ((slow << "-" & _NUMBER.trim()).starmap(sub) | _NUMBER).trim())
    fast = rule(lambda: (fast << "-" & _NUMBER.trim()).starmap(sub) | _NUMBER.trim())
    return slow, fast


def _nullable():
    slow = rule(lambda: (slow & ("-" >> _NUMBER).optional(0)).starmap(sub) | _NUMBER.optional(0))
    fast = rule(lambda: (fast << "-" & _NUMBER).starmap(sub) | _NUMBER.optional(0))
    return slow, fast


def _entered_elsewhere():
    difference = rule(lambda: (expression << "-" & _NUMBER).starmap(sub))
    expression = rule(lambda: difference | _NUMBER)
    return difference, expression


def time_left_recursion():
    text, ratios = "-".join("1" * _TERMS), {}
    shapes = {
        "trim around the choice": _trimmed,
        "a nullable rule and rest": _nullable,
        "a cycle entered with no base case": _entered_elsewhere,
    }
    for name, make in shapes.items():
        slow, fast = make()
        assert "# Left-recursive" in slow.python_source() and "# Left-recursive" not in fast.python_source()
        assert slow.parse(text) == fast.parse(text) == 2 - _TERMS
        ratios[name] = _ratio(slow, fast, text)
    return ratios


def _ratio(slow, fast, text):
    return median_ratio(lambda: slow.parse(text), lambda: fast.parse(text), rounds=5)
