"""Checks users' arrays, lists and DataFrames, and converts them for the library.

Rows and columns are counted from 0, by position, whatever a DataFrame's index says.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._messages import error, shown

# Floats hold every integer below this.
EXACT_INTEGERS = 2.0**53

# NumPy's codes for booleans, signed and unsigned integers, and floats.
NUMERIC_KINDS = "biuf"

LABEL_ADVICE = "give labels as -1 and 1, as 0 and 1, or as booleans"


@dataclass(frozen=True)
class Coordinates:
    """Points as floats, with a row for each."""

    values: NDArray[np.float64]
    # The names of the columns, if they came with any.
    names: list[str] | None


def coordinates(X: Any) -> Coordinates:
    """The points in `X`. A flat array is points on a line."""
    names = column_names(X)
    if hasattr(X, "iloc") and X.ndim == 2:
        # Each column of a DataFrame has a type of its own.
        columns = [as_array(X.iloc[:, k], "X") for k in range(X.shape[1])]
        shape = X.shape
    elif hasattr(X, "get_columns"):
        # The same goes for polars.
        columns = [as_array(column, "X") for column in X.get_columns()]
        shape = X.shape
    else:
        array = as_array(X, "X")
        shape = array.shape
        columns = [array] if array.ndim == 1 else list(array.T) if array.ndim == 2 else []
    if not columns:
        raise error(
            f"X has the shape {shape}",
            "give a row for each point, and a column for each coordinate",
        )

    values = np.empty((shape[0], len(columns)))
    for k, column in enumerate(columns):
        place = f"column {names[k]!r} of X" if names else f"column {k} of X"
        values[:, k] = as_floats(column, place)
        check_stays_distinct(column, values[:, k], place)
    return Coordinates(values, names)


def labels(y: Any, n: int) -> NDArray[np.bool_]:
    """Whether each of the `n` labels in `y` is positive."""
    values = one_for_each_row(y, "y", n)
    is_positive: NDArray[np.bool_] = values == 1
    is_zero = values == 0
    is_minus_one = values == -1
    is_other = ~(is_positive | is_zero | is_minus_one)
    if is_other.any():
        row = is_other.argmax()
        raise error(f"y is {values[row]:g} in row {row}", LABEL_ADVICE)
    if is_zero.any() and is_minus_one.any():
        raise mixed_labels(int(is_zero.argmax()), int(is_minus_one.argmax()))
    return is_positive


def mixed_labels(row_of_zero: int, row_of_minus_one: int) -> Exception:
    """The error for three kinds of label, of which one may mean "unknown"."""
    cause = f"the label is 0 in row {row_of_zero}, but -1 in row {row_of_minus_one}"
    return error(cause, LABEL_ADVICE)


def weights(given: Any, n: int) -> NDArray[np.float64]:
    values = one_for_each_row(given, "weights", n)
    is_bad = np.isinf(values) | (values < 0)
    if is_bad.any():
        row = is_bad.argmax()
        cause = f"the weight in row {row} is {values[row]:g}"
        raise error(cause, "a weight must be finite, and at least 0")
    return values


def signs(native_labels: bytes) -> NDArray[np.int64]:
    """The library's labels as -1 and 1, in a type that no sum or dot product overflows."""
    return np.frombuffer(native_labels, np.int8).astype(np.int64)


def rows(native_coordinates: bytes, n: int) -> NDArray[np.float64]:
    """The library's coordinates of `n` points."""
    return np.frombuffer(native_coordinates, np.float64).reshape(n, -1).copy()


def one_for_each_row(given: Any, name: str, n: int) -> NDArray[np.float64]:
    array = as_array(given, name)
    if array.shape not in [(n,), (n, 1)]:
        cause = f"{name} has the shape {array.shape}, but X has {n} rows"
        raise error(cause, "give one value for each row of X")
    return as_floats(array.reshape(n), name)


def column_names(X: Any) -> list[str] | None:
    names = getattr(X, "column_names", None) or getattr(X, "columns", None)
    if isinstance(names, Iterable) and all(isinstance(name, str) for name in names):
        return list(names)
    return None


def as_array(given: Any, name: str) -> NDArray[Any]:
    """An array with the values as they are given, and with None for those that are masked."""
    if getattr(getattr(given, "dtype", None), "name", None) == "category":
        # Its values may be numbers whose order is not that of the categories.
        column = getattr(given, "name", None)
        cause = f"{name} is categorical" + ("" if column is None else f" in column {column!r}")
        raise error(cause, "give numbers: .cat.codes if it is ordered and complete")
    if np.ma.is_masked(given):
        return np.array(given.tolist(), dtype=object)
    try:
        array = np.asarray(given)
    except ValueError:
        raise error(
            f"the rows of {name} differ in shape{first_odd_row(given)}",
            "give each row the same length",
        ) from None
    # NumPy turns a list of mixed types into text, and rounds large integers beside a float.
    if not isinstance(given, np.ndarray) and (array.dtype.kind in "SU" or may_be_rounded(array)):
        return np.asarray(given, dtype=object)
    return array


def first_odd_row(given: Any) -> str:
    lengths = [len(row) if hasattr(row, "__len__") else 1 for row in given]
    for row, length in enumerate(lengths):
        if length != lengths[0]:
            return f": row 0 has {lengths[0]} values, and row {row} has {length}"
    return ""


def may_be_rounded(array: NDArray[Any]) -> bool:
    return array.dtype.kind == "f" and bool((np.abs(array) >= np.float64(EXACT_INTEGERS)).any())


def as_floats(values: NDArray[Any], place: str) -> NDArray[np.float64]:
    """A flat array as floats, none of which is NaN."""
    if values.dtype.kind not in NUMERIC_KINDS:
        for row, value in enumerate(values):
            if not isinstance(value, Real | Decimal | np.bool_) or isinstance(
                value, np.timedelta64
            ):
                cause = f"{place} is {shown(value)} in row {row}, which is no real number"
                raise error(cause, "give numbers, and leave out rows with a missing value")
    try:
        floats = values.astype(np.float64)
    except OverflowError:
        raise error(f"{place} has a number that is too large for a float", "use ranks") from None
    is_nan = np.isnan(floats)
    if is_nan.any():
        cause = f"{place} is NaN in row {is_nan.argmax()}"
        raise error(cause, "leave out rows with a missing value")
    return floats


def check_stays_distinct(values: NDArray[Any], floats: NDArray[np.float64], place: str) -> None:
    """Refuses two values that differ only beyond a float's digits, since their order is lost."""
    is_exact = values.dtype.kind in "biu" and not may_be_rounded(floats)
    if is_exact or (values.dtype.kind == "f" and values.itemsize <= floats.itemsize):
        return
    order = np.argsort(floats, kind="stable")
    lower, upper = order[:-1], order[1:]
    is_merged = (floats[lower] == floats[upper]) & (values[lower] != values[upper])
    if is_merged.any():
        first = is_merged.argmax()
        cause = (
            f"{place} differs between rows {lower[first]} and {upper[first]}, but only beyond "
            "the 16 digits that a coordinate keeps"
        )
        raise error(cause, "replace the column by its ranks")
