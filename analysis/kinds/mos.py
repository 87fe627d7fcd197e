"""MOS, or absolute category rating (ITU-T P.800): one stimulus at a time, with no reference."""

from typing import ClassVar

from analysis.kinds.shared.votes_task import VotesTask
from analysis.ratings import Scale


class MosTask(VotesTask):
    test = "mos"
    aliases: ClassVar[tuple[str, ...]] = ("acr",)
    usual_scale = Scale(1, 5)
    score_name = "MOS"
    procedure = (
        "In a test based on absolute category rating (ITU-T P.800), listeners rated one stimulus "
        "at a time."
    )
    blinding = "The stimuli were presented blind."
