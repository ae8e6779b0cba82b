"""Ctrl-C at a chosen moment, with no signal and no timing."""

import inspect
import sys


def is_interrupted(work, after_calls):
    """Runs `work()`, and raises KeyboardInterrupt in it once it has made so many calls."""
    remaining = iter(range(after_calls))

    def trace(frame, _event, _argument):
        # A generator may be closing, and Python would then ignore the exception.
        if next(remaining, None) is None and not frame.f_code.co_flags & inspect.CO_GENERATOR:
            raise KeyboardInterrupt

    earlier = sys.gettrace()
    try:
        sys.settrace(trace)
        work()
    except KeyboardInterrupt:
        return True
    finally:
        sys.settrace(earlier)
    return False
