"""The sound by which a listener finds one loudspeaker."""

import numpy as np
from numpy import fft

from stimuli_gen.dsp.layouts import LFE, Layout
from stimuli_gen.dsp.signals import amplitude, excerpt, fade

BURST_SECONDS, PERIOD_SECONDS, FADE_SECONDS = 0.4, 0.6, 0.02
# Low, since it comes before listeners have set their volume.
LEVEL_DB = -30
BAND_HZ, LFE_BAND_HZ = (200, 12_000), (40, 120)


def speaker_noise(layout: Layout, speaker: str, rate: int) -> np.ndarray:
    """A burst of pink noise and a pause in one channel, to be looped. The others are silent."""
    length = round(BURST_SECONDS * rate)
    hertz = fft.rfftfreq(length, 1 / rate)
    low, high = LFE_BAND_HZ if speaker == LFE else BAND_HZ
    magnitude = ((hertz >= low) & (hertz <= high)) / np.sqrt(np.maximum(hertz, low))
    phase = np.random.default_rng(1).uniform(0, 2 * np.pi, len(hertz))
    noise = fft.irfft(magnitude * np.exp(1j * phase), length)[:, None]
    burst = fade(noise * amplitude(LEVEL_DB) / noise.std(), round(FADE_SECONDS * rate))
    in_its_channel = burst * [each == speaker for each in layout.speakers]
    return excerpt(in_its_channel, 0, round(PERIOD_SECONDS * rate))
