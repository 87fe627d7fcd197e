"""Questionnaires as questions. webMUSHRA has one on the finish page, and forks on any page."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from mushra.authoring.webmushra.markdown import to_text
from mushra.authoring.webmushra.source import Source
from mushra.keys.questions import Question
from mushra.keys.tree import Series
from mushra.study.rules import RESERVED_QUESTIONS
from mushra.study.writing import free_name, present

_TYPES = {"text": "text", "long_text": "long-text", "number": "number"}
_TYPES |= dict.fromkeys(("likert", "select", "dropdown", "radio"), "choice")


def convert_questions(pages: list[Source], tasks: Mapping[Source, str]) -> list[dict[str, Any]]:
    """`pages` are all, in order, and `tasks` has the task of each page of trials."""
    questions: list[dict[str, Any]] = []
    on_trials: dict[str, dict[str, Any]] = {}
    started = False
    for page in pages:
        started |= page in tasks
        for source in (each for each in page.entries("questionnaire") if not each.converted):
            if page in tasks and (asked := on_trials.get(repr(source.keys))):
                asked["tasks"] = list(dict.fromkeys([*asked["tasks"], tasks[page]]))
                continue
            taken = [*RESERVED_QUESTIONS, *(question["name"] for question in questions)]
            if not (question := _question(source, taken)):
                continue
            if page in tasks:
                question |= {"when": "each-trial", "tasks": [tasks[page]]}
                on_trials[repr(source.keys)] = question
            elif not started and page.kind != "finish":
                question["when"] = "before"
            questions.append(question)
            source.close()
    return questions


def _question(source: Source, taken: list[str]) -> dict[str, Any] | None:
    kind, label = source.word("type"), source.text("label")
    name = free_name(source.word("name") or label or "question", taken)
    choices = _choices(source) if _TYPES.get(kind) == "choice" else []
    if kind not in _TYPES or (_TYPES[kind] == "choice" and not choices):
        why = "has no `response`" if kind in _TYPES else f"of type '{kind}' has no equivalent"
        source.warn("type", f"The question '{name}' {why}, and is left out.")
        return None
    if name != source.word("name"):
        source.warn("name", f"This question needs a name of its own, and is called '{name}'.")
    question = present(
        {"name": name, "label": label, "type": _TYPES[kind], "when": "after", "choices": choices}
    )
    if source.flag("optional"):
        question["required"] = False
    for key in ("min", "max", "default"):
        if value := source.word(key):
            try:
                Question.model_validate(question | {key: value})
            except ValidationError:
                source.warn(key, f"`{key}: {value}` does not fit this question, and is left out.")
            else:
                question[key] = _number(value) if kind == "number" else value
    return question


def _choices(question: Source) -> list[Any]:
    labels: dict[str, str] = {}
    options = question.value("options", Series) or Series()
    plain = all(isinstance(option, str) for option in options)
    for option in options if plain else ():
        labels[free_name(option, labels)] = to_text(option)
    for source in question.entries("response" if plain else "options"):
        label = source.text("label")
        value = free_name(source.word("value") or label, labels)
        if value != source.word("value"):
            source.warn("value", f"This answer needs a value of its own, and gets '{value}'.")
        labels[value] = label or value
        source.close()
    if all(value == label for value, label in labels.items()):
        return list(labels)
    return [{"value": value, "label": label} for value, label in labels.items()]


def _number(text: str) -> float | str:
    """So that it is written without quotes."""
    short = text.isascii() and text.removeprefix("-").isdigit() and len(text) < 16
    return int(text) if short else text
