"""Tables and plots of objective measures against γ for each k.

The input is a plain table with the columns `k`, `gamma`, `condition` and `component` (primary or
ambient), and one for each measure. Means leave out missing values.
"""

from itertools import product
from math import ceil
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from analysis.figures.style import (
    COLOURS,
    FORMATS,
    GREY,
    MARKERS,
    PAGE_WIDTH,
    figure_style,
    save_figure,
)
from analysis.text.labels import wrap
from analysis.text.spreadsheets import write_table
from analysis.text.tables import Table, decimals

LABELS = {
    "esr": "ESR (dB)",
    "lsr": "LSR (dB)",
    "dsr": "DSR (dB)",
    "isr": "ISR (dB)",
    "lesr": "LeSR (dB)",
    "icc": "ICC",
    "icld": "ICLD (dB)",
    "ictd": "ICTD (ms)",
    "sdr": "SDR (dB)",
    "sir": "SIR (dB)",
    "sar": "SAR (dB)",
}
COMPONENTS = ("primary", "ambient")
BASELINE = "mixture"
HEADLINES = (("primary", "esr"), ("ambient", "esr"), ("ambient", "icc"), ("primary", "sdr"))

MOST_COLUMNS = 3
LEGEND_COLUMNS = 4
PANEL_HEIGHT = 2.3
DASHES = ("-", "--", ":")


def write_objective(
    measures: pd.DataFrame, folder: Path, *, frames: pd.DataFrame | None = None
) -> None:
    """Write the table, each component's means and a figure for each measure."""
    folder.mkdir(parents=True, exist_ok=True)
    write_table(measures, folder / "measures.csv")
    # What an earlier run wrote, and this one may not, would pass for this run's.
    figures = [f"figures/{measure}.{suffix}" for measure, suffix in product(LABELS, FORMATS)]
    for name in ("frames.csv", *figures):
        (folder / name).unlink(missing_ok=True)
    if frames is not None:
        write_table(frames, folder / "frames.csv")
    for component in COMPONENTS:
        means_table(measures, component).write(folder)
    with figure_style(measures["condition"].unique()):
        for measure in _present(measures):
            save_figure(plot_measure(measures, measure), folder / "figures", measure)


def means_table(measures: pd.DataFrame, component: str) -> Table:
    """Each condition's mean over all items."""
    rows = measures[measures["component"] == component]
    means = rows.groupby("condition", sort=False)[_present(rows)].mean()
    frame = means.rename(columns=LABELS).rename_axis("Condition").reset_index()
    caption = f"Objective measures of the {component} component: means over all items."
    return Table(f"means-{component}", caption, frame, dict.fromkeys(LABELS.values(), decimals(2)))


def objective_summary(measures: pd.DataFrame) -> str:
    """The main means as lines of text, lowest primary ESR first."""
    means = measures.groupby(["component", "condition"], sort=False)[_present(measures)].mean()
    columns = {f"{c} {LABELS[m]}": means[m][c] for c, m in HEADLINES if m in means}
    table = pd.DataFrame(columns).sort_values(next(iter(columns)), kind="stable")
    text = table.rename_axis(None).to_string(float_format="{:z.2f}".format, na_rep="-")
    shown = [(c, m) for c, m in HEADLINES if m in means]
    if any(measures.loc[measures["component"] == c, m].isna().any() for c, m in shown):
        text += "\n\nSome figures are undefined or infinite, and the means leave them out."
    return text


def plot_measure(measures: pd.DataFrame, measure: str) -> Figure:
    """A panel for each component and k, with a line for each condition: the mean over pairs."""
    styles = _styles(list(measures["condition"].unique()))
    rows = measures.dropna(subset=measure)
    components = [c for c in COMPONENTS if (rows["component"] == c).any()]
    ks = sorted(measures["k"].unique())
    columns = min(len(ks), MOST_COLUMNS)
    rows_each = ceil(len(ks) / columns)
    legend_rows = ceil(len(styles) / LEGEND_COLUMNS)
    height = PANEL_HEIGHT * rows_each * len(components) + 0.25 * legend_rows
    figure = Figure(figsize=(PAGE_WIDTH, height))
    grid = figure.add_gridspec(rows_each * len(components), columns)
    for block, component in enumerate(components):
        first = None
        for index, k in enumerate(ks):
            row, column = divmod(index, columns)
            axes = figure.add_subplot(
                grid[block * rows_each + row, column], sharex=first, sharey=first
            )
            first = first or axes
            _draw(axes, rows[(rows["component"] == component) & (rows["k"] == k)], measure, styles)
            axes.set_title(f"{component.capitalize()}, k = {k:g}".replace("-", "−"))
            axes.set_ylabel("" if column else LABELS[measure])
            axes.tick_params(labelleft=not column)
    shown = [name for name in styles if name in set(rows["condition"])]
    figure.legend(
        [Line2D([], [], **styles[name]) for name in shown],
        [wrap(name, 16) for name in shown],
        loc="outside lower center",
        ncols=ceil(len(shown) / legend_rows),
        handlelength=3,
        columnspacing=1.2,
    )
    return figure


def _draw(axes: Axes, rows: pd.DataFrame, measure: str, styles: dict[str, dict[str, Any]]) -> None:
    for condition, own in rows.groupby("condition", sort=False):
        means = own.groupby("gamma")[measure].mean()
        axes.plot(means.index, means.to_numpy(), **styles[condition])
    if rows.empty:
        axes.text(0.5, 0.5, "Undefined or infinite", ha="center", transform=axes.transAxes)
    axes.set(xlabel="Primary power ratio γ", xlim=(0, 1))
    if measure == "icc":
        axes.set_ylim(-0.04, 1.04)
    axes.ticklabel_format(useOffset=False)
    axes.grid()


def _styles(conditions: list[str]) -> dict[str, dict[str, Any]]:
    """Colours and markers cycle at different lengths, so no two lines have both alike.

    Several methods coincide in theory, so markers are hollow and show through each other.
    """
    methods = [name for name in conditions if name != BASELINE]
    styles: dict[str, dict[str, Any]] = {
        name: {
            "color": COLOURS[index % len(COLOURS)],
            "marker": MARKERS[index % len(MARKERS)],
            "linestyle": DASHES[index // len(COLOURS) % len(DASHES)],
            "linewidth": 0.9,
            "markerfacecolor": "none",
            "markeredgewidth": 0.7,
            "markersize": 4.5,
        }
        for index, name in enumerate(methods)
    }
    if BASELINE in conditions:
        styles[BASELINE] = {"color": GREY, "alpha": 0.45, "lw": 2.5, "marker": "_", "zorder": 1.5}
    return styles


def _present(measures: pd.DataFrame) -> list[str]:
    return [name for name in LABELS if name in measures and measures[name].notna().any()]
