"""Times monoprobe beside its peers, checks that their answers agree, and prints the table of docs/performance.md.

Usage: python3 scripts/benchmark.py --data DIR [NAME ...]. It needs Linux, a clone with its history,
scripts/requirements.txt and a quiet machine.
"""

from __future__ import annotations

import argparse
import csv
import json
import math
import multiprocessing
import os
import random
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache, partial
from multiprocessing.connection import Connection
from pathlib import Path

import inputs
import numpy as np
import peer
from inputs import Input

SCRIPTS = Path(__file__).resolve().parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", SCRIPTS.parent / "target")).resolve()
MONOPROBE = str(TARGET / "release/monoprobe")
FIRST_RELEASE = "eff5068"
PEER_BYTES = 12 << 30
REAL_SETS = ["abt_buy_d4", "amazon_google_d3", "dblp_acm_d4"]


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    output: str

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s"


@dataclass(frozen=True)
class Row:
    work: str
    beside: str
    target: str
    measured: str
    is_met: bool


def run(*words: str | Path | int) -> Run:
    """One whole command: its wall time and peak memory."""
    start = time.perf_counter()
    with subprocess.Popen(list(map(str, words)), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as child:
        output = child.stdout.read() if child.stdout else ""
        _, status, usage = os.wait4(child.pid, 0)
    agree(status == 0, f"{words} failed")
    return Run(time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6, output)


def race(*commands: Callable[[], Run], rounds: int = 9) -> list[Run]:
    """The median run of each command. They take turns, so that a slow spell of the machine falls on all."""
    turns = [[command() for command in commands] for _ in range(rounds)]
    return [sorted(runs, key=lambda run: run.seconds)[rounds // 2] for runs in zip(*turns, strict=True)]


def agree(holds: bool, what: str) -> None:
    if not holds:
        sys.exit(f"error: {what}")


@cache
def first_release() -> str:
    """Its binary, which is built once and kept."""
    folder = TARGET / FIRST_RELEASE
    if not (folder / "Cargo.toml").exists():
        folder.mkdir(exist_ok=True)
        archive = subprocess.check_output(["git", "archive", FIRST_RELEASE], cwd=SCRIPTS.parent)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    subprocess.run(["cargo", "build", "--release", "--locked", "--target-dir", "target"], cwd=folder, check=True)
    return str(folder / "target/release/monoprobe")


def sweep(out: str, trials: int, threads: int = 1, binary: str = MONOPROBE, /, **keys: object) -> Run:
    """`monoprobe run` on one cell, into a fresh folder."""
    lines = [f"trials = {trials}", "[[sweep]]", *(f"{key} = {json.dumps(value)}" for key, value in keys.items())]
    Path(f"{out}.toml").write_text("\n".join(lines))
    shutil.rmtree(out, ignore_errors=True)
    return run(binary, "run", f"{out}.toml", "--out", out, "--threads", threads)


def mean(out: str, column: str) -> tuple[float, float]:
    """A column's mean in a folder's only cell, and its standard error."""
    cell = next(csv.DictReader(Path(out, "summary.csv").read_text().splitlines()))
    return float(cell[f"{column}_mean"]), float(cell[f"{column}_sd"]) / math.sqrt(int(cell["trials"]))


def solve(path: Path, *flags: str, threads: int = 1) -> Run:
    return run(MONOPROBE, "solve", path, "--threads", threads, *flags)


def solved(solution: Run, name: str) -> int:
    return next(int(line.split()[2]) for line in solution.output.splitlines() if line.startswith(f"{name} "))


def written(each: Input, data: Path) -> Path:
    """In a process of its own: a child's peak memory starts at its parent's."""
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(each.write, data).result()


def in_peer(work: str, path: Path, trials: int, pipe: Connection) -> None:
    """Sends the peer's answer and time. Starting Python is left out, and for RPE also reading the file."""
    resource.setrlimit(resource.RLIMIT_AS, (PEER_BYTES, PEER_BYTES))
    start = time.perf_counter()
    X, y = peer.load(path)
    answer: object
    if work == "rpe":
        start, rng = time.perf_counter(), np.random.default_rng(0)
        answer = [peer.rpe(X, y, rng) for _ in range(trials)]
    else:
        answer = peer.width(X) if work == "w" else peer.k_star(X, y)
    pipe.send(Run(time.perf_counter() - start, math.nan, json.dumps(answer)))


def by_peer(work: str, path: Path, trials: int = 1, patience: float | None = None) -> Run:
    """If the peer outlasts the `patience` or its memory, there is no output, and its true time is longer."""
    ours, theirs = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.Process(target=in_peer, args=(work, path, trials, theirs))
    child.start()
    theirs.close()
    start = time.perf_counter()
    try:
        if ours.poll(patience):
            answer: Run = ours.recv()
            return answer
    except EOFError:
        pass
    finally:
        seconds = time.perf_counter() - start
        child.kill()
        child.join()
    return Run(seconds, math.nan, "")


@dataclass(frozen=True)
class Lead:
    """How many times faster than the peer monoprobe is on an input."""

    times: float
    on: str
    ours: str


def worst(work: str, leads: list[Lead], target: float) -> Row:
    """The least of the leads. All of them go to stderr."""
    for lead in leads:
        print(f"{work}: {lead.times:.1f}× on {lead.on} ({lead.ours})", file=sys.stderr)
    least = min(leads, key=lambda lead: lead.times)
    reached = sum(lead.times >= target for lead in leads)
    measured = f"{least.times:.1f}× on {least.on} ({least.ours}); {reached} of {len(leads)} reach the target"
    return Row(work, "the peer", f"≥ {target}×", measured, least.times >= target)


def solver_lead(work: str, path: Path, name: str, target: float, rounds: int) -> Lead:
    """The peer is stopped once it has taken half as long again as the target asks."""
    ours = partial(solve, path, *(["--no-width"] if work == "k*" else []))
    first = ours()
    theirs = partial(by_peer, work, path, patience=1.5 * target * first.seconds)
    trial = theirs()
    if not trial.output:
        return Lead(trial.seconds / first.seconds, name, f"{first}; the peer did not finish")
    agree(solved(first, work) == int(trial.output), f"the peer has another {work} on {name}")
    our, their = race(ours, theirs, rounds=rounds)
    return Lead(their.seconds / our.seconds, name, str(our))


def boxes(data: Path) -> Iterator[Row]:
    trials, keys = 100_000, {"family": "boxes", "algorithm": "rpe"}
    ours, bare = race(
        lambda: sweep("a", trials, 1, **keys, w=64, n=64e6), lambda: run("./bare", "rpe", trials, 64, 10**6)
    )
    probes, error = mean("a", "probes")
    agree(abs(probes - float(bare.output)) < 4.5 * math.sqrt(2) * error, "the bare loop has another mean")
    ratio = ours.seconds / bare.seconds
    each = f"{ours.seconds / trials / probes * 1e9:.1f} ns a probe"
    yield Row("RPE on boxes, w = 64, n/w = 10⁶", "a bare Rust loop", "within 3×", f"{ratio:.1f}× ({each})", ratio <= 3)

    one, two = race(*(partial(sweep, f"t{threads}", 4000, threads, **keys, w=5000, n=5e9) for threads in (1, 2)))
    agree(Path("t1/trials.parquet").read_bytes() == Path("t2/trials.parquet").read_bytes(), "threads change the rows")
    ratio = one.seconds / two.seconds
    yield Row("RPE on boxes, w = 5,000, two threads", "one thread", "≥ 1.8×", f"{ratio:.2f}× ({two})", ratio >= 1.8)


def real_rpe(data: Path) -> Iterator[Row]:
    leads = []
    for name in REAL_SETS:
        path, trials, peer_trials = data / f"points/{name}.csv", 20_000, 300
        ours, theirs = race(
            partial(sweep, "a", trials, 1, family="file", algorithm="rpe", path=str(path)),
            partial(by_peer, "rpe", path, peer_trials),
            rounds=3,
        )
        for column, values in zip(["probes", "error"], zip(*json.loads(theirs.output), strict=True), strict=True):
            our_mean, error = mean("a", column)
            allowed = 4.5 * error * math.sqrt(1 + trials / peer_trials)
            agree(abs(our_mean - statistics.mean(values)) < allowed, f"the peer has another mean {column} on {name}")
        times = theirs.seconds / peer_trials / (ours.seconds / trials)
        leads.append(Lead(times, f"`{name}`", f"{ours.seconds / trials * 1e6:.0f} µs"))
    yield worst("a trial of RPE, on the real sets", leads, 40)


def k_star(data: Path) -> Iterator[Row]:
    leads = [solver_lead("k*", written(each, data), str(each), 15, rounds=3) for each in inputs.grid()]
    yield worst("k\\*, n = 10⁵, on the grid", leads, 15)


def real_solve(data: Path) -> Iterator[Row]:
    for work in ["w", "k*"]:
        leads = [solver_lead(work, data / f"points/{name}.csv", f"`{name}`", 12, rounds=9) for name in REAL_SETS]
        yield worst(f"{work}, on the real sets".replace("*", "\\*"), leads, 12)


def width(data: Path) -> Iterator[Row]:
    """The peer finds only w. `solve` finds k* too, which coins make hardest."""
    hardest = [each for each in inputs.grid() if each.noise == "coins"]
    leads = [solver_lead("w", written(each, data), str(each), 3, rounds=3) for each in hardest]
    yield worst("w, n = 10⁵, on the grid", leads, 3)

    # Here the peer runs to its end, so that a large width beyond the plane is compared too.
    path = written(Input("uniform", 4, "everywhere"), data)
    (ours,), theirs = race(partial(solve, path)), by_peer("w", path)
    agree(solved(ours, "w") == int(theirs.output), "the peer has another w")
    ratio = theirs.seconds / ours.seconds
    measured, is_met = f"{ratio:.0f}× ({ours}), {ours.megabytes:.0f} MB", ratio >= 3 and ours.megabytes < 500
    yield Row("w, uniform, n = 10⁵, d = 4", "the peer", "≥ 3×, under 500 MB", measured, is_met)


def large(data: Path) -> Iterator[Row]:
    small, big = (written(Input("Gaussian", 4, "boundary", n), data) for n in (10**5, 10**6))
    for work, flags in [("`solve`", []), ("`solve --no-width`", ["--no-width"])]:
        few, many = race(partial(solve, small, *flags), partial(solve, big, *flags), rounds=3)
        ratio = many.seconds / few.seconds
        measured, is_met = f"{ratio:.1f}× ({many}), {many.megabytes:.0f} MB", ratio <= 16 and many.megabytes < 1000
        yield Row(f"{work}, Gaussian, d = 4, n = 10⁶", "n = 10⁵", "≤ 16× the time, under 1 GB", measured, is_met)
    one, two = race(partial(solve, big), partial(solve, big, threads=2), rounds=3)
    ratio = one.seconds / two.seconds
    yield Row("that `solve` on two threads", "one thread", "≥ 1.5×", f"{ratio:.2f}× ({two})", ratio >= 1.5)

    path = written(Input("uniform", 2, "everywhere", 10**6), data)
    whole, part = race(partial(solve, path), partial(solve, path, "--no-width"), rounds=3)
    agree(solved(whole, "w") == int(by_peer("w", path).output), "the peer has another w in the plane")
    ratio = whole.seconds / part.seconds
    yield Row("`solve`, d = 2, n = 10⁶", "`solve --no-width`", "within 2×", f"{ratio:.2f}× ({whole})", ratio <= 2)


def coreset(data: Path) -> Iterator[Row]:
    trials = 4
    ours, bare = race(
        partial(sweep, "a", trials, 1, family="boxes", algorithm="coreset", w=1, n=1e12, eps=1),
        partial(run, "./bare", "sort", trials, 14 * 10**6, 10**12),
    )
    agree(abs(mean("a", "probes")[0] / 1.4e7 - 1) < 0.05, "the coreset draws another number of samples")
    ratio = ours.seconds / bare.seconds
    yield Row(
        "a coreset trial on one box, n = 10¹², ε = 1",
        "drawing and sorting 1.4·10⁷ samples",
        "within 2×, under 500 MB",
        f"{ratio:.2f}× ({ours.seconds / trials:.2f} s), {ours.megabytes:.0f} MB",
        ratio <= 2 and ours.megabytes < 500,
    )
    bernoulli = partial(sweep, "a", 20_000, 1, family="bernoulli", algorithm="coreset", w=16, eps=0.02)
    short, long = race(partial(bernoulli, n=16e3), partial(bernoulli, n=16e14))
    ratio = long.seconds / short.seconds
    work = "coreset on bernoulli, w = 16, ε = 0.02, n/w = 10¹⁴"
    yield Row(work, "n/w = 10³", "≤ 10× the time", f"{ratio:.1f}× ({long.seconds * 50:.0f} µs a trial)", ratio <= 10)


def certify(data: Path) -> Iterator[Row]:
    def cost(work: str, trials: int, most: int, **keys: object) -> Row:
        sweep("a", trials, 2, algorithm="certify", **keys)
        probes, error = mean("a", "probes")
        return Row(f"probes of `certify` on {work}", "", f"≤ {most:,}", f"{probes:,.0f} ± {error:,.0f}", probes <= most)

    ratios = []
    for name, most in [("abt_buy_d2", 2600), ("abt_buy_d4", 3100), ("amazon_google_d3", 5200), ("dblp_acm_d4", 5000)]:
        path = data / f"points/{name}.csv"
        keys = {"family": "file", "path": str(path), "width": False, "eps": 0.1}
        yield cost(f"`{name}`, ε = 0.1", 40, most, **keys)
        ours = partial(sweep, "a", 4, 1, algorithm="certify", **keys)
        four, solving = race(ours, partial(solve, path, "--no-width"), rounds=3)
        ratios.append(four.seconds / 4 / solving.seconds)
    slowest = max(ratios)
    work = "a trial of it on the worst of those"
    yield Row(work, "`solve --no-width`", "within 50×", f"{slowest:.0f}×", slowest <= 50)
    yield cost("one box of 10⁹, ε = 0.1", 400, 1900, family="boxes", w=1, n=1e9, eps=0.1)
    yield cost(
        "16 chains of 10⁹, noise 0.1, ε = 0.1", 200, 13_000, family="noisy-chains", w=16, n=16e9, noise=0.1, eps=0.1
    )
    for eps, most in [(0.02, 40_000), (0.005, 650_000)]:
        yield cost(f"bernoulli, w = 16, ε = {eps}", 400, most, family="bernoulli", w=16, n=16e12, eps=eps)
    one = sweep("a", 1, 1, family="uniform", algorithm="certify", n=10**6, d=4, noise=0.1, width=False, eps=0.1)
    measured = f"{one.megabytes:.0f} MB ({one})"
    yield Row("a trial of it on 10⁶ uniform points, d = 4", "", "under 1 GB", measured, one.megabytes < 1000)


def tiny(data: Path) -> Iterator[Row]:
    keys = {"family": "boxes", "algorithm": "rpe", "w": 1, "n": 4}
    first, few, many = race(
        partial(sweep, "first", 10**7, 1, first_release(), **keys),
        *(partial(sweep, "a", trials, 1, **keys) for trials in (10**6, 10**7)),
        rounds=3,
    )
    agree(mean("first", "probes") == mean("a", "probes"), "the first release has other rows")
    ratio = many.seconds / first.seconds
    work = "10⁷ tiny trials, written out"
    yield Row(work, "the first release", "≤ 1/2 of the time", f"{ratio:.2f}× ({many})", ratio <= 1 / 2)
    ratio = many.seconds / few.seconds
    measured, is_met = f"{ratio:.1f}× ({many}), {many.megabytes:.0f} MB", ratio <= 12 and many.megabytes < 2000
    yield Row("the same", "10⁶", "≤ 12× the time, under 2 GB", measured, is_met)

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda i: run(MONOPROBE, "run", "a.toml", "--out", "s", "--shard", f"{i}/1000"), range(1000)))
    merge = run(MONOPROBE, "report", "s")
    agree(Path("s/trials.parquet").read_bytes() == Path("a/trials.parquet").read_bytes(), "shards change the rows")
    measured = f"{merge.megabytes:.0f} MB ({merge})"
    yield Row("merging them from 1,000 shards", "", "under 2 GB", measured, merge.megabytes < 2000)


def matching(data: Path) -> Iterator[Row]:
    def pairs(records: int, binary: str = MONOPROBE) -> Run:
        rng = random.Random(0)
        words = ["".join(rng.choices("abcdefghijklmnopqrstuvwxyz", k=rng.randint(3, 9))) for _ in range(records)]
        with open("left.csv", "w") as left, open("right.csv", "w") as right:
            for file in (left, right):
                print("id,name", file=file)
            for i in range(records):
                name = [words[int(records ** rng.random()) - 1] for _ in range(6)]
                print(i, " ".join(name), sep=",", file=left)
                print(i, " ".join(name[1:]), sep=",", file=right)
        flags = ["--compare", "name:trigram", "--out", "pairs.csv", "--threads", "1"]
        return run(binary, "pairs", "left.csv", "right.csv", *flags)

    def true_matches() -> int:
        with open("pairs.csv") as file:
            return sum(row[0] == row[1] for row in csv.reader(file))

    few, first = pairs(10**4), pairs(10**5, first_release())
    kept = true_matches()
    many = pairs(10**5)
    agree(true_matches() >= kept, "the first release keeps more true matches")
    ratio = many.seconds / first.seconds
    work = "`pairs` on two tables of 10⁵ records"
    yield Row(work, "the first release", "≤ 1/3 of the time", f"{ratio:.2f}× ({many})", ratio <= 1 / 3)
    ratio = many.megabytes / few.megabytes
    measured = f"{ratio:.1f}× ({many.megabytes:.0f} MB)"
    yield Row("the same", "10⁴", "about 10× the memory", measured, ratio <= 11)

    ours = sweep("a", 1, 1, family="uniform", algorithm="refine", n=10**6, d=4, noise=0.1, width=False, budget=10**4)
    measured = f"{ours.megabytes:.0f} MB ({ours})"
    yield Row("refine, 10⁴ labels, n = 10⁶, d = 4", "", "under 1 GB", measured, ours.megabytes < 1000)


BENCHMARKS = {
    each.__name__: each
    for each in [boxes, real_rpe, k_star, width, real_solve, large, coreset, certify, tiny, matching]
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder of the public data sets")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"some of {', '.join(BENCHMARKS)}; by default all")
    arguments = parser.parse_args()
    agree(set(arguments.names) <= set(BENCHMARKS), f"the benchmarks are {', '.join(BENCHMARKS)}")
    data, are_met = arguments.data.resolve(), True
    subprocess.run(["cargo", "build", "--release", "--locked"], cwd=SCRIPTS, check=True)
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        subprocess.run(["rustc", "-O", "--edition", "2024", SCRIPTS / "bare.rs"], check=True)
        print("| Work | Beside | Target | Measured | |\n|---|---|---|---|---|")
        for row in (row for name in arguments.names or BENCHMARKS for row in BENCHMARKS[name](data)):
            cells = [row.work, row.beside, row.target, row.measured, "met" if row.is_met else "**missed**"]
            print(f"| {' | '.join(cells)} |", flush=True)
            are_met &= row.is_met
    sys.exit(0 if are_met else 1)


if __name__ == "__main__":
    main()
