"""A sample of `benchmarks.calibration`: intervals cover, and tests err, as often as stated."""

import pytest
from scipy import stats

from benchmarks.calibration import claims, intervals, new_items

SCENARIOS = {
    each.design: each for part in (new_items, intervals, claims) for each in part.SCENARIOS
}


@pytest.mark.parametrize(
    ("design", "event", "nominal", "draws"),
    [
        ("MUSHRA, codec, 15 listeners × 6 items", new_items.ERRS, 0.05, 300),
        ("MUSHRA, codec, 20 × half of 16", new_items.ERRS, 0.05, 200),
        ("Pairs, 60 × 8, 30% of the trials", new_items.ERRS, 0.05, 60),
        ("MOS, 20 listeners × 8 items", intervals.COVERS, 0.95, 100),
        ("Claim: no worse, MOS, 20 × 10", claims.ERRS, 0.05, 300),
        ("Claims: three of better, MUSHRA, 20 × 10", "Any of them holds", 0.05, 300),
    ],
)
def test_the_rate_is_near_the_nominal_one(design, event, nominal, draws):
    happened = round(draws * SCENARIOS[design].rates(draws)[event])
    assert stats.binomtest(happened, draws, nominal).pvalue > 0.01


def test_the_simulation_shows_what_it_is_there_to_find():
    rates = SCENARIOS["MUSHRA, codec, 100 × 12"].rates(40)
    assert rates["The test over listeners finds a difference"] > 0.3


def test_items_that_do_not_matter_seldom_raise_a_doubt():
    assert (
        SCENARIOS["MUSHRA, no item × condition effect, 20 × 10"].rates(200)[new_items.DOUBTS] < 0.05
    )
