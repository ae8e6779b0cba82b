import itertools
import multiprocessing
import os
import pickle
import subprocess
import sys
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import pytest

from combinators import Grammar, parse_files, regex, rule, take
from contexts import ParseError
from tests.files.grammar import numbers, obey

ROOT = Path(__file__).parents[2]
METHODS = multiprocessing.get_all_start_methods()

# Other tests leave threads behind, of which Python warns at each fork.
pytestmark = pytest.mark.filterwarnings("ignore:.*multi-threaded.*:DeprecationWarning")


@pytest.fixture
def files(tmp_path):
    def write(*contents):
        paths = [tmp_path / f"{number}.txt" for number in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return paths

    return write


@pytest.fixture(scope="module")
def dask_client():
    distributed = pytest.importorskip("distributed")
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with (
        distributed.LocalCluster(**options, scheduler_kwargs={"allowed_failures": 0}) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def require_workers():
    if sys.platform == "emscripten":
        pytest.skip("needs processes or threads")


@contextmanager
def starting_by(method):
    require_workers()
    before = multiprocessing.get_start_method(allow_none=True)
    multiprocessing.set_start_method(method, force=True)
    if method == "forkserver":
        multiprocessing.set_forkserver_preload(["combinators._files.processes"])
    try:
        with mock.patch.dict(sys.modules["__main__"].__dict__, __spec__=None, __file__=None):
            yield  # With no main module to import, a worker starts without loading pytest.
    finally:
        multiprocessing.set_start_method(before, force=True)


@pytest.fixture(params=METHODS)
def method(request):
    with starting_by(request.param):
        yield request.param


@pytest.fixture(params=["here", *METHODS, "threads", "pool", "dask"])
def where(request):
    if request.param == "here":
        yield {"jobs": 1}
    elif request.param in METHODS:
        with starting_by(request.param):
            yield {"jobs": 2}
    elif request.param == "dask":
        yield {"executor": request.getfixturevalue("dask_client").get_executor()}
    else:
        require_workers()
        with (ThreadPoolExecutor if request.param == "threads" else ProcessPoolExecutor)(2) as executor:
            yield {"executor": executor}


def test_each_file_gets_its_value_or_its_error_in_order(files, where, tmp_path):
    good = [f"{number},1" for number in range(100)]
    paths = [*files("1,\n", b"\xff", "1".encode("utf-16"), *good), tmp_path / "missing", str(tmp_path)]
    results = list(parse_files(numbers, paths, **where))
    assert [result.path for result in results] == paths
    assert [result.value for result in results] == [
        None,
        None,
        [1],
        *([n, 1] for n in range(100)),
        None,
        None,
    ]
    errors = [result.error for result in results if result.error]
    assert [type(error) for error in errors] == [ParseError, ParseError, FileNotFoundError, IsADirectoryError]
    assert str(errors[0]).startswith(f"{paths[0]}:1:3: expected a number")
    assert str(errors[1]).startswith(f"{paths[1]}:1:1: byte 0xff is not valid utf-8")


def test_the_errors_of_a_function_name_the_file(files, where):
    paths = files("x", "raise", "1", "action")
    refused, raised, fine, in_action = parse_files(obey, paths, **where)
    assert str(in_action.error.__notes__[0]) == f"while parsing {paths[3]}:1:1\n    action\n    ^"
    assert (refused.error.source, type(raised.error), fine.value) == (str(paths[0]), KeyError, [1])


def test_lambdas_and_local_classes_go_to_the_workers_and_back(files, where):
    class Box:
        def __init__(self, content):
            self.content = content

    own_method = Box.__init__

    class Nested(Grammar):
        @rule
        def start(self):
            return "(" >> self.start.map(lambda box: Box(box.content + 1)) << ")" | regex("").result(Box(0))

    pytest.importorskip("cloudpickle")
    boxes = [value for _, value, _ in parse_files(Nested(), files("(())", ""), **where)]
    assert [(type(box), box.content) for box in boxes] == [(Box, 2), (Box, 0)]
    assert Box.__init__ is own_method


def test_an_executor_that_runs_in_this_process_leaves_classes_alone(files):
    class Inline(Executor):
        def submit(self, function, *arguments):
            future = Future()
            future.set_result(function(*arguments))
            return future

    class Refusal(Exception):
        def __str__(self):
            return "no"

    def refuse(data):
        raise Refusal

    pytest.importorskip("cloudpickle")
    own_method = Refusal.__str__
    [result] = parse_files(refuse, files(""), executor=Inline())
    assert (type(result.error), Refusal.__str__) == (Refusal, own_method)


@pytest.mark.parametrize("platform", ["emscripten", "wasi"])
def test_where_there_are_no_processes(files, monkeypatch, platform):
    monkeypatch.setattr(sys, "platform", platform)
    assert [value for _, value, _ in parse_files(obey, files("pid", "pid"), jobs=2)] == [os.getpid()] * 2


def test_what_the_parser_is_given(files):
    paths = files("é".encode("cp1252"))

    def value(parser, **options):
        return next(parse_files(parser, paths, jobs=1, **options)).value

    assert value(take(1)) == value(lambda data: data) == b"\xe9"
    assert value(regex("."), encoding="cp1252") == value(lambda text: text, encoding="cp1252") == "é"


def test_a_result_that_cannot_be_pickled_is_the_error_of_its_file(files, method):
    deep, generator, fussy, raised, fine = parse_files(
        obey, files("deep", "generator", "fussy", "raise", "1")
    )
    assert isinstance(deep.error, pickle.PicklingError) and "too deeply" in str(deep.error)
    assert "cannot be pickled" in str(generator.error)
    assert "hard to unpickle" in str(fussy.error)
    assert "in obey" in raised.error.__notes__[-1]
    assert fine.value == [1]


def test_a_dead_worker_loses_only_its_file(files, method):
    contents = [{40: "exit", 41: "kill", 150: "exit"}.get(number, str(number)) for number in range(200)]
    results = list(parse_files(obey, files(*contents), jobs=2))
    assert [result.value for result in results] == [[int(c)] if c.isdigit() else None for c in contents]
    assert isinstance(results[40].error, BrokenExecutor)
    assert "exit status 7" in str(results[40].error) and "signal 9" in str(results[41].error)


def test_a_broken_executor_is_reported_for_each_file_that_is_left(files):
    require_workers()
    with ProcessPoolExecutor(1) as executor:
        results = list(parse_files(obey, files("1", "exit", *"2" * 20), executor=executor, jobs=1))
    assert results[0].value == [1]
    assert [isinstance(result.error, BrokenExecutor) for result in results[1:]] == [True] * 21


def test_a_dead_dask_worker_is_reported(files, dask_client):
    def dies(data):
        return os._exit(1) if data == b"exit" else int(data)

    results = list(
        parse_files(dies, files("1", "exit", *"2" * 6), executor=dask_client.get_executor(pure=False))
    )
    assert [result.value for result in results] == [1, None, *[2] * 6]
    assert type(results[1].error).__name__ == "KilledWorker"


def test_a_file_is_not_blamed_for_its_neighbour(files):
    require_workers()

    class Crowded(ThreadPoolExecutor):
        """Loses the first batches, as if their one worker had died."""

        batches = itertools.count()

        def submit(self, *call):
            return super().submit(*call) if next(self.batches) >= 2 else super().submit(divmod, 1, 0)

    with Crowded(1) as executor:
        assert [value for _, value, _ in parse_files(numbers, files(*"123"), executor=executor)] == [
            [1],
            [2],
            [3],
        ]


def test_work_in_flight_is_bounded(files, where):
    (path,) = files("1")
    taken = itertools.count()
    endless = (path for _ in taken)
    results = parse_files(numbers, endless, **{"jobs": 2, **where})
    assert [result.value for result in itertools.islice(results, 300)] == [[1]] * 300
    results.close()
    assert next(taken) <= 300 + 512


def test_stopping_early_ends_the_workers(files, method):
    before = set(multiprocessing.active_children())
    results = parse_files(obey, files(*["pid"] * 50), jobs=2)
    assert next(results).value != os.getpid()
    assert len(set(multiprocessing.active_children()) - before) == 2
    results.close()
    assert set(multiprocessing.active_children()) <= before


def test_no_files(where):
    assert list(parse_files(numbers, [], **where)) == []


@pytest.mark.skipif(sys.platform == "emscripten", reason="tqdm takes Pyodide for a notebook")
def test_progress(files, capsys):
    pytest.importorskip("tqdm")
    assert len(list(parse_files(numbers, files(*"123"), jobs=1, progress=True))) == 3
    assert "3/3" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((numbers, "a.txt"), {}, "many paths"),
        (("json", []), {}, "a parser or a function"),
        ((Grammar, []), {}, "make an instance"),
        ((rule(lambda: None), []), {}, "returned None"),
        ((numbers, []), {"executor": "dask"}, "get_executor"),
        ((numbers, []), {"jobs": 0}, "positive integer"),
        ((numbers, []), {"encoding": "nonsense"}, "unknown encoding"),
    ],
)
def test_misuse_is_refused_at_the_call(arguments, options, message):
    with pytest.raises((TypeError, ValueError, LookupError), match=message):
        parse_files(*arguments, **options)


def python(code, *arguments):
    command = [sys.executable, "-c", code, *arguments]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=60, check=True).stdout


def test_importing_loads_nothing_for_other_processes():
    loaded = python("import sys, combinators; print(*sys.modules)").split()
    assert not {"multiprocessing", "concurrent.futures", "pickle", "cloudpickle", "tqdm"}.intersection(loaded)
