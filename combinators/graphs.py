"""The graph algorithms that analyses of grammars are built on. None of them recurses."""

from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

__all__ = ["closure", "components", "fixed_point"]

V = TypeVar("V", bound=Hashable)
T = TypeVar("T")


def closure(seeds: Iterable[V], successors: Callable[[V], Iterable[V]]) -> list[V]:
    """The seeds and all that they lead to, nearest first."""
    found = list(dict.fromkeys(seeds))
    seen = set(found)
    for vertex in found:
        for successor in successors(vertex):
            if successor not in seen:
                seen.add(successor)
                found.append(successor)
    return found


def components(seeds: Iterable[V], successors: Callable[[V], Iterable[V]]) -> Iterator[list[V]]:
    """Tarjan's strongly connected components, each after all those that it leads to."""
    place: dict[V, int] = {}
    done: set[V] = set()
    open_vertices: list[V] = []
    lowest: list[int] = []
    path: list[tuple[V, Iterator[V]]] = []

    def enter(vertex: V) -> None:
        place[vertex] = len(open_vertices)
        lowest.append(len(open_vertices))
        open_vertices.append(vertex)
        path.append((vertex, iter(successors(vertex))))

    for seed in seeds:
        if seed not in place:
            enter(seed)
        while path:
            vertex, rest = path[-1]
            for successor in rest:
                if successor not in place:
                    enter(successor)
                    break
                if successor not in done:
                    lowest[-1] = min(lowest[-1], place[successor])
            else:
                path.pop()
                low = lowest.pop()
                if low < place[vertex]:
                    lowest[-1] = min(lowest[-1], low)
                else:
                    component = open_vertices[low:]
                    del open_vertices[low:]
                    done.update(component)
                    yield component


def fixed_point(
    values: dict[V, T], derive: Callable[[V], T], inputs: Callable[[V], Iterable[V]], in_order: bool = False
) -> None:
    """Replace each of the values by `derive(vertex)`, until that changes none of them.

    `derive` reads from `values` only those of `inputs(vertex)`. If the values start at their least, and
    larger inputs never derive a smaller value, they end as the least solution. It is quickest to derive
    inputs first; `in_order` says that the values are listed so already, except around cycles.
    """
    readers: dict[V, list[V]] = {vertex: [] for vertex in values}
    for vertex in values:
        for needed in inputs(vertex):
            readers[needed].append(vertex)
    for group in [list(values)] if in_order else components(values, inputs):
        stale, settled = deque(group if in_order else reversed(group)), set()
        while stale:
            settled.add(vertex := stale.popleft())
            value = derive(vertex)
            if value != values[vertex]:
                values[vertex] = value
                for reader in readers[vertex]:
                    if reader in settled:
                        settled.remove(reader)
                        stale.append(reader)
