"""Wide tables: what the headings stand for, and which columns hold no scores."""

from random import Random

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis import AnalysisError, read_ratings
from tests.analysis.reading.files import (
    COLUMNS,
    FEW,
    SEPARATORS,
    advice,
    by_order,
    following_advice,
    read,
    row_for_each_listener,
    rows,
    said,
    save,
    simulated,
    stopped,
    studies,
)

PATTERNS = st.sampled_from(
    [
        "{item}_{condition}_1",
        "{item}-{condition}",
        "{condition}_{item}",
        "{item}.{condition}.score",
        "{item} - {condition}",
        "{condition}: {item}",
        "rating_{condition}_{item}",
    ]
)
VOTES = simulated(top=5)
GRID = VOTES.pivot(index=["item", "condition"], columns="listener", values="score").reset_index()
WIDE = simulated().pivot(index=COLUMNS[:2], columns="condition", values="score").reset_index()


@FEW
@given(studies(reference=True), PATTERNS, SEPARATORS, st.integers(0, 999).map(Random))
def test_references_show_the_parts_of_headings(folder, frame, pattern, separator, random):
    wide = row_for_each_listener(frame, pattern)
    wide[pattern.format(item="Room", condition="Quietness")] = np.arange(len(wide)) % 3 + 2
    wide = wide[random.sample(list(wide), len(wide.columns))]
    found = read(save(folder, wide, separator))
    assert rows(found) == rows(frame)
    assert "Quietness" in said(found)


@FEW
@given(
    studies(),
    st.sampled_from(
        [
            "{item}-{condition}.wav",
            "{condition}_{item}",
            "{item}_{condition}_1",
            "audio/{condition}/{item}.flac",
            "{item} {condition}",
        ]
    ),
    st.sampled_from(["item", "condition"]),
    SEPARATORS,
)
def test_without_references_the_advice_splits_them(folder, frame, pattern, order, separator):
    wide = row_for_each_listener(frame.sort_values(["listener", order]), pattern)
    assert rows(following_advice(save(folder, wide, separator), "--headings")) == rows(frame)


@pytest.mark.parametrize(
    ("items", "conditions"),
    [
        (["male_speech", "female_speech", "harp"], ["ref", "opus_32", "opus_64"]),
        (["m_1", "m_2", "f_1", "f_2"], ["ref", "low"]),
        (["harp", "drums", "tuba"], ["ref", "big_a", "big_b", "small_a", "small_b"]),
    ],
)
def test_parts_may_hold_the_separator(folder, items, conditions):
    frame = simulated(items, conditions)
    path = save(folder, row_for_each_listener(frame, "{item}_{condition}"))
    assert rows(read(path)) == rows(read(path, "--headings", "{item}_{condition}")) == rows(frame)


@pytest.mark.parametrize(
    ("items", "conditions"),
    [
        (["f_s1", "f_s2", "m_s1", "m_s2"], ["x", "y", "z"]),
        (["harp", "drums", "tuba"], ["big_a", "big_b", "small_a", "small_b"]),
    ],
)
def test_the_advice_for_headings_of_three_parts(folder, items, conditions):
    frame = simulated(items, conditions)
    path = save(folder, row_for_each_listener(frame, "{item}_{condition}"))
    assert rows(following_advice(path, "--headings")) == rows(frame)


@pytest.mark.parametrize(
    "pattern", ["{item}{condition}", "{condition} ({item})", "{item}__{condition}"]
)
def test_other_joints_between_the_parts(folder, pattern):
    frame = simulated(["S1", "S2", "S3"], ["Alpha", "Beta"])
    path = save(folder, row_for_each_listener(frame, pattern))
    assert rows(following_advice(path, "--headings")) == rows(frame)


def test_scores_that_lost_their_heading_are_pointed_out(folder):
    found = read(save(folder, WIDE.rename(columns={"beta": ""})))
    assert "column 4 has numbers but no heading" in found.attrs["warnings"][0]


def test_each_items_time_is_no_condition(folder):
    frame = simulated(conditions=["ref", "x", "y", "time"])
    found = read(save(folder, row_for_each_listener(frame, "{item}_{condition}")))
    assert rows(found) == rows(frame[frame["condition"] != "time"])


def test_raters_beside_files_take_two_steps(folder):
    files = GRID.drop(columns="condition").assign(item=GRID["item"] + "_" + GRID["condition"])
    path = save(folder, files.rename(columns={"item": "File"}))
    first = advice(stopped(path))
    assert rows(read(path, *first, *advice(stopped(path, *first)))) == rows(VOTES)


def test_a_stop_shows_the_rows_and_a_way_to_keep_them(folder):
    path = save(folder, row_for_each_listener(simulated(), "{item}_{condition}"))
    message = stopped(path)
    assert ["2", "P1", "all", "harp_alpha", "92"] in map(str.split, message.splitlines())
    assert "--columns-are condition" in message
    assert read(path, "--columns-are", "conditions")["condition"].nunique() == 9


@pytest.mark.parametrize(
    "names", [["opus_32", "opus_64", "aac_32", "aac_64"], ["ref", "x_a", "x_b", "y_a", "y_b"]]
)
def test_conditions_that_cross_are_not_split(folder, names):
    frame = simulated(["all"], names)
    assert rows(read(save(folder, row_for_each_listener(frame, "{condition}")))) == rows(frame)


def test_numbered_sliders_attributes_and_repeats(folder):
    frame = simulated(conditions=["ref", "x", "y"])
    numbered = frame.assign(n=frame.index % 3 + 1)
    path = save(folder, row_for_each_listener(numbered, "{item}_{condition}_{n}"))
    assert rows(read(path)) == rows(frame)
    both = pd.concat([frame.assign(task="timbre", n=1), frame.assign(task="space", n=2)])
    path = save(folder, row_for_each_listener(both, "{item}_{condition}_{task}"))
    with_task = [*COLUMNS, "task"]
    assert rows(following_advice(path, "--headings"), with_task) == rows(both, with_task)
    path = save(folder, row_for_each_listener(both, "{item}_{condition}_{n}"))
    assert rows(following_advice(path, "--headings")) == rows(both)


def test_each_row_is_a_listener_where_none_is_named(folder):
    frame = simulated(conditions=["ref", "x", "y"])
    wide = row_for_each_listener(frame, "{item}_{condition}")
    assert rows(read(save(folder, wide.rename(columns={"listener": "who"})))) == rows(frame)
    found = read(save(folder, wide.drop(columns="listener")))
    assert rows(by_order(found)) == rows(by_order(frame))
    assert "each row is taken as a listener" in said(found)


@FEW
@given(
    studies(),
    st.sampled_from(["Rater{}", "listener {}", "L{:02}", "Subject_{}", "Judge {}"]),
    st.sampled_from(["", "Time{}", "_rep{}", " (session {})"]),
    st.sampled_from(["File", "Voice", "stimulus", "Name", "Sample"]),
    SEPARATORS,
)
def test_raters_as_columns(folder, frame, rater, time, label, separator):
    frame = frame[frame["item"].isin(frame["item"].unique()[: 2 if time else 1])]
    frame = frame.assign(
        listener=[rater.format(int(name[1:])) for name in frame["listener"]],
        time=[time.format(n + 1) for n in pd.factorize(frame["item"])[0]],
        item="all",
    )
    wide = frame.assign(heading=frame["listener"] + frame["time"])
    wide = wide.pivot(index="condition", columns="heading", values="score").rename_axis(label)
    path = save(folder, wide.reset_index(), separator)
    assert rows(read(path, "--columns-are", "listener")) == rows(frame)
    if label != "stimulus":
        assert advice(stopped(path)) == ["--columns-are", "listener"]


def test_raters_with_plain_names_are_known_by_their_agreement(folder):
    frame = simulated(["all"], ["u", "v", "w", "x", "y"], listeners=3)
    frame = frame.replace({"P1": "Anna", "P2": "Bo", "P3": "Carl"})
    wide = frame.pivot(index="condition", columns="listener", values="score").rename_axis("file")
    path = save(folder, wide.reset_index())
    assert rows(following_advice(path, "--columns-are")) == rows(frame)
    one = save(folder, WIDE[WIDE["listener"] == "P1"].drop(columns="listener"), name="P1.csv")
    assert rows(read(one)) == rows(simulated()[:9])


def test_items_and_scales_as_columns(folder):
    frame = simulated(["clip1", "clip2", "clip3"], listeners=1).assign(listener="ratings")
    wide = frame.pivot(index="condition", columns="item", values="score").reset_index()
    assert rows(following_advice(save(folder, wide), "--columns-are")) == rows(frame)
    scales = VOTES.rename(columns={"score": "SIG"}).assign(BAK=6 - VOTES["score"])
    found = following_advice(save(folder, scales), "--columns-are")
    assert rows(found[found["scale"] == "SIG"]) == rows(VOTES)


STATISTICS = {
    "mean": lambda votes: votes.mean(axis=1),
    "stdev": lambda votes: votes.std(axis=1),
    "95% conf.": lambda votes: 1.96 * votes.sem(axis=1),
    "variance": lambda votes: votes.var(axis=1, ddof=0),
    "lower bound": lambda votes: votes.mean(axis=1) - 2.3 * votes.sem(axis=1),
}


@FEW
@given(
    st.one_of(studies(top=5), studies()),
    st.lists(st.sampled_from(list(STATISTICS)), min_size=1, unique=True),
    st.sampled_from(["File {name}", "{name} of the clip", "Spalte {number}"]),
    st.sampled_from([2, 3, 9]),
    st.booleans(),
)
def test_summary_columns_are_passed_over(folder, frame, names, heading, places, in_front):
    votes = frame.pivot(index=["item", "condition"], columns="listener", values="score")
    summaries = pd.DataFrame(
        {heading.format(name=n, number=i): STATISTICS[n](votes) for i, n in enumerate(names)}
    ).round(places)
    wide = pd.concat([summaries, votes] if in_front else [votes, summaries], axis=1)
    found = read(save(folder, wide.reset_index()))
    assert rows(found) == rows(frame)
    assert all(f"“{name}”" in said(found) for name in summaries)


def test_summaries_of_groups_of_some_columns_and_under_a_scores_heading(folder):
    means = GRID["condition"].map(VOTES.groupby("condition")["score"].mean())
    sparse = means.mask(GRID["condition"].duplicated()).round(2)
    mos = GRID.iloc[:, 2:].mean(axis=1)
    assert rows(read(save(folder, GRID.assign(**{"Cond. mean": sparse}, MOS=mos)))) == rows(VOTES)
    frame = simulated(conditions=["ref", "x", "y"])
    wide = row_for_each_listener(frame, "{item}_{condition}")
    wide = wide.assign(
        **{f"mean_{c}": wide.filter(like=f"_{c}").mean(axis=1).round() for c in "xy"}
    )
    assert rows(read(save(folder, wide))) == rows(frame)


@FEW
@given(st.one_of(studies(top=5), studies()))
def test_votes_are_never_taken_for_summaries_or_constants(folder, frame):
    frame = frame.replace({"alpha": "mean-shift", "beta": "median filter"})
    for columns in ("listener", "condition"):
        index = [field for field in COLUMNS[:3] if field != columns]
        wide = frame.pivot(index=index, columns=columns, values="score").reset_index()
        assert rows(read(save(folder, wide))) == rows(frame)


@pytest.mark.parametrize(
    "cells", [WIDE["listener"].str[-1], WIDE["item"].str.len() * 5, 48], ids=str
)
def test_a_constant_stops_the_run(folder, cells):
    path = save(folder, WIDE.assign(**{"odd one": cells}))
    assert rows(following_advice(path, "--ignore-column")) == rows(simulated())
    assert "odd one" in set(read(path, "--headings", "{condition}")["condition"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"headings": "{song}_{condition}"}, "is no pattern"),
        ({"headings": "{item}+{condition}"}, "fits no column"),
        ({"headings": "{condition}", "columns_are": "item"}, "not both"),
        ({"columns_are": "people"}, "--columns-are"),
        ({"columns_are": "item", "columns": {"item": "item"}}, "contradict"),
        ({"split": {"itme": "{item}"}}, "Did you mean “item”"),
        ({"split": {"item": "h{item}"}}, "row 2: “choir” does not fit"),
        ({"trials_per_listener": 0}, "from 1 up"),
        ({"test": "moss"}, "--test"),
    ],
)
def test_faulty_options_are_named(folder, options, message):
    with pytest.raises(AnalysisError, match=message):
        read_ratings(save(folder, WIDE), **options)
