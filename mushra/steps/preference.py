"""A preference trial: one favourite among the versions, stored as a score of 1 among 0s."""

from collections.abc import Mapping, Sequence

from mushra.steps.catalogue import Playable
from mushra.steps.kind import Draft, Json, Response, parse
from mushra.steps.trial import TrialBody, TrialKind, trial_response
from mushra.study import Study


class Favourite(TrialBody):
    choice: str


class PreferenceKind(TrialKind):
    name = "preference"

    def sizes(self, study: Study, systems: int, anchors: int) -> list[int]:
        return [systems + anchors]

    def groups(self, draft: Draft, stimuli: Sequence[Playable]) -> list[list[Playable]]:
        """A hidden reference would win every time, so there is none."""
        return [[entry for entry in stimuli if entry.role != "reference"]]

    def accept(self, spec: Json, body: Json, study: Study) -> Response:
        sent = parse(Favourite, body)
        return trial_response(spec, sent, dict.fromkeys(spec["stimuli"], 0.0) | {sent.choice: 1.0})

    def pretend(self, impressions: Mapping[str, float]) -> Json:
        return {"choice": max(impressions, key=impressions.__getitem__)}
