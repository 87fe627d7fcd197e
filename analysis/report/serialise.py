"""Results as the strict JSON of `results.json`."""

import math
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from analysis.claims.wording import in_task, worded
from analysis.kinds import Task
from analysis.report import measures
from analysis.report.chapter import findings
from analysis.report.content import Content
from analysis.report.interim import is_interim
from analysis.report.method import GAP, method_paragraph
from analysis.version import program_version

FORMAT = 1


def serialise(results: Content) -> dict[str, Any]:
    tasks = {
        name: {
            "title": task.title,
            "n_listeners": task.n_listeners,
            "excluded": list(task.excluded),
            "exclusion_reasons": task.excluded,
            "listeners": task.listeners,
            "findings": findings(task, simulated=results.simulated),
            "test": task.test,
            **task.to_dict(),
            "pairs": task.pairs,
            "views": task.views,
            "claims": _claims(results, task),
            **measures.to_dict(task),
            **_questions(task),
        }
        for name, task in results.tasks.items()
    }
    return _plain(
        {
            "format": FORMAT,
            "version": program_version(),
            "title": results.study.title,
            "simulated": results.simulated,
            "interim": is_interim(results),
            "planned_listeners": results.study.plan.listeners,
            "finished_listeners": results.n_finished,
            "seed": results.seed,
            "notes": results.notes,
            "warnings": results.warnings,
            "method": GAP.sub(r"[\1]", method_paragraph(results)),
            "tasks": tasks,
        }
    )


def _claims(results: Content, task: Task) -> list[dict[str, Any]]:
    both = zip(in_task(results.claims, task), worded(results.claims, task), strict=True)
    return [{**verdict.to_dict(), "sentence": str(words)} for verdict, words in both]


def _questions(task: Task) -> dict[str, Any]:
    document: dict[str, Any] = {}
    for question in task.questions:
        *parents, last = question.key
        place = document
        for parent in parents:
            place = place.setdefault(parent, {})
        place[last] = question.results
    return document


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return {field.name: _plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
