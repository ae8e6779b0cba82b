"""Lets a regex also try the likeliest way to go on, which saves a second call of `re`.

It guesses that gaps hold no rare part, and that a choice takes its first option that a regex can match.
"""

from typing import NamedTuple

from combinators._analysis.prefixes import ANY_CHARACTER, ANYTHING
from combinators._compiler.choices import is_choice
from combinators._compiler.code import CodeWriter
from combinators._compiler.regexes import MAX_LENGTH, Regular, character_class
from combinators._compiler.scanning import can_merge
from combinators._compiler.skipping import opening_of
from combinators._compiler.steps import Apply, Chosen, Item, Match, can_fail
from combinators._nodes.base import Node


class Guess(NamedTuple):
    """If the `matches` all match, only `rest` is left to do, and that cannot fail."""

    matches: list[Match]
    rest: list[Item]
    is_exact: bool  # If they do not, the steps fail, or the choice's first option does.


def is_open_choice(item: object) -> bool:
    return isinstance(item, Match) and item.inline and is_choice(item.writer.target, item.node)


def guess_option(choice: Match) -> Guess | None:
    """It may pass over options that the next character cannot rule out, if a regex can."""
    target, passed = choice.writer.target, list[Match]()
    for option, steps in zip(choice.options, choice.branches, strict=True):
        if steps and (guess := guess_steps(steps.items, through_choice=False)):
            return Guess(
                passed + guess.matches, [*guess.rest, Chosen(choice, steps)], guess.is_exact and not passed
            )
        opening = target.guard_of(option) == ANYTHING and opening_of(option, target.regulars)
        if not opening or len(opening) > MAX_LENGTH:
            return None
        passed.append(_absent(choice.writer, option, opening))
    return None


def guess_steps(items: list[Item], through_choice: bool) -> Guess | None:
    last = max((at for at, item in enumerate(items) if can_fail(item)), default=-1)
    matches: list[Match] = []
    rest: list[Item] = []
    is_exact = is_open = True
    for at, item in enumerate(items):
        if isinstance(item, Apply) and not can_fail(item):
            rest.append(item)
        elif not isinstance(item, Match):
            return None
        elif is_open and can_merge(item):
            matches.append(item)
        elif item.only_at and at < last:
            is_exact, following = False, items[at + 1]
            if not isinstance(following, Match) or item.writer.outcomes[following.node].guard & item.only_at:
                matches.append(_absent(item.writer, item.node, character_class(item.only_at & ANY_CHARACTER)))
        elif item.only_at or can_merge(item):
            is_open = False
            rest.append(item)
        elif through_choice and at == last and is_open_choice(item) and (option := guess_option(item)):
            is_exact = is_open = False
            matches += option.matches
            rest += option.rest
        else:
            return None
    return Guess(matches, rest, is_exact) if matches else None


def _absent(writer: CodeWriter, node: Node, source: str) -> Match:
    """A test that the regex, with which the node would begin, does not match here."""
    match = Match(writer, node, wants_value=False)
    match.regular = Regular(f"(?!{source})", writer.target.groups_in(source), peeks=True)
    return match
