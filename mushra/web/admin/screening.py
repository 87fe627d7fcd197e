"""Post-screening for the live pages. It reads every rating, so its result is kept for a while."""

import threading
import time
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from flask import current_app

from mushra.running.experiment import Experiment
from mushra.storage.dashboard.scores import Version, failed_names, scores_table, scores_version
from mushra.web.context import current_experiment

if TYPE_CHECKING:
    from analysis.ratings.exclusions import Screening

# While saves come in, a result is reused for a second for every this many trials in the study.
# The time that screening takes grows in the same way, so its share of the processor does not.
TRIALS_A_SECOND = 400


@dataclass(frozen=True)
class Verdicts:
    """The screening of each task to which the rules apply."""

    tasks: dict[str, "Screening"] = field(default_factory=dict)
    failed: frozenset[str] = frozenset()
    """Those who failed a check while they took the test."""

    @property
    def failing(self) -> set[str]:
        return {name for task in self.tasks.values() for name in task.excluded} | self.failed

    def checked(self, name: str) -> bool:
        return any(name in task.checks for task in self.tasks.values())

    def by_rule(self, name: str) -> dict[str, dict[str, "Screening"]]:
        """The tasks in which a listener was checked, grouped by the rule that applies."""
        found: dict[str, dict[str, Screening]] = {}
        for task, screening in self.tasks.items():
            if name in screening.checks:
                found.setdefault(screening.rule, {})[task] = screening
        return found

    def reasons(self, name: str) -> dict[str, str]:
        """Why a listener fails, by task."""
        return {task: s.excluded[name] for task, s in self.tasks.items() if name in s.excluded}


class _Screener:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._version = Version((), 0)
        self._screened_at = 0.0
        self._verdicts = Verdicts()

    def verdicts(self, experiment: Experiment) -> Verdicts:
        from analysis import screen_listeners
        from mushra.running.study_info import study_info

        with self._lock, experiment.database.snapshot() as connection:
            version = scores_version(connection)
            if not self._still_serves(version):
                scores = scores_table(connection)
                info = study_info(experiment.study)
                self._verdicts = Verdicts({} if scores.empty else screen_listeners(scores, info))
                self._version, self._screened_at = version, time.monotonic()
            return self._verdicts

    def _still_serves(self, version: Version) -> bool:
        recent = time.monotonic() - self._screened_at < self._version.trials / TRIALS_A_SECOND
        return version == self._version or (recent and version.panel == self._version.panel)


def current_verdicts() -> Verdicts:
    experiment = current_experiment()
    if not experiment.study.screens:
        return Verdicts()
    screener: _Screener = current_app.extensions.setdefault("screener", _Screener())
    with experiment.database.read() as connection:
        failed = failed_names(connection)
    return replace(screener.verdicts(experiment), failed=failed)
