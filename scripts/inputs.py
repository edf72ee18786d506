"""The inputs of the benchmarks. The *grid*, on which k* and w are timed, has five kinds of points,
each with three kinds of noise.
"""

from __future__ import annotations

import itertools
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import peer
from peer import Floats, Ints

NOISES = ["boundary", "everywhere", "coins"]

# Point files of 11,000 to 26,000 record pairs, with their true labels.
REAL_SETS = ["abt_buy_d4", "amazon_google_d3", "dblp_acm_d4"]

# The keys of a family of 10⁶ noisy points in four dimensions, whose width is not computed.
MILLION_POINTS = {"family": "uniform", "n": 10**6, "d": 4, "noise": 0.1, "width": False}


@dataclass(frozen=True)
class Input:
    points: str
    d: int
    noise: str
    n: int = 10**5

    def labelled(self, data: Path) -> tuple[Floats, Ints]:
        """The points and their labels, which are the same in every run."""
        rng = np.random.default_rng(0)
        X = self.draw(data, rng)
        return X, labels(X, self.noise, rng)

    def write(self, data: Path) -> Path:
        """Writes a point file into the current folder, and returns its path.

        Another process does the work, since the peak memory of a later command starts at ours.
        """
        path = Path(f"{self.points}-{self.d}-{self.noise}-{self.n}.csv")
        with ProcessPoolExecutor(1) as pool:
            pool.submit(self.write_to, path, data).result()
        return path

    def write_to(self, path: Path, data: Path) -> None:
        X, y = self.labelled(data)
        table = np.column_stack([np.arange(len(X)), X, y])
        header = ",".join(["id", *(f"x{k + 1}" for k in range(self.d)), "label"])
        np.savetxt(path, table, fmt="%.9g", delimiter=",", header=header, comments="")

    def draw(self, data: Path, rng: np.random.Generator) -> Floats:
        size = (self.n, self.d)
        match self.points:
            case "uniform":
                return rng.random(size)
            case "Gaussian":
                return rng.standard_normal(size)
            case "correlated":
                # Any two coordinates have a correlation of 0.9.
                return 3 * rng.standard_normal((self.n, 1)) + rng.standard_normal(size)
            case "tied":
                return rng.integers(5, size=size).astype(np.float64)
            case name:
                return peer.load(data / f"points/{name}.csv")[0]


def labels(X: Floats, noise: str, rng: np.random.Generator) -> Ints:
    """Labels by the sum of the coordinates, with one of the `NOISES`.

    The sum gives the chance of a positive label through a logistic curve ("boundary"), by a
    threshold with a tenth flipped ("everywhere"), or not at all ("coins").
    """
    total = X.sum(axis=1)
    score = (total - total.mean()) / total.std()
    chance = {
        "boundary": 1 / (1 + np.exp(-4 * score)),
        "everywhere": np.where(score > 0, 0.9, 0.1),
        "coins": np.full(len(X), 0.5),
    }[noise]
    return np.where(rng.random(len(X)) < chance, 1, -1)


def grid(noises: list[str] = NOISES) -> list[Input]:
    """All have about 10⁵ points. Only one real set is as large."""
    drawn = itertools.product(["uniform", "Gaussian", "correlated", "tied"], [2, 4, 8], noises)
    return [Input(*each) for each in drawn] + [Input("dblp_acm_d2", 2, noise) for noise in noises]
