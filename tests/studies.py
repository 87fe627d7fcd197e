"""Tiny studies on synthetic audio."""

import io
import json
from functools import lru_cache

import numpy as np
import soundfile as sf

RATE = 16000


def tone(frequency, seconds=1.0, rate=RATE):
    """A stereo tone in faint noise, which `frequency_of` tells from the others."""
    time = np.arange(round(seconds * rate)) / rate
    noise = np.random.default_rng(round(frequency)).normal(0, 0.005, (len(time), 2))
    return 0.3 * np.sin(2 * np.pi * frequency * time)[:, None] + noise


@lru_cache(maxsize=256)
def _tone_file(frequency, seconds, rate):
    file = io.BytesIO()
    sf.write(file, tone(frequency, seconds, rate), rate, "PCM_16", format="WAV")
    return file.getvalue()


def frequency_of(samples, rate):
    spectrum = np.abs(np.fft.rfft(samples[:, 0]))
    return round(int(np.argmax(spectrum)) * rate / len(samples))


def frequency(item_index, condition_index):
    """The tone of an item's condition. Index 0 is the reference."""
    return 200 + 100 * condition_index + 10 * item_index


def write_study(
    folder, *, item_names=("one", "two"), conditions=("opus", "aac"), seconds=1.0, rate=RATE, **keys
):
    """Writes study.yaml and its audio. `keys` are the study's; `training` is off unless given."""
    (folder / "audio").mkdir(parents=True, exist_ok=True)
    items = {}
    for i, item in enumerate(item_names):
        files = [f"audio/{i}-{c}.wav" for c in range(len(conditions) + 1)]
        for c, file in enumerate(files):
            (folder / file).write_bytes(_tone_file(frequency(i, c), seconds, rate))
        versions = dict(zip(conditions, files[1:], strict=True))
        items[item] = {"reference": files[0], "conditions": versions}
    path = folder / "study.yaml"
    study = {"title": "Codecs", "training": False, "items": items} | keys
    path.write_text(json.dumps(study, indent=2, ensure_ascii=False), encoding="utf-8")
    return path


def edit_study(path, change):
    """Rewrites a study of `write_study`; `change` is keys to set, or a function of the study."""
    study = json.loads(path.read_text(encoding="utf-8"))
    if callable(change):
        change(study)
    else:
        study |= change
    path.write_text(json.dumps(study, indent=2, ensure_ascii=False), encoding="utf-8")


def burst_with_the_tone(samples, rate):
    """From 0: the burst of a headphone check whose ears differ, as Huggins pitch needs."""
    difference = samples[:, 0] - samples[:, 1]
    return int(np.argmax([difference[round(1.5 * rate * n) :][:rate].std() for n in range(3)]))
