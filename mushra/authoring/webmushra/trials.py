"""`mushra` pages as items, and the settings that they have in common."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from analysis.ratings.roles import looks_like_reference
from mushra.authoring.webmushra.audio import AudioPaths
from mushra.authoring.webmushra.pages import label
from mushra.authoring.webmushra.source import Source
from mushra.errors import MushraError
from mushra.keys.tree import Keys
from mushra.messages import suggest
from mushra.study.model import DEFAULT_TASK, Study
from mushra.study.writing import free_name, present
from stimuli_gen.design import REFERENCE

_ANCHORS = {"createAnchor35": "lowpass-3500", "createAnchor70": "lowpass-7000"}
_PLAYER = {"showWaveform": "waveform", "enableLooping": "loop", "switchBack": "restart_on_switch"}
_ON_BY_DEFAULT = {"showWaveform"}
_PRACTICE = re.compile(
    r"(?<![a-z])(training|practi[cs]e|familiari[sz]ation|warm[-_ ]?up)", re.IGNORECASE
)
# A longer name is a sentence, such as the one that is spoken, and may hold any word.
_HEADING_WORDS = 6
_REASONS = {
    "strict": "`mushra check` lists departures from the standard",
    "mustRate": "`rating.require_rated` is for all trials, and on by default",
}


@dataclass
class Trials:
    """The study's `keys`, and the name of each page's item."""

    keys: dict[str, Any]
    names: dict[Source, str]


def audio_urls(page: Source) -> list[str]:
    stimuli = page.keys.get("stimuli")
    values = [page.keys.get("reference"), *(stimuli.values() if isinstance(stimuli, Keys) else ())]
    return [value for value in values if isinstance(value, str)]


def convert_trials(
    pages: list[Source], audio: AudioPaths, training: Sequence[str], title: str
) -> Trials:
    """Without items where no page can be used. `title` is the study's."""
    found = {page: item for page in pages if (item := _item(page, audio))}
    if not found:
        return Trials({}, {})
    names = _names(list(found))
    practice = _practice(names, training)
    rated = {page: item for page, item in found.items() if page not in practice}
    _report_several_tasks(rated)
    keys: dict[str, Any] = {"training": bool(practice), "player": _player(list(found))}

    anchors = Counter(tuple(item["anchors"]) for item in rated.values())
    keys["anchors"] = list(anchors.most_common()[0][0])
    if task := _task(list(found.values()), list(rated.values()), title):
        keys["tasks"] = {DEFAULT_TASK: task}
    common = {"anchors": keys["anchors"], **task}
    keys["items"] = {
        names[page]: ({"training": True} if page in practice else {})
        | {key: value for key, value in item.items() if value not in ("", common.get(key))}
        for page, item in found.items()
    }
    for page in found:
        page.close(_REASONS)
    return Trials(keys, names)


def _task(items: list[dict[str, Any]], rated: list[dict[str, Any]], title: str) -> dict[str, str]:
    """The wording above every trial.

    Where pages differ it is neutral, as the built-in one may ask for something else than they do.
    """
    titles = {item["title"] for item in items}
    requests = {item["instructions"] for item in rated}
    return present(
        {
            "title": titles.pop() if len(titles) == 1 else title or "Trial",
            "instructions": requests.pop() if len(requests) == 1 else "Rate each version.",
        }
    )


def _report_several_tasks(rated: dict[Source, dict[str, Any]]) -> None:
    """Sets of pages that each repeat their own text are likely to ask for different things."""
    sets: dict[str, list[Source]] = defaultdict(list)
    for page, item in rated.items():
        sets[item["instructions"]].append(page)
    firsts = [pages[0] for text, pages in sets.items() if text and len(pages) > 1]
    if len(firsts) > 1:
        for page in firsts:
            page.warn(
                "content",
                f"{len(firsts)} sets of pages have different instructions, but are analysed as one "
                "task. If they ask for different things, make a study of each.",
            )


def _item(page: Source, audio: AudioPaths) -> dict[str, Any] | None:
    anchors = [anchor for key, anchor in _ANCHORS.items() if page.flag(key)]
    reference = page.word("reference")
    conditions = _conditions(page, reference, anchors, audio) if reference else {}
    if not conditions:
        lacks = "stimuli" if reference else "reference"
        page.warn("type", f"The mushra page '{label(page)}' has no `{lacks}`, and is left out.")
        return None
    if not page.flag("randomize", default=True):
        page.warn("randomize", "`randomize: false` has no equivalent: stimuli are always shuffled.")
    if page.flag("showConditionNames"):
        page.warn("showConditionNames", "`showConditionNames` has no equivalent: tests are blind.")
    if 1 + len(anchors) + len(conditions) > (most := Study().max_signals):
        page.warn("stimuli", f"With over {most} stimuli, the page is split into several trials.")
    return {
        "title": page.text("name"),
        "instructions": page.markdown("content"),
        "anchors": anchors,
        "reference": audio.rewrite(reference, page.keys.lines["reference"]),
        "conditions": conditions,
    }


def _conditions(
    page: Source, reference: str, anchors: list[str], audio: AudioPaths
) -> dict[str, str]:
    stimuli = page.value("stimuli", Keys) or Keys()
    conditions: dict[str, str] = {}
    for name, url in stimuli.items():
        line = stimuli.lines[name]
        if not isinstance(url, str) or not url.strip():
            page.log.warn(line, f"The stimulus '{name}' names no file, and is left out.")
        elif url.strip() == reference and _names_the_reference(name):
            why = f"the hidden reference is always added, as '{REFERENCE}'"
            page.log.warn(line, f"'{name}' is the reference's file, and is left out: {why}.")
        else:
            condition = free_name(name, [REFERENCE, *anchors, *conditions])
            if condition != name:
                page.log.warn(line, f"The stimulus '{name}' is renamed '{condition}'.")
            conditions[condition] = audio.rewrite(url.strip(), line)
    return conditions


def _names_the_reference(name: str) -> bool:
    """People add their own hidden reference, which the analysis would count as a system."""
    return looks_like_reference(name) or "hidden" in name.casefold()


def _names(pages: list[Source]) -> dict[Source, str]:
    wishes = {page: free_name(label(page) or "trial", ()) for page in pages}
    names: dict[Source, str] = {}
    for page, wish in wishes.items():
        # A number must not take the id of a later page.
        repeated = wish in names.values()
        names[page] = free_name(wish, [*names.values(), *wishes.values()]) if repeated else wish
        if page.word("id") not in ("", names[page]):
            why = "is used before" if repeated else "is no valid name"
            page.warn("id", f"The id '{page.word('id')}' {why}, so this item is '{names[page]}'.")
    return names


def _practice(names: dict[Source, str], training: Sequence[str]) -> list[Source]:
    """webMUSHRA has no training page, so the user says which they are, or else their names do."""
    ids = {page: (page.word("id"), name) for page, name in names.items()}
    if training:
        for wanted in set(training) - {"none", *(each for both in ids.values() for each in both)}:
            cure = suggest(wanted, names.values())
            raise MushraError(f"--training: no mushra page has the id '{wanted}'. {cure}")
        pages = [page for page in names if set(ids[page]) & set(training)]
        if len(pages) == len(names):
            raise MushraError("--training names every mushra page, which leaves nothing to rate.")
        return pages
    pages = list(filter(_is_called_practice, names))
    if len(pages) == len(names):
        return []
    first, *later = names
    if later and not pages and list(filter(_mentions_practice, names)) == [first]:
        first.warn(
            "content",
            f"'{names[first]}' speaks of training, but its scores are analysed with the rest. "
            "If it is for practice, import again with its id as --training.",
        )
    for page in pages:
        page.warn(
            "id",
            f"'{names[page]}' is taken for training by its id or name, so its scores are not "
            "analysed. If that is wrong, delete its `training: true`, or use --training.",
        )
    return pages


def _is_called_practice(page: Source) -> bool:
    name = page.text("name")
    heading = name if len(name.split()) <= _HEADING_WORDS else ""
    return bool(_PRACTICE.search(f"{page.word('id')} {heading}"))


def _mentions_practice(page: Source) -> bool:
    return bool(_PRACTICE.search(f"{page.word('name')} {page.word('content')}"))


def _player(pages: list[Source]) -> dict[str, bool]:
    """A study has one player, so each setting is that of most pages."""
    player = {}
    for key, setting in _PLAYER.items():
        flags = {page: page.flag(key, default=key in _ON_BY_DEFAULT) for page in pages}
        player[setting] = usual = Counter(flags.values()).most_common()[0][0]
        for page, flag in flags.items():
            if flag != usual:
                page.warn(
                    key, f"`{key}` cannot differ by page, so it is {str(usual).lower()} here."
                )
    return player
