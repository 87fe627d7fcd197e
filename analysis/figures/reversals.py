"""The difference between two conditions, item by item."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from analysis.figures.axes import fitted, legend_below, row_figure
from analysis.figures.style import COLOURS, GREY, SMALL_TYPE, figure_width
from analysis.stats.reversals import Reversal

_MOST_NAMED_ITEMS = 40
_ROW_HEIGHT = 0.17


def reversal_figure(reversal: Reversal, unit: str, *, shares: bool) -> Figure:
    """Draw each item's difference with its 95% interval, the largest at the top."""
    found = reversal.differences
    order = np.argsort(-found.means, kind="stable")
    means, reach, rows = found.means[order], found.reach[order], np.arange(len(order))
    named = len(order) <= _MOST_NAMED_ITEMS
    if named:
        figure, axes = row_figure([found.items[index] for index in order])
        if not any("\n" in label.get_text() for label in axes.get_yticklabels()):
            figure.set_figheight(min(figure.get_figheight(), 1 + _ROW_HEIGHT * len(order)))
    else:
        figure = Figure(figsize=(figure_width(), 3.5))
        axes = figure.add_subplot()
        axes.set(ylim=(len(order), -1), yticks=[], ylabel=f"{len(order):,} items, by difference")
    axes.axvline(0, color=GREY, linewidth=0.8, linestyle="--", zorder=1)
    sides = [(reversal.a, means >= 0, COLOURS[0], "o"), (reversal.b, means < 0, COLOURS[1], "s")]
    for name, ahead, ink, marker in sides:
        axes.errorbar(
            means[ahead],
            rows[ahead],
            xerr=reach[ahead],
            fmt=marker,
            color=ink,
            markersize=3.5 if named else 1.5,
            elinewidth=1 if named else 0.3,
            label=fitted(f"“{name}” ahead", figure_width() - 0.8, SMALL_TYPE, lines=1),
        )
    axes.set_xlabel(f"Difference in {unit}")
    axes.xaxis.grid(True)
    if shares:
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    legend_below(figure, *axes.get_legend_handles_labels())
    return figure
