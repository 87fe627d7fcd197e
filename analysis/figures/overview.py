"""The main figure: a panel for each task, conditions along x, items pooled.

It follows Fig. 9 of He, Gan and Tan (2015).
"""

import math
from collections.abc import Sequence
from string import ascii_lowercase

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.figures.axes import (
    CHARACTER_WIDTH,
    LINE_CHARACTERS,
    colour,
    distinct_labels,
    draw_boxes,
    error_bars,
    fill,
    value_axis,
    value_range,
)
from analysis.figures.style import COLUMN_WIDTH, GREY, INK, PAGE_WIDTH
from analysis.results import MushraTask, PreferenceTask, Task
from analysis.text.labels import wrap


def overview(tasks: Sequence[Task], bands: Sequence[str] = ()) -> Figure:
    """`bands` are the labels of the scale, lowest first, for the right-hand edge."""
    most = max(1, *(len(task.order) for task in tasks))
    columns = max(1, min(len(tasks), 2 if len(tasks) == 4 else 3, 27 // most))
    rows = math.ceil(len(tasks) / columns)
    longest = max((len(name) for task in tasks for name in task.order), default=0)
    narrow = len(tasks) == 1 and most <= 9 and longest <= 22
    width = COLUMN_WIDTH if narrow else max(PAGE_WIDTH, 0.15 * most)
    slot = (width - 0.6) / columns / most
    shared = all(task.order == tasks[0].order for task in tasks)

    angle = max(_angle(task.order, slot) for task in tasks)
    room = LINE_CHARACTERS if angle else max(1, int(slot / CHARACTER_WIDTH) - 1)
    labels = [distinct_labels(task.order, room) for task in tasks]
    line = max((len(s) for names in labels for n in names for s in n.split("\n")), default=0)
    label_height = 0.25 + math.sin(math.radians(angle)) * 0.9 * CHARACTER_WIDTH * line
    height = 0.2 + rows * (2.05 if rows == 1 else 1.75) + label_height * (1 if shared else rows)
    figure = Figure(figsize=(width, height))
    for index, (task, names) in enumerate(zip(tasks, labels, strict=True)):
        axes = figure.add_subplot(rows, columns, index + 1)
        value_axis(axes, axes.yaxis, task)
        if index % columns and value_range(task) == value_range(tasks[index - 1]):
            axes.set_ylabel("")
            axes.tick_params(labelleft=False)
        axes.set_xlim(-0.6, max(1, len(names)) - 0.4)
        axes.set_xticks(range(len(names)), names, fontsize=7 if angle == 90 else 8)
        if shared and index + columns < len(tasks):
            axes.tick_params(labelbottom=False)
        elif angle:
            for label in axes.get_xticklabels():
                label.set(rotation=angle, ha="right", va="center", rotation_mode="anchor")
            axes.tick_params(axis="x", pad=4)
        title = wrap(task.title, int(width / columns / CHARACTER_WIDTH) - 8)
        title = f"({ascii_lowercase[index % 26]}) {title}" if len(tasks) > 1 else ""
        if isinstance(task, MushraTask) and task.only_screened_out:
            title = f"{title}\nAll listeners excluded; shown unscreened".strip()
        axes.set_title(title)
        _draw_panel(axes, task)
        if bands and isinstance(task, MushraTask) and (index + 1) % columns == 0:
            _label_bands(axes, bands)
    return figure


def _angle(names: Sequence[str], slot: float) -> int:
    """How far the names must turn to fit under `slot` inches each."""
    room = int(slot / CHARACTER_WIDTH) - 1
    longest = max(map(len, names), default=0)
    words = [word for name in names for word in name.replace("-", "- ").split()]
    if longest < 2 * room and all(len(word) <= room for word in words):
        lines = [line for name in names for line in wrap(name, room).split("\n")]
        if all(len(line) <= room for line in lines):
            return 0
    # Slanted names of two lines would run into each other.
    return 45 if longest <= LINE_CHARACTERS else 90


def _label_bands(axes: Axes, bands: Sequence[str]) -> None:
    edge = axes.secondary_yaxis("right")
    centres = [100 * (index + 0.5) / len(bands) for index in range(len(bands))]
    edge.set_yticks(centres, [wrap(band, 14) for band in bands], fontsize=7, color=GREY)
    edge.tick_params(length=0)
    edge.spines[:].set_visible(False)


def _draw_panel(axes: Axes, task: Task) -> None:
    ratings: pd.DataFrame = task.ratings
    if isinstance(task, MushraTask) and task.only_screened_out:
        ratings = task.screened_out
    if ratings.empty:
        message = "All listeners excluded" if task.excluded else "No ratings yet"
        axes.text(0.5, 0.5, message, transform=axes.transAxes, ha="center", va="center", color=GREY)
    elif isinstance(task, PreferenceTask):
        _draw_shares(axes, task)
    else:
        draw_boxes(axes, task, ratings, "vertical", fliers=True)


def _draw_shares(axes: Axes, task: PreferenceTask) -> None:
    positions = [task.order.index(name) for name in task.shares]
    shares = [share.share for share in task.shares.values()]
    lows, highs, chances = zip(
        *((s.ci95_low, s.ci95_high, s.chance) for s in task.shares.values()), strict=True
    )
    axes.bar(
        positions,
        shares,
        width=0.6,
        color=[fill(task, name) for name in task.shares],
        edgecolor=[colour(task, name) for name in task.shares],
        linewidth=0.8,
    )
    bars = error_bars(shares, lows, highs)
    axes.errorbar(positions, shares, bars, fmt="none", ecolor=INK, elinewidth=0.8, capsize=2)
    edges = [position + side for position in positions for side in (-0.5, 0.5)]
    levels = [chance for chance in chances for _ in range(2)]
    axes.plot(edges, levels, color=GREY, linewidth=0.8, linestyle="--")
    axes.set_ylim(bottom=0)
