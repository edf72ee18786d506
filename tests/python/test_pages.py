"""The pages, in headless Chromium."""

import csv
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

SUITE = Path(os.environ["MONOPROBE_RESULTS"]).resolve()

# Every text of every figure that reaches beyond its SVG.
CLIPPED = """() => [...document.querySelectorAll('svg text')].filter(text => {
    const inner = text.getBoundingClientRect();
    const outer = text.ownerSVGElement.getBoundingClientRect();
    return inner.left < outer.left - 1 || inner.right > outer.right + 1
        || inner.top < outer.top - 1 || inner.bottom > outer.bottom + 1;
}).map(text => text.textContent)"""


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


def visit(browser, path, width):
    """Opens a page, and asserts that it needs nothing else, fits the screen and clips no label."""
    page = browser.new_page(viewport={"width": width, "height": 800})
    requests, complaints = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.goto(path.as_uri())
    assert requests == [path.as_uri()] and complaints == []
    assert page.evaluate("() => document.documentElement.scrollWidth") <= width
    assert page.evaluate(CLIPPED) == []
    return page


@pytest.mark.parametrize("width", [360, 1280])
def test_the_index_has_every_verdict_and_figure(browser, width):
    page = visit(browser, SUITE / "index.html", width)
    text = " ".join(page.inner_text("body").split())
    claims = [
        row
        for path in SUITE.glob("*/claims.csv")
        for row in csv.DictReader(path.read_text().splitlines())
    ]
    assert claims
    for claim in claims:
        mark = " (approximate)" if claim["method"].startswith("approximate") else ""
        assert f"{claim['verdict']}{mark} {claim['title']}" in text
    assert page.locator("svg").count() == len(
        [*SUITE.glob("*/figures/*.svg"), *SUITE.glob("paper/*.svg")]
    )
    assert "not run" not in text and "outside the proof" in text
    for link in page.evaluate("() => [...document.links].map(link => link.getAttribute('href'))"):
        if link.startswith("#"):
            assert page.locator(link).count() == 1
        else:
            visit(browser, SUITE / link, width).close()


def test_the_first_screen_has_both_plots_and_the_second_the_scoreboard(browser):
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.goto((SUITE / "index.html").as_uri())
    plots = [plot.bounding_box() for plot in page.locator(".headlines svg").all()]
    assert len(plots) == 2 and all(box["y"] + box["height"] <= 900 for box in plots)
    board = page.locator("table.theorems").bounding_box()
    assert board["y"] + board["height"] <= 1800
    assert page.locator("table.theorems .badge").all_inner_texts() == ["holds"] * 7


def test_cell_ids_are_folded_away_on_screen_and_shown_on_paper(browser, tmp_path):
    page = visit(browser, SUITE / "index.html", 1280)
    rows = csv.DictReader((SUITE / "rpe-cost/claims.csv").read_text().splitlines())
    folded = [row["cell"] for row in rows if row["cell"]] + ["0.1%", "lemma-23"]
    page.pdf(path=tmp_path / "index.pdf")
    printed = subprocess.check_output(["pdftotext", tmp_path / "index.pdf", "-"], text=True)
    shown = page.inner_text("body")
    for text in folded:
        assert text in printed and text not in shown


def test_a_users_text_stays_text(browser, monoprobe, tmp_path):
    text = '</title></text></pre><b>&"<img src=x>' + "long" * 30
    (tmp_path / "c.toml").write_text(
        f"title = '{text}'\ntrials = 5\n[[sweep]]\nfamily = 'boxes'\nalgorithm = 'rpe'\nn = 4\n"
        "w = 1\n"
        f"[[claim]]\ntitle = '{text}'\nsource = '{text}'\nalways = 'n > 0'\n"
        f"[[figure]]\nname = 'f'\ntitle = '{text}'\nx = 'n'\ny = 'probes'\nx_label = '{text}'\n"
        f"y_label = '{text}'\n"
    )
    monoprobe("run", "c.toml", "--out", "r")
    page = visit(browser, tmp_path / "r/report.html", 360)
    assert page.title() == page.inner_text("h1") == text
    assert page.locator("b, img").count() == 0
