"""The point files on which benchmark.py times the solvers: five kinds of points, each with three
kinds of noise.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import peer
from peer import Floats, Ints

NOISES = ["boundary", "everywhere", "coins"]


@dataclass(frozen=True)
class Input:
    points: str
    d: int
    noise: str
    n: int = 10**5

    def __str__(self) -> str:
        return f"{self.points}, d = {self.d}, {self.noise}"

    def write(self, data: Path) -> Path:
        """Writes it into the current folder, unless it is there."""
        path = Path(f"{self.points}-{self.d}-{self.noise}-{self.n}.csv")
        if not path.exists():
            rng = np.random.default_rng(0)
            X = self.draw(data, rng)
            table = np.column_stack([np.arange(len(X)), X, labels(X, self.noise, rng)])
            header = ",".join(["id", *(f"x{k + 1}" for k in range(self.d)), "label"])
            np.savetxt(path, table, fmt="%.9g", delimiter=",", header=header, comments="")
        return path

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


def grid() -> list[Input]:
    """All have about 10⁵ points. Only one real set is as large."""
    drawn = itertools.product(["uniform", "Gaussian", "correlated", "tied"], [2, 4, 8], NOISES)
    return [Input(*each) for each in drawn] + [Input("dblp_acm_d2", 2, noise) for noise in NOISES]
