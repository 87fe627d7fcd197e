"""The bundled studies, whose sounds are synthesised when one is first written."""

import re
from collections.abc import Callable
from importlib import resources
from pathlib import Path

import numpy as np

from analysis.outputs import write_whole
from mushra.authoring.demo import ambiences, primaries, processing
from mushra.authoring.demo.synthesis import RATE, mastered
from mushra.errors import MushraError
from mushra.messages import suggest
from mushra.project.workdir import RATINGS_FILE
from stimuli_gen.audio import wav_bytes

__all__ = ["DEFAULT", "STUDIES", "default_folder", "write_demo"]

DEFAULT = "short"
# Each but the default is `studies/NAME.yaml`.
STUDIES = {
    DEFAULT: "A five-minute MUSHRA test of three PAE methods (the default).",
    "he-gan-tan": "The MUSHRA test of He, Gan and Tan, with its three tasks.",
    "zhu-shi-wang": "The preference test of Zhu, Shi and Wang.",
    "all-methods": "Every PAE method, hybrid included, on and off the papers' model.",
    "upmix": "A MUSHRA test of upmixes to 5.1, rendered for headphones.",
    "codecs": "A MUSHRA test of Opus and MP3 at several bit rates. It needs the av extra.",
    "kinds": "A tour with one short task of each kind of test.",
}
# Says which study a folder holds, whatever was done to its file since. The default has none.
NAME_FILE = ".demo"

SOURCES: dict[str, Callable[[np.random.Generator], np.ndarray]] = {
    "speech": primaries.speech,
    "melody": primaries.melody,
    "bee": primaries.bee,
    "forest": ambiences.forest,
    "canteen": ambiences.canteen,
    "waterfall": ambiences.waterfall,
}
# A sound's place here is its seed, so new ones go last.
_SOUNDS = SOURCES | {"waves": ambiences.waves}
_FAULTS = {"hiss": processing.hiss, "muffled": processing.muffled}


def default_folder(name: str) -> Path:
    return Path("mushra-demo" if name == DEFAULT else f"mushra-demo-{name}")


def write_demo(folder: Path, name: str = DEFAULT) -> Path:
    """Write those of a demo's files that `folder` lacks, and return the study's path."""
    if name not in STUDIES:
        raise MushraError(f"There is no demo '{name}'. {suggest(name, STUDIES)}")
    file = "study.yaml" if name == DEFAULT else f"studies/{name}.yaml"
    text = resources.files(__name__).joinpath(file).read_bytes()
    study = folder / "study.yaml"
    try:
        _claim(folder, name)
        for file, sound in re.findall(r"(sources/synthetic-([\w-]+)\.wav)", text.decode()):
            if not (folder / file).exists():
                write_whole(folder / file, wav_bytes(_synthesised(sound), RATE))
        if not study.exists():
            write_whole(study, text)
    except OSError as error:
        raise MushraError(
            f"The demo cannot be written to {folder}: {error.strerror}. Choose another folder."
        ) from error
    return study


def _claim(folder: Path, name: str) -> None:
    """A folder holds one demo, so that two never share their stimuli or their database."""
    note = folder / NAME_FILE
    if note.exists():
        held = note.read_text(encoding="utf-8", errors="replace").strip()
    elif (folder / "study.yaml").exists() or (folder / RATINGS_FILE).exists():
        held = DEFAULT
    else:
        held = name
        if name != DEFAULT:
            write_whole(note, f"{name}\n".encode())
    if held != name:
        raise MushraError(
            f"{folder} already holds another study, so the demo '{name}' was not written. "
            "Give it a folder of its own with --workdir."
        )


def _synthesised(name: str) -> np.ndarray:
    """The room `hall`, a sound such as `speech`, or one with a fault such as `speech-hiss`."""
    if name == "hall":
        return processing.hall(np.random.default_rng(0))
    sound, _, fault = name.partition("-")
    rng = np.random.default_rng(list(_SOUNDS).index(sound))
    samples = _SOUNDS[sound](rng)
    return mastered(_FAULTS[fault](samples, rng) if fault else samples)
