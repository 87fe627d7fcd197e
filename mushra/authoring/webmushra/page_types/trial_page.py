"""What every converter makes of its page."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from mushra.authoring.webmushra.source import Source
from mushra.keys.tree import Keys
from mushra.study.model import Study

_PLAYER = {"showWaveform": "waveform", "enableLooping": "loop", "switchBack": "restart_on_switch"}
_ON_BY_DEFAULT = {"showWaveform"}


class Setting(NamedTuple):
    """A page's `key`, and the study's key that it sets for a whole task."""

    key: str
    section: str
    name: str


@dataclass(eq=False)
class TrialPage:
    source: Source
    method: dict[str, Any]
    """The task's keys that give an answer its meaning. Pages that differ here are never pooled."""
    stimuli: dict[str, str]
    instructions: str
    reference: str = ""
    anchors: list[str] = field(default_factory=list)
    settings: dict[Setting, bool | str] = field(default_factory=dict)
    trials: int = 1
    """How many a listener gets."""

    @property
    def test(self) -> str:
        return str(self.method["test"])


def read_stimuli(page: Source) -> dict[str, str]:
    """Each name with its path in the study."""
    stimuli = page.value("stimuli", Keys) or Keys()
    paths = {}
    for name, url in stimuli.items():
        if isinstance(url, str) and url.strip():
            paths[name] = page.paths.rewrite(url.strip(), stimuli.lines[name])
        else:
            message = f"The stimulus '{name}' names no file, and is left out."
            page.log.warn(stimuli.lines[name], message)
    if not page.flag("randomize", default=True):
        page.warn("randomize", "`randomize: false` has no equivalent: stimuli are always shuffled.")
    if page.flag("showConditionNames"):
        page.warn("showConditionNames", "`showConditionNames` has no equivalent: tests are blind.")
    return paths


def has_all(page: Source, **needed: object) -> bool:
    """Whether none of these keys is empty. If one is, the page is reported as left out."""
    lacking = next((key for key, value in needed.items() if not value), None)
    if lacking:
        what = f"The {page.word('type')} page '{page.label}'"
        page.warn("type", f"{what} has no `{lacking}`, and is left out.")
    return not lacking


def player_settings(page: Source, *keys: str) -> dict[Setting, bool | str]:
    return {
        Setting(key, "player", _PLAYER[key]): page.flag(key, default=key in _ON_BY_DEFAULT)
        for key in keys
    }


def report_split(page: Source, stimuli: int) -> None:
    if stimuli > (most := Study().max_signals):
        page.warn("stimuli", f"With over {most} stimuli, the page is split into several trials.")
