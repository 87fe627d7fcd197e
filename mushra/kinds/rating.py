"""Several stimuli on any scale. The reference may be open, hidden, both or absent."""

from collections.abc import Iterator
from random import Random

from mushra.keys.problems import Findings, Place, Remarks
from mushra.keys.scales import ScaleKeys
from mushra.kinds.kind import TaskSetup, Versions, with_role
from mushra.kinds.on_a_scale import HiddenReference, OnAScale, SliderRules, judged, split_evenly
from mushra.kinds.scale import CONTINUOUS_QUALITY
from mushra.languages import phrase
from stimuli_gen.design import MIXTURE


class RatingKeys(SliderRules, HiddenReference, ScaleKeys):
    pass


class RatingKind(OnAScale):
    name = "rating"
    webmushra_file = "lms.csv"
    summary = "Listeners rate several versions on one page, on any scale."
    Keys = RatingKeys
    fixed_keys = ("hidden_reference",)
    scales = (CONTINUOUS_QUALITY,)
    several_scales = True
    pae_anchors = (MIXTURE,)
    short_clips = True

    def check_item(self, task: TaskSetup, place: Place, versions: Versions) -> Findings:
        if (least := len(_constants(task, versions)) + 1) > task.max_signals:
            message = "The hidden reference and anchors fill the whole trial."
            yield task.place("max_signals"), f"{message} Raise it to {least} or more."

    def advise(self, task: TaskSetup) -> Remarks:
        message = "A `rating` test follows no standard, and screens nobody on a hidden reference."
        yield "note", task.place("test"), message
        if (
            most := max(len(judged(task, item)) for item in task.items.values())
        ) > task.max_signals:
            message = (
                f"Items have up to {most} stimuli, so they are split into trials of at most "
                f"{task.max_signals}. A score depends on the others on its page."
            )
            yield "note", task.place("max_signals"), message

    def welcome(self, task: TaskSetup) -> str:
        return phrase(
            "You will hear several versions of the same sound and rate each one. "
            "Switch between them as often as you like."
        )

    def request(self, task: TaskSetup) -> str:
        if task.player.open_reference:
            return phrase("Rate each version. You can play the reference to compare.")
        return phrase("Rate each version.")

    def deal(self, task: TaskSetup, versions: Versions, random: Random) -> Iterator[list[str]]:
        systems = with_role(versions, "system")
        return split_evenly(_constants(task, versions), systems, task.max_signals, random)


def _constants(task: TaskSetup, versions: Versions) -> list[str]:
    return [name for name in judged(task, versions) if versions[name] != "system"]
