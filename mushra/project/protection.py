"""What must stay as it is for the sake of a study's listeners and their ratings."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from mushra.errors import MushraError, NoDatabaseError
from mushra.project.allowed_changes import Meaning, MeaningChangedError, changes
from mushra.project.workdir import WorkFolder, is_served, noted_database
from mushra.study import read_study

if TYPE_CHECKING:
    from mushra.storage.revisions import Revision, StimulusKey


class Rated(NamedTuple):
    """`revision` holds only the items and tasks that somebody was given."""

    database: str
    revision: "Revision"


@dataclass(frozen=True)
class Protection:
    """The hashes of the audio that may not change, and the database that relies on it, if any."""

    hashes: dict["StimulusKey", str] = field(default_factory=dict)
    database: str | None = None

    def refusal(self, project: WorkFolder, endangered: Iterable["StimulusKey"]) -> MushraError:
        items = list(dict.fromkeys(item for _, item, _ in endangered))
        if self.database is None:
            return MushraError(
                f"{project.path} is being served, and this would change the audio of "
                f"'{items[0]}' under its listeners. Stop the server first, or use --workdir."
            )
        changed = [f"the audio of the item '{item}' would differ" for item in items]
        return MeaningChangedError(project.path, self.database, changed)


def find_rated(project: WorkFolder) -> Rated | None:
    """The database with ratings that rely on a project's stimuli, whichever one was named."""
    if not project.may_have_ratings:
        return None
    from mushra.storage.backup import in_current_format
    from mushra.storage.revisions import in_use, rated_revision

    default = project.with_default_database()
    for each in (default,) if project.simulated or project == default else (project, default):
        with (
            suppress(NoDatabaseError),
            each.database(create=False) as stored,
            in_current_format(stored) as database,
            database.snapshot() as connection,
        ):
            if revision := rated_revision(connection):
                require_same_study(project, database.name, revision)
                return Rated(database.name, in_use(connection, revision))
    return None


def require_same_study(project: WorkFolder, database: str, revision: "Revision") -> None:
    """A study may be renamed, moved or copied elsewhere, but another's ratings are not its own."""
    served = project.workdir / revision.meaning["file"]
    for other in (project.path.with_name(served.name), served):
        if not other.exists() or other.samefile(project.path):
            continue
        if other.parent.samefile(project.path.parent) or not _is_copy(project.path, revision):
            raise MushraError(
                f"The ratings in {database} are those of {other.resolve()}, not of {project.path}. "
                "Give each study a folder of its own with --workdir."
            )


def _is_copy(path: Path, revision: "Revision") -> bool:
    """Whether a file has the title of the study that was served, and an item in common."""
    this, that = (
        read_study(path, text=text, check_sources=False).study for text in (None, revision.text)
    )
    return this.title == that.title and not set(this.item_names).isdisjoint(that.item_names)


def protection_for_ratings(project: WorkFolder, meaning: Meaning) -> Protection:
    """Raises MeaningChangedError where the study file no longer fits its ratings."""
    if rated := find_rated(project):
        if changed := changes(rated.revision.meaning, meaning):
            raise MeaningChangedError(project.path, rated.database, changed)
        return Protection(rated.revision.hashes, rated.database)
    noted = noted_database(project.workdir)
    if noted and noted != project.database_name:
        return Protection(_generated(project), f"{noted} (name it with --database if it has none)")
    return Protection()


def protection_for_servers(project: WorkFolder) -> Protection:
    """A running server may hand out any stimulus, whether or not it has been rated."""
    return Protection(_generated(project) if is_served(project.workdir, project.path) else {})


def _generated(project: WorkFolder) -> dict["StimulusKey", str]:
    from stimuli_gen.manifest import read_manifest

    manifest = project.stimuli_folder / "manifest.json"
    stimuli = read_manifest(manifest).stimuli if manifest.exists() else []
    return {(each.task, each.item, each.condition): each.sha256 for each in stimuli}
