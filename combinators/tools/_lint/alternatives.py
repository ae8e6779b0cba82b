"""An alternative that an earlier one hides: wherever it could match, the choice has been made already."""

from collections.abc import Iterator
from functools import cache, partial
from itertools import islice
from typing import Any

from combinators._analysis.prefixes import ANYTHING
from combinators._nodes.base import Node
from combinators._nodes.flow import NOTHING, Flow, InOrder, Matching, OneOf
from combinators._nodes.lexicon import Undoable
from combinators._nodes.shapes import Atom, Repeated
from combinators._nodes.structure import Choice
from combinators._passes.lexicons import as_written
from combinators.tools._lint.dry_run import is_pure
from combinators.tools._lint.findings import Finding
from combinators.tools._lint.structure import Parts, Structures
from combinators.tools._lint.survey import Survey, operands, own_shape, sample_text

_MOST_VARIANTS = 40  # Of one alternative, for each earlier one.


def hidden_alternatives(survey: Survey) -> Iterator[Finding]:
    check = _Check(survey)
    comments = _comments_with_layouts(survey)
    for node, choice in survey.terms(OneOf):
        options = _alternatives(node, choice) if choice.ordered else ()
        for index, later in enumerate(options):
            if not (as_written(node) in comments and check.repeats(options[:index], later)):
                yield from islice(check.alternative(node, options[:index], later), 1)
    for node in survey.nodes:
        yield from check.regex(node)


def _comments_with_layouts(survey: Survey) -> set[Node]:
    """The choices between a lexicon's comment and its layout's. It does no harm to give both the same one."""
    comments = (rules.comment for rules in survey.lexicons if rules.levels is not None)
    return {each.child if isinstance(each, Undoable) else each for each in comments}


def _alternatives(node: Node, flow: Flow) -> Parts:
    """The options of a choice. An optional parser is a choice too, but the user wrote no second option."""
    return operands(flow) if isinstance(flow, OneOf) and not isinstance(own_shape(node), Repeated) else ()


def _in_a_row(flow: Flow) -> list[Flow]:
    return [each for part in flow.parts for each in _in_a_row(part)] if isinstance(flow, InOrder) else [flow]


class _Check:
    def __init__(self, survey: Survey) -> None:
        self.survey, self.automaton, self.facts = survey, survey.automaton, survey.facts
        self.structures = Structures(survey.facts)
        self.opened = cache(lambda node: self.structures.opened((node,)))

    def alternative(self, choice: Node, before: Parts, later: Node) -> Iterator[Finding]:
        is_recursive = partial(self.survey.leads_back, choice)
        # A base does not hide a left-recursive alternative in this sense. recursion.py checks their order.
        peers = (each for each in before if is_recursive(each) == is_recursive(later))
        rivals = [each for each in peers if self._compete(each, later)]
        for earlier in rivals:
            if self._hides(earlier, later, by_structure=is_recursive(later)):
                yield self._whole(choice, earlier, later)
        if is_recursive(later):
            return
        if len(rivals) > 1 and self._covers(OneOf(*rivals), later):
            yield self._whole(choice, Choice(*rivals), later)
        for earlier in rivals:
            yield from self._in_part(choice, earlier, later)

    def repeats(self, before: Parts, later: Node) -> bool:
        """Whether each option of `later` is one of the earlier options, perhaps spelt in another way."""
        earlier = [option for each in before for option in self._innermost(each)]
        return all(any(self._is_same(each, option) for each in earlier) for option in self._innermost(later))

    def _innermost(self, node: Node) -> list[Node]:
        return [each for each in self.structures.options(node) if self.structures.options(each) == [each]]

    def _is_same(self, earlier: Node, later: Node) -> bool:
        if self.structures.alike(earlier, later):
            return True
        # One that does more than match, such as a push, must at least be written in the same way.
        show = self.survey.show
        does_no_more = is_pure(self.facts.graph.flows[later]) or show(earlier) == show(later)
        return does_no_more and self._covers(earlier, later) and self._covers(later, earlier)

    def _compete(self, one: Node, other: Node) -> bool:
        """A quick test of whether both can begin alike. It skips one common part, such as leading blanks."""
        mine, theirs = self.opened(one), self.opened(other)
        skip = int(bool(mine and theirs) and self.structures.alike(mine[0], theirs[0]))
        return self._meet(mine[skip:], theirs[skip:])

    def _meet(self, one: Parts, other: Parts) -> bool:
        """False if no character can begin both."""
        mine, theirs = (self.facts.outcomes[parts[0]].guard if parts else ANYTHING for parts in (one, other))
        return bool(mine & theirs)

    def _hides(self, earlier: Node, later: Node, by_structure: bool) -> bool:
        for option in (each for each in self.structures.options(earlier) if self._meet((each,), (later,))):
            common, mine, theirs = self.structures.past_common_start((option,), (later,))
            if not (mine := self.structures.deciding(mine)):
                return True
            is_worth_it = common or (option is earlier and not by_structure)
            if is_worth_it and self._meet(mine, theirs) and self._covers(InOrder(*mine), InOrder(*theirs)):
                return True
        return False

    def _covers(self, wide: Flow, narrow: Flow) -> bool:
        proofs = self.automaton.cover(wide, narrow)
        return bool(proofs) and all(self.survey.run(wide, proof) is not None for proof in proofs)

    def _whole(self, choice: Node, earlier: Node, later: Node) -> Finding:
        first, second = self.survey.show(earlier), self.survey.show(later)
        problem, consequence = f"{second} is hidden by the earlier {first}", "It can never match"
        fix = f"Put {second} first."
        if earlier in self.facts.outcomes and not self.facts.outcomes[earlier].fails:
            consequence += f": {first} never lets the choice go on"
            fix = f"Put {first} last, or let it fail where it has nothing to match."
        elif earlier in self.facts.outcomes and self.structures.alike(earlier, later):
            problem = f"{second} repeats an earlier alternative"
            fix = "Remove it, or mend what should differ."
        elif example := self._example(later, later):
            consequence += self._instead(earlier, example)
        return self.survey.finding("hidden-alternative", choice, problem, f"{consequence}.", fix)

    def _example(self, case: Flow, whole: Node) -> Any:
        """An input for one case of a node, if the node does match all of it."""
        example = self.automaton.example(case)
        return example if example and self.survey.run(whole, example) == len(example) else None

    def _instead(self, earlier: Node, example: Any) -> str:
        stop = self.survey.run(earlier, example)
        if stop is None:
            return ""
        if stop == len(example):
            return f": {sample_text(example)} goes to the earlier one"
        return f": on {sample_text(example)}, the choice takes {sample_text(example[:stop])} and stops"

    def _in_part(self, choice: Node, earlier: Node, later: Node) -> Iterator[Finding]:
        """Findings where only one case of `later` is hidden.

        Overlap alone is fine, as when a special case comes first. It is reported only if the earlier
        alternative stops short of the case's end, or takes a fixed word for a name.
        """
        common, mine, theirs = self.structures.past_common_start((earlier,), (later,))
        wide = InOrder(*self.structures.deciding(mine))
        for first, rest in islice(self._variants(theirs, mine), _MOST_VARIANTS):
            is_covered = self._covers(wide, InOrder(first, *rest))
            example: Any = is_covered and self._example(InOrder(*common, first, *rest), later)
            stop = self.survey.run(earlier, example) if example else None
            if stop is not None and (stop < len(example) or self._swallows(earlier, first, example)):
                part, whole, hider = sample_text(example), self.survey.show(later), self.survey.show(earlier)
                case = part if part == whole else f"{part}, a case of {whole},"
                yield self.survey.finding(
                    "hidden-alternative",
                    choice,
                    f"{case} is hidden by the earlier {hider}",
                    f"That case can never match{self._instead(earlier, example)}.",
                    f"Put {whole} first, or move that case before {hider}.",
                )

    def _swallows(self, earlier: Node, first: Flow, example: Any) -> bool:
        """Whether a fixed word is taken by a parser of any word, as "true" is by a name."""
        shapes = map(own_shape, self.opened(first)[:2] if isinstance(first, Node) else ())
        is_fixed = any(isinstance(each, Atom) and each.role in ("literal", "keyword") for each in shapes)
        longer = example + example[-1:]
        return is_fixed and len(example) > 1 and self.survey.run(earlier, longer) == len(longer)

    def _variants(self, parts: Parts, rival: Parts) -> Iterator[tuple[Flow, Parts]]:
        """The parts, once for each way to begin: an alternative, a branch, or without an optional part."""
        pending = [parts]
        while pending:
            if not (parts := self.structures.opened(pending.pop())):
                continue
            first, rest = parts[0], parts[1:]
            if options := _alternatives(first, self.facts.graph.flows[first]):
                for option in options:
                    if self._meet((option,), rival):
                        yield option, rest
                        pending.append((option, *rest))
            elif rest and self.survey.skips(first):  # This is usually the blanks before a token.
                yield NOTHING, rest
                pending.append(rest)
            else:
                start, branches = self._last_branches(first)
                yield from ((InOrder(*start, branch), rest) for branch in branches)
                yield from ((variant, rest) for variant in self._with_optional_parts(first))

    def _with_optional_parts(self, node: Node) -> Iterator[Flow]:
        """For a regex, a variant with each inner optional part present, such as a number's fraction."""
        is_regex = isinstance(self.facts.graph.flows[node], Matching)
        parts = _in_a_row(self.survey.expressions.of(node)) if is_regex else []
        for index, part in enumerate(parts[:-1]):
            if index and isinstance(part, OneOf) and part.parts[1:] == (NOTHING,):
                yield InOrder(*parts[:index], part.parts[0], *parts[index + 1 :])

    def regex(self, node: Node) -> Iterator[Finding]:
        """Nothing backtracks into a regex, so a | at its end is an ordered choice too."""
        start, branches = self._last_branches(node)
        for index in range(1, len(branches)):
            if self.automaton.cover(OneOf(*branches[:index]), branches[index]):
                example = self.automaton.example(InOrder(*start, branches[index]))
                if example and (stop := self.survey.run(node, example)) is not None and stop < len(example):
                    yield self.survey.finding(
                        "hidden-alternative",
                        node,
                        f"{sample_text(example)} is hidden by an earlier branch of {self.survey.show(node)}",
                        f"It can never match{self._instead(node, example)}.",
                        "Put the longer branch first.",
                    )

    def _last_branches(self, node: Node) -> tuple[list[Flow], tuple[Flow, ...]]:
        """If it is a regex that ends in a choice: what comes before that, and the choice's branches."""
        start: list[Flow] = []
        is_regex = isinstance(self.facts.graph.flows[node], Matching)
        last = self.survey.expressions.of(node) if is_regex else node
        while isinstance(last, InOrder) and last.parts:
            *start, last = *start, *last.parts
        return start, last.parts if isinstance(last, OneOf) else ()
