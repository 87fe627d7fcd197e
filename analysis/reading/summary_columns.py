"""Columns of a wide table that were computed from the others: means, deviations, intervals."""

import re
import warnings
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from analysis.text.names import words

_STATISTIC = re.compile(
    "means?|averages?|avg|mos|median|sd|std|st(d)?ev[ps]?|dev|deviation|var|variance|se|sem|stderr|"
    r"ci\d*|conf|confidence|interval|sum|total|min|max|n|votes|mittel(wert)?|mw|stabw|moyenne"
)
_AT_AN_EDGE = 8
_ROWS_LOOKED_AT = 300
_NO_COINCIDENCE = 1e-6
_CASES_FOR_WHOLE_NUMBERS = 12


def is_summary(scores: pd.DataFrame, heading: str) -> bool:
    """Whether one column follows from the others, as a `MOS` does from the votes in its row."""
    votes = [h for h in scores if h != heading and not any(map(_STATISTIC.fullmatch, words(h)))]
    return bool(_computed(_columns(scores, _ROWS_LOOKED_AT), votes, [heading], [heading]))


def find_summaries(scores: pd.DataFrame, labels: pd.DataFrame) -> list[str]:
    """The headings of those columns. `labels` has the columns by which rows may be grouped."""
    headings, columns, top = list(scores), _columns(scores), _columns(scores, _ROWS_LOOKED_AT)
    fractions = {h: np.sum(cells % 1 > 0) for h, cells in columns.items()}
    named = [h for h in headings if any(map(_STATISTIC.fullmatch, words(h)))]
    plain = [h for h in headings if h not in named]
    plain_whole = [h for h in plain if not fractions[h]]
    # A mean that was taken after screening follows from nothing here, but is unlike the votes.
    votes = len(plain_whole) > 1 and len(plain_whole) > len(plain) / 2
    found = {h for h in named if votes and fractions[h] > np.sum(~np.isnan(columns[h])) / 4}

    sources = [(plain, named), (plain_whole, [h for h in headings if h not in plain_whole][:50])]
    for groups in (pd.factorize(cells)[0] for _, cells in labels.items() if not cells.is_unique):
        for core, suspects in sources:
            found |= _computed(columns, core, suspects, named, groups)
    for cut in range(1, min(_AT_AN_EDGE, len(headings) - 2) + 1):
        sources += [(headings[:-cut], headings[-cut:]), (headings[cut:], headings[:cut])]
    for heading in named[:200]:  # `opus_mean` may be that of `harp_opus` and `drums_opus`.
        subject = {word for word in words(heading) if not _STATISTIC.fullmatch(word)}
        sources.append(([h for h in plain if subject and subject <= set(words(h))], [heading]))
    for core, suspects in sources:
        found |= _computed(top, core, suspects, named)
    return [heading for heading in headings if heading in found]


def _columns(scores: pd.DataFrame, rows: int | None = None) -> dict[str, np.ndarray]:
    return dict(zip(scores, scores.to_numpy(float)[:rows].T, strict=True))


def _computed(
    scores: Mapping[str, np.ndarray],
    core: list[str],
    suspects: list[str],
    named: list[str],
    groups: np.ndarray | None = None,
) -> set[str]:
    """The `suspects` that are a statistic of `core`, in each row or in each group of rows."""
    if len(core) < 2 or not suspects or not len(scores[core[0]]):
        return set()
    votes = np.column_stack([scores[heading] for heading in core])
    keys = np.arange(len(votes)) if groups is None else groups
    with warnings.catch_warnings(action="ignore"):  # A row may have no votes, or only one.
        statistics = {name: values[keys] for name, values in _statistics(votes, keys).items()}
        noise = np.nanmedian(np.nanstd(votes - np.nanmean(votes, axis=1, keepdims=True), axis=0))

    found = set()
    for heading in suspects:
        given = ~np.isnan(scores[heading])
        cells = scores[heading][given]
        places = next((n for n in range(3) if (abs(cells - cells.round(n)) < 1e-8).all()), 3)
        slack, cases = 0.5 * 10.0**-places + 1e-9, len(set(keys[given]))
        # On a short scale, one listener's votes may well be the others' rounded mean.
        chance = min(1, 2 * slack / noise) ** cases if noise > 0 and len(set(cells)) > 2 else 1
        enough = cases > 2 if places or chance < 0.01 else cases >= _CASES_FOR_WHOLE_NUMBERS
        if chance < _NO_COINCIDENCE or (heading in named and enough):
            known = {name: values[given] for name, values in statistics.items()}
            expected = _expected(cells, known, slack, heading in named)
            if any((abs(cells - values) <= leeway).all() for values, leeway in expected):
                found.add(heading)
    return found


def _statistics(votes: np.ndarray, keys: np.ndarray) -> dict[str, np.ndarray]:
    """Of the votes in the rows with each key, which counts from 0."""
    given = ~np.isnan(votes)
    values, groups = votes[given], keys[given.nonzero()[0]]
    size = keys.max() + 1
    count, total = np.bincount(groups, minlength=size), np.bincount(groups, values, size)
    mean = total / count
    var = np.bincount(groups, (values - mean[groups]) ** 2, size) / np.maximum(count - 1, 0)
    ordered = np.append(values[np.lexsort((values, groups))], np.nan)  # NaN is for no votes.
    low, below, above, high = (
        ordered[np.where(count > 0, count.cumsum() - count + place, -1)]
        for place in (0, (count - 1) // 2, count // 2, count - 1)
    )
    centres = {"mean": mean, "median": (below + above) / 2}
    spreads = {"var": var, "std": var**0.5, "sem": (var / count) ** 0.5}
    return {"count": count, "sum": total, "min": low, "max": high, **centres, **spreads}


def _expected(
    cells: np.ndarray, statistics: dict[str, np.ndarray], slack: float, named: bool
) -> Iterator[tuple[np.ndarray, float]]:
    """What a summary could hold, and by how much rounding may have moved it."""
    # Unless its heading says so, the lowest or middle column is just that: an anchor, say.
    exact = ["mean", "sum", *(["median", "min", "max", "count"] if named else [])]
    yield from ((statistics[name], slack) for name in exact)
    # Deviations, errors and the ends of intervals are multiples of the spread.
    for centre in (0, statistics["mean"]):
        for spread in (statistics[name] for name in ("std", "sem", "var")):
            factor = ((cells - centre) * spread).sum() / ((spread**2).sum() or 1)
            if 0.05 < abs(factor) < 13 and (slack < 0.1 or (named and cells.std() > 3)):
                yield centre + factor * spread, 2 * slack
