"""The figure of a plan."""

from collections.abc import Callable, Sequence
from itertools import cycle

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from analysis.figures.axes import legend_below
from analysis.figures.style import COLOURS, GREY, MARKERS, figure_width
from analysis.stats.power import POWER


def power_figure(
    power: Callable[[int, int], tuple[float, float, float]],
    listeners: Sequence[int],
    items: Sequence[int],
    difference: str,
) -> Figure:
    """Draw the power against the listeners, with a line for each number of items.

    `power` gives its value and the ends of its range, which is a bar at each of `listeners`.
    """
    figure = Figure(figsize=(figure_width(), 2.6))
    axes = figure.add_subplot()
    most = max(40, *listeners)
    panels = np.unique(
        [*np.geomspace(min(4, *listeners), most, 60).round().astype(int), *listeners]
    )
    shifts = 0.03 / figure_width() * most * (np.arange(len(items)) - (len(items) - 1) / 2)
    for count, shift, ink, marker in zip(items, shifts, cycle(COLOURS), cycle(MARKERS)):
        axes.plot(panels, [power(int(panel), count)[0] for panel in panels], color=ink)
        # Side by side, so that one range does not hide another.
        places = np.add(listeners, shift)
        values, lows, highs = np.transpose([power(panel, count) for panel in listeners])
        axes.plot(listeners, values, marker, color=ink, label=f"{count} items", zorder=3)
        if np.any(highs > lows):
            label = "Range" if count == items[-1] else "_nolegend_"
            axes.vlines(places, lows, highs, color=ink, linewidth=1.6, alpha=0.3, label=label)
    axes.axhline(POWER, color=GREY, linewidth=0.8, linestyle="--", zorder=1)
    axes.set(xlabel="Listeners", ylabel=f"Power for {difference}", ylim=(0, 1.03))
    axes.set_xlim(0, 1.05 * most)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.yaxis.grid(True)
    legend_below(figure, *axes.get_legend_handles_labels())
    return figure
