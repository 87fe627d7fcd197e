"""Consent: a listener who declines goes no further."""

from mushra.bodies import Body, Json, parse
from mushra.keys.flow import Consent
from mushra.steps.kind import Draft, Kind, Response, Step, View
from mushra.study import Study


class Decision(Body):
    agreed: bool


class ConsentKind(Kind):
    name = "consent"

    def before_trials(self, draft: Draft) -> list[Step]:
        consent = draft.study.consent
        return [Step(self.name, consent.model_dump(exclude_unset=True))] if consent else []

    def present(self, spec: Json, view: View) -> Json:
        consent = view.study.consent or Consent(**spec)
        return {"title": consent.title, "html": view.html(consent.text)}

    def accept(self, spec: Json, body: Json, study: Study) -> Response:
        if parse(Decision, body).agreed:
            return Response(answers={"consent": "agreed"})
        return Response(answers={"consent": "declined"}, outcome="declined")
