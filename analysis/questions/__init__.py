"""The author's questions about groups, factors and curves, for a task of any kind."""

from collections.abc import Sequence
from dataclasses import replace

from analysis.kinds import Task
from analysis.questions.curve import answer_curve
from analysis.questions.factors import answer_factors
from analysis.questions.groups import answer_groups
from analysis.study_info import FactorInfo

__all__ = ["with_questions"]


def with_questions(task: Task, factors: Sequence[FactorInfo]) -> Task:
    """Return a copy of the task that answers what its `plan` asks about these factors.

    What a factor belongs to decides how it is analysed, whichever option named it. A study's
    factors of conditions are analysed unasked.
    """
    if not task.listeners:
        return task
    plan = task.plan
    by_name = {factor.name: factor for factor in factors}
    named = [by_name[name] for name in dict.fromkeys([*plan.by, *plan.factors]) if name in by_name]
    of_conditions = [factor for factor in factors if factor.of == "condition"]
    answers = [answer_groups(task, factor) for factor in named if factor.of != "condition"]
    asked = any(factor.of == "condition" for factor in named)
    if of_conditions and (effects := answer_factors(task, of_conditions, asked=asked)):
        answers.append(effects)
    answers += [answer_curve(task, f, of_conditions) for f in factors if f.name == plan.curve]
    return replace(task, questions=answers) if answers else task
