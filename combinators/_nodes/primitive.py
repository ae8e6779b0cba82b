"""The node that runs a user's function of the context."""

import importlib
import sys
from collections.abc import Callable
from typing import Any

from combinators._nodes.base import Leaf
from combinators._nodes.context import Declaration, Run
from contexts import Context, Failure
from contexts._context import FAILURE


class Primitive(Leaf):
    """With no declaration, it is taken to touch every slot."""

    def __init__(
        self, function: Callable[[Context], Any], name: str, declaration: Declaration | None
    ) -> None:
        super().__init__()
        self.function, self.description, self.declaration = function, name, declaration

    def __getstate__(self) -> dict[str, Any]:
        # Under the decorator, the function's name now means its parser, and pickle would not find it.
        state = super().__getstate__()
        module, name = getattr(self.function, "__module__", None), getattr(self.function, "__qualname__", "")
        named = getattr(sys.modules.get(module or ""), name, None)
        if module != "__main__" and getattr(getattr(named, "_node", None), "function", None) is self.function:
            state["function"] = f"{module}:{name}"
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        if isinstance(state["function"], str):
            module, _, name = state["function"].partition(":")
            state["function"] = getattr(importlib.import_module(module), name)._node.function
        super().__setstate__(state)

    def read(self, run: Run) -> Any:
        start, state, outer = run.position, run.state, run.declaration
        run.acting = start
        if outer and self.declaration:
            outer.cover(self.declaration)
        run.declaration = self.declaration or outer
        try:
            value = self.function(run)
        finally:
            run.declaration = outer
        if type(value) is Failure or run.committed:
            run.position, run.state = start, state
            if run.failures.offset < start:
                run.note(None)
            return FAILURE
        if not start <= run.position <= len(run.input):
            run.acting = start
            raise ValueError(
                f"primitive {self.description!r} moved from {start} to {run.position}; "
                "it must end between its start and the end of the input"
            )
        return value
