"""A Likert page's `response` as scales."""

import re
from itertools import pairwise
from typing import Any

from mushra.authoring.webmushra.markdown import list_entries
from mushra.authoring.webmushra.source import Source
from mushra.keys.scales import MAX_CATEGORIES
from mushra.keys.tree import Series
from mushra.messages import listing
from mushra.study.tasks import MAX_SCALES
from mushra.study.writing import free_name, present

_NUMBER = re.compile(r"[-+]?[0-9]{1,6}(\.[0-9]{1,6})?")
_PICTURES = dict.fromkeys(
    ("img", "imgSelected", "imgHigherResponseSelected"), "an answer is a button with its label"
)
# Among so many numbers, a word such as "NA" is no point of the scale.
_SCALE_OF_NUMBERS = 3


def read_scales(page: Source) -> dict[str, dict[str, Any]]:
    """Each scale's keys by its name. A fork writes its scales as a `questionnaire`."""
    response = page.value("response", Series) or Series()
    rows = response if all(isinstance(row, Series) for row in response) else [response]
    # A scale has no title, so people list their questions in the page's text.
    listed = list_entries(page.word("content"))
    questions = listed if len(listed) == len(rows) else [f"{n + 1}." for n in range(len(rows))]
    scales = {}
    for number, (row, question) in enumerate(zip(rows, questions, strict=True), 1):
        if scale := _scale(page, page.within(row, "response")):
            scales[f"scale{number}"] = ({"question": question} if len(rows) > 1 else {}) | scale
    for each in [] if rows else page.entries("questionnaire"):
        if each.word("type") == "likert" and (scale := _scale(each, each.entries("response"))):
            name = free_name(each.word("name") or "scale", scales)
            scales[name] = present({"question": each.text("label")}) | scale
            each.converted = True
    if len(scales) > MAX_SCALES:
        page.warn("response", f"Only the first {MAX_SCALES} scales are kept.")
    return dict(list(scales.items())[:MAX_SCALES])


def _scale(page: Source, points: list[Source]) -> dict[str, Any]:
    if len(points) == 1 and re.fullmatch("[1-9][0-9]?", points[0].word("rate")):
        scale = _stars(points[0])
    else:
        scale = _categories(page, [(each.word("value"), each.text("label")) for each in points])
    for point in points if scale else ():
        point.close(_PICTURES)
    return scale


def _stars(point: Source) -> dict[str, Any]:
    """A fork's whole scale in one entry: from 0 to `rate`, with words at the ends."""
    ends = [point.text("min_value"), point.text("max_value")]
    words = {"question": point.text("label"), "labels": ends if all(ends) else []}
    return {"min": 0, "max": int(point.word("rate"))} | present(words)


def _categories(page: Source, points: list[tuple[str, str]]) -> dict[str, Any]:
    numbers = {float(value): label for value, label in points if _NUMBER.fullmatch(value)}
    words = [value or label for value, label in points if not _NUMBER.fullmatch(value)]
    distinct = len(numbers) + len(words) == len(points)
    if len(points) > 1 and distinct and (not words or len(numbers) >= _SCALE_OF_NUMBERS):
        if words:
            message = f"A scale of numbers has no place for {listing(words)}, which is left out."
            page.warn("response", message)
        return _numbers(page, dict(sorted(numbers.items())))
    if not 2 <= len(points) <= MAX_CATEGORIES:
        page.warn("response", f"A scale needs 2 to {MAX_CATEGORIES} answers. This one is left out.")
        return {}
    labels: dict[str, str] = {}
    for value, label in points:
        labels[free_name((value or label) if distinct else label, labels)] = label or value
    page.warn(
        "response",
        f"The answers {listing(labels)} are stored as words, and score 1 to {len(labels)} in that "
        "order. If the best comes first, reverse them in the study.",
    )
    same = list(labels) == list(labels.values())
    return {"values": list(labels)} | ({} if same else {"labels": list(labels.values())})


def _numbers(page: Source, labels: dict[float, str]) -> dict[str, Any]:
    values = [int(value) if value.is_integer() else value for value in labels]
    words = [
        "" if label == str(value) else label
        for value, label in zip(values, labels.values(), strict=True)
    ]
    if len(values) <= MAX_CATEGORIES:
        return {"values": values} | ({"labels": words} if any(words) else {})
    steps = {round(b - a, 6) for a, b in pairwise(values)}
    if len(steps) > 1:
        page.warn("response", f"A scale of over {MAX_CATEGORIES} uneven steps is left out.")
        return {}
    page.warn("response", f"With over {MAX_CATEGORIES} answers, the scale becomes a slider.")
    slider = {"min": values[0], "max": values[-1], "step": steps.pop()}
    return slider | {"labels": [words[0], words[-1]]}
