"""A scale: a slider or a row of categories, with its range, step and words."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from mushra.bodies import Json
from mushra.keys.scales import MAX_CATEGORIES, ScaleType
from mushra.languages import phrase

MOST_CATEGORIES_BY_DEFAULT = 11
_PLACES = 9


@dataclass(frozen=True)
class Scale:
    """`values` lists the scores where they are not a range, and `words` names them."""

    low: float
    high: float
    step: float
    labels: tuple[str, ...] = ()
    type: ScaleType = "categories"
    name: str = ""
    """Empty where a trial has one scale only."""
    question: str | None = None
    values: tuple[float, ...] = ()
    words: tuple[str, ...] = ()
    banded: bool = False
    """Whether the labels name equal parts of a slider, rather than points on it."""

    def with_keys(self, keys: Mapping[str, Any]) -> "Scale":
        """This scale as a study's keys change it. The result may have `faults`."""
        labels = tuple(keys.get("labels", ()))
        ranged = not keys.keys().isdisjoint(("min", "max", "step"))
        categories = keys.get("type", self.type) == "categories"
        if "values" in keys:
            scale = _listed(keys["values"], labels)
        elif categories and not ranged and len(labels) not in (0, self.size):
            low = -(len(labels) - 1) / 2 if self.low < 0 else 1  # a category for each label
            scale = Scale(low, low + len(labels) - 1, 1, labels)
        else:
            scale = self._ranged(keys, labels)
            few = "categories" if scale.size <= MOST_CATEGORIES_BY_DEFAULT else "slider"
            scale = replace(scale, type=keys.get("type", self.type if not ranged else few))
        return replace(scale, name=self.name, question=keys.get("question", self.question))

    def _ranged(self, keys: Mapping[str, Any], labels: tuple[str, ...]) -> "Scale":
        low, high = keys.get("min", self.low), keys.get("max", self.high)
        if (low, high) == (self.low, self.high):
            return replace(self, labels=labels or self.labels, step=keys.get("step", self.step))
        span = abs(high - low) or 1
        step = keys.get("step", 1 if span % 1 == 0 and (low, high) != (0, 1) else span / 100)
        # Two words are the ends, and words around zero need one at zero.
        banded = len(labels) not in (2, span + 1) and low != -high
        return Scale(low, high, step, labels, banded=banded)

    def faults(self) -> Iterator[tuple[str, str]]:
        """The key to blame, and what is wrong."""
        steps = (self.high - self.low) / self.step
        if any(a >= b for a, b in pairwise(self.values)) or len({*self.words}) < len(self.words):
            yield "values", "List each of the `values` once, from the lowest to the highest."
        elif self.low >= self.high:
            yield "max", f"The scale runs from {self}. Make `max` greater than `min`."
        elif not self.values and not math.isclose(steps, round(steps), abs_tol=1e-6):
            yield "step", f"Steps of {self.step:g} do not fit from {self}. Change `step`."
        elif self.type == "categories" and self.size > MAX_CATEGORIES:
            limit = f"{self.size:,} categories are over the limit of {MAX_CATEGORIES}."
            yield "type", f"{limit} Raise `step`, or use a slider."
        elif self.type == "categories" and (self.size - 1) % max(1, len(self.labels) - 1):
            count = f"{len(self.labels)} labels do not fit {self.size} categories."
            yield "labels", f'{count} Give each one a label ("" for none), or only the two ends.'

    def __str__(self) -> str:
        return f"{self.low:g} to {self.high:g}"

    @property
    def size(self) -> int:
        """The number of scores."""
        return len(self.values) or round(abs(self.high - self.low) / self.step) + 1

    @property
    def bands(self) -> tuple[str, ...]:
        return self.labels if self.banded and self.type == "slider" else ()

    @property
    def points(self) -> dict[float, str]:
        """Every category, or the labelled points of a slider, with its label."""
        if self.type == "slider":
            labels = () if self.bands else self.labels
            return dict(zip(self._spread(len(labels)), labels, strict=True))
        scores = self.values or self._spread(self.size)
        labelled = scores[:: (self.size - 1) // (len(self.labels) - 1)] if self.labels else ()
        return dict.fromkeys(scores, "") | dict(zip(labelled, self.labels, strict=True))

    def nearest(self, number: float) -> float:
        """The score that is nearest to a number."""
        if self.values:
            return min(self.values, key=lambda value: abs(value - number))
        steps = round((min(max(number, self.low), self.high) - self.low) / self.step)
        return round(self.low + steps * self.step, _PLACES) + 0.0  # never −0

    def at(self, percent: float) -> float:
        """The score that lies so far up the scale."""
        return self.nearest(self.low + (self.high - self.low) * percent / 100)

    def label_ranges(self) -> dict[str, tuple[float, float]]:
        """Return the lowest and the highest score that each label or word stands for."""
        span = self.high - self.low
        if self.bands:
            edges = self._spread(len(self.bands) + 1)
            return dict(zip(self.bands, pairwise(edges), strict=True))
        # Nobody sets a slider exactly on a label.
        reach = span / max(10, 2 * (len(self.labels) - 1)) if self.type == "slider" else 0
        ranges = {label: (at - reach, at + reach) for at, label in self.points.items() if label}
        return ranges | {word: (rank, rank) for rank, word in enumerate(self.words, 1)}

    def word(self, score: float | None) -> str | None:
        return self.words[round(score) - 1] if self.words and score is not None else None

    def for_page(self, decimal_sign: str = ".") -> Json:
        sign = "+" if self.low < 0 else ""

        def text(value: float) -> str:
            number = "" if self.words else f"{value:{sign if value else ''}g}"
            return number.replace("-", "−").replace(".", decimal_sign)

        return {
            "name": self.name,
            "question": self.question,
            "type": self.type,
            "min": self.low,
            "max": self.high,
            "step": self.step,
            "bands": list(self.bands),
            "points": [{"value": v, "label": w, "text": text(v)} for v, w in self.points.items()],
        }

    def _spread(self, count: int) -> tuple[float, ...]:
        gap = (self.high - self.low) / max(1, count - 1)
        return tuple(round(self.low + n * gap, _PLACES) + 0.0 for n in range(count))


def _listed(typed: list[str], labels: tuple[str, ...]) -> Scale:
    numbers = [value.replace("−", "-") for value in typed]
    words = () if all(re.fullmatch(r"[-+]?\d{1,6}(\.\d+)?", n) for n in numbers) else tuple(typed)
    values = tuple(map(float, range(1, len(words) + 1) if words else numbers))
    step = min(abs(b - a) for a, b in pairwise(values)) or 1
    return Scale(values[0], values[-1], step, labels or words, values=values, words=words)


QUALITY = (phrase("Bad"), phrase("Poor"), phrase("Fair"), phrase("Good"), phrase("Excellent"))
CONTINUOUS_QUALITY = Scale(0, 100, 1, QUALITY, "slider", banded=True)
