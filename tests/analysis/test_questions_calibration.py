"""A sample of `benchmarks.calibration.questions`: each test errs about as often as it says."""

import pytest
from scipy import stats

from benchmarks.calibration import questions

SCENARIOS = {each.design: each for each in questions.SCENARIOS}


@pytest.mark.parametrize(
    "design",
    [
        "Groups of 8 and 24 listeners, 4 systems",
        "Groups of 8 and 24 listeners, 8 systems",
        "Groups of 4 and 8 items, 2 systems",
        "Factors, 2 codecs × 2 rates",
    ],
)
def test_tests_err_in_about_one_study_of_twenty(design):
    for event, rate in SCENARIOS[design].rates(200).items():
        assert stats.binomtest(round(200 * rate), 200, 0.05).pvalue > 0.01, event


def test_fiellers_interval_covers():
    rates = SCENARIOS["Curve, 25 points a doubling"].rates(150)
    assert stats.binomtest(round(150 * rates[questions.COVERS]), 150, 0.95).pvalue > 0.01
    assert rates["It is unbounded, or missing"] < 0.05
