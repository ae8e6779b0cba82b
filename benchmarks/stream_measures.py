"""What the benchmarks of streams share: their time against that of `parse`, and their peak memory."""

import io
import subprocess
import sys
from collections import deque

from benchmarks.timing import median_ratio
from benchmarks.ways import each_way


def time_ratio(iterparse, parse, data):
    """Time of `iterparse` over that of `parse`. Both read the same bytes, and both free the items."""

    def stream():
        deque(iterparse(io.BytesIO(data)), maxlen=0)

    def parse_and_free():
        parse(data)

    return median_ratio(stream, parse_and_free, rounds=9)


def print_ratios(ratios):
    """Prints what the module-level function `ratios` returns, with and without the accelerator."""
    ways = each_way(ratios)
    names = next(iter(ways.values()))
    width = max(map(len, names)) + 2
    print("time of iterparse, as a multiple of that of parse")
    print(f"  {'':{width}}" + "".join(f"{way:>22}" for way in ways))
    for name in names:
        print(f"  {name:{width}}" + "".join(f"{found[name]:22.2f}" for found in ways.values()))


def print_peak(title, items, *arguments):
    """Counts `items(*arguments)` in a new process, and prints the most memory that the process used.

    A child's peak starts at the size of its parent, so call this before building any large input.
    """
    if sys.platform == "win32":  # It has no `resource` module.
        return
    script = (
        f"import resource, {items.__module__} as module\n"
        f"count = sum(1 for _ in module.{items.__name__}(*{arguments!r}))\n"
        "print(count, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
    )
    count, peak = map(int, subprocess.check_output([sys.executable, "-c", script]).split())
    unit = 1 if sys.platform == "darwin" else 1024
    print(f"{title}: {count:,} items, at most {peak * unit / 1e6:.0f} MB of memory")
