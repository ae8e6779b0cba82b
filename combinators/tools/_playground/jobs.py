"""Running steps that may never end, so that each can be interrupted as by Ctrl-C.

An interrupt reaches a loop in a user's action too, which a check between rules would not.
"""

import gc
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from contextvars import copy_context
from functools import partial
from inspect import CO_GENERATOR
from time import monotonic
from traceback import walk_stack
from types import FrameType
from typing import Any, TypeAlias

from combinators._nodes.origins import is_library

Step: TypeAlias = Callable[[], None]

SECONDS_IN_THREAD = 10.0
SECONDS_INLINE = 1.0  # Nothing else runs meanwhile, so newer input waits as long.
_SECONDS_AFTER_STOP = 0.5  # For each later step, to show how far it gets.
_SECONDS_TO_WIND_UP = 2.0
_MOST_INTERRUPTS = 2
_TICK = 0.02
_MOST_TICKS_FOR_CLEANUP = 50


class Job:
    """Steps that run in order, each for a limited time. `patience` multiplies that time."""

    def __init__(self, steps: Iterable[Step], patience: float = 1) -> None:
        self._steps = deque(steps)
        self._context = copy_context()  # An action may depend on it, as `decimal` does.
        self._seconds = SECONDS_IN_THREAD * patience
        self._progress = threading.Condition()
        self._is_cancelled = False
        self.seconds_taken = 0.0  # By the steps that are over.
        self._is_inline = not _start_thread(self._supervise)
        if self._is_inline:
            self._seconds = SECONDS_INLINE * patience

    @property
    def is_done(self) -> bool:
        return not self._steps or self._is_cancelled

    def advance(self, seconds: float, until: Callable[[], object] = bool) -> None:
        """Let it run for about that long, or until it is done or the condition holds."""
        if not self._is_inline:
            with self._progress:
                self._progress.wait_for(lambda: self.is_done or until(), seconds)
            return
        end = monotonic() + seconds
        while not (self.is_done or until()) and monotonic() <= end:
            began = monotonic()
            self._run_inline(self._steps[0])
            self.seconds_taken += monotonic() - began
            self._steps.popleft()

    def stop(self) -> None:
        """Interrupt the step under way, and hurry the rest."""
        self._seconds = min(self._seconds, _SECONDS_AFTER_STOP)

    def cancel(self) -> None:
        """Interrupt the step under way, and drop the rest."""
        self._is_cancelled = True

    def _supervise(self) -> None:
        while not self.is_done:
            began = monotonic()
            self._run_in_thread(self._steps[0])
            with self._progress:
                self.seconds_taken += monotonic() - began
                self._steps.popleft()
                self._progress.notify_all()

    def _run_in_thread(self, step: Step) -> None:
        worker, began = _Worker(partial(self._context.copy().run, step)), monotonic()
        worker.start()
        while worker.is_alive() and not self._is_cancelled and monotonic() - began <= self._seconds:
            worker.join(_TICK)
        # An action may swallow an interrupt. One that is blocked gets it late, and is not waited for.
        for _ in range(_MOST_INTERRUPTS):
            if worker.is_alive():
                self.stop()
                worker.interrupt()
                worker.join(_SECONDS_TO_WIND_UP)

    def _run_inline(self, step: Step) -> None:
        deadline, earlier = monotonic() + self._seconds, sys.gettrace()

        def check(frame: FrameType, event: str, argument: object) -> Any:
            if monotonic() > deadline and not _may_be_cleanup(frame, event):
                self.stop()
                raise KeyboardInterrupt  # That also ends the tracing.
            # The library's loops all make calls, so only the user's need a check at each line.
            return None if is_library(frame) else check

        with suppress(KeyboardInterrupt):
            try:
                sys.settrace(check)
                step()
            finally:
                sys.settrace(earlier)


def _may_be_cleanup(frame: FrameType, event: str) -> bool:
    """Whether the frame may be a closing generator, or runs under a finaliser or a `gc` callback.

    Python ignores an exception there, so an interrupt would be lost.
    """
    if event == "call" and frame.f_code.co_flags & CO_GENERATOR:
        return True
    callbacks = [getattr(callback, "__code__", None) for callback in gc.callbacks]
    return any(
        each.f_code.co_name == "__del__"
        or each.f_code in callbacks
        or each.f_globals.get("__name__") in ("weakref", "_weakrefset")
        for each, _ in walk_stack(frame)
    )


class _Worker(threading.Thread):
    def __init__(self, step: Step) -> None:
        super().__init__(name="skerry-playground", daemon=True)
        self._step = step
        self._guard = threading.Lock()  # So that no interrupt lands outside `run`.
        self._is_in_step = self._is_unwanted = False

    def run(self) -> None:
        try:
            try:
                with self._guard:
                    self._is_in_step = True
                if not self._is_unwanted:
                    self._step()
            finally:
                with self._guard:
                    self._is_in_step = False
        except KeyboardInterrupt:
            self._is_in_step = False

    def interrupt(self) -> None:
        import ctypes

        # Wait until the thread is out of any finaliser or callback, where the interrupt would be lost. After
        # a long garbage collection, that is just where it first yields to other threads.
        for _ in range(_MOST_TICKS_FOR_CLEANUP):
            frame = sys._current_frames().get(self.ident or 0)
            if frame is None or not _may_be_cleanup(frame, "line"):
                break
            self.join(_TICK)
        with self._guard:
            self._is_unwanted = True
            if self._is_in_step and self.ident:
                thread, exception = ctypes.c_ulong(self.ident), ctypes.py_object(KeyboardInterrupt)
                ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, exception)


def _start_thread(function: Step) -> bool:
    """Start a daemon thread. Returns False if there are no threads, or no way to interrupt one."""
    if sys.implementation.name != "cpython" or sys.platform in ("emscripten", "wasi"):
        return False
    try:
        import ctypes  # noqa: F401  Some builds lack it.

        threading.Thread(target=function, name="skerry-playground", daemon=True).start()
    except (ImportError, RuntimeError):
        return False
    return True
