"""The measurements that scripts/benchmark.py prints, with a module for each table."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """A row of a table: some work, the time, memory or probes that it takes, and a comparison."""

    work: str
    takes: str
    comparison: str = ""
