"""The probes of `certify` on real and on synthetic inputs, and its time and memory."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from inputs import MILLION_POINTS
from timing import Keys, duration, median_runs, read_mean, run_cell, run_solve

from benchmarks import Row

RECORD_PAIRS = ["abt_buy_d2", "abt_buy_d4", "amazon_google_d3", "dblp_acm_d4"]


def file_keys(path: Path) -> Keys:
    """The keys of a cell that runs `certify` on a point file."""
    return {"family": "file", "path": str(path), "width": False, "algorithm": "certify", "eps": 0.1}


def mean_probes(keys: Keys, trials: int) -> str:
    """The mean probes of `certify` on one cell, with their standard error."""
    run_cell("a", trials, {"algorithm": "certify", **keys}, threads=2)
    mean, standard_error = read_mean("a", "probes")
    return f"{mean:,.0f} ± {standard_error:,.0f} probes"


def probes(data: Path) -> Iterator[Row]:
    """The mean probes on record pairs, and on long chains."""
    for name in RECORD_PAIRS:
        path = data / f"points/{name}.csv"
        points = len(path.read_text().splitlines()) - 1
        takes = mean_probes(file_keys(path), trials=40)
        yield Row(f"`{name}`, ε = 0.1", takes, f"it has {points:,} points")

    keys: Keys = {"family": "boxes", "w": 1, "n": 1e9, "eps": 0.1}
    yield Row("one box of 10⁹, ε = 0.1", mean_probes(keys, trials=400))

    keys = {"family": "noisy-chains", "w": 16, "n": 16e9, "noise": 0.1, "eps": 0.1}
    yield Row("16 chains of 10⁹ with noise 0.1, ε = 0.1", mean_probes(keys, trials=200))

    for eps in [0.02, 0.005]:
        keys = {"family": "bernoulli", "w": 16, "n": 16e12, "eps": eps}
        yield Row(f"`bernoulli`, w = 16, ε = {eps}", mean_probes(keys, trials=400))


def time_and_memory(data: Path) -> Iterator[Row]:
    """A trial on record pairs beside finding their k*, and a trial on 10⁶ points."""
    trials = 4
    times = []
    ratios = []
    for name in RECORD_PAIRS:
        path = data / f"points/{name}.csv"
        certifying, solving = median_runs(
            partial(run_cell, "a", trials, file_keys(path)),
            partial(run_solve, path, "--no-width"),
            rounds=3,
        )
        times.append(certifying.seconds / trials)
        ratios.append(times[-1] / solving.seconds)
    yield Row(
        work="a trial on those four sets",
        takes=f"at most {duration(max(times))}",
        comparison=f"at most {max(ratios):.0f}× as long as `solve --no-width`",
    )

    run = run_cell("a", 1, {**MILLION_POINTS, "algorithm": "certify", "eps": 0.1})
    yield Row("a trial on 10⁶ uniform points, d = 4, ε = 0.1", run.time_and_memory())
