"""The time to find k* and w: in memory beside the peer, and as whole commands on large files."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import inputs
import peer
from inputs import REAL_SETS, Input
from peer import Floats, Ints
from timing import duration, median_runs, require, run_peer, run_solve, run_solver, solved_value

from benchmarks import Row

# The peer is stopped once it has taken this many times as long as monoprobe, but not within its
# first `PEER_MIN_SECONDS`. On some inputs it would need many minutes.
PEER_TIME_FACTOR = 10
PEER_MIN_SECONDS = 2

# The name of each task in Markdown.
TITLES = {"k*": "k\\*", "w": "w"}


@dataclass(frozen=True)
class Comparison:
    """Our CPU time on one input, and how many times as long the peer takes.

    If the peer was stopped, `factor` is a lower bound.
    """

    input_name: str
    seconds: float
    factor: float
    was_stopped: bool

    def peer_time(self) -> str:
        if self.was_stopped:
            return f"over {math.floor(self.factor)}× as long"
        return f"{self.factor:.1f}× as long"


def compare(task: str, name: str, X: Floats, y: Ints, may_stop: bool = True) -> Comparison:
    """Times both sides on one input, and prints the outcome to stderr."""
    ours = run_solver(task, X, y)
    limit = max(PEER_TIME_FACTOR * ours.seconds, PEER_MIN_SECONDS) if may_stop else None
    theirs = run_peer(task, X, y, cpu_limit=limit)
    was_stopped = not theirs.output
    require(was_stopped or theirs.output == ours.output, f"the peer has another {task} on {name}")
    comparison = Comparison(name, ours.seconds, theirs.seconds / ours.seconds, was_stopped)
    outcome = f"{ours}; the peer takes {comparison.peer_time()}"
    print(f"{task} on {name}, d = {X.shape[1]}: {outcome}", file=sys.stderr)
    return comparison


def worst_case_row(work: str, comparisons: list[Comparison]) -> Row:
    """The row for several inputs: the range of our times, and the least lead over the peer."""
    times = [comparison.seconds for comparison in comparisons]
    takes = f"{duration(min(times))} to {duration(max(times))}"
    closest = min(comparisons, key=lambda comparison: comparison.factor)
    if closest.was_stopped:
        return Row(work, takes, f"the peer takes {closest.peer_time()}")
    return Row(work, takes, f"the peer takes at least {closest.peer_time()} ({closest.input_name})")


def in_memory(task: str, grid: Iterable[Input], data: Path) -> Iterator[Row]:
    """A row for each dimension of the `grid`, and one for the real sets."""
    by_dimension: dict[int, list[Comparison]] = {}
    for points in grid:
        name = points.points if task == "w" else f"{points.points}, {points.noise}"
        comparison = compare(task, name, *points.labelled(data))
        by_dimension.setdefault(points.d, []).append(comparison)
    for d, comparisons in by_dimension.items():
        yield worst_case_row(f"{TITLES[task]} of 10⁵ points, d = {d}", comparisons)

    comparisons = []
    for name in REAL_SETS:
        X, y = peer.load(data / f"points/{name}.csv")
        comparisons.append(compare(task, f"`{name}`", X, y, may_stop=False))
    yield worst_case_row(f"{TITLES[task]} of the real sets", comparisons)


def k_star_in_memory(data: Path) -> Iterator[Row]:
    """Finding k* beside the peer, on every input of the grid and on the real sets."""
    yield from in_memory("k*", inputs.grid(), data)


def width_in_memory(data: Path) -> Iterator[Row]:
    """Finding w beside the peer. The width does not depend on labels, so one kind is enough."""
    yield from in_memory("w", inputs.grid(noises=["coins"]), data)

    # Here the peer runs to its end, so that a large width beyond the plane is checked too.
    X, y = Input("uniform", 4, "coins").labelled(data)
    whole = compare("w", "uniform", X, y, may_stop=False)
    yield Row(
        work="w of 10⁵ uniform points, d = 4",
        takes=duration(whole.seconds),
        comparison=f"the peer, run to its end, takes {whole.peer_time()}",
    )


def solve_on_large_inputs(data: Path) -> Iterator[Row]:
    """`solve` on 10⁶ points: beside 10⁵ points, on two threads, and in the plane."""
    small_file = Input("Gaussian", 4, "boundary", 10**5).write(data)
    large_file = Input("Gaussian", 4, "boundary", 10**6).write(data)
    for command, flags in [("`solve --no-width`", ["--no-width"]), ("`solve`", [])]:
        small, large = median_runs(
            partial(run_solve, small_file, *flags),
            partial(run_solve, large_file, *flags),
            rounds=3,
        )
        yield Row(
            work=f"{command} on 10⁶ Gaussian points, d = 4",
            takes=large.time_and_memory(),
            comparison=f"{large.seconds / small.seconds:.0f}× as long as on 10⁵ points",
        )

    one_thread, two_threads = median_runs(
        partial(run_solve, large_file), partial(run_solve, large_file, threads=2), rounds=3
    )
    yield Row(
        work="that `solve` on two threads",
        takes=str(two_threads),
        comparison=f"one thread takes {one_thread.seconds / two_threads.seconds:.1f}× as long",
    )

    plane_file = Input("uniform", 2, "everywhere", 10**6).write(data)
    with_width, without_width = median_runs(
        partial(run_solve, plane_file), partial(run_solve, plane_file, "--no-width"), rounds=3
    )
    their_width = int(run_peer("w", *peer.load(plane_file)).output)
    require(solved_value(with_width, "w") == their_width, "the peer has another w in the plane")
    ratio = with_width.seconds / without_width.seconds
    yield Row(
        work="`solve` on 10⁶ uniform points, d = 2",
        takes=str(with_width),
        comparison=f"{ratio:.1f}× as long as with `--no-width`",
    )
