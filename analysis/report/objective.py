"""Tables and plots of objective measures against γ for each k, and by the factors of a scene.

The input is a plain table with the columns `k`, `gamma`, `condition` and `component` (primary or
ambient), and one for each measure. Means leave out missing values. It may also have
`delay`, `spread`, `room` and `primaries`.
"""

from itertools import product
from math import ceil
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from analysis.figures.axes import legend_below
from analysis.figures.style import (
    COLOURS,
    COLUMN_WIDTH,
    FORMATS,
    GREY,
    MARKERS,
    PAGE_WIDTH,
    Width,
    figure_style,
    figure_width,
    save_figure,
)
from analysis.outputs import drafting_folder
from analysis.report.unfair_stimuli import BASELINE
from analysis.stats.description import level_name
from analysis.text.factors import SCENE_FACTORS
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
HEADLINES = (("primary", "esr"), ("ambient", "esr"), ("ambient", "icc"), ("primary", "sdr"))

MOST_COLUMNS = 3
PANEL_HEIGHT = 2.3
SMALL_PANEL_HEIGHT = 1.8
DASHES = ("-", "--", ":")


def write_objective(
    measures: pd.DataFrame,
    folder: Path,
    *,
    frames: pd.DataFrame | None = None,
    width: Width | None = None,
) -> None:
    """Write the table, each component's means and a figure for each measure."""
    # What an earlier run wrote, and this one may not, would pass for this run's.
    plots = [*LABELS, *(f"esr-by-{factor}" for factor in SCENE_FACTORS)]
    outdated = ["frames.csv"]
    outdated += [f"figures/{plot}.{suffix}" for plot, suffix in product(plots, FORMATS)]
    for component, factor, suffix in product(COMPONENTS, SCENE_FACTORS, ("csv", "tex")):
        outdated.append(f"means-{component}-by-{factor}.{suffix}")
    with drafting_folder(folder, outdated=outdated) as drafts:
        write_table(measures, drafts / "measures.csv")
        if frames is not None:
            write_table(frames, drafts / "frames.csv")
        for component, by in product(COMPONENTS, [None, *_varying(measures)]):
            means_table(measures, component, by).write(drafts)
        with figure_style(measures["condition"].unique(), width=width):
            for measure in _present(measures):
                save_figure(plot_measure(measures, measure), drafts / "figures", measure)
            for factor in _varying(measures):
                save_figure(plot_factor(measures, factor), drafts / "figures", f"esr-by-{factor}")


def means_table(measures: pd.DataFrame, component: str, by: str | None = None) -> Table:
    """Each condition's mean over all items, or over those at each level of the factor `by`."""
    rows = measures[measures["component"] == component]
    name, over, keys = f"means-{component}", "all items", {"condition": "Condition"}
    if by:
        rows = rows.sort_values(by, kind="stable").dropna(subset=by)
        rows[by] = rows[by].map(level_name)
        name, over = f"{name}-by-{by}", f"the items at each level of {by}"
        keys = {by: _heading(by)} | keys
    means = rows.groupby(list(keys), sort=False)[_present(rows)].mean()
    frame = means.reset_index().rename(columns=LABELS | keys)
    caption = f"Objective measures of the {component} component: means over {over}."
    return Table(name, caption, frame, dict.fromkeys(LABELS.values(), decimals(2)))


def objective_summary(measures: pd.DataFrame) -> str:
    """The main means as lines of text, lowest primary ESR first."""
    means = measures.groupby(["component", "condition"], sort=False)[_present(measures)].mean()
    columns = {f"{c} {LABELS[m]}": means[m][c] for c, m in HEADLINES if m in means}
    table = pd.DataFrame(columns).sort_values(next(iter(columns)), kind="stable")
    text = table.rename_axis(None).to_string(float_format="{:z.2f}".format, na_rep="-")
    for factor in _varying(measures):
        levels = _esr_by(measures, "primary", factor).reindex(table.index).rename_axis(None)
        levels = levels.rename_axis(columns=_heading(factor))
        listed = levels.to_string(float_format="{:z.2f}".format, na_rep="-")
        text += f"\n\nPrimary ESR (dB) by {factor}:\n{listed}"
    shown = [(c, m) for c, m in HEADLINES if m in means]
    if any(measures.loc[measures["component"] == c, m].isna().any() for c, m in shown):
        text += "\n\nSome figures are undefined or infinite, and the means leave them out."
    return text


def plot_measure(measures: pd.DataFrame, measure: str) -> Figure:
    """A panel for each component and k, with a line for each condition: the mean over scenes."""
    styles = _styles(list(measures["condition"].unique()))
    measures = measures.reset_index(drop=True)
    rows = measures.dropna(subset=measure)
    components = [c for c in COMPONENTS if (rows["component"] == c).any()]
    # Where each primary has its own k, the item has none.
    panels = measures["k"].map("k = {:g}".format).where(measures["k"].notna(), "several k")
    ks = list(panels[measures["k"].sort_values().index].unique())
    width = figure_width(PAGE_WIDTH)
    narrow = width <= COLUMN_WIDTH
    # In a column the components stand side by side, and on the page the values of k do.
    columns = 1 if narrow else min(len(ks), MOST_COLUMNS)
    rows_each = ceil(len(ks) / columns)
    shape = (rows_each, len(components)) if narrow else (rows_each * len(components), columns)
    figure = Figure(figsize=(width, shape[0] * (SMALL_PANEL_HEIGHT if narrow else PANEL_HEIGHT)))
    grid = figure.add_gridspec(*shape)
    for block, component in enumerate(components):
        first = None
        for index, k in enumerate(ks):
            row, column = divmod(index, columns)
            place = grid[row, block] if narrow else grid[block * rows_each + row, column]
            axes = figure.add_subplot(place, sharex=first, sharey=first)
            first = first or axes
            _draw(
                axes,
                rows[(rows["component"] == component) & (panels[rows.index] == k)],
                measure,
                styles,
            )
            axes.set_title(f"{component.capitalize()}, {k}".replace("-", "−"))
            axes.set_ylabel(LABELS[measure] if place.is_first_col() else "")
            axes.tick_params(labelleft=not column)
    _add_legend(figure, styles, set(rows["condition"]))
    return figure


def plot_factor(measures: pd.DataFrame, factor: str) -> Figure:
    """ESR at each level of a factor: a panel for each component, a line for each condition."""
    styles = _styles(list(measures["condition"].unique()))
    width = figure_width(PAGE_WIDTH)
    if width <= COLUMN_WIDTH:
        figure = Figure(figsize=(width, 2 * SMALL_PANEL_HEIGHT))
        panels = figure.subplots(2, 1)
    else:
        figure = Figure(figsize=(width, PANEL_HEIGHT))
        panels = figure.subplots(1, 2)
    for axes, component in zip(panels, COMPONENTS, strict=True):
        means = _esr_by(measures, component, factor)
        for condition, row in means.iterrows():
            axes.plot(row.to_numpy(), **styles[str(condition)])
        labels = [wrap(level, 40 // len(means.columns) + 3) for level in means.columns]
        axes.set_xticks(range(len(labels)), labels)
        axes.set(title=component.capitalize(), xlabel=_heading(factor), ylabel=LABELS["esr"])
        axes.margins(x=0.15)
        axes.grid()
    _add_legend(figure, styles, set(styles))
    return figure


def _varying(measures: pd.DataFrame) -> list[str]:
    return [name for name in SCENE_FACTORS if name in measures and measures[name].nunique() > 1]


def _heading(column: str) -> str:
    factor = SCENE_FACTORS[column]
    return factor.name.capitalize() + (f" ({factor.unit})" if factor.unit else "")


def _esr_by(measures: pd.DataFrame, component: str, factor: str) -> pd.DataFrame:
    """A row for each condition and a column for each level."""
    rows = measures[measures["component"] == component]
    means = rows.pivot_table("esr", "condition", factor, dropna=False)
    return means.loc[:, means.columns.notna()].rename(columns=level_name)


def _add_legend(figure: Figure, styles: dict[str, dict[str, Any]], drawn: set[str]) -> None:
    shown = [name for name in styles if name in drawn]
    handles = [Line2D([], [], **styles[name]) for name in shown]
    legend_below(figure, handles, [wrap(name, 16) for name in shown], handle_length=3)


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
