"""Nodes and regular expressions in one small language of sets of symbols, for the automaton to read."""

import re
import string
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Flag, auto
from typing import Any, TypeAlias

from combinators._analysis.graph import Graph
from combinators._analysis.regex_trees import UNBOUNDED, Tree, inside_group, regex_of, tree_of
from combinators._nodes import leaves
from combinators._nodes.base import Node, Transform, Wrapper
from combinators._nodes.repetition import Repeat
from combinators._nodes.seas import Recover
from combinators._nodes.structure import Choice, Lookahead, Sequence

_MOST_ROUNDS = 12  # Of a counted repetition that is written out.
_FIRST_CHOICES = string.ascii_letters + "1234567890 " + string.punctuation  # What examples are made of.
_BEYOND_ASCII = "é\u0663\u2003€"  # A letter, a digit, a blank and a sign.


class Reading(Flag):
    """What to make of the parts whose behaviour is not known."""

    SURE = auto()  # Only what is certain to match.
    POSSIBLE = auto()  # All that might match.
    JOINED = auto()  # What can be seen to match straight after a letter, if predicates allow.


@dataclass(frozen=True, eq=False)
class Symbol:
    mask: int  # A bit for each member of the alphabet.


@dataclass(frozen=True, eq=False)
class Chain:
    parts: tuple["Expression", ...]


@dataclass(frozen=True, eq=False)
class Either:
    parts: tuple["Expression", ...]
    ordered: bool = False  # As in a PEG: the first that matches is taken, whatever follows.


@dataclass(frozen=True, eq=False)
class Star:
    body: "Expression"
    ordered: bool = False


@dataclass(frozen=True, eq=False)
class Look:
    body: "Expression"
    positive: bool


@dataclass(frozen=True, eq=False)
class Gate:
    """A condition that consumes nothing."""

    open_to: Reading


class Unknown:
    """It may consume anything."""


Expression: TypeAlias = Node | Symbol | Chain | Either | Star | Look | Gate | Unknown

NOTHING = Chain(())
_PREDICATE = Gate(Reading.POSSIBLE | Reading.JOINED)
_WORD_START = Gate(Reading.POSSIBLE | Reading.SURE)  # A token is taken to begin where a word does.
_ASSERTION = Gate(Reading.POSSIBLE)
_UNKNOWN = Unknown()
_WORD_CHARACTER = tree_of(re.compile(r"\w"))
_ONE_CHARACTER = ("LITERAL", "NOT_LITERAL", "ANY", "IN")


class Translator:
    """Its alphabet has every symbol that the grammar mentions, and one of each sort that it does not."""

    def __init__(self, graph: Graph) -> None:
        self.kind = graph.kind
        self.alphabet = _alphabet(graph)
        self.everything = (1 << len(self.alphabet)) - 1
        self._end = Look(Symbol(self.everything), False)
        self._translated: dict[Node, Expression] = {}
        self._masks: dict[tuple[str, int], int] = {}

    def spell(self, symbols: Iterable[int]) -> Any:
        """The input that these indexes into the alphabet stand for."""
        members = [self.alphabet[symbol] for symbol in symbols]
        return (
            "".join(members) if self.kind == "text" else bytes(members) if self.kind == "bytes" else members
        )

    def translate(self, node: Node) -> Expression:
        """One level of the node; its children stay nodes."""
        if node not in self._translated:
            self._translated[node] = self._node(node)
        return self._translated[node]

    def _node(self, node: Node) -> Expression:
        match node:
            case leaves.Literal():
                return Chain(tuple(map(self._just, [node.value] if self.kind == "tokens" else node.value)))
            case leaves.Keyword() if self.kind == "tokens":
                return self._just(node.word)
            case leaves.Pattern():
                regex = node.regex_for(self.kind)
                tree = tree_of(regex)
                if isinstance(node, leaves.Keyword):  # Its look behind is written after the word.
                    inner = [item for item in tree if not _looks_behind(*item)]
                    return Chain((_WORD_START, self._regex(inner, regex.flags)))
                return self._regex(tree, regex.flags, opens=True, closes=True)
            case leaves.Satisfy():
                return Chain((Symbol(self.everything), _ASSERTION if node.predicate else NOTHING))
            case leaves.Take():
                return _repeated(Symbol(self.everything), node.count, node.count)
            case leaves.End():
                return self._end
            case leaves.Empty() | leaves.Position():
                return NOTHING
            case leaves.Fail():
                return Either(())
            case Sequence():
                return Chain(node.children)
            case Choice():
                return Either(node.children, ordered=True)
            case Lookahead():
                return Look(node.child, node.positive)
            case Transform() if node.rejects:
                return Chain((node.child, _PREDICATE))
            case Wrapper() | Recover():
                return node.child
            case Repeat() if node.separator and node.maximum != 0:
                most = node.maximum and node.maximum - 1
                rest = _repeated(Chain((node.separator, node.item)), max(node.minimum - 1, 0), most)
                return _repeated(Chain((node.item, rest)), min(node.minimum, 1), 1)
            case Repeat():
                return _repeated(node.item, node.minimum, node.maximum)
        return _UNKNOWN  # Primitives, binds, layout, water, permutations and greedy repetition.

    def _just(self, member: object) -> Symbol:
        return Symbol(1 << self.alphabet.index(member))

    def _regex(self, items: Any, flags: int, opens: bool = False, closes: bool = False) -> Expression:
        """The item that `closes` a regex is never backtracked into, like the parts of a PEG."""
        last = len(items) - 1
        parts = [
            self._item(
                str(operation), (operation, argument), flags, opens and not index, closes and index == last
            )
            for index, (operation, argument) in enumerate(items)
        ]
        return parts[0] if len(parts) == 1 else Chain(tuple(parts))

    def _item(self, operation: str, item: Any, flags: int, opens: bool, closes: bool) -> Expression:
        argument = item[1]
        match operation:
            case _ if operation in _ONE_CHARACTER:
                return Symbol(self._mask(item, flags))
            case "BRANCH":
                return Either(tuple(self._regex(each, flags, opens, closes) for each in argument[1]), closes)
            case "SUBPATTERN":
                return self._regex(*inside_group(argument, flags), opens, closes)
            case "MAX_REPEAT" | "MIN_REPEAT" | "POSSESSIVE_REPEAT":
                body = self._regex(argument[2], flags)
                most = None if argument[1] == UNBOUNDED else argument[1]
                if closes and operation == "MIN_REPEAT":
                    most = argument[0]
                return _repeated(body, argument[0], most, closes or operation == "POSSESSIVE_REPEAT")
            case "ATOMIC_GROUP":
                return self._regex(argument, flags, opens, closes=True)
            case "ASSERT" | "ASSERT_NOT" if argument[0] > 0:
                return Look(self._regex(argument[1], flags), operation == "ASSERT")
            case "AT" if str(argument) == "AT_BOUNDARY":
                # Within a token, \b nearly always ends a word.
                return _WORD_START if opens else Look(self._regex(_WORD_CHARACTER, flags), False)
            case "AT" if str(argument) == "AT_END_STRING":
                return self._end
            case "AT" | "ASSERT" | "ASSERT_NOT":
                return _ASSERTION
        return _UNKNOWN

    def _mask(self, item: Any, flags: int) -> int:
        """The members that one item of a regex matches, found by asking `re` itself."""
        key = repr(item), flags
        if key not in self._masks:
            one = regex_of(item, flags)
            members = self.spell(range(len(self.alphabet)))
            self._masks[key] = sum(1 << found.start() for found in one.finditer(members))
        return self._masks[key]


def _repeated(body: Expression, minimum: int, maximum: int | None, ordered: bool = True) -> Expression:
    if minimum > _MOST_ROUNDS:
        return Chain((*[body] * _MOST_ROUNDS, _UNKNOWN))
    rest: Expression = Star(body, ordered) if maximum is None else NOTHING
    if maximum is not None:
        rest = _UNKNOWN if maximum - minimum > _MOST_ROUNDS else NOTHING
        for _ in range(min(maximum - minimum, _MOST_ROUNDS)):
            rest = Either((Chain((body, rest)), NOTHING), ordered)
    return Chain((*[body] * minimum, rest))


def _looks_behind(operation: Any, argument: Any) -> bool:
    return str(operation) == "ASSERT_NOT" and argument[0] < 0


def _alphabet(graph: Graph) -> list[Any]:
    literals = [node.value for node in graph.nodes if isinstance(node, leaves.Literal)]
    if graph.kind == "tokens":
        members = [object()]  # Tokens need not be hashable.
        for token in [*literals, *(node.word for node in graph.nodes if isinstance(node, leaves.Keyword))]:
            if token not in members:
                members.append(token)
        return members
    if graph.kind == "bytes":
        return list(dict.fromkeys([*_FIRST_CHOICES.encode(), *range(256)]))
    regexes = (node.regex_for("text") for node in graph.nodes if isinstance(node, leaves.Pattern))
    codes = sorted({code for regex in regexes for code in _codes(tree_of(regex))})
    mentioned = [*"".join(literals), *(chr(code) for code in codes if 0 <= code <= 0x10FFFF)]
    return list(dict.fromkeys([*_FIRST_CHOICES, *map(chr, range(128)), *_BEYOND_ASCII, *mentioned]))


def _codes(tree: Any) -> Iterator[int]:
    """The characters that a regex names, and those next to the ends of its ranges."""
    if not isinstance(tree, Tree | list | tuple):
        return
    operation = str(tree[0]) if isinstance(tree, tuple) and len(tree) == 2 else ""
    if operation in ("LITERAL", "NOT_LITERAL"):
        yield tree[1]
    elif operation == "RANGE":
        low, high = tree[1]
        yield from (low - 1, low, high, high + 1)
    else:
        for part in tree:
            yield from _codes(part)
