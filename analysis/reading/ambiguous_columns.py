"""Where two headings could fill a field, the cells decide."""

import pandas as pd

from analysis.errors import AnalysisError
from analysis.reading.columns import NAMES, Chosen, candidates, is_counter, is_sure
from analysis.reading.sheet import Sheet
from analysis.text.names import quoted


def settle_rivals(
    table: pd.DataFrame, taken: dict[str, str], certain: Chosen, sheet: Sheet
) -> None:
    """Replace a guess in `taken` if another column tells the ratings apart better."""
    for field in ("condition", "item", "listener"):
        if field in certain or field not in taken:
            continue
        guess = taken[field]
        for rival in candidates(field, [name for name in table if name not in taken.values()]):
            if _displaces(table, taken, field, rival, sheet.name):
                taken[field] = rival
        if taken[field] != guess:
            sheet.notes.append(
                f"{sheet.name}: the {field} is taken from “{taken[field]}”, as the cells of "
                f"“{guess}” do not fit the ratings. If that is wrong, give --{field}-column."
            )


def _displaces(
    table: pd.DataFrame, taken: dict[str, str], field: str, rival: str, file: str
) -> bool:
    held = taken[field]
    others = {name: taken[name] for name in NAMES if name in taken and name != field}

    def varies(heading: str) -> bool:
        return bool(table[heading].nunique() > 1)

    def repeats(heading: str) -> int:
        return int(table.duplicated([heading, *others.values()]).sum())

    def crosses(heading: str) -> bool:
        """A listener or an item meets several conditions; a row's number or a file does not."""
        if "condition" not in others:
            return not (others and table[heading].is_unique)
        trial = [heading, *filter(None, [others.get("listener")])]
        return bool(table.groupby(trial)[others["condition"]].nunique().max() > 1)

    if not (varies(rival) and crosses(rival)):
        return False
    if is_sure(field, held) and (varies(held) or is_counter(rival)):
        return False
    if not crosses(held):
        return True
    if repeats(held) == repeats(rival):
        return False
    finer, coarser = sorted([held, rival], key=repeats)
    if not (is_counter(finer) and varies(coarser)):
        return finer == rival
    # Sessions and trials also tell true repeats apart, so that proves nothing for them.
    if finer == rival and table.groupby(rival)[held].nunique().max() > 1:
        return False
    raise AnalysisError(
        f"{file}: the columns {quoted([held, rival])} could each hold the {field}; with "
        f"“{coarser}”, some ratings are repeats. Choose one with --{field}-column."
    )
