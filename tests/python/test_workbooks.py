"""What a sheet shows beyond its plain values, and the archives that hold sheets."""

import datetime
import json
import subprocess
import zipfile
from collections.abc import Callable
from pathlib import Path

import openpyxl
import pytest
from openpyxl.worksheet.worksheet import Worksheet

Run = Callable[..., subprocess.CompletedProcess[str]]

POINTS = [["x", "y", "label"], [1.5, 9, 0], [2.5, 8, 1], [3.5, 9, 0], [4.5, 9, 1]]


def sheet_of(rows: list[list[object]]) -> Worksheet:
    sheet = openpyxl.Workbook().active
    for row in rows:
        sheet.append(row)
    return sheet


def solve(
    monoprobe: Run, folder: Path, sheet: Worksheet | None, *flags: str
) -> tuple[list[int], str]:
    """n, d and k* of a sheet, or else of t.xlsx as it is, and the warnings."""
    if sheet is not None:
        sheet.parent.save(folder / "t.xlsx")
    done = monoprobe("solve", "t.xlsx", "--json", *flags)
    return [json.loads(done.stdout)[key] for key in ["n", "d", "k_star"]], done.stderr


def test_hidden_rows_columns_and_sheets_are_named(monoprobe: Run, tmp_path: Path) -> None:
    sizes, _ = solve(monoprobe, tmp_path, sheet_of(POINTS))
    sheet = sheet_of([[], *[[None, *row] for row in POINTS]])
    for row in [3, 5, 6, 20]:
        sheet.row_dimensions[row].hidden = True
    sheet.column_dimensions.group("C", "D", hidden=True)
    sheet.parent.create_sheet("Old & unused", 0).sheet_state = "hidden"
    sheet.parent.active = 1
    with_hidden, warnings = solve(monoprobe, tmp_path, sheet)
    assert with_hidden == sizes
    for part in ["3, 5 to 6", "`y` is hidden", "`label` is hidden", "hidden `Old & unused`"]:
        assert part in warnings
    assert "`x`" not in warnings


def test_a_table_on_a_hidden_sheet_is_pointed_to(monoprobe: Run, tmp_path: Path) -> None:
    sheet = sheet_of(POINTS)
    sheet.parent.create_sheet("Cover")
    sheet.parent.active = 1
    sheet.sheet_state = "hidden"
    sheet.parent.save(tmp_path / "t.xlsx")
    assert "unhide" in monoprobe("solve", "t.xlsx", code=2).stderr


def test_a_merged_value_fills_its_range(monoprobe: Run, tmp_path: Path) -> None:
    sheet = sheet_of(
        [
            ["Two\nlines"],
            ["x", "y", "label"],
            [1.5, 1, "no"],
            [2.5, 5],
            [3.5, None, "yes"],
            [None, 7],
        ]
    )
    for cells in ["A1:C1", "C3:C4", "A5:B5", "C5:C6"]:
        sheet.merge_cells(cells)
    sheet["A6"] = 0.5
    sheet.parent.save(tmp_path / "t.xlsx")
    monoprobe("label", "t.xlsx", "--oracle-column", "label", "--journal", "j", "--model", "m")
    rows = [
        line.rsplit(",", 1)[0] for line in monoprobe("predict", "m", "t.xlsx").stdout.splitlines()
    ]
    assert rows == ["x,y,label", "1.5,1,no", "2.5,5,no", "3.5,3.5,yes", "0.5,7,yes"]


def test_merging_for_looks_adds_no_values(monoprobe: Run, tmp_path: Path) -> None:
    sheet = sheet_of(
        [
            ["id", "x", None, "label"],
            ["a", 1.5, None, 0],
            ["b", 2.5, None, 1],
            ["Source: our survey"],
        ]
    )
    for cells in ["B1:C1", "B2:C2", "B3:C3", "A4:D4"]:
        sheet.merge_cells(cells)
    assert solve(monoprobe, tmp_path, sheet, "--drop-missing")[0] == [2, 1, 0]


def test_errors_are_missing_and_unused_names_may_repeat(monoprobe: Run, tmp_path: Path) -> None:
    rows = [
        [x, "a", "b", label] for x, label in [(1.5, 0), ("#N/A", 1), (2.5, 1), (3.5, "#DIV/0!")]
    ]
    sheet = sheet_of([["x", "note", "note", "label"], *rows])
    sizes, warnings = solve(monoprobe, tmp_path, sheet, "--features", "x", "--drop-missing")
    assert sizes == [2, 1, 0] and "comment" not in warnings


def test_a_format_is_applied_or_named(monoprobe: Run, tmp_path: Path) -> None:
    time = datetime.datetime(2020, 1, 2, 3, 4, 5, 678000)
    sheet = sheet_of([["id", "zip", "phone", "at", "when"], [7, 2134, 5551234, time.time(), time]])
    for cell, code in [("A2", "000"), ("B2", "00000"), ("C2", "000\\-0000")]:
        sheet[cell].number_format = code
    sheet.parent.save(tmp_path / "t.xlsx")
    (tmp_path / "r.csv").write_text(
        "id,zip,phone,at,when\nr,02134,555-1234,03:04:05.678,2020-01-02 03:04:05.678\n"
    )
    command = [
        "pairs",
        "t.xlsx",
        "r.csv",
        "--out",
        "-",
        *[f"--compare={name}:equal" for name in ["zip", "at", "when"]],
    ]
    done = monoprobe(*command)
    assert done.stdout.splitlines()[1].startswith(
        "007,r,02134,03:04:05.678,2020-01-02 03:04:05.678,"
    )
    assert done.stdout.endswith(",1,1,1\n") and "format" not in done.stderr
    assert "`phone` in the format" in monoprobe(*command, "--compare=phone:equal").stderr


def test_a_format_never_rounds_a_feature(monoprobe: Run, tmp_path: Path) -> None:
    sheet = sheet_of([["x", "label"], [1.001, 0], [1.002, 1]])
    sheet["A2"].number_format = sheet["A3"].number_format = "00"
    assert solve(monoprobe, tmp_path, sheet) == ([2, 1, 0], "")


def test_a_formula_without_a_value_reaches_no_output(monoprobe: Run, tmp_path: Path) -> None:
    sheet_of([["id", "x", "label"], ["=ROW()", 1.5, 0], ["b", 2.5, 1]]).parent.save(
        tmp_path / "t.xlsx"
    )
    monoprobe("label", "t.xlsx", "--oracle-column", "label", "--journal", "j", "--model", "m")
    assert "formula" not in (tmp_path / "j").read_text()
    done = monoprobe("predict", "m", "t.xlsx")
    assert (
        done.stdout.startswith("x,label,prediction\n") and "leaving out column `id`" in done.stderr
    )
    assert (
        "no saved value"
        in monoprobe("pairs", "t.xlsx", "--compare", "x:number", "--out", "-", code=2).stderr
    )


def repack(
    path: Path, compression: int, rename: Callable[[str], str] = str, large: bool = False
) -> None:
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", compression) as archive:
        for name, content in parts.items():
            with archive.open(rename(name), "w", force_zip64=large) as part:
                part.write(content)


def flip(path: Path, offset: int) -> None:
    content = bytearray(path.read_bytes())
    content[offset] ^= 2
    path.write_bytes(content)


ODD_ARCHIVES: dict[str, Callable[[Path], object]] = {
    "two times for one part": lambda path: flip(path, 10),
    "two sets of flags for one part": lambda path: flip(path, 6),
    "padding": lambda path: path.write_bytes(path.read_bytes() + bytes(512)),
    "no compression": lambda path: repack(path, zipfile.ZIP_STORED),
    "zip64": lambda path: repack(path, zipfile.ZIP_DEFLATED, large=True),
    "backslashes": lambda path: repack(
        path, zipfile.ZIP_DEFLATED, lambda name: name.replace("/", "\\")
    ),
}


@pytest.mark.parametrize("oddity", ODD_ARCHIVES)
def test_an_odd_archive_is_read(monoprobe: Run, tmp_path: Path, oddity: str) -> None:
    expected = solve(monoprobe, tmp_path, sheet_of(POINTS))
    ODD_ARCHIVES[oddity](tmp_path / "t.xlsx")
    assert solve(monoprobe, tmp_path, None) == expected


def test_only_a_damaged_archive_is_called_damaged(monoprobe: Run, tmp_path: Path) -> None:
    path = tmp_path / "t.xlsx"
    sheet_of(POINTS).parent.save(path)
    repack(path, zipfile.ZIP_BZIP2)
    refusal = monoprobe("solve", "t.xlsx", code=2).stderr
    assert "bzip2" in refusal.lower() and "damaged" not in refusal
    repack(path, zipfile.ZIP_STORED)
    path.write_bytes(path.read_bytes().replace(b"<v>2.5</v>", b"<v>9.5</v>"))
    assert "damaged" in monoprobe("solve", "t.xlsx", code=2).stderr
