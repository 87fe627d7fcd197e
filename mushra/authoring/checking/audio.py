"""What is wrong with a study's audio, by line, even while the study itself has mistakes."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from mushra.project import Progress
from mushra.steps.catalogue import read_level_sound
from mushra.study import Problem, StudyFile
from mushra.study.design import build_design
from mushra.study.files import is_file, resolve
from mushra.study.rules import taken_name
from mushra.study.sources import method_fault
from stimuli_gen.audio import read_audio
from stimuli_gen.design import LOWPASS_ANCHORS, Design, FileItem, MethodChoice, PaeDesign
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
    """Without what the study's rules have refused already, which would end the inspection."""
    if not isinstance(design, PaeDesign):
        return replace(design, items=tuple(map(_usable_item, design.items)))
    anchors = tuple(dict.fromkeys(design.anchors))
    methods = {
        method.label: method
        for method in design.methods
        if not (method_fault(method) or taken_name(method.label, list(anchors)))
    }
    return replace(
        design,
        k=design.k[:1],
        gamma=design.gamma[:1],
        delay=design.delay[:1],
        spread=design.spread[:1],
        pairs=tuple(replace(pair, delay=pair.delay and pair.delay[:1]) for pair in design.pairs),
        methods=tuple(methods.values()) or (MethodChoice("pca", "pca"),),
        tasks=tuple(dict.fromkeys(design.tasks)),
        anchors=anchors,
    )


def _usable_item(item: FileItem) -> FileItem:
    anchors = [anchor for anchor in LOWPASS_ANCHORS if anchor in item.anchors]
    conditions = {
        name: path
        for name, path in item.conditions.items()
        if is_file(path) and not taken_name(name, anchors)
    }
    return replace(item, conditions=conditions, anchors=tuple(anchors))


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
    if file.study.pae:
        return file.document.line("pae")
    return file.document.line("items", finding.item or "")
