"""How a parse is to be run. Only the tools, recovery and the tests depart from the defaults."""

from typing import Any, NamedTuple

from combinators._interpreter.interpreter import Observer
from combinators._interpreter.program import Passes
from combinators._nodes.faults import Log


class Settings(NamedTuple):
    compiled: bool = True
    passes: Passes = Passes()
    observer: Observer | None = None
    recovering: bool = False
    checks_spelling: bool = True  # False in the run that such a check starts.
    logs: tuple[Log[Any], ...] = ()  # Those that the observer keeps in the state.
    logs_gaps: bool = False  # Even if the parser asks for no span.
    # For a stream: the root is a part of a graph whose seas have been bounded, perhaps through its binds.
    is_bounded: bool = False
    through_binds: bool = False


DEFAULTS = Settings()
