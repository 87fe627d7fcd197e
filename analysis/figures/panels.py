"""What a task can draw in its panel of the main figure, where conditions run along x."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from analysis.figures.axes import colour, draw_boxes, error_bars, fill, level_bars, tint
from analysis.figures.style import COLOURS, GREY, INK, MARKERS
from analysis.stats.description import level_name
from analysis.stats.task_results import TaskResults
from analysis.text.factors import factor_column


def draw_estimates(
    axes: Axes, task: TaskResults, orientation: Literal["vertical", "horizontal"]
) -> None:
    """Each estimate with its interval. Groups that do not compare differ in colour and marker."""
    upright = orientation == "vertical"
    groups = {name: number for number, group in enumerate(task.apart) for name in group}
    positions = {name: position for position, name in enumerate(task.order)}
    by_look = defaultdict(list)
    for name, estimate in task.shown.items():
        ink = COLOURS[groups[name] % len(COLOURS)] if name in groups else colour(task, name)
        marker = MARKERS[groups.get(name, 0) % len(MARKERS)]
        by_look[ink, marker].append((positions[name], *estimate))
    for (ink, marker), rows in by_look.items():
        places, values, lows, highs = zip(*rows, strict=True)
        bars = error_bars(values, lows, highs)
        look: dict[str, Any] = {"fmt": marker, "color": ink, "capsize": 2, "ms": 3.5, "zorder": 3}
        if upright:
            axes.errorbar(places, values, yerr=bars, **look)
        else:
            axes.errorbar(values, places, xerr=bars, **look)
    along = axes.get_xaxis_transform() if upright else axes.get_yaxis_transform()
    for name, (why, place) in task.without_estimate.items():
        x, y = (task.order.index(name), place) if upright else (place, task.order.index(name))
        text = axes.text(x, y, why, transform=along, ha="center", va="center", color=GREY, size=7)
        text.set(rotation=90 if upright else 0, style="italic", backgroundcolor="white")


def draw_listeners(axes: Axes, task: TaskResults) -> None:
    """A faint dot for each listener's mean."""
    means = task.ratings.groupby(["condition", "listener"])["score"].mean()
    for name in task.rated:
        own = np.sort(means[name].to_numpy())
        # Golden-ratio steps spread equal values evenly, and need no random numbers.
        places = task.order.index(name) + 0.5 * ((np.arange(len(own)) * 0.618034 + 0.5) % 1 - 0.5)
        opacity = float(np.clip(12 / len(own), 0.08, 0.35))
        axes.plot(places, own, "o", color=colour(task, name), ms=2.6, mew=0, alpha=opacity)


def draw_shares(axes: Axes, task: TaskResults, chances: Mapping[str, float]) -> None:
    """A bar with its interval for each share, and a dashed line at chance."""
    names = list(task.estimates)
    positions = [task.order.index(name) for name in names]
    shares, lows, highs = zip(*task.shown.values(), strict=True)
    axes.bar(
        positions,
        shares,
        width=0.6,
        color=[fill(task, name) for name in names],
        edgecolor=[colour(task, name) for name in names],
        linewidth=0.8,
    )
    bars = error_bars(shares, lows, highs)
    axes.errorbar(positions, shares, bars, fmt="none", ecolor=INK, elinewidth=0.8, capsize=2)
    edges = [task.order.index(name) + side for name in chances for side in (-0.5, 0.5)]
    levels = [chance for chance in chances.values() for _ in range(2)]
    axes.plot(edges, levels, color=GREY, linewidth=0.8, linestyle="--")
    axes.set_ylim(bottom=0)


def draw_levels(axes: Axes, task: TaskResults, factor: str, levels: Sequence[str]) -> None:
    """Each condition's estimates at the levels of a factor, side by side and ever darker."""
    for name in task.rated:
        own = {cell.level: cell for cell in task.views[factor] if cell.condition == name}
        ink = colour(task, name)
        for level, (offset, strength) in _slots(levels).items():
            if cell := own.get(level):
                bars = level_bars(task, [cell])
                place, face = task.order.index(name) + offset, tint(ink, strength)
                axes.plot([place] * 2, cell.mean + bars[:, 0] * [-1, 1], color=ink, linewidth=0.8)
                axes.plot(place, cell.mean, "o", color=ink, mfc=face, mew=0.7)


def draw_level_boxes(axes: Axes, task: TaskResults, factor: str, levels: Sequence[str]) -> None:
    """The same with a box for each level."""
    slots = _slots(levels)
    for level, ratings in task.ratings.groupby(factor_column(factor)):
        offset, strength = slots[level_name(level)]
        look: dict[str, Any] = {"offset": offset, "width": 0.68 / len(levels), "strength": strength}
        draw_boxes(axes, task, ratings, "vertical", fliers=True, **look)


def level_keys(levels: Sequence[str]) -> list[Line2D]:
    """For the legend of either."""
    look: dict[str, Any] = {"marker": "s", "ms": 6, "mew": 0.7, "linestyle": "none", "color": GREY}
    return [Line2D([], [], mfc=tint(GREY, dark), **look) for _, dark in _slots(levels).values()]


def _slots(levels: Sequence[str]) -> dict[str, tuple[float, float]]:
    """Each level's distance from its condition's place, and the strength of its colour."""
    steps = max(1, len(levels) - 1)
    return {
        level: (0.84 * ((index + 0.5) / len(levels) - 0.5), 0.65 * index / steps)
        for index, level in enumerate(levels)
    }
