"""A trial as an algorithm sees it, whether it runs in `run` or in `serve`."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, Protocol, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._messages import error, shown

ELEMENT_ADVICE = "give the numbers of elements; np.flatnonzero(mask) turns a mask into them"


class Harness(Protocol):
    """Where a trial gets its points and labels: the library, or a pipe to it."""

    def points(self) -> NDArray[np.float64] | None: ...
    def chains(self) -> list[dict[str, Any]] | None: ...
    def probe(self, elements: NDArray[np.uint64]) -> NDArray[np.int64]: ...
    def probe_one(self, element: int) -> int: ...


class Trial:
    """One instance without its labels, which an algorithm gets as its first argument.

    The elements are numbered from 0 to n - 1.
    """

    def __init__(self, n: int, seed: int, harness: Harness) -> None:
        self._n = n
        self._seed = seed
        self._harness = harness

    @property
    def n(self) -> int:
        """The number of elements."""
        return self._n

    @cached_property
    def points(self) -> NDArray[np.float64] | None:
        """The coordinates, with a row for each element.

        It is None for a family of chains with more than 100,000 elements. Use `chains` then.
        """
        return self._harness.points()

    @cached_property
    def chains(self) -> list[dict[str, Any]] | None:
        """A dict for each of the mutually incomparable chains, or None if the family has none.

        Elements are numbered chain after chain, from the bottom. A chain has "len" elements, with
        "size" at each location, or else the list "sizes". A "tied" chain is a single location.
        """
        return self._harness.chains()

    @cached_property
    def rng(self) -> np.random.Generator:
        """The random numbers of this trial. Take all randomness from here, or rows won't repeat."""
        return np.random.Generator(np.random.PCG64(self._seed))

    @overload
    def probe(self, elements: int | np.integer[Any]) -> int: ...
    @overload
    def probe(self, elements: ArrayLike | Iterable[int]) -> NDArray[np.int64]: ...
    def probe(self, elements: Any) -> int | NDArray[np.int64]:
        """The label of one element, or an array with those of many. A label is -1 or 1.

        Each distinct element costs one probe, and a repeat is free.
        """
        is_integer = type(elements) is int or isinstance(elements, np.integer)
        if is_integer and 0 <= elements < self._n:
            return self._harness.probe_one(int(elements))
        array = element_numbers(elements, self._n, "probe was given")
        return self._harness.probe(array.ravel()).reshape(array.shape)

    def __repr__(self) -> str:
        return f"Trial(n={self.n})"


def element_numbers(given: Any, n: int, subject: str) -> NDArray[np.uint64]:
    """Checks that `given` names some of `n` elements. An error starts with `subject`."""
    if isinstance(given, Mapping):
        raise error(f"{subject} {shown(given)}", ELEMENT_ADVICE)
    if isinstance(given, Iterable) and not hasattr(given, "__array__"):
        given = list(given)
    try:
        array = np.asarray(given)
    except ValueError:
        raise error(f"{subject} {shown(given)}", ELEMENT_ADVICE) from None
    if array.size == 0:
        return array.astype(np.uint64)
    are_coordinates = array.dtype.kind == "f" and array.ndim > 1
    if array.dtype.kind not in "iuf" or are_coordinates or np.ma.is_masked(given):
        raise error(f"{subject} {shown(given)}", ELEMENT_ADVICE)

    # Joining an empty list to an array of integers gives floats, so whole floats count too.
    is_valid = (array >= 0) & (array < n)
    if array.dtype.kind == "f":
        is_valid &= array == np.floor(array)
    if not is_valid.all():
        cause = f"{subject} the element {shown(array[~is_valid][0])}, which does not exist"
        raise error(cause, f"the elements are the integers from 0 to {n - 1}")
    return array.astype(np.uint64)


def positive_elements(answer: Any, n: int, function: str) -> NDArray[np.uint64]:
    """Checks what a function has returned, and gives its elements without repeats."""
    subject = f"{function} returned"
    if answer is None:
        advice = "return the elements at and above which the classifier is positive, or []"
        raise error(f"{subject} None", advice)
    elements = element_numbers(answer, n, subject)
    if elements.ndim > 1 and elements.size != max(elements.shape):
        raise error(f"{subject} an array of the shape {elements.shape}", ELEMENT_ADVICE)
    # As in the protocol, a list of up to 3, such as [0, 1], may well name elements.
    if elements.size == n > 3 and elements.max() <= 1:
        raise error(f"{subject} a 0 or 1 for each element", ELEMENT_ADVICE)
    return np.unique(elements)
