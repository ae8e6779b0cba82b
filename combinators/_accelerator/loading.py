"""Whether the extension is in use."""

import os

from combinators._nodes.context import Run
from combinators._nodes.gaps import GAPS
from combinators._nodes.spans import Span
from contexts import Stack
from contexts._context import FAILURE


def _load() -> bool:
    if os.environ.get("SKERRY_PURE_PYTHON", "") not in ("", "0"):
        return False
    try:
        from combinators._accelerator._native import configure
    except ImportError:  # It was not built.
        return False
    configure(Run, Stack, Span, FAILURE, GAPS)
    return True


ACCELERATED: bool = _load()
"""True if parsers run on the C accelerator. It changes how long a parse takes, and nothing else."""
