"""BS.1534-3 on the range of the scores, and on their skewness."""

import numpy as np
import pytest
from scipy import stats

from analysis import analyze, read_ratings
from tests.analysis.synthetic import ratings


def warned(results, words):
    return [warning for warning in results.warnings if words in warning]


@pytest.mark.parametrize(
    ("means", "start"),
    [((92, 90, 50), "2 of the 3 systems"), ((92, 50), None), ((92,), "The system has")],
)
def test_a_warning_where_most_systems_score_80_to_100(means, start):
    conditions = {"reference": 100, "anchor35": 20, **dict(zip("abc", means, strict=False))}
    found = warned(analyze(ratings(conditions)), "intermediate quality")
    assert [warning.startswith(start) for warning in found] == [True] * bool(start)


def test_opposite_skews_do_not_cancel():
    frame = ratings({"reference": 100, "a": 0, "b": 0}, listeners=40, items=4)
    tail = stats.expon.ppf((frame["listener"].factorize()[0] + 0.5) / 40, scale=7)
    tail = np.where(frame["condition"] == "a", tail, tail[::-1])
    scores = np.select(
        [frame["condition"] == "a", frame["condition"] == "b"], [tail, 75 - tail], 100
    )
    results = analyze(frame.assign(score=scores))
    found = results.tasks["overall"].residuals
    assert abs(found.skewness) < 0.5
    cells = frame.assign(score=scores).query("condition != 'reference'")
    expected = cells.groupby(["condition", "item"])["score"].agg(stats.skew, bias=False)
    for (condition, item), skewness in expected.items():
        assert found.skewness_by_stimulus[condition][item] == pytest.approx(skewness)
    assert warned(results, f"in {(expected.abs() > 1).sum()} of 8 combinations")
    assert not warned(analyze(ratings()), "skewed")


def test_real_scores_that_look_mild_when_pooled(shared):
    results = analyze(read_ratings(shared / "ratings/ambisonics_coding/ratings.csv"))
    (task,) = results.tasks.values()
    cells = task.main_ratings.groupby(["condition", "item"])["score"].agg(stats.skew, bias=False)
    assert abs(task.residuals.skewness) < 0.5
    assert (task.residuals.skewed_beyond(1), task.residuals.n_stimuli) == (
        (cells.abs() > 1).sum(),
        len(cells),
    )
    assert warned(results, "strongly skewed")
    assert warned(results, "intermediate quality")
