"""A break after every so many trials."""

from mushra.bodies import Json
from mushra.keys.flow import Breaks
from mushra.languages import phrase
from mushra.steps.kind import Draft, Kind, Step, View


class BreakKind(Kind):
    name = "break"

    def between_trials(self, draft: Draft, done: int) -> list[Step]:
        breaks = draft.study.breaks
        if breaks is None or done % breaks.every:
            return []
        return [Step(self.name, breaks.model_dump(exclude_unset=True))]

    def present(self, spec: Json, view: View) -> Json:
        breaks = view.study.breaks or Breaks(**spec)
        return {
            "title": phrase("Take a break"),
            "html": view.html(breaks.text),
            "seconds": breaks.seconds,
        }
