"""Ratings in the layout of webMUSHRA's mushra.csv."""

from contextlib import suppress
from dataclasses import dataclass

import pandas as pd

from analysis.ratings import prepare
from analysis.ratings.exclusions import set_aside
from mushra.errors import MushraError
from mushra.project import Project
from mushra.study import StudyError, read_study
from mushra.study.rules import RESERVED_QUESTIONS
from mushra.study.writing import free_name

_ANCHORS = {"lowpass-3500": "anchor35", "lowpass-7000": "anchor70"}
_TEST_COLUMN = "session_test_id"


@dataclass(frozen=True)
class Exported:
    """`notes` says what the layout has no place for."""

    table: pd.DataFrame
    notes: list[str]


def export_results(project: Project) -> Exported:
    """The layout cannot mark a listener, so it has only those whom the analysis would count."""
    study = project.served_study()
    for task in study.setups.values():
        if task.kind.webmushra_file is None:
            cure = "Export without --format."
            raise MushraError(f"mushra.csv cannot hold a {task.kind.name} test. {cure}")
    ratings, notes = _counted(project.ratings())
    if ratings["trial_comment"].notna().any():
        notes.append("Comments on a whole trial are only in the ordinary export.")
    if ratings.duplicated(["listener", "task", "item", "condition"]).any():
        notes.append(
            "Some items were split into several trials, so a listener has the hidden reference and "
            "the anchors more than once under one trial_id."
        )

    test_id = study.test_id
    with suppress(StudyError):  # it may have been set since the last listener was served
        test_id = read_study(project.path, check_sources=False).study.test_id
    test = test_id or study.title
    several = len(study.task_names) > 1
    tests = [f"{test.replace('/', '-')}/{task}" if several else test for task in ratings["task"]]
    conditions = set(ratings["condition"])
    anchors = {ours: theirs for ours, theirs in _ANCHORS.items() if theirs not in conditions}
    columns = {
        "session_uuid": ratings["listener"],
        "trial_id": ratings["item"],
        "rating_stimulus": ratings["condition"].replace(anchors),
        "rating_score": ratings["score"].convert_dtypes(),
        "rating_time": (ratings["seconds"].astype(float) * 1000)
        .clip(0, 1e15)
        .round()
        .astype("Int64"),
        "rating_comment": ratings["comment"],
    }
    if ratings["simulated"].any():
        columns["simulated"] = ratings["simulated"]

    answers = project.table("answers")
    asked = [question.name for question in study.questions] + list(answers["question"])
    questionnaire: dict[str, pd.Series] = {}
    for name in dict.fromkeys(name for name in asked if name not in RESERVED_QUESTIONS):
        given = answers[answers["question"] == name]
        heading = free_name(name, [_TEST_COLUMN, *questionnaire, *columns])
        by_listener = dict(zip(given["listener"], given["answer"], strict=True))
        questionnaire[heading] = ratings["listener"].map(by_listener)
    return Exported(pd.DataFrame({_TEST_COLUMN: tests, **questionnaire, **columns}), notes)


def _counted(ratings: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    scored = prepare(ratings)
    kept, notes = scored.index, []
    for task, rows in scored.groupby("task"):
        aside = set_aside(rows, keep_unfinished=False)
        kept = kept.difference(rows.index[rows["listener"].isin(aside)])
        where = f" of '{task}'" * (scored["task"].nunique() > 1)
        notes += [f"{name} is left out{where} ({reason})." for name, reason in aside.items()]
    return ratings.loc[kept].reset_index(drop=True), notes
