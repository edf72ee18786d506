"""One instance of a family, and the least cost of any algorithm on a family."""

import json
import os
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _arrays, _config, _native
from ._messages import checked_count, checked_path, warn


def generate(
    family: str, /, *, seed: int = 0, allow_commands: bool = False, **parameters: Any
) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """Draws the instance that `monoprobe generate` writes, and returns its points and labels.

    It is the instance of trial 0 in a config with the same seed. Chains are laid out in the plane,
    and the labels are -1 and 1.

    Args:
        family: The family's name. `monoprobe list` shows them, with their parameters.
        seed: The seed.
        allow_commands: Lets a `generator` start its program.
        parameters: The family's parameters, as in a config. Write `draw.i` as draw={"i": 4}.

    >>> X, y = generate("uniform", n=200, d=2, noise=0.1, seed=3)
    >>> X.shape, y.shape
    ((200, 2), (200,))
    """
    coordinates, labels, notes = _native.generate(
        checked_name(family),
        _config.assignments(parameters, "parameters"),
        checked_count(seed, "seed"),
        bool(allow_commands),
    )
    warn(notes)
    return _arrays.rows(coordinates, len(labels)), _arrays.signs(labels)


def lower_bound(
    family: str | os.PathLike[str],
    /,
    *,
    ratio: float | Fraction | str | None = None,
    success: float | Fraction | str | None = None,
    expected_ratio: float | Fraction | str | None = None,
    every_input: bool = False,
    proved: bool = False,
    all_labellings: bool = False,
    allow_commands: bool = False,
    **parameters: Any,
) -> dict[str, Any]:
    """The least mean cost of any algorithm on a family, as `lower-bound --json` prints it.

    Write a fraction as text, such as "2/3", or as a Fraction. The float 2/3 is slightly less.

    Args:
        family: A family's name, or a point file with a label column for each input.
        ratio: An answer succeeds if its error is at most this times k*. The default is 1.
        success: The least probability of success. The default is 1.
        expected_ratio: Instead of those two, the mean error is at most this times the mean k*.
        every_input: Asks for the goal on every input, and finds the exact minimax cost.
        proved: Proves a lower bound for every input, for families of any size.
        all_labellings: Takes every labelling of the file's points as the family.
        allow_commands: Lets a `generator` start its program.
        parameters: The family's parameters, as for `generate`.

    >>> lower_bound("boxes", n=3, w=1, every_input=True)["cost"]
    2.0
    """
    arguments = ["--json"]
    goal = {"ratio": ratio, "success": success, "expected-ratio": expected_ratio}
    for flag, number in goal.items():
        if number is not None:
            arguments.append(f"--{flag}={_config.plain(number, flag)}")
    switches = {
        "every-input": every_input,
        "proved": proved,
        "all-labellings": all_labellings,
        "allow-commands": allow_commands,
    }
    arguments += [f"--{flag}" for flag, is_on in switches.items() if is_on]
    arguments += ["--", checked_name(family), *_config.assignments(parameters, "parameters")]

    answer, notes = _native.lower_bound(arguments)
    warn(notes)
    result: dict[str, Any] = json.loads(answer)
    return result


def checked_name(family: object) -> str:
    return _config.checked_text(checked_path(family, "family"), "family")
