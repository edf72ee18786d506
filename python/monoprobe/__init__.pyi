from ._algorithm import Algorithm, algorithm
from ._classifiers import Model, Optimum, certify, coreset, rpe, solve
from ._experiments import load, run
from ._families import generate, lower_bound
from ._native import Error
from ._results import Results
from ._serve import serve
from ._trial import Trial

__version__: str

__all__ = [
    "Algorithm",
    "Error",
    "Model",
    "Optimum",
    "Results",
    "Trial",
    "algorithm",
    "certify",
    "coreset",
    "generate",
    "load",
    "lower_bound",
    "rpe",
    "run",
    "serve",
    "solve",
]
