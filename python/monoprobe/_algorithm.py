"""An algorithm that is a Python function."""

import functools
import inspect
import json
import math
from collections.abc import Callable
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._messages import error, shown
from ._trial import Trial, positive_elements

Parameters = ParamSpec("Parameters")
Answer = TypeVar("Answer", covariant=True)

# Beyond this, a config's integers are rounded to floats.
MAX_INTEGER = 2**53


class Algorithm(Generic[Parameters, Answer]):
    """A function that `algorithm` has decorated. It can still be called as before."""

    __name__: str

    def __init__(self, function: Callable[Concatenate[Trial, Parameters], Answer]) -> None:
        name = getattr(function, "__name__", "")
        if not callable(function) or not name.isidentifier():
            cause = f"{shown(function)} cannot be an algorithm"
            raise error(cause, "define a function with `def`, since configs go by its name")
        functools.update_wrapper(self, function, updated=())
        self._function: Callable[..., Answer] = function
        self._parameters = swept_parameters(function)
        self._float_names = names_that_take(float, self._parameters)
        self._text_names = names_that_take(str, self._parameters)

    def __call__(
        self, trial: Trial, /, *args: Parameters.args, **kwargs: Parameters.kwargs
    ) -> Answer:
        return self._function(trial, *args, **kwargs)

    def __reduce__(self) -> str:
        """Pickles the algorithm by its name, as a function is pickled."""
        return self._function.__qualname__

    def __repr__(self) -> str:
        return f"<algorithm {self.__name__}>"


def algorithm(
    function: Callable[Concatenate[Trial, Parameters], Answer], /
) -> Algorithm[Parameters, Answer]:
    """Makes a function an algorithm, which `run` and `serve` can run.

    Its first argument is a `Trial`. The others are parameters, which a config sets and sweeps by
    their names. It returns the numbers of some elements, and its classifier is positive exactly
    on what dominates or equals one of them.

    >>> @algorithm
    ... def lowest(trial, size=10):
    ...     sample = trial.rng.choice(trial.n, size, replace=False)
    ...     return sample[trial.probe(sample) == 1]
    """
    return Algorithm(function)


def checked_algorithm(given: object) -> Algorithm[..., Any]:
    if not isinstance(given, Algorithm):
        raise error(f"{shown(given)} is no algorithm", "write @mp.algorithm above the function")
    return given


def swept_parameters(function: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    """The parameters of a function that a config can set: all that have a name, but the trial."""
    name = function.__name__
    parameters = list(inspect.signature(function).parameters.values())
    if not parameters or parameters[0].kind > inspect.Parameter.VAR_POSITIONAL:
        raise error(f"{name} takes no trial", f"start it with `def {name}(trial, …)`")
    swept = {}
    for parameter in parameters[1:]:
        if parameter.kind == parameter.POSITIONAL_ONLY:
            cause = f"a config cannot set {parameter.name!r} of {name} by its name"
            raise error(cause, "move the `/` in front of it")
        if parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            swept[parameter.name] = parameter
    return swept


def declaration(algorithm: Algorithm[..., Any], revision: int) -> str:
    """What the library must know of an algorithm, as JSON."""
    parameters = []
    for name, parameter in algorithm._parameters.items():
        is_required = parameter.default is parameter.empty
        default = config_value(parameter.default)
        parameters.append({"name": name, "is_required": is_required, "default": default})
    return json.dumps({"name": algorithm.__name__, "revision": revision, "parameters": parameters})


def config_value(default: object) -> bool | int | float | str | None:
    """A default as a config would give it, with a whole number as an int. None if it could not."""
    if isinstance(default, bool | str):
        return default
    if not isinstance(default, int | float) or abs(default) > MAX_INTEGER or math.isnan(default):
        return None
    return int(default) if default == int(default) else default


def run_trial(
    algorithm: Algorithm[..., Any], trial: Trial, arguments: dict[str, Any]
) -> NDArray[np.uint64]:
    """Calls the function with a cell's `arguments`, and returns the elements of its classifier."""
    for name, value in arguments.items():
        # A config's whole numbers come as ints, even if they were written as 2.0.
        if type(value) is int and name in algorithm._float_names:
            arguments[name] = float(value)
        if not isinstance(value, str) and name in algorithm._text_names:
            cause = f"`{name}` of {algorithm.__name__} takes text, but the config gives {value}"
            raise error(cause, "text that names a key is a formula; quote it twice, as in \"'n'\"")
    answer = algorithm._function(trial, **arguments)
    return positive_elements(answer, trial.n, algorithm.__name__)


def names_that_take(kind: type, parameters: dict[str, inspect.Parameter]) -> list[str]:
    """The parameters that are annotated with this type, or else have a default of it."""
    names = []
    for name, parameter in parameters.items():
        if parameter.annotation is parameter.empty:
            takes_kind = isinstance(parameter.default, kind)
        else:
            takes_kind = parameter.annotation in (kind, kind.__name__)
        if takes_kind:
            names.append(name)
    return names
