"""Monotone classifiers for points in arrays: the best one, and those that algorithms learn."""

import contextlib
from collections.abc import Callable
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _native
from ._messages import checked_count, error, shown, warn

# The labels of all rows, or a function that gives the label of the row at a position.
Labels: TypeAlias = ArrayLike | Callable[[int], Any]


class Classifier:
    """A monotone classifier: positive at and above some points."""

    def __init__(self, fitted_on: _arrays.Coordinates, minimal_points: bytes) -> None:
        self._d: int = fitted_on.values.shape[1]
        self._names = fitted_on.names
        self._minimal_points = minimal_points

    def predict(self, X: ArrayLike) -> NDArray[np.int64]:
        """The label of each row of X: -1 or 1, however the labels were given.

        X may hold new points. A point is positive if it dominates or equals one of the points
        that the fit made positive.
        """
        points = _arrays.coordinates(X)
        if points.values.shape[1] != self._d:
            cause = f"X has the shape {np.shape(X)}, but the classifier has d = {self._d}"
            raise error(cause, "give a row for each point, even if there is only one")
        if points.names and self._names and points.names != self._names:
            cause = f"X has the columns {points.names}, but the classifier has {self._names}"
            raise error(cause, "give the same columns in the same order")
        labels = _native.predict(self._d, self._minimal_points, points.values.tobytes())
        return _arrays.signs(labels)


class Optimum(Classifier):
    """The best monotone classifier for labelled points, as `solve` returns it."""

    def __init__(self, points: _arrays.Coordinates, minimal_points: bytes, k_star: float) -> None:
        super().__init__(points, minimal_points)
        self._points = points
        self._k_star = k_star

    @property
    def k_star(self) -> float:
        """The least error of any monotone classifier: an int, or with weights a float."""
        return self._k_star

    @cached_property
    def w(self) -> int:
        """The width: the most points that are mutually incomparable.

        It is computed when it is first read, since it may take far longer than k_star.
        """
        return native_points(self._points).width()

    def __repr__(self) -> str:
        return f"Optimum(k_star={self.k_star})"


class Model(Classifier):
    """A classifier that was learnt from probes, as `rpe`, `coreset` and `certify` return it."""

    def __init__(
        self,
        points: _arrays.Coordinates,
        minimal_points: bytes,
        probes: int,
        ratio_bound: float | None,
    ) -> None:
        super().__init__(points, minimal_points)
        self._probes = probes
        self._ratio_bound = ratio_bound

    @property
    def probes(self) -> int:
        """The number of distinct rows whose labels were asked for."""
        return self._probes

    @property
    def ratio_bound(self) -> float | None:
        """With probability 1 - delta, the error on the given points is at most this times k*.

        It is None where no such bound is proved: for `rpe`, whose guarantee is on the expected
        error, and for `coreset` with a scale below 1/6.
        """
        return self._ratio_bound

    def __repr__(self) -> str:
        return f"Model(probes={self.probes}, ratio_bound={self.ratio_bound})"


def solve(X: ArrayLike, y: ArrayLike, weights: ArrayLike | None = None) -> Optimum:
    """Finds the monotone classifier with the fewest errors. Of several, it is the least positive.

    Args:
        X: A row for each point, and a column for each coordinate. A flat array is one column.
        y: The label of each row: -1 and 1, 0 and 1, or booleans.
        weights: The cost of an error on each row, if not 1.

    >>> best = solve([[0, 0], [1, 2], [2, 1]], [1, -1, -1])
    >>> best.k_star, best.w, best.predict([[3, 3]]).tolist()
    (1, 2, [-1])
    """
    points = _arrays.coordinates(X)
    native = native_points(points)
    n = len(points.values)
    labels = _arrays.labels(y, n).tobytes()
    if weights is None:
        return Optimum(points, *native.solve(labels))
    return Optimum(points, *native.solve_weighted(labels, _arrays.weights(weights, n).tobytes()))


def rpe(X: ArrayLike, y: Labels, *, seed: int = 0) -> Model:
    """Learns by random probes with elimination. The expected error is at most 2k* (Theorem 1).

    Args:
        X: A row for each point, as for `solve`.
        y: A function that returns the label of the row at a position, and is called at most once
            for each. It may also be an array of all labels.
        seed: The seed of the algorithm's random choices.

    >>> rpe(range(100), lambda i: i >= 40).predict([39, 40]).tolist()
    [-1, 1]
    """
    return learn("rpe", X, y, seed)


def coreset(
    X: ArrayLike, y: Labels, eps: float, *, delta: float = 0.01, scale: float = 1, seed: int = 0
) -> Model:
    """Learns by BuildCoreset: with probability 1 - delta, the error is at most (1 + eps)k*.

    This is Theorem 6. With the proof's constants it probes every row of any array that fits in
    memory; `certify` gives the same guarantee for far fewer probes.

    Args:
        X, y, seed: As for `rpe`.
        eps: The ε of the ratio. Above 1 it is treated as 1.
        delta: The probability of failure.
        scale: A factor on the sample sizes. The proof holds down to 1/6.
    """
    return learn("coreset", X, y, seed, eps=eps, delta=delta, scale=scale)


def certify(X: ArrayLike, y: Labels, eps: float, *, delta: float = 0.01, seed: int = 0) -> Model:
    """Probes until it has proved, with probability 1 - delta, an error of at most (1 + eps)k*.

    The model's `ratio_bound` is the ratio that was proved, which may be less than 1 + eps.

    Args:
        X, y, seed: As for `rpe`.
        eps: The ε of the ratio.
        delta: The probability of failure.

    >>> certify(range(1000), lambda i: i >= 400, eps=0.1).ratio_bound
    1.0
    """
    return learn("certify", X, y, seed, eps=eps, delta=delta)


def learn(algorithm: str, X: ArrayLike, y: Labels, seed: int, **parameters: object) -> Model:
    points = _arrays.coordinates(X)
    native = native_points(points)
    numbers = [(name, checked_number(value, name)) for name, value in parameters.items()]
    seed = checked_count(seed, "seed")
    if callable(y):
        learnt = native.learn_by_asking(algorithm, numbers, seed, CheckedOracle(y))
    else:
        labels = _arrays.labels(y, len(points.values))
        learnt = native.learn_from_array(algorithm, numbers, seed, labels.tobytes())
    minimal_points, probes, ratio_bound, caveat = learnt
    if caveat is not None:
        warn([caveat])
    return Model(points, minimal_points, probes, ratio_bound)


class CheckedOracle:
    """Asks the user's function whether a row is positive, and refuses what is no label."""

    def __init__(self, ask: Callable[[int], Any]) -> None:
        self.ask = ask
        # The first row that had each label.
        self.first_rows: dict[float, int] = {}

    def __call__(self, row: int) -> bool:
        label: Any = self.ask(row)
        if isinstance(label, np.ndarray) and label.size == 1 and not np.ma.is_masked(label):
            label = label.item()
        if not isinstance(label, Real | np.bool_) or label not in (-1, 0, 1):
            raise error(f"the label of row {row} is {shown(label)}", _arrays.LABEL_ADVICE)
        self.first_rows.setdefault(float(label), row)
        if 0 in self.first_rows and -1 in self.first_rows:
            raise _arrays.mixed_labels(self.first_rows[0], self.first_rows[-1])
        return bool(label == 1)


def native_points(points: _arrays.Coordinates) -> _native.Points:
    n, d = points.values.shape
    if n == 0:
        raise error(f"X has the shape {(n, d)}", "give at least one point")
    return _native.Points(d, points.values.tobytes())


def checked_number(value: object, name: str) -> float:
    if isinstance(value, Real | Decimal):
        with contextlib.suppress(OverflowError, ValueError):
            return float(value)
    raise error(f"{name} cannot be {shown(value)}", "give a number that a float holds")
