"""Splitting a table of ratings into tasks, each with its kind of test and one scale."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.errors import AnalysisError
from analysis.kinds import KINDS, Task, TaskInput, find_kind, kind_named, kind_of_columns
from analysis.ratings import DEFAULT_TASK, NAMED, each, prepare, texts
from analysis.ratings.roles import Roles
from analysis.study_info import StudyInfo
from analysis.text.names import natural_order, quoted


def prepare_kinds(
    frame: pd.DataFrame,
    study: StudyInfo,
    default: type[Task] | None,
    *,
    only_screening: bool = False,
) -> pd.DataFrame:
    """The prepared ratings of every kind, which the column `test` names."""
    if frame.columns.has_duplicates:
        repeated = frame.columns[frame.columns.duplicated()]
        raise AnalysisError(f"The ratings have two columns {quoted(repeated)}. Remove one.")
    frame = frame.reset_index(drop=True)
    frame.attrs = {}
    absent = pd.Series(None, frame.index, dtype=object)
    told = frame.get("task", absent)
    codes, tasks = pd.factorize(texts(told).fillna("" if told.count() else DEFAULT_TASK), sort=True)
    named = each(frame.get("test", absent), lambda cell: find_kind(str(cell))).to_numpy()
    filled = frame.notna().to_numpy()
    rows: dict[type[Task], np.ndarray] = {}
    for code, task in enumerate(tasks):
        own = codes == code
        if len(found := [kind for kind in pd.unique(named[own]) if kind]) > 1:
            raise AnalysisError(
                f"The task “{task}” mixes the kinds {quoted(kind.test for kind in found)}. "
                "Give each kind a name of its own in the column “task”."
            )
        kind = (
            next(iter(found), None)
            or _declared(task, study, default)
            or kind_of_columns(list(frame.columns[filled[own].any(axis=0)]))
        )
        rows[kind] = own | rows.get(kind, False)
    parts = [
        prepare(frame, kind.columns, kind.read_scores, own).assign(test=kind.test)
        for kind, own in rows.items()
        if kind.screens or not only_screening
    ]
    return pd.concat(parts).sort_index() if parts else prepare(frame[:0]).assign(test="")


def task_inputs(
    ratings: pd.DataFrame, study: StudyInfo, default: type[Task] | None, *, exported: bool
) -> Iterator[tuple[type[Task], TaskInput]]:
    """A task with several scales gives an input for each, named `TASK/SCALE`. Roles are open."""
    present = natural_order(ratings["task"].unique())
    for task in dict.fromkeys([*study.tasks, *present]) or [DEFAULT_TASK]:
        rows, info = ratings[ratings["task"] == task], study.details.get(task)
        if rows.empty:
            kind = _declared(task, study, default) or kind_of_columns([])
        else:
            kind = KINDS[rows["test"].iloc[0]]
        known = {scale.name: scale for scale in info.scales} if info else {}
        asked = rows["scale"].fillna("")
        scales = list(dict.fromkeys([*known, *asked.unique()]))
        several = len(known) > 1 or (asked.nunique() > 1 and (exported or _asked_twice(rows)))
        for scale in scales if several else scales[:1] or [""]:
            title = study.tasks.get(task) or task
            if several and scale:
                title = scale if title == DEFAULT_TASK else f"{title}: {scale}"
            yield (
                kind,
                TaskInput(
                    name=f"{task}/{scale}" if several and scale else task,
                    title=title,
                    scale_name=scale if several else "",
                    ratings=rows[asked == scale] if several else rows,
                    all_scales=rows,
                    roles=Roles(None, None, (), ()),
                    order=(),
                    keep_unfinished=False,
                    count_repeats=kind.count_repeats,
                    seed=1,
                    info=info and replace(info, scales=[known[scale]] if scale in known else []),
                    from_study=bool(exported or study.test or info),
                ),
            )


def _asked_twice(rows: pd.DataFrame) -> bool:
    """In someone's own table, a column called `scale` may just describe the stimulus."""
    stimulus = ["item", *NAMED]
    return bool(rows.drop_duplicates([*stimulus, "scale"]).duplicated(stimulus).any())


def _declared(task: str, study: StudyInfo, default: type[Task] | None) -> type[Task] | None:
    if task in study.details:
        return kind_named(study.details[task].test, "test")
    return default or (kind_named(study.test, "test") if study.test else None)
