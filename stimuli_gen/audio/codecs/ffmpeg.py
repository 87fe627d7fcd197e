"""Opus, MP3, AAC and G.722, by FFmpeg through the optional `av` package.

Packets go straight from the encoder to the decoder, so that no container adds bytes or delay.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from stimuli_gen.audio.codecs.base import Codec, CodecError, Options, kilobits_per_second
from stimuli_gen.dsp.layouts import LAYOUTS
from stimuli_gen.dsp.signals import resample

# Where an Opus header says how many samples the decoder is to drop (RFC 7845).
_OPUS_PRE_SKIP = slice(10, 12)


@dataclass(frozen=True, kw_only=True)
class FfmpegCodec(Codec):
    """`tail` is how many samples must follow the audio to push the last ones out of the encoder."""

    encoder_name: str
    decoder_name: str
    sample_format: str
    defaults: Options = field(default_factory=dict)
    tail: int = 0

    def encoder(self) -> str:
        av = self._av()
        library = ".".join(map(str, av.library_versions["libavcodec"]))
        return f"FFmpeg's {self.encoder_name} (libavcodec {library}, PyAV {av.__version__})"

    def _code(
        self, samples: np.ndarray, rate: int, bitrate: float | None, options: Options
    ) -> tuple[np.ndarray, float]:
        av, channels = self._av(), samples.shape[1]
        encoder = self._open_encoder(rate, channels, bitrate, options)
        padded = np.zeros((len(samples) + self.tail, channels), np.float32)
        padded[: len(samples)] = samples
        frame = av.AudioFrame.from_ndarray(padded.reshape(1, -1), "flt", LAYOUTS[channels].name)
        frame.sample_rate, frame.pts = rate, 0
        try:
            packets = encoder.encode(frame) + encoder.encode(None)
            decoded = self._decode(packets, encoder)
        except av.FFmpegError as error:
            raise CodecError(
                f"{self.title} failed on this audio ({error.strerror}). Try other settings."
            ) from error
        reached = kilobits_per_second(sum(packet.size for packet in packets), len(decoded), rate)
        # An encoder states its delay by starting before the time 0.
        return decoded[-packets[0].pts :], reached

    def _open_encoder(self, rate: int, channels: int, bitrate: float | None, given: Options) -> Any:
        av = self._av()
        encoder = av.CodecContext.create(self.encoder_name, "w")
        encoder.sample_rate, encoder.time_base = rate, Fraction(1, rate)
        encoder.layout, encoder.format = LAYOUTS[channels].name, self.sample_format
        if bitrate is not None:
            encoder.bit_rate = round(1000 * bitrate)
        encoder.options = {**self._default_options(channels), **given}
        try:
            encoder.open()
        except av.FFmpegError as error:
            settings = [f"{name}: {value}" for name, value in given.items()]
            if bitrate is not None:
                settings.insert(0, f"{bitrate:g} kbit/s")
            raise CodecError(
                f"{self.title}'s encoder does not take {', '.join(settings) or 'its defaults'} "
                f"for {LAYOUTS[channels].name} at {rate} Hz. Change `bitrate` or `options`."
            ) from error
        if encoder.options:  # it has taken out those that it knows
            raise CodecError(
                f"FFmpeg's {self.encoder_name} has no option {', '.join(encoder.options)}. "
                f"`ffmpeg -h encoder={self.encoder_name}` lists those that it has."
            )
        return encoder

    def _default_options(self, channels: int) -> Options:
        return self.defaults

    def _decoder_header(self, header: bytes) -> bytes:
        return header

    def _decode(self, packets: list[Any], encoder: Any) -> np.ndarray:
        """Return all that the packets hold, at the encoder's rate, with its delay and padding."""
        av = self._av()
        decoder = av.CodecContext.create(self.decoder_name, "r")
        decoder.sample_rate, decoder.layout = encoder.sample_rate, encoder.layout
        decoder.options = {"request_sample_fmt": "flt"}
        if encoder.extradata:
            decoder.extradata = self._decoder_header(encoder.extradata)
        queue = av.AudioFifo()
        # Copies lack the notes on what to trim, on which FFmpeg's versions act differently.
        for packet in [*(av.Packet(bytes(each)) for each in packets), None]:
            for frame in decoder.decode(packet):
                queue.write(frame)
        [whole] = av.AudioResampler(format="flt").resample(queue.read())
        samples = whole.to_ndarray().reshape(whole.samples, -1)
        return resample(samples, whole.sample_rate, encoder.sample_rate)

    def _av(self) -> Any:
        try:
            import av
        except ImportError as error:
            raise CodecError(
                f'{self.title} needs the av extra. Run pip install "mushra-lab[av]".'
            ) from error
        if self.encoder_name not in av.codecs_available:
            raise CodecError(
                f"The FFmpeg in this av package was built without {self.encoder_name}. "
                "Run pip install --force-reinstall --only-binary av av."
            )
        return av


class Opus(FfmpegCodec):
    def _default_options(self, channels: int) -> Options:
        # Without this family, FFmpeg scrambles the channels of 5.0 and 6.1.
        return {**self.defaults, "mapping_family": "1"} if channels > 2 else self.defaults

    def _decoder_header(self, header: bytes) -> bytes:
        """Keep the decoder from dropping the delay, which is done as for every codec."""
        changed = bytearray(header)
        changed[_OPUS_PRE_SKIP] = bytes(2)
        return bytes(changed)
