"""One parse in progress: the stack that is certain, and the steps that extend it."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from contexts import Context, Failure, ParseError, Slot
from grammars.cfg import END, GrammarError, Terminal
from grammars.cfg._runtime import NestingGuard
from grammars.cfg._scanner import Lexeme
from grammars.cfg._symbols import spell
from grammars.dynamic._arbiter import Verdict
from grammars.dynamic._automaton import State
from grammars.dynamic._live import run_effects
from grammars.dynamic._record import Ambiguity, Change, Reduction
from grammars.dynamic._rules import Rule
from grammars.dynamic._snapshot import Snapshot
from grammars.dynamic._stack import UNKNOWN, Frame, Leaf, Phrase, Stack, Tree, framed, frames_of, pop, restack
from grammars.dynamic._versions import Tables, Version


class Refusal(Exception):
    """An ordinary failure, not a final one, for a reason other than an unexpected token."""

    def __init__(self, offset: int, reason: str | None) -> None:
        self.offset = offset
        self.reason = reason


class Outcome(NamedTuple):
    """What a rule's effects did."""

    version: Version
    changes: tuple[Change, ...]
    requests: list[tuple[object, ...]]


@dataclass
class History:
    reductions: list[Reduction] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    ambiguities: list[Ambiguity] = field(default_factory=list)


class Reading:
    def __init__(
        self, context: Context, tables: Tables, slot: Slot[Snapshot | None], history: History | None
    ) -> None:
        self.context = context
        self.tables = tables
        self.automaton = tables.automaton
        self.history = history
        self.is_observed = history is not None
        self.frame = Frame(self.automaton.initial, [])
        self.version = tables.version
        self.position = context.position  # Where the last token stops.
        self.last = context.position  # Where it starts.
        self._slot = slot
        self._guard = NestingGuard(context.max_depth)
        self._headroom = self._guard.height  # The tokens that can be read before the stack may be too high.

    def publish(self, version: Version) -> None:
        """Show the live grammar to the parsers that run next, inside a terminal or after this parse."""
        initial, shown = self.tables.language.initial, self.context[self._slot]
        if version is not (initial if shown is None else shown.version):
            self.context[self._slot] = None if version is initial else Snapshot(version)

    def longest(self, start: int, expected: Collection[Terminal]) -> Lexeme:
        if self.tables.has_opaque_terminals:
            self.publish(self.tables.version)
        return self.tables.scanner.longest(self.context, start, expected, expected)

    def pass_over(self, lexeme: Lexeme, top: Stack) -> None:
        """Move past a token that has been pushed, or is about to be, on `top`."""
        _, self.last, self.position, ran = lexeme
        if ran is not None:
            self.context.restore(ran[2])
        self._headroom -= 1
        if self._headroom < 0:
            self.context.position = self.last
            states = [frame.state for frame in frames_of(framed(top))]
            self._headroom = self._guard.check(self.context, len(states), states) - len(states)

    def shift(self, target: State, leaf: Leaf) -> None:
        self.frame = Frame(target, [(leaf, self.frame)])
        self._evaluate(leaf)
        self.pass_over(leaf.lexeme, self.frame)

    def reduce(self, rule: Rule) -> None:
        children, below = pop(self.frame, rule.size)
        phrase = Phrase(rule, children)
        if rule.effects:
            outcome = self.run_effects(phrase)
            phrase.changes = outcome.changes
            (below,) = self.viable(below, phrase, outcome.version is not self.version)
            self.version = outcome.version
        self.frame = Frame(self.automaton.after(below.state, rule), [(phrase, below)])
        self.confirm(phrase)

    def adopt(self, top: Frame, version: Version, is_new: Callable[[Tree], bool]) -> None:
        """Go on from a stack that the oracle has built on this one."""
        trees = []
        for frame in frames_of(top):
            if not is_new(frame.links[0][0]):
                break
            trees.append(frame.links[0][0])
        self.tables.seek(version)
        self.frame, self.version = top, version
        for tree in _postorder(reversed(trees), is_new):
            if isinstance(tree, Phrase):
                self.confirm(tree)
            elif isinstance(tree, Leaf):
                self._evaluate(tree)
                self.pass_over(tree.lexeme, top)

    def report(self, verdict: Verdict, offset: int, detected_at: int) -> None:
        if self.history is not None:
            self.history.ambiguities.append(verdict.report(offset, detected_at))

    def confirm(self, phrase: Phrase) -> None:
        """A phrase that ends here has become certain: keep its value, and let go of its parts."""
        self._evaluate(phrase)
        phrase.children = ()
        if self.history is not None:
            self.history.changes += phrase.changes
            self.observe(phrase.rule, phrase.start)

    def observe(self, rule: Rule, start: int | None) -> None:
        """Tell whoever observes the parse of a reduction that ends here."""
        if self.history is not None and not rule.is_prefix:
            begin = self.position if start is None else start
            self.history.reductions.append(Reduction(rule.production, begin, self.position))

    def take(self, lexeme: Lexeme) -> Any:
        """The value of a token."""
        terminal, start, _, ran = lexeme
        if terminal is END:
            return None
        try:
            value = self.tables.scanner.take(self.context, lexeme) if ran is None else ran[1]
        except ParseError as error:
            self.context.place(error, start)
            raise
        if isinstance(value, Failure):
            raise Refusal(start, None)
        return value

    def _evaluate(self, tree: Tree) -> None:
        if isinstance(tree, Phrase) and tree.rule.is_plain:
            tree.value = tree.children[0].value
        elif isinstance(tree, Leaf) and tree.value is UNKNOWN:
            tree.value = self.take(tree.lexeme)
        elif isinstance(tree, Phrase) and tree.value is UNKNOWN:
            try:
                tree.value = tree.rule.action(*[child.value for child in tree.children])
            except Exception as error:
                self.context.place(error, self._start_of(tree))
                raise

    def run_effects(self, phrase: Phrase) -> Outcome:
        """Take the tables to the version that the effects make."""
        for tree in _postorder(phrase.children, lambda tree: tree.value is UNKNOWN):
            self._evaluate(tree)
        rule = phrase.rule
        values = rule.arguments([child.value for child in phrase.children])
        self.publish(self.tables.version)
        try:
            result = run_effects(rule, values, self.tables, self.context, self.position)
        except Exception as error:
            self.context.place(error, self._start_of(phrase))
            raise
        if isinstance(result, tuple):
            draft, version = result
            return Outcome(version, () if self.history is None else draft.changes(self.last), draft.requests)
        raise Refusal(self._start_of(phrase.children[-1]), f"{result} refuses this {rule.symbols[-1]}")

    def viable(self, below: Frame, phrase: Phrase, has_changed: bool) -> list[Frame]:
        """The stacks below a phrase on which it can stand now that its effects have run."""
        if not has_changed:
            return [below]
        head = phrase.rule.head
        frames = [f for f in restack(below, self.automaton) if self.automaton.goto(f.state, head) is not None]
        if not frames:
            symbols = [head, *(frame.state.symbol for frame in frames_of(below))]
            prefix = "... " * (len(symbols) > 12) + spell(reversed(symbols[:12]))
            removed = [entry.production for entry, step in self.tables.version.edits if step < 0]
            error = GrammarError(
                f"after this change, what has been read is no longer a viable prefix: {prefix}",
                dict.fromkeys([*removed, phrase.rule.production]),
            )
            self.context.place(error, self._start_of(phrase))
            raise error
        return frames

    def _start_of(self, tree: Tree) -> int:
        return self.position if tree.start is None else tree.start


def _postorder(trees: Iterable[Tree], is_wanted: Callable[[Tree], bool]) -> Iterator[Tree]:
    """The wanted trees and their wanted parts, each after its parts."""
    pending: list[Any] = list(trees)[::-1]
    while pending:
        tree = pending.pop()
        if isinstance(tree, tuple):
            yield tree[0]
        elif is_wanted(tree):
            pending.append((tree,))
            if isinstance(tree, Phrase):
                pending += tree.children[::-1]
