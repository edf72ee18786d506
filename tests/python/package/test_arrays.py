"""The functions on arrays and families, against brute force and the command line."""

import io
import itertools
import json
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest

import monoprobe as mp


def dominance(X, Y):
    return (X[:, None, :] >= Y[None, :, :]).all(axis=2)


def monotone_labellings(X):
    above = dominance(X, X)
    for bits in itertools.product([False, True], repeat=len(X)):
        positive = np.array(bits)
        if not above[np.ix_(~positive, positive)].any():
            yield positive


def small_input(seed):
    rng = np.random.default_rng(seed)
    n, d = rng.integers(1, 9), rng.integers(1, 4)
    return rng, rng.integers(0, 3, (n, d)), rng.choice([-1, 1], n)


@pytest.mark.parametrize("weighted", [False, True])
def test_solve_gives_the_least_positive_optimum(weighted):
    for seed in range(200):
        rng, X, y = small_input(seed)
        weights = rng.choice([0, 0.1, 0.2, 0.3, 1, 7e9], len(y)) if weighted else np.ones(len(y))
        exact = np.array([Fraction(weight) for weight in weights])
        scored = [(exact[p != (y == 1)].sum(), p.sum(), p) for p in monotone_labellings(X)]
        k_star, _, positive = min(scored, key=lambda each: each[:2])

        best = mp.solve(X, y, weights if weighted else None)
        assert best.k_star == float(k_star)
        assert type(best.k_star) is (float if weighted else int)
        new = np.vstack([X, rng.integers(-1, 4, (10, X.shape[1]))])
        expected = np.where(dominance(new, X[positive]).any(axis=1), 1, -1)
        assert best.predict(new).tolist() == expected.tolist()


def test_the_width_is_that_of_the_largest_antichain():
    for seed in range(50):
        _, X, y = small_input(seed)
        above = dominance(X, X)
        subsets = map(list, itertools.product([False, True], repeat=len(X)))
        assert mp.solve(X, y).w == max(
            sum(s) for s in subsets if above[np.ix_(s, s)].sum() == sum(s)
        )


def test_tiny_weights_count_or_are_refused():
    X, y = [0, 1, 2], [1, -1, 1]
    assert mp.solve(X, y, [3e-9, 2e-9, 1e9]).k_star == 2e-9
    assert mp.solve(X, y, [5e-324, 1e-323, 0]).k_star == 5e-324
    assert mp.solve(X, y, [1, 2, 1e-300]).k_star == 1
    assert mp.solve(X, [-1, 1, 1], [1e300, 1e-300, 1e-300]).predict(X).tolist() == [-1, 1, 1]
    with pytest.raises(mp.Error, match="weights differ too much"):
        mp.solve(X, y, [3, 2, 1e300])


X, Y = mp.generate("uniform", n=60, d=3, noise=0.2, seed=1)
RANKS = X.argsort(axis=0).argsort(axis=0)


@pytest.mark.parametrize(
    "points",
    [
        np.asfortranarray(X),
        np.repeat(X, 2, axis=1)[:, ::2],
        X[::-1].copy()[::-1],
        X.astype(">f8"),
        X.astype(np.longdouble),
        X.tolist(),
        pd.DataFrame(X, index=np.arange(60)[::-1]),
        pd.DataFrame(RANKS).astype({0: "Int64", 1: "float32", 2: "int8[pyarrow]"}),
        pl.DataFrame(X),
        np.ma.masked_invalid(X),
        [[Fraction(int(a)), Decimal(int(b)), int(c) * 10**30] for a, b, c in RANKS],
        RANKS * 2**55,
        *(RANKS.astype(kind) for kind in ["uint8", "int16", "uint64", "float16", object]),
    ],
)
def test_points_may_have_any_layout_and_type(points):
    best, expected = mp.solve(points, Y), mp.solve(X, Y)
    assert (best.k_star, best.w) == (expected.k_star, expected.w)
    assert best.predict(points).tolist() == expected.predict(X).tolist()


@pytest.mark.parametrize(
    "labels",
    [
        Y == 1,
        (Y + 1) // 2,
        Y.astype(float),
        list(Y),
        Y[:, None],
        pd.Series(Y == 1, dtype="boolean"),
    ],
)
def test_labels_may_be_signs_bits_or_booleans(labels):
    assert mp.solve(X, labels).predict(X).tolist() == mp.solve(X, Y).predict(X).tolist()


@pytest.mark.parametrize(
    ("points", "labels", "message"),
    [
        ([[0, 1], [2, np.nan]], [1, 1], "column 1 of X is NaN in row 1"),
        (pd.DataFrame({"a": [1, None]}, dtype="Int64"), [1, 1], "column 'a' of X is .* in row 1"),
        (np.ma.masked_equal([[1], [2]], 2), [1, 1], "column 0 of X is None in row 1"),
        ([[0, 1], [2, "3"]], [1, 1], "column 1 of X is '3' in row 1"),
        ([1j, 2], [1, 1], "in row 0, which is no real number"),
        (pd.DataFrame({"a": pd.Categorical([2, 1], [2, 1])}), [1, 1], "categorical in column 'a'"),
        ([0, 1], pd.Categorical([0, 1]), "y is categorical"),
        (pl.DataFrame({"t": [2**60, 2**60 + 1], "b": [0.5, 0.5]}), [1, 1], "rows 0 and 1"),
        (pd.to_datetime(["2020-01-01", None]), [1, 1], "no real number"),
        ([[0, 1], [2]], [1, 1], "row 0 has 2 values, and row 1 has 1"),
        (np.zeros((2, 2, 2)), [1, 1], r"shape \(2, 2, 2\)"),
        (np.zeros((2, 0)), [1, 1], r"shape \(2, 0\)"),
        (np.zeros((0, 2)), [], r"shape \(0, 2\)"),
        (None, [], r"shape \(\)"),
        ([2**53, 2**53 + 1], [1, -1], "differs between rows 0 and 1"),
        ([[2**53, 0.5], [2**53 + 1, 0.5]], [1, -1], "differs between rows 0 and 1"),
        ([0, 10**400], [1, 1], "too large"),
        ([0, 1], [1], r"y has the shape \(1,\), but X has 2 rows"),
        ([0, 1], [1, np.nan], "y is NaN in row 1"),
        ([0, 1], [1, 2], "y is 2 in row 1"),
        ([0, 1, 2], [1, 0, -1], "0 in row 1, but -1 in row 2"),
    ],
)
def test_bad_arrays_are_named_by_row_or_shape(points, labels, message):
    for fit in [mp.solve, mp.rpe]:
        with pytest.raises(mp.Error, match=message):
            fit(points, labels)


@pytest.mark.parametrize("weight", [-1, np.inf, np.nan, None])
def test_bad_weights_are_named_by_row(weight):
    with pytest.raises(mp.Error, match="row 1"):
        mp.solve([0, 1], [1, -1], weights=[1, weight])


def test_predict_wants_the_columns_of_the_fit():
    table = pd.DataFrame(X, columns=list("abc"))
    best = pickle.loads(pickle.dumps(mp.solve(table, Y)))
    assert best.predict(X[:0]).shape == (0,)
    with pytest.raises(mp.Error, match="same columns"):
        best.predict(table[list("cab")])
    with pytest.raises(mp.Error, match=r"shape \(3,\)"):
        best.predict(X[0])


@pytest.mark.parametrize(
    ("fit", "settings"), [(mp.rpe, {}), (mp.coreset, {"eps": 0.5}), (mp.certify, {"eps": 0.5})]
)
def test_an_algorithm_pays_for_what_it_asks(fit, settings):
    X, y = mp.generate("uniform", n=12_000, d=2, noise=0.1, seed=3)
    asked = []
    model = fit(X, lambda i: asked.append(i) or y[i] == 1, **settings)
    assert model.probes == len(asked) == len(set(asked))
    from_array = fit(X, y, **settings)
    assert from_array.probes == model.probes
    assert from_array.predict(X).tolist() == model.predict(X).tolist()
    if fit is mp.rpe:
        assert model.ratio_bound is None
        assert model.predict(X[asked]).tolist() == y[asked].tolist()
        assert fit(X, y, seed=1).predict(X).tolist() != model.predict(X).tolist()
    else:
        ratio = (model.predict(X) != y).sum() / mp.solve(X, y).k_star
        assert ratio <= model.ratio_bound <= 1.5


def test_a_coreset_outside_the_proof_has_no_bound():
    with pytest.warns(UserWarning, match="outside the proof") as caught:
        assert mp.coreset(X, Y, 0.5, scale=0.01).ratio_bound is None
    assert caught[0].filename == __file__


def test_an_oracle_may_fail():
    with pytest.raises(KeyError):
        mp.certify(X, {}.__getitem__, eps=0.1)
    with pytest.raises(mp.Error, match=r"the label of row \d+ is 'yes'"):
        mp.rpe(X, lambda i: "yes")
    with pytest.raises(mp.Error, match="but -1 in row"):
        mp.coreset(X, lambda i: i % 3 - 1, eps=1)


@pytest.mark.parametrize(
    "settings",
    [{"eps": 0}, {"eps": np.nan}, {"eps": "1"}, {"eps": 10**400}, {"delta": 1}, {"seed": -1}],
)
def test_bad_settings_are_named(settings):
    with pytest.raises(mp.Error, match=f"{next(iter(settings))} cannot be"):
        mp.certify(X, Y, **{"eps": 0.1} | settings)


@pytest.mark.parametrize(
    ("family", "parameters", "words"),
    [
        ("uniform", {"n": np.int8(20), "d": 3, "noise": np.float32(0.1)}, "n=20 d=3 noise=0.1"),
        ("boxes", {"w": 3, "n": "w * 4"}, "w=3 n=12"),
        (
            "formula",
            {"locations": 3, "size": 4, "draw": {"i": 4}, "rate": "0.3 + 0.4 * (j >= i)"},
            "locations=3 size=4 draw.i=4 rate=0.3+0.4*(j>=i)",
        ),
    ],
)
def test_generate_gives_the_points_of_the_command(monoprobe, family, parameters, words):
    if "rate" in parameters:
        parameters["rate"] = parameters["rate"].replace(" ", "")
    printed = monoprobe("generate", family, *words.split(), "--seed", "3").stdout
    table = pd.read_csv(io.StringIO(printed))
    X, y = mp.generate(family, seed=3, **parameters)
    assert X.tolist() == table.filter(like="x").values.tolist()
    assert y.tolist() == table.label.tolist()
    assert X.flags.writeable and y.flags.writeable


def test_generate_refuses_what_no_memory_holds():
    with pytest.raises(mp.Error, match="lower n"):
        mp.generate("boxes", n=10**15, w=1)


@pytest.mark.parametrize(
    ("family", "settings", "words"),
    [
        ("boxes", {"n": 4, "w": 1, "every_input": True}, "n=4 w=1 --every-input"),
        ("anomaly-pairs", {"n": 6, "success": Fraction(2, 3)}, "n=6 --success 2/3"),
        ("bernoulli", {"eps": 0.05, "expected_ratio": 1.1}, "eps=0.05 --expected-ratio 1.1"),
        ("bernoulli", {"eps": 0.05, "proved": True}, "eps=0.05 --proved"),
    ],
)
def test_lower_bound_is_the_json_of_the_command(monoprobe, family, settings, words):
    printed = monoprobe("lower-bound", family, *words.split(), "--json").stdout
    assert mp.lower_bound(family, **settings) == json.loads(printed)


def test_lower_bound_reads_files_and_passes_on_messages(tmp_path):
    path = tmp_path / "line.csv"
    path.write_text("x,label\n1,1\n5,1\n")
    with pytest.warns(UserWarning, match="one input"):
        mp.lower_bound(path)
    path.write_text("x\n1\n5\n")
    assert mp.lower_bound(path, all_labellings=True, every_input=True)["cost"] == 2
    with pytest.raises(mp.Error, match="at least 1"):
        mp.lower_bound("boxes", n=4, w=1, ratio=0.5)
    with pytest.raises(mp.Error, match="w = 3 does not divide"):
        mp.lower_bound("boxes", n=4, w=3)
