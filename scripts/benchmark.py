"""Times monoprobe beside its peers, checks that their answers agree, and prints the table of
docs/performance.md.

Usage: python3 scripts/benchmark.py --data DIR [NAME ...]. It needs Linux, a clone with its history,
scripts/requirements.txt and a quiet machine.
"""

from __future__ import annotations

import argparse
import csv
import json
import math
import os
import random
import statistics
import string
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import inputs
from inputs import Input
from timing import (
    MONOPROBE,
    SCRIPTS,
    Run,
    first_release,
    have_same_trials,
    median_runs,
    read_mean,
    require,
    run_cell,
    run_command,
    run_peer,
    run_solve,
    solved_value,
)

REAL_SETS = ["abt_buy_d4", "amazon_google_d3", "dblp_acm_d4"]

# Two means agree if they differ by less than this many standard errors, as in the Rust tests.
STANDARD_ERRORS = 4.5

# The peer is stopped once it has taken this many times as long as meeting the target needs.
PEER_TIMEOUT_FACTOR = 1.5

# The keys of a sweep, as a config has them.
Keys = dict[str, object]


@dataclass(frozen=True)
class Row:
    """A row of the printed table. `baseline` is what the work is compared with, if anything."""

    work: str
    baseline: str
    target: str
    measured: str
    is_met: bool


@dataclass(frozen=True)
class Speedup:
    """How many times faster than the peer monoprobe is on one input."""

    factor: float
    input_name: str
    our_time: str

    def __str__(self) -> str:
        return f"{self.factor:.1f}× on {self.input_name} ({self.our_time})"


def write_input(points: Input, data: Path) -> Path:
    """Writes a point file, and returns its path.

    Another process does the work, since the peak memory of a later command starts at ours.
    """
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(points.write, data).result()


def worst_speedup_row(work: str, speedups: list[Speedup], target: float) -> Row:
    """The row for the least of the speedups. All of them are printed to stderr."""
    for speedup in speedups:
        print(f"{work}: {speedup}", file=sys.stderr)
    least = min(speedups, key=lambda speedup: speedup.factor)
    reached = sum(speedup.factor >= target for speedup in speedups)
    measured = f"{least}; {reached} of {len(speedups)} reach the target"
    return Row(work, "the peer", f"≥ {target}×", measured, least.factor >= target)


def memory_row(work: str, run: Run, gigabytes: int) -> Row:
    """The row for a run that must stay under a limit on its memory."""
    measured = f"{run.megabytes:.0f} MB ({run})"
    return Row(work, "", f"under {gigabytes} GB", measured, run.megabytes < 1000 * gigabytes)


def solver_speedup(task: str, path: Path, name: str, target: float, rounds: int) -> Speedup:
    """Compares `solve` with the peer on one point file. The `task` is "w" or "k*"."""
    flags = ["--no-width"] if task == "k*" else []
    run_ours = partial(run_solve, path, *flags)
    our_first = run_ours()

    # A first run of the peer shows whether it finishes, and whether it agrees.
    timeout = PEER_TIMEOUT_FACTOR * target * our_first.seconds
    run_theirs = partial(run_peer, task, path, timeout=timeout)
    their_first = run_theirs()
    if not their_first.output:
        factor = their_first.seconds / our_first.seconds
        return Speedup(factor, name, f"{our_first}; the peer did not finish")
    agrees = solved_value(our_first, task) == int(their_first.output)
    require(agrees, f"the peer has another {task} on {name}")

    ours, theirs = median_runs(run_ours, run_theirs, rounds=rounds)
    return Speedup(theirs.seconds / ours.seconds, name, str(ours))


def rpe_on_boxes(data: Path) -> Iterator[Row]:
    """RPE beside a bare loop, and on two threads beside one."""
    rpe: Keys = {"family": "boxes", "algorithm": "rpe"}
    trials = 100_000
    ours, bare = median_runs(
        partial(run_cell, "a", trials, {**rpe, "w": 64, "n": 64e6}),
        partial(run_command, "./bare", "rpe", trials, 64, 10**6),
    )
    probes, standard_error = read_mean("a", "probes")
    # Both means have about the same standard error, so their difference has √2 times that.
    allowed = STANDARD_ERRORS * math.sqrt(2) * standard_error
    require(abs(probes - float(bare.output)) < allowed, "the bare loop has another mean")
    ratio = ours.seconds / bare.seconds
    nanoseconds = ours.seconds / trials / probes * 1e9
    yield Row(
        work="RPE on boxes, w = 64, n/w = 10⁶",
        baseline="a bare Rust loop",
        target="within 3×",
        measured=f"{ratio:.1f}× ({nanoseconds:.1f} ns a probe)",
        is_met=ratio <= 3,
    )

    wide = {**rpe, "w": 5000, "n": 5e9}
    one_thread, two_threads = median_runs(
        partial(run_cell, "t1", 4000, wide, threads=1),
        partial(run_cell, "t2", 4000, wide, threads=2),
    )
    require(have_same_trials("t1", "t2"), "threads change the rows")
    ratio = one_thread.seconds / two_threads.seconds
    yield Row(
        work="RPE on boxes, w = 5,000, two threads",
        baseline="one thread",
        target="≥ 1.8×",
        measured=f"{ratio:.2f}× ({two_threads})",
        is_met=ratio >= 1.8,
    )


def rpe_on_real_sets(data: Path) -> Iterator[Row]:
    """A trial of RPE beside one of the peer's, which is slower and so runs fewer."""
    trials = 20_000
    peer_trials = 300
    speedups = []
    for name in REAL_SETS:
        path = data / f"points/{name}.csv"
        keys: Keys = {"family": "file", "algorithm": "rpe", "path": str(path)}
        ours, theirs = median_runs(
            partial(run_cell, "a", trials, keys),
            partial(run_peer, "rpe", path, peer_trials),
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
        their_seconds = theirs.seconds / peer_trials
        our_time = f"{our_seconds * 1e6:.0f} µs"
        speedups.append(Speedup(their_seconds / our_seconds, f"`{name}`", our_time))
    yield worst_speedup_row("a trial of RPE, on the real sets", speedups, target=40)


def k_star_on_grid(data: Path) -> Iterator[Row]:
    """Finding k* beside the peer, on every input of the grid."""
    target = 15
    speedups = []
    for points in inputs.grid():
        path = write_input(points, data)
        speedups.append(solver_speedup("k*", path, str(points), target, rounds=3))
    yield worst_speedup_row("k\\*, n = 10⁵, on the grid", speedups, target)


def width_on_grid(data: Path) -> Iterator[Row]:
    """Finding w beside the peer.

    The peer finds only w, while `solve` finds k* too. So the inputs are those with labels from
    coins, which make k* hardest.
    """
    target = 3
    speedups = []
    for points in inputs.grid():
        if points.noise == "coins":
            path = write_input(points, data)
            speedups.append(solver_speedup("w", path, str(points), target, rounds=3))
    yield worst_speedup_row("w, n = 10⁵, on the grid", speedups, target)

    # Here the peer runs to its end, so that a large width beyond the plane is compared too.
    path = write_input(Input("uniform", 4, "everywhere"), data)
    [ours] = median_runs(partial(run_solve, path))
    theirs = run_peer("w", path)
    require(solved_value(ours, "w") == int(theirs.output), "the peer has another w")
    ratio = theirs.seconds / ours.seconds
    yield Row(
        work="w, uniform, n = 10⁵, d = 4",
        baseline="the peer",
        target="≥ 3×, under 500 MB",
        measured=f"{ratio:.0f}× ({ours}), {ours.megabytes:.0f} MB",
        is_met=ratio >= 3 and ours.megabytes < 500,
    )


def solve_on_real_sets(data: Path) -> Iterator[Row]:
    """Finding w, and then k*, beside the peer."""
    target = 12
    for task, markdown in [("w", "w"), ("k*", "k\\*")]:
        speedups = []
        for name in REAL_SETS:
            path = data / f"points/{name}.csv"
            speedups.append(solver_speedup(task, path, f"`{name}`", target, rounds=9))
        yield worst_speedup_row(f"{markdown}, on the real sets", speedups, target)


def solve_on_large_inputs(data: Path) -> Iterator[Row]:
    """`solve` on 10⁶ points: beside 10⁵ points, on two threads, and in the plane."""
    small_file = write_input(Input("Gaussian", 4, "boundary", 10**5), data)
    large_file = write_input(Input("Gaussian", 4, "boundary", 10**6), data)
    for command, flags in [("`solve`", []), ("`solve --no-width`", ["--no-width"])]:
        small, large = median_runs(
            partial(run_solve, small_file, *flags),
            partial(run_solve, large_file, *flags),
            rounds=3,
        )
        ratio = large.seconds / small.seconds
        yield Row(
            work=f"{command}, Gaussian, d = 4, n = 10⁶",
            baseline="n = 10⁵",
            target="≤ 16× the time, under 1 GB",
            measured=f"{ratio:.1f}× ({large}), {large.megabytes:.0f} MB",
            is_met=ratio <= 16 and large.megabytes < 1000,
        )

    one_thread, two_threads = median_runs(
        partial(run_solve, large_file), partial(run_solve, large_file, threads=2), rounds=3
    )
    ratio = one_thread.seconds / two_threads.seconds
    yield Row(
        work="that `solve` on two threads",
        baseline="one thread",
        target="≥ 1.5×",
        measured=f"{ratio:.2f}× ({two_threads})",
        is_met=ratio >= 1.5,
    )

    plane_file = write_input(Input("uniform", 2, "everywhere", 10**6), data)
    with_width, without_width = median_runs(
        partial(run_solve, plane_file), partial(run_solve, plane_file, "--no-width"), rounds=3
    )
    their_width = int(run_peer("w", plane_file).output)
    require(solved_value(with_width, "w") == their_width, "the peer has another w in the plane")
    ratio = with_width.seconds / without_width.seconds
    yield Row(
        work="`solve`, d = 2, n = 10⁶",
        baseline="`solve --no-width`",
        target="within 2×",
        measured=f"{ratio:.2f}× ({with_width})",
        is_met=ratio <= 2,
    )


def coreset(data: Path) -> Iterator[Row]:
    """The coreset beside a bare sort of as many samples, and on long chains beside short ones."""
    trials = 4
    samples = 14 * 10**6
    one_box: Keys = {"family": "boxes", "algorithm": "coreset", "w": 1, "n": 1e12, "eps": 1}
    ours, bare = median_runs(
        partial(run_cell, "a", trials, one_box),
        partial(run_command, "./bare", "sort", trials, samples, 10**12),
    )
    probes, _ = read_mean("a", "probes")
    require(abs(probes / samples - 1) < 0.05, "the coreset draws another number of samples")
    ratio = ours.seconds / bare.seconds
    yield Row(
        work="a coreset trial on one box, n = 10¹², ε = 1",
        baseline="drawing and sorting 1.4·10⁷ samples",
        target="within 2×, under 500 MB",
        measured=f"{ratio:.2f}× ({ours.seconds / trials:.2f} s), {ours.megabytes:.0f} MB",
        is_met=ratio <= 2 and ours.megabytes < 500,
    )

    trials = 20_000
    bernoulli: Keys = {"family": "bernoulli", "algorithm": "coreset", "w": 16, "eps": 0.02}
    short, long = median_runs(
        partial(run_cell, "a", trials, {**bernoulli, "n": 16e3}),
        partial(run_cell, "a", trials, {**bernoulli, "n": 16e14}),
    )
    ratio = long.seconds / short.seconds
    yield Row(
        work="coreset on bernoulli, w = 16, ε = 0.02, n/w = 10¹⁴",
        baseline="n/w = 10³",
        target="≤ 10× the time",
        measured=f"{ratio:.1f}× ({long.seconds / trials * 1e6:.0f} µs a trial)",
        is_met=ratio <= 10,
    )


def certify_probes_row(input_name: str, keys: Keys, trials: int, max_probes: int) -> Row:
    """The row for the mean probes of `certify` on one cell."""
    run_cell("a", trials, {"algorithm": "certify", **keys}, threads=2)
    probes, standard_error = read_mean("a", "probes")
    return Row(
        work=f"probes of `certify` on {input_name}",
        baseline="",
        target=f"≤ {max_probes:,}",
        measured=f"{probes:,.0f} ± {standard_error:,.0f}",
        is_met=probes <= max_probes,
    )


def certify(data: Path) -> Iterator[Row]:
    """The probes of `certify` on real and on synthetic inputs, and its time and memory."""
    probe_targets = {
        "abt_buy_d2": 2600,
        "abt_buy_d4": 3100,
        "amazon_google_d3": 5200,
        "dblp_acm_d4": 5000,
    }
    timed_trials = 4
    time_ratios = []
    for name, max_probes in probe_targets.items():
        path = data / f"points/{name}.csv"
        keys: Keys = {"family": "file", "path": str(path), "width": False, "eps": 0.1}
        yield certify_probes_row(f"`{name}`, ε = 0.1", keys, trials=40, max_probes=max_probes)
        certifying, solving = median_runs(
            partial(run_cell, "a", timed_trials, {"algorithm": "certify", **keys}),
            partial(run_solve, path, "--no-width"),
            rounds=3,
        )
        time_ratios.append(certifying.seconds / timed_trials / solving.seconds)
    slowest = max(time_ratios)
    yield Row(
        work="a trial of it on the worst of those",
        baseline="`solve --no-width`",
        target="within 50×",
        measured=f"{slowest:.0f}×",
        is_met=slowest <= 50,
    )

    keys = {"family": "boxes", "w": 1, "n": 1e9, "eps": 0.1}
    yield certify_probes_row("one box of 10⁹, ε = 0.1", keys, trials=400, max_probes=1900)

    name = "16 chains of 10⁹, noise 0.1, ε = 0.1"
    keys = {"family": "noisy-chains", "w": 16, "n": 16e9, "noise": 0.1, "eps": 0.1}
    yield certify_probes_row(name, keys, trials=200, max_probes=13_000)

    for eps, max_probes in [(0.02, 40_000), (0.005, 650_000)]:
        name = f"bernoulli, w = 16, ε = {eps}"
        keys = {"family": "bernoulli", "w": 16, "n": 16e12, "eps": eps}
        yield certify_probes_row(name, keys, trials=400, max_probes=max_probes)

    run = run_cell("a", 1, {**million_points("certify"), "eps": 0.1})
    yield memory_row("a trial of it on 10⁶ uniform points, d = 4", run, gigabytes=1)


def million_points(algorithm: str) -> Keys:
    """The keys of a cell with 10⁶ noisy points in four dimensions, whose width is not computed."""
    return {
        "family": "uniform",
        "algorithm": algorithm,
        "n": 10**6,
        "d": 4,
        "noise": 0.1,
        "width": False,
    }


def tiny_trials(data: Path) -> Iterator[Row]:
    """The cost of storing and reporting rows, with trials that do almost nothing."""
    keys: Keys = {"family": "boxes", "algorithm": "rpe", "w": 1, "n": 4}
    old, few, many = median_runs(
        partial(run_cell, "first", 10**7, keys, binary=first_release()),
        partial(run_cell, "a", 10**6, keys),
        partial(run_cell, "a", 10**7, keys),
        rounds=3,
    )
    agrees = read_mean("first", "probes") == read_mean("a", "probes")
    require(agrees, "the first release has other rows")
    ratio = many.seconds / old.seconds
    yield Row(
        work="10⁷ tiny trials, written out",
        baseline="the first release",
        target="≤ 1/2 of the time",
        measured=f"{ratio:.2f}× ({many})",
        is_met=ratio <= 1 / 2,
    )
    ratio = many.seconds / few.seconds
    yield Row(
        work="the same",
        baseline="10⁶",
        target="≤ 12× the time, under 2 GB",
        measured=f"{ratio:.1f}× ({many}), {many.megabytes:.0f} MB",
        is_met=ratio <= 12 and many.megabytes < 2000,
    )

    # Run the 10⁷ trials again in shards, from the config that the last run has left.
    shards = 1000

    def run_shard(shard: int) -> Run:
        return run_command(MONOPROBE, "run", "a.toml", "--out", "s", "--shard", f"{shard}/{shards}")

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(run_shard, range(shards)))
    merge = run_command(MONOPROBE, "report", "s")
    require(have_same_trials("s", "a"), "shards change the rows")
    yield memory_row(f"merging them from {shards:,} shards", merge, gigabytes=2)


def write_record_tables(records: int) -> None:
    """Writes left.csv and right.csv, in which the records of the same id match.

    A left name has six random words, and the right name lacks the first of them.
    """
    rng = random.Random(0)
    vocabulary = []
    for _ in range(records):
        letters = rng.choices(string.ascii_lowercase, k=rng.randint(3, 9))
        vocabulary.append("".join(letters))
    with open("left.csv", "w") as left, open("right.csv", "w") as right:
        print("id,name", file=left)
        print("id,name", file=right)
        for record in range(records):
            # The logarithm of a word's rank is uniform, so the words follow Zipf's law.
            ranks = [int(records ** rng.random()) for _ in range(6)]
            words = [vocabulary[rank - 1] for rank in ranks]
            print(record, " ".join(words), sep=",", file=left)
            print(record, " ".join(words[1:]), sep=",", file=right)


def run_pairs(records: int, binary: str = MONOPROBE) -> Run:
    """Runs `pairs` on two tables of this many records, into pairs.csv."""
    write_record_tables(records)
    flags = ["--compare", "name:trigram", "--out", "pairs.csv", "--threads", "1"]
    return run_command(binary, "pairs", "left.csv", "right.csv", *flags)


def count_true_matches() -> int:
    """The number of pairs in pairs.csv whose two records have the same id."""
    with open("pairs.csv") as file:
        return sum(row[0] == row[1] for row in csv.reader(file))


def matching(data: Path) -> Iterator[Row]:
    """The time and memory of `pairs`, and the memory of `refine`."""
    few = run_pairs(10**4)
    old = run_pairs(10**5, first_release())
    old_matches = count_true_matches()
    many = run_pairs(10**5)
    require(count_true_matches() >= old_matches, "the first release keeps more true matches")
    ratio = many.seconds / old.seconds
    yield Row(
        work="`pairs` on two tables of 10⁵ records",
        baseline="the first release",
        target="≤ 1/3 of the time",
        measured=f"{ratio:.2f}× ({many})",
        is_met=ratio <= 1 / 3,
    )
    ratio = many.megabytes / few.megabytes
    yield Row(
        work="the same",
        baseline="10⁴",
        target="about 10× the memory",
        measured=f"{ratio:.1f}× ({many.megabytes:.0f} MB)",
        is_met=ratio <= 11,
    )

    run = run_cell("a", 1, {**million_points("refine"), "budget": 10**4})
    yield memory_row("refine, 10⁴ labels, n = 10⁶, d = 4", run, gigabytes=1)


# Each benchmark under its name on the command line. It takes the folder of the public data sets,
# and yields its rows as it measures them.
BENCHMARKS: dict[str, Callable[[Path], Iterator[Row]]] = {
    "boxes": rpe_on_boxes,
    "real_rpe": rpe_on_real_sets,
    "k_star": k_star_on_grid,
    "width": width_on_grid,
    "real_solve": solve_on_real_sets,
    "large": solve_on_large_inputs,
    "coreset": coreset,
    "certify": certify,
    "tiny": tiny_trials,
    "matching": matching,
}


def print_table(names: list[str], data: Path) -> bool:
    """Runs the named benchmarks and prints their rows. Returns whether all targets are met."""
    print("| Work | Beside | Target | Measured | |\n|---|---|---|---|---|")
    all_met = True
    for name in names:
        for row in BENCHMARKS[name](data):
            outcome = "met" if row.is_met else "**missed**"
            cells = [row.work, row.baseline, row.target, row.measured, outcome]
            print(f"| {' | '.join(cells)} |", flush=True)
            all_met &= row.is_met
    return all_met


def main() -> None:
    known_names = ", ".join(BENCHMARKS)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--data", type=Path, required=True, help="the folder of the public data sets"
    )
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help=f"some of {known_names}; by default all"
    )
    arguments = parser.parse_args()
    names = arguments.names or list(BENCHMARKS)
    require(set(names) <= set(BENCHMARKS), f"the benchmarks are {known_names}")
    data = arguments.data.resolve()

    subprocess.run(["cargo", "build", "--release", "--locked"], cwd=SCRIPTS, check=True)
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        subprocess.run(["rustc", "-O", "--edition", "2024", SCRIPTS / "bare.rs"], check=True)
        all_met = print_table(names, data)
    sys.exit(0 if all_met else 1)


if __name__ == "__main__":
    main()
