"""The scores by group, by the factors of the conditions, and against a numeric factor."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator

from analysis.figures.axes import (
    distinct_labels,
    error_bars,
    fitted,
    legend_below,
    row_figure,
    slanted,
    text_width,
    value_axis,
)
from analysis.figures.style import COLOURS, GREY, MARKERS, figure_width
from analysis.stats.task_results import Interval, TaskResults
from analysis.text.factors import factor_label

Lines = Mapping[str, Mapping[float, Interval]]
"""For each line's name, its estimates by their places on the axis."""

_LABEL_CHARACTERS = 26
_DASHES = ("--", ":", "-.", (0, (6, 2, 1, 2, 1, 2)))
_MARGIN = 0.7
"""Inches that the scores' axis takes."""


def groups_figure(task: TaskResults, groups: Mapping[str, Mapping[str, Interval]]) -> Figure:
    """Draw a row for each condition, with a marker for each group's estimate."""
    names = [name for name in task.rated if any(name in own for own in groups.values())]
    figure, axes = row_figure(names, 0.08 + 0.085 * len(groups))
    value_axis(axes, axes.xaxis, task, task.axis.estimate)
    handles = []
    for index, (own, look) in enumerate(zip(groups.values(), _looks(), strict=False)):
        offset = 0.7 * ((index + 0.5) / len(groups) - 0.5)
        rows = [names.index(name) + offset for name in own]
        values, lows, highs = zip(*own.values(), strict=True)
        axes.errorbar(values, rows, xerr=error_bars(values, lows, highs), ls="none", **look)
        handles.append(_handle(look, "none"))
    _show_all(axes, "x", [each.value for own in groups.values() for each in own.values()])
    legend_below(figure, handles, distinct_labels(list(groups), _LABEL_CHARACTERS))
    return figure


def factors_figure(task: TaskResults, lines: Lines, factor: str, levels: Sequence[str]) -> Figure:
    """Draw lines across the levels of a factor, whose places count from 0."""
    figure, axes = _lines_figure(task, factor_label(factor).name)
    shifts = np.linspace(-1, 1, len(lines) + 2)[1:-1] * 0.12
    shifted = {
        name: {place + shift: found for place, found in line.items()}
        for (name, line), shift in zip(lines.items(), shifts, strict=True)
    }
    handles = _draw_lines(axes, shifted)
    labels = distinct_labels(levels, 14)
    crowded = text_width(labels, 8) > 0.9 * (figure.get_figwidth() - _MARGIN) / len(levels)
    axes.set_xticks(range(len(levels)), labels, **slanted(90 if crowded else 0))
    axes.set_xlim(-0.5, len(levels) - 0.5)
    if crowded:
        figure.set_figheight(figure.get_figheight() + text_width(labels, 8))
    if len(lines) > 1:
        legend_below(figure, handles, distinct_labels(list(lines), _LABEL_CHARACTERS))
    return figure


def curve_figure(
    task: TaskResults, lines: Lines, levels: Mapping[str, float], label: str, *, logarithmic: bool
) -> Figure:
    """Draw lines against a number. `levels` are the scores of conditions that have none."""
    figure, axes = _lines_figure(task, label)
    if logarithmic:
        axes.set_xscale("log")
        axes.xaxis.set_minor_locator(NullLocator())
    handles = _draw_lines(axes, lines)
    for score, dashes in zip(levels.values(), cycle(_DASHES)):
        handles.append(axes.axhline(score, color=GREY, lw=0.8, ls=dashes, zorder=1.5))
    ticks = _spaced(sorted({x for line in lines.values() for x in line}), logarithmic)
    axes.set_xticks(ticks, [f"{tick:g}".replace("-", "−") for tick in ticks])
    labels = distinct_labels([*lines, *levels], _LABEL_CHARACTERS)
    legend_below(figure, handles, labels, handle_length=2)
    return figure


def _lines_figure(task: TaskResults, label: str) -> tuple[Figure, Axes]:
    width = figure_width()
    figure = Figure(figsize=(width, 2.1 + 0.12 * width))
    axes = figure.add_subplot()
    value_axis(axes, axes.yaxis, task, task.axis.estimate)
    axes.set_xlabel(fitted(label, width - _MARGIN, 8, 1))
    return figure, axes


def _draw_lines(axes: Axes, lines: Lines) -> list[Line2D]:
    handles = []
    for line, look in zip(lines.values(), _looks(), strict=False):
        places = sorted(line)
        values, lows, highs = zip(*(line[place] for place in places), strict=True)
        axes.errorbar(places, values, error_bars(values, lows, highs), **look)
        handles.append(_handle(look, "-" if len(places) > 1 else "none"))
    _show_all(axes, "y", [each.value for line in lines.values() for each in line.values()])
    return handles


def _looks() -> Any:
    """Yield colours and markers without end. Their numbers differ, so 56 looks are distinct."""
    for ink, marker in zip(cycle(COLOURS), cycle(MARKERS)):
        yield {"color": ink, "marker": marker, "ms": 3.5, "elinewidth": 0.7, "capsize": 1.5}


def _handle(look: Mapping[str, Any], style: str) -> Line2D:
    return Line2D([], [], color=look["color"], marker=look["marker"], ms=3.5, ls=style)


def _show_all(axes: Axes, which: str, values: Sequence[float]) -> None:
    """Widen an axis that has no fixed ends: a group's scale values may pass the panel's."""
    low, high = axes.get_xlim() if which == "x" else axes.get_ylim()
    margin = 0.025 * (high - low)
    limits = min(low, min(values) - margin), max(high, max(values) + margin)
    axes.set(**{f"{which}lim": limits})


def _spaced(values: Sequence[float], logarithmic: bool) -> list[float]:
    """Keep the ends, and as many other tested values as have room for their labels."""
    places = np.log(values) if logarithmic else np.array(values)
    inches = (places - places[0]) / (np.ptp(places) or 1) * 0.88 * (figure_width() - _MARGIN)
    halves = [text_width([f"{value:g}"], 8) / 2 + 0.03 for value in values]
    kept: list[int] = []
    for index in [0, len(values) - 1, *range(1, len(values) - 1)]:
        if all(abs(inches[index] - inches[i]) >= halves[index] + halves[i] for i in kept):
            kept.append(index)
    return [values[index] for index in sorted(kept)]
