"""`run` and `load` give what the command line writes."""

import _thread
import base64
import multiprocessing
import re
import shutil
import threading
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import monoprobe as mp

ROOT = Path(__file__).parents[3]

SWEEP = {"family": "boxes", "algorithm": ["rpe", "certify"], "eps": 0.5, "w": [1, 4], "n": "w * m"}
CONFIG = {
    "title": "<b>$1 and $2</b>",
    "trials": 200,
    "sweep": [SWEEP | {"let.m": 100}],
    "claim": [{"mean": "probes", "at_most": "n"}, {"always": "error > 0", "title": "<i>"}],
    "figure": [{"name": "cost", "x": "w", "y": "probes"}],
}
TOML = """
trials = 200
claim = [{mean = "probes", at_most = "n"}, {always = "error > 0", title = "<i>"}]
[[sweep]]
family = "boxes"
algorithm = ["rpe", "certify"]
eps = 0.5
w = [1, 4]
n = "w * m"
let.m = 100
"""


def assert_holds_the_files(results, folder):
    def same(table, other):
        pd.testing.assert_frame_equal(table, other, check_exact=True)

    same(results.trials, pd.read_parquet(folder / "trials.parquet"))
    for name in ["summary", "claims"]:
        table = pd.read_csv(folder / f"{name}.csv")
        same(getattr(results, name), table)


def test_every_way_to_results_gives_the_files_of_the_command(monoprobe, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("boxes.toml").write_text(TOML)
    in_memory = mp.run(CONFIG)
    assert [path.name for path in tmp_path.iterdir()] == ["boxes.toml"]
    monoprobe("run", "boxes.toml", "--out", "command", code=1)
    in_memory.write("written")
    mp.load("command").write("copied")
    for results in [
        in_memory,
        mp.run("boxes.toml", threads=1),
        mp.run(Path("boxes.toml"), out="out"),
        *map(mp.load, ["command", "written", "copied"]),
    ]:
        assert_holds_the_files(results, tmp_path / "command")
    assert in_memory.claims.verdict.tolist() == ["holds", "refuted"]
    for folder in ["written", "copied", "out"]:
        for name in ["trials.parquet", "summary.csv", "claims.csv"]:
            assert Path(folder, name).read_bytes() == Path("command", name).read_bytes()


def test_a_built_in_experiment_can_be_changed(monoprobe, tmp_path):
    monoprobe(
        "run", "rpe-tight", "--full", "--set", "n=[2,3]", "--set", "trials=50", "--out", "out"
    )
    changes = {"n": np.arange(2, 4), "trials": np.int64(50)}
    with pytest.warns(UserWarning, match="aside"):
        results = mp.run("rpe-tight", full=True, set=changes)
    assert_holds_the_files(results, tmp_path / "out")


def test_a_config_without_claims_has_an_empty_table_of_them():
    results = mp.run({"trials": 1, "sweep": CONFIG["sweep"], "seed": 2**63 - 1})
    assert len(results.claims) == 0 and "verdict" in results.claims
    assert "<pre>" in results._repr_html_() and "4 cells" in repr(results)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "manifest",
    sorted(ROOT.glob("tests/formats/results*/manifest.json")),
    ids=lambda path: path.parent.name,
)
def test_stored_folders_open_as_report_reads_them(manifest, monoprobe, tmp_path):
    for name in ["loaded", "reported"]:
        shutil.copytree(manifest.parent, tmp_path / name)
    results = mp.load(tmp_path / "loaded")
    monoprobe("report", "reported", code=int((results.claims.verdict == "refuted").any()))
    expected = pd.read_parquet(tmp_path / "reported/trials.parquet")
    pd.testing.assert_frame_equal(results.trials, expected)


def test_bad_input_has_the_message_of_the_command(monoprobe, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("bad.toml").write_text(TOML.replace('"w * m"', '"m + 1"'))
    for config in ["bad.toml", "rpe-cots"]:
        with pytest.raises(mp.Error) as raised:
            mp.run(config)
        assert monoprobe("run", config, code=2).stderr == f"error: {raised.value}\n"


def holding_itself():
    items = []
    items.append(items)
    return items


@pytest.mark.parametrize(
    ("config", "settings", "message"),
    [
        ({}, {}, "has no sweep"),
        (7, {}, "config cannot be 7"),
        ({"sweep": [{"w": [1, None]}]}, {}, r"config\['sweep'\]\[0\]\['w'\]\[1\] cannot be None"),
        ({"sweep": [{"algorithm": len}]}, {}, "algorithms="),
        ({1: 2}, {}, "key must be text"),
        ({"title": "\ud800"}, {}, "not Unicode"),
        ({"sweep": holding_itself()}, {}, "too deeply"),
        (CONFIG, {"set": {"w": np.nan}}, "nan"),
        (CONFIG, {"set": ["w=1"]}, "give a dict"),
        (CONFIG, {"threads": -1}, "threads cannot be -1"),
        (CONFIG, {"out": ""}, "give a path"),
        (CONFIG, {"out": __file__}, "Not a directory"),
        (CONFIG, {"algorithms": [len]}, "@mp.algorithm"),
        (CONFIG, {"set": {"algorithm": "command", "command": "true"}}, "eps|allow_commands"),
    ],
)
def test_bad_arguments_are_errors(config, settings, message):
    with pytest.raises(mp.Error, match=message):
        mp.run(config, **settings)


def test_a_notebook_gets_verdicts_and_figures_with_text_as_text(tmp_path):
    results = mp.run(CONFIG, out=tmp_path / "out")
    page = results._repr_html_()
    assert ">holds<" in page and ">refuted<" in page
    assert "<b>" not in page and "<i>" not in page and "&lt;i&gt;" in page
    [image] = re.findall(r"base64,([^\"]+)", page)
    assert base64.b64decode(image) == (tmp_path / "out/figures/cost.svg").read_bytes()


def test_ctrl_c_saves_the_finished_trials(tmp_path):
    endless = {
        "trials": 10**9,
        "sweep": [{"family": "boxes", "algorithm": "rpe", "w": 5000, "n": 5e9}],
    }
    out = tmp_path / "out"

    # This thread can only run if the run has released the GIL.
    def interrupt_once_a_part_is_saved():
        while not list(out.glob("parts/[!.]*")):
            time.sleep(0.05)
        _thread.interrupt_main()

    threading.Thread(target=interrupt_once_a_part_is_saved, daemon=True).start()
    with pytest.raises(KeyboardInterrupt) as raised:
        mp.run(endless, out=out, threads=1)
    assert str(out) in raised.value.__notes__[0]
    with pytest.raises(mp.Error, match="partial"):
        mp.load(out)
    results = mp.load(out, partial=True)
    assert results.summary.partial.all()
    expected = mp.run(endless, set={"trials": len(results.trials)})
    pd.testing.assert_frame_equal(results.trials.drop(columns="partial"), expected.trials)


def test_ctrl_c_ends_a_long_search():
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        mp.lower_bound("boxes", n=200, w=1, every_input=True)


def figure_count(folder):
    assert len(mp.run(CONFIG, out=folder).trials) == 800
    return len(list(folder.glob("figures/*.svg")))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_process_can_run_too(tmp_path):
    assert figure_count(tmp_path / "parent") == 1
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(figure_count, [tmp_path / "child"]).get(timeout=60) == 1
