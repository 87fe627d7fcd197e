"""What a task can draw in its panel of the main figure, where conditions run along x."""

from collections.abc import Mapping

from matplotlib.axes import Axes

from analysis.figures.axes import colour, error_bars, fill
from analysis.figures.style import GREY, INK
from analysis.stats.task_results import TaskResults


def draw_points(axes: Axes, task: TaskResults) -> None:
    """Each estimate with its interval."""
    for name, (value, low, high) in task.estimates.items():
        position, bars = task.order.index(name), error_bars([value], [low], [high])
        axes.errorbar(position, value, bars, fmt="o", c=colour(task, name), capsize=2, ms=3.5)


def draw_shares(axes: Axes, task: TaskResults, chances: Mapping[str, float]) -> None:
    """A bar with its interval for each share, and a dashed line at chance."""
    names = list(task.estimates)
    positions = [task.order.index(name) for name in names]
    shares, lows, highs = zip(*task.estimates.values(), strict=True)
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
    edges = [position + side for position in positions for side in (-0.5, 0.5)]
    levels = [chances[name] for name in names for _ in range(2)]
    axes.plot(edges, levels, color=GREY, linewidth=0.8, linestyle="--")
    axes.set_ylim(bottom=0)
