"""What a rating means, and which changes to a study would alter that.

A score is relative to the other stimuli in its trial, the scale and the reference. Wording,
order, recruiting and further items leave it as it was.
"""

from collections.abc import Mapping
from typing import Any

from mushra.errors import MushraError
from mushra.keys.pae import Method
from mushra.kinds import TaskSetup
from mushra.study import Study
from stimuli_gen.design import Design

Meaning = dict[str, Any]


class MeaningChangedError(MushraError):
    """A study that has ratings was changed in a way that would alter what they mean."""

    def __init__(self, study: object, database: str, changes: list[str]) -> None:
        super().__init__(study, database, changes)
        self._study, self._database = study, database
        self._changes = changes[:8] + [f"and {len(changes) - 8} more"] * (len(changes) > 8)

    def __str__(self) -> str:
        listed = "".join(f"\n  - {change}" for change in self._changes)
        return self._worded(self._study, f"{listed}\n")

    def on_one_line(self) -> str:
        """For a list of problems, which names the study itself."""
        return self._worded("It", f" {'; '.join(self._changes)}. ")

    def _worded(self, subject: object, changes: str) -> str:
        return (
            f"{subject} has ratings in {self._database}, and these changes would alter their "
            f"meaning:{changes}Undo them to go on with this run. Or start a new run beside it with "
            "`--workdir NEW_FOLDER` (and a new --database, if you name one). "
            "Nothing was changed, and the ratings can still be exported and analysed."
        )


def asks_for_all_methods(study: Study) -> bool:
    methods = study.pae.methods if study.pae else []
    return any(isinstance(method, Method) and method.is_all for method in methods)


def meaning_of(study: Study, design: Design) -> Meaning:
    """As JSON, which is stored with the ratings: its keys are part of the database's format."""
    conditions = {
        item.name: sorted(item.roles) for item in design.items if item.name in study.item_setups
    }
    return {
        "tasks": {name: _settings(study, task) for name, task in study.setups.items()},
        "labels": {task: study.labels_for(task) for task in study.task_names},
        "conditions": conditions,
        "all_methods": next(iter(conditions.values())) if asks_for_all_methods(study) else [],
        "training": sorted(study.training_item_names),
        "checks": sorted(name for name, item in study.items.items() if item.check),
        "questions": {
            question.name: [question.kind, *(choice.value for choice in question.choices)]
            for question in study.questions
        },
    }


def _settings(study: Study, task: TaskSetup) -> dict[str, Any]:
    own = study.tasks.get(task.name)
    scales = [
        f"{scale.name} {', '.join(scale.words) or scale} in {scale.size} steps".strip()
        + f" {list(scale.values)}" * bool(scale.values and not scale.words)
        for scale in task.scales
    ]
    rules = {f"rating.{key}": value for key, value in task.kind.meaning(task).items()}
    return {
        "test": task.kind.name,
        "max_signals": task.max_signals,
        "player.open_reference": task.player.open_reference,
        "anchors": own and own.anchors,
        "scales": "; ".join(sorted(scales)),
        **rules,
    }


def changes(old: Mapping[str, Any], new: Meaning) -> list[str]:
    """Each change from `old` to `new` that matters, as a phrase."""
    found = []
    for task, settings in old["tasks"].items():
        current = new["tasks"].get(task, settings)
        # Another kind of test differs in much else, which need not be said.
        for key in settings if current["test"] == settings["test"] else ["test"]:
            if (now := current.get(key, settings[key])) != settings[key]:
                found.append(f"`{key}` was {_as_typed(settings[key])} and is now {_as_typed(now)}")
    found = list(dict.fromkeys(found))
    for task, labels in old["labels"].items():
        if task not in new["labels"]:
            found.append(f"the task '{task}' is gone")
        elif new["tasks"][task]["test"] == old["tasks"][task]["test"] and not _reworded(
            labels, new["labels"][task]
        ):
            found.append(f"the scale of '{task}' was {', '.join(labels)}")
    for item, conditions in old["conditions"].items():
        current = new["conditions"].get(item)
        if current is None:
            found.append(f"the item '{item}' is gone")
        elif current != conditions:
            gained = [f"gains '{name}'" for name in current if name not in conditions]
            lost = [f"loses '{name}'" for name in conditions if name not in current]
            found.append(f"the item '{item}' {' and '.join(gained + lost)}")
        elif (item in old["training"]) != (item in new["training"]):
            found.append(f"`training` of the item '{item}' is switched")
        elif (item in old["checks"]) != (item in new["checks"]):
            found.append(f"`check` of the item '{item}' is switched")
    for name, form in old["questions"].items():
        current = new["questions"].get(name, form)
        if current[0] != form[0] or not set(form) <= set(current):
            found.append(f"the question '{name}' has another type, or has lost a choice")
    return found


def _as_typed(value: object) -> str:
    return (
        "not set"
        if value is None
        else str(value).lower()
        if isinstance(value, bool)
        else str(value)
    )


def _reworded(old: list[str], new: list[str]) -> bool:
    """True unless the scale has other parts, or a label has moved along it."""
    return len(old) == len(new) and all(
        label not in old or old[place] == label for place, label in enumerate(new)
    )
