"""What a study's report knows beside the ratings, in `analyze` and on the dashboard."""

import io
import json
import shutil
from datetime import datetime, timedelta
from zipfile import ZipFile

import pytest
import soundfile as sf
from sqlalchemy import select, update

from mushra.authoring.checking import check_study
from mushra.project import Project
from mushra.reporting import report_input
from mushra.running.stimulus_method import describe_stimuli
from mushra.running.stimulus_record import KEY
from mushra.storage import schema
from mushra.web import report
from tests.experimenter import Experimenter, rate_all, text_of
from tests.mushra.commands import mushra, write_audio, write_text
from tests.scripted import Listener
from tests.studies import RATE, edit_study, write_study

pytestmark = pytest.mark.usefixtures("blank_figures")


@pytest.fixture
def too_quiet(tmp_path, start_app):
    """A rated study in which one condition of one item is 6 dB down."""
    write_study(tmp_path, analysis={"listeners": 3})
    file = tmp_path / "audio/0-1.wav"
    sf.write(file, sf.read(file)[0] / 2, RATE)
    app = start_app()
    rate_all(app, 40)
    return app


def analyzed(folder):
    result = mushra("analyze", folder / "study.yaml")
    assert result.exit_code == 0, result.output
    return json.loads((folder / "report/results.json").read_text())


def test_every_warning_of_check_outlasts_the_audio(too_quiet, tmp_path):
    warned = [problem.message for problem in check_study(tmp_path / "study.yaml").warnings]
    assert any("quieter than the reference" in message for message in warned)
    assert any("one slip excludes" in message for message in warned)
    page = text_of(Experimenter(too_quiet).page("/report"))
    for folder in ("audio", "stimuli"):
        shutil.rmtree(tmp_path / folder)
    document = analyzed(tmp_path)
    for message in warned:
        assert message in document["warnings"]
        assert message[:40].replace("`", "") in page
    assert f"The stimuli were 1.0 s long, in stereo at {RATE / 1000:g} kHz." in document["method"]
    assert "warned of this" in page
    assert document["interim"] and "1 of the 3 planned listeners has finished" in page


def test_an_earlier_database_is_helped_by_its_own_manifest_only(too_quiet, tmp_path):
    with too_quiet.database.write() as connection:
        meaning = connection.execute(select(schema.revisions.c.meaning)).scalar_one()
        del meaning[KEY]
        connection.execute(update(schema.revisions).values(meaning=meaning))

    def knows_the_audio():
        _, info = report_input(Project.open(tmp_path / "study.yaml"))
        return [any("quieter" in warning for warning in info.check_warnings), bool(info.stimuli)]

    assert knows_the_audio() == [True, True]
    manifest = tmp_path / "stimuli/manifest.json"
    document = json.loads(manifest.read_text("utf-8"))
    document["stimuli"][0]["sha256"] = "0" * 64
    manifest.write_text(json.dumps(document), "utf-8")
    assert knows_the_audio() == [False, False]
    manifest.unlink()
    assert knows_the_audio() == [False, False]


def test_the_method_sums_up_answers_and_times_but_not_for_listeners(tmp_path, start_app):
    questions = [
        {"name": "age", "type": "number"},
        {"name": "trained", "choices": ["yes", "no"], "when": "after"},
        {"name": "address"},
    ]
    app = start_app(questions=questions, end={"report": True})
    for age in (20, 30):
        listener = Listener(app).start()
        while (step := listener.next())["kind"] != "done":
            if step["kind"] == "questions":
                given = {"age": age, "address": "Elm Street", "trained": "yes"}
                answers = {each["name"]: given[each["name"]] for each in step["questions"]}
                listener.save(step, {"answers": answers})
            else:
                listener.advance(1)
    start = datetime(2025, 1, 1)
    with app.database.write() as connection:
        times = {"started_at": start, "last_saved_at": start + timedelta(minutes=12)}
        connection.execute(update(schema.listeners).values(times))
    method = analyzed(tmp_path)["method"]
    assert "“age” ranged from 20 to 30 (mean 25.0, SD 7.1)." in method
    assert "“trained” were “yes” (2)." in method
    assert "took a median of 12 minutes" in method
    assert "Elm" not in method
    page = text_of(Experimenter(app).page("/report"))
    assert "ranged from 20" in page and "one slip excludes" in page
    for_listeners = app.test_client().get(listener.next()["report"]).text
    assert "Ratings were collected" in for_listeners
    assert "ranged from 20" not in for_listeners
    assert "one slip excludes" not in for_listeners
    assert "/admin" not in for_listeners


def test_the_dashboard_offers_the_folder_and_its_report_links_back(too_quiet, tmp_path):
    admin = Experimenter(too_quiet)
    assert admin.page().select_one('#results a[href="/admin/report.zip"]')
    links = [link["href"] for link in admin.page("/report").select("nav .away a")]
    assert [link.rstrip("/") for link in links] == ["/admin", "/admin/report.zip"]

    reply = admin.get("/report.zip")
    assert reply.headers["Content-Disposition"] == "attachment; filename=report.zip"
    archive = ZipFile(io.BytesIO(reply.data))
    document = analyzed(tmp_path)
    assert json.loads(archive.read("report/results.json")) == document
    names = [*document["files"], "results.json", "report.html"]
    assert archive.namelist() == [f"report/{name}" for name in names]
    assert b"/admin" not in archive.read("report/report.html")

    assert admin.get("/report.zip?width=column").status_code == 200
    assert admin.get("/report.zip?width=wide").status_code == 400
    with report._DRAWING:
        assert admin.get("/report.zip").status_code == 503
    assert too_quiet.test_client().get("/admin/report.zip").status_code != 200


def test_a_plan_that_is_met_ends_the_interim_mark_without_a_restart(too_quiet, tmp_path):
    edit_study(tmp_path / "study.yaml", {"analysis": {"listeners": 1}})
    assert "Interim" not in text_of(Experimenter(too_quiet).page("/report"))


def sentences_on_stimuli(study):
    project = Project.open(study)
    return list(describe_stimuli(project.generate().manifest, project.study))


def test_the_method_says_how_conditions_were_coded_and_processed(tmp_path):
    study = write_study(tmp_path, item_names=["one"], conditions=["own"], rate=16000)
    (tmp_path / "mine.py").write_text("def half(samples, rate):\n    return samples / 2\n")
    conditions = {
        "phone": {"codec": "g711"},
        "noisy": {"noise": "pink", "snr": [-5, 10]},
        "cleaned": {"function": "mine.py:half", "input": "noisy-10"},
    }
    audio = {"match_loudness": True, "loudness": -30}
    edit_study(study, {"conditions": conditions, "audio": audio, "anchors": ["lowpass-3500"]})
    text = " ".join(sentences_on_stimuli(study))
    for words in [
        "1.0 s long, in stereo at 16 kHz.",
        "“phone” was made from the reference by G.711 µ-law coding with libsndfile",
        "working at 8 kHz, at 128.0 kbit/s",  # 8 bits a sample, in two channels
        "by adding pink noise at an SNR of −5 and 10 dB",
        "“cleaned” was made from “noisy-10” by the function mine.py:half",
        "“lowpass-3500” was made by low-pass filtering the reference at 3.5 kHz.",
        "were matched in loudness",
        "were set to a loudness of −30 LUFS",
    ]:
        assert words in text
    assert "“own”" not in text


def test_the_method_says_how_scenes_were_mixed(tmp_path):
    write_audio(tmp_path, "voice.wav", "rain.wav")
    pairs = {"one": {"primary": "voice.wav", "ambient": "rain.wav"}}
    pae = {"pairs": pairs, "k": 2, "gamma": 0.5, "methods": ["pca"], "blind": False}
    study = write_text(tmp_path / "study.yaml", json.dumps({"pae": pae}))
    text = " ".join(sentences_on_stimuli(study))
    assert "right channel was k times its left" in text
    assert "decorrelated between the channels" in text
    assert "given the true k and γ" in text
    assert "were not matched in loudness" in text


def test_check_warns_of_more_conditions_than_a_report_takes(tmp_path, monkeypatch):
    study = write_study(tmp_path)
    for most, warned in [(3, False), (2, True)]:
        monkeypatch.setattr("mushra.authoring.checking.advice.MOST_CONDITIONS", most)
        messages = [problem.message for problem in check_study(study).warnings]
        assert any("A task has 3 conditions" in message for message in messages) == warned
