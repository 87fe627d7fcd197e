"""A study's errors, warnings and notes in one list, and what it asks of a listener."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from mushra.authoring.alike import group_alike
from mushra.authoring.checking import advice
from mushra.authoring.checking.audio import inspect_audio
from mushra.authoring.checking.code import code_to_run
from mushra.authoring.checking.crowds import advise_on_prolific
from mushra.authoring.checking.measures import advise_on_measures
from mushra.authoring.checking.wording import advise_on_language
from mushra.errors import MushraError
from mushra.keys.problems import Remarks
from mushra.messages import count, printable
from mushra.project import Progress, Project
from mushra.project.allowed_changes import MeaningChangedError
from mushra.project.protection import protection_for_ratings
from mushra.steps.duration import Effort, estimate_effort
from mushra.steps.length import length_problems
from mushra.steps.media import media_problems
from mushra.study import Problem, Study, StudyError, read_study
from mushra.study.known_answers import unclear_answers
from stimuli_gen.errors import CodeNotRunError, StimulusError
from stimuli_gen.file_cache import open_cache
from stimuli_gen.generation import endangered
from stimuli_gen.generation.inspection import ItemFacts


@dataclass
class Checkup:
    """Errors stop a study from being served. `overview` needs a sound file and sound audio."""

    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    notes: list[Problem] = field(default_factory=list)
    overview: str = ""
    code: list[Problem] = field(default_factory=list)

    @property
    def verdict(self) -> str:
        counts = f"{count(len(self.errors), 'error')}, {count(len(self.warnings), 'warning')}"
        return f"{counts}: the study {'cannot' if self.errors else 'can'} be served."

    def add(self, level: str, problem: Problem) -> None:
        {"error": self.errors, "warning": self.warnings, "note": self.notes}[level].append(problem)


def check_study(
    path: Path,
    *,
    workdir: Path | None = None,
    database: str | None = None,
    progress: Progress | None = None,
    grouped: bool = True,
) -> Checkup:
    """Check a study and its audio. With `grouped`, warnings and notes of one kind are said once."""
    try:
        file = read_study(path)
    except StudyError as error:
        return Checkup(error.problems)
    if not file.problems and (too_long := length_problems(file)):
        return Checkup(too_long)  # before the audio is measured
    checkup = Checkup(list(file.problems), code=code_to_run(file))
    findings, facts = inspect_audio(file, progress)
    for level, problem in findings:
        checkup.add(level, problem)
    remarks = list(advice.advise_on_blanks(file.document.data))
    remarks += advise_on_language(file.study, path.parent)
    checkup.warnings += media_problems(file)
    if file.whole and file.study.item_names:
        remarks += advice.advise(file.study)
    if not checkup.errors:
        project = Project.open(path, workdir=workdir, database=database)
        project.file = file  # read once
        effort = _effort(project, facts)
        remarks += _advise_on_effort(file.study, effort)
        remarks += advice.advise_on_playback(file.study, facts.values())
        remarks += advise_on_measures(project)
        checkup.overview = _overview(project, effort)
        level = "warning" if _check_ratings(project, checkup) else "error"
        remarks += [(level, *finding) for finding in unclear_answers(file.study)]
    for level, place, message in dict.fromkeys(remarks):  # tasks share their keys
        checkup.add(level, Problem(file.document.line(*place), message))
    for problems in (checkup.errors, checkup.warnings, checkup.notes):
        problems.sort(key=lambda problem: problem.line)
    if grouped:
        names = names_in(file.study) if file.whole else set(file.study.items)
        checkup.warnings = _group(checkup.warnings, names)
        checkup.notes = _group(checkup.notes, names)
    return checkup


def study_warnings(study: Study, effort: Effort | None) -> list[str]:
    """Return the warnings on a study that was served, as far as they need none of its files."""
    remarks = list(advice.advise(study))
    if effort:
        remarks += _advise_on_effort(study, effort)
    warnings = [message for level, _, message in remarks if level == "warning"]
    return [*warnings, *(message for _, message in unclear_answers(study))]


def _advise_on_effort(study: Study, effort: Effort) -> Remarks:
    yield from advice.advise_on_size(study, effort)
    yield from advise_on_prolific(study, effort.minutes)


def names_in(study: Study) -> set[str]:
    """Return the names of a study's tasks, items and conditions."""
    names = set(study.setups)
    for task in study.setups.values():
        for items in (task.items, task.practice_items, task.check_items):
            names.update(items, *items.values())
    return names


def _group(problems: list[Problem], names: set[str]) -> list[Problem]:
    shown = group_alike([problem.message for problem in problems], names)
    return [Problem(problems[index].line, message) for index, message in shown]


def _effort(project: Project, facts: Mapping[str, ItemFacts]) -> Effort:
    clips = {name: (item.seconds, item.bytes_per_stimulus) for name, item in facts.items()}
    return estimate_effort(project.study, project.meaning["conditions"], clips)


def _overview(project: Project, effort: Effort) -> str:
    study = project.study
    sizes = [
        count(len(study.task_names), "task"),
        count(len(study.item_names), "item"),
        count(effort.conditions, "condition"),
    ]
    trials = count(effort.trials, "trial") + " and training" * any(
        t.training for t in study.setups.values()
    )
    megabytes = effort.download_bytes / 1e6
    download = f"{megabytes:,.0f}" if megabytes >= 10 else f"{max(megabytes, 0.1):.1f}"
    return (
        f"{printable(study.title)}: {', '.join(sizes)}.\n"
        f"Each listener: {trials}, about {count(effort.minutes, 'minute')}, "
        f"{download} MB to download before compression."
    )


def _check_ratings(project: Project, checkup: Checkup) -> bool:
    """Add what `serve` would refuse for the sake of the ratings, and say whether there are any."""
    try:
        project.require_own_database()
        protection = protection_for_ratings(project, project.meaning)
        if not protection.hashes:
            return False
        with open_cache(project.path) as cache:
            keys = endangered(
                project.design, project.stimuli_folder, protection.hashes, cache=cache
            )
        if keys:
            raise protection.refusal(project, keys)
    except MeaningChangedError as error:
        checkup.errors.append(Problem(0, error.on_one_line()))
    except CodeNotRunError as error:
        message = (
            f"{error} `check` does not run that. The study has ratings, so `generate` and `serve` "
            "will refuse unless the audio comes out the same."
        )
        line = project.file.line_of_condition(error.condition, error.item)
        checkup.warnings.append(Problem(line, message))
    except (MushraError, StimulusError) as error:
        checkup.errors.append(Problem(0, str(error)))
    else:
        message = (
            f"It has ratings in {protection.database}, and nothing in it alters their meaning."
        )
        checkup.notes.append(Problem(0, message))
    return True
