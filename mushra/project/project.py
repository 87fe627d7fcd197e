"""A study together with its stimuli and its ratings."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from mushra.errors import MushraError
from mushra.project.allowed_changes import Meaning, asks_for_all_methods, meaning_of
from mushra.project.inputs import write_inputs
from mushra.project.protection import (
    find_rated,
    protection_for_ratings,
    protection_for_servers,
    require_same_study,
)
from mushra.project.workdir import (
    RATINGS_FILE,
    SIMULATED_FILE,
    WorkFolder,
)
from mushra.study import Study, StudyFile, read_study
from mushra.study.design import build_design
from mushra.study.document import read_text
from mushra.study.files import typed_path
from stimuli_gen.design import Design
from stimuli_gen.file_cache import open_cache

if TYPE_CHECKING:
    import pandas as pd
    from sqlalchemy import Connection

    from mushra.storage import Database
    from stimuli_gen.generation import Generated

Progress = Callable[[int, int, str], None]


class Project(WorkFolder):
    """A study with its stimuli and ratings. The study file is read when first needed."""

    @classmethod
    def open(
        cls,
        study: str | Path,
        *,
        workdir: str | Path | None = None,
        database: str | Path | None = None,
        simulated: bool = False,
    ) -> "Project":
        """`simulated` selects the database that `mushra simulate` fills, whatever `database` is."""
        path = Path(study)
        read_text(path)  # A mistyped path must not pass for a study without ratings.
        folder = Path(workdir) if workdir else path.parent
        if database and not simulated:
            from mushra.storage.database import database_url

            return cls(path, folder, database_url(database), database_was_named=True)
        file = folder / (SIMULATED_FILE if simulated else RATINGS_FILE)
        return cls(path, folder, file, simulated, bool(database))

    @cached_property
    def file(self) -> StudyFile:
        """The valid study, with its audio files and methods present."""
        return read_study(self.path).require_sound()

    @property
    def study(self) -> Study:
        return self.file.study

    @cached_property
    def design(self) -> Design:
        design = build_design(self.study, self.path.parent)
        if not asks_for_all_methods(self.study):
            return design
        # Once rated, `all` stays what it was: an upgrade or a plug-in must not stop the study.
        rated = find_rated(self)
        if rated is None or not rated.revision.meaning["all_methods"]:
            return design
        from stimuli_gen import METHODS

        newer = set(METHODS) - set(rated.revision.meaning["all_methods"])
        items = []
        for item in design.items:
            kept = {n: c for n, c in item.conditions.items() if not (c.splits and n in newer)}
            items.append(replace(item, conditions=kept))
        return replace(design, items=tuple(items))

    @cached_property
    def meaning(self) -> Meaning:
        return meaning_of(self.study, self.design) | {"file": typed_path(self.workdir, self.path)}

    def generate(self, progress: Progress | None = None, *, jobs: int | None = None) -> "Generated":
        """Brings the stimuli up to date, unless that would alter what listeners have rated."""
        from stimuli_gen.errors import ProtectedStimuliError
        from stimuli_gen.generation import generate

        design = self.design
        rated, served = protection_for_ratings(self, self.meaning), protection_for_servers(self)
        protected = served.hashes | rated.hashes
        try:
            with self.blaming_lines(), open_cache(self.path) as cache:
                return generate(
                    design,
                    self.stimuli_folder,
                    progress=progress,
                    protected=protected,
                    jobs=jobs,
                    cache=cache,
                )
        except ProtectedStimuliError as error:
            cause = served if rated.hashes.keys().isdisjoint(error.keys) else rated
            raise cause.refusal(self, error.keys) from None

    def write_inputs(self, folder: str | Path, *, jobs: int | None = None) -> list[Path]:
        """Write `folder/ITEM.wav`, which an outside system is to process, and return the files."""
        return write_inputs(self.path, Path(folder), jobs)

    def blaming_lines(self) -> AbstractContextManager[None]:
        """Add the study's line to an error about one of its audio files or conditions."""
        return self.file.blaming_lines()

    def table(self, name: str = "ratings") -> "pd.DataFrame":
        """`ratings`, `answers`, `playback`, `listeners`, `training` or `checks`, possibly empty."""
        with self._snapshot() as connection:
            return self.read_table(connection, name)

    def read_table(self, connection: "Connection", name: str = "ratings") -> "pd.DataFrame":
        """Listeners never see factors or measures, so both hold once the study file is saved."""
        from mushra.project.measures import StudyMeasures
        from mushra.storage.revisions import served_text
        from mushra.storage.tables import read_table

        factors_of, served = None, served_text(connection)
        with suppress(MushraError):  # then they are those with which it was served
            if (text := read_text(self.path)) != served:
                factors_of = self._without_sources(text).factors_of
        measures = StudyMeasures.of(self, served)
        return read_table(connection, name, factors_of, measures.added_to if measures else None)

    def ratings(self) -> "pd.DataFrame":
        return self.table("ratings")

    def served_study(self) -> Study:
        """The study as listeners last got it, whatever was done to its file since."""
        from mushra.storage.revisions import rated_revision

        with self._snapshot() as connection:
            revision = rated_revision(connection)
        return self._without_sources(revision.text if revision else None)

    def text_at_first_rating(self) -> str | None:
        """Return the study file as it was served at the first rating, if there is one."""
        from mushra.storage.revisions import text_at_first_rating

        with self._snapshot() as connection:
            return text_at_first_rating(connection)

    def _without_sources(self, text: str | None = None) -> Study:
        return read_study(self.path, text=text, check_sources=False).require_sound().study

    @contextmanager
    def _snapshot(self) -> Iterator["Connection"]:
        from mushra.storage.revisions import rated_revision

        with self._database_or_stand_in() as database, database.snapshot() as connection:
            if revision := rated_revision(connection):
                require_same_study(self, database.name, revision)
            yield connection

    @contextmanager
    def _database_or_stand_in(self) -> Iterator["Database"]:
        """A study that has not been served yet reads as one without listeners."""
        from mushra.storage import Database

        if not self.is_unserved:
            with self.database_to_read() as database:
                yield database
            return
        # Neither a mistyped folder nor what is no study must pass for that.
        if not self.workdir.is_dir():
            raise MushraError(f"There is no folder {self.workdir}. Check --workdir.")
        self._without_sources()
        with TemporaryDirectory() as folder, Database(Path(folder) / RATINGS_FILE) as database:
            yield database
