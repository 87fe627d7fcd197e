"""How conditions are named and ordered changes no result."""

import numpy as np
import pytest
from scipy import stats

from analysis import AnalysisError, analyze
from analysis.kinds.shared.anova_tables import pairs_table
from tests.analysis import synthetic

CLOSE = {"reference": 100, "lowpass-7000": 50, "aac": 60, "opus": 63}
NEW = {"reference": "Clean", "lowpass-7000": "Muffled", "aac": "Zeta", "OPUS": "Alpha"}


def test_renamed_conditions_keep_their_roles_and_figures():
    frame = synthetic.rate(synthetic.ratings(CLOSE, listeners=20), "L02", "lowpass-7000", [95] * 3)
    before = analyze(frame).tasks["overall"]
    after = analyze(frame, rename=NEW, order=["aac"]).tasks["overall"]
    assert after.order == ["Zeta", "Clean", "Muffled", "Alpha"]
    assert "L02" in after.excluded
    assert after.excluded == before.excluded
    assert after.conditions["Alpha"] == before.conditions["opus"]
    old, new = before.pair("aac", "opus"), after.pair("Alpha", "Zeta")
    assert 0.01 < old.p_permutation < 1
    assert (new.p, new.p_permutation) == pytest.approx((old.p, old.p_permutation))


def test_renamed_versions_keep_their_permutation_tests():
    frame = synthetic.choices({"aac": 0.3, "mp3": 0.33, "opus": 0.37}, listeners=20)
    before = analyze(frame).tasks["overall"]
    after = analyze(frame, rename={"aac": "z"}).tasks["overall"]
    assert after.p_chance == before.p_chance
    assert after.pair("z", "opus").p == before.pair("aac", "opus").p


@pytest.mark.parametrize(
    ("rename", "message"),
    [({"aac": "opus"}, "of its own"), ({"aac": " "}, "of its own"), ({"acc": "A"}, "mean “aac”")],
)
def test_renaming_merges_nothing(rename, message):
    with pytest.raises(AnalysisError, match=message):
        analyze(synthetic.ratings(CLOSE), rename=rename)


def test_the_table_of_pairs_follows_the_figures_order_with_the_right_signs():
    frame = synthetic.ratings(CLOSE)
    task = analyze(frame, screening=False, order=["opus"]).tasks["overall"]
    table = pairs_table(task).frame
    assert list(table["First"]) == ["opus"] * 3 + ["reference"] * 2 + ["lowpass-7000"]
    means = frame.pivot_table("score", "listener", "condition")
    medians = frame.groupby("condition")["score"].median()
    for _, row in table.iterrows():
        a, b = row["First"], row["Second"]
        test, differences = stats.ttest_rel(means[a], means[b]), means[a] - means[b]
        expected = [differences.mean(), *test.confidence_interval(), test.statistic, test.pvalue]
        expected += [differences.mean() / differences.std(), medians[a] - medians[b]]
        shown = row[["Difference", "CI low", "CI high", "t", "p", "Effect size", "Medians"]]
        np.testing.assert_allclose(shown.astype(float), expected)
