"""What every codec has, and the steps around its encoder and decoder that all share."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stimuli_gen.dsp.layouts import LAYOUTS
from stimuli_gen.dsp.signals import excerpt, peak, resample
from stimuli_gen.errors import StimulusError
from stimuli_gen.notes import listing

# In kbit/s. A higher figure was surely meant in bit/s.
MAX_BITRATE = 3000
# In samples at the lower rate: room for a resampler's ringing after the last sample.
_RINGING = 8

Options = Mapping[str, str]


class CodecError(StimulusError):
    """A codec cannot do what is asked of it."""


@dataclass(frozen=True)
class Coded:
    """Audio after a round trip.

    `bitrate` is what the packets of all channels took, in kbit/s, without a container.
    `rate` is the one at which the codec worked, in Hz.
    """

    samples: np.ndarray
    bitrate: float
    rate: int
    encoder: str


@dataclass(frozen=True, kw_only=True)
class Codec(ABC):
    """`rates` are in Hz, from the lowest; a codec without any takes every rate.

    A codec with a `fixed_bitrate` (kbit/s) is for telephones, and codes each channel by itself.
    """

    title: str
    rates: tuple[int, ...] = ()
    max_channels: int = max(LAYOUTS)
    fixed_bitrate: float | None = None

    @abstractmethod
    def encoder(self) -> str:
        """Return the encoder's name and version, or raise `CodecError` if it is not installed."""

    @abstractmethod
    def _code(
        self, samples: np.ndarray, rate: int, bitrate: float | None, options: Options
    ) -> tuple[np.ndarray, float]:
        """Return the decoded samples without their delay, and the bit rate reached."""

    def check(
        self, *, bitrate: float | None = None, rate: int | None = None, channels: int = 1
    ) -> None:
        """Refuse settings that cannot work, without coding anything."""
        if bitrate is not None and bitrate > MAX_BITRATE:
            raise CodecError(f"`bitrate` is in kbit/s. Write {bitrate / 1000:g}, not {bitrate:g}.")
        if self.fixed_bitrate and bitrate is not None and abs(bitrate - self.fixed_bitrate) > 0.5:
            raise CodecError(
                f"{self.title} has one bit rate, {self.fixed_bitrate:g} kbit/s for each channel. "
                "Leave `bitrate` out."
            )
        if rate is not None and self.rates and rate not in self.rates:
            rates = listing([str(each) for each in self.rates])
            raise CodecError(f"{self.title} works at {rates} Hz, not at {rate}. Change `rate`.")
        if channels > self.max_channels:
            raise CodecError(
                f"{self.title} holds at most {self.max_channels} channels, and the audio has "
                f"{channels}. Use opus, aac or vorbis."
            )

    def round_trip(
        self,
        samples: np.ndarray,
        rate: int,
        *,
        bitrate: float | None = None,
        coding_rate: int | None = None,
        options: Options | None = None,
    ) -> Coded:
        """Encode and decode `samples` (samples, channels), keeping their rate, timing and length.

        `bitrate` is in kbit/s for all channels, and without it the encoder chooses. The codec
        works at `coding_rate` Hz, or else at the lowest of its rates that loses no bandwidth.
        """
        self.check(bitrate=bitrate, rate=coding_rate, channels=samples.shape[1])
        encoder = self.encoder()
        coding_rate = coding_rate or self._nearest_rate(rate)
        given = samples
        if coding_rate != rate:
            tail = _RINGING * max(rate // coding_rate, 1)
            given = resample(excerpt(samples, 0, len(samples) + tail), rate, coding_rate)
        # Encoders clip at full scale, which noise or resampling can pass.
        headroom = max(peak(given), 1.0)
        parts = np.hsplit(given, given.shape[1]) if self.fixed_bitrate else [given]
        coded = [self._code(part / headroom, coding_rate, bitrate, options or {}) for part in parts]
        decoded = np.hstack([excerpt(part, 0, len(given)) for part, _ in coded], dtype=float)
        restored = excerpt(resample(decoded, coding_rate, rate), 0, len(samples)) * headroom
        return Coded(restored, sum(reached for _, reached in coded), coding_rate, encoder)

    def _nearest_rate(self, rate: int) -> int:
        if not self.rates:
            return rate
        return next((each for each in self.rates if each >= rate), self.rates[-1])


def to_16_bits(samples: np.ndarray) -> np.ndarray:
    return np.clip(np.rint(samples * 2**15), -(2**15), 2**15 - 1).astype(np.int16)


def kilobits_per_second(size: int, frames: int, rate: int) -> float:
    """Return the bit rate of `size` bytes that hold `frames` samples at `rate` Hz."""
    return 8 * size * rate / frames / 1000
