"""The main figure: a panel for each task, conditions along x, items pooled.

It follows Fig. 9 of He, Gan and Tan (2015).
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import cycle
from string import ascii_lowercase
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.figures.axes import (
    CHARACTER_WIDTH,
    LINE_CHARACTERS,
    LINE_HEIGHT,
    distinct_labels,
    even_parts,
    fitted,
    legend_below,
    slanted,
    text_width,
    value_axis,
    value_range,
)
from analysis.figures.panels import level_keys
from analysis.figures.style import COLUMN_WIDTH, GREY, PAGE_WIDTH, SMALL_TYPE, figure_width
from analysis.kinds import KINDS, Task
from analysis.kinds.shared.sections import Plot
from analysis.stats.task_results import scale_marks
from analysis.study_info import ScaleInfo
from analysis.text.factors import factor_label, factors_in
from analysis.text.labels import wrap
from analysis.text.names import listing

_MOST_SPLITS = 12
# In inches: what the axis and the scale's labels take, a condition's room where there is enough,
# and the least that a panel's title needs.
_MARGINS = 1.1
_ROOMY_SLOT = 0.22
_NARROWEST_PANEL = 1.9


class _Panel(NamedTuple):
    """A task's conditions, or as many of them as fit side by side."""

    task: Task
    letter: str
    places: range
    slots: int
    """How many conditions it has room for."""


def main_plot(tasks: Sequence[Task], bands: Sequence[str]) -> Plot:
    caption = _caption([task.caption for task in tasks])
    return Plot(_name(tasks), caption, lambda: overview(tasks, bands))


def split_factor(tasks: Sequence[Task]) -> str:
    """Return the first factor of the items, by which the main figure is also split."""
    return next((name for task in tasks for name in factors_in(task.ratings)), "")


def split_plot(tasks: Sequence[Task], bands: Sequence[str]) -> Plot | None:
    """Return the same figure with each level of that factor by itself, if there are several."""
    factor = split_factor(tasks)
    label = factor_label(factor)
    levels = label.ordered({cell.level for task in tasks for cell in task.views.get(factor, ())})
    if not 1 < len(levels) <= _MOST_SPLITS:
        return None
    caption = _caption([t.split_caption if factor in t.views else t.caption for t in tasks])
    caption += (
        f" Each condition is split by {label.name}, from left to right {listing(levels, 20)}."
    )
    return Plot(f"{_name(tasks)}-by-{factor}", caption, lambda: overview(tasks, bands, levels))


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
    tasks: Sequence[Task], bands: Sequence[str] = (), levels: Sequence[str] = ()
) -> Figure:
    """Draw a panel for each task. Conditions that do not fit the width continue below.

    `bands` are the labels of a 0–100 scale that has none of its own, lowest first. Each condition
    is split by these `levels` of `split_factor`, if there are any.
    """
    factor = split_factor(tasks)
    most = max(1, *(len(task.order) for task in tasks))
    spread = max(1, 0.5 * len(levels))  # a condition's width, in whole boxes
    longest = max((len(name) for task in tasks for name in task.order), default=0)
    narrow = len(tasks) == 1 and most * spread <= 9 and longest <= 22
    width = figure_width(COLUMN_WIDTH if narrow else PAGE_WIDTH)
    room = width - _MARGINS
    roomy = max(_NARROWEST_PANEL, _ROOMY_SLOT * most * spread)
    columns = max(1, min(len(tasks), 2 if len(tasks) == 4 else 3, int(room / roomy)))
    line_count = 2 if longest > LINE_CHARACTERS else 1
    panels = _panels(tasks, int(room / (LINE_HEIGHT * max(line_count, spread))))
    rows = math.ceil(len(panels) / columns)
    slot = room / columns / max(panel.slots for panel in panels)
    # Where all panels have the same conditions, only the lowest ones name them.
    shared = len(panels) == len(tasks) and all(task.order == tasks[0].order for task in tasks)

    angle = max(_angle(task.order, slot) for task in tasks)
    size = SMALL_TYPE if angle == 90 else 8
    characters = LINE_CHARACTERS if angle else _characters_in(slot)
    labels = {task.name: distinct_labels(task.order, characters) for task in tasks}
    label_length = text_width((label for names in labels.values() for label in names), size)
    label_height = 0.25 + math.sin(math.radians(angle)) * label_length
    height = 0.2 + rows * (2.05 if rows == 1 else 1.75) + label_height * (1 if shared else rows)
    figure = Figure(figsize=(width, height))
    for index, (task, letter, places, slots) in enumerate(panels):
        axes = figure.add_subplot(rows, columns, index + 1)
        value_axis(axes, axes.yaxis, task, task.panel_label)
        if index % columns and task.axis == panels[index - 1].task.axis:
            axes.set_ylabel("")
            axes.tick_params(labelleft=False)
        if shared and index + columns < len(panels):
            axes.tick_params(labelbottom=False)
        elif angle:
            axes.tick_params(axis="x", pad=4)
        names = labels[task.name][places.start : places.stop]
        axes.set_xticks(places, names, fontsize=size, **slanted(angle))
        if places.start == 0:
            title = f"({letter}) {task.title}" if len(tasks) > 1 else ""
            lines = [fitted(text, room / columns, 8.5) for text in (title, task.panel_note) if text]
            axes.set_title("\n".join(lines))
        if levels and task.views.get(factor):
            task.draw_split_panel(axes, factor, levels)
        else:
            _draw_panel(axes, task)
        axes.set_xlim(places.start - 0.6, places.start + slots - 0.4)
        if len(places) < len(task.order):
            _keep_only(axes, places)
        neighbours = panels[index + 1 : index + 2] if (index + 1) % columns else []
        if not any(task.axis == other.task.axis for other in neighbours):
            usual = scale_marks(ScaleInfo(bands=bands)) if value_range(task) == (0, 100) else {}
            _label_scale(axes, task.axis.marks or usual)
    if levels:
        keys = [factor_label(factor).labelled(level) for level in levels]
        legend_below(figure, level_keys(levels), keys)
    return figure


def _panels(tasks: Sequence[Task], most_conditions: int) -> list[_Panel]:
    panels = []
    for letter, task in zip(cycle(ascii_lowercase), tasks):
        parts = even_parts(len(task.order), most_conditions)
        panels += [_Panel(task, letter, places, max(1, len(parts[0]))) for places in parts]
    return panels


def _keep_only(axes: Axes, places: range) -> None:
    """Remove what was drawn for the task's other conditions, which would swell the files."""
    low, high = places.start - 0.5, places.stop - 0.5
    for line in axes.lines:
        across = np.asarray(line.get_xdata(), float)
        if line.get_transform() is axes.transData and not ((across > low) & (across < high)).any():
            line.remove()
    for box in axes.patches:
        across = box.get_patch_transform().transform(box.get_path().vertices)[:, 0]
        if not low < across.mean() < high:
            box.remove()
    for text in axes.texts:
        if text.get_transform() is not axes.transAxes and not low < text.get_position()[0] < high:
            text.remove()


def _characters_in(slot: float) -> int:
    return max(1, int(slot / CHARACTER_WIDTH) - 1)


def _angle(names: Sequence[str], slot: float) -> int:
    """Return the degrees by which the names must turn to fit under `slot` inches each."""
    room = _characters_in(slot)
    longest = max(map(len, names), default=0)
    words = [word for name in names for word in name.replace("-", "- ").split()]
    breaks_well = longest < 2 * room and all(len(word) <= room for word in words)
    if breaks_well and text_width((wrap(name, room) for name in names), 8) < slot - 0.03:
        return 0
    # Slanted names would run into each other if they had two lines, or stood this close.
    return 45 if longest <= LINE_CHARACTERS and slot > 0.17 else 90


def _label_scale(axes: Axes, marks: Mapping[float, str]) -> None:
    if marks:
        axes.yaxis.remove_overlapping_locs = False
        axes.yaxis.set_tick_params("minor", left=False, labelleft=False, labelright=True, length=0)
        names = [wrap(mark, 14) for mark in marks.values()]
        axes.set_yticks(list(marks), names, minor=True, fontsize=SMALL_TYPE, color=GREY)


def _draw_panel(axes: Axes, task: Task) -> None:
    if task.listeners or task.panel_note:
        task.draw_panel(axes)
    else:
        message = "All listeners excluded" if task.excluded else "No ratings yet"
        axes.text(0.5, 0.5, message, transform=axes.transAxes, ha="center", va="center", color=GREY)
