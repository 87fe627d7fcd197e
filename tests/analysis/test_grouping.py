"""The quick groupings give what pandas does."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.ratings import grouping

ROWS = st.tuples(
    st.sampled_from(["L2", "L10", "ä"]),
    st.sampled_from(["y", "x", None]),
    st.sampled_from([0.5, -1.0, float("nan")]),
    st.integers(0, 100),
)


@settings(max_examples=12)
@given(st.lists(ROWS, max_size=12))
def test_groups_are_those_of_pandas(rows):
    frame = pd.DataFrame(rows, columns=["listener", "item", "k", "score"])
    by = ["item", "k"]
    groups, listeners = frame.groupby(by, dropna=False), frame.groupby("listener")
    numbers = groups.ngroup().tolist()
    assert grouping.group_numbers(frame, by).tolist() == numbers
    assert [list(places) for places in grouping.group_rows(frame, by)] == [
        [row for row, number in enumerate(numbers) if number == n] for n in range(groups.ngroups)
    ]
    assert list(grouping.distinct_within(frame, by, "listener")) == list(
        groups["listener"].nunique()
    )
    means = listeners["score"].mean().tolist()
    assert grouping.means_by(frame, "listener").tolist() == pytest.approx(means)
    first = listeners["item"].first().dropna()
    assert list(grouping.first_given(frame, "listener", "item").items()) == list(first.items())
