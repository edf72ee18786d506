"""A function as an algorithm: in the process, and served through the pipe."""

import runpy
import shlex
import subprocess
import sys
import threading
import traceback

import numpy as np
import pandas as pd
import pytest

import monoprobe as mp

BOX = {"family": "boxes", "n": 10, "w": 1}
RESULTS = ["trial", "n", "w", "k_star", "probes", "error"]


def run(function, trials=1, sweep=BOX, **settings):
    config = {"trials": trials, "sweep": [sweep | {"algorithm": function.__name__}]}
    return mp.run(config, algorithms=[mp.algorithm(function)], **settings)


def test_probes_count_as_the_oracle_counts_them():
    def repeats(trial):
        assert type(trial.probe(np.uint8(3))) is int
        assert trial.probe([[3, 4], [4, 5]]).shape == (2, 2)
        assert trial.probe(iter([])).shape == (0,)
        with pytest.raises(mp.Error):
            trial.probe([0, 10])
        return {9}

    assert run(repeats, 20).trials.probes.tolist() == [3] * 20


def test_probing_all_and_solving_reaches_the_optimum():
    def exact(trial):
        best = mp.solve(trial.points, trial.probe(range(trial.n)))
        return np.flatnonzero(best.predict(trial.points) == 1)

    for sweep in [{"family": "uniform", "d": 3}, {"family": "noisy-chains", "w": 4}]:
        trials = run(exact, 30, sweep | {"n": 40, "noise": 0.3}).trials
        assert (trials.error == trials.k_star).all() and (trials.probes == 40).all()
        assert trials.k_star.nunique() > 1


def test_parameters_come_from_the_signature():
    seen = []

    def record(trial, size, rate=2.0, *, mode="low", strict=False, scale: float = 1, key=None):
        seen.append(repr((size, rate, mode, strict, scale, key)))
        return []

    results = run(record, sweep=BOX | {"size": [1, "n / 4"], "mode": "high", "strict": True})
    assert sorted(seen) == [f"({size}, 2.0, 'high', True, 1.0, None)" for size in [1, 2.5]]
    assert results.summary["size"].tolist() == [1, 2.5]
    with pytest.raises(mp.Error, match="record needs `size`"):
        run(record)
    with pytest.raises(mp.Error, match="sise"):
        run(record, sweep=BOX | {"size": 1, "sise": 1})


def test_text_is_never_taken_for_a_number_in_silence():
    def by(trial, rule="error"):
        assert rule == "n"
        return []

    run(by, sweep=BOX | {"rule": "'n'"})
    with pytest.raises(mp.Error, match="takes text, but the config gives 10"):
        run(by, sweep=BOX | {"rule": "n"})


def test_a_parameter_may_clash_with_one_of_the_family_or_the_config():
    def clashes(trial, eps, gamma=0.5):
        return []

    def seeded(trial, seed=0):
        return []

    bernoulli = {"family": "bernoulli", "n": 1e6, "w": 1, "eps": 0.01}
    with pytest.raises(mp.Error, match="both have `gamma`, with the values 0.09 and 0.5"):
        run(clashes, sweep=bernoulli)
    with pytest.warns(UserWarning, match="`gamma` sets a parameter of both") as caught:
        run(clashes, sweep=bernoulli | {"gamma": [0.1, 0.2]})
    assert len(caught) == 1
    with pytest.raises(mp.Error, match="trial.rng"):
        run(seeded)


@pytest.mark.parametrize("source", ["def f(): 0", "def f(t, k, /): 0", "f = lambda t: 0", "f = 3"])
def test_some_functions_cannot_be_algorithms(source):
    scope = {}
    exec(source, scope)
    with pytest.raises(mp.Error):
        mp.algorithm(scope["f"])


def test_each_trial_has_random_numbers_of_its_own_on_the_calling_thread():
    def draws(**settings):
        seen = []

        def draw(trial):
            assert threading.current_thread() is threading.main_thread()
            seen.append(trial.rng.random())
            return []

        run(draw, 100, **settings)
        return set(seen)

    assert len(draws(threads=1)) == 100
    assert draws(threads=1) == draws(threads=8)
    assert not draws() & draws(set={"seed": 1})


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (None, "returned None"),
        ([10], "element 10, which does not exist"),
        ([-1], "element -1"),
        ([0.5], "element 0.5"),
        ([np.nan], "element nan"),
        (np.ones(10, bool), "flatnonzero"),
        ([0] * 5 + [1] * 5, "a 0 or 1 for each"),
        (np.ones((3, 2), int), r"shape \(3, 2\)"),
        (np.array([[1.0, 2.0]]), "numbers of elements"),
        ({1: -1}, "numbers of elements"),
        (([1], {"rounds": 2}), "numbers of elements"),
        ("1", "numbers of elements"),
    ],
)
def test_a_wrong_answer_is_an_error(answer, message):
    def wrong(trial):
        return answer

    with pytest.raises(mp.Error, match=message):
        run(wrong)


def test_a_finished_trial_gives_no_label():
    kept = []

    def keeps(trial):
        kept.append(trial)
        return []

    run(keeps)
    with pytest.raises(mp.Error, match="over"):
        kept[0].probe(0)


@pytest.mark.parametrize("exception", [ZeroDivisionError("mine"), KeyboardInterrupt()])
def test_an_exception_arrives_as_itself_after_the_trials_are_saved(exception, tmp_path):
    calls = iter(range(1000))

    def fails(trial):
        if next(calls) == 7:
            raise exception
        return []

    with pytest.raises(type(exception)) as raised:
        run(fails, 100, threads=1, out=tmp_path / "out")
    assert raised.value is exception and next(calls) == 8
    assert traceback.extract_tb(raised.tb)[-1].name == "fails"
    if isinstance(exception, Exception):
        assert exception.__notes__[0].startswith("This happened in trial 7 of cell c")
        assert "fails on boxes with n = 10, w = 1" in exception.__notes__[0]
    assert mp.load(tmp_path / "out", partial=True).trials.trial.tolist() == list(range(7))


def test_pdb_stops_in_the_function(tmp_path):
    (tmp_path / "debugged.py").write_text(f"""
import monoprobe as mp

@mp.algorithm
def stops(trial):
    breakpoint()
    return []

mp.run({{"trials": 1, "sweep": [{BOX | {"algorithm": "stops"}}]}}, algorithms=[stops])
""")
    command = [sys.executable, "debugged.py"]
    typed = "p trial.n * 111\nc\n"
    done = subprocess.run(command, cwd=tmp_path, input=typed, capture_output=True, text=True)
    assert done.returncode == 0 and "(Pdb) 1110" in done.stdout


SERVED = """
import numpy as np
import monoprobe as mp

@mp.algorithm
def mine(trial, count, power=1.0):
    print("This must not disturb the protocol.")
    assert type(power) is float and (trial.points is None) == (trial.n > 100_000)
    sample = trial.rng.integers(trial.n, size=count)
    if trial.points is not None:
        sample = np.append(sample, trial.points.sum(axis=1).argmax())
    for chain in trial.chains or []:
        sample = np.append(sample, chain["len"] - chain.get("size", 1))
    if trial.probe(int(sample[0])) == 1:
        sample = sample[::2]
    return sample[trial.probe(sample) == 1]

if __name__ == "__main__":
    mp.serve(mine)
"""


@pytest.fixture
def served(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(SERVED)
    return {"algorithm": "command", "command": f"{shlex.quote(sys.executable)} mine.py"}


@pytest.mark.parametrize(
    "family",
    [
        {"family": "uniform", "n": 50, "d": 3, "noise": 0.2},
        {"family": "noisy-chains", "n": 60, "w": 3, "noise": 0.2},
        {"family": "noisy-chains", "n": 3e15, "w": 3, "noise": 0.2},
        {"family": "formula", "locations": 4, "size": "3^j", "rate": 0.4},
    ],
)
def test_the_served_function_gives_the_same_rows(served, family):
    def rows(sweep, **settings):
        trials = mp.run({"trials": 40, "seed": 5, "sweep": [family | sweep]}, **settings).trials
        return trials.sort_values(["count", "trial"])[RESULTS].reset_index(drop=True)

    mine = runpy.run_path("mine.py")["mine"]
    in_process = rows({"algorithm": "mine", "count": [3, 8], "power": 2}, algorithms=[mine])
    piped = rows(served | {"params": {"count": [3, 8], "power": 2}}, allow_commands=True)
    pd.testing.assert_frame_equal(in_process, piped)
    assert piped.error.nunique() > 5


@pytest.mark.parametrize(
    ("params", "message"),
    [({}, "set params.count"), ({"size": 1}, "no parameter `size`"), ({"count": -1}, "ValueError")],
)
def test_the_served_function_may_fail(served, params, message):
    config = {"trials": 1, "sweep": [BOX | served | {"params": params}]}
    with pytest.raises(mp.Error, match=message):
        mp.run(config, allow_commands=True)
    with pytest.raises(mp.Error, match="allow_commands"):
        mp.run(config)
