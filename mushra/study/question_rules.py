"""Whether the study has the groups and the curve that its `analysis` asks for."""

import re
from typing import TYPE_CHECKING

from analysis.analysis_plan import MOST_GROUPS
from analysis.study_info import FactorInfo
from mushra.keys.problems import Findings
from mushra.messages import suggest
from mushra.study.factors import study_factors

if TYPE_CHECKING:
    from mushra.study.model import Study

_QUANTITY = re.compile(r"[-+−]?\d+(?:[.,]\d+)?\s*(\D*)")
_UNSTEADY = "A condition has different values of '{}' in different items. Give it one throughout."


def check_by_and_curve(study: "Study") -> Findings:
    asked = study.analysis
    if not asked.by and not asked.curve:
        return
    factors = {factor.name: factor for factor in study_factors(study)}
    for index, name in enumerate(asked.by):
        if fault := _by_fault(study, name, factors):
            yield ("analysis", "by", index), fault
    if asked.curve and (fault := _curve_fault(asked.curve, factors)):
        yield ("analysis", "curve"), fault


def _by_fault(study: "Study", name: str, factors: dict[str, FactorInfo]) -> str | None:
    questions = {question.name: question for question in study.questions}
    if question := questions.get(name):
        if question.when == "each-trial":
            return f"'{name}' is asked on each trial, so it cannot group listeners. Name another."
        if question.kind == "number":
            return None
        if not question.choices:
            return f"The answers to '{name}' are free text, which makes no groups. Add `choices`."
        groups = len(question.choices)
    elif factor := factors.get(name):
        if factor.of is None:
            return _UNSTEADY.format(name)
        groups = len(set(factor.levels.values()))
        if factor.of == "condition" and groups > 1:
            return None
    elif questions or factors:
        return f"There is no question or factor '{name}'. {suggest(name, [*questions, *factors])}"
    else:
        return (
            f"There is no question or factor '{name}'. Add it to `questions`, or give each item "
            f"`factors: {{{name}: ...}}`."
        )
    if not 2 <= groups <= MOST_GROUPS:
        return f"Groups need 2 to {MOST_GROUPS} different values, and '{name}' has {groups}."
    return None


def _curve_fault(name: str, factors: dict[str, FactorInfo]) -> str | None:
    if name not in factors:
        cure = f"Give the conditions `factors: {{{name}: 32}}`, each with its own number."
        return f"There is no factor '{name}'. {suggest(name, list(factors)) if factors else cure}"
    if factors[name].of is None:
        return _UNSTEADY.format(name)
    levels = set(factors[name].levels.values())
    matches = {level: _QUANTITY.fullmatch(level) for level in levels if isinstance(level, str)}
    if words := sorted(level for level, match in matches.items() if not match):
        return (
            f"A curve needs numbers, and '{name}' has the value '{words[0]}'. Name another factor."
        )
    if len({match[1] if (match := matches.get(str(level))) else "" for level in levels}) > 1:
        return f"The values of '{name}' have different units. Write them as plain numbers."
    if len(levels) < 2:
        return f"A curve needs two different values, and '{name}' has one. Add a condition."
    return None
