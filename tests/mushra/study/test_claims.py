"""Claims, from the study file and the command line to the report."""

import json

import pytest

from analysis import StudyInfo
from mushra.running.study_info import with_claim_history
from mushra.study import read_study
from mushra.web.report import report_response
from tests.analysis import synthetic
from tests.experimenter import rate_all
from tests.mushra.commands import mushra
from tests.studies import edit_study, write_study

BETTER = {"better": "opus", "than": "aac"}
NO_WORSE = {"no_worse": "opus", "than": "aac", "margin": 5}


def stating(*claims):
    return {"analysis": {"claims": list(claims)}}


def analysed(source, *options):
    folder = source.parent / "report"
    outcome = mushra("analyze", source, "--no-screening", "--out", folder, *options)
    assert outcome.exit_code == 0, outcome.output
    results = json.loads((folder / "results.json").read_bytes())
    return results["tasks"]["overall"]["claims"], results["warnings"], outcome.output


def timings(path, *options):
    return [claim["before_first_rating"] for claim in analysed(path, *options)[0]]


def test_only_a_claim_that_was_served_at_the_first_rating_came_before_it(start_app, blank_figures):
    path = start_app(**stating(BETTER)).project.path
    assert timings(path) == [None]
    edit_study(path, stating(NO_WORSE))
    rate_all(start_app(), 50)
    assert timings(path) == [True]

    # Neither the claim that was withdrawn in time, nor another margin, nor a later restart counts.
    edit_study(path, stating(NO_WORSE, BETTER, NO_WORSE | {"margin": 10}))
    rate_all(start_app(), 60)
    assert timings(path, "--better", "aac", "opus") == [True, False, False, False]

    edit_study(path, stating(BETTER))
    assert any("also claimed that “opus” is no worse" in doubt for doubt in analysed(path)[1])


def test_a_running_dashboard_follows_the_claims(start_app, database, blank_figures):
    app = start_app(database, legend={"opus": "Ours"}, **stating(BETTER))
    rate_all(app, 50)
    edit_study(app.project.path, stating(BETTER, NO_WORSE))
    with app.test_request_context():
        page = report_response(app.extensions["experiment"]).get_data(True)
    assert "“Ours” is no worse than “aac”" in page
    assert page.count("was written before the first rating") == 1
    assert page.count("was not in the study as it was served") == 1


def test_a_first_study_that_can_no_longer_be_read_leaves_the_timing_unknown(start_app):
    project = start_app(**stating(BETTER)).project
    info = with_claim_history(StudyInfo(), project, "analysis: {claims: [")
    assert info.plan.claims_at_first_rating is None


@pytest.mark.parametrize(
    ("keys", "claim", "message"),
    [
        ({}, {"better": "opsu", "than": "aac"}, "'opus'"),
        ({}, {"better": "opus"}, "Name the one other condition"),
        ({}, {"than": "opus"}, "exactly one of"),
        ({}, {"better": "opus", "than": "opus"}, "with itself"),
        ({}, {"equivalent": "opus", "to": "aac"}, "needs a `margin`"),
        ({}, NO_WORSE | {"margin": -5}, "0"),
        ({}, BETTER | {"task": "other"}, "There is no task 'other'"),
        ({}, "opus is better", "needs keys below it"),
        ({"test": "mos"}, NO_WORSE, "spans the whole scale"),
        ({"test": "pairs"}, NO_WORSE, "0.1 for 10 percentage points"),
        ({"test": "pairs", "rating": {"against": "reference"}}, BETTER, "No task compares"),
        ({"test": "preference"}, {"better": "opus", "than": "reference"}, "rate no condition"),
        ({"test": "abx"}, BETTER, "not which version is better"),
        ({"tasks": {"a": {}, "b": {"test": "mos"}}}, NO_WORSE, "Name the claim's `task`"),
    ],
)
def test_mistakes_in_a_study(tmp_path, keys, claim, message):
    (problem,) = read_study(write_study(tmp_path, **keys, **stating(claim))).problems
    assert message in problem.message


@pytest.mark.parametrize(
    ("test", "claim"),
    [
        ("abx", {"equivalent": "opus", "to": "chance", "margin": 0.1}),
        ("bs1116", {"no_worse": "opus", "than": "reference", "margin": 0.5}),
        ("p835", BETTER | {"task": "overall/OVRL"}),
    ],
)
def test_claims_of_other_kinds(tmp_path, test, claim):
    assert read_study(write_study(tmp_path, test=test, **stating(claim))).problems == []


def test_the_options_on_a_ratings_file(tmp_path, blank_figures):
    synthetic.ratings().to_csv(table := tmp_path / "ratings.csv", index=False)
    options = ["--better", "opus", "mp3", "--equivalent", "opus", "aac", "--margin", "5"]
    claims, _, output = analysed(table, *options)
    assert [(c["claim"], c["margin"], c["holds"]) for c in claims] == [
        ("better", None, True),
        ("equivalent", 5, False),
    ]
    assert "Holds: “opus” is better than “mp3”." in output
    for wrong, message in [(options[:-2], "need a --margin"), (options[-2:], "belongs to")]:
        outcome = mushra("analyze", table, *wrong)
        assert outcome.exit_code == 2
        assert message in outcome.output
