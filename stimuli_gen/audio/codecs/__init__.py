"""Round trips through codecs, with their delay and padding removed.

coded = find_codec("opus").round_trip(samples, 44100, bitrate=32)
coded.samples, coded.bitrate, coded.encoder
"""

import re

from stimuli_gen.audio.codecs.base import Codec, CodecError, Coded
from stimuli_gen.audio.codecs.ffmpeg import FfmpegCodec, Opus
from stimuli_gen.audio.codecs.sndfile import TelephoneCodec, Vorbis
from stimuli_gen.notes import listing

__all__ = ["CODECS", "Codec", "CodecError", "Coded", "codec_name", "find_codec"]

_MPEG_RATES = (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000)

CODECS: dict[str, Codec] = {
    "opus": Opus(
        title="Opus",
        rates=(8000, 12000, 16000, 24000, 48000),
        encoder_name="libopus",
        decoder_name="libopus",
        sample_format="flt",
        # A variable bit rate can miss the one asked for by 30%, and by 20% when constrained.
        defaults={"vbr": "off"},
    ),
    "mp3": FfmpegCodec(
        title="MP3",
        rates=_MPEG_RATES,
        max_channels=2,
        encoder_name="libmp3lame",
        decoder_name="mp3float",
        sample_format="fltp",
    ),
    "aac": FfmpegCodec(
        title="AAC",
        rates=(*_MPEG_RATES, 64000, 88200, 96000),
        encoder_name="aac",
        decoder_name="aac",
        sample_format="fltp",
    ),
    "vorbis": Vorbis(title="Vorbis"),
    "g711": TelephoneCodec(title="G.711 µ-law", rates=(8000,), fixed_bitrate=64, subtype="ULAW"),
    "g711a": TelephoneCodec(title="G.711 A-law", rates=(8000,), fixed_bitrate=64, subtype="ALAW"),
    "g722": FfmpegCodec(
        title="G.722",
        rates=(16000,),
        fixed_bitrate=64,
        encoder_name="g722",
        decoder_name="g722",
        sample_format="s16",
        tail=22,
    ),
    "gsm": TelephoneCodec(title="GSM", rates=(8000,), fixed_bitrate=13.2, subtype="GSM610"),
}

_OTHER_NAMES = {
    **dict.fromkeys(["g711u", "g711ulaw", "g711mulaw", "ulaw", "mulaw", "pcmu"], "g711"),
    **dict.fromkeys(["g711alaw", "alaw", "pcma"], "g711a"),
    **dict.fromkeys(["ogg", "oggvorbis"], "vorbis"),
    **dict.fromkeys(["gsm610", "gsmfr"], "gsm"),
    "aaclc": "aac",
}


def codec_name(written: str) -> str:
    """Return the key in `CODECS` of a name in any letter case and punctuation, such as G.711."""
    plain = re.sub(r"[\W_]", "", written.casefold().replace("μ", "u"))
    name = _OTHER_NAMES.get(plain, plain)
    if name not in CODECS:
        raise CodecError(
            f"{written} is not a built-in codec. Those are {listing(list(CODECS))}; "
            "give any other as a `command`."
        )
    return name


def find_codec(written: str) -> Codec:
    return CODECS[codec_name(written)]
