"""Long tables whose repeats, items or listeners are not what they seem."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.analysis.reading.files import (
    COLUMNS,
    FEW,
    SEPARATORS,
    advice,
    by_order,
    following_advice,
    read,
    rows,
    said,
    save,
    simulated,
    stopped,
    studies,
)

FRAME = simulated()
WITH_TASK = [*COLUMNS, "task"]
FILES = st.sampled_from(
    ["{item}_{condition}.wav", "{condition}-{item}.flac", "wavs/{condition}/{item}.wav"]
)


def files(frame, pattern):
    return [pattern.format(**row) for row in frame.to_dict("records")]


@FEW
@given(
    studies(),
    st.sampled_from(
        [
            ("experiment", "timbre", "leakage"),
            ("Room type", "dry", "hall"),
            ("exp", "1", "2"),
            ("session", "1", "2"),
            ("test", "music", "speech"),
            ("level", "55 dB", "75 dB"),
        ]
    ),
    st.integers(0, 2),
    SEPARATORS,
)
def test_two_experiments_are_never_averaged(folder, frame, column, repeated, separator):
    heading, first, second = column
    both = pd.concat([frame.assign(task=first), frame.assign(task=second, score=101 - frame.score)])
    again = both[both["item"].isin(frame["item"].unique()[:repeated])]
    both = pd.concat([both.assign(replicate=False), again.assign(replicate=True)])
    path = save(
        folder, both.sample(frac=1, random_state=1).rename(columns={"task": heading}), separator
    )
    assert rows(following_advice(path, "--task-column"), WITH_TASK) == rows(both, WITH_TASK)
    assert set(read(path, "--ignore-column", heading)["task"]) == {"overall"}


def test_a_second_column_of_tasks_or_conditions_is_joined_to_the_first(folder):
    parts = [FRAME.assign(attribute=a, room=r) for a in ("timbre", "space") for r in ("dry", "wet")]
    found = following_advice(save(folder, pd.concat(parts)), "--task-column")
    assert set(found["task"]) == {"timbre dry", "timbre wet", "space dry", "space wet"}
    parts = [FRAME.assign(variant=name) for name in ("small", "large")]
    found = following_advice(save(folder, pd.concat(parts)), "--condition-column")
    assert (found["condition"].nunique(), found["condition"].iloc[0]) == (6, "alpha small")


@pytest.mark.parametrize("heading", ["experiment", "block"])
def test_experiments_in_a_wide_table(folder, heading):
    both = pd.concat([FRAME.assign(task="timbre"), FRAME.assign(task="space")])
    wide = both.pivot(index=["listener", "task", "item"], columns="condition", values="score")
    path = save(folder, wide.reset_index().rename(columns={"task": heading}))
    assert rows(following_advice(path, "--task-column"), WITH_TASK) == rows(both, WITH_TASK)


@FEW
@given(st.integers(0, 999), st.integers(3, 10), st.sampled_from([5, 100]))
def test_true_repeats_are_not_doubted(folder, seed, listeners, top):
    random = np.random.default_rng(seed)
    takes = [simulated(listeners=listeners, seed=seed + n, top=top).assign(day=n) for n in (1, 2)]
    frame = pd.concat(takes)
    frame = frame.assign(
        half=frame["day"].map({1: "first", 2: "second"}),
        slider=random.choice(list("ABC"), len(frame)),
        sure=random.choice(["certain", "doubtful"], len(frame)),
        label=np.where(frame["score"] > 0.6 * top, "good", "bad"),
        seconds=random.integers(5, 50, len(frame)),
    )
    assert rows(read(save(folder, frame))) == rows(frame)


@FEW
@given(studies(top=5), FILES, st.sampled_from(["file", "sample", "item"]), SEPARATORS)
def test_the_item_is_found_in_each_files_name(folder, frame, pattern, heading, separator):
    table = frame.assign(item=files(frame, pattern)).rename(columns={"item": heading})
    path = save(folder, table, separator)
    found = read(path)
    assert rows(found.assign(item=found["item"].str.removeprefix("wavs/"))) == rows(frame)
    assert set(read(path, "--item-column", heading)["item"]) == set(table[heading])


def test_files_may_name_their_condition_by_a_code(folder):
    codes = FRAME["condition"].map({"alpha": "c01", "beta": "c02", "delta2": "c03"})
    assert rows(read(save(folder, FRAME.assign(item=FRAME["item"] + "_" + codes)))).pop()[1:3] == [
        "harp_c",
        "delta2",
    ]


def test_conditions_that_share_no_item(folder):
    opaque = FRAME.assign(item=[f"{n:03}.wav" for n in FRAME.index % 9])
    assert "no two conditions were rated on the same item" in said(read(save(folder, opaque)))
    path = save(folder, opaque.assign(talker=FRAME["item"]))
    assert rows(following_advice(path, "--item-column")) == rows(FRAME)


@FEW
@given(studies(top=5), FILES, st.sampled_from(["file", "stimulus", "what"]))
def test_names_that_hold_the_item_and_the_condition(folder, frame, pattern, heading):
    table = frame[["listener", "score"]].assign(**{heading: files(frame, pattern)})
    assert rows(following_advice(save(folder, table), "--split")) == rows(frame)


def test_stimuli_that_repeat_their_item(folder):
    frame = simulated(conditions=["reference", "x", "y"])
    names = (frame["item"] + "_" + frame["condition"]).mask(frame.index % 3 == 0, "reference")
    path = save(folder, frame.assign(condition=names))
    assert rows(following_advice(path, "--split")) == rows(frame)
    assert read(path, "--condition-column", "condition")["condition"].nunique() == 7


def test_references_show_the_parts_of_file_names(folder):
    frame = simulated(conditions=["ref", "x", "y"])
    table = frame[["listener", "score"]].assign(file=files(frame, "{condition}_{item}.wav"))
    assert rows(read(save(folder, table))) == rows(frame)


def test_a_table_of_means_keeps_its_score_beside_other_numbers(folder):
    means = FRAME[:9].assign(listener="ratings", score=FRAME["score"] / 21)
    table = means[COLUMNS[1:3]].assign(rate=[8, 16, 32] * 3, layers=[3, 1, 7] * 3, MOS=means.score)
    assert rows(read(save(folder, table))) == rows(means)


def test_listeners_who_are_not_named(folder):
    path = save(folder, FRAME.rename(columns={"listener": "wer"}))
    assert rows(following_advice(path, "--listener-column")) == rows(FRAME)
    wide = FRAME.pivot(index=COLUMNS[:2], columns="condition", values="score").reset_index()
    for table in (FRAME, wide):
        path = save(folder, table.drop(columns="listener"))
        assert "--trials-per-listener N" in stopped(path)
        assert rows(by_order(read(path, "--trials-per-listener", 3))) == rows(by_order(FRAME))
    assert "24 trials from row 2" in stopped(path, "--trials-per-listener", 5)


def test_a_column_of_experiments_with_no_repeats_gets_a_warning(folder):
    path = save(folder, FRAME.assign(experiment=np.where(FRAME.index < 36, "pilot", "main")))
    assert "--task-column experiment" in read(path).attrs["warnings"][0]


def test_advice_can_be_pasted_whatever_the_heading(folder):
    heading = "Bo's $room; (x)"
    path = save(folder, pd.concat(FRAME.assign(**{heading: room}) for room in ("dry", "wet")))
    assert advice(stopped(path)) == ["--task-column", heading]
