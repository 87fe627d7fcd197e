"""Ratings as webMUSHRA's result files, of which each kind of test names its own."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from analysis import StudyInfo
from analysis.kinds import KINDS
from analysis.ratings.exclusions import set_aside
from analysis.task_inputs import prepare_kinds
from mushra.authoring.webmushra.result_files import LAYOUTS
from mushra.errors import MushraError
from mushra.kinds import TaskSetup
from mushra.messages import listing
from mushra.project import Project
from mushra.study import Study, StudyError, read_study
from mushra.study.rules import RESERVED_QUESTIONS
from mushra.study.writing import free_name

LISTENER_COLUMN = "session_uuid"
_TEST_COLUMN = "session_test_id"
_ANCHORS = {"lowpass-3500": "anchor35", "lowpass-7000": "anchor70"}
# The ordinary export has these only where a task needs them.
_OPTIONAL = ["scale", "answer", "correct", "reference_score"]
_COMMENTS = {"comment": "on a stimulus", "trial_comment": "on a whole trial"}


@dataclass(frozen=True)
class Exported:
    """`tables` are by webMUSHRA's name for the file. `notes` says what they have no place for."""

    tables: dict[str, pd.DataFrame]
    notes: list[str]

    @property
    def table(self) -> pd.DataFrame:
        """That of the first task."""
        return next(iter(self.tables.values()))

    def by_path(self, out: Path) -> dict[Path, pd.DataFrame]:
        """`out` is a folder, the only file, or else what the files' names start with."""
        if out.is_dir() or not out.suffix:
            return {out / name: table for name, table in self.tables.items()}
        if len(self.tables) == 1:
            return {out: self.table}
        stems = {f"{out.stem}-{Path(name).stem}": table for name, table in self.tables.items()}
        return {out.with_stem(stem): table for stem, table in stems.items()}


def export_results(project: Project) -> Exported:
    """The layouts cannot mark a listener, so they have only those whom the analysis would count."""
    study = project.served_study()
    files: dict[str | None, list[TaskSetup]] = defaultdict(list)
    for task in study.setups.values():
        files[task.kind.webmushra_file].append(task)
    unfit = files.pop(None, [])
    if not files:
        kinds = listing(dict.fromkeys(task.kind.name for task in unfit))
        raise MushraError(f"webMUSHRA has no file for a {kinds} test. Export without --format.")
    notes = [
        f"The task '{task.name}' is left out, as webMUSHRA has no file for a {task.kind.name} "
        "test. The ordinary export has it."
        for task in unfit
    ]
    ratings = project.ratings()
    ratings = ratings[~ratings["task"].isin([task.name for task in unfit])]
    ratings = _counted(ratings.reset_index(drop=True), notes)
    ratings = ratings.reindex(columns=ratings.columns.union(_OPTIONAL, sort=False))
    conditions = set(ratings["condition"])
    anchors = {ours: theirs for ours, theirs in _ANCHORS.items() if theirs not in conditions}
    ratings["condition"] = ratings["condition"].replace(anchors)

    tests, answers, tables = _test_ids(project, study), project.table("answers"), {}
    if "item" in answers:
        notes.append("Answers to questions on a trial's page are only in `--table answers`.")
        answers = answers[answers["item"].isna()]
    for name, tasks in files.items():
        rows = ratings[ratings["task"].isin([task.name for task in tasks])]
        scales = {task.name: [scale.name for scale in task.scales] for task in tasks}
        table = pd.DataFrame(LAYOUTS[str(name)](rows, scales))
        notes += _losses(rows, table, tasks)
        tables[str(name)] = _with_sessions(table, rows.loc[table.index], tests, study, answers)
    return Exported(tables, list(dict.fromkeys(notes)))


def _counted(ratings: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    scored = prepare_kinds(ratings, StudyInfo(), None)
    for task, rows in scored.groupby("task"):
        count_repeats = KINDS[rows["test"].iloc[0]].count_repeats
        aside = set_aside(rows, keep_unfinished=False, count_repeats=count_repeats)
        ratings = ratings[(ratings["task"] != task) | ~ratings["listener"].isin(aside)]
        where = f" of '{task}'" * (scored["task"].nunique() > 1)
        notes += [f"{name} is left out{where} ({reason})." for name, reason in aside.items()]
    return ratings


def _test_ids(project: Project, study: Study) -> dict[str, str]:
    """Each task's `session_test_id`."""
    test_id = study.test_id
    with suppress(StudyError):  # it may have been set since the last listener was served
        test_id = read_study(project.path, check_sources=False).study.test_id
    test, tasks = test_id or study.title, study.task_names
    return {task: f"{test.replace('/', '-')}/{task}" if tasks[1:] else test for task in tasks}


def _losses(rows: pd.DataFrame, table: pd.DataFrame, tasks: Sequence[TaskSetup]) -> Iterator[str]:
    kept = {"comment": "rating_comment", "trial_comment": "choice_comment"}
    for column, what in _COMMENTS.items():
        if kept[column] not in table and rows[column].notna().any():
            yield f"Comments {what} are only in the ordinary export."
    once = rows[rows["task"].isin([task.name for task in tasks if task.repeats == 1])]
    if once.duplicated(["listener", "task", "item", "condition", "scale"]).any():
        yield (
            "Some items were split into several trials, so a listener has the hidden reference and "
            "the anchors more than once under one trial_id."
        )
    for task in (task for task in tasks if task.scales[1:]):
        names = ", ".join(f"{n} is {scale.name}" for n, scale in enumerate(task.scales, 1))
        yield f"In the task '{task.name}', stimuli_rating{names}."


def _with_sessions(
    table: pd.DataFrame,
    rows: pd.DataFrame,
    tests: dict[str, str],
    study: Study,
    answers: pd.DataFrame,
) -> pd.DataFrame:
    """The test, the questionnaire and the listener go before each row.

    webMUSHRA names the listener only in mushra.csv. In the others it passes for a last question.
    """
    columns = {LISTENER_COLUMN: rows["listener"], **{str(name): table[name] for name in table}}
    if rows["simulated"].any():
        columns["simulated"] = rows["simulated"]
    asked = [question.name for question in study.questions if question.when != "each-trial"]
    questionnaire: dict[str, pd.Series] = {}
    for name in dict.fromkeys([*asked, *answers["question"]]):
        if name not in RESERVED_QUESTIONS:
            given = answers[answers["question"] == name]
            heading = free_name(name, [_TEST_COLUMN, *questionnaire, *columns])
            by_listener = dict(zip(given["listener"], given["answer"], strict=True))
            questionnaire[heading] = rows["listener"].map(by_listener)
    whole = pd.DataFrame({_TEST_COLUMN: rows["task"].map(tests), **questionnaire, **columns})
    return whole.reset_index(drop=True)
