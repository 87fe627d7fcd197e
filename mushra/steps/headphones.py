"""The Huggins-pitch headphone check (Milne et al. 2021). Only the server knows the answers."""

import secrets
from typing import Annotated, Any

from pydantic import Field

from mushra.bodies import Body, Json, parse
from mushra.keys.flow import HeadphoneCheck
from mushra.steps.catalogue import Catalogue, Clip
from mushra.steps.kind import Draft, Kind, Response, Step, View, audio_key
from mushra.study import Study
from stimuli_gen.audio import wav_bytes
from stimuli_gen.dsp.huggins import BURSTS, RATE, huggins_trial

ROUNDS = 6


class Guesses(Body):
    answers: list[Annotated[int, Field(ge=1, le=BURSTS)]] = Field(
        min_length=ROUNDS, max_length=ROUNDS
    )


class HeadphonesKind(Kind):
    name = "headphones"

    def before_trials(self, draft: Draft) -> list[Step]:
        """A step for every attempt; passing skips the rest."""
        attempts = draft.study.headphone_check.attempts if draft.study.headphone_check else 0
        steps = []
        for attempt in range(1, attempts + 1):
            # Not from the study's seed, which may be public.
            audio = {
                audio_key(): {"target": secrets.randbelow(BURSTS), "seed": secrets.randbits(32)}
                for _ in range(ROUNDS)
            }
            spec = {"attempt": attempt, "attempts": attempts, "rounds": list(audio), "audio": audio}
            steps.append(Step(self.name, spec))
        return steps

    def present(self, spec: Json, view: View) -> Json:
        check = view.study.headphone_check or HeadphoneCheck()
        return {
            "title": check.title,
            "html": view.html(check.text),
            "rate": RATE,
            "attempt": spec["attempt"],
            "attempts": spec["attempts"],
            "trials": [{"url": view.url(key)} for key in spec["rounds"]],
        }

    def accept(self, spec: Json, body: Json, study: Study) -> Response:
        guesses = zip(spec["rounds"], parse(Guesses, body).answers, strict=True)
        right = sum(spec["audio"][key]["target"] + 1 == guess for key, guess in guesses)
        answers: dict[str, str | None] = {"headphone_check": f"{right} of {ROUNDS}"}
        attempts_left = spec["attempts"] - spec["attempt"]
        if right == ROUNDS:
            return Response(answers=answers, skip=attempts_left)
        return Response(answers=answers, outcome=None if attempts_left else "headphones")

    def clip(self, source: Any, catalogue: Catalogue) -> Clip:
        return wav_bytes(*huggins_trial(source["target"], source["seed"]))
