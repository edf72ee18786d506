"""Users' tables, from the programs that really write them."""

import json
import zipfile

import duckdb
import openpyxl
import pandas as pd
import pytest

# By x alone k* is 2, and with the index as a second feature it would be 0.
FRAME = pd.DataFrame({"x": [1, 2, 3, 4], "label": [1, 1, -1, -1]})


@pytest.fixture
def solve(monoprobe):
    def sizes(*words):
        solved = json.loads(monoprobe("solve", *words, "--json").stdout)
        return solved["n"], solved["d"], solved["k_star"]

    return sizes


INDEXES = {
    "named": pd.Index([9, 7, 3, 1], name="patient"),
    "unnamed": pd.Index([9, 7, 3, 1]),
    "range": pd.RangeIndex(4, 0, -1, name="row"),
    "levels": pd.MultiIndex.from_arrays([[9, 7, 3, 1], [8, 6, 4, 2]], names=["site", "visit"]),
}


@pytest.mark.parametrize("engine", ["pyarrow", "fastparquet"])
@pytest.mark.parametrize("index", INDEXES)
def test_an_index_is_no_feature(solve, tmp_path, engine, index):
    FRAME.set_axis(INDEXES[index]).to_parquet(tmp_path / "t.parquet", engine=engine)
    assert solve("t.parquet") == (4, 1, 2)


@pytest.mark.parametrize("index", INDEXES)
def test_a_reset_index_is_no_feature_once_it_has_no_name(solve, tmp_path, index):
    frame = FRAME.set_axis(INDEXES[index])
    frame.rename_axis([None] * frame.index.nlevels).reset_index().to_csv(tmp_path / "t.csv.gz")
    assert solve("t.csv.gz") == (4, 1, 2)


@pytest.mark.parametrize("engine", ["pyarrow", "fastparquet"])
def test_an_ordered_categorical_needs_no_flag(solve, monoprobe, tmp_path, engine):
    def write(ordered):
        size = pd.Categorical(
            ["small", "large", "medium", "large"], ["small", "medium", "large"], ordered
        )
        pd.DataFrame({"size": size, "label": [-1, 1, 1, -1]}).to_parquet(
            tmp_path / "t.parquet", engine=engine
        )

    write(ordered=True)
    assert solve("t.parquet") == (4, 1, 1)
    write(ordered=False)
    assert "--order" in monoprobe("solve", "t.parquet", code=2).stderr


def test_only_a_column_that_is_used_must_be_readable(solve, monoprobe, tmp_path):
    rows = "(values (1.5, 1), (2.5, -1), (3.5, 1)) t(x, label)"
    others = (
        "uuid() as id, interval 1 day as wait, [1] as tags, {'a': 1} as more, time '10:00' as at"
    )
    duckdb.sql(f"copy (select *, {others} from {rows}) to '{tmp_path / 't.parquet'}'")
    assert solve("t.parquet", "--features", "x") == (3, 1, 1)
    assert "`tags`" in monoprobe("solve", "t.parquet", "--features", "x,tags", code=2).stderr


def test_a_partitioned_folder_has_its_keys_as_columns(solve, tmp_path):
    FRAME.to_parquet(tmp_path / "t", partition_cols=["label"])
    assert solve("t") == (4, 1, 2)


def test_a_workbook_reads_as_its_table(solve, monoprobe, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the next sheet"])
    sheet = book.create_sheet("Data")
    for row in [
        ["My study"],
        [],
        ["id", "x", "label"],
        *[[f"r{x}", x / 8, label] for x, label in FRAME.to_numpy()],
    ]:
        sheet.append(row)
    sheet.append(["Total", 1.25])
    book.save(tmp_path / "t.xlsx")
    assert solve("t.xlsx") == (4, 1, 2)
    assert "taking the sheet `Data`" in monoprobe("solve", "t.xlsx").stderr

    # openpyxl saves a formula without its value.
    sheet["B4"] = "=1/8"
    book.save(tmp_path / "t.xlsx")
    assert "formula" in monoprobe("solve", "t.xlsx", code=2).stderr


def test_a_workbook_is_held_to_the_limit_as_it_unpacks(monoprobe, tmp_path):
    FRAME.to_excel(tmp_path / "t.xlsx", index=False)
    archive = zipfile.ZipFile(tmp_path / "t.xlsx", "a", zipfile.ZIP_DEFLATED, compresslevel=1)
    with archive, archive.open("xl/large.xml", "w", force_zip64=True) as part:
        for _ in range(129):
            part.write(bytes(1 << 24))
    assert "limit of 2048 MiB" in monoprobe("solve", "t.xlsx", code=2).stderr
