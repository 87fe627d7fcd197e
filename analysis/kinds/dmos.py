"""DMOS, or degradation category rating (ITU-T P.800): one stimulus, after its reference.

The condition `reference` is the null pair, in which the reference follows itself.
"""

from collections.abc import Iterator

from analysis.kinds.shared.findings import against_reference
from analysis.kinds.shared.votes_task import VotesTask
from analysis.ratings import Scale


class DmosTask(VotesTask):
    test = "dmos"
    aliases = ("dcr",)
    usual_scale = Scale(1, 5)
    score_name = "DMOS"
    reference_noun = "null pair"
    procedure = (
        "In a test based on degradation category rating (ITU-T P.800), listeners heard the "
        "reference and then one stimulus, and rated its degradation."
    )
    blinding = "The stimuli were presented blind."

    def against_reference(self) -> Iterator[str]:
        return against_reference(self)

    def warnings(self) -> Iterator[str]:
        yield from super().warnings()
        null = self.conditions.get(self.roles.reference or "")
        if null and null.mean < (self.axis.low + self.axis.high) / 2:
            yield (
                f"The null pair has a mean of {self.axis.show(null.mean)}, although nothing in it "
                "is degraded. Is the scale numbered backwards? Higher is taken to be better."
            )
