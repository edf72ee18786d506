"""Runs and times the commands that benchmark.py compares: monoprobe and the peer in peer.py.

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
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from multiprocessing.connection import Connection
from pathlib import Path

import numpy as np
import peer

SCRIPTS = Path(__file__).resolve().parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", SCRIPTS.parent / "target")).resolve()
MONOPROBE = str(TARGET / "release/monoprobe")
FIRST_RELEASE = "eff5068"

# The peer is stopped at 12 GiB, which is half the memory of the machine in docs/performance.md.
PEER_MEMORY_BYTES = 12 << 30


@dataclass(frozen=True)
class Run:
    """One run of a command: its wall time, its peak memory, what it printed and its CPU time."""

    seconds: float
    megabytes: float
    output: str
    cpu_seconds: float = math.nan

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s"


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
def first_release() -> str:
    """The path of the first release's binary, which is built once and kept."""
    folder = TARGET / FIRST_RELEASE
    if not (folder / "Cargo.toml").exists():
        folder.mkdir(exist_ok=True)
        archive = subprocess.check_output(["git", "archive", FIRST_RELEASE], cwd=SCRIPTS.parent)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    build = ["cargo", "build", "--release", "--locked", "--target-dir", "target"]
    subprocess.run(build, cwd=folder, check=True)
    return str(folder / "target/release/monoprobe")


def run_cell(
    out: str, trials: int, keys: dict[str, object], threads: int = 1, binary: str = MONOPROBE
) -> Run:
    """Runs a sweep of one cell, which has these `keys`, into the fresh folder `out`.

    Its config is left in `{out}.toml`.
    """
    lines = [f"trials = {trials}", "[[sweep]]"]
    for key, value in keys.items():
        lines.append(f"{key} = {json.dumps(value)}")
    Path(f"{out}.toml").write_text("\n".join(lines))
    shutil.rmtree(out, ignore_errors=True)
    return run_command(binary, "run", f"{out}.toml", "--out", out, "--threads", threads)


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
    return run_command(MONOPROBE, "solve", path, "--threads", threads, *flags)


def solved_value(solve: Run, name: str) -> int:
    """The value that a run of `solve` has printed for `name`, which is "w" or "k*"."""
    line = next(line for line in solve.output.splitlines() if line.startswith(f"{name} "))
    return int(line.split()[2])


def peer_process(task: str, path: Path, trials: int, pipe: Connection) -> None:
    """Does the peer's task in a child process, and sends back its time and its answer as JSON.

    The time leaves out starting Python, and for RPE also reading the file.
    """
    resource.setrlimit(resource.RLIMIT_AS, (PEER_MEMORY_BYTES, PEER_MEMORY_BYTES))
    start = time.perf_counter()
    X, y = peer.load(path)
    answer: object
    if task == "rpe":
        start = time.perf_counter()
        rng = np.random.default_rng(0)
        answer = [peer.rpe(X, y, rng) for _ in range(trials)]
    elif task == "w":
        answer = peer.width(X)
    else:
        answer = peer.k_star(X, y)
    pipe.send(Run(time.perf_counter() - start, math.nan, json.dumps(answer)))


def run_peer(task: str, path: Path, trials: int = 1, timeout: float | None = None) -> Run:
    """Runs the peer on a point file. The `task` is "rpe", "w" or "k*".

    If the peer runs out of time or memory, the output is empty, and its true time is longer.
    """
    receiver, sender = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.Process(target=peer_process, args=(task, path, trials, sender))
    child.start()
    sender.close()
    start = time.perf_counter()
    try:
        if receiver.poll(timeout):
            answer: Run = receiver.recv()
            return answer
    except EOFError:
        # The child has ended without an answer.
        pass
    finally:
        seconds = time.perf_counter() - start
        child.kill()
        child.join()
    return Run(seconds, math.nan, "")
