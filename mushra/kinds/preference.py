"""A preference test: one favourite among the versions, stored as a score of 1 among 0s."""

from collections.abc import Iterator, Mapping, Sequence
from random import Random
from typing import Any

from mushra.bodies import Json
from mushra.keys.problems import Findings, Place, Remarks
from mushra.kinds.kind import KindOfTest, Scores, Shown, TaskSetup, Versions, shuffled, with_role
from mushra.kinds.two_sides import Choice
from mushra.languages import phrase


class PreferenceKind(KindOfTest):
    name = "preference"
    summary = "Listeners pick their favourite among several versions."
    Answer = Choice
    short_clips = True

    def refuse_key(self, key: str) -> str:
        return f"A preference test has no sliders. Delete `{key}`."

    def check_item(self, task: TaskSetup, place: Place, versions: Versions) -> Findings:
        count, limit = len(with_role(versions, "system", "anchor")), task.max_signals
        if not 2 <= count <= limit:
            yield place, f"A preference trial needs 2 to {limit} versions, and this has {count}."

    def advise(self, task: TaskSetup) -> Remarks:
        message = "Preference trials are outside ITU-R BS.1534-3; nobody is screened."
        yield "note", task.place("test"), message

    def welcome(self, task: TaskSetup) -> str:
        return phrase(
            "You will hear several versions of the same sound and pick your favourite. "
            "Switch between them as often as you like."
        )

    def request(self, task: TaskSetup) -> str:
        if task.player.open_reference:
            return phrase("Pick the version that comes closest to the reference.")
        return phrase("Pick the version that you prefer.")

    def deal(self, task: TaskSetup, versions: Versions, random: Random) -> Iterator[list[str]]:
        """A hidden reference would win every time, so there is none."""
        yield shuffled(with_role(versions, "system", "anchor"), random)

    def scores(self, task: TaskSetup, stimuli: Mapping[str, int], answer: Any) -> Scores:
        return {"": dict.fromkeys(stimuli, 0.0) | {answer.choice: 1.0}}

    def pretend(self, task: TaskSetup, impressions: Mapping[str, float], random: Random) -> Json:
        return {"choice": max(impressions, key=impressions.__getitem__)}

    def show(self, rows: Sequence[Any]) -> list[Shown]:
        return [Shown("Favourite", row.condition) for row in rows if row.score]
