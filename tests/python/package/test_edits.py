"""Stored trials of a function are reused until anything that it uses is edited."""

import os
import pickle
import re
import subprocess
import sys
import threading

import pytest

import monoprobe as mp
from monoprobe._fingerprint import fingerprint

HELPER = """
LIMIT = {helper_constant}
def pick(): return LIMIT + {helper_function}
"""

SCRIPT = """
{comment}
import dataclasses, enum, functools, os, sys, typing
import numpy as np
import pandas as pd
import helper
import monoprobe as mp
from numpy import argsort

CONSTANT = {constant}
ARRAY = np.arange(5000) == 2500 + {array}
TABLE = pd.DataFrame({{"a": [1, {table}], "b": ["x", "y"]}})
WORDS = {{"a", "b", "c", "d", "{word}"}}
UNUSED = {unused}

@dataclasses.dataclass
class Settings:
    depth: int = {field}
    def method(self): return {method}
    @property
    def getter(self): return {getter}
    @functools.cached_property
    def kept(self): return {kept}

class Mode(enum.Enum):
    LOW = {member}

class Pair(typing.NamedTuple):
    first: int = {pair}

class Meta(type):
    def size(cls): return {metaclass}

@dataclasses.dataclass
class Node(metaclass=Meta):
    rule: object = lambda: 0

Made = dataclasses.make_dataclass("Made", [("k", int, {made})])
os.environ["SIZE"] = "{variable}"
sys.argv.append("{argument}")
QUERIED = {queried}

@functools.cache
def cached(): return {cached}

def recursive(k): return recursive(k - 1) if k else {recursive}

def make(value): return lambda: value
closure = make({closure})
partial = functools.update_wrapper(functools.partial(recursive, {partial}), recursive)
bound = Settings({bound}).method

@mp.algorithm
def other(trial): return [{other}]

@mp.algorithm
def mine(trial, size={default}, *, rate: {annotation} = 1):
    from lazy import value
    nested = [CONSTANT + {body} for _ in range(2)]
    used = ARRAY, TABLE, WORDS, Settings, Mode.LOW, Pair, cached(), closure, partial, bound, argsort
    also = Node, Made, os.environ["SIZE"], sys.argv, "a < @QUERIED"
    return other(trial) + [helper.pick() % trial.n]

if __name__ == "__main__":
    mp.run({{"trials": 5, "sweep": [{{"family": "boxes", "n": 9, "w": 1, "algorithm": "mine"}}]}},
           algorithms=[mine], out="out")
"""

# The places in the files above where an edit can change what `mine` does.
USED = [*re.findall(r"(?<!{){(\w+)}", HELPER + SCRIPT), "lazy"]
USED = [name for name in USED if name not in ["comment", "unused", "annotation"]]
ORIGINAL = dict.fromkeys([*USED, "unused"], 1) | {"comment": "", "annotation": "int"}


def reuses_trials(folder, hash_seed=0, **edits):
    values = ORIGINAL | edits
    (folder / "helper.py").write_text(HELPER.format(**values))
    (folder / "lazy.py").write_text(f"value = {values['lazy']}")
    (folder / "script.py").write_text(SCRIPT.format(**values))
    done = subprocess.run(
        [sys.executable, "-B", "script.py"],
        cwd=folder,
        env=os.environ | {"PYTHONHASHSEED": str(hash_seed)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and "unseen" not in done.stderr, done.stderr
    return "Using 5 stored trials" in done.stderr


def test_only_edits_that_can_matter_make_trials_run_again(tmp_path):
    assert not reuses_trials(tmp_path)
    assert reuses_trials(tmp_path, hash_seed=1, comment="# More\n# lines", unused=2)
    assert not reuses_trials(tmp_path, annotation="float")
    assert [name for name in USED if reuses_trials(tmp_path, **{name: 2})] == []
    assert reuses_trials(tmp_path, hash_seed=2)


def test_a_global_counts_as_it_is_when_the_run_starts():
    scope = {"__name__": "__main__", "K": 1}
    exec("def f(trial): return [K]", scope)
    before = fingerprint(scope["f"])
    scope["K"] = holds_itself = [2]
    holds_itself.append(holds_itself)
    assert fingerprint(scope["f"]) == fingerprint(scope["f"]) != before


LOCK = threading.Lock()


@mp.algorithm
def with_lock(trial):
    with LOCK:
        return []


@mp.algorithm
def with_eval(trial):
    return eval("[]")


@mp.algorithm
def with_look_up(trial):
    return [sys.modules[__name__].ORIGINAL["body"]]


def test_an_algorithm_is_pickled_by_its_name():
    assert pickle.loads(pickle.dumps(with_lock)) is with_lock


@pytest.mark.parametrize("function", [with_lock, with_eval, with_look_up])
def test_a_function_that_cannot_be_hashed_reuses_nothing(function, tmp_path):
    sweep = {"family": "boxes", "n": 9, "w": 1, "algorithm": function.__name__}
    cells = set()
    for _ in range(2):
        with pytest.warns(UserWarning) as caught:
            results = mp.run({"trials": 5, "sweep": [sweep]}, algorithms=[function], out=tmp_path)
        assert "no stored trial" in str(caught[0].message)
        cells.update(results.trials.cell)
    assert len(cells) == 2
