"""Simulated listeners, to try a study and its report before anyone is invited.

They hear nothing. Their scores follow a stimulus's objective measure where it has one, and are
otherwise made up from its condition's name and its place on the study's curve, so they say nothing
about the audio.
"""

import math
from dataclasses import replace
from random import Random

from analysis.outputs import drafting_file
from mushra.errors import MushraError, StorageError
from mushra.keys.conditions import FAMILY
from mushra.keys.flow import Recruiting, Screening
from mushra.keys.questions import Question
from mushra.kinds import KINDS
from mushra.project import Progress, Project
from mushra.project.workdir import SIMULATED_FILE
from mushra.running import listening
from mushra.running.enrolment import enrol
from mushra.running.experiment import Experiment
from mushra.steps.length import require_bearable_length
from mushra.storage import Database
from mushra.storage.database import database_url
from mushra.storage.listeners import study_row
from mushra.storage.progress import find_step
from stimuli_gen.manifest import Stimulus

_ANCHOR_QUALITY = {"mixture": 18, "lowpass-3500": 18, "lowpass-7000": 45}
_NO_HURDLES: dict[str, object] = {
    "consent": None,
    "headphone_check": None,
    "recruiting": Recruiting(),
    "screening": Screening(gold_needed=0, traps_needed=0),
}
_NO_LINKS = listening.Links(audio=lambda step, key: "", report=lambda key: "")


def simulate(
    project: Project, listeners: int = 20, *, seed: int = 1, progress: Progress | None = None
) -> Project:
    """Replaces the project's simulated database, and returns the project that reads it."""
    target = project.workdir / SIMULATED_FILE
    if target.exists():
        with Database(target, create=False) as database, database.read() as connection:
            if not study_row(connection).simulated:
                raise MushraError(f"{target} holds real ratings. Rename it, then simulate again.")
    require_bearable_length(project.file)
    project.generate(progress)
    with drafting_file(target) as draft:
        try:
            _fill(
                replace(project, database_url=database_url(draft), simulated=True), listeners, seed
            )
        except StorageError as error:
            raise StorageError(str(error).replace(str(draft.resolve()), str(target))) from error
    return Project.open(project.path, workdir=project.workdir, simulated=True)


def _fill(project: Project, listeners: int, seed: int) -> None:
    experiment = Experiment.start(project)
    # Only the questions that the report is to group by are answered.
    asked = [
        each for each in experiment.study.questions if each.name in experiment.study.analysis.by
    ]
    study = experiment.study.model_copy(update=_NO_HURDLES | {"questions": asked})
    qualities = _qualities(experiment, seed)
    with experiment.database:
        for number in range(listeners):
            _take_test(replace(experiment, study=study), qualities, number, seed)


def _take_test(experiment: Experiment, qualities: dict[int, float], number: int, seed: int) -> None:
    token, random = enrol(experiment), Random(f"{seed}/{number}")
    questions = {question.name: question for question in experiment.study.questions}
    bias, noise, taste_seed = random.gauss(0, 6), random.uniform(6, 12), random.random()
    while (step := listening.next_step(experiment, token, _NO_LINKS))["kind"] != "done":
        body = {}
        if step["kind"] == "questions":
            asked = (questions[each["name"]] for each in step["questions"])
            body = {"answers": {question.name: _answer(question, number) for question in asked}}
        elif step["kind"] in KINDS:
            with experiment.database.read() as connection:
                row = find_step(connection, token, step["id"])
            assert row is not None
            impressions = {}
            for key in row.spec["stimuli"]:
                stimulus_id = row.spec["audio"][key]
                stimulus = experiment.catalogue.stimuli[stimulus_id]
                taste = Random(f"{taste_seed}/{stimulus.condition}").gauss(0, 4)
                impressions[key] = (
                    random.gauss(101, 3)
                    if stimulus.role == "reference"
                    else random.gauss(qualities[stimulus_id] + bias + taste, noise)
                )
            task = experiment.study.setups[row.task]
            body = task.kind.pretend(task, impressions, random)
        listening.save_step(experiment, token, step["id"], body)


def _answer(question: Question, listener: int) -> str | float:
    """Give the choices in turn, or else the two ends of the numbers allowed."""
    if question.choices:
        return question.choices[listener % len(question.choices)].value
    low = question.min if question.min is not None else min(0, (question.max or 1) - 1)
    high = question.max if question.max is not None else low + 1
    return high if listener % 2 else low


def _qualities(experiment: Experiment, seed: int) -> dict[int, float]:
    """Return the score that simulated listeners scatter around, by the id of each stimulus."""
    stimuli, curve = experiment.catalogue.stimuli, experiment.study.analysis.curve or ""
    values = {stimulus.factors.get(curve) for stimulus in stimuli.values()}
    levels = sorted(value for value in values if isinstance(value, int | float))
    places: dict[object, float] = {
        level: (rank + 0.5) / len(levels) for rank, level in enumerate(levels)
    }
    return {
        stimulus_id: _quality(stimulus, places.get(stimulus.factors.get(curve)), seed)
        for stimulus_id, stimulus in stimuli.items()
    }


def _quality(stimulus: Stimulus, place: float | None, seed: int) -> float:
    """`place` is from 0 to 1 along the study's curve, where each family's scores rise."""
    of_item = Random(f"{seed}/{stimulus.item}/{stimulus.condition}").gauss(0, 4)
    icc, esr = stimulus.measures.get("icc"), stimulus.measures.get("esr")
    if stimulus.condition in _ANCHOR_QUALITY:
        return _ANCHOR_QUALITY[stimulus.condition] + of_item
    if stimulus.task == "diffuseness" and icc is not None:
        return 85 - 65 * abs(icc)
    if esr is not None:
        return 20 + 70 / (1 + math.exp((esr + 5) / 4))
    if place is not None:
        family = stimulus.factors.get(FAMILY, stimulus.condition)
        return Random(f"{seed}/{family}").uniform(20, 40) + 55 * place + of_item
    return Random(f"{seed}/{stimulus.condition}").uniform(40, 85) + of_item
