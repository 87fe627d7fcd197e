"""The main figure: a panel for each task, conditions along x, items pooled.

It follows Fig. 9 of He, Gan and Tan (2015).
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import cycle
from string import ascii_lowercase
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.figures.axes import (
    CHARACTER_WIDTH,
    LINE_CHARACTERS,
    distinct_labels,
    value_axis,
    value_range,
)
from analysis.figures.panels import level_keys
from analysis.figures.style import COLUMN_WIDTH, GREY, PAGE_WIDTH
from analysis.figures.ticks import QuickAxes, name_ticks, slanted
from analysis.kinds import KINDS, Task
from analysis.kinds.shared.sections import Plot
from analysis.stats.task_results import scale_marks
from analysis.study_info import ScaleInfo
from analysis.text.factors import VIEWS
from analysis.text.labels import wrap
from analysis.text.names import listing

_SPLIT = "gamma"


def main_plot(tasks: Sequence[Task], bands: Sequence[str]) -> Plot:
    caption = _caption([task.caption for task in tasks])
    return Plot(_name(tasks), caption, lambda: overview(tasks, bands))


def split_plot(tasks: Sequence[Task], bands: Sequence[str]) -> Plot | None:
    """The same figure with each γ of a PAE study by itself, if there are several."""
    found = {cell.level for task in tasks for cell in task.views.get(_SPLIT, ())}
    if len(levels := VIEWS[_SPLIT].ordered(found)) < 2:
        return None
    caption = _caption([t.split_caption if _SPLIT in t.views else t.caption for t in tasks])
    caption += f" Each condition is split by γ, from left to right {listing(levels, 20)}."
    return Plot(f"{_name(tasks)}-by-{_SPLIT}", caption, lambda: overview(tasks, bands, levels))


def _caption(captions: Sequence[str]) -> str:
    panels = defaultdict(list)
    for letter, caption in zip(cycle(ascii_lowercase), captions):
        panels[caption].append(letter)
    return " ".join(
        f"({', '.join(letters)}) {text}" if len(panels) > 1 else text
        for text, letters in panels.items()
    )


def _name(tasks: Sequence[Task]) -> str:
    return min(tasks, key=lambda task: list(KINDS).index(task.test)).figure_name


def overview(
    tasks: Sequence[Task], bands: Sequence[str] = (), gammas: Sequence[str] = ()
) -> Figure:
    """`bands` are the labels of a 0–100 scale that has none of its own, lowest first.

    Each condition is split by the `gammas`, if there are any.
    """
    most = max(1, *(len(task.order) for task in tasks))
    marks = most * max(1, 0.5 * len(gammas))  # in widths of a whole box
    columns = max(1, min(len(tasks), 2 if len(tasks) == 4 else 3, int(27 // marks)))
    rows = math.ceil(len(tasks) / columns)
    longest = max((len(name) for task in tasks for name in task.order), default=0)
    narrow = len(tasks) == 1 and marks <= 9 and longest <= 22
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
        axes = figure.add_subplot(rows, columns, index + 1, axes_class=QuickAxes)
        value_axis(axes, axes.yaxis, task, task.panel_label)
        if index % columns and task.axis == tasks[index - 1].axis:
            axes.set_ylabel("")
            axes.tick_params(labelleft=False)
        axes.set_xlim(-0.6, max(1, len(names)) - 0.4)
        if shared and index + columns < len(tasks):
            axes.tick_params(labelbottom=False)
        elif angle:
            axes.tick_params(axis="x", pad=4)
        name_ticks(axes.xaxis, names, fontsize=7 if angle == 90 else 8, **slanted(angle))
        letters = int(width / columns / CHARACTER_WIDTH)
        title, note = wrap(task.title, letters - 8), wrap(task.panel_note, letters - 8)
        title = f"({ascii_lowercase[index % 26]}) {title}" if len(tasks) > 1 else ""
        axes.set_title(f"{title}\n{note}".strip())
        if gammas and task.views.get(_SPLIT):
            task.draw_split_panel(axes, _SPLIT, gammas)
        else:
            _draw_panel(axes, task)
        neighbour = tasks[index + 1 : index + 2] if (index + 1) % columns else []
        if not any(task.axis == other.axis for other in neighbour):
            usual = scale_marks(ScaleInfo(bands=bands)) if value_range(task) == (0, 100) else {}
            _label_scale(axes, task.axis.marks or usual)
    if gammas:
        keys = [VIEWS[_SPLIT].labelled(level) for level in gammas]
        across = min(len(keys), int(width / 0.75))
        look: dict[str, Any] = {"ncols": across, "handletextpad": 0, "columnspacing": 0.8}
        figure.legend(level_keys(gammas), keys, loc="outside lower center", **look)
        figure.set_figheight(height + 0.1 + 0.15 * math.ceil(len(keys) / across))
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
    # Slanted names would run into each other if they had two lines, or stood this close.
    return 45 if longest <= LINE_CHARACTERS and slot > 0.15 else 90


def _label_scale(axes: Axes, marks: Mapping[float, str]) -> None:
    if marks:
        axes.yaxis.remove_overlapping_locs = False
        axes.yaxis.set_tick_params("minor", left=False, labelleft=False, labelright=True, length=0)
        names = [wrap(mark, 14) for mark in marks.values()]
        name_ticks(axes.yaxis, names, list(marks), minor=True, fontsize=7, color=GREY)


def _draw_panel(axes: Axes, task: Task) -> None:
    if task.listeners or task.panel_note:
        task.draw_panel(axes)
    else:
        message = "All listeners excluded" if task.excluded else "No ratings yet"
        axes.text(0.5, 0.5, message, transform=axes.transAxes, ha="center", va="center", color=GREY)
