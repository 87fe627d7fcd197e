"""Small files with the structure of real ones, each beside its right reading."""

import pandas as pd
import pytest

from tests.analysis.reading.files import (
    COLUMNS,
    by_order,
    following_advice,
    read,
    rows,
    said,
    stopped,
)


@pytest.fixture
def cases(shared):
    return shared / "cases" / "ratings"


def clean(folder):
    return pd.read_csv(folder / "clean.csv", dtype=dict.fromkeys(COLUMNS[:3], str))


@pytest.mark.parametrize(
    "file",
    [
        "slider-suffix/input.csv",
        "mturk-batch/input.csv",
        "file-per-stimulus/input.csv",
        "qualtrics-3-rows/input.csv",
        "golisten/input.csv",
        "xml-json/input.json",
        "low-reference/input.csv",
    ],
)
def test_read_with_no_option(cases, file):
    assert rows(read(cases / file)) == rows(clean((cases / file).parent))


@pytest.mark.parametrize(
    ("case", "flag"), [("wide-no-reference", "--headings"), ("raters-as-columns", "--columns-are")]
)
def test_read_after_the_advice(cases, case, flag):
    assert rows(following_advice(cases / case / "input.csv", flag)) == rows(clean(cases / case))


def test_summary_columns(cases):
    frame, right = read(cases / "summary-columns/input.csv"), clean(cases / "summary-columns")
    assert rows(frame) == rows(right.assign(item=right["item"].str[:7]))
    assert "summaries of other columns: “File mean”, “File stdev”, “File 95% conf.”" in said(frame)


def test_two_experiments(cases):
    folder = cases / "two-experiments"
    frame = following_advice(folder / "input.csv", "--task-column")
    assert rows(frame, [*COLUMNS, "task"]) == rows(clean(folder), [*COLUMNS, "task"])
    control = following_advice(folder / "control-no-replicate.csv", "--task-column")
    assert set(control["task"]) == {"timbre", "leakage"}


def test_webmushra_subsets(cases):
    folder = cases / "webmushra-subsets"
    right = rows(by_order(clean(folder)))
    assert rows(by_order(following_advice(folder / "input.csv", "--trials-per-listener"))) == right
    assert "--trials-per-listener N\n" in stopped(folder / "input-refused.csv")
    assert rows(by_order(read(folder / "input-refused.csv", "--trials-per-listener", 3))) == right


@pytest.mark.parametrize(
    ("file", "name"), [("xml-json/input.xml", "XML"), ("max-coll/input.txt", "Max coll")]
)
def test_other_formats_get_one_line(cases, file, name):
    (line,) = stopped(cases / file).splitlines()
    assert name in line and "--" not in line


@pytest.mark.parametrize(
    ("file", "test", "columns"),
    [
        ("lss.csv", "mos", {"stimuli": "condition", "stimuli_rating": "score"}),
        ("lms.csv", "rating", {"stimuli": "condition", "stimuli_rating": "score"}),
        (
            "paired_comparison.csv",
            "abx",
            {"choice_non_reference": "condition", "choice_answer": "correct"},
        ),
        (
            "bs1116.csv",
            "bs1116",
            {
                "rating_non_reference": "condition",
                "rating_non_reference_score": "score",
                "rating_reference_score": "reference_score",
            },
        ),
    ],
)
def test_webmushras_other_pages(cases, file, test, columns):
    path = cases / "webmushra-other-pages" / file
    columns = {"who": "listener", "trial_id": "item", **columns}
    right = pd.read_csv(path).rename(columns=columns)
    right = right.replace({"correct": {"correct": 1, "incorrect": 0, "undecided": 0.5}})
    frame = read(path)
    assert rows(frame, list(columns.values())) == rows(right, list(columns.values()))
    assert set(frame["test"]) == {test}


def test_a_folder_of_webmushras_pages_has_a_task_for_each(cases):
    frame = read(cases / "webmushra-other-pages")
    assert frame.groupby("task").size().to_dict() == dict.fromkeys(
        ["abx", "bs1116", "mos", "rating"], 36
    )
    assert frame["listener"].nunique() == 6


def test_real_abx_answers_as_webmushra_wrote_them(shared):
    folder, columns = shared / "ratings" / "abx_phase", [*COLUMNS[:3], "correct"]
    right = rows(pd.read_csv(folder / "ratings.csv"), columns)
    for file in ("paired_comparison.csv", "ratings.csv"):
        frame = read(folder / file)
        assert (rows(frame, columns), set(frame["test"])) == (right, {"abx"})


@pytest.mark.parametrize(
    "name", ["acr_p808", "ambisonics_coding", "bvrnn_codec", "paired_soundquality", "s4_compressor"]
)
def test_real_long_tables_are_never_doubted(shared, name):
    path = shared / "ratings" / name / "ratings.csv"
    right = pd.read_csv(path, dtype={"item": str})
    frame = read(path)
    assert rows(frame, list(right)) == rows(right, list(right))
    assert frame.attrs["warnings"] == []
