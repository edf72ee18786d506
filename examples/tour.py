"""A tour of the Python package, with type hints. docs/python.md explains each step."""

import numpy as np
from numpy.typing import NDArray

import monoprobe as mp

# An experiment, as tables and as a folder.
boxes = {"family": "boxes", "algorithm": "rpe", "w": [1, 4], "n": "w * 100"}
results = mp.run({"trials": 200, "sweep": [boxes]})
print(results.summary[["w", "probes_mean"]])
results.write("results/boxes")
print(len(mp.load("results/boxes").trials), "trials are stored")

# The best classifier of some points, and one that is learnt from probes.
X, y = mp.generate("uniform", n=200, d=2, noise=0.1, seed=3)
best = mp.solve(X, y)
model = mp.certify(X, lambda i: y[i], eps=0.1)
errors = (model.predict(X) != y).sum()
print(f"w = {best.w} and k* = {best.k_star}; {model.probes} probes leave {errors} errors")

# The least cost of any algorithm on the hardest input of a small family.
print(mp.lower_bound("boxes", n=4, w=1, every_input=True)["cost"])


@mp.algorithm
def lowest(trial: mp.Trial, size: int) -> NDArray[np.int64]:
    """Probes a sample, and is positive from the lowest positive element in it."""
    sample = trial.rng.choice(trial.n, size, replace=False)
    positive: NDArray[np.int64] = sample[trial.probe(sample) == 1]
    return positive


one_box = {"family": "boxes", "algorithm": "lowest", "n": 1000, "w": 1, "size": [10, 30]}
print(mp.run({"trials": 1000, "sweep": [one_box]}, algorithms=[lowest]))
