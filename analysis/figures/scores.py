"""One task's scores by condition. Names run down the side, where long ones stay legible."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from analysis.figures.axes import (
    colour,
    distinct_labels,
    draw_boxes,
    error_bars,
    row_figure,
    value_axis,
)
from analysis.figures.style import COLOURS, MARKERS
from analysis.stats.repeated_measures import AnovaResults
from analysis.stats.task_results import TaskResults
from analysis.text.labels import FACTOR_NAMES

# More points than this are stored as pixels, or the PDF would take minutes to open.
_MOST_VECTOR_POINTS = 6000


def ratings_figure(task: AnovaResults) -> Figure:
    """Box plots under every single rating."""
    figure, axes = row_figure(task.order)
    value_axis(axes, axes.xaxis, task)
    draw_boxes(axes, task, task.ratings, "horizontal", fliers=False)
    pixels = len(task.ratings) > _MOST_VECTOR_POINTS
    for position, name in enumerate(task.order):
        rows = task.ratings[task.ratings["condition"] == name].sort_values(["score", "outlier"])
        scores, outlier = rows["score"].to_numpy(), rows["outlier"].to_numpy()
        # Golden-ratio steps spread equal scores evenly, and need no random numbers.
        heights = position + 0.56 * ((np.arange(len(scores)) * 0.618034 + 0.5) % 1 - 0.5)
        if not task.scale.is_mushra:  # Whole grades would all hide behind the box's lines.
            scores = scores + 0.2 * ((np.arange(len(scores)) * 0.754878) % 1 - 0.5)
        opacity = float(np.clip(60 / (len(scores) + 1) ** 0.9, 0.02, 0.7))
        common = {"linestyle": "none", "rasterized": pixels, "zorder": 3}
        dots = {"marker": "o", "markersize": 1.9, "markeredgewidth": 0, "alpha": opacity}
        crosses = {"marker": "x", "markersize": 2.4, "markeredgewidth": 0.5}
        for chosen, look, ink in (
            (~outlier, dots, colour(task, name)),
            (outlier, crosses, COLOURS[1]),
        ):
            (points,) = axes.plot(scores[chosen], heights[chosen], color=ink)
            points.set(**common, **look)
    return figure


def means_figure(task: TaskResults) -> Figure:
    figure, axes = row_figure(task.order)
    value_axis(axes, axes.xaxis, task, task.axis.estimate)
    for name, (mean, low, high) in task.estimates.items():
        position, bars = task.order.index(name), error_bars([mean], [low], [high])
        axes.errorbar(mean, position, xerr=bars, fmt="o", c=colour(task, name), capsize=2, ms=3.5)
    return figure


def levels_figure(task: TaskResults, factor: str, levels: list[str]) -> Figure:
    """Means or shares with intervals, a marker for each of a few levels of `factor`."""
    figure, axes = row_figure(task.order, 0.08 + 0.085 * len(levels))
    value_axis(axes, axes.xaxis, task, task.axis.estimate)
    handles: list[Any] = []
    for index, level in enumerate(levels):
        cells = [cell for cell in task.views[factor] if cell.level == level]
        offset = 0.7 * ((index + 0.5) / len(levels) - 0.5)
        means = [cell.mean for cell in cells]
        bars = axes.errorbar(
            means,
            [task.order.index(cell.condition) + offset for cell in cells],
            xerr=error_bars(means, [c.ci95_low for c in cells], [c.ci95_high for c in cells]),
            fmt=MARKERS[index],
            color=COLOURS[index],
            markersize=3.2,
            elinewidth=0.9,
        )
        handles.append(bars)
    for position in range(1, len(task.order), 2):
        axes.axhspan(position - 0.5, position + 0.5, color="#f5f5f5", linewidth=0, zorder=0)
    prefix = "" if factor == "pair" else f"{FACTOR_NAMES[factor]} = "
    labels = distinct_labels([prefix + level for level in levels], 22)
    columns = len(levels) if sum(map(len, labels)) < 42 else 2
    figure.legend(
        handles,
        labels,
        loc="outside lower center",
        ncols=columns,
        columnspacing=1,
        handletextpad=0.3,
    )
    figure.set_figheight(figure.get_figheight() + 0.25)
    return figure
