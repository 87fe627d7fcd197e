"""`mushra` pages, with the keys by which forks change the reference or ask several attributes."""

from typing import Any

from analysis.text.role_names import looks_like_reference
from mushra.authoring.webmushra.markdown import to_text
from mushra.authoring.webmushra.page_types.trial_page import (
    TrialPage,
    has_all,
    player_settings,
    read_stimuli,
    report_split,
)
from mushra.authoring.webmushra.source import Source
from mushra.keys.scales import MAX_CATEGORIES
from mushra.keys.tree import Series
from mushra.study.tasks import MAX_SCALES
from mushra.study.writing import free_name, present
from stimuli_gen.design import REFERENCE

_ANCHORS = {"createAnchor35": "lowpass-3500", "createAnchor70": "lowpass-7000"}
# Forks' keys, each with the value that takes the reference away.
_NO_BUTTON = {"hideReferenceButton": True, "showReferenceButton": False, "showReference": False}
_NO_SLIDER = {
    "includeReference": False,
    "includeHiddenReference": False,
    "hiddenReference": False,
    "addReference": False,
    "addRefToConditions": False,
    "excludeReferenceFromConditions": True,
}
_NEITHER = {"hideReference": True, "noReference": True}


def mushra(page: Source) -> TrialPage | None:
    return _sliders(page, page.markdown("content"), {})


def multi_metric_mushra(page: Source) -> TrialPage | None:
    """`content` and `response` are lists, with a question and the labels for each of `metrics`."""
    metrics = _texts(page.value("metrics", Series))
    if len(metrics) > MAX_SCALES:
        page.warn("metrics", f"Only the first {MAX_SCALES} of `metrics` are kept.")
    listed = isinstance(page.keys.get("content"), Series)
    questions = dict(enumerate(_texts(page.value("content", Series)) if listed else []))
    labels = dict(enumerate(map(_texts, page.value("response", Series) or [])))
    scales: dict[str, Any] = {}
    for index, metric in enumerate(metrics[:MAX_SCALES]):
        best_first = labels.get(index, [])
        words = best_first[::-1] if 2 <= len(best_first) <= MAX_CATEGORIES else []
        scale = {"question": questions.get(index) or metric, "labels": words}
        scales[free_name(metric, scales)] = present(scale)
    if not has_all(page, metrics=scales):
        return None
    # Both are always required here.
    page.flag("mustPlayAll")
    page.flag("mustViewAllTabs")
    return _sliders(page, "" if listed else page.markdown("content"), scales)


def _sliders(page: Source, instructions: str, scales: dict[str, Any]) -> TrialPage | None:
    reference, stimuli = page.audio("reference"), read_stimuli(page)
    gone = _any_set(page, _NEITHER)
    is_open = not (_any_set(page, _NO_BUTTON) or gone) and bool(reference)
    is_rated = not (_any_set(page, _NO_SLIDER) or gone) and bool(reference)
    for name in [name for name, path in stimuli.items() if path == reference]:
        # People add their own hidden reference, which the analysis would count as a system.
        if looks_like_reference(name) or "hidden" in name.casefold():
            why = f"the hidden reference is always added, as '{REFERENCE}'"
            message = f"'{name}' is the reference's file, and is left out: {why}."
            page.log.warn(page.keys["stimuli"].lines[name], message)
            del stimuli[name]
            is_rated = True
    if not has_all(page, stimuli=stimuli):
        return None
    anchors = [anchor for key, anchor in _ANCHORS.items() if page.flag(key)]
    if anchors and not reference:
        page.warn("type", "Anchors are made from a `reference`, so this page has none.")
        anchors = []
    report_split(page, is_rated + len(anchors) + len(stimuli))
    method = {
        "test": "mushra" if is_rated and not scales else "rating",
        "player": {"open_reference": False} if reference and not is_open else {},
        "rating": {"hidden_reference": False} if reference and not is_rated else {},
        "scales": scales,
    }
    settings = player_settings(page, *["showWaveform"] * is_open, "enableLooping", "switchBack")
    return TrialPage(page, present(method), stimuli, instructions, reference, anchors, settings)


def _any_set(page: Source, keys: dict[str, bool]) -> bool:
    found = [key for key, value in keys.items() if page.flag(key, default=not value) == value]
    return bool(found)


def _texts(entries: Any) -> list[str]:
    listed = entries if isinstance(entries, Series) else []
    return [to_text(entry) if isinstance(entry, str) else "" for entry in listed]
