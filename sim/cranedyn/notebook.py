"""What a result shows of itself in a notebook."""

import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from html import escape
from typing import TYPE_CHECKING

from cranedyn.analysis.summary import summarise
from cranedyn.results.display import Sheet
from cranedyn.results.result import FAILED, OK, Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def summary_html(result: Result) -> str:
    """The tables that `cranedyn run` prints. Every word in them is text, never markup."""
    parts = [f"<p><b>{escape(result.status)}</b>: {escape(result.message)}</p>"] * (result.status != OK)
    if result.status == FAILED and not result.is_sweep:  # Its figures are those of half a run.
        parts.insert(0, f"<h4>{escape(result.title)}</h4>")
    else:
        parts += map(_table, summarise(result))
    # The classes keep MathJax from reading a title's dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def figure_of(result: Result, names: Sequence[str]) -> "Figure":
    """The figure that `cranedyn plot` draws, of `names` if there are any."""
    _load_matplotlib()
    from cranedyn.plots import histories, sweeps

    if result.is_sweep and not any(name in result.signals for name in names):
        return sweeps.sweep_figure(result, result.scenario.figure.model_copy(update={"y": names} if names else {}))
    return histories.compare([result], names) if names else histories.overview(result)


def _table(sheet: Sheet) -> str:
    def row(tag: str, cells: list[str]) -> str:
        return "<tr>" + "".join(f'<{tag} style="text-align:left">{escape(cell)}</{tag}>' for cell in cells) + "</tr>"

    head = row("th", sheet.headings) if sheet.headings else ""
    body = "".join(row("td", cells) for cells in sheet.rows)
    notes = "".join(f"<p>{escape(note)}</p>" for note in sheet.notes)
    return f"<h4>{escape(sheet.title)}</h4><table>{head}{body}</table>{notes}"


def _load_matplotlib() -> None:
    """A notebook hands its MPLBACKEND down to other environments, whose matplotlib then refuses to be imported."""
    if "matplotlib" in sys.modules or not (backend := os.environ.get("MPLBACKEND")):
        return
    del os.environ["MPLBACKEND"]
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = backend
