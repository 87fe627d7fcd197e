"""Axes, colours and boxes that several figures of ratings share."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.textpath import TextToPath
from matplotlib.ticker import MaxNLocator, MultipleLocator, PercentFormatter

from analysis.figures.style import COLOURS, COLUMN_WIDTH, GREY, INK, SMALL_TYPE, figure_width
from analysis.stats.description import Level, beyond_fences, hinges
from analysis.stats.task_results import Interval, TaskResults
from analysis.text.labels import wrap

CHARACTER_WIDTH = 0.06
"""Inches, on average, at the style's font size."""
LINE_CHARACTERS = 30
"""Characters on each of a name's two lines."""
LINE_HEIGHT = 0.125
"""Inches from one line of small type to the next."""
_FILL = 0.23
_MOST_ROOMY_ROWS = 16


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


def text_width(labels: Iterable[str], size: float = SMALL_TYPE) -> float:
    """Measure the widest line of the labels, in inches, at a font size in points."""
    font, ruler = FontProperties(size=size), TextToPath()
    lines = {line for label in labels for line in label.split("\n")}
    points = (ruler.get_text_width_height_descent(line, font, False)[0] for line in lines if line)
    return max(points, default=0) / 72


def fitted(text: str, inches: float, size: float, lines: int = 2) -> str:
    """Wrap a text, and shorten it if it must be, so that no line is wider than `inches`."""
    for characters in range(int(1.3 * inches / CHARACTER_WIDTH), 4, -2):
        if text_width([wrapped := wrap(text, characters, lines)], size) <= inches:
            return wrapped
    return wrap(text, 4, lines)


def slanted(angle: float) -> dict[str, Any]:
    """Return the look of names under an axis that are turned by `angle` degrees."""
    turned = {"rotation": angle, "ha": "right", "va": "center", "rotation_mode": "anchor"}
    return turned if angle else {}


def even_parts(count: int, most: int) -> list[range]:
    """Split the places from 0 to `count` into as few runs of at most `most` as possible."""
    length = math.ceil(count / math.ceil(count / max(1, most))) if count else 1
    return [range(start, min(count, start + length)) for start in range(0, max(1, count), length)]


def legend_below(
    figure: Figure, handles: Sequence[Any], labels: Sequence[str], *, handle_length: float = 1.2
) -> None:
    """Add a legend in as many columns as fit, and make the figure taller by its height.

    `handle_length` is in units of the font's size, as in matplotlib.
    """
    if not labels:
        return
    pad, spacing = 0.4, 1.0
    entry = text_width(labels) + (handle_length + pad + spacing) * SMALL_TYPE / 72
    rows = math.ceil(len(labels) / max(1, int(figure.get_figwidth() / entry)))
    figure.legend(
        handles,
        labels,
        loc="outside lower center",
        ncols=math.ceil(len(labels) / rows),
        fontsize=SMALL_TYPE,
        handlelength=handle_length,
        handletextpad=pad,
        columnspacing=spacing,
        borderpad=0.1,
    )
    lines = max(label.count("\n") + 1 for label in labels)
    figure.set_figheight(figure.get_figheight() + 0.1 + rows * (0.04 + 0.11 * lines))


def row_figure(names: Sequence[str], row_height: float = 0) -> tuple[Figure, Axes]:
    """Make a figure with a row for each name, the first at the top.

    A row is at least `row_height` inches high.
    """
    width = figure_width()
    labels = distinct_labels(names, int(LINE_CHARACTERS * width / COLUMN_WIDTH))
    broken = any("\n" in label for label in labels)
    usual = 0.28 if broken or len(names) <= _MOST_ROOMY_ROWS else 0.16
    figure = Figure(figsize=(width, 0.8 + max(row_height, usual) * max(len(names), 3)))
    axes = figure.add_subplot()
    axes.set_yticks(range(len(names)), labels, fontsize=SMALL_TYPE if broken else 8)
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
