"""Loudspeakers heard over headphones: each channel goes through a head's response to its place."""

from abc import ABC, abstractmethod

import numpy as np
from numpy import fft

from stimuli_gen.dsp.layouts import LAYOUTS

HEAD_RADIUS = 0.0875  # m
SPEED_OF_SOUND = 343  # m/s
EAR_AZIMUTHS = (100, -100)
_MODEL_SECONDS = 0.008
_LEVEL_BAND_HZ = (100, 10_000)


class Head(ABC):
    """`fingerprint` tells one head from another."""

    fingerprint: str

    @abstractmethod
    def response(self, azimuth: int, rate: int) -> np.ndarray:
        """The impulse response (taps, 2) of the left and right ear; all are equally long."""

    def render(self, samples: np.ndarray, rate: int) -> np.ndarray:
        """`samples` (samples, channels) at the two ears, cut to the same length.

        Pink noise from a front loudspeaker keeps its power, whatever the level of the responses.
        The LFE goes to both ears unfiltered, with the power that it has in its channel.
        """
        from scipy.fft import next_fast_len  # slow to import

        gain = self._gain(rate)
        ahead = self.response(0, rate)
        direct = np.zeros_like(ahead)
        direct[np.abs(ahead).sum(axis=1).argmax()] = np.sqrt(1 / 2)
        size = next_fast_len(len(samples) + len(ahead), real=True)
        ears = np.zeros((size // 2 + 1, 2), complex)
        azimuths = LAYOUTS[samples.shape[1]].azimuths.values()
        for channel, azimuth in zip(samples.T, azimuths, strict=True):
            if channel.any():
                response = direct if azimuth is None else gain * self.response(azimuth, rate)
                ears += fft.rfft(channel, size)[:, None] * fft.rfft(response, size, axis=0)
        return fft.irfft(ears, size, axis=0)[: len(samples)]

    def _gain(self, rate: int) -> float:
        front = np.hstack([self.response(azimuth, rate) for azimuth in (30, -30)])
        size = max(len(front), rate // 10)
        hertz = fft.rfftfreq(size, 1 / rate)
        band = (hertz >= _LEVEL_BAND_HZ[0]) & (hertz <= _LEVEL_BAND_HZ[1])
        power = (np.abs(fft.rfft(front, size, axis=0)[band]) ** 2).sum(axis=1) / 2
        return float(np.average(power, weights=1 / hertz[band]) ** -0.5)


class SphericalHead(Head):
    """A rigid sphere's delay and shadow, after Brown and Duda (1998). It has no pinnae."""

    fingerprint = "spherical head"

    def response(self, azimuth: int, rate: int) -> np.ndarray:
        taps = round(_MODEL_SECONDS * rate)
        from_ear = np.radians(np.abs((azimuth - np.array(EAR_AZIMUTHS) + 180) % 360 - 180))
        across = HEAD_RADIUS / SPEED_OF_SOUND
        delay = across * np.where(from_ear < np.pi / 2, -np.cos(from_ear), from_ear - np.pi / 2)
        # The gain at high frequencies: 2 facing the ear, and least, 0.1, at 150° from it.
        alpha = 1.05 + 0.95 * np.cos(from_ear * 180 / 150)
        s = 2j * np.pi * fft.rfftfreq(taps, 1 / rate)[:, None]
        shadow = (1 + alpha * s * across / 2) / (1 + s * across / 2)
        # A delay of part of a sample rings on both sides, so the response starts late.
        return fft.irfft(shadow * np.exp(-s * (delay + _MODEL_SECONDS / 4)), taps, axis=0)
