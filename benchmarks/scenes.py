"""Scenes on and off the papers' model, from recordings that are either for tuning or held out.

The folder holds primary/, ambient/, rooms/ and hits/. docs/replication.md credits the recordings.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import cycle, product
from pathlib import Path

import numpy as np
import soxr
from scipy.signal import lfilter

from benchmarks.recordings import RATE, read_sounds
from stimuli_gen import Scene, StimulusError, mix
from stimuli_gen.pae.mixing import combine

SAMPLES = 4 * RATE
SYNTHETIC_ROOM = "synthetic"

# This split was fixed before any tuning. Never tune on the held-out recordings.
SPLIT = {
    "tuning": {
        "primary": ("speech_male", "guitar"),
        "ambient": ("waves", "canteen"),
        "rooms": ("chamber", SYNTHETIC_ROOM),
        "hits": ("kick", "snare"),
    },
    "held out": {
        "primary": ("speech_female", "bee"),
        "ambient": ("forest", "stream"),
        "rooms": ("hall", "church"),
        "hits": ("hihat",),
    },
}


@dataclass(frozen=True)
class Material:
    """One side of the split. Sources and hits are mono, (samples,)."""

    sources: list[np.ndarray]
    ambiences: list[np.ndarray]
    rooms: list[np.ndarray]
    hits: list[np.ndarray]

    @classmethod
    def read(cls, folder: Path, use: str) -> "Material":
        found = {}
        for kind, names in SPLIT[use].items():
            sounds = {SYNTHETIC_ROOM: synthetic_room(), **read_sounds(folder / kind, 8)}
            if missing := set(names) - set(sounds):
                raise StimulusError(f"{folder / kind} needs {' and '.join(sorted(missing))}.")
            found[kind] = [sounds[name] for name in names]
        sources = [np.resize(sound.mean(axis=1), SAMPLES) for sound in found["primary"]]
        # An octave down, a hit is another drum.
        hits = [at_speed(hit.mean(axis=1), speed) for speed in (1, 0.5) for hit in found["hits"]]
        return cls(sources, found["ambient"], found["rooms"], hits)

    @property
    def pairs(self) -> list[tuple[np.ndarray, np.ndarray]]:
        return list(zip(self.sources, self.ambiences, strict=True))

    @property
    def stereo_ambiences(self) -> list[np.ndarray]:
        return [ambience for ambience in self.ambiences if ambience.shape[1] == 2]

    def drums(self, seconds_apart: float = 0.3) -> np.ndarray:
        track = np.zeros(SAMPLES)
        for start, hit in zip(onsets(seconds_apart), cycle(self.hits)):
            track[start : start + len(hit)] += hit[: SAMPLES - start]
        return track

    def trios(self) -> Iterator[tuple[list[np.ndarray], list[float]]]:
        """Three equally strong sources that sound at once, and the k of each."""
        first, second = self.sources
        lower = np.resize(at_speed(first[::-1], 0.75), SAMPLES)
        for group, ks in (
            ([second, first, self.drums()], [0.3, 1, 3]),
            ([first, second, lower], [0.4, 1.2, 4]),
        ):
            yield [source / source.std() for source in group], ks


def onsets(seconds_apart: float) -> range:
    return range(RATE // 2, SAMPLES - RATE // 4, round(seconds_apart * RATE))


def at_speed(sound: np.ndarray, speed: float) -> np.ndarray:
    return sound if speed == 1 else soxr.resample(sound, speed, 1)


def synthetic_room() -> np.ndarray:
    """Independent noise in each channel, dying away by 60 dB in 0.6 s."""
    decay = np.geomspace(1, 1e-3, round(0.6 * RATE))[:, None]
    return np.random.default_rng(1).normal(size=(len(decay), 2)) * decay


def independent_noise() -> np.ndarray:
    """Gaussian, and falling from 350 Hz up: white noise would hardly cover the sources."""
    return lfilter([1], [1, -0.95], np.random.default_rng(1).normal(size=(SAMPLES, 2)), axis=0)


def over(
    source: np.ndarray,
    ambient: np.ndarray,
    ks: tuple[float, ...],
    gammas: tuple[float, ...],
    **how: bool,
) -> Iterator[Scene]:
    """One source at every k and γ, in an ambience that is made once."""
    base = mix(source, ambient, RATE, k=0, gamma=0.5, **how)  # type: ignore[arg-type]
    for k, gamma in product(ks, gammas):
        yield combine(base.primary[:, :1], base.ambient, k=k, gamma=gamma)


def papers_grid(material: Material) -> Iterator[Scene]:
    for pair in material.pairs:
        yield from over(*pair, (1, 2, 4), (0.1, 0.3, 0.5, 0.7, 0.9))


def one_source(material: Material, delay: float = 0) -> Iterator[Scene]:
    for pair, k in product(material.pairs, (1, 2)):
        yield mix(*pair, RATE, k=k, gamma=0.8, delay=delay)


def faint_source(material: Material) -> Iterator[Scene]:
    for source, ambience in material.pairs:
        for ambient, kept in ((ambience, False), (independent_noise(), True)):
            yield from over(source, ambient, (1, 3), (0.03, 0.1), keep_stereo=kept)


def in_recorded_ambience(material: Material, gammas: tuple[float, ...]) -> Iterator[Scene]:
    for source, ambience in zip(material.sources, cycle(material.stereo_ambiences)):
        yield from over(source, ambience, (1, 2, 4), gammas, keep_stereo=True)


def in_independent_noise(material: Material) -> Iterator[Scene]:
    for source in material.sources:
        yield from over(source, independent_noise(), (1, 3), (0.5, 0.9), keep_stereo=True)


def three_sources(material: Material, ambients: list[np.ndarray], **how: bool) -> Iterator[Scene]:
    for ((sources, ks), ambient), gamma in product(
        zip(material.trios(), cycle(ambients)), (0.5, 0.8)
    ):
        yield mix(sources, ambient, RATE, k=ks, gamma=gamma, **how)  # type: ignore[arg-type]


def in_a_room(material: Material, sources: list[np.ndarray]) -> Iterator[Scene]:
    for source, room in product(sources, material.rooms):
        yield from over(source, room, (1, 2), (0.4, 0.75), room=True)


KINDS: dict[str, Callable[[Material], Iterator[Scene]]] = {
    "The papers' grid": papers_grid,
    "One source, γ = 0.8": one_source,
    "The same, right channel 0.5 ms late": lambda m: one_source(m, 0.5),
    "A faint source": faint_source,
    "One source in independent noise": in_independent_noise,
    "One source in recorded ambience": lambda m: in_recorded_ambience(m, (0.5, 0.9)),
    "A faint source in recorded ambience": lambda m: in_recorded_ambience(m, (0.1,)),
    "Three sources in decorrelated ambience": lambda m: three_sources(m, m.ambiences),
    "Three sources in independent noise": lambda m: three_sources(
        m, [independent_noise()], keep_stereo=True
    ),
    "Three sources in recorded ambience": lambda m: three_sources(
        m, m.stereo_ambiences, keep_stereo=True
    ),
    "Three sources in a room": lambda m: three_sources(m, m.rooms, room=True),
    "One source in a room": lambda m: in_a_room(m, m.sources),
    "Drums in a room": lambda m: in_a_room(m, [m.drums()]),
}
