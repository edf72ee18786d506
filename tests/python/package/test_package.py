"""The package as it is installed: its command, its types, its help, and its page in a notebook."""

import doctest
import os
import pydoc
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import nbclient
import nbformat
import pytest

import monoprobe as mp

ROOT = Path(__file__).parents[3]
COMMAND = Path(sys.executable).with_name("monoprobe")
EXAMPLES = re.findall(r"^```python\n(.*?)^```$", (ROOT / "docs/python.md").read_text(), re.S | re.M)


def command(folder, *words):
    return subprocess.run(
        [COMMAND, *words], cwd=folder, capture_output=True, text=True, timeout=600
    )


@pytest.mark.parametrize(
    ("words", "code"),
    [
        ("--version", 0),
        ("list", 0),
        ("run", 2),
        ("run rpe-cost --trials 5", 2),
        ("solve no.csv", 2),
    ],
)
def test_the_command_prints_what_the_binary_prints(monoprobe, tmp_path, words, code):
    ours, binary = command(tmp_path, *words.split()), monoprobe(*words.split(), code=code)
    assert (ours.returncode, ours.stdout, ours.stderr) == (code, binary.stdout, binary.stderr)


def test_the_package_has_the_version_of_the_command(monoprobe):
    assert monoprobe("--version").stdout.split() == ["monoprobe", mp.__version__]


def test_ctrl_c_ends_the_command_without_a_traceback(tmp_path):
    words = [COMMAND, "run", "rpe-cost", "--set", "trials=1e8", "--threads", "1"]
    with subprocess.Popen(words, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not list(tmp_path.glob("results/*/parts/[!.]*")):
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        message = process.stderr.read()
    assert process.returncode == 130
    assert "which are saved" in message and "Traceback" not in message


@pytest.mark.skipif(not shutil.which("sbatch") or "SLURM_CONF" not in os.environ, reason="no Slurm")
def test_the_command_submits_a_served_function(tmp_path):
    for example in EXAMPLES:
        (tmp_path / example.split()[1]).write_text(example)
    (tmp_path / "served.toml").write_text(f"""
        trials = 40
        [[sweep]]
        family = "uniform"
        n = 500
        d = 2
        noise = 0.2
        algorithm = "command"
        command = "'{sys.executable}' served.py mine.py"
        params.size = 10
    """)
    # A job starts in this folder, and must not import this in place of the package.
    (tmp_path / "work").mkdir()
    (tmp_path / "work/monoprobe.py").write_text("raise SystemExit(9)")
    words = ["submit", "../served.toml", "--allow-commands", "--shards", "2", "--wait"]
    done = command(tmp_path / "work", *words, "--cluster", ROOT / "configs/cluster.toml")
    assert done.returncode == 0, done.stderr
    local = mp.run(tmp_path / "served.toml", allow_commands=True)
    assert mp.load(tmp_path / "work/results/served").trials.equals(local.trials)


def test_mypy_accepts_the_examples_and_refuses_a_mistake(tmp_path):
    for example in EXAMPLES:
        (tmp_path / example.split()[1]).write_text(example)
    (tmp_path / "wrong.py").write_text("import monoprobe as mp\nmp.solve([0], [1]).kstar\n")
    words = [sys.executable, "-m", "mypy", "--check-untyped-defs", "."]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
    errors = [line for line in done.stdout.splitlines() if "error:" in line]
    assert len(errors) == 1 and errors[0].startswith("wrong.py:2"), done.stdout


def test_the_stubs_match_the_modules(tmp_path):
    words = [sys.executable, "-m", "mypy.stubtest", "monoprobe._native"]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    stub = Path(mp.__file__).with_suffix(".pyi").read_text()
    assert re.findall(r'"(\w+)",', stub) == mp.__all__


@pytest.mark.parametrize("name", mp.__all__)
def test_help_describes_each_name_with_examples_that_work(name):
    item = getattr(mp, name)
    assert item.__doc__.splitlines()[0] in pydoc.render_doc(mp, renderer=pydoc.plaintext)
    runner = doctest.DocTestRunner()
    for example in doctest.DocTestFinder().find(item, globs={name: item}):
        assert runner.run(example).failed == 0


def test_the_first_example_shows_its_verdict_and_plot_in_a_notebook(tmp_path):
    sources = [EXAMPLES[0], "results", "# Run again.\n" + EXAMPLES[0]]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    nbclient.NotebookClient(notebook, timeout=600).execute(cwd=tmp_path)
    page = notebook.cells[1].outputs[0].data["text/html"]
    assert ">holds<" in page and "<img" in page
    assert "Using 6000 stored trials" in str(notebook.cells[2].outputs)
