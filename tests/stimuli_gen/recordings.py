"""Small synthetic recordings and designs, for the tests of generation."""

from dataclasses import replace

import numpy as np
import soundfile
from scipy import signal

from stimuli_gen.design import FileItem, ItemsDesign, MethodChoice, PaeDesign, Pair

RATE = 16000


def noise(seconds=1.0, *, rate=RATE, channels=1, seed=0):
    """Low-pass noise well below full scale, on the steps of 16 bits."""
    white = np.random.default_rng(seed).standard_normal((round(seconds * rate), channels))
    return np.round(signal.lfilter([0.04], [1, -0.8], white, axis=0) * 2**15) / 2**15


def tone(frequency, seconds=1.0, *, rate=RATE):
    return 0.3 * np.sin(2 * np.pi * frequency * np.arange(round(seconds * rate)) / rate)[:, None]


def mel(hertz):
    """O'Shaughnessy's formula."""
    return 2595 * np.log10(1 + hertz / 700)


def save(path, samples, rate=RATE, subtype="PCM_16", **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, samples, rate, subtype=subtype, **options)
    return path


def choices(*names):
    return tuple(MethodChoice(name, name) for name in names)


def pae_design(folder, **changes):
    """Two pairs × two γ, with two methods."""
    pairs = tuple(
        Pair(
            name,
            save(folder / f"{name}-primary.wav", tone(300 + 140 * seed) + noise(seed=seed) / 4),
            save(folder / f"{name}-ambient.wav", noise(seed=10 + seed)),
        )
        for seed, name in enumerate(["one", "two"])
    )
    design = PaeDesign(pairs, (2,), (0.3, 0.7), choices("pca", "apex"), rate=RATE)
    return replace(design, **changes)


def items_design(folder, reference, conditions, *, rate=RATE, anchors=(), **options):
    """One item. Audio is an array at `rate`, or a pair of an array and its own rate."""

    def saved(name, audio):
        samples, own_rate = audio if isinstance(audio, tuple) else (audio, rate)
        return save(folder / f"{name}.wav", samples, own_rate, "FLOAT")

    files = {name: saved(name, audio) for name, audio in conditions.items()}
    return ItemsDesign((FileItem("clip", saved("ref", reference), files, anchors),), **options)


def heard(folder, manifest, condition, *, task=None, item=None):
    """The samples of the first stimulus that matches, read by libsndfile alone."""
    stimulus = next(
        s
        for s in manifest.stimuli
        if s.condition == condition and task in (None, s.task) and item in (None, s.item)
    )
    return soundfile.read(folder / stimulus.file, always_2d=True)[0]


def stamps(folder):
    """What changes when a file is written again, even with the same bytes."""
    return {
        path: (path.stat().st_ino, path.stat().st_mtime_ns)
        for path in folder.rglob("*.*")
        if path.is_file()
    }
