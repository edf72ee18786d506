"""Tables and figures in a paper, under pdflatex."""

import json
import os
import re
import subprocess
from collections.abc import Callable
from pathlib import Path

import pytest

SUITE = Path(os.environ["MONOPROBE_RESULTS"]).resolve()

AWKWARD = (
    '[x] *\\input{nowhere} 5% & #1 $_^^41 ~ <|> "q" -- !` } { '
    "ε δ² ≤ 10⁻³ Õ é ą 名\n\n\\end{document}"
)


def compile_page(folder, body, preamble=""):
    """Returns the log, and the text of the PDF."""
    (folder / "page.tex").write_text(
        "\\documentclass[twocolumn]{article}\\usepackage[margin=0.75in]{geometry}"
        "\\usepackage{booktabs,graphicx}"
        f"{preamble}\\begin{{document}}\n{body}\nThe end.\\end{{document}}"
    )
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "page.tex"],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
    )
    assert done.returncode == 0, done.stdout[-2000:]
    text = subprocess.run(
        ["pdftotext", "page.pdf", "-"], cwd=folder, capture_output=True, text=True, check=True
    )
    return (folder / "page.log").read_text(errors="replace"), " ".join(text.stdout.split())


@pytest.mark.parametrize("preamble", ["", "\\usepackage[T1]{fontenc}"])
def test_a_table_and_a_figure_fit_a_column_and_text_stays_text(monoprobe, tmp_path, preamble):
    (tmp_path / "c.toml").write_text(
        "trials = 200\n[[sweep]]\nfamily = 'boxes'\nalgorithm = ['rpe', 'bisect']\nn = 1e9\n"
        "w = [1, 4]\n"
        f"[[table]]\nname = 't'\ntitle = {json.dumps(AWKWARD)}\nrows = 'w'\n"
        "columns = 'algorithm'\nvalue = 'probes'\n"
        "[[figure]]\nname = 'f'\nx = 'w'\ny = 'probes'\nwidth = 3.3\n"
    )
    monoprobe("run", "c.toml", "--out", "r")
    body = "\\noindent\\includegraphics{r/figures/f.pdf}\n\n\\input{r/tables/t.tex}\n"
    log, text = compile_page(tmp_path, body, preamble)
    assert "Overfull" not in log and "Missing character" not in log
    assert all(
        part in text
        for part in ["input{nowhere}", "5% & #1", "ε", "δ", "[U+540D]", "bisect", "The end."]
    )
    size = subprocess.run(
        ["pdfinfo", "r/figures/f.pdf"], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert float(re.search(r"Page size: +([\d.]+)", size.stdout)[1]) == pytest.approx(3.3 * 72)


def test_bold_entries_and_the_serif_font_reach_the_page(
    monoprobe: Callable[..., object], tmp_path: Path
) -> None:
    (tmp_path / "c.toml").write_text(
        "trials = 50\n[[sweep]]\nfamily = 'boxes'\nalgorithm = ['rpe', 'bisect']\nn = 1e9\n"
        "w = [1, 4]\n"
        "[[table]]\nname = 't'\nrows = 'w'\ncolumns = 'algorithm'\nvalue = '-1e9 * probes'\n"
        f"bold = 'max'\nnote = {json.dumps(AWKWARD)}\nlabels.algorithm.rpe = '[5% of ε]'\n"
        "[[figure]]\nname = 'f'\nx = 'w'\ny = 'probes'\nwidth = 3.3\nlog = 'xy'\nfit = true\n"
        "font = 'serif'\n"
    )
    monoprobe("run", "c.toml", "--out", "r")
    body = "\\noindent\\includegraphics{r/figures/f.pdf}\n\n\\input{r/tables/t.tex}\n"
    log, text = compile_page(tmp_path, body)
    assert "Overfull" not in log and "Missing character" not in log
    assert all(part in text for part in ["bisect: exponent", "Bold: the greatest", "5% & #1"])
    fonts = subprocess.run(
        ["pdffonts", "page.pdf"], cwd=tmp_path, capture_output=True, text=True, check=True
    ).stdout
    # The digits of a bold entry are in CMBX, and its sign and its dot in CMBSY.
    assert all(name in fonts for name in ["DejaVuSerif", "CMBX", "CMBSY"])
    assert "DejaVuSans" not in fonts


def test_the_suites_tables_compile(tmp_path):
    tables = [SUITE / "paper/table-1.tex", *sorted(SUITE.glob("*/tables/*.tex"))]
    log, text = compile_page(
        tmp_path, "\\onecolumn" + "".join(f"\\input{{{table}}}\n\n" for table in tables)
    )
    assert len(tables) > 1 and "Overfull" not in log and "U+" not in text and "Theorem 14" in text


@pytest.mark.parametrize(
    ("preamble", "around", "breaks"),
    [
        ("\\usepackage{longtable}", "\\onecolumn %s", True),
        ("\\usepackage{longtable}", "%s", False),
        ("\\usepackage{longtable}", "\\onecolumn\\begin{table}\\centering %s\\end{table}", False),
        ("", "\\onecolumn %s", False),
    ],
)
def test_a_long_table_breaks_across_pages_where_it_can_and_compiles_anywhere(
    monoprobe: Callable[..., object], tmp_path: Path, preamble: str, around: str, breaks: bool
) -> None:
    sizes = range(1001, 1101)
    (tmp_path / "c.toml").write_text(
        f"trials = 2\n[[sweep]]\nfamily = 'boxes'\nalgorithm = 'bisect'\nw = 1\nn = {list(sizes)}\n"
        f"[[table]]\nname = 't'\ntitle = {json.dumps(AWKWARD)}\nrows = 'n'\n"
        "columns = 'algorithm'\nvalue = 'probes'\n"
    )
    monoprobe("run", "c.toml", "--out", "r")
    log, text = compile_page(tmp_path, around % "\\input{r/tables/t.tex}", preamble)
    assert all(str(n) in text for n in sizes) == breaks
    if breaks:
        assert (
            "Overfull" not in log
            and text.count("bisect") > 1
            and "5% & #1" in text
            and "Each entry" in text
        )
