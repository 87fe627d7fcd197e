"""The bundled study, whose six sounds are synthesised when it is first written."""

from collections.abc import Callable
from importlib import resources
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from mushra.authoring.demo import ambiences, primaries
from mushra.authoring.demo.synthesis import RATE, mastered
from mushra.errors import MushraError
from stimuli_gen.audio import wav_bytes

__all__ = ["write_demo"]

SOURCES: dict[str, Callable[[np.random.Generator], np.ndarray]] = {
    "speech": primaries.speech,
    "melody": primaries.melody,
    "bee": primaries.bee,
    "forest": ambiences.forest,
    "canteen": ambiences.canteen,
    "waterfall": ambiences.waterfall,
}


def write_demo(folder: Path) -> Path:
    """Write those of the demo's files that `folder` lacks, and return the study's path."""
    study = folder / "study.yaml"
    try:
        for seed, (name, synthesise) in enumerate(SOURCES.items()):
            path = folder / "sources" / f"synthetic-{name}.wav"
            if not path.exists():
                _write(path, wav_bytes(mastered(synthesise(np.random.default_rng(seed))), RATE))
        if not study.exists():
            _write(study, resources.files(__name__).joinpath("study.yaml").read_bytes())
    except OSError as error:
        raise MushraError(
            f"The demo cannot be written to {folder}: {error.strerror}. Choose another folder."
        ) from error
    return study


def _write(path: Path, content: bytes) -> None:
    """Whole or not at all, as a file that is there is never written again."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=path.parent, prefix=".") as scratch:
        partial = Path(scratch, path.name)
        partial.write_bytes(content)
        partial.replace(path)
