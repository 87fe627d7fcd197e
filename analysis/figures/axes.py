"""Axes, colours and boxes that several figures of ratings share."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.ticker import MaxNLocator, MultipleLocator, PercentFormatter

from analysis.figures.style import COLOURS, COLUMN_WIDTH, GREY, INK
from analysis.figures.ticks import QuickAxes, name_ticks
from analysis.stats.description import Level, beyond_fences, hinges
from analysis.stats.task_results import Interval, TaskResults
from analysis.text.labels import wrap

CHARACTER_WIDTH = 0.06
"""Inches, on average, at the style's font size."""
LINE_CHARACTERS = 30
"""Characters on each of a name's two lines."""
_FILL = 0.23


def colour(task: TaskResults, condition: str) -> str:
    """The author's choice. Else systems stand out, and the reference and anchors recede."""
    if condition in task.colours:
        return to_hex(task.colours[condition])
    return COLOURS[0] if task.roles.of(condition) == "system" else GREY


def tint(ink: str, strength: float) -> str:
    """From white at 0 to the colour itself at 1."""
    red, green, blue = (1 - strength * (1 - part) for part in to_rgb(ink))
    return to_hex((red, green, blue))


def fill(task: TaskResults, condition: str) -> str:
    return tint(colour(task, condition), _FILL)


def distinct_labels(names: Sequence[str], width: int, lines: int = 2) -> list[str]:
    """Wrapped names, which are never shortened so far that two look alike."""
    while True:
        labels = [wrap(name, width, lines) for name in names]
        if len(set(labels)) == len(names) or width * lines >= max(map(len, names)):
            return labels
        width += 4


def row_figure(names: Sequence[str], row_height: float = 0.28) -> tuple[Figure, Axes]:
    """A figure one column wide with a row for each name, the first at the top."""
    labels = distinct_labels(names, LINE_CHARACTERS)
    broken = any("\n" in label for label in labels)
    height = 0.8 + max(row_height, 0.28) * max(len(names), 3)
    figure = Figure(figsize=(COLUMN_WIDTH, height))
    axes = figure.add_subplot(axes_class=QuickAxes)
    name_ticks(axes.yaxis, labels, fontsize=7 if broken else 8)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    return figure, axes


def value_range(task: TaskResults) -> tuple[float, float]:
    return task.axis.low, task.axis.high


def value_axis(axes: Axes, axis: Axis, task: TaskResults, label: str | None = None) -> None:
    """Make `axis` the whole scale of scores, or of shares."""
    low, high = value_range(task)
    margin = 0.03 * (high - low)
    (axes.set_xlim if axis is axes.xaxis else axes.set_ylim)(low - margin, high + margin)
    if task.axis.shares:
        axis.set_major_formatter(PercentFormatter(1))
    elif 3 <= high - low <= 8:
        axis.set_major_locator(MultipleLocator(1))
    else:
        steps = [1, 2, 10] if high - low == 100 else [1, 2, 5, 10]
        axis.set_major_locator(MaxNLocator(6, steps=steps))
    if task.axis.neutral is not None:
        draw = axes.axvline if axis is axes.xaxis else axes.axhline
        draw(task.axis.neutral, color=GREY, linewidth=0.8, linestyle="--", zorder=1)
    axis.set_label_text(label or task.axis.label)
    axis.grid(True)


def draw_boxes(
    axes: Axes,
    task: TaskResults,
    ratings: pd.DataFrame,
    orientation: Literal["vertical", "horizontal"],
    *,
    fliers: bool,
    offset: float = 0,
    width: float = 0.6,
    strength: float = _FILL,
) -> None:
    """A box of Tukey's hinges for each condition of `task.order`, pooled over items."""

    def points(across: Sequence[float], along: Sequence[float]) -> tuple[Any, Any]:
        return (across, along) if orientation == "vertical" else (along, across)

    # Matplotlib's `bxp` makes twice as many artists, and they are most of the main figure's time.
    by_condition, every_score = ratings.groupby("condition").indices, ratings["score"].to_numpy()
    for position, name in enumerate(task.order):
        if name not in by_condition:
            continue
        scores, ink = every_score[by_condition[name]], colour(task, name)
        q1, median, q3 = hinges(scores)
        outside = beyond_fences(scores)
        low, high = min(q1, scores[~outside].min()), max(q3, scores[~outside].max())
        middle = position + offset
        left, right = middle - width / 2, middle + width / 2
        cap = [middle - width / 4, middle + width / 4]
        whiskers = points([*cap, *[middle] * 4, *cap], [low, low, low, q1, q3, high, high, high])
        corners = np.transpose(points([left, right, right, left], [q1, q1, q3, q3]))
        axes.add_artist(Line2D(*whiskers, color=ink, lw=0.8, solid_joinstyle="bevel"))
        axes.add_artist(Polygon(corners, fc=tint(ink, strength), ec=ink, lw=0.8, zorder=2.1))
        bar = points([left, right], [median, median])
        axes.add_artist(Line2D(*bar, color=INK, lw=1.4, solid_capstyle="butt", zorder=4))
        if fliers and len(far := np.unique(scores[outside]).tolist()):
            marks = points([middle] * len(far), far)
            axes.add_artist(Line2D(*marks, color=ink, ls="none", marker="+", ms=3, mew=0.5))


def error_bars(centres: Any, lows: Any, highs: Any) -> np.ndarray:
    """Lengths for `errorbar`; an interval that does not exist has none."""
    centres, lows, highs = (np.array(values, float) for values in (centres, lows, highs))
    return np.abs([centres - lows, highs - centres])


def level_bars(task: TaskResults, cells: Sequence[Level]) -> np.ndarray:
    axis = task.axis
    shown = (axis.cut(Interval(cell.mean, cell.ci95_low, cell.ci95_high)) for cell in cells)
    return error_bars(*zip(*shown, strict=True))
