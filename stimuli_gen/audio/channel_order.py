"""Which loudspeaker each channel of a file is for, as the file itself says.

libsndfile gives the channels as they are stored, and soundfile does not pass on what they mean.
The names are those of `dsp.layouts`.
"""

import os
import re
import struct
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import BinaryIO

from stimuli_gen.audio import mp3
from stimuli_gen.dsp.layouts import LAYOUTS

# A channel that is for no loudspeaker of any layout: overhead, say, or Ambisonics.
OTHER = "?"

Speakers = tuple[str, ...]

# The bits of a WAV channel mask, from the lowest.
_MASK_BITS = ("L", "R", "C", "LFE", "Lb", "Rb", OTHER, OTHER, "Cb", "Ls", "Rs")
_FFMPEG_NAMES = ("FL", "FR", "FC", "LFE", "BL", "BR", "FLC", "FRC", "BC", "SL", "SR")
_EXTENSIBLE = 0xFFFE
_AMBISONIC_GUID = bytes.fromhex("2107d311")
_VORBIS = {
    3: "L C R",
    4: "L R Ls Rs",
    5: "L C R Ls Rs",
    6: "L C R Ls Rs LFE",
    7: "L C R Ls Rs Cb LFE",
    8: "L C R Ls Rs Lb Rb LFE",
}
# Core Audio's layout tags. That for 7.1 is left out: programs disagree on which pair comes first.
_CORE_AUDIO = {
    108: "L R Ls Rs",
    113: "L R C",
    114: "C L R",
    115: "L R C Cb",
    116: "C L R Cb",
    117: "L R C Ls Rs",
    118: "L R Ls Rs C",
    119: "L C R Ls Rs",
    120: "C L R Ls Rs",
    121: "L R C LFE Ls Rs",
    122: "L R Ls Rs C LFE",
    123: "L C R Ls Rs LFE",
    124: "C L R Ls Rs LFE",
    125: "L R C LFE Ls Rs Cb",
    132: "L R Ls Rs",
}
_BY_LABELS, _BY_MASK, _DISCRETE, _UNKNOWN = 0, 1, 147, 0xFFFF
_FLAC_COMMENTS = 4
_MOST_CHUNKS = 1000


def stated_speakers(file: BinaryIO, channels: int) -> Speakers | None:
    """None where the file does not say."""
    start = mp3.after_tags(file, 0)
    file.seek(start)
    magic = file.read(4)
    names = None
    with suppress(struct.error):  # the decoder has accepted the file, so this part is optional
        if magic in (b"RIFF", b"RF64", b"BW64"):
            names = _wave(_chunk(file, b"fmt ", 12, "<4sI", align=2))
        elif magic == b"riff":
            names = _wave(_chunk(file, b"fmt ", 40, "<4s12xQ", align=8, counts_header=True))
        elif magic == b"caff":
            names = _core_audio(_chunk(file, b"chan", 8, ">4sQ", align=1))
        elif magic == b"FORM":
            names = _core_audio(_chunk(file, b"CHAN", 12, ">4sI", align=2))
        elif magic == b"fLaC":
            names = _flac(file, channels)
        elif magic == b"OggS":
            names = _ogg(file, channels)
    return None if names is None else _settled(names, channels)


def from_ffmpeg(names: Sequence[str]) -> Speakers | None:
    """From FFmpeg's names of the channels."""
    if all(name in ("NONE", "UNK") for name in names):
        return None
    ours = dict(zip(_FFMPEG_NAMES, _MASK_BITS, strict=True))
    return _settled([ours.get(name, OTHER) for name in names], len(names))


def vorbis_order(channels: int) -> list[int]:
    """Return the channels of a layout, by their index, in the order that Vorbis stores them."""
    speakers = LAYOUTS[channels].speakers
    return [speakers.index(name) for name in _VORBIS.get(channels, "").split() or speakers]


def _settled(names: Sequence[str], channels: int) -> Speakers:
    """A name for each channel. A lone pair is the surround pair, be it called side or back."""
    names = [*names, *[OTHER] * channels][:channels]
    if not {"Ls", "Rs"} & set(names):
        names = [{"Lb": "Ls", "Rb": "Rs"}.get(name, name) for name in names]
    return tuple(name if names.count(name) == 1 else OTHER for name in names)


def _chunk(
    file: BinaryIO, name: bytes, position: int, header: str, align: int, counts_header: bool = False
) -> bytes:
    """The beginning of a chunk's content."""
    size = struct.calcsize(header)
    end = file.seek(0, os.SEEK_END)
    for _ in range(_MOST_CHUNKS):
        file.seek(min(position, end))
        found, length = struct.unpack(header, file.read(size))
        length = max(length - size * counts_header, 0)
        if found == name:
            return file.read(min(length, 1024))
        position += size + length + -length % align
    return b""


def _from_mask(mask: int) -> list[str] | None:
    return [name for bit, name in enumerate(_MASK_BITS) if mask >> bit & 1] if mask else None


def _wave(fmt: bytes) -> list[str] | None:
    tag, mask, guid = struct.unpack_from("<H18xI4x4s", fmt)
    if tag != _EXTENSIBLE:
        return None
    return [] if guid == _AMBISONIC_GUID else _from_mask(mask)


def _core_audio(layout: bytes) -> list[str] | None:
    tag, mask, count = struct.unpack_from(">H2xII", layout)
    if tag == _BY_LABELS:
        labels = [struct.unpack_from(">I", layout, 12 + 20 * n)[0] for n in range(count)]
        return [dict(enumerate(_MASK_BITS, 1)).get(label, OTHER) for label in labels] or None
    if tag == _BY_MASK:
        return _from_mask(mask)
    return None if tag in (_DISCRETE, _UNKNOWN) else _CORE_AUDIO.get(tag, "").split()


def _flac(file: BinaryIO, channels: int) -> list[str]:
    """The format fixes the order, unless a comment has a mask."""
    for comment in _flac_comments(file):
        if found := re.fullmatch(rb"(?i)WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x([\da-f]+)", comment):
            return _from_mask(int(found[1], 16)) or []
    return list(LAYOUTS[channels].speakers)


def _flac_comments(file: BinaryIO) -> Iterator[bytes]:
    def number() -> int:
        return int(struct.unpack("<I", file.read(4))[0])

    for _ in range(_MOST_CHUNKS):
        (header,) = struct.unpack(">I", file.read(4))
        if header >> 24 & 0x7F == _FLAC_COMMENTS:
            file.seek(number(), os.SEEK_CUR)  # the encoder's name
            for _ in range(min(number(), _MOST_CHUNKS)):
                yield file.read(number() & 0xFFFFFF)
            return
        if header >> 31:  # the last block
            return
        file.seek(header & 0xFFFFFF, os.SEEK_CUR)


def _ogg(file: BinaryIO, channels: int) -> list[str]:
    file.seek(28)
    magic, family = struct.unpack("8s10xB", file.read(19))
    # Opus has Vorbis's order in its mapping family 1. The others are Ambisonics, or unnamed.
    return [] if magic == b"OpusHead" and family != 1 else _VORBIS.get(channels, "").split()
