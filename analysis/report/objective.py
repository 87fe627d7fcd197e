"""The files of `mushra evaluate`: its tables, and plots against γ and by the factors of a scene.

The table of scenes has the columns `item`, `k`, `gamma`, `condition` and `component` (primary or
ambient), and one for each measure. It may also have `delay`, `spread`, `room` and `primaries`.
"""

from collections.abc import Mapping
from itertools import cycle, product
from math import ceil, inf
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
from analysis.report.objective_tables import (
    COMPONENTS,
    as_in_the_legend,
    esr_by,
    heading,
    means_table,
    present,
    summary_table,
    varying_factors,
    with_mean_cues,
)
from analysis.report.unfair_stimuli import BASELINE
from analysis.stats.measure_means import condition_means
from analysis.study_info import ConditionInfo
from analysis.text.factors import SCENE_FACTORS
from analysis.text.labels import wrap
from analysis.text.measures import measure_info
from analysis.text.spreadsheets import write_table
from analysis.text.tables import Table

Styles = dict[str, dict[str, Any]]

_PLOTTED = ("esr", "lsr", "dsr", "isr", "lesr", "icc", "icld", "ictd", "sdr", "sir", "sar")
LABELS = {name: measure_info(name).label for name in _PLOTTED}

MOST_COLUMNS = 3
PANEL_HEIGHT = 2.3
SMALL_PANEL_HEIGHT = 1.8
DASHES = ("-", "--", ":")


def write_objective(
    measures: pd.DataFrame,
    folder: Path,
    *,
    scenes: pd.DataFrame | None = None,
    means: Table | None = None,
    frames: pd.DataFrame | None = None,
    legend: Mapping[str, ConditionInfo] = {},
    width: Width | None = None,
) -> None:
    """Write `measures`, `frames` and `means` as they are, and the means and figures of `scenes`."""
    # What an earlier run wrote, and this one may not, would pass for this run's.
    plots = [*LABELS, *(f"esr-by-{factor}" for factor in SCENE_FACTORS)]
    tables = ["means", "summary", *(f"means-{component}" for component in COMPONENTS)]
    tables += [f"means-{c}-by-{factor}" for c, factor in product(COMPONENTS, SCENE_FACTORS)]
    outdated = ["frames.csv"]
    outdated += [f"figures/{plot}.{suffix}" for plot, suffix in product(plots, FORMATS)]
    outdated += [f"{table}.{suffix}" for table, suffix in product(tables, ("csv", "tex"))]
    with drafting_folder(folder, outdated=outdated) as drafts:
        write_table(measures, drafts / "measures.csv")
        if frames is not None:
            write_table(frames, drafts / "frames.csv")
        if means is not None:
            means.write(drafts)
        if scenes is not None:
            _write_scenes(scenes, drafts, legend, width)


def _write_scenes(
    scenes: pd.DataFrame, folder: Path, legend: Mapping[str, ConditionInfo], width: Width | None
) -> None:
    scenes = as_in_the_legend(scenes, legend)
    baseline = legend.get(BASELINE, ConditionInfo()).name or BASELINE
    colours = {look.name or name: look.colour for name, look in legend.items() if look.colour}
    styles = _styles(scenes, baseline, colours)
    summary_table(scenes, baseline).write(folder)
    for component, by in product(COMPONENTS, [None, *varying_factors(scenes)]):
        table = means_table(scenes, component, by)
        table.write(folder)
        write_table(with_mean_cues(table, scenes, component, by), folder / f"{table.name}.csv")
    with figure_style(styles, width=width):
        for measure in present(scenes, LABELS):
            save_figure(plot_measure(scenes, measure, styles), folder / "figures", measure)
        for factor in varying_factors(scenes):
            save_figure(plot_factor(scenes, factor, styles), folder / "figures", f"esr-by-{factor}")


def plot_measure(measures: pd.DataFrame, measure: str, styles: Styles | None = None) -> Figure:
    """A panel for each component and k, with a line for each condition: the mean over scenes."""
    styles = styles or _styles(measures)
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
    _add_legend(figure, styles, set(rows.loc[rows[measure].astype(float).abs() < inf, "condition"]))
    return figure


def plot_factor(measures: pd.DataFrame, factor: str, styles: Styles | None = None) -> Figure:
    """ESR at each level of a factor: a panel for each component, a line for each condition."""
    styles = styles or _styles(measures)
    width = figure_width(PAGE_WIDTH)
    if width <= COLUMN_WIDTH:
        figure = Figure(figsize=(width, 2 * SMALL_PANEL_HEIGHT))
        panels = figure.subplots(2, 1)
    else:
        figure = Figure(figsize=(width, PANEL_HEIGHT))
        panels = figure.subplots(1, 2)
    for axes, component in zip(panels, COMPONENTS, strict=True):
        means = esr_by(measures, component, factor)
        for condition, row in means.iterrows():
            axes.plot(row.to_numpy(), **styles[str(condition)])
        labels = [wrap(level, 40 // len(means.columns) + 3) for level in means.columns]
        axes.set_xticks(range(len(labels)), labels)
        axes.set(title=component.capitalize(), xlabel=heading(factor), ylabel=LABELS["esr"])
        axes.margins(x=0.15)
        axes.grid()
    _add_legend(figure, styles, set(styles))
    return figure


def _add_legend(figure: Figure, styles: Styles, drawn: set[str]) -> None:
    shown = [name for name in styles if name in drawn]
    handles = [Line2D([], [], **styles[name]) for name in shown]
    legend_below(figure, handles, [wrap(name, 16) for name in shown], handle_length=3)


def _draw(axes: Axes, rows: pd.DataFrame, measure: str, styles: Styles) -> None:
    by_gamma = {gamma: condition_means(own, measure).values for gamma, own in rows.groupby("gamma")}
    means = pd.DataFrame(by_gamma).dropna(how="all")
    for condition, style in styles.items():
        if condition in means.index:
            axes.plot(means.columns, means.loc[condition].to_numpy(), **style)
    if means.empty:
        axes.text(0.5, 0.5, "Undefined or infinite", ha="center", transform=axes.transAxes)
    axes.set(xlabel="Primary power ratio γ", xlim=(0, 1))
    if measure == "icc":
        axes.set_ylim(-0.04, 1.04)
    axes.ticklabel_format(useOffset=False)
    axes.grid()


def _styles(
    measures: pd.DataFrame, baseline: str = BASELINE, colours: Mapping[str, str] = {}
) -> Styles:
    """Colours and markers cycle at different lengths, so no two lines have both alike.

    Several methods coincide in theory, so markers are hollow and show through each other.
    """
    conditions = list(measures["condition"].unique())
    methods = [name for name in conditions if name != baseline]
    chosen = {colour.casefold() for colour in colours.values()}
    free = cycle([colour for colour in COLOURS if colour.casefold() not in chosen] or COLOURS)
    styles: Styles = {
        name: {
            "color": colours.get(name) or next(free),
            "marker": MARKERS[index % len(MARKERS)],
            "linestyle": DASHES[index // len(COLOURS) % len(DASHES)],
            "linewidth": 0.9,
            "markerfacecolor": "none",
            "markeredgewidth": 0.7,
            "markersize": 4.5,
        }
        for index, name in enumerate(methods)
    }
    if baseline in conditions:
        colour = colours.get(baseline, GREY)
        styles[baseline] = {"color": colour, "alpha": 0.45, "lw": 2.5, "marker": "_", "zorder": 1.5}
    return {name: styles[name] for name in conditions}
