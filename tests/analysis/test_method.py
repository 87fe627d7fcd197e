"""What the report says of its own making: the version, an interim panel, the listeners."""

import csv
import io
import json
from importlib.metadata import version
from zipfile import ZipFile

import pytest

from analysis import AnalysisPlan, StudyInfo, analyze
from analysis.report.folder import zipped_folder
from analysis.study_info import QuestionInfo
from tests.analysis import synthetic

pytestmark = pytest.mark.usefixtures("blank_figures")
FRAME = synthetic.ratings(listeners=4, items=3)


def method(**facts):
    return analyze(FRAME, study=StudyInfo(**facts)).to_dict()["method"]


def test_the_version_is_in_the_page_the_paragraph_and_the_json():
    results, named = analyze(FRAME), f"MUSHRA Lab {version('mushra-lab')}"
    assert results.to_dict()["version"] == version("mushra-lab")
    assert results.to_dict()["method"].endswith(f"analysed with {named}.")
    assert f"Made with {named}." in results.html()


@pytest.mark.parametrize(("planned", "interim"), [(None, False), (3, False), (4, True)])
def test_a_panel_short_of_its_plan_is_interim_everywhere(planned, interim):
    """Of four listeners one has not finished, and one finished but is left out."""
    frame = FRAME.assign(finished=FRAME["listener"] != "L04")
    study = StudyInfo(plan=AnalysisPlan(listeners=planned))
    results = analyze(frame, study=study, exclude_listeners=["L01"])
    document = results.to_dict()
    assert (document["interim"], document["finished_listeners"]) == (interim, 3)
    for text in (results.html(), results.summary(), document["method"]):
        assert ("interim" in text.lower()) == interim
        assert ("3 of the 4 planned listeners" in text) == interim


def test_the_listeners_answers_are_summed_up():
    ages = {"L01": "20", "L02": "30", "L03": "40", "left at once": "99"}
    trained = {"L01": "y", "L02": "n", "L03": "y", "L04": "y"}
    text = method(
        questions=[
            QuestionInfo("age", "Your age", ages),
            QuestionInfo("trained", "Trained?", trained, {"y": "Yes", "n": "No", "m": "Maybe"}),
        ]
    )
    assert "from 4 listeners [hearing]." in text
    assert "“Your age” ranged from 20 to 40 (mean 30.0, SD 10.0); 1 gave none." in text
    assert "“Trained?” were “Yes” (3) and “No” (1)." in text
    assert "4 listeners [age, hearing and listening experience]." in method()


def test_the_duration_is_not_swayed_by_a_night_of_sleep():
    minutes = {"L01": 20, "L02": 22, "L03": 24, "L04": 900}
    assert "took a median of 23 minutes" in method(minutes=minutes)
    assert "[State how long the test took.]" in method()


def test_the_stimuli_are_described_under_their_new_names():
    study = StudyInfo(stimuli=["“opus” and “mp3” were coded."])
    text = analyze(FRAME, study=study, rename={"opus": "mp3", "mp3": "old"}).to_dict()["method"]
    assert "“mp3” and “old” were coded." in text


def test_the_short_anova_has_corrected_degrees_of_freedom(tmp_path):
    analyze(synthetic.ratings(listeners=6, items=8)).write(tmp_path)
    anova = json.loads((tmp_path / "results.json").read_text())["tasks"]["overall"]["anova"]
    with (tmp_path / "tables/overall_anova-short.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert [row["Effect"] for row in rows] == ["condition", "item", "condition × item"]
    for row, effect, df in zip(rows, anova.values(), [4, 7, 28], strict=True):
        epsilon = effect[{"Huynh-Feldt": "eps_hf", "Greenhouse-Geisser": "eps_gg"}[row["Method"]]]
        found = [float(row[name]) for name in ("df1", "df2", "F", "p")]
        assert found == pytest.approx(
            [df * epsilon, 5 * df * epsilon, effect["F"], effect["p_applied"]]
        )
    assert r"\toprule" in (tmp_path / "tables/overall_anova-short.tex").read_text("utf-8")


def files_in(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def test_the_archive_unpacks_to_the_folder(tmp_path):
    results = analyze(FRAME)
    results.write(tmp_path / "report")
    archive = ZipFile(io.BytesIO(zipped_folder(results)))
    assert {name: archive.read(name) for name in archive.namelist()} == files_in(tmp_path)


@pytest.mark.parametrize("mishap", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_report_leaves_the_previous_one(tmp_path, monkeypatch, mishap):
    analyze(FRAME).write(tmp_path)
    before, write_bytes = files_in(tmp_path), type(tmp_path).write_bytes

    def fail_at_the_page(path, content):
        if path.suffix == ".html":
            write_bytes(path, content[:100])
            raise mishap
        return write_bytes(path, content)

    monkeypatch.setattr(type(tmp_path), "write_bytes", fail_at_the_page)
    with pytest.raises(type(mishap)):
        analyze(synthetic.of_kind("abx")).write(tmp_path)
    assert files_in(tmp_path) == before
