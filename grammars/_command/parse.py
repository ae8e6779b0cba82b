"""Parse files, and print their values as JSON.

One file gives its value. Several, or a folder, give JSON Lines: an object for each file, with its "value" or
its "error". With --stream, each item gets a line as soon as it has been read. The exit status is 1 if any
input is wrong, and 2 if the command is, or a file cannot be read.
"""

import argparse
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from typing import Any

from combinators import parse_files
from contexts import ParseError
from grammars._command import inputs
from grammars._command.colours import PLAIN
from grammars._command.loading import Loaded, add_encoding_option, add_grammar_argument, load
from grammars._command.messages import Progress, UsageError, complain
from grammars._command.reports import TOO_DEEP, Fault, fields, grammar_fault, report, status_of
from grammars._command.values import to_json

_CONNECT_SECONDS = 10


def configure(parser: argparse.ArgumentParser) -> None:
    add_grammar_argument(parser)
    parser.add_argument(
        "files", metavar="FILE", nargs="*", default=[], help="a file, a folder, or - for standard input"
    )
    inputs.add_input_option(parser)
    add_encoding_option(parser)
    parser.add_argument(
        "--glob",
        metavar="PATTERN",
        action="append",
        help="the names to take from folders; may be repeated (default: a shipped language's suffix, or all)",
    )
    parser.add_argument("--recover", action="store_true", help="report all errors, with the partial value")
    parser.add_argument("--lines", action="store_true", help="write JSON Lines even for one file")
    parser.add_argument(
        "-j", "--jobs", metavar="N", type=_count, help="how many processes (default: one for each processor)"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="parse on the Dask cluster at this address")
    streams = parser.add_argument_group("files that are larger than memory, and pipes")
    streams.add_argument(
        "--stream",
        action="store_true",
        help="write a line for each item of a JSON array or a repetition, each YAML document, or each --tag; "
        "the input may be gzip",
    )
    streams.add_argument(
        "--tag", metavar="NAME", help="the XML elements to write: name, {uri}name or {*}name"
    )
    streams.add_argument(
        "--window", metavar="N", type=_count, help="the most characters of one item (default: 1000000)"
    )


def run(arguments: argparse.Namespace) -> int:
    given = inputs.chosen(arguments.files, arguments.input)
    _check_options(arguments)
    grammar = load(arguments.grammar)
    if arguments.recover:
        _ = grammar.root  # Recovery needs a parser. If there is none, blame the command and not each file.
    paths = inputs.expand(given, arguments.glob or inputs.usual_patterns(grammar, arguments.stream))
    as_lines = arguments.lines or len(paths) > 1 or paths != given
    on_terminal = sys.stdout.isatty()
    only_ascii = (sys.stdout.encoding or "").lower().replace("-", "") != "utf8"
    if arguments.stream:
        from grammars._command import streams  # Only a stream pays for the import.

        return streams.run(grammar, paths, arguments, as_lines, only_ascii)
    indent = 2 if on_terminal and not as_lines else None
    task = _Task(grammar, arguments.encoding, arguments.recover, indent, only_ascii)
    status = 0
    with ExitStack() as stack:
        results = _results(task, paths, arguments, stack)
        progress = Progress(len(paths))
        stack.callback(progress.finish)
        for path, result in zip(paths, results, strict=True):
            name, failed = inputs.name_of(path), isinstance(result, Exception)
            if failed or on_terminal:
                progress.clear()
            if isinstance(result, Exception):
                for error in result.errors if isinstance(result, _Recovered) else [result]:
                    report(name, error)
                status = max(status, status_of(result))
            if as_lines:
                print(_line(name, result, only_ascii))
            elif isinstance(result, str | _Recovered):
                print(result if isinstance(result, str) else result.value)
            progress.advance(failed)
    return status


def _check_options(arguments: argparse.Namespace) -> None:
    for option in ("tag", "window"):
        if getattr(arguments, option) is not None and not arguments.stream:
            raise UsageError(f"--{option} needs --stream")
    if arguments.stream and arguments.recover:
        raise UsageError("--stream does not go with --recover: a file's stream ends at its first error")
    if arguments.stream and (arguments.scheduler is not None or (arguments.jobs or 1) > 1):
        raise UsageError("--stream reads the files in turn, so it takes neither --jobs nor --scheduler")


class _Recovered(Exception):
    """Carries the errors of a file that was parsed with --recover, and the JSON of its partial value."""

    def __init__(self, value: str, errors: list[ParseError]) -> None:
        super().__init__(value, errors)
        self.value, self.errors = value, errors


@dataclass(frozen=True)
class _Task:
    """From a file's bytes to its JSON. It runs in the worker, so that only text has to travel back."""

    grammar: Loaded
    encoding: str | None
    recover: bool
    indent: int | None
    only_ascii: bool

    def __call__(self, data: bytes) -> str:
        try:
            if self.recover:
                value, errors = self.grammar.parse_recovering(data, self.encoding)
            else:
                value, errors = self.grammar.parse(data, self.encoding), []
        except ParseError as error:
            raise _detached(error) from None
        except (Exception, SystemExit) as fault:
            raise grammar_fault(fault) from None
        try:
            text = to_json(value, indent=self.indent, only_ascii=self.only_ascii)
        except RecursionError:
            raise Fault(TOO_DEEP) from None
        if errors:
            raise _Recovered(text, [_detached(error) for error in errors])
        return text


def _detached(error: ParseError) -> ParseError:
    """A plain copy: a subclass from a user's file might not be found in another process."""
    plain = ParseError()
    vars(plain).update({name: getattr(error, name) for name in vars(plain)})
    return plain


def _results(
    task: _Task, paths: list[inputs.Source], arguments: argparse.Namespace, stack: ExitStack
) -> Iterator[str | Exception]:
    files = [path for path in paths if inputs.is_path(path)]
    jobs, executor = 1 if len(files) < 2 else arguments.jobs, None
    if arguments.scheduler is not None:
        client = stack.enter_context(_connect(arguments.scheduler))
        jobs, executor = arguments.jobs or sum(client.nthreads().values()), client.get_executor(pure=False)
        if not jobs:
            complain(f"waiting for a worker to join {arguments.scheduler}", style=PLAIN)
    parsed = stack.enter_context(closing(parse_files(task, files, jobs=jobs or None, executor=executor)))

    def result_of(path: inputs.Source) -> str | Exception:
        if inputs.is_path(path):
            _, text, error = next(parsed)
            return error if error is not None else str(text)
        try:
            return task(inputs.read(path))
        except Exception as error:
            return error

    return map(result_of, paths)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise UsageError('--scheduler needs Dask: pip install "skerry[dask]"') from None
    if not address:  # Dask would start a cluster of its own.
        raise UsageError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except Exception as fault:
        raise UsageError(f"cannot reach the scheduler at {address}: {fault}") from None


def _line(name: str, result: str | Exception, only_ascii: bool) -> str:
    if isinstance(result, str):
        return f'{{"file": {to_json(name, only_ascii=only_ascii)}, "value": {result}}}'
    if isinstance(result, _Recovered):
        errors = to_json([fields(error) for error in result.errors], only_ascii=only_ascii)
        return _line(name, result.value, only_ascii)[:-1] + f', "errors": {errors}}}'
    return to_json({"file": name, "error": fields(result)}, only_ascii=only_ascii)


def _count(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"a whole number from 1 up is needed, not {text!r}")
    return int(text)
