"""A MUSHRA trial: a score from 0 to 100 for every stimulus."""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated

from pydantic import Field

from mushra.steps.catalogue import Playable
from mushra.steps.kind import Draft, Json, Response, invalid, parse
from mushra.steps.trial import TrialBody, TrialKind, trial_response
from mushra.study import Study


class Scores(TrialBody):
    scores: dict[str, Annotated[float, Field(ge=0, le=100)]]


class MushraKind(TrialKind):
    name = "mushra"

    def sizes(self, study: Study, systems: int, anchors: int) -> list[int]:
        """As few trials as fit, nearly equal in size, each with the reference and the anchors."""
        count = math.ceil(systems / (study.max_signals - 1 - anchors))
        return [1 + anchors + len(range(start, systems, count)) for start in range(count)]

    def groups(self, draft: Draft, stimuli: Sequence[Playable]) -> list[list[Playable]]:
        """Dealt anew for each listener, so that no system is always heard among the same."""
        systems = [entry for entry in stimuli if entry.role == "system"]
        constants = [entry for entry in stimuli if entry.role != "system"]
        count = len(self.sizes(draft.study, len(systems), len(constants) - 1))
        draft.random.shuffle(systems)
        return [constants + systems[start::count] for start in range(count)]

    def accept(self, spec: Json, body: Json, study: Study) -> Response:
        sent = parse(Scores, body)
        response = trial_response(spec, sent, sent.scores)
        unrated = [chr(ord("A") + r.position - 1) for r in response.ratings if r.score is None]
        if unrated and study.rating.require_rated:
            raise invalid(f"There is no score for {', '.join(unrated)}.")
        return response

    def pretend(self, impressions: Mapping[str, float]) -> Json:
        scores = {key: round(min(100, max(0, value))) for key, value in impressions.items()}
        return {"scores": scores | {max(impressions, key=impressions.__getitem__): 100}}
