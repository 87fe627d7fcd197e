"""A condition that a round trip through a codec makes."""

from typing import Self

from pydantic import Field, field_validator, model_validator

from stimuli_gen.audio.codecs import CODECS, CodecError, codec_name
from stimuli_gen.limits import MAX_RATE, MIN_RATE
from stimuli_gen.ways.base import Given, Made, Parameter, Way

# By how much of itself the bit rate may be missed without a warning.
BITRATE_TOLERANCE = 0.1


class Codec(Way):
    """A round trip through a codec, with its delay and padding removed."""

    in_line = True

    codec: str
    """One of opus, mp3, aac, vorbis, g711 (µ-law), g711a (A-law), g722 and gsm."""
    bitrate: float | None = Field(default=None, ge=1)
    """In kbit/s, for all channels together. Without it, the encoder chooses."""
    rate: int | None = Field(default=None, ge=MIN_RATE, le=MAX_RATE)
    """The rate in Hz at which the codec works; by default the lowest that keeps the bandwidth."""
    options: dict[str, Parameter] = Field(default_factory=dict)
    """The encoder's own options, as FFmpeg names them. Vorbis has quality, from 0 to 10."""

    @field_validator("codec")
    @classmethod
    def _built_in(cls, codec: str) -> str:
        return codec_name(codec)

    @model_validator(mode="after")
    def _suits_the_codec(self) -> Self:
        CODECS[self.codec].check(bitrate=self.bitrate, rate=self.rate)
        return self

    def check(self, rate: int, channels: int) -> None:
        """A missing encoder is left to `make`, so that a server without it can use the stimuli."""
        CODECS[self.codec].check(channels=channels)

    def version(self) -> str:
        try:
            return CODECS[self.codec].encoder()
        except CodecError:
            return ""

    def make(self, given: Given) -> Made:
        codec = CODECS[self.codec]
        coded = codec.round_trip(
            given.samples,
            given.rate,
            bitrate=self.bitrate,
            coding_rate=self.rate,
            options=self._options,
        )
        warnings = []
        asked = None if codec.fixed_bitrate else self.bitrate
        if asked and abs(coded.bitrate - asked) > BITRATE_TOLERANCE * asked:
            warnings.append(
                f"has a bit rate of {coded.bitrate:.0f} kbit/s, not the {asked:g} asked for. "
                "Choose a `bitrate` or `rate` that its encoder can reach, or report the real one."
            )
        details: dict[str, Parameter] = {
            "encoder": coded.encoder,
            "bitrate": round(coded.bitrate, 1),
            "rate": coded.rate,
        }
        return Made(coded.samples, given.rate, details, warnings)

    @property
    def _options(self) -> dict[str, str]:
        """The options as text. FFmpeg takes 1 and 0 for every switch."""
        return {
            name: str(int(value) if isinstance(value, bool) else value)
            for name, value in self.options.items()
        }
