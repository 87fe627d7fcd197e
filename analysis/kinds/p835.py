"""Speech in noise (ITU-T P.835): a MOS for each of the scales SIG, BAK and OVRL.

Each scale is analysed by itself, and also as a difference from the unprocessed input.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from analysis import figures
from analysis.kinds.mos import MosTask
from analysis.kinds.shared.findings import against_reference
from analysis.kinds.shared.sections import Plot, Sections
from analysis.kinds.shared.tables import INTERVAL, table, value_formats
from analysis.ratings.roles import Roles, named_roles
from analysis.stats.pairs import Pair
from analysis.stats.task_results import Interval
from analysis.text.names import listing, natural_order, simplify

_INPUT = re.compile(r"(noisy|unprocessed|unenhanced)(input|speech|signal)?|input|mixture")


class P835Task(MosTask):
    test = "p835"
    aliases = ()
    reference_noun = "unprocessed input"
    procedure = (
        "In a test based on ITU-T P.835, listeners rated the speech signal (SIG), the background "
        "(BAK) and the overall quality (OVRL) of one stimulus at a time."
    )

    @classmethod
    def find_roles(
        cls, ratings: pd.DataFrame, reference: str | None, anchors: Sequence[str], mid: str | None
    ) -> Roles:
        """The input takes the reference's place, and clean speech is one of the anchors."""
        usual = named_roles(ratings, None, anchors)
        inputs = [name for name in usual.conditions if _INPUT.fullmatch(simplify(name))]
        if reference not in usual.conditions:
            reference = inputs[0] if len(inputs) == 1 else None
        controls = {usual.reference, *usual.anchors} - {reference, None}
        return replace(
            usual,
            reference=reference,
            anchors=tuple(natural_order(filter(None, controls))),
            systems=tuple(name for name in usual.systems if name != reference),
        )

    @property
    def gains(self) -> dict[str, Pair]:
        """Each other condition minus the input."""
        if (source := self.roles.reference) is None or source not in self.rated:
            return {}
        pairs = (
            self.pair(name, source).starting_with(name) for name in self.rated if name != source
        )
        return {pair.a: pair for pair in pairs if pair.mean_difference is not None}

    def against_reference(self) -> Iterator[str]:
        gains = {n: p.mean_difference for n, p in self.gains.items() if n in self.roles.systems}
        if gains:
            changes = listing(
                f"“{n}” {gain:+z.2f}".replace(" -", " −") for n, gain in gains.items()
            )
            yield f"The differences from the unprocessed input are: {changes}."
        yield from against_reference(self, "that they are alike")

    def warnings(self) -> Iterator[str]:
        yield from super().warnings()
        if self.order and self.roles.reference is None:
            yield "No unprocessed input was found. If there is one, name it with --reference."

    def own_sections(self) -> Sections:
        if not (gains := self.gains):
            return {}
        shown = {
            name: Interval(pair.mean_difference or 0, pair.ci95_low, pair.ci95_high)
            for name, pair in gains.items()
        }
        caption = f"MOS minus that of the unprocessed input, “{self.roles.reference}”"
        caption += ", with 95% intervals." if self.n_listeners > 1 else "."
        draw = partial(figures.scores.contrasts_figure, shown, "MOS minus the input's")
        numbers = table(
            "gains",
            f"{caption} Adjustment is Hochberg's, over all pairs.",
            ["Condition", "Difference", *INTERVAL, "p", "p adj."],
            ([name, *shown[name], pair.p, pair.p_adjusted] for name, pair in gains.items()),
            value_formats(self, "Difference"),
        )
        return {"Against the input": [Plot("gains", caption, draw), numbers]}

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "against_input": self.gains}
