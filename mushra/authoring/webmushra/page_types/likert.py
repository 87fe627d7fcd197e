"""`likert_single_stimulus` and `likert_multi_stimulus` pages."""

from typing import Any

from mushra.authoring.webmushra.page_types.response import read_scales
from mushra.authoring.webmushra.page_types.trial_page import (
    Setting,
    TrialPage,
    has_all,
    read_stimuli,
    report_split,
)
from mushra.authoring.webmushra.source import Source
from mushra.keys.fields import NO


def single_stimulus(page: Source) -> TrialPage | None:
    if not (trial := _likert(page, "mos")):
        return None
    trial.method["test"] = "dmos" if trial.reference else "mos"
    if trial.reference:
        trial.method.setdefault("rating", {})["hidden_reference"] = False
    trial.trials = len(trial.stimuli)
    most = page.word("maxStimuli")
    if most.isdecimal() and len(most) < 10:
        trial.trials = min(int(most) or trial.trials, trial.trials)
    elif most and not most.startswith("-"):
        page.warn("maxStimuli", "`maxStimuli` is not a whole number, and is left out.")
    return trial


def multi_stimulus(page: Source) -> TrialPage | None:
    if not (trial := _likert(page, "rating")):
        return None
    report_split(page, len(trial.stimuli))
    # Each stimulus has a player and a row of answers of its own.
    trial.method["player"] = {"loop": False, "restart_on_switch": True}
    rating = trial.method.setdefault("rating", {})
    rating |= {"only_playing": False} | ({"hidden_reference": False} if trial.reference else {})
    return trial


def _likert(page: Source, test: str) -> TrialPage | None:
    stimuli, scales = read_stimuli(page), read_scales(page)
    if not has_all(page, stimuli=stimuli, response=scales):
        return None
    page.flag("mustRate")  # Every answer is required here.
    playback = page.word("mustPlayback").casefold()
    if playback not in ("", "ended", "processupdate", "true", *NO):
        page.warn("mustPlayback", "`mustPlayback` is neither `ended` nor `processUpdate`.")
    heard: bool | str = "to-the-end" if playback == "ended" else True
    [first, *others] = scales.values()
    named = others or "question" in first
    method: dict[str, Any] = {"test": test} | ({"scales": scales} if named else {"rating": first})
    return TrialPage(
        page,
        method,
        stimuli,
        page.markdown("content"),
        # The stock pages never play a reference, but a fork's own page that names one does.
        reference=page.audio("reference") if page.kind != page.word("type") else "",
        settings={Setting("mustPlayback", "rating", "require_heard"): heard},
    )
