"""Scatter plots: residuals, and how each listener votes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy import special

from analysis.figures.style import (
    GREY,
    SMALL_TYPE,
    figure_width,
)
from analysis.stats.checks import residuals
from analysis.stats.repeated_measures import AnovaResults
from analysis.stats.subject_model import Subject
from analysis.text.labels import wrap

_MOST_QUANTILES = 400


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
