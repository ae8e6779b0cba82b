"""Turns productions that `k` terminals of lookahead can parse into combinators.

    A -> A "+" b | "(" x | "(" y        becomes        A = A "+" b | "(" (x | y),  then not "+"

Ordered choice reads such a grammar rightly but for two things, and a guard mends each. A way that reads
nothing must not be taken after another has read something and failed, since the parser never gives input
back. And where several terminals match, the longest wins, not the first.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from combinators import (
    Parser,
    choice,
    fail,
    get_slot,
    outlined,
    primitive,
    rule,
    seq,
    succeed,
    tail_call,
    with_slot,
)
from combinators.graphs import closure
from contexts import Slot
from grammars.cfg._forks import Branch, Follow, Referee, initials, rivals_of
from grammars.cfg._outline import Grammar, outline
from grammars.cfg._scanner import IDLE_MARKERS
from grammars.cfg._shape import Shape, shared_length
from grammars.cfg._starts import NOTHING, Starts
from grammars.cfg._symbols import Production, Symbol, Terminal
from grammars.cfg._tokens import Tokens, check_not_examining

Action: TypeAlias = Callable[..., Any]


class _Fork(NamedTuple):
    branches: list[Branch]
    """One that can read nothing comes last."""
    rivals: list[set[Terminal]]
    needs_follow: bool
    referee: Referee


def graph_parser(cfg: Grammar, define: Callable[[], Parser[Any]]) -> Parser[Any]:
    """The parser that `define` makes of a grammar, at its first use: a terminal may refer to this one."""

    def checked() -> Parser[Any]:
        check_not_examining(cfg)
        return define()

    return outlined(checked, str(cfg.start), partial(outline, partial(_same, cfg)))


def _same(cfg: Grammar) -> Grammar:
    return cfg


class Translation:
    """The combinators of one grammar."""

    def __init__(self, cfg: Grammar, k: int = 1) -> None:
        self.cfg, self.k = cfg, k
        self.follow = Slot("can follow", Follow.of_start(k))
        self.shape = Shape(cfg, k, self.is_foreign)
        self.tokens = Tokens(cfg, self.shape.looping)
        self._forks: dict[tuple[Production, int], _Fork] = {}
        self._last_forks: dict[Production, _Fork] = {}  # Where each parts from all the others.
        asking = [head for head in self.shape.heads if self._add_forks(head)]
        # The nonterminals whose reading depends on what can come after them.
        self._asking = set(closure([*asking, *self.shape.foreign], self.shape.ending_with))
        self._rules: dict[Symbol, Parser[Any]] = {
            head: rule(partial(self._define, head), name=str(head)) for head in self.shape.heads
        }
        self._calls = {head: self._call(head) for head in self.shape.heads}

    def parser(self) -> Parser[Any]:
        """Matches the start symbol, with any skipped text around it."""
        parser = self._calls[self.cfg.start]
        if self.cfg.start in self._asking:
            parser = with_slot(self.follow, self.follow.default, parser)
        return parser if self.tokens.gap is None else self.tokens.gap >> parser

    def action_of(self, production: Production) -> Action | None:
        return production.action

    def is_foreign(self, symbol: Symbol) -> bool:
        """Whether a subclass reads this nonterminal by other means, which ask the slot `follow`."""
        return False

    def operand(self, production: Production, index: int, is_last: bool) -> Parser[Any]:
        """One symbol's parser. It `is_last` if no production that shares it goes on."""
        symbol = production.symbols[index]
        if isinstance(symbol, Terminal):
            return self.tokens.spaced(symbol)
        call = self._calls[symbol]
        if is_last and self.shape.leads_back(production):
            call = tail_call(call if self.shape.list_exit(symbol) is None else self._rules[symbol])
        return call

    def _followed(self, parser: Parser[Any], group: Sequence[Production], index: int) -> Parser[Any]:
        """The parser of a symbol that some productions share, told what can come after it if it asks."""
        if group[0].symbols[index] not in self._asking:
            return parser
        rest = self.shape.rest_of_any(group, index + 1)
        if not rest.prefixes and rest.wholes:
            return parser
        if not rest.wholes:
            return with_slot(self.follow, self.follow.default.after(rest), parser)
        return with_slot(self.follow, get_slot(self.follow).map(partial(_after, rest)), parser)

    def _add_forks(self, head: Symbol) -> bool:
        """Returns whether any of them needs to know what follows the head."""
        bases, tails = self.shape.split(head)
        pending, needs_follow = [(group, depth) for depth, group in enumerate([bases, tails]) if group], False
        while pending:
            productions, depth = pending.pop()
            fork = self._forks[productions[0], depth] = self._fork(productions, depth)
            pending += ((list(group), shared_length(group)) for group, _ in fork.branches if group[1:])
            self._last_forks |= {group[0]: fork for group, _ in fork.branches if len(group) == 1}
            needs_follow |= fork.needs_follow
        return needs_follow

    def _fork(self, productions: Sequence[Production], depth: int) -> _Fork:
        """The ways on from the first `depth` symbols, which the productions share."""
        branches, overlapping = self.shape.branches(productions, depth), self.tokens.overlapping
        rivals = rivals_of(branches, self.k, self.shape.follow(productions[0].head), overlapping)
        needs_follow = (
            any(rivals)
            and any(branch.starts.wholes for branch in branches)
            and (self.k > 1 or rivals != rivals_of(branches, self.k, NOTHING, overlapping))
        )
        referee = Referee(branches, self.k, self.tokens.scanner, self.follow if needs_follow else None)
        return _Fork(branches, rivals, needs_follow, referee)

    def _call(self, head: Symbol) -> Parser[Any]:
        """A list's guard stands after its rule, which is then of a form that the compiler makes a loop of."""
        (bases, tails), way_out = self.shape.split(head), self.shape.list_exit(head)
        fork = self._forks[tails[0], 1] if bases and tails else way_out and self._last_forks[way_out]
        parser, guard = self._rules[head], fork and self._no_other(fork)
        return parser << guard if isinstance(guard, Parser) else parser

    def _define(self, head: Symbol) -> Parser[Any]:
        bases, tails = self.shape.split(head)
        if not bases:
            return fail(reason=f"the grammar has nothing for {head}")
        rounds = self._options(tails, 1, [self._rules[head]]) if tails else []
        return _one_of([*rounds, *self._options(bases, 0, [])])

    def _options(
        self, productions: Sequence[Production], depth: int, before: list[Parser[Any]] | None
    ) -> list[Parser[Any]]:
        """A parser for each branch of a fork. It reads what comes `before` too, and calls the action.

        Within a shared prefix `before` is None, and the parser returns the action and its own values.
        """
        fork, options = self._forks[productions[0], depth], []
        for index, (group, starts) in enumerate(fork.branches):
            if not group:  # The way out of a left recursion.
                continue
            first, is_default = group[0], () in starts.wholes
            stop = shared_length(group) if group[1:] else len(first.symbols)
            last = -1 if group[1:] else stop - 1
            parts = [
                self._followed(self.operand(first, at, at == last), group, at) for at in range(depth, stop)
            ]
            if group[1:]:
                parts.append(_one_of(self._options(group, stop, None)))
            if not is_default:
                guard = self._unbeaten(fork, index)
            else:
                guard = (
                    None
                    if first is self.shape.list_exit(first.head) and not group[1:]
                    else self._no_other(fork)
                )
            if guard is not None and parts:
                parts[0], guard = guard >> parts[0], None
            if before is None:
                action = self.action_of(first) or _default_value
                option = seq(*parts).starmap(_joined) if group[1:] else seq(succeed(action), seq(*parts))
            else:
                option = _applied([*before, *parts], _finished if group[1:] else self.action_of(first))
            options.append(option if guard is None else guard >> option)
        return options

    def _unbeaten(self, fork: _Fork, index: int) -> Parser[Any] | None:
        """Fails if a terminal of this branch matches, and yet the scanner would choose another branch."""
        if not fork.rivals[index]:
            return None
        own = self.tokens.any_of(initials(fork.branches[index].starts))
        both = self.tokens.any_of(fork.rivals[index]).not_().not_() >> own
        allows = partial(fork.referee.allows, index)
        vars(allows)["__name__"] = "longest match"
        idle: list[Slot[Any]] = [IDLE_MARKERS] if self.tokens.markers else []
        reads = [*idle, self.follow] if fork.needs_follow else idle
        referee = primitive(allows, reads=reads, writes=idle, runs=self.tokens.parsers, first=own)
        return (both.not_() | referee).label(None)

    def _no_other(self, fork: _Fork) -> Parser[Any] | None:
        """Fails if the scanner would choose a branch other than the one that can read nothing."""
        chosen = []
        for index, branch in enumerate(fork.branches):
            if () not in branch.starts.wholes and branch.starts.prefixes:
                own, guard = self.tokens.any_of(initials(branch.starts)), self._unbeaten(fork, index)
                chosen.append(own if guard is None else guard >> own)
        return _one_of(chosen).not_().label(None) if chosen else None


def _after(rest: Starts, follow: Follow) -> Follow:
    return follow.after(rest)


def _one_of(options: Sequence[Parser[Any]]) -> Parser[Any]:
    return choice(*options) if options[1:] else options[0]


def _applied(parts: Sequence[Parser[Any]], action: Action | None) -> Parser[Any]:
    if action is not None:
        return seq(*parts).starmap(action)
    return parts[0] if len(parts) == 1 else seq(*parts)


def _default_value(*values: Any) -> Any:
    return values[0] if len(values) == 1 else values


def _joined(*values: Any) -> tuple[Action, tuple[Any, ...]]:
    """The last value is the action and the values of a production's end. The others come before those."""
    action, later = values[-1]
    return action, values[:-1] + later


def _finished(*values: Any) -> Any:
    action, later = values[-1]
    return action(*values[:-1], *later)
