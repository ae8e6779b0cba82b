"""Four workloads, parsed by Skerry, by its peers and by hand, with every value checked."""

import time
from functools import partial
from pathlib import Path

from benchmarks import ways
from benchmarks.chart import bar_chart
from benchmarks.race import by_hand, floors, ours, peers, workloads
from benchmarks.timing import best_times, median_ratio

SIZE = 300_000
CHART = Path(__file__).parents[2] / "docs" / "images" / "race.svg"

_ROUNDS = 25
_SECONDS_EACH = 0.8


def main():
    ways.note_if_not_accelerated()
    rivals, skerry, charted = _rivals(), ways.each_way(time_skerry), {}
    for job, generate in workloads.ALL.items():
        text, expected = generate(SIZE)
        parsers = {name: each[job] for name, each in rivals.items() if job in each}
        ratios = _time_rivals(parsers, text, expected)
        floor = median_ratio(floors.ALL[job](text, expected), partial(parsers["by hand"], text), _ROUNDS)
        print(f"{job}: {len(text):,} characters; time against by hand, with a floor of {floor:.2f}")
        ratios |= {way: results[job]["ratio"] for way, results in skerry.items()}
        best = min(ratios[way] for way in skerry)
        for name, ratio in sorted(ratios.items(), key=lambda entry: entry[1]):
            if name in skerry:
                remark = f"  {skerry[name][job]['speed']:.1f} MB/s"
            else:
                remark = "  beats Skerry" if ratio < best else ""
            print(f"  {name:20} {ratio:7.2f}{remark}")
        charted[job] = {name: ratio for name, ratio in ratios.items() if name not in by_hand.BASELINES}
    print("The floor is the time of the shared actions and of building the value from ready-cut pieces.")
    CHART.write_text(bar_chart("Time relative to hand-written Python", charted, skerry), encoding="utf-8")
    print(f"The chart is docs/images/{CHART.name}.")


def time_skerry():
    """Each job's ratio to the hand-written parser, which runs in the same process, and its MB/s."""
    rivals, results = by_hand.by_hand(), {}
    for job, generate in workloads.ALL.items():
        text, expected = generate(SIZE)
        parse = partial(ours.GRAMMARS[job]().parse, text)
        assert parse() == expected, f"Skerry gives a wrong value for {job}"
        results[job] = {
            "ratio": median_ratio(parse, partial(rivals[job], text), _ROUNDS),
            "speed": len(text) / best_times({job: parse})[job] / 1e6,
        }
    return results


def _rivals():
    made = {}
    for name, make in {**peers.LIBRARIES, **by_hand.BASELINES}.items():
        try:
            made[name] = make()
        except ModuleNotFoundError as error:
            print(f"Skipping {name}: {error.name} is not installed.")
    return made


def _time_rivals(parsers, text, expected):
    jobs = {name: partial(parse, text) for name, parse in parsers.items()}
    return {name: 1.0 if name == "by hand" else _ratio(name, jobs, expected) for name in jobs}


def _ratio(name, jobs, expected):
    """Some rivals take seconds, so a first, checked run decides how many rounds each can be given."""
    start = time.process_time()
    assert jobs[name]() == expected, f"{name} gives a wrong value"
    rounds = int(_SECONDS_EACH / max(time.process_time() - start, 1e-3))
    return median_ratio(jobs[name], jobs["by hand"], max(1, min(rounds, _ROUNDS)))
