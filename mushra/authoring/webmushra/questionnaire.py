"""A `finish` page's questionnaire as questions."""

from typing import Any

from pydantic import ValidationError

from mushra.authoring.webmushra.source import Source
from mushra.keys.questions import Question
from mushra.keys.tree import Keys, Series
from mushra.study.rules import RESERVED_QUESTIONS
from mushra.study.writing import free_name, present

_TYPES = {"text": "text", "long_text": "long-text", "number": "number", "likert": "choice"}


def convert_questions(pages: list[Source]) -> list[dict[str, Any]]:
    questions: list[dict[str, Any]] = []
    for source in (each for page in pages for each in _entries(page, "questionnaire")):
        taken = [*RESERVED_QUESTIONS, *(question["name"] for question in questions)]
        if question := _question(source, taken):
            questions.append(question)
            source.close()
    return questions


def _entries(source: Source, key: str) -> list[Source]:
    entries = source.value(key, Series) or Series()
    found = []
    for entry, line in zip(entries, entries.lines, strict=True):
        if isinstance(entry, Keys):
            found.append(Source(entry, line, source.log))
        else:
            source.log.warn(line, f"This entry of `{key}` has no keys, and is left out.")
    return found


def _question(source: Source, taken: list[str]) -> dict[str, Any] | None:
    kind, label = source.word("type"), source.text("label")
    name = free_name(source.word("name") or label or "question", taken)
    choices = _choices(source) if kind == "likert" else []
    if kind not in _TYPES or (kind == "likert" and not choices):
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
    for source in _entries(question, "response"):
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
