"""FLAC copies of the stimuli, each encoded once, when it is first asked for.

A copy is named after its WAV file's checksum, so it is never out of date, and the folder can be
deleted at any time. Processes that share the folder take turns under one lock.
"""

import hashlib
import io
import logging
import zlib
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import soundfile
from filelock import FileLock

# In STREAMINFO: the smallest and the largest frame's size, and the samples' MD5. Zero is "unknown".
_TELLTALE_FIELDS = (slice(12, 18), slice(26, 42))
_STREAMINFO_END = 42
_LAST_BLOCK = 0x80
_DIGEST_BYTES = 32
_BLOCK_FRAMES = 2**16

# Gives a WAV file, on disk or in memory.
Source = Callable[[], Path | bytes]


class PaddedFlac(NamedTuple):
    """The first `size` bytes of `file`, to be followed by so many bytes of noise and of zeros.

    In a group, all come to the same size, and nearly so again if a proxy compresses them.
    """

    file: Path
    size: int
    noise: int
    zeros: int


class _Sizes(NamedTuple):
    plain: int
    deflated: int


class FlacCopies:
    def __init__(self, folder: Path, in_use: Collection[str]) -> None:
        """`in_use` holds the checksums of all that may be asked for; other copies are deleted."""
        self._folder = folder
        self._in_use = in_use
        self._sizes: dict[str, _Sizes] = {}
        self._groups: dict[frozenset[str], dict[str, PaddedFlac] | None] = {}

    def padded(self, checksum: str, group: Mapping[str, Source]) -> PaddedFlac | None:
        """One of a `group` of sounds, by their checksums, that must not be told apart.

        The whole group is made ready first, so the wait is the same for each of them. Where that
        fails, as on a full disk, it is None for each of them.
        """
        name = frozenset(group)
        known = self._groups.get(name, {})
        if known is not None and not (known and known[checksum].file.exists()):
            known = self._groups[name] = self._padded_group(group)
        return known[checksum] if known else None

    def _padded_group(self, group: Mapping[str, Source]) -> dict[str, PaddedFlac] | None:
        try:
            sizes = {checksum: self._ready(checksum, wav) for checksum, wav in group.items()}
        except (OSError, soundfile.SoundFileError) as error:
            logging.getLogger(__name__).warning(
                "Some audio is sent as WAV, since no FLAC copy can be kept in %s: %s",
                self._folder,
                error,
            )
            return None
        noisiest = max(each.deflated for each in sizes.values())
        slack = max(each.plain - each.deflated for each in sizes.values())
        return {
            name: PaddedFlac(self._file(name), plain, noisiest - deflated, slack - plain + deflated)
            for name, (plain, deflated) in sizes.items()
        }

    def _file(self, checksum: str) -> Path:
        return self._folder / f"{checksum}.flac"

    def _ready(self, checksum: str, source: Source) -> _Sizes:
        wav, file = source(), self._file(checksum)
        if checksum not in self._sizes or not file.exists():
            self._folder.mkdir(exist_ok=True)
            with FileLock(self._folder / ".lock"):
                if checksum not in self._sizes or not file.exists():
                    flac = _read_if_whole(file) or self._store(wav, file)
                    self._sizes[checksum] = _Sizes(len(flac), len(zlib.compress(flac)))
        return self._sizes[checksum]

    def _store(self, wav: Path | bytes, file: Path) -> bytes:
        for old in self._folder.glob("*.flac"):
            if old.stem not in self._in_use:
                with suppress(OSError):
                    old.unlink()
        draft = self._folder / "unfinished"
        try:
            _encode(wav, draft)
            flac = _anonymous(draft.read_bytes())
            draft.write_bytes(flac + hashlib.sha256(flac).digest())
            draft.replace(file)
        finally:
            draft.unlink(missing_ok=True)
        return flac


def _read_if_whole(file: Path) -> bytes | None:
    stored = file.read_bytes() if file.exists() else b""
    flac, digest = stored[:-_DIGEST_BYTES], stored[-_DIGEST_BYTES:]
    return flac if hashlib.sha256(flac).digest() == digest else None


def _encode(wav: Path | bytes, file: Path) -> None:
    """Always as 24 bits, so that the header does not tell a 16-bit source from a filtered one.

    Bits that are zero throughout a frame take no room in FLAC.
    """
    with (
        soundfile.SoundFile(io.BytesIO(wav) if isinstance(wav, bytes) else wav) as source,
        soundfile.SoundFile(
            file,
            "w",
            source.samplerate,
            source.channels,
            "PCM_24",
            format="FLAC",
            compression_level=1.0,
        ) as target,
    ):
        for block in source.blocks(_BLOCK_FRAMES, dtype="int32"):
            target.write(block)


def _anonymous(flac: bytes) -> bytes:
    """With a header that holds only the rate, the channels, the bits and the length."""
    header = bytearray(flac[:_STREAMINFO_END])
    header[4] = _LAST_BLOCK
    for field in _TELLTALE_FIELDS:
        header[field] = bytes(field.stop - field.start)
    position, is_last = 4, False
    while not is_last:
        is_last = bool(flac[position] & _LAST_BLOCK)
        position += 4 + int.from_bytes(flac[position + 1 : position + 4], "big")
    return bytes(header) + flac[position:]
