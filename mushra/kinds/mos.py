"""Absolute category rating (ITU-T P.800, Annex B): one clip, heard to its end, and a vote."""

from collections.abc import Iterator
from random import Random
from typing import ClassVar

from mushra.keys.flow import RatingRules
from mushra.keys.problems import Remarks
from mushra.keys.scales import ScaleKeys
from mushra.kinds import standards
from mushra.kinds.kind import TaskSetup, Versions
from mushra.kinds.on_a_scale import HiddenReference, OnAScale, judged
from mushra.kinds.scale import QUALITY, Scale
from mushra.languages import phrase
from stimuli_gen.design import MIXTURE


class MosKeys(HiddenReference, ScaleKeys):
    pass


class MosKind(OnAScale):
    name = "mos"
    webmushra_file = "lss.csv"
    aliases = ("acr",)
    summary = "Listeners hear one clip at a time, and vote from Bad to Excellent."
    standard = "ITU-T P.800"
    Keys: ClassVar[type[RatingRules]] = MosKeys
    defaults = {"require_heard": "to-the-end"}
    fixed_player = {"open_reference": False, "loop": False, "restart_on_switch": True}
    fixed_keys = ("hidden_reference",)
    scales: ClassVar[tuple[Scale, ...]] = (Scale(1, 5, 1, QUALITY),)
    several_scales = True
    own_lengths = True
    pae_anchors = (MIXTURE,)
    plays = 1
    sitting_minutes = 20

    def advise(self, task: TaskSetup) -> Remarks:
        yield from standards.enough_items(
            task, self.standard, 4, " (two female and two male talkers)"
        )
        yield from standards.training_and_order(task, self.standard)
        yield from standards.usual_scales(task, self.standard)
        yield from standards.heard_whole(task, self.standard)

    def welcome(self, task: TaskSetup) -> str:
        return phrase("You will hear one clip at a time and rate it.")

    def request(self, task: TaskSetup) -> str:
        if len(task.scales) > 1:
            return phrase("Listen to the clip, then answer each question.")
        return phrase("Listen to the clip, then rate it.")

    def deal(self, task: TaskSetup, versions: Versions, random: Random) -> Iterator[list[str]]:
        return ([name] for name in judged(task, versions))
