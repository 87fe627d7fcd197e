"""The ways `codec`, `command`, `noise`, `lowpass` and `room`, from a design to its stimuli."""

import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from stimuli_gen.audio.codecs import Codec
from stimuli_gen.design import Condition, Design, Item
from stimuli_gen.errors import StimulusError
from stimuli_gen.generation import generate
from stimuli_gen.generation.inspection import inspect
from tests.files import contents
from tests.stimuli_gen.recordings import RATE, heard, noise, save, tone

# It logs each call, and scales its input.
TOOL = """\
import sys, soundfile
source, target, gain, item, log = sys.argv[1:]
print(item, file=open(log, "a"))
samples, rate = soundfile.read(source)
soundfile.write(target, samples * float(gain), rate, "FLOAT")
"""
RUN_TOOL = ["{python}", "tool.py", "{input}", "{output}", "{gain}", "{item}", "calls.log"]


def way(input=None, **keys):
    return Condition(next(iter(keys)), keys, input)


def design(folder, reference, *, rate=RATE, items=("clip",), **conditions):
    path = save(folder / "ref.wav", reference, rate, "PCM_32")
    return Design(tuple(Item(name, path, conditions) for name in items), folder=folder)


def warnings(planned):
    return " ".join(each.message for each in inspect(planned).findings if each.level != "note")


def test_a_codec_records_its_encoder_and_warns_of_a_missed_bit_rate(tmp_path, monkeypatch):
    planned = design(
        tmp_path,
        noise(rate=44100),
        rate=44100,
        low=way(codec="MP3", bitrate=8),
        fine=way(codec="opus", bitrate=24),
        phone=way(codec="G.711"),
    )
    manifest = generate(planned, tmp_path / "out").manifest
    details = {each.condition: each.details for each in manifest.stimuli}
    assert [details[name]["bitrate"] for name in ("low", "fine", "phone")] == [32, 24, 64]
    assert "libmp3lame" in details["low"]["encoder"]
    [warning] = [each for each in manifest.warnings if "kbit" in each]
    assert "low has a bit rate of 32 kbit/s, not the 8 asked for" in warning
    assert warning in warnings(planned)

    monkeypatch.setattr(Codec, "round_trip", None)
    assert generate(planned, tmp_path / "out").manifest == manifest


def test_rated_stimuli_are_served_where_the_encoder_is_missing(tmp_path, monkeypatch):
    planned = design(tmp_path, noise(), opus=way(codec="opus", bitrate=16))
    stimuli = generate(planned, tmp_path / "out").manifest.stimuli
    rated = {(each.task, each.item, each.condition): each.sha256 for each in stimuli}
    monkeypatch.setitem(sys.modules, "av", None)
    assert generate(planned, tmp_path / "out", protected=rated).reused == ["clip"]
    assert "mushra-lab[av]" in warnings(planned)


def test_a_command_runs_again_only_when_its_script_or_a_dependency_changes(tmp_path):
    def calls(**keys):
        keys |= {"parameters": {"gain": 0.5}, "depends": [tmp_path / "weights"]}
        planned = design(tmp_path, noise(), items=["a b"], half=way(command=RUN_TOOL, **keys))
        assert not warnings(planned)
        manifest = generate(planned, tmp_path / "out").manifest
        np.testing.assert_allclose(heard(tmp_path / "out", manifest, "half"), noise() / 2)
        return (tmp_path / "calls.log").read_text().splitlines()

    (tmp_path / "tool.py").write_text(TOOL)
    (tmp_path / "weights").write_text("1")
    assert calls() == calls() == calls(timeout=99) == ["a b"]
    (tmp_path / "weights").write_text("2")
    assert len(calls()) == 2
    (tmp_path / "tool.py").write_text(TOOL + "# edited")
    assert len(calls()) == 3


@pytest.mark.parametrize(
    ("fault", "message"),
    [("1 / 0", "ZeroDivisionError"), ("soundfile.write(target, samples[:99], rate)", "0.01 s")],
)
def test_a_failing_command_names_its_item_and_spoils_nothing(tmp_path, fault, message):
    (tmp_path / "tool.py").write_text(TOOL)
    half = way(command=RUN_TOOL, parameters={"gain": 0.5})
    planned = design(tmp_path, noise(), items=["harp"], half=half)
    generate(planned, tmp_path / "out")
    before = contents(tmp_path / "out")
    (tmp_path / "tool.py").write_text(TOOL + f"print('last words', flush=True)\n{fault}")
    with pytest.raises(StimulusError, match=f"(?s)In harp, half .*{message}") as caught:
        generate(planned, tmp_path / "out")
    assert "last words" in str(caught.value)
    assert contents(tmp_path / "out") == before


def test_each_item_has_its_own_passage_of_noise_at_every_snr(tmp_path):
    babble = noise(20, seed=3)
    path = save(tmp_path / "babble.wav", babble)
    conditions = {f"snr{snr}": way(noise=path, snr=snr) for snr in (0, 20)}
    speech = tone(440, 6) / 3
    planned = design(tmp_path, speech, items="ab", **conditions)
    manifest = generate(planned, tmp_path / "out").manifest
    starts = set()
    for item in "ab":
        loud, soft = (heard(tmp_path / "out", manifest, c, item=item) - speech for c in conditions)
        assert 20 * np.log10(speech.std() / soft.std()) == pytest.approx(20, abs=0.1)
        np.testing.assert_allclose(loud, 10 * soft, atol=1e-5)
        start = signal.correlate(babble, loud, "valid").argmax()
        assert np.corrcoef(babble[start : start + len(loud), 0], loud[:, 0])[0, 1] > 0.99999
        starts.add(start)
    assert len(starts) == 2
    assert generate(replace(planned, seed=2), tmp_path / "out").built == ["a", "b"]


def test_short_noise_at_another_rate_keeps_its_pitch(tmp_path):
    hum = save(tmp_path / "hum.wav", tone(1000, 0.3, rate=44100), 44100)
    planned = design(tmp_path, noise(2), noisy=way(noise=hum, snr=0))
    added = heard(tmp_path / "out", generate(planned, tmp_path / "out").manifest, "noisy") - noise(
        2
    )
    assert np.abs(np.fft.rfft(added[:, 0])).argmax() / 2 == 1000


def test_ways_are_chained(tmp_path):
    planned = design(
        tmp_path,
        tone(440),
        noisy=way(noise="White", snr=10),
        narrow=way(lowpass=2000, input="noisy"),
    )
    manifest = generate(planned, tmp_path / "out").manifest
    noisy, narrow = (
        signal.welch(heard(tmp_path / "out", manifest, name)[:, 0], RATE, nperseg=160)[1]
        for name in ("noisy", "narrow")
    )
    np.testing.assert_allclose(narrow[:18], noisy[:18], rtol=0.02)
    assert (narrow[26:] < 1e-4 * noisy[26:]).all()


def test_a_stereo_room_makes_a_mono_item_stereo(tmp_path):
    response = np.zeros((2000, 2))
    response[300], response[1100, 0] = 0.5, 0.25
    dry = np.pad(noise(), ((0, 800), (0, 0)))
    planned = design(tmp_path, dry, hall=way(room=save(tmp_path / "hall.wav", response)))
    wet = heard(tmp_path / "out", generate(planned, tmp_path / "out").manifest, "hall")
    expected = np.hstack([dry + np.roll(dry, 800) / 2, dry])
    np.testing.assert_allclose(wet, expected * dry.std() / expected.std(), atol=1e-4)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"codec": "mp3"}, "at most 2 channels"),
        ({"codec": "opsu"}, "not a built-in codec"),
        ({"codec": "opus", "bitrate": 64000}, "Write 64"),
        ({"lowpass": 3.5}, "write 3500"),
        ({"lowpass": 9000}, "would change nothing"),
        ({"command": "sox {input} {output}"}, "list of its arguments"),
        ({"command": ["sox", {"input": None}]}, "in quotes"),
        ({"command": ["sox", "{input}"]}, "not told where to write"),
        ({"command": ["sox", "{inptu}", "{output}"]}, "{inptu} has no value"),
        ({"command": ["sox", "{output}"], "parameters": {"timout": 5}}, "would do nothing"),
        ({"command": ["./gone", "{output}"]}, "./gone was not found"),
        ({"noise": "gone.wav", "snr": 0}, "does not exist"),
    ],
)
def test_mistakes_are_found_without_making_anything(tmp_path, keys, message):
    assert message in warnings(design(tmp_path, noise(channels=5), wrong=way(**keys)))


@pytest.mark.parametrize("binaural", [False, True])
def test_swapped_channels_are_named_by_check_and_generate(tmp_path, binaural):
    reference = noise(channels=5)
    planned = design(
        tmp_path,
        reference,
        wrong=way(files=save(tmp_path / "wrong.wav", reference[:, [0, 2, 1, 3, 4]])),
        right=way(files=save(tmp_path / "right.wav", reference + noise(channels=5, seed=1) / 4)),
    )
    planned = replace(planned, binaural=binaural)
    said = [
        each for each in generate(planned, tmp_path / "out").manifest.warnings if "swap" in each
    ]
    assert len(said) == 1
    assert (
        "wrong seems to have swapped channels: it has the reference's C in R and R in C" in said[0]
    )
    assert said[0] in warnings(planned)
