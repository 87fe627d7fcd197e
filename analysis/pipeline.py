"""From a ratings table to results."""

import math
import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from analysis.analysis_plan import Claim
from analysis.claims import judge_claims
from analysis.errors import AnalysisError
from analysis.kinds import Task, TaskInput, kind_named
from analysis.questions import with_questions
from analysis.ratings import COMMENTS, KEY, NAMED, condition_names, is_export
from analysis.ratings.exclusions import Screening
from analysis.ratings.factors import FactorSources
from analysis.ratings.limits import require_few_ratings, require_small_tasks
from analysis.report import new_items
from analysis.report.notes_and_warnings import merge_by_task, remarks
from analysis.report.results import Results
from analysis.reuse import Reuse, digest
from analysis.study_info import StudyInfo
from analysis.task_inputs import prepare_kinds, task_inputs
from analysis.text.measures import measure_info
from analysis.text.names import listing, resolve


def analyze(
    frame: pd.DataFrame,
    *,
    test: str | None = None,
    reference: str | None = None,
    anchors: Sequence[str] = (),
    mid_anchor: str | None = None,
    screening: bool = True,
    keep_unfinished: bool = False,
    exclude_listeners: Sequence[str] = (),
    exclude_items: Sequence[str] = (),
    order: Sequence[str] = (),
    rename: Mapping[str, str] | None = None,
    differences: Sequence[float] = (),
    claims: Sequence[Claim] = (),
    by: Sequence[str] = (),
    factors: Sequence[str] = (),
    curve: str | None = None,
    seed: int = 1,
    study: StudyInfo | None = None,
    reuse: Reuse | None = None,
) -> Results:
    """Screen the listeners and compute every statistic, for each task.

    Args:
        frame: One row for each rating, with `listener`, `item`, `condition`, `score` and
            optionally `task`, as from `read_ratings`. Some kinds of test have other columns in
            place of the last two. It is not changed.
        test: The kind of the rows that have no `test` column. By default the study or the
            columns tell, and else it is `mushra`.
        reference: The hidden reference, where its role or name does not show it.
        anchors: Anchors beyond those that their role or name shows.
        mid_anchor: The 7 kHz anchor, which the second screening rule looks at.
        screening: Whether to leave out listeners who fail post-screening, or failed a check.
        keep_unfinished: Keep listeners who stopped partway through a task.
        exclude_listeners: Listeners to leave out; the report names them.
        exclude_items: Items to leave out, such as a training trial.
        order: Conditions to list first in figures and tables.
        rename: New names for conditions, by their old ones, which the other arguments use.
        differences: Differences in score for which to estimate the listeners needed.
        claims: Claims to test, beside those of the study.
        by: Columns that put listeners or items into groups, in place of the study's.
        factors: Columns that are factors of the conditions or items, in place of the study's.
        curve: A numeric factor to draw the scores against, in place of the study's.
        seed: Seeds the bootstrap and the permutation tests.
        study: Titles, facts for the method paragraph, and how the conditions are shown, which
            `order` and `rename` override.
        reuse: Spares the tasks whose ratings are as in the last call with it.

    Raises:
        AnalysisError: For a faulty or too large table, or a name that is not in it.
    """
    study = study or StudyInfo()
    plan = replace(
        study.plan,
        by=([by] if isinstance(by, str) else by) or study.plan.by,
        factors=([factors] if isinstance(factors, str) else factors) or study.plan.factors,
        curve=curve or study.plan.curve,
    )
    study = replace(study, plan=plan)
    if seed < 0:
        raise AnalysisError(f"--seed: {seed} is negative. Give a whole number from 0 up.")
    if not all(0 < difference < math.inf for difference in differences):
        raise AnalysisError("--difference: give a difference in score that is above 0.")
    default = kind_named(test) if test else None
    require_few_ratings(len(frame))
    ratings = prepare_kinds(frame, study, default)
    ratings["simulated"] |= study.simulated

    present = condition_names(ratings)
    looks = {name: look for name, look in study.conditions.items() if name in present}
    study_names = {name: look.name for name, look in looks.items() if look.name}

    def known(names: str | Sequence[str] | None, column: str, flag: str) -> list[str]:
        if names is None or ratings.empty:
            return []
        names = [names] if isinstance(names, str) else names
        if column != "condition":
            return [resolve(name, ratings[column].unique(), column, flag) for name in names]
        meant = {new: old for old, new in study_names.items()} | {old: old for old in present}
        return [resolve(meant.get(name, name), present, column, flag) for name in names]

    reference = next(iter(known(reference, "condition", "--reference")), None)
    mid_anchor = next(iter(known(mid_anchor, "condition", "--mid-anchor")), None)
    anchors, order = known(anchors, "condition", "--anchor"), known(order, "condition", "--order")
    unwanted = ratings["listener"].isin(known(exclude_listeners, "listener", "--exclude-listener"))
    ratings.loc[unwanted & ratings["excluded"].isna(), "excluded"] = ""
    rename = rename or {}
    names = dict(zip(known(list(rename), "condition", "--rename"), rename.values(), strict=False))
    names = study_names | names
    colours = {names.get(name, name): look.colour for name, look in looks.items() if look.colour}
    dropped_items = known(exclude_items, "item", "--exclude-item")
    ratings = ratings[~ratings["item"].isin(dropped_items)]
    require_small_tasks(ratings)
    renamed = _renamed(ratings, names)

    sources = FactorSources(frame, study, present, names)
    titles = frame.attrs.get("measure_titles", {})
    measures = {name: measure_info(title) for name, title in titles.items()} | dict(study.measures)
    tasks, by_result = {}, renamed.copy()
    kept: dict[Hashable, Task] = {}
    for kind, given in task_inputs(ratings, study, default, exported=is_export(frame)):
        own = renamed.loc[given.ratings.index]
        own_factors = sources.of_task(own)
        given = replace(
            given,
            ratings=sources.with_columns(own, own_factors),
            roles=kind.find_roles(given.ratings, reference, anchors, mid_anchor).renamed(names),
            order=[names.get(condition, condition) for condition in [*order, *looks]],
            colours=colours,
            keep_unfinished=keep_unfinished,
            seed=seed,
            screen=screening,
            differences=differences,
            plan=sources.plan,
            measures=measures,
        )
        key = reuse and (kind, _source(given), repr(own_factors))
        task = reuse.tasks.get(key) if reuse else None
        if task is None:
            task = kind.analyze(given).with_new_items().with_measures(given)
            task = with_questions(task, own_factors)
        tasks[given.name] = kept[key] = task
        by_result.loc[given.ratings.index, "task"] = given.name

    if reuse:
        reuse.keep_tasks(kept)
    notes, warnings = remarks(list(tasks.values()), by_result, dropped_items, names, reuse)
    warnings += merge_by_task({t.title: list(new_items.doubts(t)) for t in tasks.values()})
    verdicts, doubts = judge_claims(plan, claims, list(tasks.values()), names)
    warnings += doubts
    if default and all(task.test != default.test for task in tasks.values()):
        found = listing(dict.fromkeys(task.test for task in tasks.values()))
        warnings.insert(0, f"The ratings say that they are {found}, not {test}, and are taken so.")
    if names:
        pairs = (f"“{old}” as “{new}”" for old, new in names.items())
        notes.append(f"Conditions are shown under other names: {listing(pairs, len(names))}.")
        study = replace(study, stimuli=[_with_names(text, names) for text in study.stimuli])
    return Results(
        tasks=tasks,
        study=study,
        simulated=study.simulated or bool(ratings["simulated"].any()),
        seed=seed,
        notes=[*frame.attrs.get("notes", []), *notes],
        warnings=[
            *frame.attrs.get("warnings", []),
            *study.warnings,
            *warnings,
            *study.check_warnings,
        ],
        comments=_comments(renamed),
        claims=verdicts,
        n_finished=ratings.loc[ratings["finished"], "listener"].nunique(),
    )


def screen_listeners(frame: pd.DataFrame, study: StudyInfo | None = None) -> dict[str, Screening]:
    """Who fails post-screening so far, finished or not, in each task to which any rule applies.

    It is quick, and neither computes other statistics nor loads what draws them.
    """
    found = screen(frame, study, only_with_rules=True)
    return {name: screening for name, screening in found.items() if not screening.skipped}


def screen(
    frame: pd.DataFrame, study: StudyInfo | None = None, *, only_with_rules: bool = False
) -> dict[str, Screening]:
    """Each task's post-screening of everyone in the table, finished or not."""
    study = study or StudyInfo()
    ratings = prepare_kinds(frame, study, None, only_screening=only_with_rules)
    return {
        given.name: kind.screen(
            replace(given, roles=kind.find_roles(given.ratings, None, (), None))
        )
        for kind, given in task_inputs(ratings, study, None, exported=is_export(frame))
        if not given.ratings.empty
    }


def _source(given: TaskInput) -> Hashable:
    """All that a task's results are computed from."""
    own = {name: value for name, value in vars(given).items() if name != "all_scales"}
    return digest(own.pop("ratings")), repr(own), repr(given.aside)


def _renamed(ratings: pd.DataFrame, names: Mapping[str, str]) -> pd.DataFrame:
    if not names:
        return ratings
    new = {old: names.get(old, old) for old in condition_names(ratings)}
    for old, name in new.items():
        if not name.strip() or list(new.values()).count(name) > 1:
            raise AnalysisError(
                f"--rename: “{old}” needs a name of its own, which “{name}” is not."
            )
    return ratings.assign(**{column: ratings[column].map(new) for column in NAMED})


def _with_names(sentence: str, names: Mapping[str, str]) -> str:
    return re.sub("(?<=“).*?(?=”)", lambda old: names.get(old[0], old[0]), sentence)


def _comments(ratings: pd.DataFrame) -> pd.DataFrame:
    """Each comment once. One about a whole trial has no condition."""
    found: dict[tuple[str, ...], None] = {}
    for about in (about for about in COMMENTS if ratings[about].count()):
        given = ratings[[*KEY, about]].dropna(subset=about)
        for listener, task, item, condition, text in given.to_numpy():
            own = about == "comment" and pd.notna(condition)
            found[listener, task, item, condition if own else "", text] = None
    rows = sorted(found, key=lambda row: (*row[1:4], row[0]))
    return pd.DataFrame(rows, columns=[*KEY, "comment"], dtype=object)
