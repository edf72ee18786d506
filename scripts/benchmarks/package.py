"""The Python package beside the command line. It must be installed, as by `pip install .`."""

from __future__ import annotations

import shlex
import shutil
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from timing import (
    Keys,
    Run,
    duration,
    have_same_trials,
    median_runs,
    read_mean,
    require,
    run_cell,
    run_command,
)

from benchmarks import Row

# The algorithm makes one call of `probe`, so the pipe has as few messages as a trial can have.
ALGORITHM = """
import monoprobe as mp

@mp.algorithm
def lowest(trial):
    sample = trial.rng.integers(trial.n, size=30)
    return sample[trial.probe(sample) == 1]

if __name__ == "__main__":
    mp.serve(lowest)
"""


def run_in_python(config: object, algorithms: str = "") -> Run:
    """Runs a config with `mp.run` in a new interpreter, on one thread, into the folder `p`."""
    shutil.rmtree("p", ignore_errors=True)
    lines = [
        "import monoprobe as mp",
        f"from lowest import {algorithms}" if algorithms else "",
        f"mp.run({config!r}, algorithms=[{algorithms}], out='p', threads=1)",
    ]
    return run_command(sys.executable, "-c", "\n".join(lines))


def run_beside_command(data: Path) -> Iterator[Row]:
    """`mp.run`, with starting Python, beside `monoprobe run`."""
    keys: Keys = {"family": "boxes", "algorithm": "rpe", "w": 5000, "n": 5e9}
    trials = 4000
    command, python = median_runs(
        partial(run_cell, "a", trials, keys),
        partial(run_in_python, {"trials": trials, "sweep": [keys]}),
        rounds=5,
    )
    require(have_same_trials("a", "p"), "mp.run gives other rows")
    yield Row(
        work="`mp.run` on 4,000 trials of RPE on 5,000 boxes, with starting Python",
        takes=str(python),
        comparison=f"{python.seconds / command.seconds:.2f}× as long as the command line",
    )


def function_beside_pipe(data: Path) -> Iterator[Row]:
    """A Python algorithm in the process, beside the same through `mp.serve`."""
    Path("lowest.py").write_text(ALGORITHM)
    # The chain is too long for its points to be sent, which would slow the pipe down.
    box: Keys = {"family": "boxes", "w": 1, "n": 1e6}
    served = {**box, "algorithm": "command", "command": f"{shlex.quote(sys.executable)} lowest.py"}
    trials = 20_000
    config = {"trials": trials, "sweep": [{**box, "algorithm": "lowest"}]}
    piped, in_process = median_runs(
        partial(run_cell, "a", trials, served, flags=["--allow-commands"]),
        partial(run_in_python, config, "lowest"),
        rounds=5,
    )
    for column in ["probes", "error"]:
        require(read_mean("a", column) == read_mean("p", column), "the pipe gives other rows")
    yield Row(
        work="a Python function that probes 30 elements, in `mp.run`",
        takes=f"{duration(in_process.seconds / trials)} a trial",
        comparison=f"`mp.serve` takes {piped.seconds / in_process.seconds:.1f}× as long",
    )
