"""How the ratings were understood, and what the author should check."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd

from analysis.kinds import Task
from analysis.ratings import KEY
from analysis.report.panel_checks import thinly_rated_items, upside_down_listeners
from analysis.report.unfair_stimuli import unfair_stimuli
from analysis.reuse import Reuse
from analysis.rules import SHORTEST_LISTEN, listened_little, never_varies
from analysis.text.names import listing, natural_order, quoted

_TRAINING = re.compile(r"training|practice|familiari[sz]|warm.?up|tutorial|übung", re.IGNORECASE)
_MANY_ROWS = 6


def remarks(
    tasks: Sequence[Task],
    ratings: pd.DataFrame,
    dropped_items: Sequence[str],
    renamed: Mapping[str, str] = {},
    reuse: Reuse | None = None,
) -> tuple[list[str], list[str]]:
    """Notes and warnings. One that does not hold for every task names its tasks."""
    notes = merge_by_task({task.title: list(task.notes()) for task in tasks})
    if dropped_items:
        notes.append(f"Items left out on request: {quoted(dropped_items)}.")

    def of_task(task: Task) -> list[str]:
        return list(_warnings(task, ratings[ratings["task"] == task.name], renamed))

    part = (reuse or Reuse()).part
    warnings = merge_by_task({t.title: part(t, "warnings", partial(of_task, t)) for t in tasks})
    if training := [
        item for item in natural_order(ratings["item"].unique()) if _TRAINING.search(item)
    ]:
        warnings.append(
            f"Analysed like any other item, although named like training: {quoted(training)}. "
            "Leave training out with --exclude-item."
        )
    if ratings["simulated"].any() and not ratings["simulated"].all():
        warnings.append("Simulated and real listeners are mixed. Analyse them apart.")
    for kind in dict.fromkeys(type(task) for task in tasks):
        warnings += kind.table_warnings(ratings[ratings["test"] == kind.test])
    return notes, [*warnings, *_lone_names(ratings)]


def merge_by_task(by_task: dict[str, list[str]]) -> list[str]:
    """Each sentence once, with the titles of its tasks unless it holds for all."""
    titles = defaultdict(list)
    for title, sentences in by_task.items():
        for sentence in sentences:
            titles[sentence].append(title)
    return [
        sentence if len(where) == len(by_task) else f"{listing(where)}: {sentence}"
        for sentence, where in titles.items()
    ]


def _warnings(task: Task, ratings: pd.DataFrame, renamed: Mapping[str, str]) -> Iterator[str]:
    yield from task.warnings()
    yield from _same_audio(ratings)
    yield from unfair_stimuli(ratings, renamed)
    analysed = ratings[ratings["listener"].isin(task.listeners)]
    yield from thinly_rated_items(task)
    yield from upside_down_listeners(task, analysed)
    answers = task.responses(analysed).dropna()
    places = analysed["position"][answers.index].fillna(0) * (not task.one_answer)
    placed = pd.Series(list(zip(places, answers, strict=True)), answers.index, dtype=object)
    timed = analysed[analysed["heard"].notna() & ~analysed["simulated"]]
    hurried = f"heard over a quarter of the stimuli for less than {SHORTEST_LISTEN} s"
    rules: list[tuple[Callable[[list[Any]], bool], pd.Series, str]] = [
        (never_varies, placed, "gave the same answer throughout"),
        (listened_little, timed["heard"], hurried),
    ]
    for applies, column, what in rules:
        values, by_listener = column.to_numpy(), column.groupby(analysed["listener"]).indices
        suspects = (name for name, rows in by_listener.items() if applies(values[rows].tolist()))
        if names := natural_order(suspects):
            verb = "is" if len(names) == 1 else "are"
            yield (
                f"{listing(names)} {what}, and {verb} counted. To drop one, use --exclude-listener."
            )


def _same_audio(ratings: pd.DataFrame) -> Iterator[str]:
    """A study's own ratings name their audio by its hash."""
    if not ratings["sha256"].count():
        return
    stimuli = ratings[["item", "condition", "sha256"]].dropna().drop_duplicates()
    items = defaultdict(list)
    twins = stimuli[stimuli.duplicated(["item", "sha256"], keep=False)]
    for (item, _), names in twins.groupby(["item", "sha256"])["condition"]:
        items[quoted(natural_order(names))].append(item)
    for names, where in items.items():
        scope = "every item" if len(where) == ratings["item"].nunique() else quoted(where, 3)
        yield (
            f"{names} were the same audio on {scope}. Differences between their scores there "
            "are chance."
        )


def _lone_names(ratings: pd.DataFrame) -> Iterator[str]:
    """A name on a single row among names that have many may be a slip."""
    for column in KEY:
        uses = ratings[column].value_counts()
        if uses.max() >= _MANY_ROWS and (once := natural_order(uses.index[uses == 1])):
            yield f"Only one rating has the {column} {quoted(once)}. Is it a typing error?"
