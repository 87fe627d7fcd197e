"""Vorbis, G.711 and GSM, by libsndfile, which comes with soundfile."""

import io
from dataclasses import dataclass

import numpy as np
import soundfile

from stimuli_gen.audio.channel_order import vorbis_order
from stimuli_gen.audio.codecs.base import (
    Codec,
    CodecError,
    Options,
    kilobits_per_second,
    to_16_bits,
)

DEFAULT_QUALITY = 3  # as in oggenc
MAX_QUALITY = 10
BITRATE_TOLERANCE = 0.02
MAX_TRIES = 8
# libvorbis keeps what it is given at once on the stack.
BLOCK_FRAMES = 8192
VORBIS_HEADERS = 3


@dataclass(frozen=True, kw_only=True)
class TelephoneCodec(Codec):
    """A codec without delay or settings. `subtype` is its name in soundfile."""

    subtype: str

    def encoder(self) -> str:
        return f"libsndfile {soundfile.__libsndfile_version__}"

    def _code(
        self, samples: np.ndarray, rate: int, bitrate: float | None, options: Options
    ) -> tuple[np.ndarray, float]:
        if options:
            raise CodecError(f"{self.title} has no options. Leave `options` out.")
        stream, form = io.BytesIO(), {"format": "RAW", "subtype": self.subtype}
        soundfile.write(stream, to_16_bits(samples), rate, **form)
        size = stream.seek(0, io.SEEK_END)
        stream.seek(0)
        with soundfile.SoundFile(stream, samplerate=rate, channels=1, **form) as file:
            decoded = file.read(file.frames, always_2d=True)
        return decoded, kilobits_per_second(size, len(decoded), rate)


class Vorbis(Codec):
    """Its encoder takes a quality, so for a bit rate the quality that gives it is searched for."""

    def encoder(self) -> str:
        return f"libvorbis in libsndfile {soundfile.__libsndfile_version__}"

    def _code(
        self, samples: np.ndarray, rate: int, bitrate: float | None, options: Options
    ) -> tuple[np.ndarray, float]:
        # The encoder takes the last channel of 5.1 for the LFE, and filters it.
        order = vorbis_order(samples.shape[1])
        if bitrate is None:
            ogg = _encode(samples[:, order], rate, _quality(options))
        elif options:
            raise CodecError("Vorbis takes a `bitrate` or a `quality`, not both. Keep one.")
        else:
            ogg = _encode_at_bitrate(samples[:, order], rate, bitrate)
        decoded, _ = soundfile.read(io.BytesIO(ogg), always_2d=True)
        return decoded[:, np.argsort(order)], _bitrate(ogg, len(samples), rate)


def _quality(options: Options) -> float:
    try:
        quality = float(options.get("quality", DEFAULT_QUALITY))
    except ValueError:
        quality = -1
    if set(options) - {"quality"} or not 0 <= quality <= MAX_QUALITY:
        raise CodecError(f"Vorbis has one option, `quality`, from 0 to {MAX_QUALITY}.")
    return quality


def _encode(samples: np.ndarray, rate: int, quality: float) -> bytes:
    stream, level = io.BytesIO(), 1 - quality / MAX_QUALITY
    with soundfile.SoundFile(
        stream, "w", rate, samples.shape[1], "VORBIS", format="OGG", compression_level=level
    ) as file:
        for start in range(0, len(samples), BLOCK_FRAMES):
            file.write(samples[start : start + BLOCK_FRAMES])
    return stream.getvalue()


def _encode_at_bitrate(samples: np.ndarray, rate: int, bitrate: float) -> bytes:
    """Return the stream nearest to `bitrate`, whose logarithm grows about evenly with quality."""
    streams: dict[float, bytes] = {}
    errors: dict[float, float] = {}
    quality = float(DEFAULT_QUALITY)
    while quality not in streams and len(streams) < MAX_TRIES:
        streams[quality] = _encode(samples, rate, quality)
        errors[quality] = np.log(_bitrate(streams[quality], len(samples), rate) / bitrate)
        if abs(errors[quality]) <= BITRATE_TOLERANCE:
            break
        below = max((each for each in errors if errors[each] < 0), default=None)
        above = min((each for each in errors if errors[each] > 0), default=None)
        if below is None:
            quality = 0
        elif above is None:
            quality = MAX_QUALITY
        else:
            quality = below + (above - below) * errors[below] / (errors[below] - errors[above])
    return streams[min(errors, key=lambda each: abs(errors[each]))]


def _bitrate(ogg: bytes, frames: int, rate: int) -> float:
    """Return the bit rate of the audio packets: the headers alone take some 4 kB."""
    position = packets = size = 0
    while position < len(ogg):
        # A page has 27 bytes, the last of which counts its segments, and then their sizes.
        table = position + 27
        segments = ogg[table : table + ogg[table - 1]]
        for segment in segments:
            if packets >= VORBIS_HEADERS:
                size += segment
            if segment < 255:
                packets += 1
        position = table + len(segments) + sum(segments)
    return kilobits_per_second(size, frames, rate)
