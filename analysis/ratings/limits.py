"""How large a table of ratings may be. Past these limits it is refused before any work is done.

Every pair of conditions is tested and reported, so time and files grow with their square.
"""

import pandas as pd

from analysis.errors import AnalysisError
from analysis.ratings import NAMED
from analysis.rules import MOST_CONDITIONS

MOST_RATINGS = 2_000_000
MOST_TASKS = 100
MOST_IN_A_TASK = {"condition": MOST_CONDITIONS, "item": 50_000, "listener": 20_000}

_CURES = {
    "condition": "If they are files or clips, give each system's name in a column of its own, or "
    "take it from the file's name with --split. Else divide them among tasks, by a column “task”.",
    "item": "If they are clips or trials, name what was said or played instead.",
    "listener": "Check that the column names people, and not sessions or rows.",
}


def require_few_ratings(rows: int) -> None:
    if rows > MOST_RATINGS:
        raise AnalysisError(
            f"There are {rows:,} ratings, and a report takes up to {MOST_RATINGS:,}. "
            "Analyse them in parts, such as one task at a time."
        )


def require_small_tasks(ratings: pd.DataFrame) -> None:
    """Refuse prepared ratings with too many tasks, or conditions, items or listeners in one."""
    if (tasks := ratings["task"].nunique()) > MOST_TASKS:
        raise AnalysisError(
            f"There are {tasks:,} tasks, and a report takes up to {MOST_TASKS}. Check that the "
            "column of the task is the right one, or analyse them in parts."
        )
    for task, rows in ratings[["task", "item", "listener", *NAMED]].groupby("task"):
        _require_small_task("The ratings have" if tasks == 1 else f"The task “{task}” has", rows)


def _require_small_task(subject: str, ratings: pd.DataFrame) -> None:
    counts = {name: ratings[name].nunique() for name in ("item", "listener")}
    counts["condition"] = pd.concat([ratings[name] for name in NAMED]).nunique()
    for noun, most in MOST_IN_A_TASK.items():
        if counts[noun] > most:
            raise AnalysisError(
                f"{subject} {counts[noun]:,} {noun}s, and up to {most:,} can be "
                f"analysed. {_CURES[noun]}"
            )
