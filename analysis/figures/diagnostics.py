"""Scatter plots: residuals, scores against measures, and how each listener votes."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy import special

from analysis.figures.axes import (
    LINE_CHARACTERS,
    colour,
    distinct_labels,
    legend_below,
    value_axis,
)
from analysis.figures.style import (
    COLOURS,
    COLUMN_WIDTH,
    GREY,
    MARKERS,
    PAGE_WIDTH,
    SMALL_TYPE,
    figure_width,
)
from analysis.stats.checks import residuals
from analysis.stats.correlations import measure_points
from analysis.stats.repeated_measures import AnovaResults
from analysis.stats.subject_model import Subject
from analysis.stats.task_results import TaskResults
from analysis.text.labels import measure_name, wrap
from analysis.text.tables import decimals

_MOST_QUANTILES = 400
_NARROWEST_PANEL = 1.7  # inches


def residuals_figure(task: AnovaResults) -> Figure:
    errors = residuals(task.main_ratings)
    normal = special.ndtri((np.arange(len(errors)) + 0.5) / len(errors))
    shown = np.arange(len(errors))
    if len(errors) > _MOST_QUANTILES:  # Even steps along the axis keep both tails.
        steps = np.linspace(normal[0], normal[-1], _MOST_QUANTILES)
        shown = np.unique(np.searchsorted(normal, steps))
    figure = Figure(figsize=(figure_width(), 2.2))
    axes = figure.add_subplot()
    axes.plot(normal[[0, -1]], normal[[0, -1]] * errors.std(), color=GREY, linewidth=0.8)
    axes.plot(normal[shown], errors[shown], "o", markersize=2, markeredgewidth=0)
    axes.set(xlabel="Normal quantile", ylabel="Residual")
    axes.grid(True)
    return figure


def subjects_figure(subjects: Mapping[str, Subject]) -> Figure:
    """Each listener's bias and inconsistency. The most extreme of them are named."""
    known = {n: (s.bias, s.inconsistency) for n, s in subjects.items() if s.inconsistency}
    figure = Figure(figsize=(figure_width(), 2.3))
    axes = figure.add_subplot()
    axes.axvline(0, color=GREY, linewidth=0.8, linestyle="--", zorder=1)
    axes.plot(*zip(*known.values(), strict=True), "o", ms=3.2, markeredgewidth=0, alpha=0.8)
    extremes = [min(known, key=lambda n: known[n][0]), max(known, key=lambda n: known[n][0])]
    for name in dict.fromkeys([*extremes, max(known, key=lambda n: known[n][1])]):
        look: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "size": SMALL_TYPE}
        axes.annotate(wrap(name, 12, 1), known[name], (0, 3), color=GREY, **look)
    axes.margins(0.1)
    axes.set(xlabel="Bias", ylabel="Inconsistency (SD)")
    axes.set_ylim(0, 1.15 * max(spread for _, spread in known.values()))
    axes.grid(True)
    return figure


def measures_figure(task: TaskResults) -> Figure:
    width = figure_width(COLUMN_WIDTH if len(task.measures) < 3 else PAGE_WIDTH)
    rows = math.ceil(len(task.measures) / int(width / _NARROWEST_PANEL))
    columns = math.ceil(len(task.measures) / rows)
    figure = Figure(figsize=(width, 0.4 + 1.9 * rows))
    systems = task.ratings[task.ratings["condition"].isin(task.roles.systems)]
    names = [name for name in task.rated if name in task.roles.systems]
    apart = len(names) <= len(COLOURS)
    chosen = any(name in task.colours for name in names)
    measured = {name: (stimuli, means) for name, stimuli, means in measure_points(systems)}
    for index, (name, found) in enumerate(task.measures.items()):
        axes = figure.add_subplot(rows, columns, index + 1)
        stimuli, means = measured[name]
        conditions = stimuli.get_level_values("condition").to_numpy()
        for number, system in enumerate(names):
            scores, values = means[conditions == system].T
            look = number if apart else 0
            ink = colour(task, system) if chosen else COLOURS[look]
            axes.plot(values, scores, MARKERS[look], c=ink, ms=3.2, mew=0, alpha=0.8)
        value_axis(axes, axes.yaxis, task, task.axis.estimate)
        axes.set(xlabel=wrap(measure_name(name), 24), title=f"r = {decimals(2)(found.pearson)}")
        axes.locator_params(axis="x", nbins=3)
        if index % columns:
            axes.set_ylabel("")
            axes.tick_params(labelleft=False)
    if apart:
        legend_below(figure, axes.lines[: len(names)], distinct_labels(names, LINE_CHARACTERS))
    return figure
