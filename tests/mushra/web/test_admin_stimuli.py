"""The stimuli's page, their audio and their spectrograms."""

import io
import json

import numpy as np
import pandas as pd
import pytest
import soundfile as sf
from PIL import Image

from stimuli_gen.dsp.spectrogram import ROWS
from tests.experimenter import Experimenter, text_of
from tests.mushra.commands import mushra
from tests.stimuli_gen.recordings import mel
from tests.studies import RATE, frequency, frequency_of, tone


def test_each_name_leads_to_its_own_audio_and_picture(start_app):
    admin = Experimenter(start_app(item_names=["one", "a/b &c"]))
    for i, link in enumerate(admin.page("/stimuli").select(".items a")):
        cards = admin.page(link["href"].removeprefix("/admin")).select(".stimuli > li")
        tones = {}
        for card in cards:
            audio = admin.client.get(card["data-audio"], buffered=True).data
            tones[text_of(card.h3)] = hertz = frequency_of(*sf.read(io.BytesIO(audio)))
            picture = Image.open(io.BytesIO(admin.client.get(card.img["data-src"]).data))
            brightest = np.asarray(picture.convert("L")).mean(axis=1).argmax()
            assert 1 - brightest / ROWS == pytest.approx(mel(hertz) / mel(RATE / 2), abs=0.025)
        assert tones == {n: frequency(i, c) for c, n in enumerate(["reference", "opus", "aac"])}
    assert i == 1


def test_factors_stand_with_their_item_or_their_stimulus(start_app, tmp_path):
    sf.write(tmp_path / "a.wav", tone(440), RATE)
    study = {
        "conditions": {"low": {"lowpass": [2000]}},
        "items": {"a": {"reference": "a.wav", "factors": {"genre": "<b>pop"}}},
    }
    (tmp_path / "study.yaml").write_text(json.dumps(study))
    page = Experimenter(start_app()).page("/stimuli")
    assert text_of(page.select_one("h2 + .muted")).startswith("genre = <b>pop")
    assert [text_of(each) for each in page.select(".factors")] == ["family = low · lowpass = 2000"]


def test_levels(start_app):
    rows = Experimenter(start_app()).rows("/stimuli")
    # A sine of amplitude 0.3 has an RMS of 0.3 / √2, and its faint noise adds to the peak.
    assert [row[1] for row in rows] == ["−13.5"] * 3
    assert all(-10.5 < float(row[2].replace("−", "-")) < -9.5 for row in rows)


def test_the_page_shows_the_measures_that_are_stored_and_takes_none(start_app, tmp_path):
    (tmp_path / "m.csv").write_text("item,condition,myMOS\none,opus,0.00123\n")
    admin = Experimenter(start_app(measures=["lsd", "m.csv"]))

    def opus():
        columns = [text_of(cell) for cell in admin.page("/stimuli").select("thead th")]
        [row] = [row for row in admin.rows("/stimuli") if row[0] == "opus"]
        return dict(zip(columns, row, strict=True))

    assert (opus()["LSD dB"], opus()["myMOS"]) == ("–", "0.00123")
    assert "Run mushra evaluate" in text_of(admin.page("/stimuli"))
    assert mushra("evaluate", tmp_path / "study.yaml").exit_code == 0
    table = pd.read_csv(tmp_path / "evaluation/measures.csv", index_col=["item", "condition"])
    assert opus()["LSD dB"] == f"{table['lsd']['one', 'opus']:.1f}"


def test_a_pae_study_shows_the_manifests_measures(start_app, tmp_path):
    sf.write(tmp_path / "p.wav", tone(440)[:, 0], RATE)
    sf.write(tmp_path / "a.wav", np.random.default_rng(1).normal(0, 0.1, RATE), RATE)
    pae = {"pairs": {"x": {"primary": "p.wav", "ambient": "a.wav"}}, "k": 2, "gamma": 0.5}
    pae |= {"duration": 1, "methods": ["pca", "mdls"], "tasks": ["ambient", "primary"]}
    (tmp_path / "study.yaml").write_text(json.dumps({"pae": pae}))
    admin = Experimenter(start_app())
    page = admin.page("/stimuli?task=primary")
    columns = [text_of(cell) for cell in page.select("thead th")]
    rows = admin.rows("/stimuli?task=primary")
    shown = {row[0]: dict(zip(columns, row, strict=True)) for row in rows}
    assert shown["reference"]["ESR dB"] == "–"
    assert shown["reference"]["ICLD dB"] == "6.0"  # 20 log k
    stimuli = json.loads((tmp_path / "stimuli" / "manifest.json").read_text())["stimuli"]
    pca = next(s for s in stimuli if (s["task"], s["condition"]) == ("primary", "pca"))
    esr = float(shown["pca"]["ESR dB"].replace("−", "-"))
    assert esr == pytest.approx(pca["measures"]["esr"], abs=0.05)
    assert "The same audio as mdls" in text_of(page)


def test_kept_copies_and_missing_stimuli(start_app):
    app = start_app()
    admin = Experimenter(app)
    for path in ("/stimuli/1.png", "/stimuli/1.wav"):
        reply = admin.get(path)
        assert reply.headers["Cache-Control"] == "private, no-cache"
        assert admin.get(path, headers={"If-None-Match": reply.headers["ETag"]}).status_code == 304
    for path in ("/stimuli/99.png", "/stimuli/99.wav", "/stimuli?item=x", "/stimuli?task=x"):
        assert admin.get(path).status_code == 404
    app.extensions["experiment"].catalogue.clip(1).unlink()
    reply = admin.get("/stimuli/1.wav")
    assert (reply.status_code, "Restart the server" in reply.text) == (503, True)


def test_a_task_lists_only_what_it_plays(start_app):
    tasks = {
        "likeness": {"test": "mushra", "anchors": ["lowpass-3500"]},
        "opinion": {"test": "mos"},
        "favourite": {"test": "pairs"},
    }
    admin = Experimenter(start_app(tasks=tasks, seconds=0.1))

    def listed(task):
        return {each.text for each in admin.page(f"/stimuli?task={task}").select(".stimuli h3")}

    assert listed("likeness") == {"reference", "opus", "aac", "lowpass-3500"}
    assert listed("opinion") == {"reference", "opus", "aac"}
    assert listed("favourite") == {"opus", "aac"}
    link = admin.page("/stimuli?task=opinion&item=two").select_one("[aria-label='aac as WAV']")
    reply = admin.get(link["href"].removeprefix("/admin"))
    assert 'filename="opinion two aac.wav"' in reply.headers["Content-Disposition"]


def test_a_file_that_cannot_be_served_shows_on_the_overview(start_app):
    app = start_app(seconds=0.1)
    admin, catalogue = Experimenter(app), app.extensions["experiment"].catalogue
    assert not admin.page().select("#faults")
    paths = {
        name: catalogue.clip(e.id) for name, e in catalogue.conditions("overall", "two").items()
    }
    sound = {path: path.read_bytes() for path in paths.values()}
    paths["opus"].unlink()
    paths["aac"].write_bytes(sound[paths["reference"]])
    listed = {each.text for each in admin.page().select("#faults li")}
    assert listed == {"two, opus: missing", "two, aac: changed"}
    badges = admin.page("/stimuli?item=two").select(".stimuli .danger")
    assert {each.text for each in badges} == {"File missing", "File changed"}
    for path, content in sound.items():
        path.write_bytes(content)
    assert not admin.page().select("#faults")
