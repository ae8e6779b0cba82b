"""Sources of the numbers that settle each decision."""

from bisect import bisect
from collections.abc import Callable
from itertools import accumulate
from typing import Any, TypeAlias

Source: TypeAlias = Callable[[int], int]
"""Returns a number below its argument. A lower one stands for a simpler input, so that inputs shrink."""

_EIGHTHS = 8


def simplest(count: int) -> int:
    return 0


def nearly_simplest(rank: int) -> Source:
    """A source that picks the option of this rank in every list, and says no to every `chance`."""
    return lambda count: rank % count if count != _EIGHTHS else 0


def chance(source: Source, eighths: int) -> bool:
    return source(_EIGHTHS) >= _EIGHTHS - eighths


def weighted(source: Source, weights: list[int]) -> int:
    """An index, each as likely as its weight."""
    return bisect(list(accumulate(weights)), source(sum(weights)))


def rotated(items: list[Any], source: Source) -> list[Any]:
    first = source(len(items))
    return items[first:] + items[:first]
