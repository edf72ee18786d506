"""The time of trials: RPE and the coreset beside bare loops and the peer, and very many rows."""

from __future__ import annotations

import json
import math
import statistics
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import peer
from inputs import REAL_SETS
from timing import (
    Keys,
    Run,
    duration,
    have_same_trials,
    median_runs,
    monoprobe,
    read_mean,
    require,
    run_bare_loop,
    run_cell,
    run_command,
    run_peer_rpe,
)

from benchmarks import Row

# Two means agree if they differ by less than this many standard errors, as in the Rust tests.
STANDARD_ERRORS = 4.5


def rpe_on_boxes(data: Path) -> Iterator[Row]:
    """RPE beside a bare loop, and on two threads beside one."""
    rpe: Keys = {"family": "boxes", "algorithm": "rpe"}
    trials = 100_000
    ours, bare = median_runs(
        partial(run_cell, "a", trials, {**rpe, "w": 64, "n": 64e6}),
        partial(run_bare_loop, "rpe", trials, 64, 10**6),
    )
    probes, standard_error = read_mean("a", "probes")
    # Both means have about the same standard error, so their difference has √2 times that.
    allowed = STANDARD_ERRORS * math.sqrt(2) * standard_error
    require(abs(probes - float(bare.output)) < allowed, "the bare loop has another mean")
    yield Row(
        work="RPE on 64 boxes of 10⁶",
        takes=f"{duration(ours.seconds / trials / probes)} a probe",
        comparison=f"{ours.seconds / bare.seconds:.1f}× as long as a bare loop",
    )

    wide = {**rpe, "w": 5000, "n": 5e9}
    one_thread, two_threads = median_runs(
        partial(run_cell, "t1", 4000, wide, threads=1),
        partial(run_cell, "t2", 4000, wide, threads=2),
    )
    require(have_same_trials("t1", "t2"), "threads change the rows")
    yield Row(
        work="4,000 trials of RPE on 5,000 such boxes, on two threads",
        takes=str(two_threads),
        comparison=f"one thread takes {one_thread.seconds / two_threads.seconds:.1f}× as long",
    )


def rpe_on_real_sets(data: Path) -> Iterator[Row]:
    """A trial of RPE beside one of the peer's, which is slower and so runs fewer.

    The row is that of the set with the least lead. All are printed to stderr.
    """
    trials = 20_000
    peer_trials = 300
    rows_by_lead = {}
    for name in REAL_SETS:
        path = data / f"points/{name}.csv"
        keys: Keys = {"family": "file", "algorithm": "rpe", "path": str(path)}
        ours, theirs = median_runs(
            partial(run_cell, "a", trials, keys),
            partial(run_peer_rpe, *peer.load(path), peer_trials),
            rounds=3,
        )

        # The peer's answer is a pair of probes and error for each trial.
        peer_rows = json.loads(theirs.output)
        for index, column in enumerate(["probes", "error"]):
            our_mean, standard_error = read_mean("a", column)
            their_mean = statistics.mean(row[index] for row in peer_rows)
            allowed = STANDARD_ERRORS * standard_error * math.sqrt(1 + trials / peer_trials)
            agrees = abs(our_mean - their_mean) < allowed
            require(agrees, f"the peer has another mean {column} on {name}")

        our_seconds = ours.seconds / trials
        lead = theirs.seconds / peer_trials / our_seconds
        rows_by_lead[lead] = Row(
            work=f"RPE on `{name}`, the real set with the least lead",
            takes=f"{duration(our_seconds)} a trial",
            comparison=f"the peer takes {lead:.0f}× as long",
        )
        print(f"RPE on {name}: {duration(our_seconds)}; a lead of {lead:.0f}×", file=sys.stderr)
    yield rows_by_lead[min(rows_by_lead)]


def coreset(data: Path) -> Iterator[Row]:
    """The coreset beside a bare sort of as many samples, and on long chains beside short ones."""
    trials = 4
    samples = 14 * 10**6
    one_box: Keys = {"family": "boxes", "algorithm": "coreset", "w": 1, "n": 1e12, "eps": 1}
    ours, bare = median_runs(
        partial(run_cell, "a", trials, one_box),
        partial(run_bare_loop, "sort", trials, samples, 10**12),
        rounds=3,
    )
    probes, _ = read_mean("a", "probes")
    require(abs(probes / samples - 1) < 0.05, "the coreset draws another number of samples")
    ratio = ours.seconds / bare.seconds
    yield Row(
        work="the coreset on one box of 10¹², ε = 1",
        takes=f"{duration(ours.seconds / trials)} a trial, {ours.megabytes:.0f} MB",
        comparison=f"{ratio:.1f}× as long as a bare loop that draws and sorts its 1.4·10⁷ samples",
    )

    trials = 20_000
    bernoulli: Keys = {"family": "bernoulli", "algorithm": "coreset", "w": 16, "eps": 0.02}
    short, long = median_runs(
        partial(run_cell, "a", trials, {**bernoulli, "n": 16e3}),
        partial(run_cell, "a", trials, {**bernoulli, "n": 16e14}),
    )
    yield Row(
        work="the coreset on `bernoulli`, w = 16, n/w = 10¹⁴, ε = 0.02",
        takes=f"{duration(long.seconds / trials)} a trial",
        comparison=f"{long.seconds / short.seconds:.1f}× as long as with n/w = 10³",
    )


def tiny_trials(data: Path) -> Iterator[Row]:
    """The cost of storing and reporting rows, with trials that do almost nothing."""
    keys: Keys = {"family": "boxes", "algorithm": "rpe", "w": 1, "n": 4}
    few, many = median_runs(
        partial(run_cell, "a", 10**6, keys), partial(run_cell, "a", 10**7, keys), rounds=3
    )
    yield Row(
        work="10⁷ tiny trials, with their report",
        takes=many.time_and_memory(),
        comparison=f"{many.seconds / few.seconds:.1f}× as long as 10⁶",
    )

    # Run the 10⁷ trials again in shards, from the config that the last run has left.
    shards = 1000

    def run_shard(shard: int) -> Run:
        share = f"{shard}/{shards}"
        return run_command(monoprobe(), "run", "a.toml", "--out", "s", "--shard", share)

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(run_shard, range(shards)))
    merge = run_command(monoprobe(), "report", "s")
    require(have_same_trials("s", "a"), "shards change the rows")
    yield Row(f"the same report from {shards:,} shards", merge.time_and_memory())
