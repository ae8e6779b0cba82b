"""Writes layout steps: the usual case inline, then a regex, then the node's own code."""

import re
from collections.abc import Callable

from combinators._analysis.prefixes import ANY_CHARACTER, WIDE, literal_prefix, members
from combinators._compiler.code import CodeWriter, Cursor, Then
from combinators._compiler.regexes import character_class, compile_regex
from combinators._compiler.steps import read_slot
from combinators._compiler.wrappers import delegate
from combinators._nodes.context import Run
from combinators._nodes.layout import Align, Dedent, Indent

_Step = Callable[[str, int, Run], int]  # Returns the end, or -1.
_MOST_REMEMBERED = 1024
_BLANK = r"[ \t\f\r\n]"
_SPACE = sum(1 << ord(character) for character in " \t\f\r\n")


def write_dedent(writer: CodeWriter, node: Dedent, at: Cursor, then: Then) -> None:
    with writer.when(f"{writer.name_of(node)}.close(run)"):
        then.write("None", at)


def write_line_start(writer: CodeWriter, node: Align | Indent, at: Cursor, then: Then) -> None:
    target = writer.target
    # The characters that may begin something other than a token.
    gap = _SPACE | writer.outcomes[node.children[0]].first | literal_prefix(node.continuation or "").first
    step = target.define(("layout", node), type(node).__name__.lower(), lambda _: _step(writer, node, gap))
    if isinstance(node, Align) and not gap & WIDE:
        level, width = writer.levels.get(node) or read_level(writer, node)
        end = writer.assign("end", f"{at} + {width}")
        here = writer.peek(Cursor(end))
        unusual = target.set_of(frozenset(["", *map(chr, members(gap))]))
        margin = writer.fresh("margin")
        with writer.block(f"if ({margin} := text[{at}:{end}]) != {level} or {here.character} in {unusual}"):
            if not writer.explains:  # A token among what should be blanks: the block has ended.
                token = f"{margin}[1:].lstrip(' \\t')[:1] not in {unusual}"
                ended = f"{margin}.strip()" if gap == _SPACE else token
                writer.line(f"if {ended} and {margin}[0] == '\\n': {end} = -1")
            condition = f"({end} := {step}(text, {at}, run)) >= 0: {here.character} = text[{end}]"
            writer.line(f"{'if' if writer.explains else 'elif'} {condition}")
    else:
        here = Cursor(writer.assign("end", f"{step}(text, {at}, run)"))
    with writer.when(f"{here} >= 0"):
        if target.logs(node):
            writer.log_gap(at, here)
        then.write("None", here)


def read_level(writer: CodeWriter, node: Align) -> tuple[str, str]:
    """Variables for the innermost level and its length."""
    level = writer.assign("level", f"{read_slot(writer, node)}._top")
    return level, writer.assign("width", f"len({level})")


def _step(writer: CodeWriter, node: Align | Indent, gap: int) -> _Step:
    """The step as a function, which settles with one regex a token that plainly begins a line."""
    comment, token = node.children[0], character_class(ANY_CHARACTER & ~gap)
    regular = writer.target.regulars.get(comment)
    comments = f"(?:{_BLANK}*+{regular.source})*" if regular and not writer.outcomes[comment].nullable else ""
    line = compile_regex(rf"{comments}{_BLANK}*?(\n[ \t]*+)(?={token})", "text")
    next_line = re.compile(rf"\n[ \t]*+(?={token})").match
    general, explains = delegate(node, writer.target), writer.explains
    slot, default, opens = node.slot, node.slot.default, isinstance(node, Indent)

    def step(text: str, position: int, run: Run) -> int:
        found, levels = line.match(text, position), run.state.get(slot, default)
        if found and (top := levels._top):
            level = found[line.groups]
            if level == top and not opens:
                return found.end()
            if top.startswith(level) and not explains:
                return -1
            if opens and level != top and level.startswith(top):
                run.state = {**run.state, slot: levels.push(level)}
                return found.end()
        result = general(text, position, run)
        return result[1] if result else -1

    def indent(text: str, position: int, run: Run) -> int:
        """Blocks open from the same state again and again. An entry keeps that state, and so its id."""
        found, state = next_line(text, position), run.state
        if found is None:
            return step(text, position, run)
        key = (slot, id(state), found[0])
        if known := run.scratch.get(key):
            run.state = known[0]
            return found.end()
        end = step(text, position, run)
        if end >= 0 and len(run.scratch) < _MOST_REMEMBERED:
            run.scratch[key] = run.state, state
        return end

    return indent if opens else step
