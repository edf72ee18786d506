"""An algorithm as an external program, which speaks protocol 1 of docs/your-own-algorithm.md."""

import json
import os
import sys
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ._algorithm import Algorithm, checked_algorithm, run_trial
from ._messages import error, shown
from ._native import Error
from ._trial import Trial

STDIN, STDOUT, STDERR = 0, 1, 2

# A line may have 64 MiB, and the number of an element takes up to 18 bytes.
MAX_PROBES_IN_LINE = 1_000_000

COMMAND_ADVICE = 'let a config start this file: algorithm = "command" and command = "python3 FILE"'


def serve(algorithm: Algorithm[..., Any]) -> None:
    """Makes this script an external program, which runs the algorithm until its input ends.

    A config starts the script with `algorithm = "command"`, and sets the function's parameters as
    `params.NAME`. With the same seed, the trials are those that `run` gives for the function.
    `print` goes to stderr from here on.

    Stored trials run again only after an edit to a file that the command names. So name each of
    your files that the script imports, as in "python3 served.py mine.py".
    """
    algorithm = checked_algorithm(algorithm)
    if os.isatty(STDIN) or "ipykernel" in sys.modules:
        raise error("serve is for a script that monoprobe starts", COMMAND_ADVICE)
    requests, replies = take_over_pipes()
    for line in requests:
        opening = read_opening(line)
        check_parameters(algorithm, opening["params"])
        pipe = Pipe(opening, requests, replies)
        # The last release sends only `seed`.
        seed = opening.get("seed_of_trial", opening["seed"])
        positive = run_trial(algorithm, Trial(opening["n"], seed, pipe), opening["params"])
        pipe.finish(positive)


def take_over_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Keeps stdin and stdout for the protocol, so that no `print` or `input` can disturb it."""
    requests = os.fdopen(os.dup(STDIN), "rb")
    replies = os.fdopen(os.dup(STDOUT), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), STDIN)
    os.dup2(STDERR, STDOUT)
    # What is still in Python's buffer now goes to stderr too.
    sys.stdout.flush()
    sys.stdout = sys.stderr
    return requests, replies


def read_opening(line: bytes) -> dict[str, Any]:
    try:
        opening = json.loads(line)
    except ValueError:
        opening = None
    if not isinstance(opening, dict) or opening.get("protocol") != 1:
        raise error(f"{shown(line)} does not start a trial of protocol 1", COMMAND_ADVICE)
    return opening


def check_parameters(algorithm: Algorithm[..., Any], given: dict[str, Any]) -> None:
    known = algorithm._parameters
    for name in given:
        if name not in known:
            cause = f"{algorithm.__name__} has no parameter `{name}`"
            raise error(cause, f"its parameters are {list(known)}")
    for name, parameter in known.items():
        if name not in given and parameter.default is parameter.empty:
            raise error(f"{algorithm.__name__} needs `{name}`", f"set params.{name} in the sweep")


class Pipe:
    """The exchange with monoprobe during one trial."""

    def __init__(self, opening: dict[str, Any], requests: BinaryIO, replies: BinaryIO) -> None:
        self.opening = opening
        self.requests = requests
        self.replies = replies
        self.is_over = False

    def points(self) -> NDArray[np.float64] | None:
        if "points" not in self.opening:
            return None
        return np.array(self.opening["points"], dtype=np.float64)

    def chains(self) -> list[dict[str, Any]] | None:
        return self.opening.get("chains")

    def probe(self, elements: NDArray[np.uint64]) -> NDArray[np.int64]:
        labels = []
        for start in range(0, len(elements), MAX_PROBES_IN_LINE):
            labels += self.ask(elements[start : start + MAX_PROBES_IN_LINE].tolist())
        return np.array(labels, dtype=np.int64)

    def probe_one(self, element: int) -> int:
        return self.ask([element])[0]

    def finish(self, positive: NDArray[np.uint64]) -> None:
        self.say({"positive": positive.tolist()})
        self.is_over = True

    def ask(self, elements: list[int]) -> list[int]:
        self.say({"probe": elements})
        line = self.requests.readline()
        if not line:
            raise Error("monoprobe has ended the trial")
        labels: list[int] = json.loads(line)["labels"]
        return labels

    def say(self, message: dict[str, list[int]]) -> None:
        if self.is_over:
            raise Error("this trial is over")
        self.replies.write(json.dumps(message).encode() + b"\n")
        self.replies.flush()
