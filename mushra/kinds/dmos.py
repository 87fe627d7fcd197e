"""Degradation category rating (ITU-T P.800, Annex D): the reference, then one clip, and a vote.

The hidden reference makes the null pair, in which the reference follows itself.
"""

from mushra.keys.problems import Remarks
from mushra.kinds.kind import TaskSetup
from mushra.kinds.mos import MosKind
from mushra.kinds.scale import Scale
from mushra.languages import phrase

DEGRADATION = (
    phrase("Very annoying"),
    phrase("Annoying"),
    phrase("Slightly annoying"),
    phrase("Audible but not annoying"),
    phrase("Inaudible"),
)


class DmosKind(MosKind):
    name = "dmos"
    aliases = ("dcr",)
    summary = "Listeners hear the reference and then one clip, and vote on the degradation."
    fixed_player = {**MosKind.fixed_player, "open_reference": True}
    scales = (Scale(1, 5, 1, DEGRADATION),)
    needs_reference = True

    def advise(self, task: TaskSetup) -> Remarks:
        yield from super().advise(task)
        if not task.rating.hidden_reference:
            message = f"{self.standard} also pairs each reference with itself. Delete this."
            yield "warning", task.place("rating", "hidden_reference"), message

    def welcome(self, task: TaskSetup) -> str:
        return phrase(
            "You will hear a reference and then a second clip, and rate how much worse that is."
        )

    def request(self, task: TaskSetup) -> str:
        return phrase("The reference plays first. Rate the degradation of the second clip.")
