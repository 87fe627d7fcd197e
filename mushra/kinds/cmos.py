"""Comparison category rating (ITU-T P.800, Annex E): A, then B, and a grade of B against A.

Each side is stored with how much better it was than the other.
"""

from collections.abc import Iterator, Mapping, Sequence
from random import Random
from typing import TYPE_CHECKING, Any

from pydantic import Field

from mushra.bodies import Json, TrialBody, invalid
from mushra.keys.problems import Findings, Place, Remarks
from mushra.keys.scales import ScaleKeys
from mushra.kinds import standards, two_sides
from mushra.kinds.kind import Expected, KnownScore, Scores, Shown, TaskSetup, Versions
from mushra.kinds.on_a_scale import Verdict, by_scale, judged, on_scale, verdict
from mushra.kinds.scale import Scale
from mushra.kinds.two_sides import Opponents, TwoSides
from mushra.languages import phrase
from stimuli_gen.design import REFERENCE

if TYPE_CHECKING:
    import pandas as pd

STANDARD = "ITU-T P.800"
COMPARISON = (
    phrase("Much worse"),
    phrase("Worse"),
    phrase("Slightly worse"),
    phrase("About the same"),
    phrase("Slightly better"),
    phrase("Better"),
    phrase("Much better"),
)


class CmosKeys(Opponents, ScaleKeys):
    null_pair: bool = Field(default=True, exclude=True)
    """Also compares with itself the condition that the others are compared with."""


class Grade(TrialBody):
    grade: Verdict


class CmosKind(TwoSides):
    name = "cmos"
    aliases = ("ccr",)
    summary = "Listeners hear two versions in turn, and say how much better or worse the second is."
    Answer = Grade
    Keys = CmosKeys
    defaults = {"require_heard": "to-the-end"}
    fixed_player = {"open_reference": False, "loop": False, "restart_on_switch": True}
    fixed_keys = ("against", "hidden_reference")
    scales = (Scale(-3, 3, 1, COMPARISON),)
    several_scales = True
    own_lengths = True
    plays = 1
    sitting_minutes = 20

    def check(self, task: TaskSetup) -> Findings:
        for scale in task.scales:
            if scale.low != -scale.high or {-value for value in scale.values} != {*scale.values}:
                message = f"The scale runs from {scale}, but a comparison needs one that is even"
                yield task.place("rating"), f"{message} around 0, such as −3 to 3."

    def check_item(self, task: TaskSetup, place: Place, versions: Versions) -> Findings:
        return two_sides.check_pairs(task, place, versions, _opponent(task, versions))

    def advise(self, task: TaskSetup) -> Remarks:
        yield from standards.training_and_order(task, STANDARD)
        yield from standards.usual_scales(task, STANDARD)
        yield from standards.heard_whole(task, STANDARD)
        if not task.rating.null_pair:
            message = f"{STANDARD} also pairs each reference with itself. Delete this."
            yield "warning", task.place("rating", "null_pair"), message

    def welcome(self, task: TaskSetup) -> str:
        return phrase(
            "You will hear two clips in turn, and say how the second compares with the first."
        )

    def request(self, task: TaskSetup) -> str:
        return phrase("A plays first, then B. Rate B compared with A.")

    def deal(self, task: TaskSetup, versions: Versions, random: Random) -> Iterator[list[str]]:
        against = _opponent(task, versions)
        yield from two_sides.pairs_of(task, versions, against)
        if against and task.rating.null_pair:
            yield [against, against]

    def scores(self, task: TaskSetup, stimuli: Mapping[str, int], answer: Any) -> Scores:
        (a, b), sent = stimuli, by_scale(task.scales, answer.grade)
        if len(sent) < len(task.scales):
            raise invalid(phrase("Each question needs an answer."))
        grades = {scale.name: on_scale(scale, sent[scale.name]) for scale in task.scales}
        return {name: {a: 0 - grade, b: grade} for name, grade in grades.items()}

    def pretend(self, task: TaskSetup, impressions: Mapping[str, float], random: Random) -> Json:
        a, b = impressions.values()
        return {"grade": verdict(task, 50 + b - a, random)}

    def expect_score(
        self, task: TaskSetup, versions: Versions, shown: Sequence[str], known: KnownScore
    ) -> Expected | None:
        """A spoken grade is the one to press. Any other is the condition's against its opponent."""
        against = _opponent(task, versions)
        graded = [name for name in known.conditions if name != against] or known.conditions
        places = [place for place, name in enumerate(shown) if name in graded]
        if not places or shown[0] == shown[1]:
            return None
        if known.is_spoken or known.low == -known.high:
            return Expected([(1, known.low, known.high)])  # B is stored with the grade as pressed
        if len(places) == 1:
            return Expected([(places[0], known.low, known.high)])
        # Nothing says which of the two has the grade. Against a reference, each has its own trial.
        return None if REFERENCE in judged(task, versions) else Expected()

    def table(self, rows: "pd.DataFrame") -> "pd.DataFrame":
        return two_sides.comparisons(rows)

    def show(self, rows: Sequence[Any]) -> list[Shown]:
        return [
            Shown(f"{b.condition} against {a.condition} {b.scale}".strip(), _signed(b.score))
            for a, b in zip(rows[::2], rows[1::2], strict=True)
        ]


def _signed(grade: float) -> str:
    return f"{grade:+g}".replace("-", "−") if grade else "0"


def _opponent(task: TaskSetup, versions: Versions) -> str | None:
    if task.rating.against is None and REFERENCE in versions and task.rating.hidden_reference:
        return REFERENCE
    return two_sides.opponent(task)
