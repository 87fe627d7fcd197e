"""Questions before or after the trials. A trial asks its own in the same way."""

from mushra.bodies import Answers, Body, Json, invalid, parse
from mushra.keys.questions import Question
from mushra.languages import phrase
from mushra.steps.kind import Draft, Kind, Response, Step, View
from mushra.study import Study

_TITLES = {"before": phrase("Before you begin"), "after": phrase("Before you go")}


class Replies(Body):
    answers: Answers


class QuestionsKind(Kind):
    name = "questions"

    def before_trials(self, draft: Draft) -> list[Step]:
        return self._steps(draft.study, "before")

    def after_trials(self, draft: Draft) -> list[Step]:
        return self._steps(draft.study, "after")

    def _steps(self, study: Study, when: str) -> list[Step]:
        questions = [question.model_dump() for question in study.questions if question.when == when]
        return [Step(self.name, {"when": when, "questions": questions})] if questions else []

    def present(self, spec: Json, view: View) -> Json:
        return {"title": _TITLES[spec["when"]], "questions": for_page(_asked(spec, view.study))}

    def accept(self, spec: Json, body: Json, study: Study) -> Response:
        return Response(answers=checked_answers(_asked(spec, study), parse(Replies, body).answers))


def for_page(questions: list[Question]) -> list[Json]:
    return [
        question.model_dump(include={"name", "required", "min", "max", "default"})
        | {
            "label": question.label or question.name,
            "type": question.kind,
            "choices": [
                {"value": choice.value, "label": choice.label or choice.value}
                for choice in question.choices
            ],
        }
        for question in questions
    ]


def checked_answers(questions: list[Question], sent: Answers) -> dict[str, str | None]:
    if not set(sent) <= {question.name for question in questions}:
        raise invalid(phrase("An answer does not belong to any of these questions."))
    return {each.name: _checked(each, sent.get(each.name)) for each in questions}


def _asked(spec: Json, study: Study) -> list[Question]:
    """The planned questions, as the study words them now where it still has them."""
    current = {question.name: question for question in study.questions}
    return [current.get(each["name"]) or Question(**each) for each in spec["questions"]]


def _checked(question: Question, answer: str | float | None) -> str | None:
    label = question.label or question.name
    if answer is None or answer == "":
        if question.required:
            raise invalid(phrase("Please answer “{label}”.", label=label))
        return None
    if question.kind == "number":
        if isinstance(answer, str):
            raise invalid(phrase("“{label}” needs a number.", label=label))
        if question.min is not None and answer < question.min:
            raise invalid(
                phrase("“{label}” must be at least {min}.", label=label, min=question.min)
            )
        if question.max is not None and answer > question.max:
            raise invalid(phrase("“{label}” must be at most {max}.", label=label, max=question.max))
    text = answer if isinstance(answer, str) else f"{answer:.15g}"
    if question.choices and text not in [choice.value for choice in question.choices]:
        raise invalid(phrase("Please pick one of the answers to “{label}”.", label=label))
    return text
