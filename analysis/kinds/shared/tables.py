"""The tables that most kinds have. Captions explain the columns, as a paper's would."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import combinations

import pandas as pd

from analysis.kinds.shared.wording import freedom, p_value
from analysis.stats.listener_means import ListenerMean
from analysis.stats.pairs import Pair
from analysis.stats.task_results import Interval, TaskResults
from analysis.text.factors import factor_label
from analysis.text.tables import Table, decimals

_TWO = decimals(2)
_WHOLE = decimals(0)
_FORMATS: dict[str, Callable[[float], str]] = {
    **dict.fromkeys(["p", "p adj.", "p GG", "p HF", "p MV", "Perm. p", "Perm. p adj."], p_value),
    **dict.fromkeys(
        [
            "F",
            "F MV",
            "t",
            "Effect size",
            "ε GG",
            "ε HF",
            "Partial η²",
            "SE",
            "d′ ind.",
            "d′ diff.",
        ],
        _TWO,
    ),
    **dict.fromkeys(["Skewness", "Excess kurtosis", "b", "r", "ρ", "r within items"], _TWO),
    **dict.fromkeys(["df", "df1", "df2"], freedom),
    **dict.fromkeys(["Listeners", "Listeners, all pairs"], _WHOLE),
}
INTERVAL = ["CI low", "CI high"]


def table(
    name: str,
    caption: str,
    columns: Sequence[str],
    rows: Iterable[Sequence[object]],
    formats: Mapping[str, Callable[[float], str]] | None = None,
) -> Table:
    frame = pd.DataFrame(list(rows), columns=pd.Index(columns, object), dtype=object)
    return Table(name, caption, frame, {**_FORMATS, **(formats or {})})


def value_formats(task: TaskResults, *columns: str) -> dict[str, Callable[[float], str]]:
    """For columns that are in the task's own unit, as the ends of an interval are."""
    return dict.fromkeys([*columns, *INTERVAL], task.axis.show)


def ordered_pairs(task: TaskResults) -> list[Pair]:
    return [task.pair(a, b).starting_with(a) for a, b in combinations(task.rated, 2)]


def differences_table(task: TaskResults, how: str, *, intervals: bool = True) -> Table:
    """Every pair; `how` says how they were tested."""
    ends = INTERVAL if intervals else []
    return table(
        "pairs",
        f"First minus second, {how}. Adjustment is Hochberg's.",
        ["First", "Second", "Listeners", "Difference", *ends, "p", "p adj."],
        (
            [
                *[p.a, p.b, p.n_listeners, p.mean_difference],
                *[p.ci95_low, p.ci95_high][: len(ends)],
                *[p.p, p.p_adjusted],
            ]
            for p in ordered_pairs(task)
        ),
        value_formats(task, "Difference"),
    )


def levels_table(task: TaskResults, factor: str) -> Table:
    value, level = task.axis.heading, factor_label(factor).name
    heading = level if len(level) == 1 else level[0].upper() + level[1:]
    heading += f" ({unit})" if (unit := factor_label(factor).unit) else ""
    axis, cells = task.axis, task.views[factor]
    levels = {level: n for n, level in enumerate(dict.fromkeys(cell.level for cell in cells))}
    return table(
        f"by-{factor}",
        f"{value}s by {level}, with 95% intervals over listeners.",
        [heading, "Condition", "Listeners", value, *INTERVAL],
        (
            [
                c.level,
                c.condition,
                c.n_listeners,
                *axis.cut(Interval(c.mean, c.ci95_low, c.ci95_high)),
            ]
            for c in sorted(cells, key=lambda c: (levels[c.level], task.order.index(c.condition)))
        ),
        value_formats(task, value),
    )


def exclusions_table(task: TaskResults) -> Table:
    return table(
        "excluded", "Who is left out, and why.", ["Listener", "Reason"], task.excluded.items()
    )


def means_table(task: TaskResults, caption: str, means: Mapping[str, ListenerMean]) -> Table:
    """The mean over listeners of each condition, with its test."""
    return table(
        "conditions",
        f"{caption} Adjustment is Hochberg's. Where all listeners have the same mean, there is no "
        "t and p is that of the sign test.",
        ["Condition", "Listeners", "Trials", task.axis.heading, *INTERVAL, "t", "p", "p adj."],
        (
            [name, m.n_listeners, m.n, *task.axis.cut(m.interval), m.t, m.p, m.p_adjusted]
            for name, m in means.items()
        ),
        value_formats(task, task.axis.heading),
    )
