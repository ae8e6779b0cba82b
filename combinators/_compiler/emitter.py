"""Writes one function: chooses the code for each node, and writes choices, lookaheads and the like."""

from combinators._analysis.graph import unknown_node
from combinators._analysis.prefixes import ANYTHING
from combinators._compiler.code import CodeWriter, Cursor, Then, Value, code_of
from combinators._compiler.indentation import write_layout
from combinators._compiler.loops import water_search, write_loop, write_repeat, write_water
from combinators._compiler.scanning import write_leaf, write_regex
from combinators._compiler.sequences import write_sequence
from combinators._compiler.steps import Match
from combinators._compiler.target import Target
from combinators._compiler.wrappers import delegate
from combinators._display.notation import expression_text
from combinators._nodes import layout
from combinators._nodes.base import Leaf, Node
from combinators._nodes.primitive import Primitive
from combinators._nodes.repetition import Greedy, Loop, Repeat, Seed
from combinators._nodes.rules import Rule
from combinators._nodes.seas import Scan, Water
from combinators._nodes.structure import Choice, Commit, Label, Lookahead, Permutation
from combinators._nodes.values import Bind
from contexts._excerpt import printable

# Python allows 100 levels of indentation and 20 nested blocks. Deeper nodes become calls.
_MAX_INDENT, _MAX_LOOPS = 40, 10
_SHORT = 8


def runs_its_own_code(node: Node) -> bool:
    """Whether the explaining variant has no code for the node but its `match`."""
    return isinstance(node, Scan | Greedy | Permutation | layout.LayoutNode)


def function_source(target: Target, node: Node, name: str) -> str:
    """A function that takes a position, and gives the value and the end, or None."""
    emitter = _Emitter(target, yielded=())
    parameters = "text, position, run"
    if (memoiser := target.program.memoisers.get(node)) and memoiser.on_demand:
        parameters += ", looked_up=False"
        unvisited = f"run.unvisited[{memoiser.serial}]"
        emitter.line(f"if position >= {unvisited}: {unvisited} = position + 1")
        emitter.line(f"elif not looked_up: return {name}_memoised(text, position, run)")
    done = Then(lambda value, end: emitter.line(f"return {code_of(value)}, {end}"), True)
    emitter.emit_inline(node, Cursor("position"), done)
    emitter.jump("return None")
    return "\n".join([_heading(node), f"def {name}({parameters}):", *emitter.lines, ""])


def generator_source(target: Target, node: Node, name: str) -> str:
    """A stand-in for the node's `match`, which yields only the calls that can go deep."""
    emitter = _Emitter(target, yielded=target.facts.unbounded)
    emitter.line("text, position = run.input, run.position")
    done = Then(lambda value, end: emitter.line(f"run.position = {end}; return {code_of(value)}"), True)
    emitter.emit_inline(node, Cursor("position"), done)
    emitter.line("return FAILURE; yield")
    return "\n".join([_heading(node), f"def {name}(run):", *emitter.lines, ""])


def _heading(node: Node) -> str:
    text = (
        f"{node.name} <- {expression_text(node.child)}" if isinstance(node, Rule) else expression_text(node)
    )
    return "# " + printable(text[:300]).encode("ascii", "backslashreplace").decode()


class _Emitter(CodeWriter):
    def emit(self, node: Node, at: Cursor, then: Then, parent: Node | None = None) -> None:
        if self.target.inlining.inlines(node, parent):
            self.emit_inline(node, at, then)
        elif self.loops and self.may_unroll and self.target.inlining.unrolls(node):
            self.may_unroll = False
            self.emit_inline(node, at, then)
            self.may_unroll = True
        else:
            self.emit_call(node, at, then)

    def emit_inline(self, node: Node, at: Cursor, then: Then) -> None:
        write_sequence(self, node, at, then)

    def emit_structure(self, node: Node, at: Cursor, then: Then) -> None:
        if node.children and not at.first_option and (self.indent > _MAX_INDENT or self.loops > _MAX_LOOPS):
            self.emit_call(node, at, then)
            return
        match node:
            case Seed() if self.seed:
                then.write(*self.seed)
            case Primitive() | Seed():
                self.line(f"run.position = {at}")
                self.after(f"{self.name_of(node)}.read(run)", then)
            case Leaf():
                leaf = Match(node, then.wants_value, True)
                write_leaf(self, leaf, at, lambda end: then.write(leaf.value, end))
            case Choice():
                self._choice(node, at, then)
            case Repeat():
                write_repeat(self, node, at, then)
            case Loop():
                write_loop(self, node, at, then)
            case Lookahead():
                self._lookahead(node, at, then)
            case Commit():
                self._commit(node, at, then)
            case Label():
                self._label(node, at, then)
            case Bind():
                self._bind(node, at, then)
            case _ if runs_its_own_code(node) and node in self.yielded:
                self.emit_call(node, at, then)
            case Water() if not self.explains:
                write_water(self, node, at, then)
            case layout.Align() | layout.Indent() | layout.Dedent() if self._has_shortcut(node):
                write_layout(self, node, at, then)
            case _ if runs_its_own_code(node):
                name = self.target.define(
                    ("own", node), type(node).__name__.lower(), lambda _: self._delegate(node)
                )
                self.call(name, at, then)
            case _:
                raise unknown_node(node)

    def _has_shortcut(self, node: layout.LayoutNode) -> bool:
        return self.target.passes.elide and not (self.explains and isinstance(node, layout.Dedent))

    def _delegate(self, node: Node) -> object:
        if isinstance(node, Water):
            search, node = water_search(self.target, node), node.copy(node.children)
            node.search = search
        return delegate(node, self.target)

    def _choice(self, node: Choice, at: Cursor, then: Then) -> None:
        """
        if next in first of a: <a>: jump
        if next in first of b: <b>: jump
        """
        if self.explains and self._is_word_list(node):
            words = Match(node, then.wants_value, True)
            write_regex(self, [words], [], at, lambda end, _: then.write(words.value, end))
            with self.block("else"):
                self.line(
                    f"run.skipped({self.target.constant(node.children, 'options')}, {at}, program, True)"
                )
            return
        if not then.jumps or then.lines > _SHORT:
            value, end = self.join(lambda inner: self._choice(node, at, inner), then.wants_value)
            with self.when(None if self.outcomes[node].certain else f"{end} >= 0"):
                then.write(value, Cursor(end))
            return
        free: str | None = None
        unnoted: list[Node] = []
        options = node.children
        if at.first_option:
            at.first_option(then)
            at, options = Cursor(at.base), options[1:]
        for option in options:
            outcome = self.outcomes[option]
            if self.guard_of(option) != ANYTHING:
                at = self.peek(at)
            # An option that consumes leads to a further failure, which would replace the note.
            if self.explains and unnoted and (outcome.empty or outcome.commits):
                with self.when(free):
                    self.skipped(unnoted, at)
                unnoted = []
            self.attempt(option, at, then, free)
            if not outcome.fails and self.guard_of(option) == ANYTHING:
                return
            unnoted.append(option)
            free = "not run.committed" if outcome.commits else free
        if self.explains:
            with self.when(free):
                self.skipped(unnoted, at)

    def _is_word_list(self, node: Choice) -> bool:
        """Many leaves that all consume: a match outdoes their failures, so one regex will do."""
        regular = self.target.regulars.get(node)
        solid = all(isinstance(each, Leaf) and not self.outcomes[each].empty for each in node.children)
        return bool(regular and regular.textual) and solid and len(node.children) > 2

    def _lookahead(self, node: Lookahead, at: Cursor, then: Then) -> None:
        earlier = self.assign("earlier", "run.failures.save()") if self.explains else None
        if self.guard_of(node.child) != ANYTHING:
            at = self.peek(at)
        value, end = self.probe(node.child, at, then.wants_value and node.positive)
        if earlier:
            with self.when(f"{end} >= 0" if node.positive else None):
                self.line(f"run.failures.load({earlier})")
        with self.when(f"{end} >= 0" if node.positive else f"{end} < 0"):
            then.write(value, at)
        if earlier:
            with self.block("else"):
                self.skipped([node.child], at) if node.positive else self.note(node.description, at)

    def _commit(self, node: Commit, at: Cursor, then: Then) -> None:
        if then.jumps or self.outcomes[node].certain:
            self.emit(node.child, at, then)
            if not self.outcomes[node].certain:
                self.jump("run.committed = True")
            return
        value, end = self.join(lambda inner: self.emit(node.child, at, inner), then.wants_value)
        self.line(f"if {end} < 0: run.committed = True")
        with self.block("else"):
            then.write(value, Cursor(end))

    def _label(self, node: Label, at: Cursor, then: Then) -> None:
        earlier = self.assign("earlier", "run.failures.save()")
        value, end = self.join(lambda inner: self.emit(node.child, at, inner), then.wants_value)
        if node.name is None:
            self.line(f"if {end} >= 0: run.failures.load({earlier})")
        relabel = f"run.failures.relabel({earlier}, {at}, {self.target.constant(node.name)})"
        self.line(f"{'elif' if node.name is None else 'if'} run.failures.offset == {at}: {relabel}")
        with self.when(f"{end} >= 0"):
            then.write(value, Cursor(end))

    def _bind(self, node: Bind, at: Cursor, then: Then) -> None:
        def build(value: Value, end: Cursor) -> None:
            self.line(f"run.acting, run.position = {at}, {end}")
            name = self.name_of(node)
            built = f"run.adopt({name}.build({code_of(value)}), {name})"
            self.after(f"yield {built}" if node in self.yielded else f"run.evaluate({built})", then)

        saved = self.save_state(self.effects[node.child].changes)
        self.emit(node.child, at, Then(build, True, jumps=False))
        self.restore_state(saved)
