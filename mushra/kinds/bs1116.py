"""Small impairments (ITU-R BS.1116-3): the reference A, and B and C, one of which is A again."""

from collections.abc import Mapping, Sequence
from random import Random
from typing import TYPE_CHECKING, Any

from mushra.bodies import Json, invalid
from mushra.keys.problems import Findings, Remarks
from mushra.keys.scales import Labels, Step
from mushra.kinds import standards
from mushra.kinds.kind import Expected, Scores, TaskSetup, with_role
from mushra.kinds.on_a_scale import OnAScale, SliderRules
from mushra.kinds.scale import Scale
from mushra.kinds.two_sides import TwoSides, side_by_side
from mushra.languages import phrase
from stimuli_gen.design import REFERENCE

if TYPE_CHECKING:
    import pandas as pd

STANDARD = "ITU-R BS.1116-3"
IMPAIRMENT = (
    phrase("Very annoying"),
    phrase("Annoying"),
    phrase("Slightly annoying"),
    phrase("Perceptible but not annoying"),
    phrase("Imperceptible"),
)


class Bs1116Keys(SliderRules):
    labels: Labels | None = None
    """The scale's words, from lowest to highest."""
    step: Step | None = None
    """The distance between two scores."""
    require_top: bool = True
    """One of B and C must get the top grade."""


class Bs1116Kind(TwoSides, OnAScale):
    name = "bs1116"
    webmushra_file = "bs1116.csv"
    aliases = ("bs.1116",)
    summary = "Listeners find the reference among two versions, and grade the other."
    Keys = Bs1116Keys
    fixed_player = {"open_reference": True}
    fixed_keys = ("require_top",)
    scales = (Scale(1, 5, 0.1, IMPAIRMENT, "slider"),)
    needs_reference = True
    plays = 3
    screens = True
    tests_audibility = True

    def check(self, task: TaskSetup) -> Findings:
        if not task.rating.require_rated:
            message = "A difference grade needs the grades of both B and C. Delete this."
            yield task.place("rating", "require_rated"), message

    def advise(self, task: TaskSetup) -> Remarks:
        yield from standards.items_for_the_systems(task, STANDARD)
        yield from standards.training_and_order(task, STANDARD)
        yield from standards.usual_scales(task, STANDARD)
        if not task.rating.require_top:
            message = f"`require_top` is off, but in {STANDARD} one of B and C gets 5.0."
            yield "warning", task.place("rating", "require_top"), message
        if not any(with_role(item, "anchor") for item in task.items.values()):
            message = (
                "Finding no difference means little unless listeners heard one that is known to "
                "be audible. Add `anchors: [lowpass-7000]`, unless a condition serves for that."
            )
            yield "note", task.place("anchors"), message

    def welcome(self, task: TaskSetup) -> str:
        return phrase(
            "You will hear a reference and two versions, one of which is the reference again. "
            "Find the other, and grade how much it differs."
        )

    def request(self, task: TaskSetup) -> str:
        return phrase(
            "A is the reference, and one of B and C is the same as A. "
            "Give that one the top grade, and grade how much the other differs."
        )

    def letters(self, count: int) -> str:
        return "BC"

    def scores(self, task: TaskSetup, stimuli: Mapping[str, int], answer: Any) -> Scores:
        scores, top = super().scores(task, stimuli, answer), task.scales[0].high
        if task.rating.require_top and top not in scores[""].values():
            raise invalid(phrase("One of B and C is the reference, and must get {top}.", top=top))
        return scores

    def pretend(self, task: TaskSetup, impressions: Mapping[str, float], random: Random) -> Json:
        """The one that seems better is taken for the reference."""
        heard = {key: random.gauss(each, 10) for key, each in impressions.items()}
        best = max(heard.values())
        return {"scores": {key: task.scales[0].at(100 + v - best) for key, v in heard.items()}}

    def right_answer(self, conditions: Sequence[str]) -> Expected:
        return Expected(winner=conditions.index(REFERENCE))

    def table(self, rows: "pd.DataFrame") -> "pd.DataFrame":
        system, reference = side_by_side(rows, rows["role"] != "reference")
        return system.assign(reference_score=reference["score"])
