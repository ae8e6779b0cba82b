"""Builds the optional accelerator. Everything else is in pyproject.toml."""

import os
import sys
import sysconfig
from pathlib import Path

from setuptools import Extension, setup

SOURCES = Path("combinators", "_accelerator", "c")


def extensions() -> list[Extension]:
    is_wanted = os.environ.get("SKERRY_PURE_PYTHON", "") in ("", "0")
    # The C code relies on CPython's object layout, and on its global lock.
    is_possible = sys.implementation.name == "cpython" and not sysconfig.get_config_var("Py_GIL_DISABLED")
    if not (is_wanted and is_possible):
        return []
    accelerator = Extension(
        "combinators._accelerator._native",
        sorted(path.as_posix() for path in SOURCES.glob("*.c")),
        depends=[(SOURCES / "native.h").as_posix()],
        extra_compile_args=[] if sys.platform == "win32" else ["-fvisibility=hidden"],
        optional=True,  # Without a compiler, the installation goes on without it.
    )
    return [accelerator]


setup(ext_modules=extensions())
