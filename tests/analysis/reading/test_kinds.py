"""The long table of each kind of test, as people save it."""

from random import Random

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis import analyze, read_ratings
from tests.analysis.reading.files import (
    COLUMNS,
    FEW,
    SEPARATORS,
    read,
    rows,
    said,
    save,
    simulated,
    stopped,
)

VOTES = simulated(top=5)
ABX = VOTES.assign(correct=(VOTES["score"] > 2).astype(int)).drop(columns="score")
BS1116 = VOTES.assign(score=VOTES["score"] - 0.5, reference_score=5.0)
CMOS = VOTES.rename(columns={"condition": "a"}).assign(
    b=np.roll(VOTES["condition"], 1), score=VOTES["score"] - 3
)
SIDE = np.sign(CMOS["score"])
PAIRS = CMOS.drop(columns="score").assign(
    choice=np.select([SIDE > 0, SIDE < 0], [CMOS["a"], CMOS["b"]], "tie")
)
TABLES = {"abx": ABX, "bs1116": BS1116, "cmos": CMOS, "pairs": PAIRS}


def same(found, right):
    return rows(found, list(right)) == rows(right, list(right))


@FEW
@given(st.sampled_from(list(TABLES)), SEPARATORS, st.integers(0, 999).map(Random), st.booleans())
def test_the_columns_tell_the_kind(folder, test, separator, random, upper):
    right = TABLES[test]
    table = right[random.sample(list(right), len(right.columns))].sample(frac=1, random_state=1)
    found = read(save(folder, table.rename(columns=str.upper if upper else str), separator))
    assert same(found, right) and set(found["test"]) == {test}
    assert found.attrs["warnings"] == []


@pytest.mark.parametrize(
    ("test", "headings"),
    [
        ("abx", {"correct": "Is correct?", "condition": "Stimulus"}),
        ("bs1116", {"reference_score": "Hidden ref. grade", "score": "Grade"}),
        ("pairs", {"a": "System A", "b": "System B", "choice": "Preferred"}),
        ("pairs", {"a": "left", "b": "right", "choice": "response", "item": "stimulus"}),
        ("pairs", {"a": "stim1", "b": "stim2", "choice": "winner"}),
        ("cmos", {"a": "model_a", "b": "model_b", "score": "rating"}),
    ],
)
def test_other_headings(folder, test, headings):
    found = read(save(folder, TABLES[test].rename(columns=headings)))
    assert same(found, TABLES[test]) and set(found["test"]) == {test}


def test_a_row_of_totals_does_not_change_the_kind(folder):
    found = read(save(folder, BS1116.to_csv(index=False) + "Total,,,190,360\n"))
    assert same(found, BS1116) and set(found["test"]) == {"bs1116"}


def test_unknown_headings_are_named_by_options(folder):
    path = save(folder, PAIRS.rename(columns={"a": "this", "b": "that", "choice": "liked"}))
    assert "--a-column, --b-column and --choice-column" in stopped(path, "--test", "pairs")
    options = ["--a-column", "this", "--b-column", "that", "--choice-column", "liked"]
    assert same(read(path, *options), PAIRS)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [("yes", "no"), ("TRUE", "FALSE"), ("1.0", "0.0"), ("correct", "incorrect"), ("T", "F")],
)
def test_spellings_of_right_and_wrong(folder, right, wrong):
    table = ABX.assign(correct=ABX["correct"].map({1: right, 0: wrong}), response="A")
    assert same(read(save(folder, table)), ABX)


def test_abx_tables_with_fewer_columns(folder):
    twice = pd.concat([ABX, ABX])
    found = read(save(folder, twice.drop(columns="item").assign(trial=range(len(twice)))))
    assert same(found, twice.assign(item="all"))
    found = read(save(folder, twice.drop(columns="condition")))
    assert same(found, twice.assign(condition=twice["item"]))
    found = read(save(folder, ABX.rename(columns={"correct": "score"})), "--test", "abx")
    assert same(found, ABX)
    found = read(save(folder, ABX.rename(columns={"condition": "A"}).assign(B="wav")))
    assert same(found, ABX.assign(condition=ABX["condition"] + " vs wav"))


@pytest.mark.parametrize(
    "words",
    [("a", "b", "tie"), ("A", "B", "No preference"), (1, 2, 0), ("left", "right", "none")],
)
def test_a_choice_given_as_a_side(folder, words):
    table = PAIRS.assign(choice=SIDE.map(dict(zip([1, -1, 0], words, strict=True))))
    assert same(read(save(folder, table)), PAIRS)


@pytest.mark.parametrize("names", [["A", "B", "C"], ["1", "2", "3"], ["tie", "x", "y"]])
def test_conditions_named_like_sides_or_ties(folder, names):
    right = PAIRS.replace({"choice": {"tie": "" if "tie" in names else "tie"}})
    right = right.replace(dict(zip(["alpha", "beta", "delta2"], names, strict=True)))
    assert same(read(save(folder, right)), right)
    by_side = right.assign(choice=SIDE.map({1: "first", -1: "second", 0: "same"}))
    assert same(read(save(folder, by_side), "--test", "pairs"), right)


def test_letters_are_sides_if_they_cannot_be_names(folder):
    pairs = PAIRS.replace({"alpha": "A", "beta": "B", "delta2": "C"}).assign(choice="A")
    assert same(read(save(folder, pairs)), pairs.assign(choice=pairs["a"]))
    two = pairs.assign(a=["A", "B"] * 36, b=["B", "A"] * 36)
    found = read(save(folder, two))
    assert same(found, two) and "taken as the names" in found.attrs["warnings"][0]


def test_winners_and_losers(folder):
    right = PAIRS.assign(choice=PAIRS["a"])
    table = right.drop(columns="choice").rename(columns={"a": "winner", "b": "loser"})
    assert same(read(save(folder, table)), right)


@pytest.mark.parametrize(
    ("test", "column", "cell"),
    [("abx", "correct", "-1"), ("abx", "correct", "2"), ("pairs", "choice", "opus")],
)
def test_a_faulty_answer_is_named(folder, test, column, cell):
    table = TABLES[test].astype(str)
    table.loc[3, column] = cell
    assert f"row 5, column “{column}”" in stopped(save(folder, table))
    table.loc[3, column] = "NA"
    assert same(read(save(folder, table)), TABLES[test].drop(index=3))


def test_choices_coded_0_and_1_are_not_guessed(folder):
    assert "the choice “0”" in stopped(save(folder, PAIRS.assign(choice=(SIDE > 0).astype(int))))


def test_the_direction_of_a_grade_is_said(folder):
    found = read(save(folder, CMOS.rename(columns={"a": "first", "b": "second"})))
    assert "“first” is better than “second”" in found.attrs["warnings"][0]
    assert "All are above 0" in said(read(save(folder, CMOS.assign(score=CMOS["score"] + 4))))
    both = save(folder, CMOS.assign(choice=PAIRS["choice"]))
    assert "--test pairs" in stopped(both)
    assert same(read(both, "--test", "ccr"), CMOS) and same(read(both, "--test", "pairs"), PAIRS)


@pytest.mark.parametrize(
    "extra",
    [
        {"correct": 1},
        {"reference_score": 100},
        {"a": "x", "b": "y"},
        {"test": "pilot"},
        {"scale": "0-100"},
        {"choice": "alpha"},
    ],
    ids=str,
)
def test_a_further_column_does_not_change_the_kind(folder, extra):
    found = read(save(folder, simulated().assign(**extra)))
    assert rows(found) == rows(simulated()) and "scale" not in found
    assert set(found.get("test", ["mushra"])) == {"mushra"}


def test_a_column_names_the_kind_by_any_of_its_names(folder):
    found = read(save(folder, VOTES.assign(Test="ACR")))
    assert rows(found) == rows(VOTES) and set(found["test"]) == {"mos"}


@pytest.mark.parametrize("test", TABLES)
def test_a_table_with_no_ratings_yet(folder, test):
    assert read(save(folder, TABLES[test][:0]), "--test", test).empty


def test_systems_called_a_and_b(folder):
    frame = simulated(conditions=["A", "B"])
    wide = frame.pivot(index=COLUMNS[:2], columns="condition", values="score").reset_index()
    assert rows(read(save(folder, wide.assign(preferred="A")))) == rows(frame)


def test_any_range_needs_a_kind_that_has_one(folder):
    frame = simulated().eval("score = score - 50")
    path = save(folder, frame)
    assert "--test rating" in stopped(path)
    assert rows(read(path, "--test", "rating")) == rows(frame)
    assert set(read_ratings(save(folder, VOTES), test="ACR")["test"]) == {"mos"}


@pytest.mark.parametrize(
    "words",
    [["Bad", "Poor", "Fair", "Good", "Excellent"], [f"{n} - word" for n in range(1, 6)]],
)
def test_scores_as_words(folder, words):
    table = VOTES.assign(score=[words[score - 1] for score in VOTES["score"]])
    wide = table.pivot(index=COLUMNS[:2], columns="condition", values="score").reset_index()
    assert rows(read(save(folder, table))) == rows(read(save(folder, wide))) == rows(VOTES)


def test_words_of_unknown_order_need_an_option(folder):
    words = ["mies", "mau", "so lala", "gut", "toll"]
    path = save(folder, VOTES.assign(score=[words[score - 1] for score in VOTES["score"]]))
    assert "--scale-words" in stopped(path)
    assert rows(read(path, "--scale-words", ", ".join(words))) == rows(VOTES)


@pytest.fixture(scope="module")
def mixed():
    scales = pd.concat(
        [VOTES.assign(scale="SIG"), VOTES.assign(scale="BAK", score=6 - VOTES.score)]
    )
    tables = TABLES | {"mos": scales, "mushra": simulated()}
    frame = pd.concat(table.assign(task=f"my {test}", test=test) for test, table in tables.items())
    return frame.assign(role="", finished=True, sha256="").reset_index(drop=True)


def test_an_export_that_mixes_kinds(folder, mixed):
    found = read(save(folder, mixed))
    assert found.attrs["warnings"] == []
    ours, theirs = (analyze(frame).to_dict()["tasks"] for frame in (found, mixed))
    assert ours == theirs
    assert {"my mos/SIG", "my pairs", "my abx"} <= set(ours)


def test_several_files_of_any_kind(folder, mixed):
    paths = [save(folder, mixed[::2], name="early.csv"), save(folder, mixed, name="late.csv")]
    assert len(read_ratings(paths)) == len(mixed)
    other = PAIRS.assign(choice=PAIRS["b"])
    paths = [save(folder, PAIRS, name="one.csv"), save(folder, other, name="two.csv")]
    assert read_ratings(paths)["listener"].nunique() == 16


def test_a_name_in_another_letter_case_is_one_condition(folder):
    table = PAIRS.copy()
    table.loc[:3, ["a", "b", "choice"]] = table.loc[:3, ["a", "b", "choice"]].map(str.upper)
    assert same(read(save(folder, table)), PAIRS)
