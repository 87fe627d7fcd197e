"""What the preview's bar offers and shows."""

from typing import Any

from mushra.bodies import Json
from mushra.running.experiment import Experiment
from mushra.storage.preview import place_of, plan_of
from mushra.study.wording import task_title
from mushra.web.preview.rehearsal import LISTENER

ENDINGS = ("finished", "declined", "headphones", "failed", "full", "closed")


def destinations(experiment: Experiment) -> dict[str, dict[str, str]]:
    """The steps in groups, each with its label by the value that stands for it."""
    study = experiment.study
    with experiment.database.read() as connection:
        plan = plan_of(connection, LISTENER)
    groups: dict[str, dict[str, str]] = {"Before the trials": {"welcome": "Welcome"}}
    group = next(iter(groups))
    last_trial = max(step.position for step in plan if step.task)
    for step in plan:
        if step.task or step.position > last_trial:
            group = f"Task: {task_title(study, step.task)}" if step.task else "After the trials"
        groups.setdefault(group, {})[str(step.position)] = _label(step)
    return groups | {"The end": {name: f"End: {name}" for name in ENDINGS}}


def _label(step: Any) -> str:
    if step.item is None:
        return str(step.spec.get("title") or step.kind.capitalize())
    what = f"Trial {step.trial}" if step.trial else "Practice"
    if step.spec.get("attempt", 1) > 1:
        what += f", attempt {step.spec['attempt']}"
    return f"{what}: {step.item} ({step.check})" if step.check else f"{what}: {step.item}"


def open_step(experiment: Experiment) -> Json:
    """Its value among the destinations, and the condition behind each of its letters."""
    with experiment.database.read() as connection:
        position, outcome = place_of(connection, LISTENER)
        step = None if outcome else plan_of(connection, LISTENER, position)[0]
    if step is None or step.item is None:
        return {"at": outcome or str(position), "names": []}
    keys, stimuli = step.spec["stimuli"], experiment.catalogue.stimuli
    letters = experiment.study.setups[step.task].kind.letters(len(keys))
    names = [stimuli[step.spec["audio"][key]].condition for key in keys]
    return {"at": str(position), "names": list(zip(letters, names, strict=True))}
