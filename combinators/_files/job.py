"""What a worker does with a batch of files, and how that crosses from one process to another."""

import time
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

from combinators._parsers.entry_points import Runnable
from contexts import ParseError, decode
from contexts._locations import UNNAMED

Outcome: TypeAlias = tuple[Any, Exception | None]  # A value and None, or None and an error.


class File(NamedTuple):
    name: str
    content: bytes | Exception | None = None  # None until it has been read.

    def read(self) -> "File":
        if self.content is not None:
            return self
        try:
            with open(self.name, "rb") as file:
                return File(self.name, file.read())
        except (OSError, ValueError, MemoryError) as error:
            return File(self.name, error)


class Report(NamedTuple):
    """The outcomes of a batch. If they travel, each is pickled alone, so that none can spoil another."""

    outcomes: list[Outcome | bytes]
    seconds: float


class Job(NamedTuple):
    parser: Runnable[Any] | Callable[[Any], Any]
    encoding: str | None

    def outcome(self, file: File) -> Outcome:
        name, content = file.read()
        if not isinstance(content, bytes):
            return None, content
        try:
            return self._parse(name, content), None
        except Exception as error:
            return None, _named(error, name)

    def _parse(self, name: str, data: bytes) -> Any:
        if not isinstance(self.parser, Runnable):
            return self.parser(decode(data, self.encoding) if self.encoding else data)
        return self.parser.parse(self.parser.input_of(data, self.encoding), source=name)

    def pickled(self) -> bytes:
        import pickle

        try:
            import cloudpickle  # type: ignore[import-untyped]
        except ImportError:
            dumps, advice = pickle.dumps, "; for lambdas and rules, pip install 'skerry[parallel]'"
        else:
            dumps, advice = cloudpickle.dumps, ""
        try:
            return dumps(self)
        except Exception as fault:
            raise TypeError(f"this parser cannot be sent to other processes: {fault}{advice}") from fault


def work(job: Job | bytes, files: list[File], travels: bool) -> Report:
    ready = _unpickled(job) if isinstance(job, bytes) else job
    start = time.perf_counter()
    outcomes = map(ready.outcome, files)
    return Report([_packed(each) if travels else each for each in outcomes], time.perf_counter() - start)


def unpacked(outcome: Outcome | bytes) -> Outcome:
    if not isinstance(outcome, bytes):
        return outcome
    import pickle

    try:
        arrived: Outcome = pickle.loads(outcome)
    except Exception as fault:
        return None, pickle.UnpicklingError(f"the worker's result cannot be unpickled: {fault}")
    return arrived


@lru_cache(maxsize=4)  # So that a worker compiles the parser once, not for each batch.
def _unpickled(job: bytes) -> Job:
    import pickle

    ready: Job = pickle.loads(job)
    return ready


def _packed(outcome: Outcome) -> bytes:
    import pickle
    import traceback

    error = outcome[1]
    if error is not None and not isinstance(error, ParseError | OSError):  # Pickling drops the traceback.
        error.add_note("In the worker:\n" + "".join(traceback.format_tb(error.__traceback__, -8)).rstrip())
    try:
        packed = _dumps(outcome)
        if error is not None:  # An exception with its own __init__ often pickles, but does not come back.
            pickle.loads(packed)
        return packed
    except RecursionError:
        reason = "the value is nested too deeply to pickle; make it smaller with map, or use jobs=1"
    except Exception as fault:
        reason = f"the value cannot be pickled: {fault}"
    if error is not None:
        return pickle.dumps((None, RuntimeError(f"{type(error).__name__}: {error}")))
    return pickle.dumps((None, pickle.PicklingError(reason)))


def _dumps(outcome: Outcome) -> bytes:
    import pickle

    try:
        return pickle.dumps(outcome)
    except (pickle.PicklingError, AttributeError) as fault:  # A class that cannot be found by its name.
        try:
            import cloudpickle
        except ImportError:
            raise fault from None
        packed: bytes = cloudpickle.dumps(outcome)
        return packed


def _named(error: Exception, name: str) -> Exception:
    """A function is not told the file's name, so its errors lack it."""
    if isinstance(error, ParseError) and error.source == UNNAMED:
        error.source = name
    if notes := getattr(error, "__notes__", None):
        error.__notes__ = [note.replace(f"parsing {UNNAMED}:", f"parsing {name}:") for note in notes]
    return error
