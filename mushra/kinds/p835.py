"""Speech in noise (ITU-T P.835): a `mos` test that asks about speech, background and the whole."""

from mushra.keys.problems import Remarks
from mushra.kinds.kind import TaskSetup
from mushra.kinds.mos import MosKind
from mushra.kinds.on_a_scale import HiddenReference
from mushra.kinds.scale import QUALITY, Scale
from mushra.languages import phrase

DISTORTION = (
    phrase("Very distorted"),
    phrase("Fairly distorted"),
    phrase("Somewhat distorted"),
    phrase("Slightly distorted"),
    phrase("Not distorted"),
)
INTRUSION = (
    phrase("Very intrusive"),
    phrase("Somewhat intrusive"),
    phrase("Noticeable but not intrusive"),
    phrase("Slightly noticeable"),
    phrase("Not noticeable"),
)


class P835Kind(MosKind):
    name = "p835"
    aliases = ("p.835",)
    summary = "Listeners hear one clip, and vote on its speech, its background and the whole."
    standard = "ITU-T P.835"
    Keys = HiddenReference
    scales = (
        Scale(1, 5, 1, DISTORTION, name="SIG", question=phrase("How does the speech alone sound?")),
        Scale(
            1, 5, 1, INTRUSION, name="BAK", question=phrase("How does the background alone sound?")
        ),
        Scale(1, 5, 1, QUALITY, name="OVRL", question=phrase("How good is the clip as a whole?")),
    )
    plays = 2

    def advise(self, task: TaskSetup) -> Remarks:
        yield from super().advise(task)
        message = "Include the unprocessed noisy input as a condition: gains are measured from it."
        yield "note", task.place("test"), message

    def scale_order(self, task: TaskSetup, listener: int) -> list[str]:
        """Every second listener is asked about the background first."""
        first, second, *rest = super().scale_order(task, listener)
        return [first, second, *rest] if listener % 2 else [second, first, *rest]
