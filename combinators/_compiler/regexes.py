"""Regular expressions that consume exactly what a node does.

A parser never gives input back, so every part is atomic. Possessive quantifiers go on single characters
only: on a group, `re` gets them wrong in some releases.
"""

import re
from functools import lru_cache, reduce
from operator import or_
from typing import Any, NamedTuple

from combinators._analysis.facts import Facts
from combinators._analysis.prefixes import ANY_CHARACTER, WIDE, bit_of, members, regex_facts
from combinators._nodes import leaves
from combinators._nodes.base import Leaf, Node
from combinators._nodes.context import Kind
from combinators._nodes.repetition import Repeat
from combinators._nodes.rules import Rule
from combinators._nodes.structure import Choice, Label, Lookahead, Sequence
from combinators._nodes.values import Constant, Flatten, Map, Span

ANY = "(?s:.)"
MAX_LENGTH = 20_000
MAX_NESTING = 12  # `re` recurses to read a pattern.
_MAX_COUNT = 1 << 30
_FLAG_LETTERS = {re.ASCII: "a", re.IGNORECASE: "i", re.MULTILINE: "m", re.DOTALL: "s"}
_CLASS = r"\\[sSwWdD]|\[\^?(?:[^\[\]\\]|\\.)+\]"
# A negated class that names only ASCII characters, and so takes every other.
_NOT_ASCII = re.compile(r"\[\^(?:[\0-\[\]-\x7f]|\\[\0-/:-@\[-`{-\x7fnrtf]|\\x[0-7].)*\]")
_RUN_OF_CLASS = re.compile(rf"({_CLASS}|[ \w])([*+?]?)")


class Regular(NamedTuple):
    source: str  # Atomic, and safe to put next to another. Bytes are spelt in Latin-1.
    groups: int = 0
    textual: bool = False  # The node's value is the text that it matches.
    single: bool = False  # It matches one character.
    exactly: int = 0  # The mask of just those characters, if it takes either all wide ones or none.
    any_run_of: "Regular | None" = None  # If it matches any number of single characters, one of those.
    nesting: int = 0


def compile_regex(source: str, kind: Kind) -> re.Pattern[Any]:
    return re.compile(source) if kind == "text" else re.compile(source.encode("latin-1"))


@lru_cache(maxsize=1024)
def character_class(mask: int) -> str:
    codes = members(~mask if mask & WIDE else mask)
    if not codes:
        return ANY if mask & WIDE else "(?!)"
    starts = [code for code in codes if code - 1 not in codes]
    stops = [code for code in codes if code + 1 not in codes]
    ranges = ("-".join(map(_spelt, dict.fromkeys(ends))) for ends in zip(starts, stops, strict=True))
    return f"[{'^' if mask & WIDE else ''}{''.join(ranges)}]"


def _spelt(code: int) -> str:
    return re.escape(chr(code)) if chr(code).isprintable() else f"\\x{code:02x}"


def find_regulars(facts: Facts, *, through_actions: bool) -> dict[Node, Regular]:
    """The regex of each node that has one. A regex runs no actions, so they normally rule it out."""
    found: dict[Node, Regular] = {}
    if facts.graph.kind == "tokens":
        return found
    for node in facts.graph.nodes:
        if all(child in found for child in node.children) and (through_actions or not isinstance(node, Map)):
            regular = _regular(node, found, facts)
            if regular and len(regular.source) <= MAX_LENGTH and regular.nesting <= MAX_NESTING:
                found[node] = regular
    return found


def _regular(node: Node, found: dict[Node, Regular], facts: Facts) -> Regular | None:
    parts = [found[child] for child in node.children]
    match node:
        case Leaf():
            return _leaf(node, facts.graph.kind)
        case Rule() | Label():
            return parts[0]
        case Flatten() | Constant() | Span() | Map():
            return parts[0]._replace(textual=isinstance(node, Flatten))
        case Sequence():
            return _all_but(node, found) or _joined("{}", "", parts)
        case Choice():
            textual = all(part.textual for part in parts)
            if all(part.exactly for part in parts):
                return _exactly(reduce(or_, (part.exactly for part in parts)))._replace(textual=textual)
            single = all(part.single for part in parts)
            return _joined("(?:{})" if single else "(?>{})", "|", parts)._replace(
                textual=textual, single=single
            )
        case Lookahead():
            return _joined("(?={})" if node.positive else "(?!{})", "", parts)
        case Repeat() if (
            not facts.outcomes[node.item].empty and max(node.minimum, node.maximum or 0) < _MAX_COUNT
        ):
            return _repeat(node, parts, plain_run(node.item, found, facts))
    return None


def _joined(form: str, between: str, parts: list[Regular]) -> Regular:
    return Regular(
        form.format(between.join(part.source for part in parts)),
        sum(part.groups for part in parts),
        nesting=max((part.nesting for part in parts), default=0) + (form != "{}"),
    )


def _exactly(mask: int) -> Regular:
    return Regular(character_class(mask), textual=True, single=True, exactly=mask)


def _leaf(node: Leaf, kind: Kind) -> Regular | None:
    match node:
        case leaves.Literal():
            text = node.value if kind == "text" else node.value.decode("latin-1")
            single = len(text) == 1
            exactly = 1 << ord(text) if single and text.isascii() else 0
            return Regular(re.escape(text), 0, type(node.value) in (str, bytes), single, exactly)
        case leaves.Pattern():
            return _pattern(node.regex_for(kind), isinstance(node, leaves.Character))
        case leaves.Take() if node.count < _MAX_COUNT:
            return Regular(f"{ANY}{{{node.count}}}", textual=True)
        case leaves.End():
            return Regular(r"\Z")
        case leaves.Empty():
            return Regular("")
    return None


@lru_cache(maxsize=4096)
def _pattern(regex: re.Pattern[Any], is_character: bool) -> Regular | None:
    if not regex_facts(regex).portable:
        return None
    kind: Kind = "text" if isinstance(regex.pattern, str) else "bytes"
    source = regex.pattern if kind == "text" else regex.pattern.decode("latin-1")
    if letters := "".join(letter for flag, letter in _FLAG_LETTERS.items() if regex.flags & flag):
        return Regular(f"(?>(?{letters}:{source}))", regex.groups, True)
    if is_character:
        return _character(source, kind)
    if simple := _RUN_OF_CLASS.fullmatch(source):
        one = _character(simple[1], kind)
        repeated = Regular(source + "+", textual=True, any_run_of=one if simple[2] == "*" else None)
        return repeated if simple[2] else one
    return Regular(f"(?>{source})", regex.groups, True)


def _character(source: str, kind: Kind) -> Regular:
    regex = compile_regex(source, kind)
    if kind == "bytes":
        codes = b"".join(regex.findall(bytes(range(256))))
        is_exact = sum(code >= 128 for code in codes) in (0, 128)
        exactly = reduce(or_, map(bit_of, codes), 0) if is_exact else 0
    else:
        first = regex_facts(regex).prefix.first
        exactly = first if not first & WIDE or source == ANY or _NOT_ASCII.fullmatch(source) else 0
    return Regular(source, 0, True, True, exactly)


def _all_but(node: Sequence, found: dict[Node, Regular]) -> Regular | None:
    """`x.not_() >> any_char` as a negated class."""
    match node.children:
        case [Lookahead(positive=False) as test, any_one] if found[any_one].source == ANY:
            if excluded := found[test.child].exactly:
                textual = node.keep == 1 and found[any_one].textual
                return _exactly(ANY_CHARACTER & ~excluded)._replace(textual=textual)
    return None


def _repeat(node: Repeat, parts: list[Regular], plain: Regular | None) -> Regular:
    item, minimum, maximum = parts[0], node.minimum, node.maximum
    if maximum == 0:
        return Regular("")
    if node.separator:
        more = _counted(_joined("{}", "", parts[::-1]), max(minimum - 1, 0), maximum and maximum - 1)
        return _joined("{}" if minimum else "(?>{}|)", "", [item, more])
    if plain and not item.single and maximum is None and minimum <= 1:
        # One step of `re` for each run of plain characters, not for each character.
        rounds = _counted(_joined("{}", "", [item, plain]), minimum, None)
        return rounds if minimum else _joined("{}", "", [plain, rounds])
    return _counted(item, minimum, maximum)


def _counted(item: Regular, minimum: int, maximum: int | None) -> Regular:
    count = f"{{{minimum},{maximum or ''}}}" if maximum != 0 else "{0}"
    count = {"{0,}": "*", "{1,}": "+"}.get(count, count)
    run_of = item if item.single and count == "*" else None
    if item.single and not item.source.startswith("("):
        return Regular(f"{item.source}{count}+", any_run_of=run_of)
    before, after = ("(?>(?:", f"){count})") if item.single else ("(?>(?:(?>", f")){count})")
    return Regular(before + item.source + after, item.groups, any_run_of=run_of, nesting=item.nesting + 3)


def plain_run(item: Node, regulars: dict[Node, Regular], facts: Facts) -> Regular | None:
    """A regex for any number of rounds of the item in which it matches one plain character."""
    while isinstance(item, Rule | Label | Flatten) and item in regulars:
        item = item.child
    earlier = 0
    for option in item.children if isinstance(item, Choice) else [item]:
        outcome = facts.outcomes[option]
        if (one := regulars.get(option)) and one.exactly & ~earlier:
            return _counted(_exactly(one.exactly & ~earlier), 0, None)
        if one and one.single and not earlier & outcome.first:
            return _counted(one, 0, None)
        earlier |= outcome.guard
    return None


def regular_expression(facts: Facts) -> re.Pattern[Any] | None:
    """A regex for the whole graph, if it has one."""
    node, kind = facts.graph.root, facts.graph.kind
    while isinstance(node, Rule | Label | Flatten | Constant | Span | Map) and node not in facts.left_cycle:
        node = node.child
    if isinstance(node, leaves.Pattern):
        return node.regex_for(kind)
    regular = find_regulars(facts, through_actions=True).get(node)
    return compile_regex(regular.source, kind) if regular else None
