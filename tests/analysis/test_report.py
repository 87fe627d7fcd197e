"""The figures and the folder."""

import json
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import matplotlib
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from analysis import StudyInfo, analyze
from analysis.figures.style import COLUMN_WIDTH, figure_style
from analysis.kinds.shared.sections import Plot
from analysis.report.chapter import task_sections
from analysis.report.main_figure import overview
from tests.analysis import synthetic
from tests.analysis.synthetic import TRICKY

LONG = [
    f"{codec} with adaptive look-ahead, {rate} kbps"
    for codec in ("Opus 1.5", "xHE-AAC", "MP3")
    for rate in (8, 16, 24, 32, 64)
]


def svg_texts(path):
    return ["".join(node.itertext()) for node in ElementTree.parse(path).findall(".//{*}text")]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    analyze(synthetic.with_tricky_names()).write(folder)
    return folder


def test_every_figure_comes_in_three_formats_and_says_simulated(folder):
    views = ["ratings", "means", "by-item", "by-gamma", "by-k", "by-pair", "differences"]
    stems = ["boxplots", "boxplots-by-gamma"]
    stems += [f"a-b_{name}" for name in [*views, "residuals", "measures"]]
    expected = {f"{stem}.{suffix}" for stem in stems for suffix in ("pdf", "svg", "png")}
    assert {path.name for path in (folder / "figures").iterdir()} == expected
    for stem in stems:
        assert "simulated listeners" in svg_texts(folder / "figures" / f"{stem}.svg")
        assert b"/Type3" not in (folder / "figures" / f"{stem}.pdf").read_bytes()


def test_names_stay_text_in_figures_and_tables(folder):
    assert set(TRICKY[:3]) <= set(svg_texts(folder / "figures" / "a-b_means.svg"))
    assert set(TRICKY[3:]) <= set(svg_texts(folder / "figures" / "a-b_by-pair.svg"))
    assert "'=1+1" in set(pd.read_csv(folder / "tables" / "a-b_conditions.csv")["Condition"])
    assert pd.read_csv(folder / "tables" / "comments.csv")["Comment"][0] == "'=cmd <b>loud</b>"
    latex = (folder / "tables" / "a-b_conditions.tex").read_text(encoding="utf-8")
    assert r"\$5 \textbackslash{}frac\{ \& \$" in latex


def test_results_json_has_the_fixed_keys(folder):
    document = json.loads((folder / "results.json").read_bytes(), parse_constant=pytest.fail)
    task = document["tasks"]["../a b"]
    assert (document["format"], task["n_listeners"], task["excluded"]) == (1, 4, [])
    described = {"n", "mean", "median", "q1", "q3", "ci95_low", "ci95_high"}
    assert described <= set(task["conditions"]["mixture"])
    assert list(task["anova"]) == ["condition", "item", "condition:item"]
    tested = {"F", "df1", "df2", "p", "eps_gg", "eps_hf", "p_hf", "partial_eta_sq"}
    assert all(tested <= set(effect) for effect in task["anova"].values())
    assert {"a", "b", "p", "p_adjusted"} <= set(task["pairs"][0])
    assert task["conditions"]["reference"]["skewness"] is None


def test_the_main_figure_has_a_panel_for_each_task_with_tukeys_boxes():
    scores = {"score": [10, 20, 30, 40, 50, 100], "listener": "L1", "item": list("abcdef")}
    frame = pd.concat(pd.DataFrame(scores).assign(condition=name) for name in ("x10", "x9", "z"))
    study = StudyInfo(tasks={"one": "First", "two": "Second"})
    results = analyze(frame.assign(task="one"), study=study, order=["z"])
    with figure_style():
        first, second = overview(list(results.tasks.values())).axes
    assert [axes.get_title("left") for axes in (first, second)] == ["(a) First", "(b) Second"]
    assert [label.get_text() for label in first.get_xticklabels()] == ["z", "x9", "x10"]
    assert set(first.patches[0].get_path().vertices[:, 1]) == {20, 50}
    assert {y for line in first.lines for y in line.get_ydata()} == {10, 20, 35, 50, 100}
    assert [text.get_text() for text in second.texts] == ["No ratings yet"]


def test_seventeen_long_names_are_whole_legible_and_inside_the_figure():
    names = ["reference", "lowpass-3500", *LONG]
    task = analyze(synthetic.ratings(dict.fromkeys(names, 50), listeners=3)).tasks["overall"]
    blocks = [block for section in task_sections(task).values() for block in section]
    plots = {b.name: b.draw for b in blocks if isinstance(b, Plot) and b.name != "residuals"}
    for name, draw in {**plots, "main": lambda: overview([task])}.items():
        with figure_style():
            figure = draw()
            FigureCanvasAgg(figure).draw()
            labels = [t for t in figure.findobj(Text) if "kbps" in t.get_text() and t.get_visible()]
            boxes = [label.get_window_extent() for label in labels]
        assert {"".join(t.get_text().split()) for t in labels} == {"".join(n.split()) for n in LONG}
        assert min(label.get_fontsize() for label in labels) >= 6.5
        assert all(figure.bbox.contains(*b.p0) and figure.bbox.contains(*b.p1) for b in boxes), name
        assert all(box.count_overlaps(boxes) == 1 for box in boxes), name
        if name in ("ratings", "means"):
            assert figure.get_figwidth() == COLUMN_WIDTH


@pytest.mark.usefixtures("blank_figures")
def test_writing_again_removes_the_last_reports_files_only(tmp_path):
    analyze(synthetic.ratings({"a": 50}, listeners=1, items=1)).write(tmp_path)
    (tmp_path / "figures" / "mine.png").touch()
    analyze(pd.DataFrame()).write(tmp_path)
    assert {path.stem for path in tmp_path.glob("*/*")} == {"boxplots", "mine"}


def test_threads_get_the_same_page_and_leave_matplotlib_alone():
    results = analyze(synthetic.ratings({"$a$": 50, "b": 60}, listeners=1, items=1))
    before = matplotlib.rcParams["font.size"]
    with ThreadPoolExecutor(3) as pool:
        pages = set(pool.map(lambda _: results.html(), range(3)))
    assert len(pages) == 1
    assert matplotlib.rcParams["font.size"] == before
