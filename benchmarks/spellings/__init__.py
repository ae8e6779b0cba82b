"""The race's four languages, each spelt as different users would, against the same hand-written parsers."""

from benchmarks import ways
from benchmarks.race import by_hand, workloads
from benchmarks.spellings import arithmetic, json, outline, tags
from benchmarks.spellings.left_recursion import time_left_recursion
from benchmarks.timing import median_ratio

SIZE = 100_000
SPELLINGS = {"json": json.ALL, "arithmetic": arithmetic.ALL, "outline": outline.ALL, "tags": tags.ALL}


def main():
    ways.note_if_not_accelerated()
    columns = _table("Time against by hand", time_spellings)
    for way, ratios in columns.items():
        print(f"{way}, all {len(ratios)} spellings: {min(ratios.values()):.2f} to {max(ratios.values()):.2f}")
    _table("Left recursion, against a loop", time_left_recursion)


def _table(heading, measure):
    columns = ways.each_way(measure)
    print(f"{heading:46}{''.join(f'{way:>22}' for way in columns)}")
    for name in columns[ways.IN_PYTHON]:
        print(f"  {name:44}{''.join(f'{ratios[name]:22.2f}' for ratios in columns.values())}")
    return columns


def time_spellings():
    rivals, ratios = by_hand.BASELINES["by hand"](), {}
    for job, spellings in SPELLINGS.items():
        text, expected = workloads.ALL[job](SIZE)
        for name, make in spellings.items():
            ratios[f"{job}, {name}"] = _ratio(make().parse, rivals[job], text, expected)
    return ratios


def _ratio(parse, rival, text, expected):
    assert parse(text) == expected
    return median_ratio(lambda: parse(text), lambda: rival(text), rounds=21)
