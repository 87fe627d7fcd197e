"""Loudspeaker layouts. A stimulus has the one that goes with its number of channels.

A browser knows outputs only by number, so a file with other loudspeakers is placed in the
smallest layout that has them all. Channels are in the order of WAV and FLAC. Azimuths are in
degrees to the left of straight ahead, after ITU-R BS.775 and, for 7.1, BS.2051.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

LFE = "LFE"


@dataclass(frozen=True)
class Layout:
    """`azimuths` has the loudspeakers in the order of their channels. The LFE has no direction."""

    name: str
    azimuths: dict[str, int | None]

    @property
    def speakers(self) -> tuple[str, ...]:
        return tuple(self.azimuths)

    @property
    def channels(self) -> int:
        return len(self.azimuths)

    def place(self, samples: np.ndarray, speakers: Sequence[str]) -> np.ndarray:
        """`samples`, whose channels are for `speakers`, with silence for the other loudspeakers.

        Mono plays from the centre, or else from both left and right.
        """
        if len(speakers) == 1 and "C" not in self.azimuths:
            samples, speakers = np.repeat(samples, 2, axis=1), ("L", "R")
        if tuple(speakers) == self.speakers:
            return samples
        placed = np.zeros((len(samples), self.channels))
        placed[:, [self.speakers.index(speaker) for speaker in speakers]] = samples
        return placed


_FRONT = {"L": 30, "R": -30}
_SURROUND = {"Ls": 110, "Rs": -110}
_CENTRE_AND_LFE = {"C": 0, LFE: None}

# By the number of channels.
LAYOUTS = {
    layout.channels: layout
    for layout in (
        Layout("mono", {"C": 0}),
        Layout("stereo", {**_FRONT}),
        Layout("3.0", {**_FRONT, "C": 0}),
        Layout("quad", {**_FRONT, **_SURROUND}),
        Layout("5.0", {**_FRONT, "C": 0, **_SURROUND}),
        Layout("5.1", {**_FRONT, **_CENTRE_AND_LFE, **_SURROUND}),
        Layout("6.1", {**_FRONT, **_CENTRE_AND_LFE, "Cb": 180, **_SURROUND}),
        Layout("7.1", {**_FRONT, **_CENTRE_AND_LFE, "Lb": 135, "Rb": -135, "Ls": 90, "Rs": -90}),
    )
}
AZIMUTHS = sorted(
    {each for layout in LAYOUTS.values() for each in layout.azimuths.values() if each is not None}
)


def speakers_of(channels: int, stated: Sequence[str] | None) -> tuple[str, ...]:
    """The loudspeakers that a file states, if some layout has them, and else the usual ones."""
    return tuple(stated) if stated and smallest_layout([stated]) else LAYOUTS[channels].speakers


def smallest_layout(files: Iterable[Sequence[str]]) -> Layout | None:
    """The layout that has the loudspeakers of all these files, if any has. Mono fits in each."""
    needed = {speaker for speakers in files if len(speakers) > 1 for speaker in speakers}
    return next((each for each in LAYOUTS.values() if needed <= each.azimuths.keys()), None)
