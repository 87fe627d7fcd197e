"""A break after every so many trials."""

from mushra.bodies import Json
from mushra.steps.kind import Draft, Kind, Step, View
from mushra.steps.markup import to_html


class BreakKind(Kind):
    name = "break"

    def between_trials(self, draft: Draft, done: int) -> list[Step]:
        breaks = draft.study.breaks
        return [Step(self.name, breaks.model_dump())] if breaks and done % breaks.every == 0 else []

    def present(self, spec: Json, view: View) -> Json:
        breaks = view.study.breaks.model_dump() if view.study.breaks else spec
        return {
            "title": "Take a break",
            "html": to_html(breaks["text"]),
            "seconds": breaks["seconds"],
        }
