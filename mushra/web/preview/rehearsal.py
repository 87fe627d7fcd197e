"""A study as its author tries it: one listener, in a temporary folder, rebuilt at each change."""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from mushra.authoring.checking import Checkup, check_study
from mushra.errors import MushraError
from mushra.keys.flow import Recruiting
from mushra.keys.pae import Method
from mushra.keys.problems import Problem
from mushra.project import Progress, Project
from mushra.running.enrolment import enrol
from mushra.running.experiment import Experiment
from mushra.steps.markup import media_paths
from mushra.steps.plan import Counts, draw_plan
from mushra.storage.listeners import store_plan
from mushra.storage.preview import move_to, place_of, plan_of
from mushra.study import read_study
from mushra.study.files import named_files, resolve
from mushra.study.phrases import read_language
from mushra.study.texts import markdown_texts
from mushra.web.preview.places import same_position
from stimuli_gen.errors import StimulusError
from stimuli_gen.phases import phase

LISTENER = 1


class Rehearsal:
    """`experiment` is None while the study cannot be served; `checkup` then says why."""

    def __init__(self, path: Path, scratch: Path, stimuli: Path) -> None:
        """Stimuli that are already in the folder `stimuli` are copied rather than made again."""
        self.path = path
        self.version = 0
        self.checkup = Checkup()
        self.experiment: Experiment | None = None
        self.token = ""
        self.language: str | None = None
        self._scratch = scratch
        self._watched: dict[Path, object] = {}
        self._place: tuple[int, str | None] = (0, None)
        self._old_plan: Sequence[Any] = []
        self._item: str | None = None
        self._workdir.mkdir()
        if (stimuli / "manifest.json").is_file():
            _copy_folder(stimuli, self._workdir / "stimuli")

    @property
    def _workdir(self) -> Path:
        return self._scratch / str(self.version)

    def is_outdated(self) -> bool:
        return any(_state(path) != state for path, state in self._watched.items())

    def rebuild(self, progress: Progress | None = None) -> None:
        """Starts on an empty database, so that no change is refused, and stays at the same step."""
        self._watched = {self.path: _state(self.path)}
        self._watched |= {path: _state(path) for path in _sources(self.path)}
        self.close()
        old, self.version = self._workdir, self.version + 1
        self._workdir.mkdir()
        with suppress(FileNotFoundError):
            (old / "stimuli").rename(self._workdir / "stimuli")
        shutil.rmtree(old, ignore_errors=True)
        try:
            self.checkup = check_study(self.path, workdir=self._workdir)
            if not self.checkup.errors:
                self._start(progress)
        except (MushraError, StimulusError, OSError) as error:
            self.checkup = Checkup([Problem(0, str(error))])

    def close(self) -> None:
        if experiment := self.experiment:
            self.experiment = None
            with experiment.database, experiment.database.read() as connection:
                self._place = place_of(connection, LISTENER)
                self._old_plan = plan_of(connection, LISTENER)

    def go_to(self, position: int, outcome: str | None = None) -> None:
        assert self.experiment is not None
        with self.experiment.database.write() as connection:
            last = len(plan_of(connection, LISTENER)) - 1
            move_to(connection, LISTENER, min(position, last), outcome)

    def go_to_item(self, task: str, item: str) -> None:
        """Where listeners get a part of the study, the plan is drawn so that it has this item."""
        self._item = item
        self._draw()
        plan = self._plan()
        own = [step for step in plan if (step.task, step.item) == (task, item)]
        rated = [step for step in own if step.trial is not None] or own or plan
        self.go_to(rated[0].position)

    def speak(self, language: str | None) -> None:
        """A study's own phrases belong to its own language, which None stands for."""
        self.language = language
        if self.experiment:
            study = self.experiment.study
            if language not in (None, study.language):
                study = study.model_copy(update={"language": language, "phrases": {}})
            spoken, _ = read_language(study, self.path.parent)
            self.experiment = replace(self.experiment, language=spoken)

    def _start(self, progress: Progress | None) -> None:
        experiment = Experiment.start(Project.open(self.path, workdir=self._workdir), progress)
        # The author needs no invitation or participant id.
        open_to_all = experiment.study.model_copy(update={"recruiting": Recruiting()})
        experiment = replace(experiment, study=open_to_all)
        self.token = enrol(experiment)
        self.experiment = experiment
        self._draw()
        self._return_to_the_place()
        self.speak(self.language)

    def _return_to_the_place(self) -> None:
        position, outcome = self._place
        if outcome is None and self._old_plan:
            found = same_position(self._old_plan, position, self._plan())
            if found is None and (item := self._old_plan[position].item):
                self._item = item  # the listener's part of the study may have lost it
                self._draw()
                found = same_position(self._old_plan, position, self._plan())
            position = position if found is None else found
        self.go_to(position, outcome)

    def _plan(self) -> Sequence[Any]:
        assert self.experiment is not None
        with self.experiment.database.read() as connection:
            return plan_of(connection, LISTENER)

    def _draw(self) -> None:
        assert self.experiment is not None
        study = self.experiment.study
        least_rated: Counts = {(task, self._item or ""): -1 for task in study.task_names}
        plan = draw_plan(study, self.experiment.catalogue, LISTENER, least_rated)
        with self.experiment.database.write() as connection:
            store_plan(connection, LISTENER, plan)


def _copy_folder(source: Path, target: Path) -> None:
    for file in phase("Copying", [each for each in source.rglob("*") if each.is_file()]):
        copy = target / file.relative_to(source)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(file, copy)


def _sources(path: Path) -> Iterator[Path]:
    """Every file that a study names, whether or not it is there."""
    with suppress(MushraError, OSError):
        file = read_study(path, check_sources=False)
        study = file.study
        typed = [name for _, name in named_files(study)]
        typed += [name for _, text in markdown_texts(study) for name in media_paths(text)]
        typed += [study.phrases] if isinstance(study.phrases, str) else []
        methods = study.pae.methods if study.pae else []
        names = [each.name for each in methods if isinstance(each, Method)]
        typed += [name.rpartition(":")[0] for name in names if ":" in name]
        yield from (resolve(path.parent, name) for name in typed)


def _state(path: Path) -> object:
    with suppress(OSError, ValueError):
        status = path.stat()
        return status.st_mtime_ns, status.st_size
    return None
