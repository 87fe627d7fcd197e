"""Who is one listener: in several files, and in webMUSHRA's and pymushra's results."""

import pandas as pd
import pytest

from analysis import AnalysisError, analyze, read_ratings
from tests.analysis import synthetic

FRAME = synthetic.ratings(listeners=3, items=4)


@pytest.fixture
def read(tmp_path):
    def read(*frames, **options):
        paths = [tmp_path / f"{name}.csv" for name in "abc"[: len(frames)]]
        for frame, path in zip(frames, paths, strict=True):
            frame.to_csv(path, index=False)
        return read_ratings(paths, **options)

    return read


def webmushra(frame, uuid=True, **answers):
    columns = {"session_test_id": "test", **answers}
    columns |= {"session_uuid": frame["listener"]} if uuid else {}
    columns |= {"trial_id": frame["item"], "rating_stimulus": frame["condition"]}
    time = frame.groupby(["listener", "item"])["score"].transform("sum") * 101
    columns |= {"rating_score": frame["score"], "rating_time": time, "rating_comment": 'a,\n"b"'}
    return pd.DataFrame(columns)


def sizes(frame):
    return frame.groupby("listener").size().to_dict()


def test_a_file_given_twice_or_copied_counts_once(read, tmp_path):
    copied = read(FRAME, FRAME)
    twice = read_ratings([tmp_path / "a.csv", tmp_path / "." / "a.csv"])
    for frame in (copied, twice, read_ratings(tmp_path)):
        assert sizes(frame) == sizes(FRAME)
        assert "once" in frame.attrs["warnings"][0]


def test_a_later_export_replaces_an_earlier_one(read):
    frame = read(FRAME[:45].assign(finished=False), FRAME.assign(finished=True))
    assert sizes(frame) == sizes(FRAME)
    assert frame[frame["listener"] == "L03"]["finished"].all()


def test_a_name_on_other_items_is_the_same_person(read):
    halves = FRAME[FRAME["item"] < "i3"], FRAME[FRAME["item"] >= "i3"]
    frame = read(*halves)
    assert sizes(frame) == sizes(FRAME)
    assert "same person" in frame.attrs["warnings"][0]
    assert len(sizes(read(*halves, same_name="different"))) == 6


def test_a_name_with_other_scores_is_another_person(read):
    other = synthetic.ratings(listeners=1, items=4, seed=2)
    frame = read(FRAME, other)
    assert list(sizes(frame)) == ["L01 (a.csv)", "L01 (b.csv)", "L02", "L03"]
    assert "--same-name same" in frame.attrs["warnings"][0]
    assert sizes(read(FRAME, other, same_name="same"))["L01"] == 40


def test_one_file_for_each_listener(read):
    frame = read(*(rows.drop(columns="listener") for _, rows in FRAME.groupby("listener")))
    assert sizes(frame) == dict.fromkeys("abc", 20)


def test_identical_listeners_are_pointed_out_but_kept():
    results = analyze(pd.concat([FRAME, FRAME[:20].assign(listener="copy")]))
    assert results.tasks["overall"].n_listeners == 4
    assert results.warnings[0].startswith("copy and L01 gave exactly the same scores")


@pytest.mark.parametrize("uuid", [True, False])
def test_a_session_stored_twice_counts_once(read, uuid):
    frame = read(webmushra(pd.concat([FRAME, FRAME[:20].assign(listener="again")]), uuid))
    assert sizes(frame) == sizes(FRAME)
    assert "a copy of L01" in frame.attrs["warnings"][0]
    assert set(frame["comment"]) == {'a,\n"b"'}


def test_old_files_with_subsets_need_answers_that_tell_listeners_apart(read):
    subsets = synthetic.subset(synthetic.ratings(listeners=6, items=9), 3)
    named = webmushra(subsets, uuid=False, name=subsets["listener"].str.lower())
    assert sizes(read(named)) == {f"l0{number}": 15 for number in range(1, 7)}
    assert sizes(read(named.iloc[:, ::-1])) == sizes(read(named))
    with pytest.raises(AnalysisError, match="--listener-column"):
        read(named.drop(columns="name"))


def test_questions_are_not_taken_for_columns_of_the_same_name(read):
    frame = read(webmushra(FRAME, role="anchor", excluded="yes", system="Linux", comment="hi"))
    task = analyze(frame).tasks["overall"]
    assert (task.n_listeners, task.roles.systems) == (3, ("aac", "mp3", "opus"))
    assert set(frame["answer_comment"]) == {"hi"}


def test_tests_are_tasks_only_in_an_export(read):
    def both(first, second):
        return read(pd.concat(webmushra(FRAME).assign(session_test_id=t) for t in (first, second)))

    assert set(both("pae/primary", "pae/ambient")["task"]) == {"primary", "ambient"}
    assert "--task-column" in both("pilot", "main").attrs["warnings"][0]


def test_training_pages_are_pointed_out():
    frame = FRAME.replace({"item": {"i1": "Training"}})
    assert "--exclude-item" in analyze(frame).warnings[0]
    assert analyze(frame, exclude_items=["training"]).tasks["overall"].n_items == 3


def test_pymushra_skips_other_kinds_of_page(read):
    names = ["questionaire_uuid", "wm_id", "responses_stimulus", "responses_score"]
    pages = FRAME.set_axis(names, axis=1).assign(wm_type="mushra")
    likert = pages[:2].assign(wm_type="likert_single_stimulus", responses_score="agree")
    frame = read(pd.concat([likert, pages]))
    assert sizes(frame) == sizes(FRAME)
    assert "2 rows" in frame.attrs["notes"][0]
