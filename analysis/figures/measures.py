"""Mean scores against objective measures: a panel for each measure, a point for each stimulus."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from analysis.figures.axes import (
    LINE_CHARACTERS,
    colour,
    distinct_labels,
    fitted,
    legend_below,
    value_axis,
)
from analysis.figures.style import (
    COLOURS,
    COLUMN_WIDTH,
    GREY,
    MARKERS,
    PAGE_WIDTH,
    SMALL_TYPE,
    figure_width,
)
from analysis.stats.correlations import standardised
from analysis.stats.measures import Stimuli
from analysis.stats.task_results import TaskResults
from analysis.text.measures import PREFIX
from analysis.text.tables import decimals

_NARROWEST_PANEL = 1.7  # inches
_MOST_IN_LEGEND = 16
_MOST_VECTOR_POINTS = 2000


def measures_figure(task: TaskResults, ratings: pd.DataFrame, names: Sequence[str]) -> Figure:
    """Draw the measures of these `names`, from the ratings on which they were judged."""
    width = figure_width(COLUMN_WIDTH if len(names) < 3 else PAGE_WIDTH)
    rows = math.ceil(len(names) / int(width / _NARROWEST_PANEL))
    columns = math.ceil(len(names) / rows)
    figure = Figure(figsize=(width, 0.2 + rows * float(np.clip(0.75 * width / columns, 1.9, 2.8))))
    means = Stimuli(ratings).means
    measured = means.dropna(how="all", subset=[PREFIX + name for name in names])
    looks = _looks(task, set(measured.index.get_level_values("condition")))
    for index, name in enumerate(names):
        axes = figure.add_subplot(rows, columns, index + 1)
        _draw_points(axes, means["score"], means[PREFIX + name].dropna(), looks)
        value_axis(axes, axes.yaxis, task, task.axis.estimate)
        low, high = axes.get_ylim()
        margin = 0.03 * (high - low)
        axes.set_ylim(
            min(low, means["score"].min() - margin), max(high, means["score"].max() + margin)
        )
        label = task.measures_verdict.info[name].label
        axes.set_xlabel(fitted(label, width / columns - 0.4, 8))
        axes.set_title(f"r = {decimals(2)(task.measures[name].pearson)}")
        if index % columns:
            axes.set_ylabel("")
            axes.tick_params(labelleft=False)
    if len(looks) <= _MOST_IN_LEGEND:
        handles = [Line2D([], [], **look) for look in looks.values()]
        legend_below(figure, handles, distinct_labels(list(looks), LINE_CHARACTERS))
    return figure


def _looks(task: TaskResults, measured: set[str]) -> dict[str, dict[str, Any]]:
    """Markers and colours cycle at different lengths, so no two systems have both alike."""
    systems = [name for name in task.rated if name in measured]
    looks = {}
    for place, name in enumerate(systems):
        number = place if len(systems) <= _MOST_IN_LEGEND else 0
        ink = colour(task, name) if name in task.colours else COLOURS[number % len(COLOURS)]
        marker = MARKERS[number % len(MARKERS)]
        looks[name] = {"c": ink, "marker": marker, "ls": "none", "ms": 3.4, "mew": 0, "alpha": 0.8}
    return looks


def _draw_points(
    axes: Axes, scores: pd.Series, values: pd.Series, looks: dict[str, dict[str, Any]]
) -> None:
    x, y = values.to_numpy(float), scores[values.index].to_numpy(float)
    conditions = values.index.get_level_values("condition").to_numpy()
    for name, look in looks.items():
        own = conditions == name
        axes.plot(x[own], y[own], rasterized=len(x) > _MOST_VECTOR_POINTS, **look)
    ends, scaled = [x.argmin(), x.argmax()], standardised(x)
    line = np.polyval(np.polyfit(scaled, y, 1), scaled[ends])
    axes.plot(x[ends], line, color=GREY, linewidth=0.8, zorder=1.5)
    axes.locator_params(axis="x", nbins=4)
    axes.ticklabel_format(axis="x", scilimits=(-3, 5))
    axes.xaxis.get_offset_text().set_fontsize(SMALL_TYPE)
    formatter = axes.xaxis.get_major_formatter()
    formatter.set_locs(list(axes.get_xticks()))
    if formatter.get_offset():  # A factor such as 1e−9 needs a line of its own.
        axes.xaxis.labelpad += SMALL_TYPE
