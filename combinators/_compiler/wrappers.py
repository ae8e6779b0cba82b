"""Functions that are put together, not generated: they wrap generated ones, or run a node's own code."""

from collections.abc import Callable
from typing import Any

from combinators._compiler.target import Function, Target
from combinators._interpreter.growth import grow, is_growing
from combinators._interpreter.interpreter import Interpreter
from combinators._interpreter.memo import Memoiser
from combinators._nodes.base import Leaf, Matching, Node
from combinators._nodes.rules import Rule
from contexts import ParseError
from contexts._context import FAILURE

# Larger than any position, and odd, so that the keys of different nodes neither meet nor share low bits.
_KEY_STRIDE = 0x9E3779B97F5

LEVELS_PER_CALL = 2  # A function may hold one more copy of its own rule.


def delegate(node: Node, target: Target) -> Function:
    """Run the node as the interpreter would, with its children compiled."""
    return _driver(node.match, target)


def growing(rule: Rule, target: Target) -> Function:
    return _driver(lambda run: grow(rule, run, run.growing), target)


def _driver(start: Callable[[Any], Matching], target: Target) -> Function:
    def drive(text: Any, position: int, run: Interpreter) -> tuple[Any, int] | None:
        state, run.position = run.state, position
        steps, value = start(run), None
        refusal: ParseError | None = None
        try:
            while True:
                try:
                    child = steps.throw(refusal) if refusal else steps.send(value)
                except StopIteration as stop:
                    value = stop.value
                    break
                try:
                    refusal, value = None, _run_child(child, target, run)
                except ParseError as error:  # The node may be a recovery point.
                    refusal = error
        finally:
            steps.close()
        if value is FAILURE:
            run.state = state
            return None
        return value, run.position

    return drive


def _run_child(child: Node, target: Target, run: Interpreter) -> Any:
    if isinstance(child, Leaf):
        return child.read(run)
    start = run.position
    value, run.position = target.function(child)(run.input, start, run) or (FAILURE, start)
    return value


def memoised(node: Node, body: Function, memoiser: Memoiser, target: Target) -> Function:
    facts, cycle = target.facts, target.facts.left_cycle.get(node, ())
    if not (target.variant.explains or cycle or facts.effects[node].changes or facts.outcomes[node].commits):
        return _memoised_reader(body, memoiser)

    def remember(text: Any, position: int, run: Interpreter) -> tuple[Any, int] | None:
        if cycle and is_growing(run.growing, cycle, position):
            return body(text, position, run)
        run.position = position
        key = memoiser.key(run)
        if entry := run.memo.entries.get(key):
            value = memoiser.recall(run, entry)
        else:
            begun = memoiser.begin(run)
            value, run.position = body(text, position, run) or (FAILURE, position)
            memoiser.finish(run, run.memo, key, begun, value)
        return None if value is FAILURE else (value, run.position)

    return remember


def _memoised_reader(body: Function, memoiser: Memoiser) -> Function:
    """For a node with nothing to replay. The state is examined only on a second visit in another state."""
    base, seen = memoiser.serial * _KEY_STRIDE, memoiser.seen

    def remember(text: Any, position: int, run: Interpreter) -> tuple[Any, int] | None:
        table, state = run.memo, run.state
        key: Any = base + position
        entries = table.entries
        entry = entries.get(key)
        if entry is not None and entry[1] is not state and seen(entry[1]) != seen(state):
            key = (key, seen(state))
            entry = entries.get(key)
        if entry is not None:
            return entry[0]  # type: ignore[no-any-return]
        result = body(text, position, run)
        entries[key] = (result, state)
        if len(entries) > table.limit:
            table.make_room(result[1] if result else position)
        return result

    return remember


def guarded(body: Function) -> Function:
    """Hand over to the interpreter, which counts exactly, before `max_depth` can have been passed."""

    def count(text: Any, position: int, run: Interpreter) -> tuple[Any, int] | None:
        if run.depth + LEVELS_PER_CALL > run.max_depth:
            raise RecursionError
        run.depth += LEVELS_PER_CALL
        try:
            return body(text, position, run)
        finally:
            run.depth -= LEVELS_PER_CALL

    return count
