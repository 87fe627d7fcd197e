"""Warnings about a PAE study's stimuli, from what its export records of them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import pandas as pd

from analysis.text.names import count, listing, natural_order, quoted

BASELINE = "mixture"
# As when the stimuli are generated.
NOTICEABLE_LU = 1.0
LEAST_IMPROVEMENT_DB = 0.5
_RECORDS = ("measure_loudness", "close_to", "measure_esr")


def unfair_stimuli(ratings: pd.DataFrame, renamed: Mapping[str, str] = {}) -> Iterator[str]:
    """For the ratings of one task, in which the `renamed` conditions have their new names."""
    if not any(name in ratings and ratings[name].count() for name in _RECORDS):
        return
    mixture = renamed.get(BASELINE, BASELINE)
    stimuli = ratings.dropna(subset="condition").drop_duplicates(["item", "condition"])
    if "measure_loudness" in stimuli:
        levels = stimuli["measure_loudness"]
        if levels.abs().max() >= NOTICEABLE_LU:
            span = f"{levels.min():+z.1f} to {levels.max():+z.1f}".replace("-", "−")
            yield (
                f"The conditions lay from {span} LU around the reference, so the scores may "
                "reflect loudness too."
            )
    items = defaultdict(set)
    for item, condition, others in stimuli[["item", "condition", "close_to"]].dropna().to_numpy():
        for other in others.split("; "):
            items[quoted(natural_order([condition, renamed.get(other, other)]))].add(item)
    if items:
        pairs = [f"{names} ({count(len(where), 'item')})" for names, where in items.items()]
        yield f"These probably differed too little to hear: {listing(pairs, 5)}."
    if "measure_esr" in stimuli and mixture in set(stimuli["condition"]):
        esr = stimuli.pivot(index="item", columns="condition", values="measure_esr")
        systems = stimuli["condition"][stimuli["role"] == "system"].unique()
        gain = esr.rsub(esr[mixture], axis=0)[systems]
        if names := natural_order(gain.columns[gain.mean() < LEAST_IMPROVEMENT_DB]):
            yield f"No better than the mixture, by the mean ESR: {quoted(names)}."
