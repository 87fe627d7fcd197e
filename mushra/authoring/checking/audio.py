"""What is wrong with a study's audio, by line, even while the study itself has mistakes."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from mushra.project import Progress
from mushra.steps.catalogue import read_level_sound
from mushra.study import Problem, StudyFile
from mushra.study.condition_rules import taken_name
from mushra.study.design import build_design
from mushra.study.files import is_file, resolve
from mushra.study.sources import method_fault
from stimuli_gen.audio import read_audio
from stimuli_gen.design import FILES, Condition, Design, Item, MixedScene
from stimuli_gen.dsp.signals import is_silent
from stimuli_gen.errors import AudioFileError
from stimuli_gen.file_cache import open_cache
from stimuli_gen.generation.inspection import Finding, ItemFacts, inspect
from stimuli_gen.limits import MAX_SECONDS


def inspect_audio(
    file: StudyFile, progress: Progress | None = None
) -> tuple[list[tuple[str, Problem]], dict[str, ItemFacts]]:
    """Each finding with its level, and the facts of each item that can be made."""
    findings, facts = list(_unreadable(file.cut_files)), {}
    if file.study.pae or file.study.items:
        design = build_design(file.study, file.path.parent)
        with open_cache(file.path) as cache:
            inspection = inspect(
                _usable(design) if file.problems else design, progress, cache=cache
            )
        findings += inspection.findings
        facts = inspection.items
    findings += _level_findings(file, max((item.channels for item in facts.values()), default=2))
    return [
        (finding.level, Problem(_line(file, finding), finding.message))
        for finding in findings
        if finding.path is None or is_file(finding.path)  # the study's rules name a missing one
    ], facts


def _usable(design: Design) -> Design:
    """Leave out what the study's rules have refused already, which would end the inspection.

    Of a grid, which may be too large, one scene is kept for each pair and room.
    """
    items: dict[object, Item] = {}
    for item in design.items:
        key: object = item.name
        if isinstance(item.source, MixedScene):
            key = (item.source.point.pair, item.source.point.room)
        if key not in items:
            items[key] = _usable_item(item)
    return replace(design, items=tuple(item for item in items.values() if item.roles))


def _usable_item(item: Item) -> Item:
    def is_usable(name: str, condition: Condition) -> bool:
        if taken_name(name, list(item.anchors)) or condition.input:
            return False
        if condition.way == FILES:
            return is_file(condition.keys[FILES])
        return not method_fault(condition) if condition.way == "method" else bool(item.source)

    usable = {name: each for name, each in item.conditions.items() if is_usable(name, each)}
    return replace(item, conditions=usable)


def _level_findings(file: StudyFile, widest: int) -> list[Finding]:
    if not (typed := file.study.level and file.study.level.file):
        return []
    path = resolve(file.path.parent, typed)
    try:
        samples, _ = read_level_sound(path, widest)
    except AudioFileError as error:
        return [Finding("error", path, None, str(error))]
    if is_silent(samples):
        return [Finding("warning", path, None, f"{path} is silent. Use another file.")]
    return []


def _unreadable(paths: Iterable[Path]) -> Iterator[Finding]:
    for path in paths:
        try:
            read_audio(path, seconds=MAX_SECONDS)
        except AudioFileError as error:
            yield Finding("error", path, None, str(error))


def _line(file: StudyFile, finding: Finding) -> int:
    if finding.path:
        return file.line_of_file(finding.path)
    if finding.condition and (line := file.line_of_condition(finding.condition, finding.item)):
        return line
    item = file.study.item_setups.get(finding.item or "")
    return file.document.line(*item.place if item else ["pae" if file.study.pae else "items"])
