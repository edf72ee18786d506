"""Reads a run's trials with pandas. Usage: python3 read_trials.py results/sweep"""

import sys
from pathlib import Path

import pandas as pd

trials = pd.read_parquet(Path(sys.argv[1]) / "trials.parquet")

# summary.csv has the means. The trials answer everything else, such as how heavy the ratio's tail
# is.
cells = trials.groupby(["cell", "algorithm", "n"])
print(
    cells["ratio"]
    .quantile(0.99, interpolation="higher")
    .rename("ratio_p99")
    .to_frame()
    .join(cells["probes"].mean())
)
