"""The blocks from which a report's sections are made, and the sections that most kinds have."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from analysis import figures
from analysis.kinds.shared import tables
from analysis.ratings.exclusions import UNFINISHED
from analysis.stats.task_results import TaskResults
from analysis.text.factors import factor_label
from analysis.text.names import count, listing
from analysis.text.tables import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_MARKED_LEVELS = 4
_MOST_OPEN_PAIRS = 36


@dataclass(frozen=True)
class Plot:
    name: str
    caption: str
    draw: Callable[[], "Figure"]


@dataclass(frozen=True)
class Folded:
    """A long table, which the page shows on request."""

    label: str
    table: Table


Block = str | Plot | Table | Folded
Sections = dict[str, Iterable[Block]]
"""The blocks under each heading. A heading without any is not shown."""


def ratings_plot(task: TaskResults) -> Plot:
    """`task.ratings` must have the column `outlier`."""
    return Plot(
        "ratings",
        f"Every rating, {'slightly scattered ' * task.coarse}over its box plot. Crosses are "
        "outliers within their own item.",
        partial(figures.scores.ratings_figure, task),
    )


def counts(
    rows: Mapping[str, Sequence[int]], answers: Sequence[str], heading: str, sense: str = ""
) -> tuple[Plot, Folded]:
    """How often each answer was given, as a figure and as a table."""
    caption = f"How often each answer was given{sense}."
    cells = ([name, *row] for name, row in rows.items())
    numbers = tables.table("counts", caption, [heading, *answers], cells)
    draw = partial(figures.scores.counts_figure, rows, answers)
    return Plot("counts", caption, draw), Folded("Counts of the answers", numbers)


def means_plot(task: TaskResults, caption: str = "") -> Plot:
    caption = caption or f"{task.axis.plural}{intervals(task)}."
    return Plot("means", caption, partial(figures.scores.means_figure, task))


def intervals(task: TaskResults, source: str = "over listeners") -> str:
    """For a caption, if the figure has any."""
    drawn = any(estimate.low is not None for estimate in task.estimates.values())
    return f", with 95% intervals {source}" * drawn


def views(task: TaskResults) -> Sections:
    """The estimates by item, and by each of the items' factors that varies."""
    return {f"By {listing(factor_label(factor).name for factor in task.views)}": _views(task)}


def _views(task: TaskResults) -> Iterator[Block]:
    value = task.axis.plural
    factors = [factor for factor in task.views if factor != "item" or task.n_items > 1]
    for factor in factors:
        levels = factor_label(factor).ordered({cell.level for cell in task.views[factor]})
        caption, draw = f"{value} by {factor_label(factor).name}", figures.grids.heatmap_figure
        if factor != "item" and len(levels) <= _MOST_MARKED_LEVELS:
            caption += ", with 95% intervals over listeners" * (task.n_listeners > 1)
            draw = figures.scores.levels_figure
        yield Plot(f"by-{factor}", f"{caption}.", partial(draw, task, factor, levels))
    for factor in factors:
        yield Folded(f"{value} by {factor_label(factor).name}", tables.levels_table(task, factor))


def differences(task: TaskResults, test: str, table: Table) -> Iterator[Block]:
    if task.n_listeners < 2 or not task.pairs:
        return
    if any(pair.p is not None for pair in task.pairs):
        yield Plot(
            "differences",
            f"Significant differences in {test} with Hochberg's adjustment, at 0.05. The columns "
            "are lettered as the rows. “Not significant” does not mean equal.",
            partial(figures.grids.differences_figure, task),
        )
    if apart := sum(pair.across_items for pair in task.pairs):
        yield (
            f"In {count(apart, 'pair')} the conditions share no item, so the items may be what "
            "differs."
        )
    untested = defaultdict(list)
    for pair in task.pairs:
        if pair.reason:
            untested[pair.reason].append(f"“{pair.a}” against “{pair.b}”")
    for reason, pairs in untested.items():
        yield f"There is no test for {listing(pairs, 4)}: {reason}."
    if any(pair.p is not None or pair.mean_difference is not None for pair in task.pairs):
        yield table if len(task.pairs) <= _MOST_OPEN_PAIRS else Folded("Every pair", table)


def left_out(task: TaskResults) -> Iterator[Block]:
    if task.unfinished or UNFINISHED in task.causes:
        yield (
            "A listener who stopped early is left out of a task where they gave fewer ratings than "
            "every listener who finished. If nobody has finished, all are kept, as they are with "
            "--keep-unfinished."
        )
    yield tables.exclusions_table(task) if task.excluded else "Nobody is left out."
