from collections.abc import Callable
from typing import Any

MOST_ARGUMENTS: int

def configure(run: type, stack: type, span: type, failure: object, gaps: object, /) -> None: ...

class CharacterSet:
    def __init__(self, page_of: Callable[[int], bytes], /) -> None: ...

class Regex:
    def __init__(self, method: object, steps: tuple[tuple[Any, ...], ...], first: int, /) -> None: ...

class Node:
    def define(
        self,
        kind: str,
        children: tuple[Node, ...],
        operands: tuple[Any, ...],
        low: int,
        high: int,
        changes: bool,
        guard: bytes,
        /,
    ) -> None: ...
    def __call__(self, text: Any, position: int, run: Any, /) -> tuple[Any, int] | None: ...
