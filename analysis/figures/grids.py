"""Figures that are coloured tables: means by item, and which pairs differ."""

import math
from collections.abc import Sequence
from itertools import product
from string import ascii_lowercase, ascii_uppercase
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter
from matplotlib.transforms import ScaledTranslation

from analysis.figures.axes import (
    LINE_CHARACTERS,
    LINE_HEIGHT,
    distinct_labels,
    even_parts,
    legend_below,
    slanted,
    text_width,
    value_range,
)
from analysis.figures.style import (
    COLOURS,
    COLUMN_WIDTH,
    GREY,
    INK,
    PAGE_WIDTH,
    SMALL_TYPE,
    figure_width,
)
from analysis.stats.conventions import significant
from analysis.stats.task_results import TaskResults
from analysis.text.factors import factor_label

_MOST_NAMED_LEVELS = 45
_MOST_COLUMNS = 20
_MOST_VISIBLE_COLUMNS = 500
_MOST_NUMBERED_CELLS = 450
_MOST_VECTOR_CELLS = 3000
_COLOUR_BAR = 0.6  # inches, with its numbers and label
_TALLEST_COLOUR_BAR = 4.5


def heatmap_figure(task: TaskResults, factor: str, levels: list[str]) -> Figure:
    """Draw the mean or share of each condition at each level of `factor`.

    Columns that do not fit the width continue in a further block below.
    """
    conditions, means = _means_by_level(task, factor, levels)
    named = len(levels) <= _MOST_NAMED_LEVELS
    down = distinct_labels(conditions, LINE_CHARACTERS)
    across = [factor_label(factor).labelled(level) for level in levels] if named else []
    across = distinct_labels(across, LINE_CHARACTERS)
    if named and _levels_go_down(across, down):
        means, down, across = means.T, across, down

    margin = text_width(down) + _COLOUR_BAR
    column_width = 0.28 if _broken(across) else 0.2
    needed = margin + column_width * len(across)
    width = figure_width(COLUMN_WIDTH if needed < COLUMN_WIDTH + 0.1 else PAGE_WIDTH)
    columns = means.shape[1]
    narrowest = 2 * LINE_HEIGHT if _broken(across) else LINE_HEIGHT
    blocks = even_parts(columns, int((width - margin) / narrowest) if named else columns)
    cell_width = (width - margin) / len(blocks[0])
    angle = 0
    if text_width(across) > cell_width - 0.05:
        angle = 90 if _broken(across) or cell_width < 0.17 else 45
    block_height = 0.35 + max(0.9, (0.27 if _broken(down) else 0.17) * len(down))
    block_height += math.sin(math.radians(angle)) * text_width(across)
    figure = Figure(figsize=(width, 0.15 + block_height * len(blocks)))

    low, high = value_range(task)
    low, high = min(low, np.nanmin(means)), max(high, np.nanmax(means))
    for axes, block in zip(figure.subplots(len(blocks), squeeze=False).flat, blocks, strict=True):
        cells = means[:, block]
        mesh = _cells(axes, cells, cell_width, cmap=colormaps["cividis"], vmin=low, vmax=high)
        axes.set_xlim(-0.5, len(blocks[0]) - 0.5)
        axes.set_yticks(range(len(down)), down, fontsize=SMALL_TYPE)
        names = across[block.start : block.stop]
        axes.set_xticks(range(len(names)), names, fontsize=SMALL_TYPE, **slanted(angle))
        if not named:
            axes.set_xlabel(f"{len(levels)} {factor_label(factor).name}s, by name")
        elif means.size <= _MOST_NUMBERED_CELLS:
            _number_cells(axes, cells, cell_width, low, high, shares=task.axis.shares)
    bar_height = min(figure.get_figheight(), _TALLEST_COLOUR_BAR)
    bar = figure.colorbar(
        mesh,
        ax=figure.axes,
        shrink=bar_height / figure.get_figheight(),
        anchor=(0, 1),
        aspect=12 * bar_height,
        pad=0.02,
        format=PercentFormatter(1) if task.axis.shares else None,
    )
    bar.set_label(task.axis.estimate, size=SMALL_TYPE)
    bar.ax.tick_params(labelsize=SMALL_TYPE)
    bar.ax.spines[:].set_visible(False)
    return figure


def _means_by_level(
    task: TaskResults, factor: str, levels: Sequence[str]
) -> tuple[list[str], np.ndarray]:
    """Return the conditions, and their means with a row for each and a column for each level.

    Of more levels than can be seen apart, neighbours share a column.
    """
    cells = task.views[factor]
    present = {cell.condition for cell in cells}
    conditions = [name for name in task.order if name in present]
    width = min(len(levels), _MOST_VISIBLE_COLUMNS)
    rows = {name: row for row, name in enumerate(conditions)}
    columns = {level: place * width // len(levels) for place, level in enumerate(levels)}
    places = [rows[cell.condition] for cell in cells], [columns[cell.level] for cell in cells]
    sums, counts = np.zeros((2, len(conditions), width))
    np.add.at(sums, places, [cell.mean for cell in cells])
    np.add.at(counts, places, 1)
    return conditions, sums / np.where(counts, counts, np.nan)


def _levels_go_down(levels: Sequence[str], conditions: Sequence[str]) -> bool:
    """The side has room for many names, and for long ones."""
    if max(len(levels), len(conditions)) > _MOST_COLUMNS:
        return len(levels) > len(conditions)
    return text_width(conditions) <= max(1, text_width(levels))


def _number_cells(
    axes: Axes, means: np.ndarray, cell_width: float, low: float, high: float, *, shares: bool
) -> None:
    """Write each mean into its cell, if all of them fit."""
    pattern = "{:.0%}" if shares else "{:.0f}" if high - low > 20 else "{:z.1f}"
    places = [(row, column) for row, column in np.argwhere(~np.isnan(means))]
    texts = [pattern.format(means[place]).replace("-", "−") for place in places]
    if text_width(texts) > cell_width:
        return
    look: dict[str, Any] = {"ha": "center", "va": "center", "size": SMALL_TYPE, "in_layout": False}
    for (row, column), text in zip(places, texts, strict=True):
        dark = means[row, column] < low + 0.48 * (high - low)
        axes.text(column, row, text, color="white" if dark else "black", **look)


def differences_figure(task: TaskResults) -> Figure:
    """Draw whether each row's condition is significantly above or below each column's."""
    count = len(task.rated)
    signs, untested = _signs(task)
    names, keys = distinct_labels(task.rated, LINE_CHARACTERS), _keys(count)
    key_width = text_width(keys) + 0.02
    margin = text_width(names) + key_width + 0.25
    width = figure_width(COLUMN_WIDTH if margin + key_width * count <= COLUMN_WIDTH else PAGE_WIDTH)
    cell_width = min(0.075 * width, (width - margin) / count)
    row_height = max(min(cell_width, 0.26), 2 * LINE_HEIGHT if _broken(names) else LINE_HEIGHT)
    figure = Figure(figsize=(width, 0.5 + row_height * count))
    spare = 1 - (margin + cell_width * count) / width
    figure.set_layout_engine("constrained", rect=(spare / 2, 0, 1 - spare, 1))
    axes = figure.add_subplot()

    marks = [
        (signs == 1, "^", COLOURS[0], "#c4dff0", "row higher"),
        (signs == -1, "v", COLOURS[1], "#f8dcc6", "row lower"),
        ((signs == 0) & ~untested, ".", GREY, "#f0f0f0", "not significant"),
        (untested, "x", INK, "#f0f0f0", "no test"),
    ]
    marked = cell_width >= 0.09 and signs.size <= _MOST_VECTOR_CELLS
    # Cells that are too small for a mark take its colour.
    fills = [fill if marked or marker == "." else ink for _, marker, ink, fill, _ in marks]
    outcomes = np.select([where for where, *_ in marks], range(len(marks)), np.nan)
    _cells(axes, outcomes, cell_width, cmap=ListedColormap(fills), vmin=0, vmax=len(marks) - 1)
    handles: dict[str, Line2D | Patch] = {}
    for (where, marker, ink, _, label), fill in zip(marks, fills, strict=True):
        if where.any() and marked:
            rows, columns = np.nonzero(where)
            points = min(5.0, 36 * cell_width) * (0.7 if marker in ".x" else 1)
            (handles[label],) = axes.plot(columns, rows, marker, color=ink, ms=points, mew=0.6)
        elif where.any():
            handles[label] = Patch(color=fill)
    legend_below(figure, list(handles.values()), list(handles), handle_length=0.8)

    step = math.ceil(key_width / cell_width)
    axes.xaxis.tick_top()
    axes.set_xticks(range(0, count, step), keys[::step], fontsize=SMALL_TYPE, color=GREY)
    axes.set_yticks(range(count), names, fontsize=SMALL_TYPE)
    axes.tick_params(axis="y", pad=72 * key_width + 4)
    beside = axes.get_yaxis_transform() + ScaledTranslation(
        -key_width / 2 - 0.02, 0, figure.dpi_scale_trans
    )
    look: dict[str, Any] = {"ha": "center", "va": "center_baseline", "in_layout": False}
    for row, key in enumerate(keys):
        axes.text(0, row, key, transform=beside, size=SMALL_TYPE, color=GREY, **look)
    return figure


def _signs(task: TaskResults) -> tuple[np.ndarray, np.ndarray]:
    """Return 1, −1 or 0 for each row against each column, and which pairs have no test."""
    places = {name: place for place, name in enumerate(task.rated)}
    signs = np.full((len(places),) * 2, np.nan)
    untested = np.zeros(signs.shape, bool)
    for pair in task.pairs:
        a, b = places[pair.a], places[pair.b]
        sign = 0
        if significant(pair.p_adjusted):
            sign = 1 if pair.leader == pair.a else -1
        signs[a, b], signs[b, a] = sign, -sign
        untested[a, b] = untested[b, a] = pair.p_adjusted is None
    return signs, untested


def _keys(count: int) -> list[str]:
    """Name the columns by letters, which stay apart where numbers of two digits would touch."""
    if count <= len(ascii_uppercase + ascii_lowercase):
        return list(ascii_uppercase + ascii_lowercase)[:count]
    return ["".join(pair) for pair in product(ascii_uppercase, ascii_lowercase)][:count]


def _cells(axes: Axes, values: np.ndarray, cell_width: float, **colours: Any) -> QuadMesh:
    rows, columns = values.shape
    pixels = values.size > _MOST_VECTOR_CELLS
    gap = 0.6 if cell_width > 0.06 and not pixels else 0
    edges = np.arange(columns + 1) - 0.5, np.arange(rows + 1) - 0.5
    mesh = axes.pcolormesh(
        *edges, values, edgecolors="white", linewidth=gap, rasterized=not gap, **colours
    )
    axes.set_ylim(rows - 0.5, -0.5)
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
    return mesh


def _broken(labels: Sequence[str]) -> bool:
    return any("\n" in label for label in labels)
