"""Level setting. Listeners turn their own device up or down, so that samples are never scaled."""

from typing import Any

from mushra.bodies import Json
from mushra.keys.flow import Level
from mushra.steps.catalogue import Catalogue, Clip
from mushra.steps.compression import PaddedFlac
from mushra.steps.kind import Draft, Kind, Step, View, audio_key


class LevelKind(Kind):
    name = "level"

    def before_trials(self, draft: Draft) -> list[Step]:
        if draft.study.level is None:
            return []
        return [Step(self.name, {"audio": {audio_key(): None}, "rate": draft.catalogue.level.rate})]

    def present(self, spec: Json, view: View) -> Json:
        level = view.study.level or Level()
        [key] = spec["audio"]
        return {
            "title": level.title,
            "html": view.html(level.text),
            "url": view.url(key),
            "rate": spec["rate"],
        }

    def clip(self, source: Any, catalogue: Catalogue) -> Clip:
        return catalogue.level_clip()

    def flac(self, source: Any, catalogue: Catalogue) -> PaddedFlac | None:
        return catalogue.level_flac()
