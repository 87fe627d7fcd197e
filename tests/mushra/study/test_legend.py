"""The order, names and colours of the conditions, from the study file to the report."""

import json
import re

import pytest
from matplotlib.colors import to_hex

from analysis import analyze
from analysis.figures.style import figure_style
from analysis.report.main_figure import overview
from mushra.project import Project
from mushra.running.study_info import study_ratings
from mushra.simulation import simulate
from mushra.study import load_study, read_study
from mushra.web import create_app
from mushra.web.report import report_response
from tests.experimenter import Experimenter
from tests.mushra.commands import mushra
from tests.studies import edit_study, write_study

LEGEND = {"opus": {"name": "Opus 1.5", "Color": "Green"}, "aac": "AAC", "reference": None}


@pytest.fixture
def rated(tmp_path):
    return simulate(Project.open(write_study(tmp_path)), 3)


def conditions(project, *options):
    outcome = mushra("analyze", project.path, "--simulated", "--no-screening", *options)
    assert outcome.exit_code == 0, outcome.output
    results = json.loads((project.workdir / "simulated-report/results.json").read_bytes())
    return list(results["tasks"]["overall"]["conditions"]), results["warnings"]


def test_it_holds_without_serving_again_and_options_override_it(rated, blank_figures):
    edit_study(rated.path, {"legend": LEGEND})
    assert conditions(rated)[0] == ["Opus 1.5", "AAC", "reference"]
    options = ["--order", "AAC", "--rename", "opus", "Ours"]
    assert conditions(rated, *options)[0] == ["AAC", "Ours", "reference"]
    ratings, study = study_ratings(rated)
    with figure_style():
        figure = overview(list(analyze(ratings, study=study, screening=False).tasks.values()))
    inks = [to_hex(box.get_edgecolor()) for box in figure.axes[0].patches]
    assert inks == ["#009e73", "#0072b2", "#6b6b6b"]

    edit_study(rated.path, {"legend": ["opsu"]})
    names, warnings = conditions(rated)
    assert names == ["reference", "aac", "opus"]
    assert any("Run mushra check" in warning for warning in warnings)


def test_ratings_allow_it_and_a_running_dashboard_follows_it(rated, blank_figures):
    edit_study(rated.path, {"legend": {"opus": "First name"}})
    app = create_app(Project.open(rated.path, simulated=True))
    with app.test_request_context():
        assert "First name" in report_response(app.extensions["experiment"]).get_data(True)
        edit_study(rated.path, {"legend": {"opus": "Second name"}})
        assert "Second name" in report_response(app.extensions["experiment"]).get_data(True)


def test_the_dashboards_stimuli_follow_it(start_app):
    page = Experimenter(start_app(legend=LEGEND)).get("/stimuli").text
    assert re.findall('aria-label="Play (.*?)"', page) == ["Opus 1.5", "AAC", "reference"]


@pytest.mark.parametrize("typed", ["#F80", "ff8800", "#FF8800"])
def test_a_colours_code(tmp_path, typed):
    study = load_study(write_study(tmp_path, legend={"opus": {"colour": typed}}))
    assert study.legend["opus"].colour == "#ff8800"


@pytest.mark.parametrize(
    ("legend", "message"),
    [
        (["opsu"], "'opus'"),
        (["opus", "opus"], "listed twice"),
        ([{"opus": "Opus"}], "without a dash"),
        ({"opus": "aac"}, "Two conditions would be shown as 'aac'"),
        ({"opus": {"colour": "red; top: 0"}}, "is not a colour"),
        ({"opus": {"colour": None}}, "Put a code in quotes"),
    ],
)
def test_mistakes(tmp_path, legend, message):
    (problem,) = read_study(write_study(tmp_path, legend=legend)).problems
    assert message in problem.message
