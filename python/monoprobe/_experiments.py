"""Runs experiments, and opens results folders."""

import json
import os
import secrets
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from . import _arrays, _config, _native
from ._algorithm import Algorithm, checked_algorithm, declaration, run_trial
from ._fingerprint import NoFingerprint, fingerprint
from ._messages import add_note, checked_count, checked_path, error, shown, warn
from ._results import Results
from ._trial import Trial

# A revision is a number of 32 bits.
REVISION_BYTES = 4

# A run that ends within this many seconds shows no progress bar.
PROGRESS_DELAY = 1.0


def run(
    config: Mapping[str, Any] | str | os.PathLike[str],
    *,
    algorithms: Iterable[Algorithm[..., Any]] = (),
    out: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    set: Mapping[str, Any] | None = None,
    full: bool = False,
    allow_commands: bool = False,
) -> Results:
    """Runs an experiment. The rows are those that `monoprobe run` gives.

    A refuted claim is no error: look at the results' `claims`.

    Args:
        config: A dict with the keys of a config, a TOML file, or a built-in experiment's name.
        algorithms: Functions that the config can name, each decorated with `algorithm`. They run
            on the calling thread, one trial at a time.
        out: A results folder. Trials are saved there as they finish, also before Ctrl-C or an
            exception, and those that it already has are not run again. Without it, nothing is
            written.
        threads: The most threads. The default is one for each core.
        set: Changes to the config, as with --set. An example is {"trials": 100, "w": [1, 8]}.
        full: Applies the config's [full] table.
        allow_commands: Lets the config start the programs that it names.

    >>> sweep = {"family": "boxes", "algorithm": "rpe", "w": [1, 4], "n": "w * 100"}
    >>> len(run({"trials": 200, "sweep": [sweep]}).trials)
    400
    """
    functions = by_name(algorithms)
    folder = None if out is None else checked_path(out, "out")
    toml = _config.document(config) if isinstance(config, Mapping) else None
    request = Request(
        toml=toml,
        path=checked_path(config, "config") if toml is None else "",
        overrides=[] if set is None else _config.assignments(set, "set"),
        full=bool(full),
        # A function may change the working folder while the run goes on.
        out=None if folder is None else os.path.abspath(folder),
        threads=0 if threads is None else checked_count(threads, "threads"),
        allow_commands=bool(allow_commands),
        functions=[declaration(each, revision(each, folder)) for each in functions.values()],
    )
    listener = Listener(functions, folder)
    try:
        return Results(_native.run(request, listener))
    except KeyboardInterrupt as interrupt:
        if folder is None:
            add_note(interrupt, "No trial is kept. With out=…, the finished ones are saved.")
        else:
            add_note(interrupt, f"The finished trials are in {folder}. The same call goes on.")
        raise
    finally:
        listener.end_progress()


def load(path: str | os.PathLike[str], *, partial: bool = False) -> Results:
    """Opens a results folder of any release, and runs no trial.

    Args:
        path: A folder that `run`, `Results.write` or the command line has written.
        partial: Goes on if trials are missing, and marks the tables and figures as partial.
    """
    native = _native.load(checked_path(path, "path"), bool(partial))
    warn(native.warnings())
    return Results(native)


def by_name(algorithms: Iterable[Algorithm[..., Any]]) -> dict[str, Algorithm[..., Any]]:
    if not isinstance(algorithms, Iterable):
        raise error(f"algorithms cannot be {shown(algorithms)}", "give a list")
    functions: dict[str, Algorithm[..., Any]] = {}
    for each in map(checked_algorithm, algorithms):
        if functions.setdefault(each.__name__, each) is not each:
            raise error(f"two algorithms are called {each.__name__}", "rename one")
    return functions


def revision(algorithm: Algorithm[..., Any], folder: str | None) -> int:
    """A number that changes when the function does. Stored trials are found by it."""
    try:
        digest = fingerprint(algorithm._function, algorithm._float_names)
    except NoFingerprint as reason:
        if folder is not None:
            name = algorithm.__name__
            warn([f"no stored trial of {name} is reused, since an edit could go unseen: {reason}"])
        digest = secrets.token_bytes(REVISION_BYTES)
    return int.from_bytes(digest[:REVISION_BYTES], "little")


@dataclass
class Request:
    """The arguments of a run, as the extension module reads them."""

    toml: str | None
    # The config's file or name, unless its text is in `toml`.
    path: str
    overrides: list[str]
    full: bool
    out: str | None
    threads: int
    allow_commands: bool
    functions: list[str]


class Listener:
    """What the extension module calls during a run, always on the thread that started it."""

    def __init__(self, functions: dict[str, Algorithm[..., Any]], folder: str | None) -> None:
        self.functions = functions
        self.folder = folder
        is_notebook = "ipykernel" in sys.modules
        is_terminal = sys.stderr is not None and sys.stderr.isatty()
        self.bar = tqdm(
            total=1.0,
            bar_format="{percentage:3.0f}%|{bar}| {desc}, {remaining} left",
            delay=PROGRESS_DELAY,
            disable=not (is_notebook or is_terminal),
            # A notebook cannot take a line back, and would show an empty one.
            leave=is_notebook,
            miniters=0,
        )

    def warn(self, text: str) -> None:
        warn([text])

    def reuse(self, count: int) -> None:
        trials = "1 stored trial" if count == 1 else f"{count} stored trials"
        print(f"Using {trials} from {self.folder}.", file=sys.stderr)

    def progress(self, fraction: float, text: str) -> None:
        self.bar.set_description_str(text, refresh=False)
        self.bar.update(min(fraction, 1.0) - self.bar.n)

    def end_progress(self) -> None:
        self.bar.close()

    def run_trial(
        self, function: str, arguments: str, seed: int, native: _native.Trial, place: str
    ) -> bytes:
        trial = Trial(native.n(), seed, InProcess(native))
        try:
            return run_trial(self.functions[function], trial, json.loads(arguments)).tobytes()
        except Exception as exception:
            add_note(exception, f"This happened in {place}.")
            raise


class InProcess:
    """A trial's points and labels, straight from the library."""

    def __init__(self, native: _native.Trial) -> None:
        self.native = native

    def points(self) -> NDArray[np.float64] | None:
        coordinates = self.native.points()
        return None if coordinates is None else _arrays.rows(coordinates, self.native.n())

    def chains(self) -> list[dict[str, Any]] | None:
        text = self.native.chains()
        return None if text is None else list(json.loads(text))

    def probe(self, elements: NDArray[np.uint64]) -> NDArray[np.int64]:
        return _arrays.signs(self.native.probe(elements.tobytes()))

    def probe_one(self, element: int) -> int:
        return self.native.probe_one(element)
