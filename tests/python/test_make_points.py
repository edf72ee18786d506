"""scripts/make_points.py, on the raw files in MONOPROBE_DATA."""

import os
import subprocess
import sys
from pathlib import Path

SCRIPT = Path(__file__).parents[2] / "scripts/make_points.py"


def make_points(raw: Path, points: Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        [sys.executable, SCRIPT, raw, points], capture_output=True, text=True, timeout=600
    )


def test_it_makes_the_nine_point_files_byte_for_byte(tmp_path: Path) -> None:
    data = Path(os.environ["MONOPROBE_DATA"])
    done = make_points(data / "raw", tmp_path)
    assert done.returncode == 0, done.stderr

    names = sorted(path.name for path in tmp_path.iterdir())
    assert len(names) == 9
    assert names == sorted(path.name for path in data.glob("points/*.csv"))
    differing = [
        name
        for name in names
        if (tmp_path / name).read_bytes() != (data / "points" / name).read_bytes()
    ]
    assert differing == []


def test_a_missing_raw_file_is_named_and_nothing_is_written(tmp_path: Path) -> None:
    (tmp_path / "breast-cancer-wisconsin.data").write_text("7,1,1,1,1,1,1,1,1,1,2\n")
    done = make_points(tmp_path, tmp_path / "points")
    assert done.returncode == 1
    assert done.stderr.startswith(f"error: cannot read {tmp_path / 'haberman.csv'}")
    assert not (tmp_path / "points").exists()


def test_a_raw_file_with_other_columns_is_refused(tmp_path: Path) -> None:
    (tmp_path / "breast-cancer-wisconsin.data").write_text("1,2,3\n")
    done = make_points(tmp_path, tmp_path / "points")
    assert done.returncode == 1
    assert done.stderr.startswith("error: a raw file of wisconsin is not as published")
