"""Nothing that a listener receives, short of the samples, tells the conditions apart."""

import io
import json
import wave
from collections import Counter

import numpy as np
import soundfile as sf
from scipy import stats
from sqlalchemy import select

from mushra.storage.schema import listeners
from stimuli_gen.manifest import read_manifest
from tests.experimenter import Experimenter
from tests.scripted import Listener
from tests.studies import edit_study

KEYS = {
    "item_names": ["castanets", "glockenspiel"],
    "conditions": ["codec-opus", "codec-aac"],
    "anchors": ["lowpass-3500"],
}


def test_no_reply_names_a_condition_an_item_or_a_file(start_app):
    app = start_app(**KEYS, training=True, level=True)
    listener = Listener(app).start()
    received = listener.request("GET", "/").data.decode() + json.dumps(listener.finish())
    for word in ["castanets", "glockenspiel", "codec-", "lowpass", ".wav", "anchor"]:
        assert word not in received


def test_all_audio_of_a_trial_looks_alike_from_outside(start_app):
    listener = Listener(start_app(**KEYS)).start()
    step = listener.next()
    urls = [step["reference"], *(stimulus["url"] for stimulus in step["stimuli"])]
    replies = [listener.request("GET", url) for url in urls]

    assert {tuple(stimulus) for stimulus in step["stimuli"]} == {("id", "letter", "url")}
    assert len({len(url) for url in urls}) == 1
    assert all(reply.headers == replies[0].headers for reply in replies)
    assert not {"ETag", "Last-Modified", "Content-Disposition"} & set(replies[0].headers)
    assert len({len(reply.data) for reply in replies}) == 1
    # Not even the hidden reference has the open one's URL or checksum.
    assert len(set(urls)) == len({reply.data for reply in replies}) == 5


def test_the_samples_arrive_as_they_were_generated(start_app):
    app = start_app(item_names=["one"])
    listener = Listener(app).start()
    reply = listener.request("GET", listener.next()["reference"])
    stimuli = read_manifest(app.project.stimuli_folder / "manifest.json").stimuli
    file = next(each.file for each in stimuli if each.role == "reference")

    assert int(reply.headers["Content-Length"]) == len(reply.data)
    assert int.from_bytes(reply.data[4:8], "little") == len(reply.data) - 8
    assert np.array_equal(
        sf.read(io.BytesIO(reply.data))[0], sf.read(app.project.stimuli_folder / file)[0]
    )
    with wave.open(io.BytesIO(reply.data)) as wav:
        assert (wav.getnframes(), wav.getsampwidth()) == (16000, 3)


def test_urls_differ_for_each_listener_and_order_tells_nothing(start_app):
    app = start_app(item_names=["one"], conditions=["a", "b", "c"])
    steps = [step for _ in range(120) for step in Listener(app).start().finish()]
    keys = [stimulus["url"].split("/")[-1] for step in steps for stimulus in step["stimuli"]]
    assert len(set(keys)) == 480

    ratings = app.project.ratings()
    places = Counter(ratings[ratings.condition == "reference"].position)
    assert stats.chisquare([places[place] for place in (1, 2, 3, 4)]).pvalue > 0.01


def test_the_study_folder_is_not_served(start_app):
    listener = Listener(start_app()).start()
    for path in ["/study.yaml", "/stimuli/manifest.json", "/static/../stimuli/manifest.json"]:
        assert listener.request("GET", path).status == 404


def test_the_open_reference_can_be_left_out(start_app):
    listener = Listener(start_app(player={"open_reference": False})).start()
    step = listener.next()
    assert (step["reference"], len(step["stimuli"]), len(step["preload"])) == (None, 3, 3)


def test_only_those_who_finish_get_the_report_and_only_where_the_study_says(
    start_app, tmp_path, blank_figures
):
    app = start_app(end={"report": True})
    listener = Listener(app).start()
    with app.database.read() as connection:
        path = f"/report/{connection.execute(select(listeners.c.report_key)).scalar_one()}"
    assert listener.request("GET", path).status == 404
    step = listener.next()
    listener.save(step, listener.answer(step) | {"comment": "my ears hurt"})
    listener.finish()
    assert listener.next()["report"] == path
    report = listener.request("GET", path).data
    assert b"opus" in report
    assert b"my ears hurt" not in report
    assert "my ears hurt" in Experimenter(app).get("/report").text

    edit_study(tmp_path / "study.yaml", {"end": {}})
    later = Listener(start_app(), listener.token)
    assert (later.next()["report"], later.request("GET", path).status) == (None, 404)
