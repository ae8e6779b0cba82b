"""Refuses input that only goes deeper, without keeping a frame for each level.

Recursive code runs until Python's stack is full. It then drops that stack, and starts again from one of the
inner calls. No call can return to a dropped one, so the dive is over when one does, and has only cost time.
"""

from collections import defaultdict
from typing import Any

from combinators._compiler.target import Function
from combinators._engine.foreign import Handover
from combinators._interpreter.memo import MemoTable
from contexts._failures import Failures


def dive(run: Any, function: Function) -> int:
    """Raises NestingError, as the call would, or returns a depth that it reaches and changes nothing."""
    kept = run.position, run.state, run.seed, run.depths, run.failures, run.memo, run.unvisited, run.growing
    run.failures, run.memo, run.unvisited = Failures(), MemoTable(), defaultdict(int)
    position, state, depths = run.position, run.state, run.depths
    try:
        while True:
            run.state, run.depths, run.growing, run.footholds = state, dict(depths), dict(kept[-1]), []
            try:
                function(run.input, position, run)
                break
            except RecursionError:
                # Innermost first. The very last calls may be side branches, which would soon return.
                usable = [each for each in run.footholds if each.input is run.input and each.depths != depths]
            except (Exception, Handover) as error:
                if error is run.too_deep:
                    raise
                break
            if not usable:
                break
            function, _, position, state, depths = usable[len(usable) // 5]
    finally:
        run.position, run.state, run.seed, run.depths, run.failures, run.memo, run.unvisited, run.growing = (
            kept
        )
        run.committed, run.footholds = False, None
    return max(depths.values(), default=0)
