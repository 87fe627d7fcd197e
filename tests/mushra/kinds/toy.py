"""A kind of test from outside the packages: listeners give each clip up to three stars."""

from contextlib import contextmanager
from pathlib import Path

import analysis.kinds
import mushra.kinds
from analysis import MeansTask
from mushra.bodies import TrialBody, invalid
from mushra.keys.flow import RatingRules


class StarKeys(RatingRules):
    stars: int = 3
    """The most that a clip can get."""


class Stars(TrialBody):
    stars: int


class StarsKind(mushra.kinds.KindOfTest):
    name = "stars"
    script = Path(__file__).with_name("toy.js")
    Keys = StarKeys
    Answer = Stars

    def advise(self, task):
        if task.rating.stars > 5:
            yield "warning", task.place("rating", "stars"), "Nobody counts that many stars."

    def welcome(self, task):
        return "You will hand out stars."

    def request(self, task):
        return f"Give up to {task.rating.stars} stars."

    def deal(self, task, versions, random):
        return ([name] for name, role in versions.items() if role == "system")

    def scores(self, task, stimuli, answer):
        if not 0 <= answer.stars <= task.rating.stars:
            raise invalid("That is too many stars.")
        return {"": dict.fromkeys(stimuli, answer.stars)}

    def pretend(self, task, impressions, random):
        return {"stars": random.randint(0, task.rating.stars)}


class StarsTask(MeansTask):
    test = "stars"
    procedure = "Listeners gave each clip stars."


@contextmanager
def registered():
    mushra.kinds.register_kind(StarsKind)
    analysis.register_kind(StarsTask)
    try:
        yield
    finally:
        del mushra.kinds.KINDS["stars"], analysis.kinds.KINDS["stars"]
