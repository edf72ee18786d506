"""Measures `report` and `status` on many trials, and prints the table under "Reports on many
trials" in docs/performance.md.

Usage: python3 scripts/scale.py DIR [--binary PATH] [--exponents 6 7 8]. The results folders are
made in DIR, and are used again by later calls. They take about 3 GB. It needs Linux and
scripts/requirements.txt.
"""

from __future__ import annotations

import argparse
import os
import sys
from pathlib import Path

from timing import monoprobe, run_command

# The targets, which hold for any number of trials up to 10⁸.
MAX_REPORT_MEGABYTES = 500
MAX_STATUS_SECONDS = 1

# The cells of each sweep, and the shards that run it. Every shard has a slice of every cell, so the
# second sweep has the rows of each cell in a thousand parts.
SWEEPS = [(1, 1), (1000, 1000)]

# Trials that do almost nothing, with a mean to judge and an exact quantile to find in each cell.
CONFIG = """trials = {trials}
[[sweep]]
family = "boxes"
algorithm = "rpe"
w = 1
n = {sizes}
[[claim]]
mean = "probes"
at_most = "2 * Log(n) + 2"
[[figure]]
name = "median"
x = "n"
y = "probes"
quantile = 0.5
"""

SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def make_folder(binary: str, exponent: int, cells: int, shards: int) -> Path:
    """A results folder with 10 ** `exponent` trials in all. Only missing trials are run."""
    folder = Path(f"{exponent}-{cells}")
    if not (folder / "summary.csv").exists():
        config = folder.with_suffix(".toml")
        sizes = list(range(4, 4 + cells))
        config.write_text(CONFIG.format(trials=10**exponent // cells, sizes=sizes))
        for shard in range(shards):
            run_command(binary, "run", config, "--out", folder, "--shard", f"{shard}/{shards}")
    return folder


def measure(binary: str, exponent: int, cells: int, shards: int) -> bool:
    """Prints the row of one sweep, and returns whether it meets the targets."""
    folder = make_folder(binary, exponent, cells, shards)
    report = run_command(binary, "report", folder)
    status = run_command(binary, "status", folder)
    part_sizes = [part.stat().st_size for part in (folder / "parts").glob("*.part")]
    table_size = (folder / "trials.parquet").stat().st_size
    trials = 10**exponent
    fields = [
        "10" + str(exponent).translate(SUPERSCRIPTS),
        f"{cells:,}",
        f"{len(part_sizes):,}",
        f"{report.megabytes:.0f} MB",
        f"{report.cpu_seconds:.3g} s",
        f"{status.cpu_seconds:.2f} s",
        f"{sum(part_sizes) / trials:.1f} + {table_size / trials:.1f}",
    ]
    print(f"| {' | '.join(fields)} |", flush=True)
    return report.megabytes < MAX_REPORT_MEGABYTES and status.cpu_seconds < MAX_STATUS_SECONDS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="DIR", help="where the results folders go")
    parser.add_argument("--binary", type=Path, help="a monoprobe to measure, in place of a build")
    parser.add_argument(
        "--exponents", type=int, nargs="+", default=[6, 7, 8], help="the trials, as powers of 10"
    )
    arguments = parser.parse_args()
    binary = str(arguments.binary.resolve()) if arguments.binary else monoprobe()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    os.chdir(arguments.folder)

    print("| Trials | Cells | Parts | Memory | `report` | `status` | Bytes a trial |")
    print("|---|---|---|---|---|---|---|")
    all_met = True
    for cells, shards in SWEEPS:
        for exponent in arguments.exponents:
            all_met &= measure(binary, exponent, cells, shards)
    sys.exit(0 if all_met else 1)


if __name__ == "__main__":
    main()
