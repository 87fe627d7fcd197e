"""Identifying the loudspeakers, before a test with more than two channels."""

from typing import Annotated, Any

from pydantic import Field

from mushra.bodies import Body, Json, invalid, parse
from mushra.keys.flow import LoudspeakerCheck
from mushra.languages import phrase
from mushra.steps.catalogue import Catalogue, Clip
from mushra.steps.kind import Draft, Kind, Response, Step, View, audio_key
from mushra.study import Study
from stimuli_gen.audio import wav_bytes
from stimuli_gen.dsp.layouts import LAYOUTS, LFE
from stimuli_gen.dsp.speaker_noise import speaker_noise

ANSWER = "loudspeaker_check"

# Translators: these name loudspeakers, and must be short.
_NAMES = {
    "L": phrase("Front left"),
    "R": phrase("Front right"),
    "C": phrase("Centre"),
    LFE: phrase("Subwoofer"),
    "Ls": phrase("Surround left"),
    "Rs": phrase("Surround right"),
    "Lb": phrase("Back left"),
    "Rb": phrase("Back right"),
    "Cb": phrase("Back centre"),
}


class Device(Body):
    outputs: Annotated[int, Field(ge=0, le=1024)] | None = None


class LoudspeakersKind(Kind):
    name = "loudspeakers"

    def before_trials(self, draft: Draft) -> list[Step]:
        """A step for each layout, the largest first."""
        if draft.study.loudspeaker_check is None:
            return []
        steps = []
        for channels, rate in sorted(draft.catalogue.surround.items(), reverse=True):
            # The upmix leaves the LFE silent, so its listeners need no subwoofer.
            used = [s for s in LAYOUTS[channels].speakers if s != LFE or not draft.study.pae]
            audio = {
                audio_key(): {"channels": channels, "speaker": speaker, "rate": rate}
                for speaker in used
            }
            spec = {"channels": channels, "rate": rate, "speakers": list(audio), "audio": audio}
            steps.append(Step(self.name, spec))
        return steps

    def present(self, spec: Json, view: View) -> Json:
        check = view.study.loudspeaker_check or LoudspeakerCheck()
        layout = LAYOUTS[spec["channels"]]
        speakers = {key: spec["audio"][key]["speaker"] for key in spec["speakers"]}
        return {
            "title": check.title,
            "html": view.html(check.text),
            "rate": spec["rate"],
            "channels": layout.channels,
            "speakers": [
                {"name": _NAMES[speaker], "azimuth": layout.azimuths[speaker], "url": view.url(key)}
                for key, speaker in speakers.items()
            ],
        }

    def accept(self, spec: Json, body: Json, study: Study) -> Response:
        outputs, needed = parse(Device, body).outputs, spec["channels"]
        if outputs is not None and outputs < needed:
            raise invalid(
                phrase(
                    "This test needs {needed} audio outputs, and this device has {found}.",
                    needed=needed,
                    found=outputs,
                )
            )
        # A study may have a question of its own by that name.
        if outputs is None or any(question.name == ANSWER for question in study.questions):
            return Response()
        return Response(answers={ANSWER: f"confirmed on {outputs} outputs"})

    def clip(self, source: Any, catalogue: Catalogue) -> Clip:
        layout, rate = LAYOUTS[source["channels"]], source["rate"]
        return wav_bytes(speaker_noise(layout, source["speaker"], rate), rate)
