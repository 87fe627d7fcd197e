"""Replies of one size, whatever the length of their audio."""

import io
import wave
import zlib

import numpy as np
import pytest
import soundfile
from flask import Flask
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import wavfile

from mushra.web.audio import audio_response
from stimuli_gen.audio import wav_bytes
from tests.mushra.commands import mushra, write_audio
from tests.scripted import Listener
from tests.stimuli_gen.recordings import RATE, noise

APP = Flask(__name__)
quick = settings(max_examples=25, deadline=None, derandomize=True)


def reply(clip, key="abcd", size=None):
    with APP.test_request_context():
        return audio_response(clip, key, size)


def body(*arguments):
    return b"".join(reply(*arguments).response)


@quick
@given(
    st.lists(st.integers(1, 100_000), min_size=2, max_size=3),
    st.integers(1, 2),
    st.sampled_from(["abc", "abcd"]),
)
def test_padded_replies_are_alike_and_other_readers_find_the_samples(lengths, channels, key):
    clips = [noise(frames / RATE, channels=channels) for frames in lengths]
    files = [wav_bytes(samples, RATE) for samples in clips]
    size = max(map(len, files))
    assert len({str(reply(file, key, size).headers) for file in files}) == 1
    for samples, file in zip(clips, files, strict=True):
        data = body(file, key, size)
        assert len(data) == reply(file, key, size).content_length
        assert len(data) == int.from_bytes(data[4:8], "little") + 8
        assert np.array_equal(soundfile.read(io.BytesIO(data), always_2d=True)[0], samples)
        assert len(wavfile.read(io.BytesIO(data))[1]) == len(samples)
        with wave.open(io.BytesIO(data)) as wav:
            assert wav.getnframes() == len(samples)


@quick
@given(st.lists(st.tuples(st.integers(0, 1100), st.integers(0, 600)), min_size=1, max_size=9))
def test_any_part_can_be_read_by_itself(parts):
    clip = wav_bytes(noise(0.005), RATE)
    whole, file = body(clip, "abcd", 1000), reply(clip, "abcd", 1000).response.file
    for start, count in parts:
        file.seek(start)
        assert file.read(count) == whole[start : start + count]


def test_too_small_a_size_cuts_nothing():
    clip = wav_bytes(noise(0.1), RATE)
    assert body(clip, "abcd", 100) == body(clip)


def test_compression_does_not_bring_the_lengths_back():
    short, long = (wav_bytes(noise(seconds), RATE) for seconds in (2, 5))
    sizes = [len(zlib.compress(body(file, "abcd", len(long)))) for file in (short, long)]
    assert abs(sizes[0] / sizes[1] - 1) < 0.01


@pytest.mark.parametrize("test", ["mushra", "mos", "abx"])
def test_sentences_of_different_lengths_reach_listeners_whole_and_alike(start_app, tmp_path, test):
    for name, seconds in {"u_gt": 1, "u_slow": 1.5, "u_fast": 0.5}.items():
        write_audio(tmp_path, f"{name}.wav", seconds=seconds)
    assert mushra("init", tmp_path, "--test", test).exit_code == 0
    listener = Listener(start_app()).start()
    step = listener.next()
    while step["kind"] != test:
        listener.save(step, listener.answer(step))
        step = listener.next()
    urls = {step["reference"], *step["preload"], *(each["url"] for each in step["stimuli"])} - {
        None
    }
    replies = [listener.request("GET", url).data for url in urls]
    assert len({len(data) for data in replies}) == 1
    assert len(set(replies)) == len(urls)
    assert len(replies[0]) > 1.5 * RATE * 3
    assert {soundfile.info(io.BytesIO(data)).duration for data in replies} <= {0.5, 1, 1.5}
