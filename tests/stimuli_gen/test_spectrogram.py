import io

import numpy as np
import pytest
import soundfile as sf
from PIL import Image

from stimuli_gen.dsp.spectrogram import COLUMNS, ROWS, spectrogram, spectrogram_png
from tests.stimuli_gen.recordings import RATE, mel


def write(folder, samples, rate):
    sf.write(folder / "clip.wav", samples, rate, "PCM_24")
    return folder / "clip.wav"


@pytest.mark.parametrize(
    ("rate", "hertz", "seconds"),
    [(8000, 150, 1), (8000, 1000, 200), (44100, 1000, 0.5), (48000, 15000, 1), (96000, 40000, 1)],
)
def test_a_tone_has_its_place_and_level(tmp_path, rate, hertz, seconds):
    time = np.arange(round(seconds * rate)) / rate
    late = 0.1 * np.sin(2 * np.pi * hertz * time) * (time > seconds / 2)
    # In antiphase, which a sum of the channels would cancel.
    levels = spectrogram(write(tmp_path, np.c_[late, -late], rate))
    assert levels[:, : round(0.44 * COLUMNS)].max() < -150
    sounding = levels[:, round(0.56 * COLUMNS) : round(0.94 * COLUMNS)]
    # Between two bins, a Hann window loses up to 1.42 dB.
    assert np.all((sounding.max(axis=0) > -21.5) & (sounding.max(axis=0) < -19.9))
    places = (sounding.argmax(axis=0) + 0.5) / ROWS
    assert places == pytest.approx(mel(hertz) / mel(rate / 2), abs=0.015)


@pytest.mark.parametrize("frames", [1, 100, RATE])
def test_silence_is_black(tmp_path, frames):
    picture = Image.open(io.BytesIO(spectrogram_png(write(tmp_path, np.zeros(frames), RATE))))
    assert picture.size == (COLUMNS, ROWS)
    assert np.asarray(picture.convert("L")).max() <= 1
