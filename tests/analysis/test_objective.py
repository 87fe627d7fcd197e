from itertools import product

import numpy as np
import pandas as pd
import pytest

from analysis.figures.style import figure_style
from analysis.report.objective import plot_measure, write_objective
from analysis.report.objective_tables import means_table, objective_summary, stimulus_means_table
from analysis.study_info import ConditionInfo


def measures(conditions=("pca", "mixture"), ks=(1, 2)):
    """ESR is 10·γ + k + the condition's number, 1 lower for pair a and 1 higher for pair b."""
    return pd.DataFrame(
        {
            "item": f"{pair}-{k}-{gamma}",
            "pair": pair,
            "k": k,
            "gamma": gamma,
            "condition": condition,
            "component": component,
            "esr": 10 * gamma + k + number + offset,
            "isr": -3.0 if component == "ambient" else np.nan,
            "sar": np.nan,
        }
        for (pair, offset), k, gamma, (number, condition), component in product(
            [("a", -1), ("b", 1)], ks, (0.7, 0.1), enumerate(conditions), ("primary", "ambient")
        )
    )


def power_mean(*decibels):
    return 10 * np.log10(np.mean([10 ** (each / 10) for each in decibels]))


def dsr_means(**by_condition):
    rows = pd.DataFrame(by_condition).rename_axis("item").reset_index()
    rows = rows.melt("item", var_name="condition", value_name="dsr").assign(component="primary")
    table = means_table(rows, "primary")
    return table.frame["DSR (dB)"].tolist(), table.caption


def test_one_nearly_perfect_item_does_not_reverse_a_ranking():
    means, caption = dsr_means(
        apex=[-60, -10, -10], other=[-14, -14, -14], exact=[-np.inf, -10, -10]
    )
    assert means == pytest.approx([-11.76, -14, -11.76], abs=0.01)
    assert "as powers" in caption


def test_no_single_item_carries_the_si_sdr():
    rows = pd.DataFrame({"item": list("abcde"), "condition": "x", "si-sdr": [-70, 4, 5, 6, 90]})
    table = stimulus_means_table(rows, {"si-sdr": "SI-SDR (dB)"})
    assert table.cells() == [["x", "5.000"]]
    assert "median" in table.caption


def test_all_conditions_are_averaged_over_the_same_items():
    means, caption = dsr_means(a=[np.nan, -10], b=[0, -20], none=[np.nan, np.nan])
    assert means == pytest.approx([-10, -20, np.nan], nan_ok=True)
    assert "1 of 2 for DSR" in caption


def test_figures_have_the_legends_names_and_colours(tmp_path):
    table = measures(ks=(1,)).drop(columns="isr")
    legend = {"pca": ConditionInfo("Our PCA", "#123456")}
    write_objective(table, tmp_path, scenes=table, legend=legend)
    drawing = (tmp_path / "figures/esr.svg").read_text(encoding="utf-8")
    assert "Our PCA" in drawing
    assert "#123456" in drawing
    assert "Our PCA" not in (tmp_path / "measures.csv").read_text(encoding="utf-8")


def test_each_k_has_a_panel_with_the_means_over_pairs_against_gamma():
    figure = plot_measure(measures(), "esr")
    titles = [axes.get_title() for axes in figure.axes]
    assert titles == ["Primary, k = 1", "Primary, k = 2", "Ambient, k = 1", "Ambient, k = 2"]
    lines = [line.get_xydata() - [0, power_mean(-1, 1)] for line in figure.axes[1].lines]
    np.testing.assert_allclose(lines, [[[0.1, 3], [0.7, 9]], [[0.1, 4], [0.7, 10]]])


def test_a_measure_of_one_component_has_only_its_panels():
    figure = plot_measure(measures(ks=(-1, 0.5, 1, 2, 4)), "isr")
    assert [axes.get_title() for axes in figure.axes] == [
        f"Ambient, k = {k}" for k in ("−1", 0.5, 1, 2, 4)
    ]


@pytest.mark.filterwarnings("error")
def test_twenty_methods_differ_in_grey_print_and_their_legend_fits():
    names = [f"_a-rather-long-name-{number}" for number in range(20)]
    with figure_style():
        figure = plot_measure(measures(names), "esr")
        figure.draw_without_rendering()
    [legend] = figure.legends
    assert len(legend.get_texts()) == 20
    assert legend.get_window_extent().width < figure.bbox.width
    lines = figure.axes[0].lines
    assert len({(line.get_marker(), line.get_color()) for line in lines}) == 20
    assert len({(line.get_marker(), line.get_linestyle()) for line in lines}) == 20


def test_means_leave_out_measures_that_are_missing_throughout():
    assert f"{power_mean(1, 2, 3, 4, 7, 8, 9, 10):.2f}" == "6.61"
    assert means_table(measures(), "primary").cells() == [["pca", "6.61"], ["mixture", "7.61"]]
    assert means_table(measures(), "ambient").cells()[0] == ["pca", "6.61", "−3.00"]


def test_the_summary_puts_the_lowest_primary_error_first():
    table = measures(("worse", "better")).assign(esr=lambda rows: -rows["esr"])
    assert objective_summary(table).splitlines()[1].split() == ["better", "-5.39", "-5.39"]


def test_missing_figures_are_pointed_out():
    table = measures()
    assert "undefined" not in objective_summary(table)
    table.loc[table["k"] == 1, "esr"] = np.nan
    assert "undefined" in objective_summary(table)
    assert [len(axes.texts) for axes in plot_measure(table, "esr").axes] == [1, 0, 1, 0]


@pytest.mark.usefixtures("blank_figures")
def test_files_of_an_earlier_run_do_not_stay(tmp_path):
    table = measures(ks=(1,))
    write_objective(table, tmp_path, scenes=table, frames=table)
    assert (tmp_path / "frames.csv").exists()
    write_objective(table, tmp_path, scenes=table.drop(columns="isr"))
    assert {path.name for path in tmp_path.rglob("*.*")} == {
        "measures.csv",
        "summary.csv",
        "summary.tex",
        *(f"means-{c}.{suffix}" for c in ("primary", "ambient") for suffix in ("csv", "tex")),
        *(f"esr.{suffix}" for suffix in ("pdf", "svg", "png")),
    }
