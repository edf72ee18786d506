"""The time and memory of `pairs` on two tables of records, and of `refine` on many points."""

from __future__ import annotations

import csv
import random
import string
from collections.abc import Iterator
from pathlib import Path

from inputs import MILLION_POINTS
from timing import Run, monoprobe, run_cell, run_command

from benchmarks import Row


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


def run_pairs(records: int) -> Run:
    """Runs `pairs` on two tables of this many records, into pairs.csv."""
    write_record_tables(records)
    flags = ["--compare", "name:trigram", "--out", "pairs.csv", "--threads", "1"]
    return run_command(monoprobe(), "pairs", "left.csv", "right.csv", *flags)


def count_true_matches() -> int:
    """The number of pairs in pairs.csv whose two records have the same id."""
    with open("pairs.csv") as file:
        return sum(row[0] == row[1] for row in csv.reader(file))


def pairs_and_refine(data: Path) -> Iterator[Row]:
    """`pairs` on large tables beside small ones, and one trial of `refine`."""
    records = 10**5
    few = run_pairs(records // 10)
    many = run_pairs(records)
    # Blocking could save time by losing matches, so the row says how many it keeps.
    kept = count_true_matches() / records
    yield Row(
        work=f"`pairs` on two tables of 10⁵ records, keeping {kept:.1%} of the matches",
        takes=many.time_and_memory(),
        comparison=f"{many.megabytes / few.megabytes:.1f}× the memory of 10⁴ records",
    )

    run = run_cell("a", 1, {**MILLION_POINTS, "algorithm": "refine", "budget": 10**4})
    yield Row("`refine` with 10⁴ labels on 10⁶ uniform points, d = 4", run.time_and_memory())
