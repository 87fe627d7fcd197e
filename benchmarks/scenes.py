"""Scenes on and off the papers' model, from recordings that are either for tuning or held out.

The folder holds primary/, ambient/, rooms/ and hits/, and `robin` in any folder beside them.
recordings.md credits the recordings.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import cycle, product
from pathlib import Path
from typing import Any

import numpy as np
import soxr
from scipy.signal import lfilter

from benchmarks.recordings import RATE, Sounds, read_sounds
from stimuli_gen import Scene, StimulusError, mix
from stimuli_gen.audio import read_audio
from stimuli_gen.dsp.signals import resample
from stimuli_gen.pae.mixing import combine

SAMPLES = 4 * RATE
SYNTHETIC_ROOM, SHOEBOX = "synthetic", "shoebox"

Point = tuple[float, float, float]


@dataclass(frozen=True)
class Take:
    """A recording from `start` seconds on, played at `speed`."""

    name: str
    start: int = 0
    speed: float = 1

    def of(self, sounds: Sounds) -> np.ndarray:
        if self.name not in sounds:
            raise StimulusError(f"The folder of recordings needs one called {self.name}.")
        return at_speed(sounds[self.name][self.start * RATE :], self.speed)


@dataclass(frozen=True)
class Side:
    """One side of the split. Every k is raised to `k_power`, and every delay is scaled."""

    sources: tuple[Take, ...]
    ambiences: tuple[Take, ...]
    rooms: tuple[Take, ...]
    hits: tuple[Take, ...]
    seed: int = 1
    k_power: float = 1
    delay_scale: float = 1


def takes(*names: str, start: int = 0, speed: float = 1) -> tuple[Take, ...]:
    return tuple(Take(name, start, speed) for name in names)


# Never tune on the last. hybrid.md says what each has been used for.
SPLIT = {
    "tuning": Side(
        takes("speech_male", "guitar"),
        takes("waves", "canteen"),
        takes("chamber", SYNTHETIC_ROOM),
        takes("kick", "snare"),
    ),
    "held out": Side(
        takes("speech_female", "bee"),
        takes("forest", "stream"),
        takes("hall", "church"),
        takes("hihat"),
    ),
    "fresh": Side(
        (Take("guitar", 4), Take("speech_female", 0, 0.85), Take("robin"), Take("bee", 1, 1.3)),
        takes("forest", "canteen", "stream", "waves", start=4),
        (Take("hall", 0, 1.6), Take("church", 0, 0.8), Take(SHOEBOX)),
        (Take("snare", 0, 1.4), Take("hihat", 0, 0.7), Take("kick", 0, 1.6)),
        seed=2,
        k_power=-0.8,
        delay_scale=-0.9,
    ),
}


@dataclass(frozen=True)
class Material:
    """The sounds of one side. Sources and hits are mono, (samples,)."""

    side: Side
    sources: list[np.ndarray]
    ambiences: list[np.ndarray]
    rooms: list[np.ndarray]
    hits: list[np.ndarray]

    @classmethod
    def read(cls, folder: Path, use: str) -> "Material":
        side = SPLIT[use]
        sounds = {SYNTHETIC_ROOM: synthetic_room(), SHOEBOX: LIVING_ROOM.response()}
        for kind in ("primary", "ambient", "rooms", "hits"):
            sounds |= read_sounds(folder / kind, 8)
        for robin in folder.glob("*/robin.*"):
            sounds["robin"] = resample(*read_audio(robin), RATE)
        sources = [np.resize(take.of(sounds).mean(axis=1), SAMPLES) for take in side.sources]
        ambiences, rooms, hits = (
            [take.of(sounds) for take in some] for some in (side.ambiences, side.rooms, side.hits)
        )
        # An octave down, a hit is another drum.
        hits = [at_speed(hit.mean(axis=1), speed) for speed in (1, 0.5) for hit in hits]
        return cls(side, sources, ambiences, rooms, hits)

    def mix(self, primary: Any, ambient: np.ndarray, k: Any, delay: float = 0, **how: Any) -> Scene:
        """`mix` with this side's seed, k and delay."""
        k, delay = np.power(k, float(self.side.k_power)).tolist(), delay * self.side.delay_scale
        return mix(primary, ambient, RATE, k=k, delay=delay, seed=self.side.seed, **how)

    def over(
        self,
        source: np.ndarray,
        ambient: np.ndarray,
        ks: tuple[float, ...],
        gammas: tuple[float, ...],
        **how: bool,
    ) -> Iterator[Scene]:
        """One source at every k and γ, in an ambience that is made once."""
        base = mix(source, ambient, RATE, k=0, gamma=0.5, seed=self.side.seed, **how)  # type: ignore[arg-type]
        for k, gamma in product(ks, gammas):
            yield combine(base.primary[:, :1], base.ambient, k=k**self.side.k_power, gamma=gamma)

    @property
    def noise(self) -> np.ndarray:
        """Independent and Gaussian. It falls from 350 Hz up, as white noise would cover little."""
        white = np.random.default_rng(self.side.seed).normal(size=(SAMPLES, 2))
        return lfilter([1], [1, -0.95], white, axis=0)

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
        for first, second in zip(self.sources[::2], self.sources[1::2], strict=True):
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


def synthetic_room(t60: float = 0.6, seed: int = 1) -> np.ndarray:
    """Return independent noise in each channel, which dies away by 60 dB in `t60` seconds."""
    decay = np.geomspace(1, 1e-3, round(t60 * RATE))[:, None]
    return np.random.default_rng(seed).normal(size=(len(decay), 2)) * decay


@dataclass(frozen=True)
class Shoebox:
    """A synthetic room. Its size and the places in it are in metres."""

    size: Point
    source: Point
    microphones: tuple[Point, Point]
    reflection: float
    reflections: int  # the most along one axis
    samples: int

    def response(self) -> np.ndarray:
        """Return the impulse response (samples, 2), by image sources."""
        size, source = np.array(self.size), np.array(self.source)
        cells = np.indices([2 * self.reflections + 1] * 3).reshape(3, -1).T - self.reflections
        images = cells * size + np.where(cells % 2, size - source, source)
        gains = (-self.reflection) ** np.abs(cells).sum(axis=1)
        channels = []
        for microphone in self.microphones:
            metres = np.linalg.norm(images - microphone, axis=1)
            channels.append(np.bincount(np.rint(metres / 343 * RATE).astype(int), gains / metres))
        return np.column_stack([channel[: self.samples] for channel in channels])


LIVING_ROOM = Shoebox(
    (5, 4, 2.7), (1.3, 2.9, 1.5), ((3.4, 1.2, 1.3), (3.6, 1.42, 1.3)), 0.85, 24, RATE // 3
)
# The walls are set for the reverberation time. Never tune on a small room.
SMALL_T60 = 0.44
SMALL_ROOM = Shoebox(
    (3.9, 3.1, 2.5), (1.1, 0.9, 1.4), ((2.7, 2.0, 1.2), (2.6, 2.14, 1.2)), 0.896, 50, RATE // 2
)


def spread_over(scenes: Iterable[Scene], most: int) -> list[Scene]:
    """Return at most so many of the scenes, evenly spaced from the first to the last."""
    every = list(scenes)
    places = np.linspace(0, len(every) - 1, most).round().astype(int)
    return [every[place] for place in np.unique(places)]


def papers_grid(material: Material) -> Iterator[Scene]:
    for pair in material.pairs:
        yield from material.over(*pair, (1, 2, 4), (0.1, 0.3, 0.5, 0.7, 0.9))


def one_source(material: Material, delay: float = 0) -> Iterator[Scene]:
    for pair, k in product(material.pairs, (1, 2)):
        yield material.mix(*pair, k, delay, gamma=0.8)


def faint_source(material: Material) -> Iterator[Scene]:
    for source, ambience in material.pairs:
        for ambient, kept in ((ambience, False), (material.noise, True)):
            yield from material.over(source, ambient, (1, 3), (0.03, 0.1), keep_stereo=kept)


def in_recorded_ambience(material: Material, gammas: tuple[float, ...]) -> Iterator[Scene]:
    for source, ambience in zip(material.sources, cycle(material.stereo_ambiences)):
        yield from material.over(source, ambience, (1, 2, 4), gammas, keep_stereo=True)


def in_independent_noise(material: Material) -> Iterator[Scene]:
    for source in material.sources:
        yield from material.over(source, material.noise, (1, 3), (0.5, 0.9), keep_stereo=True)


def three_sources(material: Material, ambients: list[np.ndarray], **how: bool) -> Iterator[Scene]:
    for ((sources, ks), ambient), gamma in product(
        zip(material.trios(), cycle(ambients)), (0.5, 0.8)
    ):
        yield material.mix(sources, ambient, ks, gamma=gamma, **how)  # type: ignore[arg-type]


def dense_mix(material: Material) -> Iterator[Scene]:
    """Six sources that often share a bin, with little ambience, as in a studio's production."""
    trios = list(material.trios())
    for (first, _), (second, _), ambience in zip(
        trios[::2], trios[1::2], material.ambiences, strict=False
    ):
        sources = first + [np.resize(at_speed(source, 1.19), SAMPLES) for source in second]
        for gamma in (0.8, 0.97):
            yield material.mix(sources, ambience, [0.3, 1, 1, 0.6, 1.6, 3], gamma=gamma)


def in_a_room(material: Material, sources: list[np.ndarray]) -> Iterator[Scene]:
    for source, room in product(sources, material.rooms):
        yield from material.over(source, room, (1, 2), (0.4, 0.75), room=True)


def in_a_small_room(material: Material, room: np.ndarray) -> Iterator[Scene]:
    for source in material.sources:
        yield from material.over(source, room, (1, 2, 4), (0.5,), room=True)


KINDS: dict[str, Callable[[Material], Iterator[Scene]]] = {
    "The papers' grid": papers_grid,
    "One source, γ = 0.8": one_source,
    "The same, right channel 0.5 ms late": lambda m: one_source(m, 0.5),
    "A faint source": faint_source,
    "One source in independent noise": in_independent_noise,
    "One source in recorded ambience": lambda m: in_recorded_ambience(m, (0.5, 0.9)),
    "A faint source in recorded ambience": lambda m: in_recorded_ambience(m, (0.1,)),
    "Three sources in decorrelated ambience": lambda m: three_sources(m, m.ambiences),
    "Three sources in independent noise": lambda m: three_sources(m, [m.noise], keep_stereo=True),
    "Three sources in recorded ambience": lambda m: three_sources(
        m, m.stereo_ambiences, keep_stereo=True
    ),
    "Three sources in a room": lambda m: three_sources(m, m.rooms, room=True),
    "Six sources in little ambience": dense_mix,
    "One source in a room": lambda m: in_a_room(m, m.sources),
    "Drums in a room": lambda m: in_a_room(m, [m.drums()]),
    "A small room, by image sources": lambda m: in_a_small_room(m, SMALL_ROOM.response()),
    "A small room, of decaying noise": lambda m: in_a_small_room(m, synthetic_room(SMALL_T60, 3)),
}
