"""ABX: A and B are the reference and one version, X is one of them, and the listener says which.

A and B are stored with the share of the choice that each got, and X with its correctness.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from random import Random
from typing import TYPE_CHECKING, Any

from mushra.bodies import Json
from mushra.keys.problems import Remarks
from mushra.kinds.kind import Expected, Scores, Shown, TaskSetup, with_role
from mushra.kinds.two_sides import TIE, Choice, ThirdAnswer, TwoSides, shares
from mushra.languages import phrase

if TYPE_CHECKING:
    import pandas as pd

# With fewer, not even a listener who is always right reaches p < 0.05.
FEWEST_TRIALS = 5


class AbxKind(TwoSides):
    name = "abx"
    webmushra_file = "paired_comparison.csv"
    summary = "Listeners say whether X is A or B, which shows if a difference can be heard."
    Answer = Choice
    Keys = ThirdAnswer
    fixed_player = {"open_reference": False}
    fixed_keys = ("tie",)
    suggested = {"repeats": 16}
    tie_label = phrase("Cannot tell")
    needs_reference = True
    tests_audibility = True
    ranks = False

    def advise(self, task: TaskSetup) -> Remarks:
        items = Counter(name for item in task.items.values() for name in with_role(item, "system"))
        most = min(task.items_per_listener or len(task.items), *items.values())
        if task.trials_per_listener:
            most = min(most, -(-task.trials_per_listener // len(items)))
        if (trials := most * task.repeats) < FEWEST_TRIALS:
            message = (
                f"With fewer than {FEWEST_TRIALS} trials of a condition (here {trials}), no "
                "listener can be shown to hear it. Raise `repeats`; 16 trials are usual."
            )
            yield "warning", task.place("repeats"), message
        message = (
            "Listeners can tell versions apart by a difference in level or delay alone. "
            "`match_loudness` and `align` under `audio` remove those."
        )
        yield "note", task.place("test"), message

    def welcome(self, task: TaskSetup) -> str:
        return phrase("You will hear A, B and X, and say whether X is A or B.")

    def request(self, task: TaskSetup) -> str:
        if task.rating.tie:
            return phrase("X is the same as either A or B. Say which.")
        return phrase("X is the same as either A or B. Say which, and guess if you cannot tell.")

    def arrange(
        self, task: TaskSetup, trials: Sequence[list[str]], seed: str, listener: int
    ) -> list[list[str]]:
        """X is drawn by a fair coin: balancing it would tell listeners what is to come."""
        coin = Random(f"{seed}/x/{listener}")
        return [
            [*pair, coin.choice(pair)] for pair in super().arrange(task, trials, seed, listener)
        ]

    def letters(self, count: int) -> str:
        return "ABX"

    def scores(self, task: TaskSetup, stimuli: Mapping[str, int], answer: Any) -> Scores:
        *sides, x = stimuli
        chosen = shares(task, sides, answer.choice)
        right = next(side for side in sides if stimuli[side] == stimuli[x])
        return {"": {**chosen, x: chosen[right]}}

    def pretend(self, task: TaskSetup, impressions: Mapping[str, float], random: Random) -> Json:
        *sides, x = impressions
        apart = {side: abs(random.gauss(impressions[side] - impressions[x], 15)) for side in sides}
        unsure = task.rating.tie and max(apart.values()) - min(apart.values()) < 2
        return {"choice": TIE if unsure else min(sides, key=apart.__getitem__)}

    def right_answer(self, conditions: Sequence[str]) -> Expected:
        return Expected([(2, 1, 1)])

    def table(self, rows: "pd.DataFrame") -> "pd.DataFrame":
        x = rows[rows["position"] == 3].set_index("step_id")
        tested = rows[(rows["position"] < 3) & (rows["role"] != "reference")]
        trials = tested["step_id"]
        chosen = rows[(rows["position"] < 3) & (rows["score"] == 1)].set_index("step_id")
        return tested.drop(columns="score").assign(
            correct=trials.map(x["score"]),
            x=trials.map(x["condition"]),
            side_chosen=trials.map(chosen["position"]).map({1: "A", 2: "B"}),
        )

    def show(self, rows: Sequence[Any]) -> list[Shown]:
        tested = next(row for row in rows if row.role != "reference")
        verdict = {1: "right", 0: "wrong"}.get(rows[-1].score, "cannot tell")
        return [Shown(tested.condition, verdict, tested.role)]
