"""Doubts about who rated what: items with few listeners, and listeners who rate in reverse."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.kinds import Task
from analysis.stats.upside_down import reversed_listeners
from analysis.text.names import count, listing, natural_order
from analysis.text.tables import decimals

_FEW_LISTENERS = 5
_SMALL_PANEL = 8


def thinly_rated_items(task: Task) -> Iterator[str]:
    """Name the items with few listeners, be it beside the whole panel or beside the other items."""
    listeners = task.ratings.groupby("item")["listener"].nunique()
    few = (listeners < _FEW_LISTENERS) & (listeners <= task.n_listeners / 2)
    behind = (listeners < _SMALL_PANEL) & (listeners < listeners.median() / 2)
    thin = listeners[few | behind]
    if thin.empty:
        return
    panel = f"of the {task.n_listeners} listeners"
    if 2 * len(thin) > len(listeners):
        share = "Each item was" if len(thin) == len(listeners) else "Most items were"
        yield (
            f"{share} rated by few {panel}, at most {thin.max()}. The results pool the items, but "
            "the scores of a single item are rough."
        )
        return
    names = sorted(natural_order(thin.index), key=thin.__getitem__)
    named = listing((f"“{name}” ({count(thin[name], 'listener')})" for name in names), 5)
    whose = "its" if len(thin) == 1 else "their"
    yield (
        f"Few {panel} rated {named}, so {whose} scores are rough. Collect more ratings, or compare "
        "the results with --exclude-item."
    )


def upside_down_listeners(task: Task, ratings: pd.DataFrame) -> Iterator[str]:
    """Name those who rate against the others. `ratings` are the analysed listeners' own rows."""
    if "score" not in task.columns or task.axis.shares or ratings.empty:
        return  # A choice has no scale, and to choose against the others is a matter of taste.
    if "condition" in task.columns:
        found = reversed_listeners(ratings)
    else:
        found = reversed_listeners(_as_differences(ratings), differences=True)
    if not found.listeners or found.typical is None:
        return
    show = decimals(2)
    names = [
        f"{name} (r = {show(found.listeners[name])})" for name in natural_order(found.listeners)
    ]
    verb = "is" if len(names) == 1 else "are"
    yield (
        f"{listing(names)} rated against the others, as if the scale were upside down, and {verb} "
        f"counted. A typical listener's scores follow the others' with r = {show(found.typical)}. "
        "To drop one, use --exclude-listener."
    )


def _as_differences(trials: pd.DataFrame) -> pd.DataFrame:
    """Make each pair one condition, with its grades turned to run the same way."""
    trials = trials[trials["a"] != trials["b"]]
    in_order = (trials["a"] < trials["b"]).to_numpy()
    first, second = (
        trials["a"].where(in_order, trials["b"]),
        trials["b"].where(in_order, trials["a"]),
    )
    return trials[["listener", "item"]].assign(
        condition=first + "\0" + second, score=trials["score"] * np.where(in_order, 1, -1)
    )
