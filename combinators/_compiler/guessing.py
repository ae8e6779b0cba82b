"""Lets the regex before a choice try one of its options too, which saves a second call of `re`."""

from copy import copy
from typing import NamedTuple

from combinators._analysis.prefixes import ANY_CHARACTER, ANYTHING
from combinators._compiler.code import CodeWriter
from combinators._compiler.regexes import MAX_LENGTH, Regular, character_class
from combinators._compiler.scanning import can_merge
from combinators._compiler.skipping import opening_of
from combinators._compiler.steps import Apply, Item, Match, Steps, can_fail


class Guess(NamedTuple):
    """If `matches` all match, the choice takes the option with these `steps`, and only `rest` is left to do."""

    steps: Steps
    matches: list[Match]
    rest: list[Item]
    settles: int  # How many options, from the first, are known to fail if they do not.


def guess_for(writer: CodeWriter, choice: Match) -> Guess | None:
    """It may pass over options that the next character cannot rule out, if a regex can."""
    passed: list[Match] = []
    for option, steps in zip(choice.node.children, choice.branches, strict=True):
        if steps and (guess := _guess(writer, steps)):
            return guess._replace(matches=passed + guess.matches, settles=0) if passed else guess
        opening = writer.target.guard_of(option) == ANYTHING and opening_of(option, writer.target.regulars)
        if not opening or len(opening) > MAX_LENGTH:
            return None
        passed.append(_test(Match(writer, option, False), opening))
    return None


def _guess(writer: CodeWriter, steps: Steps) -> Guess | None:
    last = max((at for at, item in enumerate(steps.items) if can_fail(item)), default=-1)
    matches: list[Match] = []
    rest: list[Item] = []
    settles, is_open = 1, True
    for at, item in enumerate(steps.items):
        if isinstance(item, Apply) and not can_fail(item):
            rest.append(item)
        elif not isinstance(item, Match):
            return None
        elif is_open and can_merge(item):
            matches.append(item)
        elif item.only_at and at < last:  # Guess that the gap has no rare part.
            settles, following = 0, steps.items[at + 1]
            if not isinstance(following, Match) or writer.outcomes[following.node].guard & item.only_at:
                matches.append(_test(copy(item), character_class(item.only_at & ANY_CHARACTER)))
        elif item.only_at or can_merge(item):
            is_open = False
            rest.append(item)
        else:
            return None
    return Guess(steps, matches, rest, settles) if matches else None


def _test(match: Match, absent: str) -> Match:
    """Make the match into a test that a regex does not match here."""
    source = f"(?!{absent})"
    match.regular = Regular(source, match.writer.target.groups_in(source), peeks=True)
    return match
