"""Whether ratings that seem to be repeats are, or differ in a column that was overlooked."""

import re

import numpy as np
import pandas as pd

from analysis.errors import AnalysisError
from analysis.ratings.grouping import group_numbers
from analysis.reading.columns import NAMES, is_bookkeeping, is_comment, may_name, option
from analysis.reading.doubts import typed
from analysis.reading.draft import Draft
from analysis.reading.numbers import holds_numbers, to_numbers
from analysis.text.names import listing, quoted, simplify, words

_EXPERIMENT = re.compile(r"(sub)?(exp|experiment|test|study|question|versuch|list)(id|name|no|nr)?")
_REPETITION = re.compile(
    "(rep|repl|replicate|replication|repeat|repeated|repetition|retest|duplicate|take|attempt|"
    "wiederholung)s?"
)
_COUNTING = re.compile(
    r"true|false|yes|no|first|second|third|one|two|three|(re)?test|morning|afternoon|evening|"
    r"[a-z]?|\D{0,10}\d[\d\W]*|\d.*\d"
)
_ENOUGH_REPEATS = 4


def check_repeats(
    draft: Draft, ratings: pd.DataFrame, spare: pd.DataFrame, absent: list[str]
) -> None:
    """Stop unless repeats are repeats. `spare` has the unused cells of each rating's row."""
    names = [field for field in (*NAMES, "repeat") if field in ratings]
    cells = pd.Series(group_numbers(ratings, names))
    spare = spare.reset_index(drop=True)
    spare = spare.loc[:, [simplify(heading) != "role" for heading in spare]]
    if not (repeated := cells.duplicated()).any():
        if "listener" in absent and not ratings.empty:
            draft.sheet.notes.append(
                f"{draft.name} has no listener column: it is taken as one listener."
            )
        for heading in (h for h in spare if _EXPERIMENT.fullmatch(simplify(h))):
            if 1 < spare[heading].nunique() < len(spare) / 2 and "task" not in draft.taken:
                draft.warn(
                    f"“{heading}” holds {quoted(spare[heading].unique(), 4)}, which are analysed "
                    f"as one. To keep them apart, give {typed('--task-column', heading)}."
                )
        return
    row = ratings.index[repeated.argmax()]
    telling = [
        heading
        for heading in spare
        if not is_bookkeeping(heading)
        and not pd.concat([cells, spare[heading]], axis=1).duplicated().any()
    ]
    factors = [heading for heading in spare if _is_factor(draft, ratings, cells, spare[heading])]
    # Every kind but the first may be run on one item, and ABX repeats by its nature.
    if draft.kinds and not (telling or factors):
        absent = [field for field in absent if field == "listener" and "correct" not in ratings]
    if absent:
        raise _unnamed(draft, ratings, row, absent, telling or factors)
    if factors:
        raise _separated(draft, ratings, row, factors[0])
    if telling := [heading for heading in telling if not _names_repeats(heading)]:
        fields = [f for f in ("listener", "item", "condition") if may_name(f, telling[0])]
        draft.sheet.warnings.append(
            f"{draft.name}, row {row}: ratings that differ only in “{telling[0]}” are averaged as "
            f"repeats. To keep them apart, give that column as "
            f"{' or '.join(map(option, [*fields, 'task']))}."
        )


def _names_repeats(heading: str) -> bool:
    return any(map(_REPETITION.fullmatch, words(heading)))


def _is_factor(draft: Draft, ratings: pd.DataFrame, cells: pd.Series, column: pd.Series) -> bool:
    """Whether a column was planned, as an experiment or a room is, and is no count of repeats."""
    heading = str(column.name)
    if _names_repeats(heading) or not 1 < column.nunique() <= len(column) / 3:
        return False
    names = [field for field in NAMES[1:] if field in ratings]
    met = pd.DataFrame(
        {
            "cell": cells,
            "stimulus": group_numbers(ratings, names),
            "level": pd.util.hash_array(pd.factorize(column)[0] + 1),
        }
    )[cells.duplicated(keep=False)].drop_duplicates()
    # The sum of the hashes stands for the set of levels under which a listener rated a stimulus.
    sets = met.groupby(["stimulus", "cell"])["level"].agg(["sum", "size"]).reset_index()
    mixed = sets[sets["size"] > 1]
    if len(mixed) < _ENOUGH_REPEATS:
        return False
    if _EXPERIMENT.fullmatch(simplify(heading)) or may_name("condition", heading):
        return True
    # What was planned splits a stimulus in the same way for most listeners; chance does not.
    concerned = sets["stimulus"].isin(mixed["stimulus"]).sum()
    usual = mixed.groupby(["stimulus", "sum"]).size().groupby("stimulus").max()
    if usual.sum() < 0.8 * concerned or concerned < 2 * len(usual):
        return False
    counts = all(_COUNTING.fullmatch(value.lower()) for value in column.unique())
    numbers = to_numbers(column)
    if numbers.notna().all():  # Levels such as 0 and 10 dB are no count.
        counts = numbers.min() in (0, 1) and numbers.max() - numbers.min() < numbers.nunique()
    if not (counts or is_comment(heading) or words(heading)[-1:] == ["id"]):
        return True
    return _changes_scores(ratings.reset_index(drop=True), cells, column, cells.isin(mixed["cell"]))


def _changes_scores(
    ratings: pd.DataFrame, cells: pd.Series, column: pd.Series, rows: pd.Series
) -> bool:
    """Whether the column explains much of the difference between a listener's repeats."""
    if "score" not in ratings:
        return False
    scores = ratings["score"][rows]
    residuals = scores - scores.groupby(cells).transform("mean")
    names = [ratings[field] for field in ("condition", "a", "b") if field in ratings]
    groups = residuals.groupby([column, *names], dropna=False)
    explained = (groups.transform("mean") ** 2).sum()
    left = (residuals**2).sum() - explained
    effects = groups.ngroups * (1 - 1 / column[rows].nunique())
    free = rows.sum() - cells[rows].nunique() - effects
    return bool(free > 3 and explained > left / 2 and explained * free > 10 * left * effects)


def _unnamed(
    draft: Draft, ratings: pd.DataFrame, row: int, absent: list[str], telling: list[str]
) -> AnalysisError:
    cause = (
        f"in row {row} a condition is rated again, and no column is recognised as the "
        f"{listing(absent)}."
    )
    texts = [heading for heading in telling if not holds_numbers(draft.table[heading])]
    if likely := texts or telling:
        cure = [option(absent[0]), likely[0]]
        cause += f" Perhaps it is {quoted(likely, 3)}, as {typed(*cure)} would say."
        more = f"If that column holds the {absent[-1]}, give it as {option(absent[-1])}."
        return draft.doubt(cause, cure, more * (len(absent) > 1), ratings)
    more = f"with the column that holds the {absent[0]}, or add one."
    if "listener" in absent:
        more += " If each listener's rows stand together, --trials-per-listener N separates them."
    return draft.doubt(cause, [option(absent[0]), "HEADING"], more, ratings)


def _separated(draft: Draft, ratings: pd.DataFrame, row: int, heading: str) -> AnalysisError:
    field = next((f for f in ("condition", "item", "listener") if may_name(f, heading)), "task")
    if is_bookkeeping(heading) or field not in draft.taken:
        field = "task"
    cure = [option(field), heading]
    held, joined = draft.taken.get(field), ["--split", heading, f"{{{field}}}"]
    if held in draft.sheet.header:
        listeners = draft.table.get(draft.taken.get("listener"), np.zeros(len(draft.table)))
        if field == "task" or draft.table[held].groupby(listeners).nunique().max() > 1:
            cure = [option(field), held, *joined]
    elif held:
        cure = joined
    return draft.doubt(
        f"ratings that differ in “{heading}” ({quoted(draft.table[heading].unique(), 4)}) would "
        f"be averaged as repeats, first in row {row}.",
        cure,
        f"to keep them apart. If they are repeats, give {typed('--ignore-column', heading)}.",
        ratings,
    )
