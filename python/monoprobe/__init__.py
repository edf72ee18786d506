"""Experiments on Yufei Tao's "Monotone Classification with Relative Approximations".

- `run` runs an experiment, and `load` opens a results folder. Both give `Results`.
- `algorithm` turns a function into an algorithm for `run`, and `serve` into a program.
- `solve`, `rpe`, `coreset` and `certify` fit a monotone classifier to arrays.
- `generate` draws an instance, and `lower_bound` bounds the cost of all algorithms on a family.

Bad input raises `Error`. The manual's page is docs/python.md.
"""

import importlib

from ._native import VERSION as __version__  # noqa: F401

# Each public name is imported from its module when it is first used. So the `monoprobe` command
# starts without NumPy, and a program that calls `serve` starts without pandas.
_MODULES = {
    "Algorithm": "_algorithm",
    "Error": "_native",
    "Model": "_classifiers",
    "Optimum": "_classifiers",
    "Results": "_results",
    "Trial": "_trial",
    "algorithm": "_algorithm",
    "certify": "_classifiers",
    "coreset": "_classifiers",
    "generate": "_families",
    "load": "_experiments",
    "lower_bound": "_families",
    "rpe": "_classifiers",
    "run": "_experiments",
    "serve": "_serve",
    "solve": "_classifiers",
}

__all__ = list(_MODULES)


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = getattr(importlib.import_module(f".{_MODULES[name]}", __name__), name)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
