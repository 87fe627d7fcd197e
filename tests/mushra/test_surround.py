"""Studies with more than two channels: their keys, their check and their loudspeaker step."""

import numpy as np
import pytest
import soundfile as sf

from mushra.authoring.checking.checkup import check_study
from mushra.storage.tables import answers_table
from mushra.study import StudyError, load_study
from tests.scripted import Listener
from tests.studies import RATE, tone, write_study


@pytest.fixture
def items(tmp_path):
    """Items of so many channels each."""

    def write(*widths):
        for width in widths:
            for name, hertz in (("a", 300), ("b", 400)):
                samples = np.tile(tone(hertz), 4)[:, :width] / 4
                sf.write(tmp_path / f"{name}{width}.flac", samples, RATE)
        return {
            f"s{width}": {"reference": f"a{width}.flac", "conditions": {"b": f"b{width}.flac"}}
            for width in widths
        }

    return write


def test_each_layout_is_identified_before_the_level_is_set(start_app, items):
    listener = Listener(start_app(items=items(2, 4, 8), level={"file": "a8.flac"})).start()
    assert b"You need surround loudspeakers" in listener.request("GET", "/").data
    for channels in (8, 4):
        step = listener.next()
        assert (step["kind"], step["channels"]) == ("loudspeakers", channels)
        sounding = [listener.hear(each["url"])[0].any(axis=0) for each in step["speakers"]]
        np.testing.assert_array_equal(sounding, np.eye(channels))
        refusal = listener.save(step, {"outputs": 2})
        assert f"needs {channels} audio outputs".encode() in refusal.data
        assert listener.save(step, {"outputs": 8}).status == 200
    assert listener.hear(listener.next()["url"])[0].shape[1] == 8
    assert len(listener.finish()) == 4


def test_a_binaural_study_is_an_ordinary_stereo_one_to_its_listeners(start_app, items):
    listener = Listener(start_app(items=items(6), binaural=True)).start()
    assert b"Please use headphones" in listener.request("GET", "/").data
    assert listener.hear(listener.next()["stimuli"][0]["url"])[0].shape == (RATE, 2)


@pytest.mark.parametrize(
    ("width", "keys", "level", "said"),
    [
        (6, {}, "notes", "Listeners need 5.1 loudspeakers"),
        (6, {"headphone_check": True}, "warnings", "turns away those on loudspeakers"),
        (2, {"binaural": True}, "warnings", "`binaural` changes nothing"),
        (6, {"binaural": "kemar.sofa"}, "errors", "'kemar.sofa' does not exist"),
        (6, {"binaural": "a6.flac"}, "errors", "is not a SOFA file"),
        (6, {"binaural": True, "level": {"file": "a6.flac"}}, "errors", "has 6 channels"),
    ],
)
def test_check_says_what_listeners_need(tmp_path, items, width, keys, level, said):
    checkup = check_study(write_study(tmp_path, items=items(width), **keys))
    [problem] = [each for each in getattr(checkup, level) if said in each.message]
    assert problem.line > 0
    assert len(checkup.errors) == (level == "errors")


def test_binaural_is_a_switch_or_a_file(tmp_path):
    for typed, meant in (("Yes", True), ("off", False), (None, False)):
        assert load_study(write_study(tmp_path, binaural=typed)).binaural is meant
    with pytest.raises(StudyError, match=r"the path of a \.sofa file"):
        load_study(write_study(tmp_path, binaural="ture"))


def test_the_upmix_is_rated_on_five_loudspeakers(start_app, tmp_path):
    sf.write(tmp_path / "noise.wav", np.random.default_rng(1).normal(0, 0.1, RATE), RATE)
    pair = {"primary": "audio/0-0.wav", "ambient": "noise.wav"}
    pae = {"pairs": {"p": pair}, "k": 2, "gamma": 0.5, "methods": "pca", "rate": RATE}
    app = start_app(items={}, pae=pae | {"tasks": "Upmix"})
    listener = Listener(app).start()
    check = listener.next()
    assert [each["azimuth"] for each in check["speakers"]] == [30, -30, 0, 110, -110]
    listener.save(check, {"outputs": 6})
    [trial] = listener.finish()
    assert listener.hear(trial["stimuli"][0]["url"])[0].shape == (RATE, 6)
    ratings = app.project.ratings()
    assert set(ratings["condition"]) == {"reference", "mixture", "pca"}
    with app.database.read() as connection:
        [answer] = answers_table(connection).itertuples()
    assert (answer.question, answer.answer) == ("loudspeaker_check", "confirmed on 6 outputs")
