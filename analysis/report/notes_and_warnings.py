"""How the ratings were understood, and what the author should check."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import pandas as pd

from analysis.ratings import KEY, LEAST_FOR_A_COPY, SHORT_SCALE
from analysis.results import MushraTask, Task
from analysis.screening import FAILED, ONE_SLIP_ITEMS
from analysis.text.names import count, listing, natural_order, quoted

_TRAINING = re.compile(r"training|practice|familiari[sz]|warm.?up|tutorial|übung", re.IGNORECASE)
_MANY_ROWS = 6


def remarks(
    tasks: Sequence[Task], ratings: pd.DataFrame, dropped_items: Sequence[str]
) -> tuple[list[str], list[str]]:
    """Notes and warnings. One that does not hold for every task names its tasks."""
    notes = _merge({task.title: list(_notes(task)) for task in tasks})
    if dropped_items:
        notes.append(f"Items left out on request: {quoted(dropped_items)}.")
    by_task = {
        task.title: [*_warnings(task), *_same_audio(ratings[ratings["task"] == task.name])]
        for task in tasks
    }
    warnings = _merge(by_task)
    if training := [item for item in natural_order(ratings["item"]) if _TRAINING.search(item)]:
        warnings.append(
            f"Analysed like any other item, although named like training: {quoted(training)}. "
            "Leave training out with --exclude-item."
        )
    if ratings["simulated"].any() and not ratings["simulated"].all():
        warnings.append("Simulated and real listeners are mixed. Analyse them apart.")
    return notes, [*warnings, *_strays(ratings), *_twins(ratings)]


def _merge(by_task: dict[str, list[str]]) -> list[str]:
    titles = defaultdict(list)
    for title, sentences in by_task.items():
        for sentence in sentences:
            titles[sentence].append(title)
    return [
        sentence if len(where) == len(by_task) else f"{listing(where)}: {sentence}"
        for sentence, where in titles.items()
    ]


def _notes(task: Task) -> Iterator[str]:
    roles = task.roles
    if roles.reference:
        yield f"The hidden reference is “{roles.reference}”."
    if roles.anchors:
        mid = f"the 7 kHz anchor is “{roles.mid_anchor}”" if roles.mid_anchor else ""
        yield f"Anchors: {quoted(roles.anchors)}; {mid or 'none is taken for the 7 kHz anchor'}."
    if repeated := int((task.ratings["repeats"] > 1).sum()):
        yield (
            f"In {count(repeated, 'case')} a listener met the same condition on the same item "
            "more than once; those ratings are averaged."
        )
    if task.unfinished:
        yield f"Analysed although they have not finished the study: {listing(task.unfinished)}."


def _warnings(task: Task) -> Iterator[str]:
    if not isinstance(task, MushraTask) or not task.order:
        return
    if not task.scale.is_mushra:
        yield (
            f"The scores lie within {task.scale}, not on MUSHRA's 0–100 scale. They are analysed "
            "as they are, without post-screening."
        )
    if task.roles.reference is None:
        yield "No hidden reference was found. If there is one, name it with --reference."
    if doubtful := [name for name in task.roles.systems if "anchor" in name.casefold()]:
        yield (
            f"Analysed as a system, although named like an anchor: {quoted(doubtful)}. "
            "Name an anchor with --anchor, and the 7 kHz one with --mid-anchor."
        )
    checks = task.screening.checks
    slipped = [
        name
        for name in task.screening.excluded
        if task.excluded[name].startswith(FAILED)
        and max(checks[name].reference_below_90, checks[name].anchor_above_90) <= 1
    ]
    if slipped:
        yield (
            f"With {ONE_SLIP_ITEMS} items or fewer, a single slip fails post-screening, as it did "
            f"for {listing(slipped)}. Compare the results with --no-screening."
        )


def _same_audio(ratings: pd.DataFrame) -> Iterator[str]:
    """A study's own ratings name their audio by its hash."""
    stimuli = ratings[["item", "condition", "sha256"]].dropna().drop_duplicates()
    items = defaultdict(list)
    for (item, _), names in stimuli.groupby(["item", "sha256"])["condition"]:
        if len(names) > 1:
            items[quoted(natural_order(names))].append(item)
    for names, where in items.items():
        scope = "every item" if len(where) == ratings["item"].nunique() else quoted(where, 3)
        yield (
            f"{names} were the same audio on {scope}. Differences between their scores there "
            "are chance."
        )


def _strays(ratings: pd.DataFrame) -> Iterator[str]:
    """A name on a single row among names that have many, or a lone high score, may be a slip."""
    for _, scores in ratings.groupby("task")["score"]:
        high = scores[scores > SHORT_SCALE]
        if 0 < len(high) <= len(scores) / 50:
            exceptions = listing((f"{score:g}" for score in high), 4)
            yield (
                f"The scores are at most {SHORT_SCALE}, but for {exceptions}. "
                "The scale is taken as 0–100; if it is shorter, correct those."
            )
    for column in KEY:
        uses = ratings[column].value_counts()
        if uses.max() >= _MANY_ROWS and (once := natural_order(uses.index[uses == 1])):
            yield f"Only one rating has the {column} {quoted(once)}. Is it a typing error?"


def _twins(ratings: pd.DataFrame) -> Iterator[str]:
    """Listeners whose scores are all the same are probably one listener, stored twice."""
    rated = ratings[~ratings["preference"] & ratings["excluded"].isna()]
    rated = rated.drop_duplicates([*KEY, "score"])
    rows = pd.util.hash_pandas_object(rated[[*KEY[1:], "score"]], index=False)
    scores = rated.groupby("listener")["score"]
    telling = (scores.size() >= LEAST_FOR_A_COPY) & (scores.nunique() > 2)
    prints = rows.groupby(rated["listener"]).sum()[telling]
    for _, twins in prints[prints.duplicated(keep=False)].groupby(prints):
        yield (
            f"{listing(natural_order(twins.index))} gave exactly the same scores, and each is "
            "counted. If one listener was stored twice, drop the copy with --exclude-listener."
        )
