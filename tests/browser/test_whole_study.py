"""From the study file, through `mushra serve` and Chromium, to the export and the report."""

import json

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from mushra.project import Project
from tests.browser.listening import (
    Ear,
    button,
    expect_scores,
    expect_trial,
    go_on,
    heading,
    slider,
    start,
)
from tests.mushra.commands import mushra
from tests.servers import Server
from tests.studies import write_study

SCORES = {
    "one": {"reference": 100, "opus": 81, "aac": 50, "lowpass-3500": 0},
    "two": {"reference": 100, "opus": 64, "aac": 37, "lowpass-3500": 12},
    "three": {"reference": 93, "opus": 100, "aac": 45, "lowpass-3500": 27},
}


def rate_by_ear(page, ear, letters):
    """Gives each letter the score of the stimulus that it really plays."""
    given = {}
    for letter in letters:
        button(page, f"Play {letter}").click()
        stimulus = ear.identify()
        given[letter] = SCORES[stimulus.item][stimulus.condition]
        slider(page, letter).fill(str(given[letter]))
    return given


def test_scores_given_across_a_reload_reach_the_export_and_the_report(page, tmp_path):
    study = write_study(tmp_path, item_names=SCORES, anchors=["lowpass-3500"], training=True)
    with Server(study) as server:
        ear = Ear(page, Project.open(study))
        start(page, server.url)
        expect(page.get_by_text("Practice")).to_be_visible()
        rate_by_ear(page, ear, "ABCD")
        go_on(page)
        rate_by_ear(page, ear, "ABCD")
        go_on(page)

        before = rate_by_ear(page, ear, "AB")
        page.reload()
        expect_trial(page, 2)
        expect_scores(page, **before, C=None, D=None)
        rate_by_ear(page, ear, "CD")
        go_on(page)

        rate_by_ear(page, ear, "ABCD")
        go_on(page)
        expect(heading(page)).to_have_text("Thank you")

    assert mushra("export", study, "--out", tmp_path / "ratings.csv").exit_code == 0
    ratings = pd.read_csv(tmp_path / "ratings.csv")
    assert sorted(zip(ratings["item"], ratings.condition, ratings.score, strict=True)) == sorted(
        (item, *rating) for item in SCORES for rating in SCORES[item].items()
    )

    assert mushra("analyze", study, "--out", tmp_path / "report").exit_code == 0
    results = json.loads((tmp_path / "report/results.json").read_text(encoding="utf-8"))
    conditions = results["tasks"]["overall"]["conditions"]
    assert set(conditions) == set(SCORES["one"])
    page.goto((tmp_path / "report/report.html").as_uri())
    for name, figures in conditions.items():
        mean = np.mean([scores[name] for scores in SCORES.values()])
        assert figures["mean"] == pytest.approx(mean)
        row = page.get_by_role("row").filter(has_text=name).filter(has_text=f"{mean:.1f}")
        expect(row.first).to_be_visible()
