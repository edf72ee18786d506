"""Times monoprobe, checks that its answers agree with those of other programs, and prints the
tables of docs/performance.md.

It needs Linux, scripts/requirements.txt and a quiet machine. The measurements are in
scripts/benchmarks/.
"""

from __future__ import annotations

import argparse
import os
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks import Row, certify, matching, package, solvers, trials

# A benchmark takes the folder of the public data sets, and yields its rows as it measures them. It
# may write files into the current folder.
Benchmark = Callable[[Path], Iterator[Row]]

# The heading of each table, and its benchmarks under their names on the command line.
TABLES: dict[str, dict[str, Benchmark]] = {
    "Computing k\\* and w": {
        "k_star": solvers.k_star_in_memory,
        "width": solvers.width_in_memory,
        "large": solvers.solve_on_large_inputs,
    },
    "Running trials": {
        "boxes": trials.rpe_on_boxes,
        "real_rpe": trials.rpe_on_real_sets,
        "coreset": trials.coreset,
        "tiny": trials.tiny_trials,
    },
    "The cost of `certify`": {
        "certify": certify.probes,
        "certify_time": certify.time_and_memory,
    },
    "Matching records": {
        "matching": matching.pairs_and_refine,
    },
    "From Python": {
        "python": package.run_beside_command,
        "function": package.function_beside_pipe,
    },
}


def print_table(heading: str, benchmarks: list[Benchmark], data: Path) -> None:
    """Runs some benchmarks, and prints their rows as one Markdown table."""
    print(f"## {heading}\n\n| Work | Takes | For comparison |\n|---|---|---|")
    for benchmark in benchmarks:
        for row in benchmark(data):
            print(f"| {row.work} | {row.takes} | {row.comparison} |", flush=True)
    print()


def main() -> None:
    known_names = [name for table in TABLES.values() for name in table]
    listed_names = ", ".join(known_names)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--data", type=Path, required=True, help="the folder of the public data sets"
    )
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help=f"some of {listed_names}; by default all"
    )
    arguments = parser.parse_args()
    names = arguments.names or known_names
    for name in names:
        if name not in known_names:
            parser.error(f"there is no benchmark `{name}`; choose from {listed_names}")
    data = arguments.data.resolve()
    if not (data / "points").is_dir():
        parser.error(f"{data} has no folder `points`; scripts/make_points.py makes it")

    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for heading, table in TABLES.items():
            chosen = [benchmark for name, benchmark in table.items() if name in names]
            if chosen:
                print_table(heading, chosen, data)


if __name__ == "__main__":
    main()
