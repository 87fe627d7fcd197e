"""Factors: what each listener, item or condition is, such as an expert, speech or 32 kbit/s."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from analysis.errors import AnalysisError
from analysis.ratings import is_export
from analysis.study_info import FactorInfo, StudyInfo, Unit
from analysis.text.factors import factor_column, usual_factors
from analysis.text.names import quoted, resolve, simplify

_MISSING = {"", "na", "n/a", "nan", "null", "-", "–"}
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,2})?")
_SLOT = re.compile(r"\{([^{}]*)\}")
_MOST_SLOTS = 5
_NO_FACTORS = ("listener", "item", "condition", "score", "task")
_NO_ANSWERS = (
    " An export does not hold the listeners' answers: to group them by a question, analyse the "
    "study file in its place."
)
_NO_FREE_TEXT = " A question makes groups only if it has `choices` or a number, and is asked once."


def is_pattern(name: str) -> bool:
    """Whether a factor is given as parts of the conditions' names, as in `{codec}_{bitrate}`."""
    return bool(_SLOT.search(name))


def factor_levels(cells: pd.Series, *, numeric: bool | None = None) -> pd.Series:
    """Return numbers if every cell is one, and else text in the commonest of its spellings.

    `numeric` settles which. A cell that says nothing, such as `n/a`, is missing.
    """
    codes, values = pd.factorize(cells.to_numpy(object))
    texts = [_text(value) for value in values]
    numbers = [_number(text) for text in texts]
    if numeric is None:
        numeric = all(n is not None for n, text in zip(numbers, texts, strict=True) if text)
        counts = np.bincount(codes[codes >= 0], minlength=len(texts))
        texts = _usual_spellings(texts, counts.tolist())
    levels = np.array([*(numbers if numeric else texts), None], dtype=object)[codes]
    return pd.Series(levels, cells.index, dtype=float if numeric else object)


class FactorSources:
    """The factors of one table: the study's, the columns that were named, and a PAE study's own.

    Args:
        frame: The user's table.
        study: Its factors and questions go before any column. The names in its plan are resolved
            in `self.plan`, where a pattern gives way to its parts.
        conditions: The names that a pattern is to fit.
        renamed: New names of conditions, by their old ones.
    """

    def __init__(
        self,
        frame: pd.DataFrame,
        study: StudyInfo,
        conditions: Collection[str],
        renamed: Mapping[str, str],
    ) -> None:
        self._frame = frame.reset_index(drop=True)
        self._of_study = bool(study.details)
        plan, known = study.plan, [*study.factors]
        for question in study.questions:
            labels = {
                who: question.choices.get(said, said) for who, said in question.answers.items()
            }
            known.append(FactorInfo(question.name, "listener", labels))
        for pattern in filter(is_pattern, plan.factors if conditions else ()):
            known += _read_pattern(pattern, conditions)
        self._known = {factor.name: _normalised(factor, renamed) for factor in known}
        factors = [part for name in plan.factors for part in _SLOT.findall(name) or [name] if part]
        self.plan = replace(
            plan,
            by=self._resolve(plan.by, "--by"),
            factors=self._resolve(factors, "--factor"),
            curve=self._resolve([plan.curve], "--curve")[0] if plan.curve else None,
        )

    def of_task(self, ratings: pd.DataFrame) -> list[FactorInfo]:
        """Find the factors of some prepared ratings, but of the listeners only those asked for."""
        plan, usual = self.plan, usual_factors(self._frame.columns)
        asked = [*plan.factors, *plan.by, *filter(None, [plan.curve])]
        stated = [name for name, factor in self._known.items() if factor.of != "listener"]
        family = ["family"] if plan.curve and "family" in self._frame else []
        found = []
        for name in dict.fromkeys([*usual, *stated, *asked, *family]):
            if name in self._known and (name not in usual or self._known[name].of != "item"):
                found.append(self._known[name])
            elif name in self._frame:
                numeric = usual[name].numeric if name in usual and name not in asked else None
                levels = factor_levels(self._frame[name].loc[ratings.index], numeric=numeric)
                first: Unit = "item" if name in usual or name in plan.by else "condition"
                factor = _from_column(name, levels, ratings, first)
                if factor.of == "item" or name in asked or name not in usual:
                    found.append(factor)
        return [factor for factor in found if factor.name in asked or (factor.of and factor.levels)]

    def with_columns(self, ratings: pd.DataFrame, factors: Sequence[FactorInfo]) -> pd.DataFrame:
        """Add a column for each factor of the items or the conditions that `of_task` found.

        A PAE study's own factor may also change within an item, as when listeners get it at
        different k. Each rating then keeps its level, so that the scores are still shown by it.
        """
        columns = {
            factor_column(factor.name, factor.of): ratings[factor.of].map(dict(factor.levels))
            for factor in factors
            if factor.of in ("item", "condition")
        }
        placed = {factor.name for factor in factors if factor.of in ("item", "condition")}
        for name, label in usual_factors(self._frame.columns).items():
            if name not in placed:
                cells = self._frame[name].loc[ratings.index]
                columns[factor_column(name)] = factor_levels(cells, numeric=label.numeric)
        return ratings.assign(**{name: cells for name, cells in columns.items() if cells.count()})

    def _resolve(self, names: Iterable[str], flag: str) -> list[str]:
        columns = [str(column) for column in self._frame if column not in _NO_FACTORS]
        choices = {simplify(name): name for name in [*columns, *self._known]}
        found = []
        for name in names:
            if name in self._known or name in columns or self._frame.empty:
                found.append(name)
            elif simplify(name) in choices:
                found.append(choices[simplify(name)])
            elif simplify(name) in _NO_FACTORS:
                raise AnalysisError(
                    f"{flag}: name a column that says something about each listener, item or "
                    f"condition, such as experience or bitrate, and not “{name}” itself."
                )
            elif not choices:
                raise AnalysisError(
                    f"{flag}: the ratings have no column “{name}”. Add it or, if it is part of the "
                    f'conditions\' names, give a pattern such as --factor "{{family}}_{{{name}}}".'
                )
            else:
                found.append(self._resolve_unknown(name, choices.values(), flag))
        return list(dict.fromkeys(found))

    def _resolve_unknown(self, name: str, choices: Iterable[str], flag: str) -> str:
        try:
            return resolve(name, choices, "column or factor", flag)
        except AnalysisError as error:
            if flag != "--by" or not is_export(self._frame):
                raise
            hint = _NO_FREE_TEXT if self._of_study else _NO_ANSWERS
            raise AnalysisError(f"{error}{hint}") from None


def _from_column(name: str, levels: pd.Series, ratings: pd.DataFrame, first: Unit) -> FactorInfo:
    """Find what the column is a factor of: whatever has one level of it throughout.

    Failing that, an empty cell is taken for a gap and not for a level of its own.
    """
    units: list[Unit] = [first, "condition", "item", "listener"]
    for gaps_allowed in (False, True):
        for unit in dict.fromkeys(units):
            groups = levels.groupby(ratings[unit])
            if groups.ngroups and groups.nunique(dropna=gaps_allowed).max() <= 1:
                return FactorInfo(name, unit, groups.first().dropna().to_dict())
    return FactorInfo(name, None, {})


def _read_pattern(pattern: str, conditions: Collection[str]) -> list[FactorInfo]:
    pieces = _SLOT.split(pattern)
    slots = pieces[1::2]
    if len(slots) > _MOST_SLOTS or not all(pieces[2:-1:2]):
        raise AnalysisError(
            f"--factor: {pattern} needs some text between its parts, of which it can have "
            f"{_MOST_SLOTS}, as in {{codec}}_{{bitrate}}."
        )
    expression = re.compile("(.+)".join(map(re.escape, pieces[::2])))
    matches = {name: match for name in conditions if (match := expression.fullmatch(name))}
    if not matches:
        raise AnalysisError(f"--factor: {pattern} fits no condition, among {quoted(conditions)}.")
    return [
        FactorInfo(slot, "condition", {name: match[place] for name, match in matches.items()})
        for place, slot in enumerate(slots, 1)
        if slot
    ]


def _normalised(factor: FactorInfo, renamed: Mapping[str, str]) -> FactorInfo:
    levels = factor_levels(pd.Series(dict(factor.levels), dtype=object)).dropna()
    if factor.of == "condition":
        levels = levels.rename(dict(renamed))
    return replace(factor, levels=levels.to_dict())


def _text(cell: Any) -> str | None:
    text = f"{cell:.12g}" if isinstance(cell, float) else " ".join(str(cell).split())
    return None if text.casefold() in _MISSING else text


def _number(text: str | None) -> float | None:
    text = (text or "").replace("−", "-")
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def _usual_spellings(texts: list[str | None], counts: list[int]) -> list[str | None]:
    uses: Counter[str] = Counter()
    for text, times in zip(texts, counts, strict=True):
        uses[text or ""] += times
    usual = {text.casefold(): text for text, _ in reversed(uses.most_common())}
    return [text and usual[text.casefold()] for text in texts]
