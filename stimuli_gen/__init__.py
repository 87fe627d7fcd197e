"""Audio in, audio out: mixing, primary-ambient extraction, measures and a study's stimuli.

Audio is a float array of shape (samples, channels) with full scale at 1. Names load on first
use, so that importing a light module such as `stimuli_gen.design` costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from stimuli_gen import moves as moves

if TYPE_CHECKING:
    from stimuli_gen.audio import read_audio
    from stimuli_gen.errors import StimulusError
    from stimuli_gen.methods import METHODS, register_method
    from stimuli_gen.pae.extraction import Parts, extract
    from stimuli_gen.pae.mixing import Scene, mix

__all__ = [
    "METHODS",
    "Parts",
    "Scene",
    "StimulusError",
    "extract",
    "mix",
    "read_audio",
    "register_method",
]

_MODULES = {
    "METHODS": "methods",
    "Parts": "pae.extraction",
    "Scene": "pae.mixing",
    "StimulusError": "errors",
    "extract": "pae.extraction",
    "mix": "pae.mixing",
    "read_audio": "audio",
    "register_method": "methods",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
