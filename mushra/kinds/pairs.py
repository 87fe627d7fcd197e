"""Paired comparison: two versions of one item, and a choice of the better."""

from collections.abc import Iterator, Mapping, Sequence
from random import Random
from typing import TYPE_CHECKING, Any

from mushra.bodies import Json
from mushra.keys.problems import Findings, Place, Remarks
from mushra.kinds import two_sides
from mushra.kinds.kind import Scores, Shown, TaskSetup, Versions
from mushra.kinds.two_sides import TIE, Choice, Opponents, ThirdAnswer, TwoSides, opponent
from mushra.languages import phrase

if TYPE_CHECKING:
    import pandas as pd


class PairsKeys(ThirdAnswer, Opponents):
    pass


class PairsKind(TwoSides):
    name = "pairs"
    summary = "Listeners hear two versions at a time, and choose the better."
    Answer = Choice
    Keys = PairsKeys
    defaults = {
        "hidden_reference": False,
        "open_reference": False,
        "restart_on_switch": True,
        "loop": False,
    }
    fixed_keys = ("tie", "against", "hidden_reference")
    tie_label = phrase("No preference")
    own_lengths = True
    plays = 1.5

    def check_item(self, task: TaskSetup, place: Place, versions: Versions) -> Findings:
        return two_sides.check_pairs(task, place, versions, opponent(task))

    def advise(self, task: TaskSetup) -> Remarks:
        if not task.rating.require_heard:
            message = "`require_heard` is off, so listeners can choose without hearing both."
            yield "warning", task.place("rating", "require_heard"), message

    def welcome(self, task: TaskSetup) -> str:
        return phrase("You will hear two versions of the same sound, and choose the better.")

    def request(self, task: TaskSetup) -> str:
        if task.player.open_reference:
            return phrase("Pick the version that comes closest to the reference.")
        return phrase("Pick the version that you prefer.")

    def deal(self, task: TaskSetup, versions: Versions, random: Random) -> Iterator[list[str]]:
        return two_sides.pairs_of(task, versions, opponent(task))

    def scores(self, task: TaskSetup, stimuli: Mapping[str, int], answer: Any) -> Scores:
        return {"": two_sides.shares(task, list(stimuli), answer.choice)}

    def pretend(self, task: TaskSetup, impressions: Mapping[str, float], random: Random) -> Json:
        a, b = impressions.values()
        better = max(impressions, key=impressions.__getitem__)
        return {"choice": TIE if task.rating.tie and abs(a - b) < 3 else better}

    def table(self, rows: "pd.DataFrame") -> "pd.DataFrame":
        table = two_sides.comparisons(rows)
        share = table.pop("score")
        tie = None if rows["condition"].eq(TIE).any() else TIE
        chosen = table["a"].where(share == 1, table["b"])
        return table.assign(choice=chosen.where(share != 0.5, tie))

    def show(self, rows: Sequence[Any]) -> list[Shown]:
        a, b = rows
        chosen = {1: a.condition, 0: b.condition}.get(a.score, "no preference")
        return [Shown(f"{a.condition} or {b.condition}", chosen)]
