"""GCC as an oracle."""

import shutil
import subprocess

import pytest

from contexts import ParseError
from grammars.languages import c

needs_gcc = pytest.mark.skipif(not shutil.which("gcc"), reason="gcc is not installed")
STANDARD_HEADERS = """assert complex ctype errno fenv float inttypes iso646 limits locale math setjmp signal
    stdalign stdarg stdatomic stdbool stddef stdint stdio stdlib stdnoreturn string tgmath threads time uchar
    wchar wctype"""


def gcc_version():
    found = shutil.which("gcc") and subprocess.check_output(["gcc", "-dumpversion"], text=True)
    return int(found.partition(".")[0]) if found else 0


needs_c23_gcc = pytest.mark.skipif(gcc_version() < 15, reason="needs gcc 15, for C23")


def we_accept(text, **options):
    try:
        c.parse(text, **options)
    except ParseError as error:
        assert error.line >= 1
        return False
    return True


def gcc_accepts(texts, folder, standard="c11"):
    """Whether gcc accepts each text. One run checks them all."""
    names = [f"{number}.c" for number in range(len(texts))]
    for name, text in zip(names, texts, strict=True):
        (folder / name).write_text(text, encoding="utf-8")
    command = ["gcc", f"-std={standard}", "-fsyntax-only", "-w", "-fno-diagnostics-show-caret", *names]
    if standard == "c11" and gcc_version() >= 14:
        command.append("-fpermissive")  # For an implied int, which became an error.
    messages = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False).stderr
    refused = {line.partition(":")[0] for line in messages.splitlines()}
    return [name not in refused for name in names]


def preprocessed(headers, *options, text=""):
    source = "".join(f"#include <{header}.h>\n" for header in headers.split()) + text
    command = ["gcc", "-E", *options, "-"]
    return subprocess.run(command, input=source.encode(), capture_output=True, check=True).stdout
