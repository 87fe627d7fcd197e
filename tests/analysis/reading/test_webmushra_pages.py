"""webMUSHRA's result files that name no listener, and those of its other kinds of page."""

from random import Random

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.analysis.reading.files import (
    COLUMNS,
    FEW,
    advice,
    attempt,
    by_order,
    following_advice,
    read,
    rows,
    said,
    save,
    simulated,
    stopped,
)

VOTES = simulated(top=5)
HEADERS = {
    "mushra": "rating_stimulus rating_score rating_time rating_comment",
    "lss": "stimuli_rating stimuli rating_time",
    "paired": "choice_reference choice_non_reference choice_answer choice_time choice_comment",
    "bs1116": "rating_reference rating_non_reference rating_reference_score "
    "rating_non_reference_score rating_time choice_comment",
}


def results(page, frame, test="my test", **answers):
    """The file's rows. Each of `answers` is a question's answer for each listener."""
    lines = [["session_test_id", *answers, "trial_id", *HEADERS[page].split()]]
    for number, (listener, item, condition, score) in enumerate(frame[COLUMNS].to_numpy()):
        time = 1000 + number * 7
        cells = {
            "mushra": [condition, score, time, ""],
            "lss": [*(score if isinstance(score, list) else [score]), condition, time],
            "paired": ["reference", condition, score, time, ""],
            "bs1116": ["reference", condition, 5, score, time, ""],
        }[page]
        lines.append([test, *(given(listener) for given in answers.values()), item, *cells])
    return lines


def subsets(listeners, items, each, random):
    frame = simulated([f"s{n}" for n in range(items)], ["reference", "x"], listeners)
    pages = frame.set_index(["listener", "item"])
    chosen = [
        (name, f"s{n}")
        for name in frame["listener"].unique()
        for n in random.sample(range(items), each)
    ]
    return pages.loc[chosen].reset_index()


@FEW
@given(st.integers(6, 14), st.integers(2, 5), st.integers(0, 999).map(Random))
def test_listeners_with_subsets_are_never_merged_silently(folder, listeners, each, random):
    frame = subsets(listeners, 30, each, random)
    liked = {name: random.choice(["yes", "no"]) for name in frame["listener"].unique()}
    path = save(folder, results("mushra", frame, liked=liked.get))
    right = rows(by_order(frame))
    assert rows(by_order(read(path, "--trials-per-listener", each))) == right
    if isinstance(found := attempt(path), str):
        assert advice(found)[0] == "--trials-per-listener"
    else:  # Unless every run of answers is as long as every other, and so tells nothing.
        assert rows(by_order(found)) == right or found.groupby("listener").size().nunique() == 1


def test_a_forks_attributes_are_not_averaged(folder):
    both = pd.concat([VOTES.assign(asked="timbre"), VOTES.assign(asked="space")])
    both.columns = ["session_uuid", "trial_id", "rating_stimulus", "rating_score", "asked"]
    assert set(following_advice(save(folder, both), "--task-column")["task"]) == {"timbre", "space"}


def test_tests_that_the_same_people_took_are_not_averaged(folder):
    lines = results("mushra", VOTES, "timbre", name=str)
    lines += results("mushra", VOTES.eval("score = 6 - score"), "space", name=str)[1:]
    path, named = save(folder, lines), ["--listener-column", "name"]
    found = read(path, *named, *advice(stopped(path, *named)))
    assert rows(found[found["task"] == "timbre"]) == rows(VOTES)


def test_an_address_tells_listeners_with_any_number_of_trials_apart(folder):
    frame = subsets(6, 30, 4, Random(1))[4:]
    path = save(folder, results("mushra", frame, email="{}@example.org".format))
    assert rows(by_order(read(path))) == rows(by_order(frame))


def test_a_trial_added_halfway_is_no_riddle(folder):
    frame = VOTES[(VOTES["listener"] > "P4") | (VOTES["item"] != "drums")]
    path = save(folder, results("mushra", frame, sex=lambda name: "fm"[int(name[1]) % 2]))
    assert rows(by_order(read(path))) == rows(by_order(frame))


@pytest.mark.parametrize("page", ["lss", "bs1116"])
def test_listeners_by_their_answers_or_by_order(folder, page):
    assert rows(read(save(folder, results(page, VOTES, subject_id=str)))) == rows(VOTES)
    for answers in ({}, {"age": lambda name: 30}, {"email": "{}@example.org".format}):
        found = read(save(folder, results(page, VOTES, **answers)))
        assert rows(by_order(found)) == rows(by_order(VOTES))
        assert found["listener"].iloc[0] == "L01"


def test_pages_that_share_an_id(folder):
    frame = VOTES.assign(item="abx", condition="x", score="correct")
    found = read(save(folder, results("paired", frame, name=str)))
    assert found.groupby("listener").size().tolist() == [9] * 8
    path = save(folder, results("paired", frame, age=lambda name: name[1]))
    found = following_advice(path, "--trials-per-listener")
    assert found.groupby("listener").size().tolist() == [9] * 8


@FEW
@given(
    st.sampled_from(list(HEADERS)),
    st.sets(st.integers(0, 70), min_size=1, max_size=4),
    st.booleans(),
)
def test_lost_line_breaks(folder, page, lost, in_quotes):
    frame = VOTES.assign(score="correct") if page == "paired" else VOTES
    test = '"my test"' if in_quotes else "test7"
    lines = [",".join(map(str, cells)) for cells in results(page, frame, test, name=str)]
    whole = read(save(folder, "\n".join(lines)))
    found = read(
        save(folder, "".join(line + "\n" * (n not in lost) for n, line in enumerate(lines)))
    )
    assert found.equals(whole)
    assert "lost line break" in said(found)


@pytest.mark.parametrize("first", ["harp", "choir"])
def test_several_scales_and_ragged_rows(folder, first):
    two = VOTES["item"] == first
    cells = [[s, 6 - s] if both else [s] for s, both in zip(VOTES["score"], two, strict=True)]
    lines = results("lss", VOTES.assign(score=cells), name=str)
    if two[0]:
        lines[0][3:4] = ["stimuli_rating1", "stimuli_rating2"]
    parts = dict(iter(read(save(folder, lines)).groupby(["task", "scale"])))
    assert list(parts) == [("1 scale", ""), ("2 scales", "rating1"), ("2 scales", "rating2")]
    expected = [VOTES[~two], VOTES[two], VOTES[two].eval("score = 6 - score")]
    assert list(map(rows, parts.values())) == list(map(rows, expected))


def test_values_that_are_words_or_missing(folder):
    words = ["NA", "dull", "okay", "fine", "superb"]
    frame = VOTES.assign(score=[f" {words[score - 1]} " for score in VOTES["score"]])
    path = save(folder, results("lss", frame, name=str))
    assert "--scale-words" in stopped(path)
    found = read(path, "--scale-words", ",".join(words[1:]))
    assert rows(found) == rows(VOTES.eval("score = score - 1").query("score > 0"))


def test_a_page_of_several_stimuli_is_known_by_its_one_time(folder):
    lines = results("lss", VOTES, name=str)
    assert set(read(save(folder, lines))["test"]) == {"mos"}
    for number, cells in enumerate(lines[1:]):
        cells[-1] = 1000 + number // 3
    assert set(read(save(folder, lines))["test"]) == {"rating"}
    assert set(read(save(folder, lines), "--test", "dmos")["test"]) == {"dmos"}


def test_the_system_is_named_only_in_the_id_or_the_key(folder):
    names = VOTES["condition"] + "_" + VOTES["item"]
    pages = [f"page{number % 9}" for number in VOTES.index]
    for item, condition in [(names, "C1"), ("mos", names), (names, names), (pages, names)]:
        path = save(folder, results("lss", VOTES.assign(item=item, condition=condition), name=str))
        assert rows(following_advice(path, "--split")) == rows(VOTES)


def test_bit_rates_in_an_id_are_no_counts(folder):
    ids = [f"{codec}_{rate}_{n}" for codec in ("aac", "opus") for rate in (32, 64) for n in (1, 2)]
    frame = simulated(ids, ["C1"]).assign(score="correct")
    found = read(save(folder, results("paired", frame, name=str)))
    assert set(found["condition"]) == {"aac_32", "aac_64", "opus_32", "opus_64"}


def test_the_comparison_page_used_for_preference(folder):
    answers = ["correct", "incorrect", "undecided", "unknown"]
    frame = simulated(list("stuv"), ["x"], 1).assign(score=answers)
    path = save(folder, results("paired", frame))
    assert list(read(path)["correct"]) == [1, 0, 0.5]
    assert list(read(path, "--test", "pairs")["choice"]) == ["reference", "x", "tie"]


def test_a_session_stored_twice_counts_once(folder):
    lines = results("lss", VOTES, name=str)
    found = read(save(folder, lines + lines[-9:]))
    assert rows(found) == rows(VOTES) and "stored twice" in said(found)


def test_a_studys_tasks_stay_apart(folder):
    frame = pd.concat([VOTES, VOTES]).sort_values("listener", kind="stable")
    lines = results("lss", frame, name=str)
    for number, cells in enumerate(lines[1:]):
        cells[0] = f"study/task{number // 9 % 2}"
    parts = read(save(folder, lines)).groupby("task")
    assert [rows(part) for _, part in parts] == [rows(VOTES)] * 2
