"""Runs what the docs show, each page from top to bottom in a folder of its own.

A `sh` block is run, unless its fence also says `skip`. A `toml` or `python` block is saved under
the name in its first line, or appended to that file if the line ends in ", continued".
A `text` block after a `sh` block is its output: each of its lines must have been printed, up to any
`…`.
"""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FENCED_BLOCK = re.compile(r"^```(.*?)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def save(block, folder):
    name, is_continued = re.match(r"# (\S+)(, continued)?\n", block).groups()
    with open(folder / name, "a" if is_continued else "w") as file:
        file.write(block)


def anchors(page):
    """The anchors that GitHub gives to the headings of a page."""
    prose = FENCED_BLOCK.sub("", page.read_text())
    headings = re.findall(r"^#+ (.*)$", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_its_commands_work(page, tmp_path):
    for folder in ["configs", "examples"]:
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for path in Path(os.environ["MONOPROBE_DATA"]).resolve().glob("raw/**/*.*"):
        (tmp_path / path.name).symlink_to(path)
    output = None
    for kind, block in FENCED_BLOCK.findall(page.read_text()):
        if kind in ["toml", "python"]:
            save(block, tmp_path)
        elif kind == "sh":
            done = subprocess.run(
                ["bash", "-eu", "-c", block],
                cwd=tmp_path,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
            )
            assert done.returncode == 0, block + done.stdout + done.stderr
        elif kind == "text" and output is not None:
            assert all(
                " ".join(line.split("…")[0].split()) in output for line in block.splitlines()
            ), output
        output = " ".join((done.stdout + done.stderr).split()) if kind == "sh" else None


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CONTRIBUTING.md"], ids=lambda page: page.name)
def test_its_links_lead_somewhere(page):
    prose = FENCED_BLOCK.sub("", page.read_text())
    for link in re.findall(r"\]\((?!https:)([^)]+)\)", prose):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


@pytest.mark.parametrize("name", ["sweep", "coreset", "points"])
def test_the_starters_run(monoprobe, name):
    monoprobe("run", str(ROOT / f"configs/{name}.toml"), "--strict")
