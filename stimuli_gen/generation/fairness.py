"""Whether trials are fair: alike in loudness, and in a PAE study unlike in sound.

`assessed` records the facts of one item, and `fairness_notes` says each kind of fault once.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from stimuli_gen.design import LOWPASS_ANCHORS, MIXTURE, UPMIX
from stimuli_gen.dsp.loudness import loudness
from stimuli_gen.dsp.signals import amplitude
from stimuli_gen.dsp.similarity import CLOSE_DB, close_audio
from stimuli_gen.generation.file_items import NOTICEABLE_LU
from stimuli_gen.manifest import ItemRecord, Stimulus
from stimuli_gen.notes import Note, listing

LEAST_IMPROVEMENT_DB = 0.5
MOST_LISTED = 8
# Items this far apart make listeners reach for the volume, or rate the level.
WIDE_LU = 10


def assessed(
    stimuli: list[Stimulus], audio: Mapping[str, np.ndarray], mixture: np.ndarray
) -> list[Stimulus]:
    """An item's stimuli with their `loudness_lu`, `close_to` and `unimproved`.

    `audio` has the files' samples by their `settings`, and `mixture` is at the same gain.
    """
    references = {s.task: s.recipe.settings for s in stimuli if s.role == "reference"}
    lufs = cache(lambda settings: loudness(audio[settings], stimuli[0].rate))
    close = cache(lambda a, b: close_audio(audio[a], audio[b]))
    mixtures_esr = cache(lambda reference: _error_db(mixture, audio[reference]))
    # What a low-pass filter takes is little of the power, and yet easy to hear.
    comparable = [s for s in stimuli if not s.silent and s.condition not in LOWPASS_ANCHORS]

    def assess(stimulus: Stimulus) -> Stimulus:
        own, reference = stimulus.recipe.settings, references.get(stimulus.task)
        excess = lufs(own) - lufs(reference) if reference and not stimulus.silent else math.nan
        rivals = [s for s in comparable if s.task == stimulus.task and s is not stimulus]
        close_to = [
            rival.condition
            for rival in rivals
            if stimulus in comparable
            and rival.condition not in stimulus.same_as
            and close(*sorted([own, rival.recipe.settings]))
        ]
        unimproved = False
        if stimulus.role == "system" and stimulus.component != UPMIX:
            matched = amplitude(stimulus.adjustments.get("loudness_gain_db", 0))
            unheard = all(rival.condition != MIXTURE for rival in rivals)
            close_to += [MIXTURE] * (unheard and close_audio(audio[own], mixture * matched))
            esr = stimulus.measures.get("esr")
            unimproved = esr is not None and esr > mixtures_esr(reference) - LEAST_IMPROVEMENT_DB
        level = round(excess, 1) + 0.0 if math.isfinite(excess) else None
        return replace(stimulus, loudness_lu=level, close_to=close_to, unimproved=unimproved)

    return [assess(stimulus) for stimulus in stimuli]


def unequal_methods(stimuli: list[Stimulus], audio: Mapping[str, np.ndarray]) -> Iterator[Note]:
    """Warn where methods differ in loudness in an item that has no reference to compare with."""
    if any(stimulus.role == "reference" for stimulus in stimuli):
        return
    levels: dict[str | None, list[float]] = defaultdict(list)
    for stimulus in stimuli:
        if stimulus.role == "system" and not stimulus.silent:
            lufs = loudness(audio[stimulus.recipe.settings], stimulus.rate)
            levels[stimulus.component].append(lufs)
    for component, found in levels.items():
        if NOTICEABLE_LU <= (spread := max(found) - min(found)) < math.inf:
            yield Note(
                "warning",
                f"the methods' {component} stimuli differ in loudness by {spread:.1f} LU. Unless "
                "that is under test, set `audio: {match_loudness: true}`.",
            )


def fairness_notes(stimuli: Sequence[Stimulus], items: int) -> Iterator[Note]:
    """Up to three warnings about the stimuli of a study that has so many `items`."""
    if levels := [s for s in stimuli if abs(_loudness(s)) >= NOTICEABLE_LU]:
        ends = dict.fromkeys(_level(pick(levels, key=_loudness)) for pick in (min, max))
        yield Note(
            "warning",
            f"Conditions differ from the reference in loudness, by {' to '.join(ends)}. Listeners "
            "will rate that too. Unless it is under test, set `audio: {match_loudness: true}`.",
        )
    if found := _summary(_close_groups(stimuli), items):
        yield Note(
            "warning",
            f"These differ too little to hear (the difference is over {CLOSE_DB} dB down): "
            f"{found}. Listeners' time is better spent on one of each.",
        )
    if found := _summary(((s.condition, s) for s in stimuli if s.unimproved), items):
        yield Note(
            "warning",
            f"These are no better than the mixture, by their ESR: {found}. "
            "`mushra evaluate` has the figures.",
        )


def level_notes(records: Mapping[str, ItemRecord], wanted_lufs: float | None) -> Iterator[Note]:
    """Warn where the loudest item is far above the quietest."""
    levels = {name: record.lufs for name, record in records.items() if record.lufs is not None}
    if not levels:
        return
    quietest, loudest = (pick(levels, key=levels.__getitem__) for pick in (min, max))
    if (spread := levels[loudest] - levels[quietest]) >= WIDE_LU:
        cure = "Unless that is meant, bring them to one level with `audio: {loudness: -26}`."
        if wanted_lufs is not None:
            cure = "Lower `audio.loudness`, so that every item can reach it without clipping."
        yield Note(
            "warning",
            f"The items differ in loudness by {spread:.0f} LU, from {quietest} "
            f"({levels[quietest]:.0f} LUFS) to {loudest} ({levels[loudest]:.0f} LUFS). {cure}",
        )


def _close_groups(stimuli: Sequence[Stimulus]) -> Iterator[tuple[str, Stimulus]]:
    """The conditions around each stimulus, unless a larger group of its trial holds them all."""
    trials: dict[tuple[str, str], dict[frozenset[str], Stimulus]] = defaultdict(dict)
    for s in stimuli:
        if s.close_to:
            trials[s.task, s.item][frozenset([s.condition, *s.close_to, *s.same_as])] = s
    for groups in trials.values():
        for group, stimulus in groups.items():
            if not any(group < other for other in groups):
                yield listing(sorted(group)), stimulus


def _error_db(estimate: np.ndarray, truth: np.ndarray) -> float:
    """The ESR of `measures`, by itself."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = np.sum((estimate - truth) ** 2, axis=0) / np.sum(truth**2, axis=0)
        return float(10 * np.log10(ratios.mean()))


def _loudness(stimulus: Stimulus) -> float:
    return stimulus.loudness_lu or 0.0


def _level(stimulus: Stimulus) -> str:
    figure = f"{_loudness(stimulus):+.1f}".replace("-", "−")
    return f"{figure} LU ({stimulus.condition}, {_component(stimulus)})"


def _component(stimulus: Stimulus) -> str:
    return stimulus.component or stimulus.task


def _summary(faults: Iterable[tuple[str, Stimulus]], items: int) -> str:
    """Such as `apes and ames (primary and ambient, every item)`, the most widespread first."""
    about = defaultdict(list)
    for name, stimulus in faults:
        about[name].append(stimulus)
    parts = []
    for name, found in sorted(about.items(), key=lambda each: -len({s.item for s in each[1]})):
        count = len({stimulus.item for stimulus in found})
        where = (
            found[0].item if count == 1 else "every item" if count == items else f"{count} items"
        )
        parts.append(f"{name} ({listing([*dict.fromkeys(map(_component, found))])}, {where})")
    more = [f"and {len(parts) - MOST_LISTED} more in the manifest"] * (len(parts) > MOST_LISTED)
    return "; ".join(parts[:MOST_LISTED] + more)
