"""The generated functions of one program and variant. Each is written and compiled at its first call."""

import linecache
import weakref
from collections.abc import Callable
from types import FunctionType
from typing import Any

from combinators._compiler import wrappers
from combinators._compiler.emitter import function_source, generator_source, runs_its_own_code
from combinators._compiler.target import Function, Target, Variant
from combinators._interpreter.program import Program
from combinators._nodes.base import Matching, Node
from combinators._nodes.rules import Rule

_CAREFUL = Variant(explains=True, guarded=False)


class _Module(Target):
    def __init__(self, program: Program, variant: Variant) -> None:
        super().__init__(program, variant)
        self.named: dict[str, Node] = {}
        self._steps: dict[Node, Callable[[Any], Matching]] = {}
        self._files: list[str] = []
        weakref.finalize(self, _forget_sources, self._files)

    def function_name(self, node: Node) -> str:
        return self.define(
            node, node.name if isinstance(node, Rule) else "part", lambda name: self._stub(node, name)
        )

    def _stub(self, node: Node, name: str) -> Function:
        def first_call(text: Any, position: int, run: Any) -> tuple[Any, int] | None:
            function = self.namespace[name] = self._build(node, name)
            return function(text, position, run)

        self.named[name] = node
        return first_call

    def _build(self, node: Node, name: str) -> Function:
        if isinstance(node, Rule) and node in self.facts.left_recursive:
            function = wrappers.growing(node, self)
        else:
            function = self._compile(function_source(self, node, name), name)
        memoiser = self.program.memoisers.get(node)
        if memoiser and memoiser.on_demand:
            body = FunctionType(function.__code__, self.namespace, argdefs=(True,))  # With `looked_up` set.
            self.namespace[f"{name}_memoised"] = wrappers.memoised(node, body, memoiser, self)
        elif memoiser:
            function = wrappers.memoised(node, function, memoiser, self)
        return wrappers.guarded(function) if self.variant.guarded else function

    def steps(self, node: Node) -> Callable[[Any], Matching]:
        if node not in self._steps:
            name = f"{self.function_name(node)}_steps"
            own = runs_its_own_code(node)
            self._steps[node] = node.match if own else self._compile(generator_source(self, node, name), name)
        return self._steps[node]

    def _compile(self, source: str, name: str) -> Any:
        file = f"<skerry {id(self):x} {name}>"
        linecache.cache[file] = (len(source), None, source.splitlines(keepends=True), file)  # For tracebacks.
        self._files.append(file)
        defined: dict[str, Function] = {}
        exec(compile(source, file, "exec"), self.namespace, defined)
        return defined[name]


def _forget_sources(files: list[str]) -> None:
    for file in files:
        linecache.cache.pop(file, None)


def _module(program: Program, variant: Variant) -> _Module:
    module: _Module = program.compiled.get(variant) or program.compiled.setdefault(
        variant, _Module(program, variant)
    )
    return module


def compiled_function(program: Program, node: Node, variant: Variant) -> Function:
    return _module(program, variant).function(node)


def compiled_steps(program: Program, node: Node) -> Callable[[Any], Matching]:
    return _module(program, _CAREFUL).steps(node)


def generated_source(program: Program, explains: bool = False) -> str:
    """All the functions that a parse could call, each under a comment on how it is wrapped."""
    module = _Module(program, Variant(explains, guarded=False))
    module.function_name(program.root)
    sources: dict[str, str] = {}
    while pending := [name for name in module.named if name not in sources]:
        for name in pending:
            node = module.named[name]
            wrapping = "# Left-recursive: called again for as long as its match grows.\n" * (
                node in program.facts.left_recursive
            )
            wrapping += "# Memoised.\n" * (node in program.facts.memoised)
            sources[name] = wrapping + function_source(module, node, name)
    legend = "".join(f"# {name}: {meaning!a}\n" for name, meaning in module.definitions.items())
    return "\n\n".join(filter(None, [legend, *sources.values()]))
