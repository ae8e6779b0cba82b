"""Writes one input from left to right, keeping the state and the values that a parse of it would have."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from random import Random
from typing import Any, Protocol

from combinators._analysis.graph import unknown_node
from combinators._nodes import state, structure
from combinators._nodes.base import Leaf, Node, Transform, Wrapper
from combinators._nodes.layout import Align, Indent, LayoutNode
from combinators._nodes.repetition import Greedy, Repeat
from combinators._nodes.rules import Rule
from combinators._nodes.seas import NEVER, Recover, Water
from combinators._nodes.values import Bind, Flatten, Map, Where
from combinators.strategies import _pieces
from combinators.strategies._appetite import Appetite
from combinators.strategies._decisions import DeadEnd, Decisions, Work
from combinators.strategies._draft import BROKEN, Claim, Draft, Place
from combinators.strategies._pen import MAX_BUILT_LENGTH, Pen, Then
from combinators.strategies._sources import chance
from combinators.strategies._subject import Subject
from contexts import ParseError
from contexts._context import FAILURE

_DRAWN_TRIES, _TRIES = 3, 24  # At a value that is refused. The later ones cost no draws.


class Host(Protocol):
    """Runs the work."""

    def group(self, begin: Callable[[Then], Work], then: Then) -> Work:
        """Mark what `begin` decides as a unit, which can be deleted or moved whole."""

    def supply(self, node: Node) -> Iterator[Any]:
        """Inputs from the user's strategy for the node."""


class Writer:
    def __init__(self, subject: Subject, host: Host, decisions: Decisions, random: Random) -> None:
        self._subject, self._host, self._decisions, self._random = subject, host, decisions, random
        self._appetite = Appetite(subject, decisions.regrets)
        self.pen = Pen(subject, decisions, self._appetite, random)
        self._spellings: dict[Any, Any] = {}  # How each tag and each declared name was written.

    def write(self, node: Node, draft: Draft, place: Place, then: Then) -> Work:
        return partial(self._write, node, draft, place, then)

    def _write(self, node: Node, draft: Draft, place: Place, then: Then) -> Work:
        """First try what the circumstances ask for: a name, or the text that a lookahead was given."""
        if place.names and not _passes_names(node):
            spelt = (self._spelt(name) for name in place.names)
            candidates = [(text, text[:0]) for text in spelt if text is not None]
        elif draft.ahead and place.follows_ahead:
            candidates = [(draft.ahead, draft.ahead[:0])]
        else:
            return self._freely(node, draft, place, then)

        def options() -> Iterator[Work]:
            inner = (
                place if isinstance(node, Map | Flatten) or _passes_names(node) else place._replace(names=())
            )
            for option in self.pen.fitting(node, candidates, draft, place, then, least=1):
                inner = inner._replace(follows_ahead=False)
                yield option
            yield partial(self._freely, node, draft, inner, then)

        return self._decisions.decide(options(), len(draft.text), place.owner, node)

    def _spelt(self, name: Any) -> Any:
        if name in self._spellings:
            return self._spellings[name]
        if self._subject.kind == "tokens":
            return (name,)
        if self._subject.kind == "text":
            return str(name)
        return name if isinstance(name, bytes) else str(name).encode(errors="replace")

    def _freely(self, node: Node, draft: Draft, place: Place, then: Then) -> Work:
        if node in self._subject.overrides:
            return self.pen.one_of(node, self._host.supply(node), draft, place, then)
        match node:
            case Leaf():
                return self.pen.leaf(node, draft, place, then)
            case structure.Sequence():
                return self._sequence(node, draft, place, then)
            case structure.Choice():
                return self._choice(node, draft, place, then)
            case Repeat() | Greedy():
                if node.minimum > MAX_BUILT_LENGTH and node not in self._subject.sizes:
                    raise DeadEnd(node, place.owner)
                return self._rounds(node, (), draft, place, then)
            case Transform() | Bind():
                return self._step(node, draft, place, then, 1)
            case state.Scope():
                outer = {node.slot: draft.state.get(node.slot, node.slot.default)}
                return self.write(
                    node.child,
                    draft,
                    place,
                    lambda d, v: partial(then, d._replace(state={**d.state, **outer}), v),
                )
            case Rule() if self._appetite.sizes[node].endless:
                return self._host.group(partial(self.write, node.child, draft, place), then)
            case Wrapper() | Recover():
                return self.write(node.child, draft, place, then)
            case structure.Lookahead():
                return self._lookahead(node, draft, place, then)
            case structure.Permutation():
                return self._permutation(node, draft, place, then)
            case LayoutNode():
                return self._layout(node, draft, place, then)
            case Water():
                return self._water(node, len(draft.text), (), draft, place, then)
            case _:
                raise unknown_node(node)

    def _each(self, parts: Sequence[tuple[Node, Place]], draft: Draft, then: Then) -> Work:
        """Write the nodes in turn, and go on with a tuple of their values."""

        def resume(values: tuple[Any, ...], draft: Draft) -> Work:
            if len(values) == len(parts):
                return partial(then, draft, values)
            node, place = parts[len(values)]
            return self.write(node, draft, place, lambda after, value: resume((*values, value), after))

        return resume((), draft)

    def _sequence(self, node: structure.Sequence, draft: Draft, place: Place, then: Then) -> Work:
        plain = place._replace(names=()) if place.names else place
        parts = [(child, place if index == node.keep else plain) for index, child in enumerate(node.children)]
        return self._each(
            parts, draft, then if node.keep is None else lambda d, v: partial(then, d, v[node.keep])
        )

    def _choice(self, node: structure.Choice, draft: Draft, place: Place, then: Then) -> Work:
        order, owner = self._appetite.alternatives(node, draft, place), self._decisions.height
        sizes = [self._appetite.sizes[child] for child in node.children]

        def take(index: int) -> Work:
            # An alternative that is left-recursive matches here once the rule has grown, and rightly so.
            rivals = [child for child in node.children[:index] if not self._subject.is_left_recursive(child)]
            claim = Claim.CONSUMES_NOTHING if isinstance(node, structure.Optional) else Claim.FAILS
            promises = [self.pen.promise(claim, rival, draft, owner) for rival in rivals]
            recurses = sizes[index].endless and sizes[index] > min(sizes)
            start = draft.promising(*promises)._replace(spent=draft.spent + recurses)

            def finish(after: Draft, value: Any) -> Work:
                # A rival may share a long prefix, and so outlast its watch.
                watched = [promise for promise, _ in after.watched]
                lapsed = [
                    promise
                    for promise in promises
                    if promise not in watched
                    and self._subject.may_match(promise.node, after.text, promise.start)
                ]
                return partial(then, after.promising(*lapsed), value)

            return self.write(
                node.children[index], start, place._replace(owner=owner), finish if rivals else then
            )

        options = (partial(take, index) for index in order)
        return self._decisions.decide(options, len(draft.text), place.owner, node)

    def _rounds(
        self, node: Repeat | Greedy, values: tuple[Any, ...], draft: Draft, place: Place, then: Then
    ) -> Work:
        item = node.children[0]
        if values and isinstance(node, Repeat) and node.separator:
            item = node.cache.setdefault("round", structure.Sequence([node.separator, item], keep=1))
            self._appetite.survey(item)

        def again(after: Draft, value: Any) -> Work:
            return self._rounds(node, (*values, value), after, place, then)

        def stop() -> Work:
            if isinstance(node, Greedy):
                return self.write(node.children[1], draft, place, lambda d, _: partial(then, d, list(values)))
            promises = [self.pen.promise(Claim.CONSUMES_NOTHING, item, draft, place.owner)]
            return partial(
                then, draft if len(values) == node.maximum else draft.promising(*promises), list(values)
            )

        def more(owner: int, done: Then) -> Work:
            def check(after: Draft, value: Any) -> Work:
                if len(after.text) == len(draft.text) and len(values) >= getattr(node, "may_be_empty", 0):
                    raise DeadEnd(item, owner)  # The parser would undo this round.
                return partial(done, after, value)

            return self.write(item, *self._appetite.share(item, draft, place, owner), check)

        def decide(done: Then) -> Work:
            options: list[Work] = [stop, partial(more, self._decisions.height, done)]
            if self._appetite.wants(node, item, draft, place, len(values) == node.minimum):
                options.reverse()
            return self._decisions.decide(iter(options), len(draft.text), place.owner, node)

        if len(values) < node.minimum:
            return self.write(item, draft, place, again)
        return stop if len(values) == node.maximum else self._host.group(decide, again)

    def _step(self, node: Transform | Bind, draft: Draft, place: Place, then: Then, tries: int) -> Work:
        """Write the child, and then do what the parser would with its value."""
        height, start = self._decisions.height, len(draft.text)
        inner = place if tries <= _DRAWN_TRIES else place._replace(source=self._random.randrange)
        if names := self._names(node, draft, inner):
            inner = inner._replace(names=names)

        def apply(after: Draft, value: Any) -> Work:
            run = self.pen.prover.run_at(after.text, len(after.text), after.state)
            try:
                if isinstance(node, Bind):
                    built = node.build(value)
                    self._appetite.survey(built)
                    return self.write(built, after, place, then)
                result = (
                    BROKEN if value is BROKEN and isinstance(node, Map) else node.apply(run, value, start)
                )
            except ParseError:
                result = FAILURE
            except Exception:  # Either the draft is wrong, or the last parse will raise this again.
                result = BROKEN
            if result is not FAILURE:
                if isinstance(node, state.OpenTag | state.Declare):
                    with suppress(TypeError):
                        self._spellings[value] = after.text[start:]
                return partial(
                    then, after if run.state is after.state else after._replace(state=run.state), result
                )
            if self._decisions.height == height or tries == _TRIES:
                raise DeadEnd(node, place.owner)
            self._decisions.forget(height)
            # Or else every input that needs the later tries would get the same value.
            self._random.seed(repr((self._random.random(), after.text[start:])))
            return self._step(node, draft, place, then, tries + 1)

        return self.write(node.child, draft, inner, apply)

    def _names(self, node: Node, draft: Draft, place: Place) -> tuple[Any, ...]:
        """The values that the node would accept, if the state lists them."""
        if isinstance(node, state.CloseTag):
            tags = draft.state.get(node.slot, node.slot.default)
            names = [tags.top[0]] if tags else []
        elif isinstance(node, state.Declared) and node.present:
            names = sorted(
                draft.state.get(node.slot, node.slot.default), key=lambda name: (len(repr(name)), repr(name))
            )
        else:
            return ()
        if not names:
            raise DeadEnd(node, place.owner)
        first = place.source(len(names))
        return (*names[first:], *names[:first])

    def _lookahead(self, node: structure.Lookahead, draft: Draft, place: Place, then: Then) -> Work:
        if not node.positive:
            return partial(
                then, draft.promising(self.pen.promise(Claim.FAILS, node.child, draft, place.owner)), None
            )

        def rewind(after: Draft, value: Any) -> Work:
            promise = self.pen.promise(Claim.SUCCEEDS, node.child, draft, place.owner)
            ahead = after.text[len(draft.text) :] + after.ahead
            if self.pen.prover.match(node.child, draft.text, len(draft.text), draft.state):
                ahead = draft.ahead  # It is content with no text at all, so it need not dictate any.
            return partial(then, draft._replace(ahead=ahead, spent=after.spent).promising(promise), value)

        return self.write(node.child, draft, place, rewind)

    def _permutation(self, node: structure.Permutation, draft: Draft, place: Place, then: Then) -> Work:
        separator, *parts = node.children
        waiting = [
            index
            for index, part in enumerate(parts)
            if not isinstance(part, structure.Optional)
            or self._appetite.wants(node, part.children[0], draft, place)
        ]
        absent = [index for index in range(len(parts)) if index not in waiting]
        order = [waiting.pop(place.source(len(waiting))) for _ in range(len(waiting))]
        plan: list[tuple[int | None, Node]] = []
        for index in order:
            part = parts[index]
            plan += [(None, separator)] if plan else []
            plan.append((index, part.children[0] if isinstance(part, structure.Optional) else part))
        plan += [(index, parts[index].children[1]) for index in absent]

        def finish(after: Draft, values: tuple[Any, ...]) -> Work:
            found = {index: value for (index, _), value in zip(plan, values, strict=True)}
            return partial(then, after, tuple(found[index] for index in range(len(parts))))

        return self._each([(part, place) for _, part in plan], draft, finish)

    def _layout(self, node: LayoutNode, draft: Draft, place: Place, then: Then) -> Work:
        options: list[Work] = [partial(self.pen.gap, node, draft, draft, place, then)]
        comment = node.children[0]
        if comment is not NEVER and isinstance(node, Align | Indent) and chance(place.source, 1):
            inner = place._replace(owner=self._decisions.height)
            options.insert(
                0, self.write(comment, draft, inner, lambda d, _: self.pen.gap(node, draft, d, inner, then))
            )
        return self._decisions.decide(iter(options), len(draft.text), place.owner, node)

    def _water(
        self, node: Water, start: int, values: tuple[Any, ...], draft: Draft, place: Place, then: Then
    ) -> Work:
        owner, (skip, island, *_) = self._decisions.height, node.children

        def avoiding(nodes: Sequence[Node]) -> Draft:
            wet = [each for each in nodes if each is not NEVER]
            return draft.promising(
                *(self.pen.promise(Claim.CONSUMES_NOTHING, n, draft, place.owner) for n in wet)
            )

        def stop() -> Work:
            if node.islands == "one":
                return self.write(
                    island, draft, place, lambda d, v: partial(then, d, (draft.text[start:], v))
                )
            return partial(
                then, avoiding([island]), list(values) if node.islands == "all" else draft.text[start:]
            )

        def more(item: Node) -> Work:
            def again(after: Draft, value: Any) -> Work:
                if len(after.text) == len(draft.text):
                    raise DeadEnd(item, owner)
                kept = (*values, value) if item is island else values
                return self._water(
                    node,
                    start,
                    kept,
                    after._replace(state=after.state if item is island else draft.state),
                    place,
                    then,
                )

            before = (
                draft if item is island else avoiding([each for each in node.children if each is not item])
            )
            return self.write(item, *self._appetite.share(item, before, place, owner), again)

        drop = node.cache.setdefault("drop", _pieces.drop(self._subject))
        self._appetite.survey(drop)
        kinds = [drop, *([island] if node.islands == "all" else []), *([] if skip is NEVER else [skip])]
        item = kinds[place.source(len(kinds))]
        options: list[Work] = [stop, partial(more, drop)]
        if self._appetite.wants(node, item, draft, place, len(draft.text) == start):
            options.insert(0, partial(more, item))
        return self._decisions.decide(iter(options), len(draft.text), place.owner, node)


def _passes_names(node: Node) -> bool:
    """Whether the node's value is that of a child, which is then the one to spell a name."""
    if isinstance(node, structure.Sequence):
        return node.keep is not None
    return isinstance(node, Where) or (isinstance(node, Wrapper) and not isinstance(node, Transform))
