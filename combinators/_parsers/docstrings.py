"""The `__doc__` of a parser that is held by a variable or an attribute, such as `digit` or `layout.align`.

Its docstring is the string after its definition. Editors read that, but Python discards it, so it is read
from the source when `help` asks for it.
"""

import sys
from collections.abc import Mapping
from functools import cache
from itertools import pairwise
from types import FunctionType, MethodType
from typing import TypeVar

T = TypeVar("T")


class ParserDoc:
    """Stands in for `Parser.__doc__`. A parser's own `__doc__`, such as a rule's, takes precedence."""

    def __init__(self, class_doc: str | None) -> None:
        self._class_doc = class_doc

    def __get__(self, parser: object, owner: type | None = None) -> str | None:
        place = getattr(parser, "_defined_at", None) or _global_holding(parser)
        if place is None or self._class_doc is None:  # `python -OO` has no docstrings.
            return self._class_doc
        module, name = place
        return attribute_docstrings(module).get(name, self._class_doc)


def _global_holding(parser: object) -> tuple[str, str] | None:
    """The module that made the parser, and the name of its variable there, if it has one."""
    origin = getattr(getattr(parser, "_node", None), "origin", None)
    namespace = dict(origin.namespace) if origin else {}
    name = next((name for name, value in namespace.items() if value is parser), None)
    return (namespace.get("__name__", ""), name) if name else None


def link_docstrings(members: Mapping[str, object], module: str, prefix: str = "") -> None:
    """Tells each public parser among the core's members where it is defined, since those record no origin.

    `prefix` is a class name and a dot.
    """
    for name, member in members.items():
        if name[0] != "_" and isinstance(vars(type(member)).get("__doc__"), ParserDoc):
            vars(member).setdefault("_defined_at", (module, prefix + name))


def with_docstring_of(function: object, target: T) -> T:
    """Copies a function's docstring, if it has one. A partial, say, has only its class's."""
    if isinstance(function, FunctionType | MethodType) and function.__doc__:
        target.__doc__ = function.__doc__
    return target


@cache
def attribute_docstrings(module: str) -> dict[str, str]:
    """Maps `name` or `Class.name` to the string after its definition. Empty if there is no source."""
    import ast  # These are slow to import, and only `help` needs them.
    import inspect

    try:
        tree = ast.parse(inspect.getsource(sys.modules[module]))
    except (KeyError, OSError, SyntaxError, TypeError):
        return {}
    classes = [(f"{each.name}.", each.body) for each in tree.body if isinstance(each, ast.ClassDef)]
    found = {}
    for prefix, body in [("", tree.body), *classes]:
        for pair in pairwise(body):
            match pair:
                case (
                    ast.Assign(targets=[ast.Name(name)]) | ast.AnnAssign(target=ast.Name(name)),
                    ast.Expr(ast.Constant(str(text))),
                ):
                    found[prefix + name] = inspect.cleandoc(text)
    return found
