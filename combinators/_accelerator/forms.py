"""For each class of node that C can run, the kind of native node that does, and what that needs to know.

The kinds are listed in module.c. A class that is not named here runs by its own code, and loses only speed.
"""

import re
from collections.abc import Callable
from functools import partial, reduce
from operator import itemgetter, not_, or_
from typing import Any, NamedTuple

from combinators._accelerator._native import MOST_ARGUMENTS
from combinators._accelerator.regexes import UNBOUNDED, as_run, guard_bytes, lower_regex, set_by_mask
from combinators._analysis.prefixes import ANY_CHARACTER, ANYTHING
from combinators._compiler.choices import takes_first_match
from combinators._compiler.loops import water_search
from combinators._compiler.target import Target
from combinators._compiler.wrappers import delegate, run_built
from combinators._nodes import layout, leaves, state, tags
from combinators._nodes.base import Leaf, Node, Transform, nodes_in
from combinators._nodes.fences import Fence, FencedLeaf, Room
from combinators._nodes.flow import Unknown
from combinators._nodes.gaps import Gap
from combinators._nodes.levels import FLUSH, LINE_END, WIDEST_WRITTEN
from combinators._nodes.lexicon import Unreserved
from combinators._nodes.line_starts import LineEnd, Margin
from combinators._nodes.longest import Longest
from combinators._nodes.machines import Opened
from combinators._nodes.numbers import integer_of
from combinators._nodes.repetition import Loop, Repeat, Seed
from combinators._nodes.seas import Search, Water
from combinators._nodes.skips import Delimited
from combinators._nodes.structure import Commit, Lookahead, Sequence
from combinators._nodes.tail_calls import RightFold
from combinators._nodes.values import Bind, Constant, Flatten, Map, OperatorFold, SpanMap, Where
from combinators.graphs import closure


class Form(NamedTuple):
    kind: str
    children: "tuple[Node | Form, ...]" = ()
    operands: tuple[Any, ...] = ()
    low: int = 0
    high: int = 0


def form_of(target: Target, node: Node) -> Form:
    """The node's own work, without its memo or its count of depth."""
    if takes_first_match(target, node):
        return Form("choice", tuple(nodes_in(target.facts.graph.flows[node])))
    if (make := _FORMS.get(node.family)) and (form := make(target, node)):
        return form
    return python_form(target, node)


def python_form(target: Target, node: Node) -> Form:
    """A call of the node's own code."""
    if isinstance(node, Leaf):
        return Form("leaf", operands=(node.read,))
    if isinstance(node, Transform) and type(node).match is Transform.match:
        return Form("apply", node.children, (node.apply,))
    return Form("function", operands=(delegate(node, target),))


def is_wrapped(target: Target, node: Node) -> bool:
    """Whether there is more to running the node than its form."""
    program = target.program
    return node in program.memoisers or node in program.counted or node in target.facts.left_recursive


def is_transparent(target: Target, node: Node) -> bool:
    """Whether its form would be just that of its `inner` node."""
    if node.family is Opened or (node.family is Gap and not target.logs(node)):
        return True
    return target.facts.graph.is_alias(node)


def inner(target: Target, node: Node) -> Node:
    flow = target.facts.graph.flows[node]
    return flow if isinstance(flow, Node) else node.children[0]


def _gives_text(target: Target, node: Node) -> bool:
    while not is_wrapped(target, node):
        if is_transparent(target, node):
            node = inner(target, node)
        elif (
            type(node) is Sequence
            and node.keep == 0
            and all(type(n) in (Lookahead, Fence) for n in node.children[1:])
        ):
            node = node.children[0]
        else:
            break
    return node.gives_text and node not in target.facts.seeded


def _literal(target: Target, node: leaves.Literal) -> Form:
    spelling = node.value if target.kind == "text" else node.value.decode("latin-1")
    if len(spelling) == 1:
        return Form("character", (), (node.value,), ord(spelling))
    return Form("literal", operands=(node.value, spelling))


def _regex(regex: re.Pattern[Any]) -> Form:
    if run := as_run(regex):
        return Form("run", (), run[:1], *run[1:])
    return Form("pattern", operands=(lower_regex(regex),))


def _any_characters(count: int) -> Form:
    return Form("run", (), (set_by_mask(ANY_CHARACTER),), count, count)


def _keyword(target: Target, node: leaves.Keyword) -> Form:
    is_exact = not node.regex.flags & re.IGNORECASE and type(node.word) in (str, bytes)
    return Form("constant", (_regex(node.regex),), (node.word,)) if is_exact else _regex(node.regex)


def _groups(target: Target, node: leaves.Groups) -> Form | None:
    numbers = (node.numbers,) if isinstance(node.numbers, int) else node.numbers
    if len(numbers) < 2 and not isinstance(node.numbers, int):  # `itemgetter` would not make a tuple.
        return None
    valued = Form("groups", operands=(node.regex.match, itemgetter(*numbers)))
    return Form("either way", (_regex(node.regex), valued))


def _satisfy(target: Target, node: leaves.Satisfy) -> Form:
    one = _any_characters(1)
    item = one if target.kind == "text" else Form("action", (one,), (ord,))
    return item if node.predicate is None else Form("where", (item,), (node.predicate,), 1)


def _delimited(target: Target, node: Delimited) -> Form:
    operands = lower_regex(node.whole), node, node.read, node.escape if node.escapes else None
    edges = (0, 0) if node.gives_text else (len(node.opener.text), len(node.closer.text))
    return Form("delimited", (), operands, *edges)


def _sequence(target: Target, node: Sequence) -> Form:
    if node.keep is None:
        return Form("sequence", node.children)
    keep = node.keep % len(node.children)
    children = (
        child if at == keep else _without_value(target, child) for at, child in enumerate(node.children)
    )
    return Form("keeping", tuple(children), low=keep)


def _without_value(target: Target, node: Node) -> Node:
    """The node without the wrappers that only make a value, and run none of a user's code."""
    while node.family in (Constant, Flatten) or is_transparent(target, node):
        if is_wrapped(target, node):
            break
        node = inner(target, node)
    return node


def _repeat(target: Target, node: Repeat) -> Form:
    low, high = node.minimum, UNBOUNDED if node.maximum is None else node.maximum
    rounds, item = Form("repeat", node.children, (), low, high), node.item
    if isinstance(item, leaves.Pattern) and item.family is leaves.Pattern and not node.separator:
        members, least, most = as_run(item.regex_for(target.kind)) or (None, 0, 0)
        if (least, most) == (1, 1) or (least == 1 >= low and most == high == UNBOUNDED):
            return Form("either way", (Form("run", (), (members,), low, high), rounds))
    return rounds


def _map(target: Target, node: Map) -> Form | None:
    """`high` is 0 for no span, 1 for a span, and 2 for a span whose match may begin with a gap."""
    span = node.measures + (node.measures and target.logs_gaps and node in target.program.edges.led)
    child, action = node.child, (node.function,)
    is_tuple = isinstance(child, Sequence) and child.family is Sequence and child.keep is None
    parts = child.children if is_tuple and not is_wrapped(target, child) else None
    if isinstance(node, OperatorFold | RightFold):
        return (
            Form("fold", parts, action, isinstance(node, OperatorFold), span)
            if parts and len(parts) == 2
            else None
        )
    if (
        not (node.spread or span)
        and (node.function is int or node.function is integer_of)
        and _gives_text(target, child)
    ):
        return Form("integer", (child,), action)
    if not node.spread:
        return Form("action", (child,), action, high=span)
    if parts is not None and len(parts) <= MOST_ARGUMENTS:
        return Form("action", parts, action, high=span)
    return Form("spread", (child,), action, high=span)


def _where(target: Target, node: Where) -> Form:
    if isinstance(node, Unreserved) and not node.ignore_case:
        return Form("where", node.children, (node.words.__contains__,), 0)
    return Form("where", node.children, (node.predicate,), 1)


def _constant(target: Target, node: Constant) -> Form:
    return Form("constant", node.children, (type(node.value) if node.fresh else node.value,), node.fresh)


def _bind(target: Target, node: Bind) -> Form:
    return Form("apply", node.children, (lambda run, value, _: run_built(node, run, value),))


def _storing(kind: str, target: Target, node: state.SlotTransform) -> Form:
    return Form(kind, node.children, (node.slot, node.slot.default))


def _reading(kind: str, pops: bool, target: Target, node: state.SlotTransform) -> Form | None:
    return Form(kind, (), (node.slot, node.slot.default), pops) if node.child is leaves.EMPTY else None


def _scope(target: Target, node: state.Scope) -> Form:
    return Form(
        "scope", node.children, (node.slot, node.slot.default), not target.facts.effects[node].changes
    )


def _close_tag(target: Target, node: tags.CloseTag) -> Form:
    closes = node.closes if node.ignore_case else None
    return Form(
        "close tag", node.children, (node.slot, node.slot.default, closes), _gives_text(target, node.child)
    )


def _close_any_tag(target: Target, node: tags.CloseAnyTag) -> Form | None:
    popped = _reading("top", True, target, node)
    return popped and Form("action", (popped,), (itemgetter(0),))


def _line_step(kind: str, target: Target, node: layout.Align | layout.Deeper) -> Form:
    """A layout step. `low` and `high` bound how much deeper the line is than the innermost level."""
    rules, low, high = node.rules, 0, 0
    if isinstance(node, layout.NextLine):
        low, high = node.minimum, UNBOUNDED if node.maximum is None else node.maximum
    elif isinstance(node, layout.Deeper):
        low, high = not node.flush, UNBOUNDED
    slots = node.slot, node.slot.default, rules.prefixes
    options = node.continuation or "", FLUSH, bool(rules.tabs), bool(target.logs(node))
    return Form(kind, node.children, (*slots, delegate(node, target), *options), low, high)


def _margin(target: Target, node: Margin) -> Form | None:
    rules = node.rules
    if rules.tabs or node.lazy or not 0 <= node.extra <= WIDEST_WRITTEN:
        return None
    return Form("margin", (), (rules.levels, rules.levels.default, rules.prefixes, node.read), node.extra)


def _line_end(target: Target, node: LineEnd) -> Form:
    """Matches the line end in C if no prefix is open. Otherwise the node's own code runs."""
    prefixes = Form("get", operands=(node.rules.prefixes, node.rules.prefixes.default))
    plain = Form("keeping", (Form("where", (prefixes,), (not_,), 1), _regex(LINE_END), Form("empty")), low=2)
    return Form("choice", (plain, Form("leaf", operands=(node.read,))))


def _water(target: Target, node: Water) -> Form:
    """Water scans in C by first characters. If a child calls Python, a regex search is cheaper."""
    facts, search = target.facts, None
    first = reduce(or_, (facts.outcomes[child].first for child in node.children))
    if not target.passes.dispatch or (node.islands == "one" and facts.outcomes[node.island].nullable):
        first = ANYTHING
    elif not set(facts.graph.using(Unknown)).isdisjoint(closure(node.children, facts.left_calls)):
        search = water_search(target, node)
    operands = guard_bytes(first), search and partial(_next_place, search)
    return Form("water", node.children, operands, ["none", "one", "all"].index(node.islands), node.pauses)


def _fenced(target: Target, node: FencedLeaf) -> Form | None:
    form = make(target, node.leaf) if (make := _FORMS.get(node.leaf.family)) else None
    if form and isinstance(node.leaf, leaves.Groups):  # `re` finds the groups, but not how far it looked.
        ahead = Form("and", (Form("fenced", (_regex(node.leaf.regex),), (node.check,)),))
        return Form("keeping", (ahead, form), low=1)
    return form and Form("fenced", (form,), (node.check,))


def _next_place(search: Search, run: Any, position: int) -> int:
    found = search.under(run.state)(run.input, position)
    return found.start() if found else len(run.input)


_FORMS: dict[type, Callable[[Target, Any], Form | None]] = {
    leaves.Literal: _literal,
    leaves.Pattern: lambda target, node: _regex(node.regex_for(target.kind)),
    leaves.Groups: _groups,
    leaves.Keyword: _keyword,
    leaves.Satisfy: _satisfy,
    leaves.Take: lambda _, node: _any_characters(node.count) if node.count < UNBOUNDED else None,
    leaves.Empty: lambda *_: Form("empty"),
    leaves.End: lambda *_: Form("end"),
    leaves.Position: lambda *_: Form("position"),
    leaves.Fail: lambda *_: Form("choice"),
    Delimited: _delimited,
    Sequence: _sequence,
    Longest: lambda _, node: Form("longest", node.children),
    Repeat: _repeat,
    Loop: lambda _, node: Form("loop", node.children),
    Seed: lambda *_: Form("seed"),
    Lookahead: lambda _, node: Form("and" if node.positive else "not", node.children),
    Commit: lambda _, node: Form("commit", node.children),
    **dict.fromkeys([Map, SpanMap, OperatorFold, RightFold], _map),
    Where: _where,
    Constant: _constant,
    Flatten: lambda _, node: Form("flatten", node.children),
    Gap: lambda _, node: Form("gap", node.children),
    Bind: _bind,
    state.Get: partial(_reading, "get", False),
    state.Top: partial(_reading, "top", False),
    state.Pop: partial(_reading, "top", True),
    state.Set: partial(_storing, "set"),
    state.Push: partial(_storing, "push"),
    state.Update: lambda _, node: Form(
        "update", node.children, (node.slot, node.slot.default, node.function), node.takes_value
    ),
    state.Scope: _scope,
    tags.OpenTag: partial(_storing, "open tag"),
    tags.CloseTag: _close_tag,
    tags.CloseAnyTag: _close_any_tag,
    layout.Align: partial(_line_step, "align"),
    layout.NextLine: partial(_line_step, "next line"),
    layout.Indent: lambda target, node: _line_step(
        "anchor" if isinstance(node, layout.Anchor) else "indent", target, node
    ),
    layout.Fold: partial(_line_step, "folding"),
    layout.Dedent: lambda _, node: Form("dedent", (), (node.slot, node.slot.default, node.close)),
    LineEnd: _line_end,
    Margin: _margin,
    Water: _water,
    Fence: lambda _, node: Form("fenced", (Form("empty"),), (node.check,)),
    FencedLeaf: _fenced,
    Room: lambda *_: Form("room"),
}
