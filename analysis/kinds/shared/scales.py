"""The scale on which a task was answered: as the study gives it, or as far as the scores tell."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from analysis.kinds.shared.task import TaskInput
from analysis.ratings import SHORT_SCALE, Scale
from analysis.stats.task_results import scale_marks
from analysis.study_info import ScaleInfo
from analysis.text.names import quoted

_MOST_CATEGORIES = 11


@dataclass(frozen=True)
class AnswerScale:
    range: Scale
    marks: dict[float, str] = field(default_factory=dict)
    """Labels, each at its place."""
    categories: list[float] = field(default_factory=list)
    """Every possible answer, lowest first; none on a continuous scale."""
    stated: ScaleInfo | None = None

    def count(self, scores: pd.Series) -> dict[str, int]:
        """How often each category was given, by its value."""
        values = scores.to_numpy()[:, None]
        counts = np.isclose(values, self.categories).sum(axis=0).tolist()
        return {f"{value:zg}": n for value, n in zip(self.categories, counts, strict=True)}

    def number(self, value: float) -> str:
        return (f"{value:+g}" if self.range.low < 0 and value else f"{value:zg}").replace("-", "−")

    @property
    def answers(self) -> list[str]:
        """The categories as a legend names them."""
        return [f"{self.number(v)} {self.marks.get(v, '')}".strip() for v in self.categories]

    def describe(self) -> str:
        """For the method paragraph."""
        ends = f"from {self.number(self.range.low)} to {self.number(self.range.high)}"
        if self.stated is None:
            return f"a scale {ends} ⟦confirm the scale, and give its labels and the question⟧"
        form = f"a scale of {len(self.categories)} categories" if self.categories else "a slider"
        labels = f", labelled {quoted(self.marks.values(), 11)}" if self.marks else ""
        question = f", asked “{self.stated.question}”" if self.stated.question else ""
        return f"{form} {ends}{labels}{question}"


def answer_scale(given: TaskInput, usual: Scale | None = None) -> AnswerScale:
    """Without a study it is the kind's `usual` range, unless a score lies outside that."""
    scores = given.ratings["score"]
    if stated := given.scale_info:
        span, step, marks = Scale(stated.low, stated.high), stated.step, scale_marks(stated)
    else:
        fits = usual is not None and scores.between(usual.low, usual.high).all()
        span, step = usual if usual and fits else _guess(scores), 1
        words = given.ratings[["score", "answer"]].dropna().drop_duplicates()
        marks = dict(sorted(words.to_numpy().tolist())) if words["score"].is_unique else {}
    values = []
    if stated and stated.categories:
        values = sorted(stated.points)
    elif step and (steps := round((span.high - span.low) / step)) < _MOST_CATEGORIES:
        values = np.linspace(span.low, span.high, steps + 1).round(10).tolist()
    whole = np.isclose(scores.unique()[:, None], values).any(axis=1).all()
    return AnswerScale(span, marks, values if whole else [], stated)


def _guess(scores: pd.Series) -> Scale:
    if scores.empty:
        return Scale()
    low, high = math.floor(scores.min()), math.ceil(scores.max())
    if low < 0:
        return Scale(-max(-low, high), max(-low, high))
    if high > SHORT_SCALE:
        return Scale(0, max(100, high))
    return Scale(min(1, low), max(high, min(1, low) + 1))


def describe_scales(scales: Sequence[tuple[str, AnswerScale]]) -> str:
    """A sentence on the scales of some tasks, each given with its title."""
    texts = {title: scale.describe() for title, scale in scales}
    if len(set(texts.values())) == 1:
        return f"They answered on {next(iter(texts.values()))}."
    return f"They answered {'; '.join(f'“{title}” on {text}' for title, text in texts.items())}."


def scale_warnings(scale: AnswerScale, usual: Scale | None) -> Iterator[str]:
    if usual and not scale.stated and scale.range != usual:
        yield (
            f"Some scores lie outside the usual scale, {usual}. They are analysed as they are; "
            "check them for a typing error."
        )
