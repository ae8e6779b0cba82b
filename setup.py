"""Builds the optional accelerator. Everything else is in pyproject.toml."""

import os
import sys
import sysconfig
from pathlib import Path
from tempfile import TemporaryDirectory

from setuptools import Extension, setup
from setuptools.command.build_py import build_py

PACKAGE = Path("combinators", "_accelerator")


def sources(pattern: str) -> list[str]:
    return sorted(path.as_posix() for path in (PACKAGE / "c").glob(pattern))


def extensions() -> list[Extension]:
    is_wanted = os.environ.get("SKERRY_PURE_PYTHON", "") in ("", "0")
    # The C code relies on CPython's object layout, and on its global lock.
    is_possible = sys.implementation.name == "cpython" and not sysconfig.get_config_var("Py_GIL_DISABLED")
    if not (is_wanted and is_possible):
        return []
    accelerator = Extension(
        "combinators._accelerator._native",
        sources("*.c"),
        depends=sources("*.h"),
        extra_compile_args=[] if sys.platform == "win32" else ["-fvisibility=hidden"],
        optional=True,  # Without a compiler, the installation goes on without it.
    )
    return [accelerator]


class BuildPython(build_py):
    """The first step of every build, with or without an extension."""

    def run(self) -> None:
        if self.editable_mode:  # If no new extension is built, one from older sources must not be loaded.
            (PACKAGE / f"_native{sysconfig.get_config_var('EXT_SUFFIX')}").unlink(missing_ok=True)
        super().run()


# A wheel takes all that is in the build folder, so a lasting one would add files from earlier builds.
with TemporaryDirectory() as folder:
    setup(
        ext_modules=extensions(),
        cmdclass={"build_py": BuildPython},
        options={"build": {"build_base": folder}},
    )
