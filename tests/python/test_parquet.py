"""Parquet files as pandas and pyarrow write and read them."""

import datetime
import json
import random

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest


@pytest.fixture
def points(monoprobe, tmp_path):
    monoprobe("generate", "uniform", "n=300", "d=3", "noise=0.1", "--out", "p.csv")
    frame = pd.read_csv(tmp_path / "p.csv")
    return frame, json.loads(monoprobe("solve", "p.csv", "--json").stdout)


CHANGES = {
    "plain": lambda frame: frame,
    "narrow": lambda frame: frame.astype({"label": "int8", "id": "uint16", "x1": "float32"}),
    "truths": lambda frame: frame.assign(label=frame["label"] > 0),
    "words": lambda frame: frame.assign(label=frame["label"].map({1: "yes", -1: "no"}).astype("category")),
    "index": lambda frame: frame.drop(columns="id").set_axis([f"row {i}" for i in frame.index]),
    "carried": lambda frame: frame.assign(
        left_when=pd.Timestamp("2020-01-01"), left_day=datetime.date(2020, 1, 1), left_tags=[[1]] * len(frame)
    ),
}


@pytest.mark.parametrize("compression", ["snappy", "zstd", "gzip"])
@pytest.mark.parametrize("change", CHANGES)
def test_it_reads_as_the_csv(monoprobe, tmp_path, points, change, compression):
    frame, expected = points
    CHANGES[change](frame).to_parquet(tmp_path / "p.parquet", compression=compression, row_group_size=100)
    assert json.loads(monoprobe("solve", "p.parquet", "--json").stdout) == expected


def test_what_cannot_be_read_is_said(monoprobe, tmp_path, points):
    frame, _ = points
    frame.assign(x2=frame["x2"].mask(frame.index == 4)).to_parquet(tmp_path / "p.parquet")
    assert "row 5: a value is missing in column `x2`" in monoprobe("solve", "p.parquet", code=2).stderr
    pq.write_table(pa.table({"x": [{"a": 1}], "label": [1]}), tmp_path / "p.parquet")
    assert "panicked" not in monoprobe("solve", "p.parquet", code=2).stderr

    frame.to_parquet(tmp_path / "p.parquet")
    whole = (tmp_path / "p.parquet").read_bytes()
    for _ in range(20):
        (tmp_path / "p.parquet").write_bytes(whole[: random.Random(_).randrange(20, len(whole))])
        assert "damaged" in monoprobe("solve", "p.parquet", code=2).stderr
