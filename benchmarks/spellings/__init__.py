"""The race's four languages, each spelt as different users would, against the same hand-written parsers."""

from benchmarks.race import by_hand, workloads
from benchmarks.spellings import arithmetic, json, outline, tags
from benchmarks.timing import median_ratio

SIZE = 100_000
SPELLINGS = {"json": json.ALL, "arithmetic": arithmetic.ALL, "outline": outline.ALL, "tags": tags.ALL}


def main():
    print("Time against by hand")
    rivals, ratios = by_hand.BASELINES["by hand"](), []
    for job, spellings in SPELLINGS.items():
        text, expected = workloads.ALL[job](SIZE)
        for name, make in spellings.items():
            ratios.append(_ratio(make().parse, rivals[job], text, expected))
            print(f"  {job + ', ' + name:44}{ratios[-1]:6.2f}")
    print(f"All {len(ratios)} spellings: {min(ratios):.2f} to {max(ratios):.2f}")


def _ratio(parse, rival, text, expected):
    assert parse(text) == expected
    return median_ratio(lambda: parse(text), lambda: rival(text), rounds=21)
