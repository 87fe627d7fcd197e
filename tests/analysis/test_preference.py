import pandas as pd
import pytest
from scipy import stats

from analysis import AnalysisError, StudyInfo, analyze
from tests.analysis import synthetic


def table(favourites, items=1, versions="abc"):
    """Each listener chooses their letter of `favourites` on every item."""
    rows = [
        (f"L{listener}", f"i{item}", version, int(version == favourite), "preference")
        for listener, favourite in enumerate(favourites)
        for item in range(items)
        for version in versions
    ]
    return pd.DataFrame(rows, columns=["listener", "item", "condition", "score", "test"])


@pytest.mark.parametrize("items", [1, 10])
def test_listeners_who_never_waver_count_once(items):
    task = analyze(table("aaaaaaaaabbbbcc", items)).tasks["overall"]
    share, exact = task.shares["a"], stats.binomtest(9, 15)
    assert (share.share, share.chosen, share.offered) == (0.6, 9 * items, 15 * items)
    assert (share.ci95_low, share.ci95_high) == pytest.approx(tuple(exact.proportion_ci()))
    assert share.p == pytest.approx(2 * stats.binom.sf(8, 15, 1 / 3))
    assert task.pair("a", "b").p == pytest.approx(stats.binomtest(9, 13).pvalue, abs=0.015)
    counts = [(a, b, 15 - a - b) for a in range(16) for b in range(16 - a)]
    extreme = [c for c in counts if sum(n**2 for n in c) >= 9**2 + 4**2 + 2**2]
    multinomial = stats.multinomial.pmf(extreme, 15, [1 / 3] * 3).sum()
    assert task.p_chance == pytest.approx(multinomial, abs=0.01)


def test_independent_trials_narrow_the_interval():
    frame = synthetic.choices({"a": 0.6, "b": 0.4}, items=20, concentration=1000)
    share = analyze(frame).tasks["overall"].shares["a"]
    assert 150 < share.effective_trials <= 300
    assert share.ci95_low < 0.6 < share.ci95_high < share.ci95_low + 0.17


def test_a_unanimous_panel_keeps_an_honest_interval():
    share = analyze(table("aaaa", items=10)).tasks["overall"].shares["a"]
    assert (share.ci95_low, share.ci95_high) == pytest.approx((0.025**0.25, 1))


def test_chance_follows_the_number_of_versions_offered():
    frame = pd.concat([table("ab", versions="ab"), table("ac", versions="abcd").assign(item="x")])
    results = analyze(frame)
    shares = results.tasks["overall"].shares
    assert (shares["a"].chance, shares["d"].chance) == (0.375, 0.25)
    assert "do not compare" in results.summary()


@pytest.mark.usefixtures("blank_figures")
def test_report_and_json():
    frame = table("aaaaaaaaaaaabc", 2).drop(columns="test")
    results = analyze(frame, study=StudyInfo(test="preference"))
    task = results.to_dict()["tasks"]["overall"]
    assert task["conditions"]["a"]["mean"] == pytest.approx(12 / 14)
    assert task["anova"]["condition"]["F"] is None
    assert "The choices differ significantly from chance" in task["findings"][1]
    assert "Chosen significantly more often than by chance: “a”." in results.html()


@pytest.mark.parametrize("score", [0, 50])
def test_a_trial_without_a_favourite_is_refused(score):
    with pytest.raises(AnalysisError, match=r"L0.*i0.*favourite"):
        analyze(table("ab").replace({"score": {1: score}}))
