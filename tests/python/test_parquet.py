"""Parquet files as pandas and pyarrow write and read them."""

import csv
import datetime
import io
import json
import random
import subprocess
import uuid
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

Run = Callable[..., subprocess.CompletedProcess[str]]


@pytest.fixture
def points(monoprobe, tmp_path):
    monoprobe("generate", "uniform", "n=300", "d=3", "noise=0.1", "--out", "p.csv")
    frame = pd.read_csv(tmp_path / "p.csv")
    return frame, json.loads(monoprobe("solve", "p.csv", "--json").stdout)


CHANGES = {
    "plain": lambda frame: frame,
    "narrow": lambda frame: frame.astype({"label": "int8", "id": "uint16", "x1": "float32"}),
    "truths": lambda frame: frame.assign(label=frame["label"] > 0),
    "words": lambda frame: frame.assign(
        label=frame["label"].map({1: "yes", -1: "no"}).astype("category")
    ),
    "index": lambda frame: frame.drop(columns="id").set_axis([f"row {i}" for i in frame.index]),
    "carried": lambda frame: frame.assign(
        left_when=pd.Timestamp("2020-01-01"),
        left_day=datetime.date(2020, 1, 1),
        left_tags=[[1]] * len(frame),
    ),
}


@pytest.mark.parametrize("compression", ["snappy", "zstd", "gzip"])
@pytest.mark.parametrize("change", CHANGES)
def test_it_reads_as_the_csv(monoprobe, tmp_path, points, change, compression):
    frame, expected = points
    CHANGES[change](frame).to_parquet(
        tmp_path / "p.parquet", compression=compression, row_group_size=100
    )
    assert json.loads(monoprobe("solve", "p.parquet", "--json").stdout) == expected


def test_what_cannot_be_read_is_said(monoprobe, tmp_path, points):
    frame, _ = points
    frame.assign(x2=frame["x2"].mask(frame.index == 4)).to_parquet(tmp_path / "p.parquet")
    assert (
        "row 5: a value is missing in column `x2`" in monoprobe("solve", "p.parquet", code=2).stderr
    )
    pq.write_table(pa.table({"x": [{"a": 1}], "label": [1]}), tmp_path / "p.parquet")
    assert "panicked" not in monoprobe("solve", "p.parquet", code=2).stderr

    frame.to_parquet(tmp_path / "p.parquet")
    whole = (tmp_path / "p.parquet").read_bytes()
    for _ in range(20):
        (tmp_path / "p.parquet").write_bytes(whole[: random.Random(_).randrange(20, len(whole))])
        assert "damaged" in monoprobe("solve", "p.parquet", code=2).stderr


X = [0.5, 1.5]
MODEL = {
    "format": 1,
    "model": "monoprobe",
    "features": [{"name": "x", "decreasing": False}],
    "rules": [[1.5]],
    "algorithm": "rpe",
    "seed": 0,
    "labels": 2,
    "complete": True,
}
TIMES = [datetime.datetime(1980, 1, 2), datetime.datetime(2020, 7, 1, 3, 4, 5, 678000)]
LOCAL_TIMES = ["1980-01-02", "2020-07-01 03:04:05.678"]
UUIDS = [uuid.UUID(int=2**127 + 5), uuid.UUID(int=7)]


def predict(monoprobe: Run, folder: Path) -> tuple[list[str | None], str]:
    """The ids that `predict` writes for p.parquet, and its warnings."""
    (folder / "m.json").write_text(json.dumps(MODEL))
    done = monoprobe("predict", "m.json", "p.parquet")
    return [row.get("id") for row in csv.DictReader(io.StringIO(done.stdout))], done.stderr


ARROW_TYPES = {
    "uuid": (pa.array([each.bytes for each in UUIDS], pa.uuid()), [str(each) for each in UUIDS]),
    "milliseconds": (pa.array(TIMES, pa.timestamp("ms")), LOCAL_TIMES),
    "nanoseconds": (
        pa.array([-1, None], pa.timestamp("ns")),
        ["1969-12-31 23:59:59.999999999", ""],
    ),
    "zone": (
        pa.array(TIMES, pa.timestamp("us", "Europe/Paris")),
        ["1980-01-02 01:00:00+01:00", "2020-07-01 05:04:05.678+02:00"],
    ),
    "offset": (pa.array([0, None], pa.timestamp("s", "-03:30")), ["1969-12-31 20:30:00-03:30", ""]),
    "date64": (pa.array([datetime.date(1, 1, 1), None], pa.date64()), ["0001-01-01", ""]),
    "time in seconds": (pa.array([3723, 0], pa.time32("s")), ["01:02:03", "00:00:00"]),
    "time in nanoseconds": (pa.array([1, None], pa.time64("ns")), ["00:00:00.000000001", ""]),
    "duration": (pa.array([90061500, None], pa.duration("ms")), ["25:01:01.500", ""]),
    "decimal32": (
        pa.array([Decimal("1.50"), Decimal("-0.05")], pa.decimal32(7, 2)),
        ["1.50", "-0.05"],
    ),
    "decimal256": (
        pa.array([Decimal(-(10**50) - 1), None], pa.decimal256(60, 0)),
        [str(-(10**50) - 1), ""],
    ),
    "uint64": (pa.array([2**64 - 1, 0], pa.uint64()), [str(2**64 - 1), "0"]),
    "float16": (pa.array(np.array([0.1, 65504], "float16")), ["0.1", "65504.0"]),
    "binary": (pa.array([b"\xff\x00", b"c"]), ["0xff00", "0x63"]),
    "binary text": (pa.array([b"ab", b"cd"], pa.binary(2)), ["ab", "cd"]),
    "json": (pa.array(['{"a":1}', "2"], pa.json_()), ['{"a":1}', "2"]),
    "bool8": (pa.array([1, 0], pa.int8()).cast(pa.bool8()), ["true", "false"]),
    "null": (pa.nulls(2), ["", ""]),
}


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize("kind", ARROW_TYPES)
def test_a_column_keeps_its_values(monoprobe: Run, tmp_path: Path, kind: str, version: str) -> None:
    values, texts = ARROW_TYPES[kind]
    table = pa.table({"id": values, "x": X})
    pq.write_table(
        table, tmp_path / "p.parquet", data_page_version=version, write_page_checksum=True
    )
    assert predict(monoprobe, tmp_path) == (texts, "")


def test_the_types_of_other_writers_keep_their_values(monoprobe: Run, tmp_path: Path) -> None:
    path = tmp_path / "p.parquet"
    pq.write_table(
        pa.table({"id": TIMES, "x": X}),
        path,
        use_deprecated_int96_timestamps=True,
        store_schema=False,
    )
    assert predict(monoprobe, tmp_path) == (LOCAL_TIMES, "")
    pl.DataFrame({"id": pl.Series([2**100, -2], dtype=pl.Int128), "x": X}).write_parquet(path)
    assert predict(monoprobe, tmp_path) == ([str(2**100), "-2"], "")
    pd.DataFrame({"id": pd.to_datetime(TIMES).tz_localize("Asia/Tokyo"), "x": X}).to_parquet(
        path, engine="fastparquet"
    )
    assert predict(monoprobe, tmp_path) == (
        ["1980-01-02 00:00:00+09:00", "2020-07-01 03:04:05.678+09:00"],
        "",
    )
    for value, text in [
        ("interval '1 month 2 days 3.5 seconds'", "1 months 2 days 00:00:03.500"),
        ("'a'::enum('b', 'a')", "a"),
        (f"'{UUIDS[0]}'::uuid", str(UUIDS[0])),
    ]:
        duckdb.sql(f"copy (select {value} as id, 0.5 as x) to '{path}'")
        assert predict(monoprobe, tmp_path) == ([text], "")


UNREADABLE = {
    "lists": "[1]",
    "structs": "{'a': 1, 'b': 2}",
    "maps": "map {'a': 1}",
    "variants": "42::variant",
    "geometry": "'POINT(1 2)'::geometry",
    "infinite": "'infinity'::date",
}


@pytest.mark.parametrize("what", UNREADABLE)
def test_a_column_without_text_is_named_and_is_no_id(
    monoprobe: Run, tmp_path: Path, what: str
) -> None:
    rows = "(values (0.5, 'ab', 0), (1.5, 'abc', 1)) t(x, left_name, label)"
    query = f"select {UNREADABLE[what]} as id, * from {rows}"
    duckdb.sql(f"copy ({query}) to '{tmp_path / 'p.parquet'}' (geoparquet_version 'none')")
    ids, warnings = predict(monoprobe, tmp_path)
    assert ids == [None, None] and "`id`" in warnings and what in warnings
    assert json.loads(monoprobe("solve", "p.parquet", "--json").stdout)["n"] == 2

    refusal = monoprobe(
        "pairs", "p.parquet", "--compare", "left_name:edit", "--out", "-", code=2
    ).stderr
    assert what in refusal and "damaged" not in refusal
    labelled = monoprobe(
        "label", "p.parquet", "--oracle-column", "label", "--journal", "j", "--model", "m"
    )
    assert what in labelled.stderr and '"ids"' not in (tmp_path / "j").read_text()


def test_a_type_that_polars_lacks_blocks_nothing(monoprobe: Run, tmp_path: Path) -> None:
    columns = [
        pa.array([[1], [2]], pa.list_view(pa.int8())),
        ["a", "b"],
        ["c", "d"],
        np.array(X, "float16"),
        [1, 0],
    ]
    pq.write_table(
        pa.table(columns, names=["views", "note", "note", "x", "label"]), tmp_path / "p.parquet"
    )
    solved = json.loads(monoprobe("solve", "p.parquet", "--features", "x", "--json").stdout)
    assert (solved["n"], solved["k_star"]) == (2, 1)


def test_a_page_must_match_its_checksum(monoprobe: Run, tmp_path: Path) -> None:
    path = tmp_path / "t" / "p.parquet"
    path.parent.mkdir()
    table = pa.table({"x": X, "label": [0, 1], "y": [2.5, 3.25]})
    pq.write_table(
        table, path, compression="none", write_statistics=False, write_page_checksum=True
    )
    path.write_bytes(
        path.read_bytes().replace(np.float64(3.25).tobytes(), np.float64(1.25).tobytes())
    )
    for name in ["t/p.parquet", "t"]:
        refusal = monoprobe("solve", name, code=2).stderr
        assert "`y`" in refusal and "damaged" in refusal and "checksum" in refusal
        assert monoprobe("solve", name, "--features", "x").stderr == ""
    (tmp_path / "m.json").write_text(json.dumps(MODEL))
    assert "checksum" in monoprobe("predict", "m.json", "t", code=2).stderr


def test_a_date_from_pandas_equals_the_same_date_in_text(monoprobe: Run, tmp_path: Path) -> None:
    frame = pd.DataFrame({"id": [1], "born": pd.to_datetime(["1980-01-02"]).as_unit("ns")})
    frame.to_parquet(tmp_path / "l.parquet")
    frame.to_csv(tmp_path / "r.csv", index=False)
    pairs = monoprobe("pairs", "l.parquet", "r.csv", "--compare", "born:equal", "--out", "-").stdout
    # Version 1 of the scores, which older models read, saw two different texts.
    assert pairs.splitlines() == [
        "left_id,right_id,left_born,right_born,born_equal@v1,born_equal",
        "1,1,1980-01-02,1980-01-02,0,1",
    ]
