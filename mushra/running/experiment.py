"""A study that is ready for listeners: its stimuli generated, and its database in step with it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import dropwhile
from typing import Any

from sqlalchemy import Connection

from mushra.errors import MushraError
from mushra.languages import ENGLISH, Language
from mushra.project import Progress, Project
from mushra.project.allowed_changes import MeaningChangedError, changes
from mushra.running.old_marks import correct_old_marks
from mushra.running.stimulus_record import stored_record
from mushra.steps import Step
from mushra.steps.catalogue import Catalogue
from mushra.steps.duration import Effort, served_effort
from mushra.steps.length import require_bearable_length
from mushra.steps.media import MediaFile, media_files
from mushra.steps.plan import Counts, draw_plan
from mushra.storage import Database, listeners, revisions
from mushra.storage.batching import Batcher
from mushra.storage.given_trials import GivenTrials
from mushra.storage.progress import RecentSteps, Submission, find_listener, store_saves
from mushra.storage.schema import now
from mushra.study import Problem, Study, StudyError
from mushra.study.files import resolve
from mushra.study.known_answers import unclear_answers
from mushra.study.phrases import read_language
from stimuli_gen.manifest import Manifest


@dataclass(frozen=True)
class Experiment:
    """All that changes is in the database, so any number of processes can serve a study."""

    project: Project
    study: Study
    database: Database
    catalogue: Catalogue
    effort: Effort
    key: str
    saves: Batcher[Submission, bool | Exception]
    language: Language = ENGLISH
    media: Mapping[str, MediaFile] = field(default_factory=dict)
    """The files that the study's texts show, by their paths as typed."""
    given: GivenTrials = field(default_factory=GivenTrials)

    @classmethod
    def start(cls, project: Project, progress: Progress | None = None) -> "Experiment":
        """Generates what is missing, and records the study and audio that ratings will refer to."""
        project.require_own_database()
        require_bearable_length(project.file)
        manifest = project.generate(progress).manifest
        stimuli = manifest.stimuli
        study, text = project.study, project.file.document.text
        level = study.level and study.level.file
        database = project.database()
        with database.write() as connection, project.blaming_lines():
            state = listeners.study_row(connection, lock=True)
            if state.simulated != project.simulated:
                holds = "simulated" if state.simulated else "real"
                raise MushraError(f"{database.name} is for {holds} listeners. Use another file.")
            _require_clear_answers(connection, project)
            ids = revisions.stimulus_ids(connection, stimuli)
            level_file = resolve(project.path.parent, level) if level else None
            catalogue = Catalogue(project.stimuli_folder, stimuli, ids, level_file)
            revision, outdated = _record_revision(
                connection, project, database, text, catalogue, manifest
            )
            saves = Batcher(partial(store_saves, database, revision))
            effort = served_effort(study, catalogue)
            experiment = cls(project, study, database, catalogue, effort, state.key, saves)
            correct_old_marks(connection, project.path)
            if outdated:
                for listener in listeners.under_way(connection):
                    experiment.assign_plan(connection, listener.id, reached=listener.position)
        project.note_database()
        language, _ = read_language(study, project.path.parent)
        return replace(experiment, language=language, media=media_files(project.file, state.key))

    @cached_property
    def recent_steps(self) -> RecentSteps:
        return RecentSteps(self.database)

    def assign_plan(
        self, connection: Connection, listener: int, reached: int | None = None
    ) -> None:
        """A listener who has `reached` a position keeps the steps before the trials."""
        plan, start = self._draw(connection, listener)[0], 0
        if reached is not None:
            plan = _from_the_trials(plan)
            start = max(reached, listeners.first_task_position(connection, listener))
        elif plan[0].task is None and (self._has_subsets or self.study.recruiting.max_listeners):
            listeners.update_listener(connection, listener, dealt=False)
        listeners.store_plan(connection, listener, plan, start)
        self.given.forget(listener)

    def deal(self, token: str) -> None:
        """Makes a listener's trials final as they reach the first, since many leave before it.

        They keep those drawn at their start, whose audio is loaded, unless others are rated less.
        """
        recruiting = self.study.recruiting
        with self.database.write() as connection:
            listeners.study_row(connection, lock=True)
            listener = find_listener(connection, token)
            if listener is None or listener.dealt:
                return
            taken = listeners.places_taken(connection, recruiting.idle_minutes, dealt=True)
            is_full = taken >= (recruiting.max_listeners or math.inf)
            if self._has_subsets and not is_full:
                plan, counts = self._draw(connection, listener.id)
                drawn = listeners.planned_trials(connection, listener.id)
                fresh = [step for step in plan if step.is_rated]
                if _given(self.study, counts, fresh) < _given(self.study, counts, drawn):
                    plan = _from_the_trials(plan)
                    listeners.store_plan(connection, listener.id, plan, listener.position)
            outcome = "full" if is_full else None
            listeners.update_listener(connection, listener.id, dealt=True, outcome=outcome)

    def readmit(self, token: str) -> bool:
        """Let in a listener who was told that the study is full, if a place is free now."""
        recruiting = self.study.recruiting
        with self.database.write() as connection:
            listeners.study_row(connection, lock=True)
            listener = find_listener(connection, token)
            if listener is None or listener.outcome != "full":
                return True  # another request came first
            taken = listeners.places_taken(connection, recruiting.idle_minutes)
            if listener.excluded is not None or taken >= (recruiting.max_listeners or math.inf):
                return False
            # The study may have changed since their plan was drawn.
            self.assign_plan(connection, listener.id, reached=listener.position)
            listeners.update_listener(connection, listener.id, outcome=None, last_saved_at=now())
        return True

    @property
    def _has_subsets(self) -> bool:
        tasks = self.study.setups.values()
        return any(task.items_per_listener or task.trials_per_listener for task in tasks)

    def _draw(self, connection: Connection, listener: int) -> tuple[list[Step], Counts]:
        idle = self.study.recruiting.idle_minutes
        counts = self.given.counts(connection, idle) if self._has_subsets else {}
        return draw_plan(self.study, self.catalogue, listener, counts), counts


def _require_clear_answers(connection: Connection, project: Project) -> None:
    unclear = dict(unclear_answers(project.study))
    if unclear and not revisions.has_ratings(connection):
        line = project.file.document.line
        raise StudyError(project.path, [Problem(line(*at), text) for at, text in unclear.items()])


def _from_the_trials(plan: list[Step]) -> list[Step]:
    return list(dropwhile(lambda step: step.task is None, plan))


def _given(study: Study, counts: Counts, trials: Sequence[Any]) -> int:
    """How often others have these trials or, where whole items are dealt, their items."""
    keys = [
        (each.task, each.item, each.conditions)
        if study.setups[each.task].trials_per_listener
        else (each.task, each.item)
        for each in trials
        if each.check is None
    ]
    return sum(counts.get(key, 0) for key in keys)


def _record_revision(
    connection: Connection,
    project: Project,
    database: Database,
    text: str,
    catalogue: Catalogue,
    manifest: Manifest,
) -> tuple[int, bool]:
    """The revision's id, and whether the plans drawn so far no longer fit the study."""
    hashes = {(s.task, s.item, s.condition): s.sha256 for s in catalogue.stimuli.values()}
    meaning, changed = project.meaning, []
    if last := revisions.latest_revision(connection):
        if (last.text, last.hashes, last.meaning["file"]) == (text, hashes, meaning["file"]):
            return last.id, False
        last = revisions.in_use(connection, last)
        changed = changes(last.meaning, meaning) or [
            f"the audio of '{key[2]}' in the item '{key[1]}' differs"
            for key, sha256 in last.hashes.items()
            if hashes.get(key) != sha256
        ]
        # `generate` has asked already, but the first rating may have come in since.
        if changed and revisions.has_ratings(connection):
            raise MeaningChangedError(project.path, database.name, changed)
        # A question that was taken out still has its answers, should its name come back.
        meaning = meaning | {"questions": last.meaning["questions"] | meaning["questions"]}
    meaning = meaning | stored_record(manifest, project.study)
    return revisions.add_revision(connection, text, meaning, list(catalogue.stimuli)), bool(changed)
