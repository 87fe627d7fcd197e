"""The demo's synthetic backgrounds. They are mono: generating the stimuli makes them diffuse."""

import numpy as np

from mushra.authoring.demo.primaries import sentence
from mushra.authoring.demo.synthesis import (
    FRAMES,
    RATE,
    SECONDS,
    TIME,
    at_level,
    drift,
    in_room,
    noise,
    phase_of,
    place,
    shaped,
)

# Each call: its start and the time between its notes in seconds, the number of notes,
# each note's glide in Hz, and its strength.
BIRD_CALLS = (
    (0.15, 0.17, 4, (3900, 2900), 0.8),
    (0.95, 0.42, 2, (2100, 1850), 0.6),
    (1.45, 0.06, 11, (5200, 4100), 0.4),
    (2.25, 0.2, 3, (2500, 3500), 0.8),
    (2.85, 0.11, 3, (6400, 5600), 0.25),
    (3.1, 0.17, 4, (3700, 2800), 0.6),
)
TALKERS = 12
# The modes of a free bar, over its lowest.
CUTLERY_MODES = (1, 2.76, 5.40, 8.93)


def forest(rng: np.random.Generator) -> np.ndarray:
    """Birds among the trees, over wind and rustling leaves."""
    birds = np.zeros(FRAMES)
    for start, spacing, notes, (first, last), strength in BIRD_CALLS:
        progress = np.linspace(0, 1, round(0.7 * spacing * RATE))
        for note in range(notes):
            glide = first + (last - first) * np.sin(progress * np.pi / 2)
            warble = 1 + 0.012 * np.sin(2 * np.pi * 45 * TIME[: len(progress)])
            phase = phase_of(glide * warble * rng.uniform(0.97, 1.03))
            chirp = (np.sin(phase) + 0.06 * np.sin(2 * phase)) * np.sin(np.pi * progress) ** 2
            place(birds, strength * rng.uniform(0.7, 1) * chirp, start + note * spacing)
    gusts = np.exp(0.2 * drift(rng, 0.6))
    wind = noise(rng, {30: -30, 120: -2, 350: 0, 1000: -9, 4000: -26, 20000: -50})
    leaves = noise(rng, {400: -25, 2000: 0, 6000: -3, 12000: -10, 20000: -20})
    return (
        at_level(in_room(birds, rng, decay_seconds=1.1, wet_db=-6), 0)
        + at_level(wind * gusts, -1)
        + at_level(leaves * gusts**2 * np.exp(0.25 * drift(rng, 25)), -9)
    )


def canteen(rng: np.random.Generator) -> np.ndarray:
    """A hall of people talking, with cups and cutlery. They talk backwards, so no word is clear."""
    murmur = np.zeros(FRAMES)
    for speed in np.linspace(0.85, 1.4, TALKERS):
        talker = np.roll(np.resize(sentence(speed)[::-1], FRAMES), rng.integers(FRAMES))
        murmur += rng.uniform(0.5, 1) * talker
    murmur = shaped(murmur, {50: -25, 150: 2, 500: 0, 2000: -6, 8000: -12})

    cutlery = np.zeros(FRAMES)
    time = TIME[: RATE // 2]
    for start in rng.uniform(0, SECONDS - 0.3, 14):
        lowest, strength = rng.uniform(1500, 3200), rng.uniform(0.4, 1)
        for ratio in CUTLERY_MODES:
            if (frequency := lowest * ratio) < 0.45 * RATE:
                ring = np.sin(2 * np.pi * frequency * time) * np.exp(-(18 + 5 * ratio) * time)
                place(cutlery, strength / ratio**0.7 * ring * np.minimum(time / 0.001, 1), start)

    hall = at_level(murmur, 0) + at_level(cutlery, -13)
    bustle = noise(rng, {30: -20, 100: 0, 1000: -8, 8000: -20, 20000: -30})
    return at_level(in_room(hall, rng, decay_seconds=1.2, wet_db=0), 0) + at_level(bustle, -16)


def waterfall(rng: np.random.Generator) -> np.ndarray:
    """A steady rush with spray, and bubbles: decaying tones that rise as they near the surface."""
    bubbles = np.zeros(FRAMES)
    for start in rng.uniform(0, SECONDS, 2500):
        pitch = 350 * 2 ** rng.uniform(0, 4)
        decay = 30 + 0.05 * pitch
        time = TIME[: round(7 / decay * RATE)]
        bubble = np.sin(phase_of(pitch * (1 + 0.1 * decay * time))) * np.exp(-decay * time)
        place(bubbles, rng.uniform(0, 1) ** 3 * (pitch / 350) ** -0.3 * bubble, start)
    bubbles = shaped(bubbles, {30: -40, 200: 0})
    rush = noise(rng, {30: -25, 100: -2, 300: 0, 1000: -5, 4000: -16, 20000: -38})
    spray = noise(rng, {800: -25, 3500: 0, 9000: -5, 20000: -17})
    return (
        at_level(rush * np.exp(0.07 * drift(rng, 2)), 0)
        + at_level(spray * np.exp(0.2 * drift(rng, 40)), -12)
        + at_level(in_room(bubbles, rng, decay_seconds=0.4, wet_db=-8), -4)
    )


def waves(rng: np.random.Generator) -> np.ndarray:
    """Two waves lap on a beach: a low swell, and then the hiss of its foam."""
    swell = np.exp(0.45 * np.sin(2 * np.pi * 2 * TIME / SECONDS) + 0.1 * drift(rng, 3))
    water = noise(rng, {30: -25, 150: 0, 600: -2, 2000: -12, 20000: -40})
    foam = noise(rng, {500: -25, 2500: 0, 8000: -6, 20000: -20})
    fizz = np.roll(swell, round(0.35 * RATE)) ** 2 * np.exp(0.2 * drift(rng, 30))
    return at_level(water * swell, 0) + at_level(foam * fizz, -8)
