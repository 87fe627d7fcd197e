"""One task's scores by condition. Names run down the side, where long ones stay legible."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from analysis.figures.axes import (
    LINE_CHARACTERS,
    colour,
    distinct_labels,
    draw_boxes,
    error_bars,
    legend_below,
    level_bars,
    row_figure,
    text_width,
    value_axis,
)
from analysis.figures.panels import draw_estimates
from analysis.figures.style import COLOURS, GREY, INK, MARKERS, SMALL_TYPE
from analysis.stats.description import Level
from analysis.stats.task_results import Interval, TaskResults
from analysis.text.factors import factor_label

# More points than this are stored as pixels, or the PDF would take minutes to open.
_MOST_VECTOR_POINTS = 6000
_MOST_NUMBERED_ROWS = 12


def ratings_figure(task: TaskResults) -> Figure:
    """Box plots under every single rating."""
    figure, axes = row_figure(task.order)
    value_axis(axes, axes.xaxis, task)
    draw_boxes(axes, task, task.ratings, "horizontal", fliers=False)
    if (top := task.ratings["score"].max()) > task.axis.high:
        axes.set_xlim(right=top + 0.03 * (top - task.axis.low))
    pixels = len(task.ratings) > _MOST_VECTOR_POINTS
    ratings = task.ratings[["condition", "score", "outlier"]].sort_values(["score", "outlier"])
    by_condition = ratings.groupby("condition").indices
    for position, name in enumerate(task.order):
        rows = ratings.iloc[by_condition.get(name, [])]
        scores, outlier = rows["score"].to_numpy(), rows["outlier"].to_numpy()
        # Golden-ratio steps spread equal scores evenly, and need no random numbers.
        heights = position + 0.56 * ((np.arange(len(scores)) * 0.618034 + 0.5) % 1 - 0.5)
        if task.coarse:  # Whole grades would all hide behind the box's lines.
            scores = scores + 0.2 * ((np.arange(len(scores)) * 0.754878) % 1 - 0.5)
        opacity = float(np.clip(60 / (len(scores) + 1) ** 0.9, 0.02, 0.7))
        common: dict[str, Any] = {"linestyle": "none", "rasterized": pixels, "zorder": 3}
        dots: dict[str, Any] = {
            "marker": "o",
            "markersize": 1.9,
            "markeredgewidth": 0,
            "alpha": opacity,
        }
        crosses: dict[str, Any] = {"marker": "x", "markersize": 2.4, "markeredgewidth": 0.5}
        for chosen, look, ink in (
            (~outlier, dots, colour(task, name)),
            (outlier, crosses, COLOURS[1]),
        ):
            if chosen.any():
                axes.add_artist(Line2D(scores[chosen], heights[chosen], c=ink, **common, **look))
    return figure


def means_figure(task: TaskResults) -> Figure:
    figure, axes = row_figure(task.order)
    value_axis(axes, axes.xaxis, task, task.axis.estimate)
    draw_estimates(axes, task, "horizontal")
    return figure


def contrasts_figure(differences: Mapping[str, Interval], label: str) -> Figure:
    """Differences with their intervals, around zero."""
    figure, axes = row_figure(list(differences))
    values, lows, highs = zip(*differences.values(), strict=True)
    axes.axvline(0, color=GREY, linewidth=0.8, linestyle="--", zorder=1)
    bars = error_bars(values, lows, highs)
    axes.errorbar(values, range(len(values)), xerr=bars, fmt="o", capsize=2, ms=3.5)
    axes.set_xlabel(label)
    axes.xaxis.grid(True)
    return figure


def counts_figure(counts: Mapping[str, Sequence[int]], answers: Sequence[str]) -> Figure:
    """A bar for each row, split by how often each answer was given, the lowest first."""
    figure, axes = row_figure(list(counts))
    table = np.array(list(counts.values()), float)
    shares = table / table.sum(axis=1, keepdims=True)
    starts = shares.cumsum(axis=1) - shares
    reach = 0.4 if len(answers) > 3 else 0.28
    inks = colormaps["RdBu"](np.linspace(0.5 - reach, 0.5 + reach, len(answers)))
    inks[:, :3] *= 0.95  # The middle answer would be as white as the page.
    bars: list[Any] = [
        axes.barh(range(len(table)), width, 0.72, start, color=ink, edgecolor="white", lw=0.4)
        for width, start, ink in zip(shares.T, starts.T, inks, strict=True)
    ]
    for row, column in np.argwhere(shares >= _least_labelled_share(figure, list(counts))):
        middle, share = starts[row, column] + shares[row, column] / 2, shares[row, column]
        ink = "white" if inks[column, :3].mean() < 0.5 else INK
        axes.text(middle, row, f"{share:.0%}", ha="center", va="center", size=SMALL_TYPE, color=ink)
    axes.set(xlim=(0, 1), xlabel="Share of the answers")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    figure.set_figheight(figure.get_figheight() - 0.15)
    legend_below(figure, bars, distinct_labels(answers, 24), handle_length=1)
    return figure


def _least_labelled_share(figure: Figure, names: Sequence[str]) -> float:
    """Return the share whose bar has room for its number. Many rows are left without any."""
    if len(names) > _MOST_NUMBERED_ROWS:
        return math.inf
    margin = text_width(distinct_labels(names, LINE_CHARACTERS), 8) + 0.3
    return 1.15 * text_width(["00%"]) / max(0.5, figure.get_figwidth() - margin)


def levels_figure(task: TaskResults, factor: str, levels: list[str]) -> Figure:
    """Means or shares with intervals, a marker for each of a few levels of `factor`."""
    figure, axes = row_figure(task.order, 0.08 + 0.085 * len(levels))
    value_axis(axes, axes.xaxis, task, task.axis.estimate)
    handles: list[Any] = []
    for index, level in enumerate(levels):
        # Where colours stand for conditions, only the markers tell the levels apart.
        by_ink: dict[str, list[Level]] = defaultdict(list)
        for cell in task.views[factor]:
            if cell.level == level:
                by_ink[colour(task, cell.condition) if task.colours else COLOURS[index]] += [cell]
        offset = 0.7 * ((index + 0.5) / len(levels) - 0.5)
        look: dict[str, Any] = {"marker": MARKERS[index], "markersize": 3.2, "linestyle": "none"}
        for ink, cells in by_ink.items():
            means = [cell.mean for cell in cells]
            axes.errorbar(
                means,
                [task.order.index(cell.condition) + offset for cell in cells],
                xerr=level_bars(task, cells),
                color=ink,
                elinewidth=0.9,
                **look,
            )
        handles.append(Line2D([], [], color=INK if task.colours else COLOURS[index], **look))
    for position in range(1, len(task.order), 2):
        axes.axhspan(position - 0.5, position + 0.5, color="#f5f5f5", linewidth=0, zorder=0)
    labels = distinct_labels([factor_label(factor).labelled(level) for level in levels], 22)
    legend_below(figure, handles, labels)
    return figure
