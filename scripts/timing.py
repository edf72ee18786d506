"""Builds, runs and times what the benchmarks compare: monoprobe, bare loops and the peer.

Commands write their files into the current folder.
"""

from __future__ import annotations

import csv
import json
import math
import multiprocessing
import os
import resource
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from multiprocessing.connection import Connection
from pathlib import Path

import numpy as np
import peer
from peer import Floats, Ints

SCRIPTS = Path(__file__).resolve().parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", SCRIPTS.parent / "target")).resolve()

# The peer is stopped at 12 GiB, which is half the memory of the machine in docs/performance.md.
PEER_MEMORY_BYTES = 12 << 30

# The peer's k* or w is repeated for this long, as ours is in benches/solvers.rs.
MIN_SECONDS = 0.4

# The keys of a sweep, as a config has them.
Keys = dict[str, object]


def duration(seconds: float) -> str:
    """A time with two digits, in the unit that suits it."""
    rounded = float(f"{seconds:.2g}")
    for unit, size in [("s", 1), ("ms", 1e-3), ("µs", 1e-6)]:
        if rounded >= size:
            return f"{rounded / size:g} {unit}"
    return f"{rounded * 1e9:g} ns"


@dataclass(frozen=True)
class Run:
    """One run of a command: its wall time, its peak memory, what it printed and its CPU time.

    For a routine that is timed in memory, `seconds` is the CPU time of one call.
    """

    seconds: float
    megabytes: float
    output: str
    cpu_seconds: float = math.nan

    def __str__(self) -> str:
        return duration(self.seconds)

    def time_and_memory(self) -> str:
        return f"{self}, {self.megabytes:.0f} MB"


def require(condition: bool, message: str) -> None:
    """Ends the benchmark with an error unless `condition` holds."""
    if not condition:
        sys.exit(f"error: {message}")


def run_command(*words: str | Path | int) -> Run:
    """Runs a command to its end. It must succeed."""
    start = time.perf_counter()
    arguments = [str(word) for word in words]
    with subprocess.Popen(
        arguments, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as child:
        output = child.stdout.read() if child.stdout else ""
        _, status, usage = os.wait4(child.pid, 0)
    require(status == 0, f"{words} failed")
    # Linux gives the peak resident size in KiB.
    megabytes = usage.ru_maxrss * 1024 / 1e6
    return Run(time.perf_counter() - start, megabytes, output, usage.ru_utime + usage.ru_stime)


def median_runs(*commands: Callable[[], Run], rounds: int = 9) -> list[Run]:
    """Runs each command `rounds` times, and returns the run of each that has the median time.

    The commands take turns, so that a slow spell of the machine affects them all.
    """
    runs_by_command: list[list[Run]] = [[] for _ in commands]
    for _ in range(rounds):
        for command, runs in zip(commands, runs_by_command, strict=True):
            runs.append(command())
    return [sorted(runs, key=lambda run: run.seconds)[rounds // 2] for runs in runs_by_command]


@cache
def monoprobe() -> str:
    """Builds the release binary, and returns its path."""
    build = ["cargo", "build", "--release", "--locked", "--target-dir", str(TARGET)]
    subprocess.run(build, cwd=SCRIPTS, check=True)
    return str(TARGET / "release/monoprobe")


@cache
def solvers_program() -> str:
    """Builds benches/solvers.rs, which needs only the mathematics, and returns its path."""
    build = ["cargo", "bench", "--no-run", "--bench", "solvers", "--no-default-features"]
    flags = ["--locked", "--target-dir", str(TARGET), "--message-format=json-render-diagnostics"]
    lines = subprocess.check_output([*build, *flags], cwd=SCRIPTS).splitlines()
    executables = [json.loads(line).get("executable") for line in lines]
    return str(next(path for path in executables if path))


@cache
def bare_program() -> str:
    """Builds bare.rs into the current folder, and returns its path."""
    subprocess.run(["rustc", "-O", "--edition", "2024", SCRIPTS / "bare.rs"], check=True)
    return str(Path("bare").resolve())


def run_bare_loop(*arguments: str | int) -> Run:
    """Runs a loop of bare.rs."""
    return run_command(bare_program(), *arguments)


def run_cell(out: str, trials: int, keys: Keys, threads: int = 1, flags: Sequence[str] = ()) -> Run:
    """Runs a sweep of one cell, which has these `keys`, into the fresh folder `out`.

    Its config is left in `{out}.toml`.
    """
    lines = [f"trials = {trials}", "[[sweep]]"]
    for key, value in keys.items():
        lines.append(f"{key} = {json.dumps(value)}")
    Path(f"{out}.toml").write_text("\n".join(lines))
    shutil.rmtree(out, ignore_errors=True)
    return run_command(
        monoprobe(), "run", f"{out}.toml", "--out", out, "--threads", threads, *flags
    )


def read_mean(out: str, column: str) -> tuple[float, float]:
    """The mean of a column in the only cell of the folder `out`, and its standard error."""
    lines = Path(out, "summary.csv").read_text().splitlines()
    cell = next(csv.DictReader(lines))
    standard_error = float(cell[f"{column}_sd"]) / math.sqrt(int(cell["trials"]))
    return float(cell[f"{column}_mean"]), standard_error


def have_same_trials(first: str, second: str) -> bool:
    """Whether two results folders have the same bytes in their table of trials."""
    return Path(first, "trials.parquet").read_bytes() == Path(second, "trials.parquet").read_bytes()


def run_solve(path: Path, *flags: str, threads: int = 1) -> Run:
    """Runs `monoprobe solve` on a point file."""
    return run_command(monoprobe(), "solve", path, "--threads", threads, *flags)


def solved_value(solve: Run, name: str) -> int:
    """The value that a run of `solve` has printed for `name`, which is "w" or "k*"."""
    line = next(line for line in solve.output.splitlines() if line.startswith(f"{name} "))
    return int(line.split()[2])


def run_solver(task: str, X: Floats, y: Ints) -> Run:
    """Times monoprobe's "k*" or "w" on points in memory. The output is the answer."""
    rows = np.column_stack([X, y]).astype("<f8").tobytes()
    printed = subprocess.check_output([solvers_program(), task, str(X.shape[1])], input=rows)
    answer, seconds = printed.decode().split()
    return Run(float(seconds), math.nan, answer)


def peer_process(task: str, X: Floats, y: Ints, cpu_limit: float | None, pipe: Connection) -> None:
    """Times the peer's "k*" or "w" in a child process, and sends back the `Run`."""
    resource.setrlimit(resource.RLIMIT_AS, (PEER_MEMORY_BYTES, PEER_MEMORY_BYTES))
    if cpu_limit is not None:
        # The timer's signal ends this process, even inside NumPy or OR-tools.
        signal.setitimer(signal.ITIMER_PROF, cpu_limit)
    start = time.process_time()
    calls = 0
    seconds = 0.0
    while seconds < MIN_SECONDS:
        answer = peer.width(X) if task == "w" else peer.k_star(X, y)
        calls += 1
        seconds = time.process_time() - start
    pipe.send(Run(seconds / calls, math.nan, str(answer)))


def run_peer(task: str, X: Floats, y: Ints, cpu_limit: float | None = None) -> Run:
    """Times the peer's "k*" or "w" on points in memory. The output is the answer.

    If the peer is stopped after `cpu_limit` seconds, the output is empty. The limit must be well
    above `MIN_SECONDS`, so that only a first call can reach it.
    """
    receiver, sender = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.Process(target=peer_process, args=(task, X, y, cpu_limit, sender))
    child.start()
    child.join()
    if cpu_limit is not None and child.exitcode == -signal.SIGPROF:
        return Run(cpu_limit, math.nan, "")
    require(child.exitcode == 0, f"the peer has failed to find {task}")
    run: Run = receiver.recv()
    return run


def run_peer_rpe(X: Floats, y: Ints, trials: int) -> Run:
    """Runs trials of the peer's RPE. The output is JSON, with the probes and the error of each."""
    start = time.perf_counter()
    rng = np.random.default_rng(0)
    rows = [peer.rpe(X, y, rng) for _ in range(trials)]
    return Run(time.perf_counter() - start, math.nan, json.dumps(rows))
