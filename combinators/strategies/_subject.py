"""The parser for which inputs are written, with what all of its inputs share."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

from combinators._analysis.prefixes import bit_at
from combinators._engine.engine import Engine, Settings
from combinators._interpreter.program import Passes, program_for
from combinators._nodes import leaves
from combinators._nodes.base import Node
from combinators._nodes.context import Kind
from combinators._nodes.rules import Rule
from combinators._parsers.entry_points import StartingState
from combinators._parsers.parser import node_of, parser_of
from combinators.strategies._characters import Characters
from combinators.strategies._patterns import Speller
from combinators.strategies._survey import measure
from contexts import Context

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

# The nodes are run one by one as they were written, left recursion included.
_AS_WRITTEN = Settings(compiled=False, passes=Passes(loops=False))
_EMPTY: dict[Kind, Any] = {"text": "", "bytes": b"", "tokens": ()}


class Subject:
    def __init__(
        self,
        root: Node,
        kind: Kind,
        overrides: Mapping[Any, SearchStrategy[Any]],
        state: StartingState,
        alphabet: str | None,
        size: int,
    ) -> None:
        self.kind, self.empty, self.size = kind, _EMPTY[kind], size
        self._written, self._state, self._alphabet = root, state, alphabet
        program = program_for(root, kind, _AS_WRITTEN.passes, False)
        self.root, self._facts = program.root, program.facts
        self.starting_state = Context(self.empty, state=state)._state
        self.overrides = self._resolved(overrides)
        self.sizes = measure(self.root, {}, self._facts.recursive, self.overrides)
        self._spellers: dict[re.Pattern[Any], Speller] = {}
        self._satisfiers: dict[Node, Characters] = {}

    def _resolved(self, overrides: Mapping[Any, SearchStrategy[Any]]) -> dict[Node, SearchStrategy[Any]]:
        rules = [node for node in self._facts.graph.nodes if isinstance(node, Rule)]
        resolved: dict[Node, SearchStrategy[Any]] = {}
        for key, strategy in overrides.items():
            if isinstance(key, str):
                nodes: list[Node] = [rule for rule in rules if rule.name == key]
                if not nodes:
                    names = ", ".join(sorted({rule.name for rule in rules})) or "none"
                    raise ValueError(f"overrides names the rule {key!r}, but the parser's rules are: {names}")
            else:
                nodes = [node_of(key)]  # It need not be in the graph: a bind may bring it in.
            resolved.update(dict.fromkeys(nodes, strategy))
        return resolved

    def input_of(self, text: Any) -> Any:
        return list(text) if self.kind == "tokens" else text

    def accepts(self, text: Any) -> bool:
        input = self.input_of(text)
        try:
            return parser_of(self._written).accepts(input, state=self._state)
        except Exception as error:
            error.add_note(f"the parser raised this on the generated input {input!r}")
            raise

    def execution(self, text: Any) -> Engine:
        return Engine(self._written, Context(text), _AS_WRITTEN)

    def may_match(self, node: Node, text: Any, position: int) -> bool:
        """False only if the next character rules the node out."""
        outcome = self._facts.outcomes.get(node)
        return outcome is None or self.kind == "tokens" or bool(outcome.guard & bit_at(text, position))

    def is_recursive(self, node: Node) -> bool:
        """Whether it can run inside itself. Of a node that a bind has built, that is assumed."""
        return node in self._facts.recursive or node not in self.sizes

    def is_left_recursive(self, node: Node) -> bool:
        return node in self._facts.left_cycle

    def speller(self, regex: re.Pattern[Any]) -> Speller:
        if regex not in self._spellers:
            self._spellers[regex] = Speller(regex, self._alphabet)
        return self._spellers[regex]

    @cached_property
    def tokens(self) -> list[Any]:
        """Candidates for a token that a predicate describes: some plain values, and the parser's literals."""
        nodes = self._facts.graph.nodes
        words = [node.word for node in nodes if isinstance(node, leaves.Keyword)]
        literals = [node.value for node in nodes if isinstance(node, leaves.Literal)]
        return [0, 1, "a", "b", "1", -1, 2, 100, 0.5, "ab", "A", None, *words, *literals]

    def satisfiers(self, node: leaves.Satisfy) -> Characters:
        """The characters, the bytes, or the indexes in `tokens`, that the node takes."""
        if node in self._satisfiers:
            return self._satisfiers[node]

        def admits(code: int) -> object:
            with suppress(Exception):  # A predicate need not expect what was never meant for it.
                return node.predicate is None or node.predicate(self.item(code)[0])
            return False

        if self.kind == "tokens":
            found = Characters(admits, len(self.tokens), "".join(map(chr, range(len(self.tokens)))))
        else:
            found = Characters(admits, 0x10000 if self.kind == "text" else 256, self._alphabet)
        if node in self.sizes:  # One that a bind has built is never seen again.
            self._satisfiers[node] = found
        return found

    def item(self, code: int) -> Any:
        """The input of one character, byte or token."""
        return (
            chr(code)
            if self.kind == "text"
            else bytes([code])
            if self.kind == "bytes"
            else (self.tokens[code],)
        )
