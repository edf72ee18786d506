"""The results of an experiment: as DataFrames, as a folder, and as a notebook shows them."""

from __future__ import annotations

import base64
import html
import io
import math
import os
from functools import cached_property
from typing import TYPE_CHECKING

from . import _native
from ._messages import checked_path, warn

# pandas takes longer to import than many a run, so it is imported only for a table.
if TYPE_CHECKING:
    import pandas as pd

# The colours of verdicts, which can be read on a light and on a dark theme.
VERDICT_COLOURS = {"holds": "#1a8f4c", "inconclusive": "#b57d00", "refuted": "#e0443e"}


class Results:
    """What an experiment measured. Each table is worked out when it is first read.

    Printing the results gives the command line's summary. A notebook shows the verdicts and the
    figures.
    """

    def __init__(self, native: _native.Results) -> None:
        self._native = native

    @cached_property
    def trials(self) -> pd.DataFrame:
        """A row for each trial, with the columns of trials.parquet."""
        return read_parquet(self._native.trials())

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each cell, with the columns of summary.csv: means and their 95% intervals."""
        return as_from_csv(read_parquet(self._native.summary()))

    @cached_property
    def claims(self) -> pd.DataFrame:
        """A row for each claim, with the columns of claims.csv, such as its verdict."""
        return as_from_csv(read_parquet(self._native.claims()))

    def write(self, path: str | os.PathLike[str]) -> None:
        """Writes a results folder as `monoprobe run` does, with its tables, figures and page."""
        warn(self._native.write(checked_path(path, "path")))

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        return self._html

    @cached_property
    def _text(self) -> str:
        return self._native.text()

    @cached_property
    def _html(self) -> str:
        verdicts = [verdict_html(*verdict) for verdict in self._native.verdicts()]
        figures = [figure_html(*figure) for figure in self._native.figures()]
        if not verdicts and not figures:
            return f"<pre>{html.escape(self._text)}</pre>"
        title = f"<p><strong>{html.escape(self._native.title())}</strong></p>"
        caveats = [note_html(caveat) for caveat in self._native.caveats()]
        # These classes keep a notebook from typesetting the text between two dollar signs.
        start = '<div class="tex2jax_ignore mathjax_ignore">'
        return "\n".join([start, title, *verdicts, *figures, *caveats, "</div>"])


def read_parquet(data: bytes) -> pd.DataFrame:
    import pandas as pd

    return pd.read_parquet(io.BytesIO(data), engine="pyarrow")


def as_from_csv(table: pd.DataFrame) -> pd.DataFrame:
    """Marks missing values as `read_csv` does: with NaN, and an empty column as floats."""
    for name in table.columns[table.isna().any()]:
        column = table[name]
        is_present = column.notna()
        table[name] = column.where(is_present, math.nan) if is_present.any() else math.nan
    return table


def verdict_html(verdict: str, is_approximate: bool, title: str, evidence: str) -> str:
    colour = VERDICT_COLOURS[verdict]
    mark = " (approximate)" if is_approximate else ""
    return (
        f'<p><strong style="color: {colour}">{verdict}{mark}</strong> {html.escape(title)}<br>'
        f"<small>{html.escape(evidence)}</small></p>"
    )


def figure_html(name: str, svg: str, warnings: list[str]) -> str:
    # As an image, a figure shares no style and no id with the notebook or another figure.
    source = "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()
    image = f'<img src="{source}" alt="{html.escape(name)}" style="max-width: 100%">'
    return image + "".join(map(note_html, warnings))


def note_html(note: str) -> str:
    return f"<p><small>Note: {html.escape(note)}.</small></p>"
