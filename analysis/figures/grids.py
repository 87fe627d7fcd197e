"""Figures that are coloured tables: means by item, and which pairs differ."""

import math
from collections.abc import Sequence
from string import ascii_lowercase, ascii_uppercase
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from analysis.figures.axes import CHARACTER_WIDTH, LINE_CHARACTERS, distinct_labels, value_range
from analysis.figures.style import COLOURS, COLUMN_WIDTH, GREY, INK, PAGE_WIDTH
from analysis.figures.ticks import QuickAxes, name_ticks, slanted
from analysis.stats.conventions import significant
from analysis.stats.task_results import TaskResults
from analysis.text.factors import VIEWS
from analysis.text.labels import FACTOR_NAMES

_MOST_NAMED_ROWS = 45
_MOST_COLUMNS = 20
_MOST_NUMBERED_CELLS = 450


def heatmap_figure(task: TaskResults, factor: str, levels: list[str]) -> Figure:
    """The mean or share of each condition at each level of `factor`."""
    present = {cell.condition for cell in task.views[factor]}
    order = [name for name in task.order if name in present]
    means = np.full((len(levels), len(order)), np.nan)
    rows = {level: row for row, level in enumerate(levels)}
    for cell in task.views[factor]:
        means[rows[cell.level], order.index(cell.condition)] = cell.mean
    named = len(levels) <= _MOST_NAMED_ROWS
    down, across = [VIEWS[factor].labelled(level) for level in levels] if named else [], order
    if named and len(levels) <= _MOST_COLUMNS and _inches(across) > max(1, _inches(down)):
        means, down, across = means.T, across, down  # The longer names go down the side.
    down, across = distinct_labels(down, LINE_CHARACTERS), distinct_labels(across, LINE_CHARACTERS)
    angle = 90 if _broken(across) else 45 if _inches(across) > 0.25 else 0
    needed = _inches(down) + (0.28 if _broken(across) else 0.2) * len(across) + 0.6
    row_height = 0.27 if _broken(down) else 0.17
    height = 0.5 + (max(0.9, row_height * len(means)) if named else 3)
    height += math.sin(math.radians(angle)) * _inches(across)
    width = COLUMN_WIDTH if needed < COLUMN_WIDTH + 0.1 else min(PAGE_WIDTH, needed + 0.5)
    figure = Figure(figsize=(width, height))
    axes = figure.add_subplot(axes_class=QuickAxes)
    low, high = value_range(task)
    low, high = min(low, np.nanmin(means)), max(high, np.nanmax(means))
    mesh = _cells(axes, means, cmap=colormaps["cividis"], vmin=low, vmax=high)
    name_ticks(axes.yaxis, down, fontsize=7)
    name_ticks(axes.xaxis, across, fontsize=7, **slanted(angle))
    if not named:
        axes.set_ylabel(f"{len(levels)} {FACTOR_NAMES[factor]}s, by name")
    scores = not task.axis.shares
    if named and means.size <= _MOST_NUMBERED_CELLS:
        pattern = "{:.0%}" if not scores else "{:.0f}" if high - low > 20 else "{:z.1f}"
        for row, column in np.argwhere(~np.isnan(means)):
            mean = means[row, column]
            ink = "white" if mean < low + 0.48 * (high - low) else "black"
            text = pattern.format(mean).replace("-", "−")
            axes.text(column, row, text, ha="center", va="center", size=6.5, c=ink, in_layout=False)
    bar = figure.colorbar(
        mesh, aspect=12 * height, pad=0.02, format=None if scores else PercentFormatter(1)
    )
    bar.set_label(task.axis.estimate, size=7)
    bar.ax.tick_params(labelsize=7)
    bar.ax.spines[:].set_visible(False)
    return figure


def differences_figure(task: TaskResults) -> Figure:
    """Whether each row's condition is significantly above or below each column's."""
    order = task.rated
    signs = np.full((len(order),) * 2, np.nan)
    untested = np.zeros(signs.shape, bool)
    for pair in task.pairs:
        a, b = order.index(pair.a), order.index(pair.b)
        sign = (1 if pair.leader == pair.a else -1) * significant(pair.p_adjusted)
        signs[a, b], signs[b, a] = sign, -sign
        untested[a, b] = untested[b, a] = pair.p_adjusted is None
    names = distinct_labels(order, LINE_CHARACTERS)
    size = 6.5 if len(order) > 12 else 7.5
    margin = _inches(names) * size / 7 + 0.33
    width = max(COLUMN_WIDTH, margin + 0.1 * len(order))
    cell = min(0.26, (width - margin) / len(order))
    row_height = max(cell, 0.25 if _broken(names) else 0.125)
    spare = 1 - (margin + cell * len(order)) / width
    figure = Figure(
        figsize=(width, 0.8 + row_height * len(order)),
        layout=ConstrainedLayoutEngine(rect=(spare / 2, 0, 1 - spare, 1)),
    )
    axes = figure.add_subplot(axes_class=QuickAxes)
    _cells(axes, signs, cmap=ListedColormap(["#f8dcc6", "#f0f0f0", "#c4dff0"]), vmin=-1, vmax=1)
    name_ticks(axes.yaxis, names, fontsize=size)
    # Letters stay apart in narrow columns, where numbers of two digits would touch.
    keys = [*ascii_uppercase, *ascii_lowercase, *map(str, range(len(order)))][: len(order)]
    name_ticks(axes.xaxis, keys, fontsize=size, color=GREY)
    name_ticks(axes.yaxis, keys, ha="center", minor=True)
    axes.yaxis.remove_overlapping_locs = False
    axes.xaxis.tick_top()
    axes.tick_params(which="both", length=0)
    axes.tick_params(axis="y", which="minor", pad=6, labelsize=size, labelcolor=GREY)
    axes.tick_params(axis="y", which="major", pad=14)
    marks = [
        (signs == 1, "^", COLOURS[0], "row higher"),
        (signs == -1, "v", COLOURS[1], "row lower"),
        ((signs == 0) & ~untested, ".", GREY, "not significant"),
        (untested, "x", INK, "no test"),
    ]
    handles: list[Line2D] = []
    for where, marker, ink, label in marks:
        if where.any():
            rows, columns = np.nonzero(where)
            points = min(5.0, 32 * cell) * (0.7 if marker in ".x" else 1)
            handles += axes.plot(columns, rows, marker, color=ink, ms=points, mew=0.6, label=label)
    figure.legend(
        handles=handles,
        loc="outside lower center",
        ncols=len(handles),
        fontsize=7,
        columnspacing=0.8,
        handletextpad=0,
    )
    return figure


def _cells(axes: Axes, values: np.ndarray, **colours: Any) -> QuadMesh:
    rows, columns = values.shape
    gap = 0.6 if rows <= _MOST_NAMED_ROWS else 0
    edges = np.arange(columns + 1) - 0.5, np.arange(rows + 1) - 0.5
    mesh = axes.pcolormesh(
        *edges, values, edgecolors="white", linewidth=gap, rasterized=not gap, **colours
    )
    axes.set_ylim(rows - 0.5, -0.5)
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
    return mesh


def _inches(labels: Sequence[str]) -> float:
    """About how wide the widest line is, in the small font."""
    lines = [line for label in labels for line in label.split("\n")]
    return 0.85 * CHARACTER_WIDTH * max(map(len, lines), default=3)


def _broken(labels: Sequence[str]) -> bool:
    return any("\n" in label for label in labels)
