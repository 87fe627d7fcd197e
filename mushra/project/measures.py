"""A study's `measures`: taking them, and finding each stimulus's figures.

Listeners never meet a measure, so the study file holds as soon as it is saved. The figures are
kept beside the database, not in it. Only `take` measures anything, and the server never calls it.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import chdir
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analysis.errors import AnalysisError
from analysis.outputs import write_whole
from analysis.study_info import MeasureInfo
from analysis.text.measures import PREFIX, measure_info
from mushra.errors import MushraError
from mushra.keys.measures import MeasureKeys
from mushra.messages import listing
from mushra.project.workdir import WorkFolder
from mushra.study import Study, read_study
from mushra.study.document import read_text
from mushra.study.files import resolve
from stimuli_gen.errors import StimulusError
from stimuli_gen.manifest import Stimulus, read_manifest

if TYPE_CHECKING:
    import pandas as pd

    from stimuli_gen.measures.base import Measure
    from stimuli_gen.measures.store import MeasureStore

STORE_FILE = "measured.json"
STIMULUS = ["task", "item", "condition"]
# The columns that the stimuli of a scene bring with them.
_PAE_MEASURES = ("esr", "lsr", "dsr", "isr", "lesr", "icc", "icld", "ictd")
_NOT_TAKEN = "it has not been taken yet. Run mushra evaluate"
_CHANGED = "its function has changed since it was taken. Run mushra evaluate"


@dataclass
class Found:
    """A column of `figures` for each measure, how each is shown, and why any is missing."""

    figures: "pd.DataFrame"
    infos: dict[str, MeasureInfo] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


@dataclass
class StudyMeasures:
    """The measures in `entries`, which are the study's own unless a command chooses others."""

    place: WorkFolder
    study: Study
    entries: list[MeasureKeys]

    @classmethod
    def of(cls, place: WorkFolder, served_text: str | None = None) -> "StudyMeasures | None":
        """Return those of the file as it is now, or as it was served if it cannot be read."""
        try:
            study = _study_with_measures(place.path, read_text(place.path))
        except MushraError:
            try:
                study = _study_with_measures(place.path, served_text or "")
            except MushraError:
                return None
        return cls(place, study, study.measures) if study and study.measures else None

    def take(
        self,
        progress: Callable[[int, int, str], None] | None = None,
        *,
        jobs: int | None = None,
        explain: bool = True,
    ) -> list[str]:
        """Measure what is new or has changed among the written stimuli, and return warnings.

        With `explain`, they also say why any figure is missing.
        """
        from stimuli_gen.generation.measuring import measure_stimuli

        folder = self.place.stimuli_folder.absolute()
        try:
            stimuli = read_manifest(folder).stimuli
        except StimulusError:  # Ratings are analysed without the audio too, with what is stored.
            stimuli = []
        measures = [self.measure(entry) for entry in self.entries if not entry.is_table]
        before, warnings = self._store.to_bytes(), []
        try:
            if stimuli and measures:
                with chdir(Path.cwd()):  # A function may move to its model's folder.
                    measure_stimuli(
                        stimuli, folder, measures, self._store, progress=progress, jobs=jobs
                    )
        except (StimulusError, OSError) as error:
            warnings.append(f"Measuring stopped, so figures are missing. {error}")
        finally:
            if (after := self._store.to_bytes()) != before:
                try:
                    write_whole(self.place.workdir / STORE_FILE, after)
                except OSError as error:
                    warnings.append(
                        f"The new figures cannot be kept in {STORE_FILE}, so exports and reports "
                        f"lack them: {error}."
                    )
        if explain:
            warnings += self.find(stimulus_table(stimuli)).warnings
        return warnings

    def measure(self, entry: MeasureKeys) -> "Measure":
        """Return the measure of an entry that is no table. No function is run for it."""
        if entry.is_built_in:
            from stimuli_gen.measures.registry import MEASURES

            return MEASURES[entry.name]
        from stimuli_gen.generation.function_measure import FunctionMeasure, UserFunction

        file, _, name = entry.name.rpartition(":")
        info = _declared(entry.column, entry)
        return FunctionMeasure(
            name=entry.column,
            function=UserFunction(f"{resolve(self.place.path.parent, file)}:{name}"),
            title=info.title,
            unit=info.unit,
            higher_is_better=info.higher_is_better,
            rate=entry.rate,
            channels=entry.channels,
        )

    def added_to(self, ratings: "pd.DataFrame") -> "pd.DataFrame":
        """Return ratings of one stimulus a row, with a column `measure_NAME` for each measure."""
        stimuli = ratings[[*STIMULUS, "role", "sha256"]].drop_duplicates()
        figures = stimuli.join(self.find(stimuli).figures.add_prefix(PREFIX))
        return ratings.merge(figures, how="left", on=list(stimuli.columns))

    def find(self, stimuli: "pd.DataFrame") -> Found:
        """Find the figures of stimuli, given their task, item, condition, role and sha256."""
        found = Found(stimuli[[]].copy())
        taken = {"loudness", *STIMULUS, "component", *(_PAE_MEASURES if self.study.pae else ())}
        for entry in self.entries:
            for name, info, figures in self._columns(entry, stimuli, found.warnings):
                if name.casefold() in taken:
                    found.warnings.append(
                        f"The study has a measure {name} already, so that of {entry.name} is left "
                        "out. Give it another name."
                    )
                    continue
                taken.add(name.casefold())
                found.figures[name], found.infos[name] = figures, info
        return found

    def by_condition(self, stimuli: Sequence[Stimulus]) -> Found:
        """Find the figures of each item and condition, and in a PAE study of each component."""
        rows = stimulus_table(stimuli)
        found = self.find(rows)
        keys = ["item", "condition"]
        if self.study.pae:
            keys.append("component")
            rows["component"] = list(map(self._component, rows["task"], rows["item"]))
        has_a_row = (rows["role"] != "reference") | found.figures.notna().any(axis="columns")
        found.figures = rows[keys].join(found.figures)[has_a_row].drop_duplicates(keys)
        return found

    def read_table(self, entry: MeasureKeys) -> tuple["pd.DataFrame", list[str]]:
        """Return a table's figures by task, item and condition, and what is wrong with it."""
        import pandas as pd

        from analysis.reading.measure_tables import read_measures

        study = self.study
        stimuli = pd.DataFrame(
            [
                (name, item, condition, self._component(name, item))
                for name, task in study.setups.items()
                for items in (task.items, task.practice_items, task.check_items)
                for item, conditions in items.items()
                for condition in dict.fromkeys([*conditions, "reference"])
            ],
            columns=[*STIMULUS, "component"],
        ).drop_duplicates(STIMULUS)
        try:
            figures, warnings = read_measures(
                resolve(self.place.path.parent, entry.name),
                stimuli,
                shown_as={name: look.name for name, look in study.legend.items() if look.name},
                factors=[*study.item_factor_names, *study.condition_factor_names],
            )
        except AnalysisError as error:  # No table may keep anyone from the ratings.
            figures, warnings = stimuli[[]], [str(error)]
        return figures.set_axis(pd.MultiIndex.from_frame(stimuli[STIMULUS])), warnings

    def _component(self, task: str, item: str) -> str | None:
        has_components = self.study.item_setups[item].has_components
        return self.study.component_of(task) if has_components else None

    def _columns(
        self, entry: MeasureKeys, stimuli: "pd.DataFrame", warnings: list[str]
    ) -> Iterator[tuple[str, MeasureInfo, list[float]]]:
        """Yield the name, look and figures of each measure of an entry, and add to `warnings`."""
        rows = list(stimuli[[*STIMULUS, "role", "sha256"]].itertuples(index=False))
        if entry.is_table:
            table, about_table = self.read_table(entry)
            warnings += about_table
            for name, column in table.items():
                given = column.dropna().to_dict()
                reason = f"{entry.name} gives none"
                results = [
                    given.get(row[:3], reason if row.role == "system" else "") for row in rows
                ]
                info = _declared(name, entry)
                yield name, info, _numbers(info.title, rows, results, warnings)
        else:
            measure = self.measure(entry)
            stored = (
                self._store.result(measure.name, row.task, row.item, row.condition, row.sha256)
                for row in rows
            )
            outdated = self._why_outdated(entry, measure)
            results = [outdated or (_NOT_TAKEN if each is None else each) for each in stored]
            info = MeasureInfo(measure.title, measure.unit, measure.higher_is_better)
            yield measure.name, info, _numbers(info.title, rows, results, warnings)

    def _why_outdated(self, entry: MeasureKeys, measure: "Measure") -> str | None:
        """Say why a function's stored figures do not hold. They do if its file is merely gone."""
        stored = self._store.measures.get(measure.name)
        file = entry.name.rpartition(":")[0]
        if not (entry.is_function and stored and resolve(self.place.path.parent, file).is_file()):
            return None
        try:
            return None if measure.fingerprint() == stored.fingerprint else _CHANGED
        except StimulusError as error:
            return str(error)

    @cached_property
    def _store(self) -> "MeasureStore":
        from stimuli_gen.measures.store import MeasureStore

        return MeasureStore.read(self.place.workdir / STORE_FILE)


def has_unreadable_measures(place: WorkFolder) -> bool:
    """Tell whether a mistake in the study file may hide measures that it names."""
    try:
        _study_with_measures(place.path, read_text(place.path))
    except MushraError:
        return True
    return False


def usual_measures(stimuli: Iterable[Stimulus]) -> list[MeasureKeys]:
    """Return the measures for a study that names none: those that need no further package."""
    names = ["si-sdr", "lsd"]
    if any(stimulus.channels == 2 for stimulus in stimuli):
        names += ["icc-error", "icld-error", "ictd-error"]
    return [MeasureKeys(name=name) for name in names]


def stimulus_table(stimuli: Iterable[Stimulus]) -> "pd.DataFrame":
    """Return a row for each stimulus of a manifest, as `StudyMeasures.find` takes them."""
    import pandas as pd

    columns = [*STIMULUS, "role", "sha256"]
    rows = [[getattr(stimulus, name) for name in columns] for stimulus in stimuli]
    return pd.DataFrame(rows, columns=columns)


@lru_cache(maxsize=2)
def _study_with_measures(path: Path, text: str) -> Study | None:
    if "measures" not in text.casefold():  # Most have none, and need no parsing.
        return None
    return read_study(path, text=text, check_sources=False).require_sound().study


def _declared(name: str, entry: MeasureKeys) -> MeasureInfo:
    usual = measure_info(name)
    higher_is_better = entry.better == "higher" if entry.better else usual.higher_is_better
    return MeasureInfo(usual.title, entry.unit or usual.unit, higher_is_better)


def _numbers(
    title: str, stimuli: list[Any], results: list[float | str], warnings: list[str]
) -> list[float]:
    """Return NaN in place of each reason, and add a warning that names the stimuli with it."""
    lacking: dict[str, dict[str, None]] = defaultdict(dict)
    for stimulus, result in zip(stimuli, results, strict=True):
        if result and isinstance(result, str) and stimulus.role != "reference":
            lacking[result][f"{stimulus.condition} of {stimulus.item}"] = None
    for reason, names in lacking.items():
        warnings.append(f"{title} is left empty for {listing(names, 3)}: {reason.rstrip('.')}.")
    return [math.nan if isinstance(result, str) else result for result in results]
