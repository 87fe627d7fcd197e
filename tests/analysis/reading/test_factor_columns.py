"""Columns that are named as groups or factors survive every layout."""

import json

import numpy as np
import pandas as pd
import pytest

from analysis import analyze
from tests.analysis import synthetic
from tests.mushra.commands import mushra

MEANS = {"reference": 100, "aac 16": 30, "aac 32.5": 60, "opus 16": 45, "opus 32.5": 70}


@pytest.fixture
def frame():
    frame = synthetic.ratings(MEANS, listeners=6, items=4)
    parts = frame["condition"].str.split(expand=True)
    return frame.assign(
        codec=parts[0],
        bitrate=parts[1].astype(float),
        hearing=pd.factorize(frame["listener"])[0] % 2 * 10,
        content=np.where(frame["item"] < "i3", "speech", "music"),
    )


def analysed(path, *options):
    outcome = mushra("analyze", path, "--out", path.parent / "out", *options)
    assert outcome.exit_code == 0, outcome.output
    return json.loads((path.parent / "out/results.json").read_bytes())["tasks"]["overall"]


def expected(frame, **questions):
    return json.loads(json.dumps(analyze(frame, **questions).to_dict()))["tasks"]["overall"]


def assert_same(found, wanted):
    """Rounding differs with the order of the rows."""
    rounded = (
        json.loads(json.dumps(x), parse_float=lambda n: round(float(n), 3)) for x in (found, wanted)
    )
    assert next(rounded) == next(rounded)


LAYOUTS = {
    "long": lambda f: f,
    "codec and bitrate make the condition": lambda f: f.drop(columns="condition"),
    "a codec in capitals once": lambda f: f.drop(columns="condition").assign(
        codec=f["codec"].mask(f.index == 1, "AAC")
    ),
    "other headings": lambda f: f.rename(columns={"item": "sample"}).rename(columns=str.title),
    "a column for each item": lambda f: (
        f.drop(columns="content")
        .set_index(["listener", "hearing", "condition", "codec", "bitrate", "item"])["score"]
        .unstack()
        .reset_index()
    ),
}


@pytest.mark.usefixtures("blank_figures")
@pytest.mark.parametrize("layout", LAYOUTS)
def test_factors_and_the_curve(tmp_path, frame, layout):
    LAYOUTS[layout](frame).to_csv(tmp_path / "r.csv", sep=";", decimal=",", index=False)
    options = ["--factor", "codec", "--factor", "bitrate", "--curve", "bitrate", "--by", "hearing"]
    options += ["--by", "content"] if layout == "other headings" else []
    found = analysed(tmp_path / "r.csv", *options)
    wanted = expected(frame, factors=["codec", "bitrate"], curve="bitrate", by=["hearing"])
    for key in ("conditions", "factors", "curve"):
        assert_same(found[key], wanted[key])
    assert_same(found["by"]["hearing"], wanted["by"]["hearing"])


@pytest.mark.usefixtures("blank_figures")
def test_the_curve_alone_keeps_the_codecs_rates_apart(tmp_path, frame):
    frame.drop(columns=["condition", "content"]).to_csv(tmp_path / "r.csv", index=False)
    found = analysed(tmp_path / "r.csv", "--curve", "bitrate")
    assert_same(found["curve"], expected(frame, factors=["codec"], curve="bitrate")["curve"])


@pytest.mark.usefixtures("blank_figures")
def test_a_wide_tables_groups_are_no_scores_and_no_items(tmp_path, frame):
    wide = frame.pivot_table("score", ["listener", "hearing", "item", "content"], "condition")
    wide.reset_index().rename(columns={"item": "sample"}).to_excel(tmp_path / "r.xlsx", index=False)
    found = analysed(tmp_path / "r.xlsx", "--by", "hearing", "--by", "Content")
    wanted = expected(frame.rename(columns={"content": "Content"}), by=["hearing", "Content"])
    assert_same(found["by"], wanted["by"])
    assert list(found["conditions"]) == list(wanted["conditions"])


@pytest.mark.usefixtures("blank_figures")
@pytest.mark.parametrize("heading", ["position", "role", "session", "attribute", "age"])
def test_a_heading_with_a_meaning_of_its_own_can_name_the_groups(tmp_path, frame, heading):
    groups = frame[["listener", "item", "condition", "score"]].copy()
    groups[heading] = np.where(frame["hearing"], "front", "back")
    groups.to_csv(tmp_path / "r.csv", index=False)
    found = analysed(tmp_path / "r.csv", "--by", heading)["by"][heading]
    assert [group["n_listeners"] for group in found["levels"].values()] == [3, 3]
