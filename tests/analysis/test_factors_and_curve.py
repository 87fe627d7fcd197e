"""The conditions' factors and the curve, against R and the formulas."""

from itertools import product

import numpy as np
import pytest
from scipy import optimize, stats
from statsmodels.stats.anova import AnovaRM

from analysis import AnalysisError, analyze, read_ratings
from analysis.stats.contrasts import Contrast
from analysis.stats.factor_effects import factor_effects
from tests.analysis import synthetic

PATTERN = "{codec}-{rate}"
GRID = {"aac-16": 30, "aac-32": 50, "aac-64": 70, "opus-16": 42, "opus-32": 62, "opus-64": 82}


def rated(means=GRID, **design):
    frame = synthetic.ratings({"reference": 100, **means}, **design)
    return synthetic.with_item_effects(frame, 3)


def results(frame, factors=(PATTERN,), **options):
    (task,) = analyze(frame, factors=factors, **options).to_dict()["tasks"].values()
    return task


def said(task, heading):
    return next(line for line in task["findings"] if line.startswith(heading))


def match_of(task, condition, family):
    matches = task["curve"]["equal_quality"]
    return next(m for m in matches if (m["condition"], m["family"]) == (condition, family))


def quasi_t(frame, weights):
    """The estimate and p of a contrast in complete data, from the three mean squares."""
    d = (frame["score"] * frame["condition"].map(weights)).groupby([frame.listener, frame.item])
    d = d.sum().unstack().to_numpy()
    (n, m), rows, columns = d.shape, d.mean(axis=1), d.mean(axis=0)
    df = np.array([n - 1, m - 1, (n - 1) * (m - 1)])
    errors = d - rows[:, None] - columns
    squares = np.array(
        [m * rows.var(ddof=1), n * columns.var(ddof=1), -errors.var() * n * m / df[2]]
    )
    assert min(squares[:2]) > -squares[2], "the formula needs both variances to be positive"
    t = d.mean() / np.sqrt(squares.sum() / (n * m))
    return d.mean(), 2 * stats.t.sf(abs(t), squares.sum() ** 2 / np.sum(squares**2 / df))


@pytest.fixture(scope="module")
def real_codecs(shared):
    frame = read_ratings(shared / "ratings/bvrnn_codec/ratings.csv")
    names = frame["condition"].str
    frame = frame.assign(
        codec=names.split().str[0],
        rate=names.extract(r" ([\d.]+)")[0],
        band=np.where(names.contains("16kHz"), "16 kHz", "full"),
    )
    return results(frame, ["codec", "rate", "band"], curve="rate")


def test_an_interaction_in_a_grid_with_holes_equals_lmertest(real_codecs):
    effects = real_codecs["factors"]["effects"]
    (found,) = effects["rate:band"]["contrasts"]
    assert [found[key] for key in ("estimate", "se", "df")] == pytest.approx(
        [4.822, 2.156, 151], rel=1e-3
    )
    assert found["at"] == {"codec": ["Proposed"]}
    assert effects["codec"]["p"] is None
    assert "no test of codec, as no two of its levels" in said(real_codecs, "Factors")


def test_fiellers_interval_equals_r(real_codecs):
    found = match_of(real_codecs, "Proposed 1.38 16kHz", "Lyra")
    keys = ["rho", "rho_low", "rho_high", "value", "ci95_low", "ci95_high"]
    expected = [1.102, 0.747, 1.688, 6.44, 5.03, 9.67]
    assert [found[key] for key in keys] == pytest.approx(expected, rel=1e-3)
    assert found["extrapolated"]
    assert "6.44 (95% interval 5.03 to 9.67), extrapolated" in said(real_codecs, "Curve")


def test_codecs_are_compared_at_the_rates_that_they_share():
    frame = rated({name: mean for name, mean in GRID.items() if name != "aac-16"})
    effects = results(frame)["factors"]["effects"]
    (found,) = effects["codec"]["contrasts"]
    weights = {"opus-32": 0.5, "opus-64": 0.5, "aac-32": -0.5, "aac-64": -0.5}
    assert (found["estimate"], found["p"]) == pytest.approx(quasi_t(frame, weights))
    assert found["at"] == {"rate": ["32", "64"]}
    assert [c["levels"]["rate"] for c in effects["codec:rate"]["contrasts"]] == [["32", "64"]]


def test_no_contrast_picks_up_another_factors_effect_whatever_the_holes():
    random = np.random.default_rng(0)
    levels = {"a": list("xyz"), "b": list("123"), "c": list("pq")}
    for _ in range(30):
        grid = [cell for cell in product(*levels.values()) if random.random() < 0.6]
        cells = {"".join(cell): cell for cell in grid}
        worth = {level: random.normal() for own in levels.values() for level in own}

        def exact(weights, worth=worth):
            return Contrast(sum(w * worth[level] for name, w in weights.items() for level in name))

        for term, effect in factor_effects(cells, levels, exact).items():
            for each in effect.contrasts:
                first, second = each.levels[term[0]]
                expected = 0 if ":" in term else worth[second] - worth[first]
                assert each.contrast.estimate == pytest.approx(expected)


def test_a_full_grid_splits_the_factorial_anova_with_any_factor_of_the_items():
    frame = rated()
    frame["genre"] = np.where(frame["item"] < "i4", "speech", "music")
    task = results(frame, [PATTERN, "genre"])
    systems = frame[frame["condition"] != "reference"].copy()
    systems[["codec", "rate"]] = systems["condition"].str.split("-", expand=True)
    model = AnovaRM(systems, "score", "listener", ["codec", "rate", "genre"], aggregate_func="mean")
    expected = model.fit().anova_table["F Value"].to_dict()
    assert {term: e["F"] for term, e in task["factorial"].items()} == pytest.approx(expected)
    assert list(task["views"]) == ["item", "genre"]


def test_the_match_is_interpolated_in_the_logarithm_with_fiellers_limits():
    frame = synthetic.with_item_effects(rated(taste=6), 5)
    task = results(frame, curve="rate")
    found = match_of(task, "opus-16", "aac")
    means = frame.groupby("condition")["score"].mean()
    rho = (means["opus-16"] - means["aac-16"]) / (means["aac-32"] - means["aac-16"])

    def margin(x):
        return quasi_t(frame, {"opus-16": 1, "aac-16": x - 1, "aac-32": -x})[1] - 0.05

    limits = [optimize.brentq(margin, rho, rho + side) for side in (-1, 1)]
    expected = [16 * 2**x for x in (rho, *limits)]
    assert [found["value"], found["ci95_low"], found["ci95_high"]] == pytest.approx(expected, 1e-3)
    assert "“aac” matches “opus-" in said(task, "Curve")
    assert match_of(task, "opus-64", "aac")["extrapolated"]


def test_a_flat_line_gives_no_finite_interval():
    task = results(rated({"aac-16": 50, "aac-32": 50, "opus-16": 80}), curve="rate")
    found = match_of(task, "opus-16", "aac")
    assert (found["unbounded"], found["ci95_low"]) == (True, None)
    assert "No rate can be given" in said(task, "Curve")
    assert "“aac-16” and “aac-32” do not differ significantly" in said(task, "Curve")


def test_decibels_are_linear_and_names_give_the_families():
    frame = rated({"old 5": 30, "old 15": 70, "new 5": 50}, noise=2, taste=1)
    frame["snr"] = frame["condition"].str.extract(r"(\d+)")[0] + " dB"
    curve = results(frame, [], curve="snr")["curve"]
    assert (list(curve["families"]), curve["logarithmic"]) == (["new", "old"], False)
    assert curve["equal_quality"][0]["value"] == pytest.approx(10, abs=0.7)


def test_a_lone_zero_does_not_make_the_rates_linear():
    task = results(rated({**GRID, "none-0": 40}), curve="rate")
    assert (list(task["curve"]["families"]), task["curve"]["logarithmic"]) == (
        ["aac", "opus"],
        True,
    )
    assert 16 < match_of(task, "none-0", "aac")["value"] < 32


def test_a_factor_of_the_items_gives_a_line_for_each_condition():
    frame = synthetic.pae(tasks=["primary"])
    line = results(frame, [], curve="gamma")["curve"]["families"]["apex"]
    means = frame[frame["condition"] == "apex"].groupby("gamma")["score"].mean()
    assert {p["value"]: p["estimate"] for p in line} == pytest.approx(means.to_dict())


@pytest.mark.parametrize(
    ("means", "curve", "why"),
    [
        (GRID, "codec", "not all numbers"),
        ({"aac-16": 30, "opus-16": 50}, "rate", "do not have two different values"),
        ({"aac-16": 30, "opus-32": 50}, "rate", "No family has two values"),
        ({"aac-16": 30, "aac-32": 50}, "rate", "no other system to match"),
    ],
)
def test_a_design_without_a_curve_says_why(means, curve, why):
    assert why in said(results(rated(means), curve=curve), "Curve")


def test_renamed_conditions_keep_their_factors():
    task = results(rated(), rename={"aac-16": "AAC, low"})
    assert task["factors"]["conditions"]["AAC, low"] == {"codec": "aac", "rate": "16"}


def test_one_item_is_tested_over_listeners_and_says_so():
    assert "For new listeners on this one item" in said(results(rated(items=1)), "Factors")


def test_a_pattern_that_fits_nothing_is_refused():
    with pytest.raises(AnalysisError, match="fits no condition"):
        results(rated(), ["{codec}@{rate}"])


@pytest.mark.parametrize("test", ["mos", "bs1116", "abx", "pairs", "cmos", "preference"])
def test_every_kind_has_factors_and_a_curve(test):
    make, values = {
        "mos": (synthetic.votes, [2, 4, 3, 4.5]),
        "bs1116": (synthetic.impairments, [3, 1, 2, 0.5]),
        "abx": (synthetic.abx, [0.95, 0.6, 0.8, 0.5]),
        "pairs": (synthetic.paired, [-1, 1, 0, 1.5]),
        "cmos": (synthetic.graded, [-1, 1, 0, 1.5]),
        "preference": (synthetic.choices, [0.02, 0.4, 0.2, 0.38]),
    }[test]
    means = dict(zip(["a-16", "a-64", "b-16", "b-64"], values, strict=True))
    task = results(make(means, listeners=30, items=8).assign(test=test), curve="rate")
    assert task["factors"]["effects"]["rate"]["p"] < 0.01
    found = match_of(task, "b-16", "a")
    assert found["ci95_low"] < found["value"] < found["ci95_high"]
    assert 22 < found["value"] < 45
