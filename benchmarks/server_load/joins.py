"""What a new listener costs as the crowd grows, where each gets a part of the trials."""

import time
from pathlib import Path
from statistics import median

from mushra.project import Project
from mushra.running.enrolment import enrol
from mushra.running.experiment import Experiment
from tests.studies import write_study

ITEMS, CONDITIONS, TRIALS_A_LISTENER = 50, 8, 30
ROUNDS = 21


def seconds_a_join(folder: Path, crowds: tuple[int, ...]) -> list[float]:
    """Return the processor time of a join for each number of listeners who are under way."""
    study = write_study(
        folder,
        item_names=[f"item{n}" for n in range(ITEMS)],
        conditions=[f"system{n}" for n in range(CONDITIONS)],
        seconds=0.5,
        test="mos",
        trials_per_listener=TRIALS_A_LISTENER,
    )
    experiments = [Experiment.start(Project.open(study, workdir=folder / str(n))) for n in crowds]
    for experiment, size in zip(experiments, crowds, strict=True):
        for _ in range(size - ROUNDS // 2):
            enrol(experiment)
    # In turns, so that a slow moment of the machine hits them all alike.
    rounds = [[_timed_join(experiment) for experiment in experiments] for _ in range(ROUNDS)]
    for experiment in experiments:
        experiment.database.close()
    return [median(seconds) for seconds in zip(*rounds, strict=True)]


def _timed_join(experiment: Experiment) -> float:
    started = time.process_time()
    enrol(experiment)
    return time.process_time() - started
