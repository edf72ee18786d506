"""Readers skip row groups by the footer's statistics, so each filter must give what a full read
gives.
"""

import math
import os
import subprocess
from pathlib import Path

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest

# Each kind of column is null in some cells: `budget` is an integer, `noise` real, `distortion` a
# flag, `path` text. The large cells fill row groups in which a column is all null, and the small
# ones make groups in which it is half.
MILLION = """
trials = 65000
[[sweep]]
family = "noisy-chains"
algorithm = ["rpe", "passive"]
budget = [2, 5]
n = 8
w = 2
noise = [0.1, 0.3]
[[sweep]]
family = "file"
path = ["a.csv", "b.csv"]
algorithm = "rpe"
[[sweep]]
family = "boxes"
algorithm = "coreset"
n = 4
w = 1
eps = 1
distortion = [true, false]
[[sweep]]
family = "boxes"
algorithm = "passive"
n = 6
w = 1
budget = 1
trials = 350000
"""


def check_statistics(path):
    file = pq.ParquetFile(path)
    for index in range(file.num_row_groups):
        group = file.read_row_group(index)
        for position, name in enumerate(group.column_names):
            statistics = file.metadata.row_group(index).column(position).statistics
            extremes = pc.min_max(group[name]).as_py()
            stated = (statistics.min, statistics.max) if statistics.has_min_max else (None, None)
            assert statistics.null_count == group[name].null_count, (path, index, name)
            assert stated == (extremes["min"], extremes["max"]), (path, index, name)


def check_filters(path):
    whole = pq.read_table(path)
    assert {field.type for field in whole.schema} <= {
        pa.int64(),
        pa.float64(),
        pa.bool_(),
        pa.string(),
    }
    assert whole.sort_by([("cell", "ascending"), ("trial", "ascending")]).equals(whole)
    dataset = ds.dataset(path)

    def count(condition, *values):
        return duckdb.execute(
            f"select count(*) from read_parquet(?) where {condition}", [str(path), *values]
        ).fetchall()[0]

    def scan(condition):
        return pl.scan_parquet(path).filter(condition).select("trial").collect().height

    for name in whole.column_names:
        nulls = whole[name].null_count
        assert count(f'"{name}" is null') == (nulls,), (path, name)
        assert count(f'"{name}" is not null') == (len(whole) - nulls,), (path, name)
        assert scan(pl.col(name).is_null()) == nulls, (path, name)
        assert dataset.count_rows(ds.field(name).is_null()) == nulls, (path, name)
        for value in set(pc.min_max(whole[name]).as_py().values()) - {None}:
            found = {
                "duckdb": count(f'"{name}" = ?', value)[0],
                "polars": scan(pl.col(name) == value),
                "pyarrow": dataset.count_rows(ds.field(name) == value),
                "pandas": len(
                    pd.read_parquet(path, columns=["trial"], filters=[(name, "==", value)])
                ),
            }
            assert found == dict.fromkeys(found, pc.sum(pc.equal(whole[name], value)).as_py()), (
                path,
                name,
                value,
            )


@pytest.fixture(scope="module")
def million(tmp_path_factory):
    folder = tmp_path_factory.mktemp("million")
    (folder / "c.toml").write_text(MILLION)
    (folder / "a.csv").write_text("x,label\n1,-1\n2,1\n")
    (folder / "b.csv").write_text("x,label\n1,1\n2,-1\n3,1\n")
    subprocess.run(
        ["monoprobe", "run", "c.toml", "--out", "r"], cwd=folder, check=True, timeout=600
    )
    return folder / "r" / "trials.parquet"


@pytest.mark.parametrize("check", [check_statistics, check_filters])
def test_the_suite(check):
    paths = sorted(Path(os.environ["MONOPROBE_RESULTS"]).glob("*/trials.parquet"))
    assert paths
    for path in paths:
        check(path)


@pytest.mark.parametrize("check", [check_statistics, check_filters])
def test_a_million_rows_with_nulls_of_every_kind(million, check):
    whole = pq.read_table(million)
    assert len(whole) == 10**6 and pc.max(whole["ratio"]).as_py() == math.inf
    assert all(
        0 < whole[name].null_count < len(whole)
        for name in ["budget", "noise", "distortion", "path"]
    )
    check(million)


def test_a_generated_table_of_several_groups_is_the_csv(monoprobe, tmp_path):
    for name in ["p.csv", "p.parquet"]:
        monoprobe("generate", "uniform", "n=300000", "d=2", "noise=0.1", "--out", name)
    expected = pd.read_csv(tmp_path / "p.csv", dtype={"id": str}, float_precision="round_trip")
    pd.testing.assert_frame_equal(
        pd.read_parquet(tmp_path / "p.parquet"), expected, check_exact=True
    )
    assert pq.ParquetFile(tmp_path / "p.parquet").num_row_groups > 1
    check_statistics(tmp_path / "p.parquet")
