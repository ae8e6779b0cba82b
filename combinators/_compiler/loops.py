"""Writes repetition, left recursion and water as `while` loops."""

from functools import reduce
from operator import or_

from combinators._analysis.prefixes import ANYTHING
from combinators._compiler.code import LONG, CodeWriter, Cursor, Then, Value, code_of
from combinators._compiler.indentation import read_level
from combinators._compiler.regexes import Regular
from combinators._compiler.skipping import all_but_last_round, search_for
from combinators._compiler.target import Target
from combinators._nodes.base import Node
from combinators._nodes.flow import TEST, contents
from combinators._nodes.layout import Align
from combinators._nodes.leaves import NEVER
from combinators._nodes.repetition import Loop, Repeat
from combinators._nodes.seas import Search, Water
from combinators.graphs import closure


class _Rounds:
    """The variables of one repetition."""

    def __init__(self, writer: CodeWriter, node: Repeat, at: Cursor, wants_value: bool) -> None:
        self.writer, self.node = writer, node
        self.may_stall = all(writer.outcomes[child].nullable for child in node.children)
        counted = node.minimum or node.maximum is not None or (self.may_stall and node.separator)
        self.items = writer.assign("items", "[]") if wants_value else None
        self.counter = writer.assign("count", "0") if counted and not wants_value else None
        self.count = self.counter or f"len({self.items})"
        self.end = writer.assign("end", at)
        changes = [writer.effects[child].changes for child in node.children]
        self.initial = writer.save_state(any(changes) and (node.minimum > 1 or writer.outcomes[node].commits))
        # The state after the last complete round. It is needed if a later round can change the state and then
        # be discarded.
        self.kept = writer.save_state(any(changes[1:]) or (changes[0] and self.may_stall))

    def counts(self, end: Cursor) -> str | None:
        if not self.may_stall:
            return None
        free = self.node.free_rounds
        return f"({end} > {self.end} or {self.count} < {free})" if free else f"{end} > {self.end}"

    def record(self, value: Value, end: Cursor) -> None:
        if self.items:
            self.writer.line(f"{self.items}.append({code_of(value)})")
        if self.counter:
            self.writer.line(f"{self.counter} += 1")
        self.writer.line(f"{self.end} = {end}")
        if self.kept:
            self.writer.line(f"{self.kept} = run.state")

    @property
    def has_room(self) -> str | None:
        return None if self.node.maximum is None else f"{self.count} < {self.node.maximum}"

    def finish(self, then: Then, character: str | None) -> None:
        writer, minimum = self.writer, self.node.minimum
        commits = writer.outcomes[self.node].commits
        writer.restore_state(self.kept)
        enough = (
            self.counter or self.items if minimum == 1 else f"{self.count} >= {minimum}" if minimum else None
        )
        with writer.when("not run.committed" if commits else None, enough):
            then.write(self.items or "None", Cursor(self.end, 0, character))
        writer.restore_state(self.initial)


def write_repeat(writer: CodeWriter, node: Repeat, at: Cursor, then: Then) -> None:
    """
    while next in first:
        <item>: items.append(value); end = ...; continue
        break
    """
    if node.separator:
        _write_separated(writer, node, at, then)
        return
    rounds = _Rounds(writer, node, at, then.wants_value)
    mask, here = writer.target.guard_of(node.item), Cursor(rounds.end)
    plain = None
    if not then.wants_value and node.maximum is None and node.minimum <= 1:
        plain = writer.target.regulars.plain_run(node.item)[0]
        if writer.explains and not writer.target.regulars.get(node.item, Regular("")).single:
            plain = all_but_last_round(node.item, writer.target.regulars) or plain
    if mask != ANYTHING:
        here = here._replace(character=writer.peek(at, writer.fresh("next")).character)

    def again(value: Value, end: Cursor) -> None:
        with writer.when(rounds.counts(end)):
            if plain:
                end = Cursor(
                    writer.assign("end", f"{writer.target.matcher(plain.source)}(text, {end}).end()")
                )
            rounds.record(value, end)
            if here.character:
                writer.peek(Cursor(here.base, 0, end.character), here.character)
            writer.line("continue")
        writer.jump("break")

    conditions = filter(None, [writer.test(here, mask), rounds.has_room])
    with writer.block(f"while {' and '.join(conditions) or 'True'}"):
        writer.emit(node.item, here._replace(possible=mask), Then(again, then.wants_value, lines=4))
        writer.jump("break")
    if writer.explains and mask != ANYTHING:
        with writer.when(rounds.has_room):
            writer.skipped([node.item], here)
    rounds.finish(then, here.character)


def _write_separated(writer: CodeWriter, node: Repeat, at: Cursor, then: Then) -> None:
    """
    while True:
        <item at start>: items.append(value); end = ...
            <separator>: start = ...; continue
        break
    """
    separator = node.separator
    assert separator
    rounds = _Rounds(writer, node, at, then.wants_value)
    start = Cursor(writer.assign("start", at))
    levels: dict[Node, tuple[str, str]] = {}
    if type(separator) is Align and not writer.effects[node].changes:
        levels[separator] = read_level(writer, separator)
    # A guard pays only where the item may well be missing, which is in a list that may be empty.
    if (
        writer.target.guard_of(node.item) != ANYTHING
        and node.item not in writer.target.regulars
        and not node.minimum
    ):
        start = start._replace(character=writer.peek(at, writer.fresh("next")).character)

    def next_item(_: Value, end: Cursor) -> None:
        _advance(writer, start, end)
        writer.line("continue")

    def after_item(value: Value, end: Cursor) -> None:
        with writer.when(rounds.counts(end)):
            rounds.record(value, end)
            here = Cursor(rounds.end, 0, end.character, end.possible)
            with writer.when(rounds.has_room):
                writer.levels = levels
                writer.attempt(separator, here, Then(next_item, False, lines=3))
                writer.levels = {}
                writer.skipped([separator], here)
        writer.jump("break")

    with writer.block("while False" if node.maximum == 0 else "while True"):
        if start.character:
            writer.attempt(node.item, start, Then(after_item, then.wants_value, lines=LONG))
            writer.skipped([node.item], start)
        else:
            writer.emit(node.item, start, Then(after_item, then.wants_value, lines=LONG))
        writer.jump("break")
    rounds.finish(then, None)


def write_loop(writer: CodeWriter, node: Loop, at: Cursor, then: Then) -> None:
    """
    <base>: grown = value
        while next in first:
            <tail, with grown for its seed>: grown = value; end = ...; continue
            break
    """
    base, *tails = node.children
    commits = any(writer.outcomes[tail].commits for tail in tails)
    initial = writer.save_state(commits and writer.effects[node].changes)
    masks = [guard_of_tail(writer.target, tail) for tail in tails]

    def grow(value: Value, base_end: Cursor) -> None:
        grown, here = writer.assign("grown", value), Cursor(writer.assign("end", base_end))
        if any(mask != ANYTHING for mask in masks):
            here = here._replace(character=writer.peek(base_end, writer.fresh("next")).character)
        with writer.block(f"while {writer.test(here, reduce(or_, masks)) or 'True'}"):
            inside = here._replace(possible=reduce(or_, masks))
            for index, (tail, mask) in enumerate(zip(tails, masks, strict=True)):
                with writer.when(
                    writer.test(inside, mask), "not run.committed" if commits and index else None
                ):
                    _write_tail(writer, tail, at, grown, here._replace(possible=mask))
            writer.jump("break")
        with writer.when("not run.committed" if commits else None):
            then.write(grown, here)

    writer.emit(base, at, Then(grow, True, then.jumps and not commits, LONG), parent=node)
    writer.restore_state(initial)


def guard_of_tail(target: Target, tail: Node) -> int:
    """The guard of a loop's tail. There is none if a test precedes its input, as that may raise."""
    facts = target.facts
    first = (facts.graph.flows[node] for node in closure([tail], facts.left_calls) if facts.is_nullable(node))
    return (
        ANYTHING
        if target.variant.explains or any(TEST in contents(flow) for flow in first)
        else target.guard_of(tail)
    )


def _write_tail(writer: CodeWriter, tail: Node, start: Cursor, grown: str, here: Cursor) -> None:
    may_stall = writer.outcomes[tail].nullable
    saved = writer.save_state(may_stall and writer.effects[tail].changes)

    def again(value: Value, end: Cursor) -> None:
        with writer.when(f"{end} > {here}" if may_stall else None):
            writer.line(f"{grown} = {code_of(value)}")
            _advance(writer, here, end)
            writer.line("continue")
        writer.restore_state(saved)
        writer.jump("break")

    writer.seed = grown, here
    writer.emit_inline(tail, start, Then(again, True, lines=4))


def _advance(writer: CodeWriter, here: Cursor, end: Cursor) -> None:
    """Move a loop's own position, and the character at it, to `end`."""
    writer.line(f"{here.base} = {end}")
    if here.character:
        writer.peek(Cursor(here.base, 0, end.character), here.character)


def write_water(writer: CodeWriter, node: Water, at: Cursor, then: Then) -> None:
    """
    while True:
        <island>: keep it; continue or break
        <each boundary>: break
        <skip>, or pass one character; search for the next place where any of them can begin
    """
    skip, island, *boundaries = node.children
    here = Cursor(writer.assign("end", at))
    kept = writer.assign("islands", "[]" if node.islands == "all" else "None")
    with writer.block(f"while {here} < run.pause" if node.pauses else "while True"):
        now = here if writer.target.kind == "tokens" else writer.peek(here)
        if node.islands != "none":
            saved = writer.save_state(node.islands == "all" and writer.outcomes[island].nullable)
            value, end = writer.join(lambda inner: writer.attempt(island, now, inner), True)
            if node.islands == "one":
                writer.line(
                    f"if {end} >= 0: {kept} = text[{at}:{here}], {code_of(value)}; {here} = {end}; break"
                )
            else:
                writer.line(f"if {end} > {here}: {kept}.append({code_of(value)}); {here} = {end}; continue")
            writer.restore_state(saved)
            if writer.outcomes[island].commits:
                writer.line("run.committed = False")
        writer.line(f"if {here} >= len(text): break")
        for boundary in boundaries:
            writer.line(f"if {writer.probe(boundary, now)[1]} > {here}: break")
        end = here.base if skip is NEVER else writer.probe(skip, now)[1]
        writer.line(f"{here} += 1" if skip is NEVER else f"{here} = {end} if {end} > {here} else {here} + 1")
        if search := water_search(writer.target, node):
            finder = writer.target.constant(search.under if search.slots else search.always)
            found = writer.assign("found", f"{finder}{'(run.state)' * bool(search.slots)}(text, {here})")
            writer.line(f"{here} = {found}.start() if {found} else len(text)")
    with writer.when(f"{kept} is not None" if node.islands == "one" else None):
        then.write(f"text[{at}:{here}]" if node.islands == "none" else kept, here)


def water_search(target: Target, node: Water) -> Search | None:
    if not target.passes.dispatch or (node.islands == "one" and target.facts.outcomes[node.island].nullable):
        return None
    return search_for(target.facts, node.children)
