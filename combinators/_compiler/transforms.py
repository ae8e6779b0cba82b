"""Writes what a transform does with its child's value: an action, a test, or a use of a slot."""

from collections.abc import Callable
from operator import not_

from combinators._compiler.code import CodeWriter, Value, code_of
from combinators._compiler.steps import Apply, read_slot
from combinators._nodes import state, tags
from combinators._nodes.lexicon import Unreserved
from combinators._nodes.tail_calls import RightFold
from combinators._nodes.values import Located, Map, OperatorFold, Where


def write_apply(writer: CodeWriter, step: Apply, rest: Callable[[], None]) -> None:
    condition = _condition(writer, step)
    with writer.when(condition):
        rest()
    if condition and step.earlier and step.start:
        with writer.block("else"):
            name = writer.name_of(step.node)
            writer.line(f"{name}.reject(run, {step.given}, {step.start.place}, {step.earlier})")


def _action(writer: CodeWriter, step: Apply, node: Map, operand: Value) -> str:
    function = writer.target.constant(node.function, "action")
    span = [f"span={_span(writer, step)}"] if node.measures else []
    if isinstance(node, OperatorFold):
        parts = (f"{operand}[0]", f"{operand}[1]") if isinstance(operand, str) else operand
        first, rest = map(writer.variable, parts)
        return f"{function}({', '.join([first, rest, *span])}) if {rest} else {first}"
    if isinstance(node, RightFold) and not isinstance(operand, str):
        rounds, last = map(writer.variable, operand)
        return f"{function}({rounds}, {last}) if {rounds} else {last}"
    spread = [f"*{operand}"] if isinstance(operand, str) else list(map(code_of, operand))
    return f"{function}({', '.join([*(spread if node.spread else [code_of(operand)]), *span])})"


def _span(writer: CodeWriter, step: Apply) -> str:
    assert step.start and step.stop
    is_led = writer.target.logs_gaps and step.node in writer.target.program.edges.led
    start = f"first_token(run, {step.start.place})" if is_led else step.start.place
    return f"span_of(run, {start}, {step.stop.place})"


def _condition(writer: CodeWriter, step: Apply) -> str | None:
    """Write what the step does, and return the condition under which it accepts."""
    node, operand, constant = step.node, step.operand(), writer.target.constant
    if isinstance(node, Map):
        step.value = writer.assign("value", _action(writer, step, node, operand))
        return None
    if isinstance(node, Located):
        assert step.start and step.stop
        arguments = f"{code_of(operand)}, {step.start.place}, {step.stop.place}, {_span(writer, step)}"
        step.value = writer.assign("value", f"{writer.name_of(node)}.token(run, {arguments})")
        return None
    given = step.value = step.given = writer.variable(operand)
    if isinstance(node, Unreserved):
        words = constant(node.words, "reserved")
        if not node.ignore_case:
            return f"{given} not in {words}"
        is_free = constant(node.predicate, "is_free")
        return f"({given}.upper() not in {words} if {given}.isascii() else {is_free}({given}))"
    if isinstance(node, Where) and node.predicate is not_:  # A layout asks this at each line end.
        return f"not {given}"
    if isinstance(node, Where):
        return f"{constant(node.predicate, 'predicate')}({given})"
    assert isinstance(node, state.SlotTransform)
    if step.is_held:
        if not writer.target.regulars.is_text(node.child):
            writer.line(f"hash({given})")  # A stack would raise for a mutable value.
        return None
    if step.opening and isinstance(node, tags.CloseTag):
        opened = code_of(step.opening.value)
        in_any_case = f" or {writer.name_of(node)}.closes({opened}, {given})" if node.ignore_case else ""
        return f"{opened} == {given}{in_any_case}"
    if step.opening:
        step.value = step.opening.value
        return None
    if node.family in (state.Get, state.Top):
        held = writer.assign("held", read_slot(writer, node))
        step.value = f"{held}._top" if node.rejects else held
        return f"{held}._size" if node.rejects else None
    if isinstance(node, state.Declared) and node.family is state.Declared:
        return f"{given} {'in' if node.present else 'not in'} {read_slot(writer, node)}"
    start = step.start.place if step.start else 0
    step.value = writer.assign("value", f"{writer.name_of(node)}.apply(run, {given}, {start})")
    return f"{step.value} is not FAILURE" if node.rejects else None
