"""Where the modules of earlier releases are now. Their old paths import, with a warning."""

import sys
import warnings
from collections.abc import Mapping
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVES = {
    "alignment": "dsp.alignment",
    "anchors": "dsp.anchors",
    "decorrelation": "dsp.decorrelation",
    "estimation": "methods.estimation",
    "evaluation": "pae.evaluation",
    "extraction": "pae.extraction",
    "file_extraction": "pae.file_extraction",
    "generation.making": "generation.item_files",
    "huggins": "dsp.huggins",
    "inspection": "generation.inspection",
    "loudness": "dsp.loudness",
    "methods.hybrid.direction": "methods.survey.direction",
    "methods.hybrid.neighbours": "methods.neighbours",
    "mixing": "pae.mixing",
    "scenes": "pae.scenes",
    "signals": "dsp.signals",
    "similarity": "dsp.similarity",
    "spectrogram": "dsp.spectrogram",
    "transform": "dsp.stft",
    "twins": "pae.equivalent_methods",
    "upmix": "pae.upmix",
}


class MovedModules(MetaPathFinder, Loader):
    """Imports a package's old paths. A folder's entry in `moves` covers the modules in it.

    A module that was split has its parts separated by spaces.
    """

    def __init__(self, package: str, moves: Mapping[str, str]) -> None:
        self._package = package
        self._moves = {f"{package}.{old}": new for old, new in moves.items()}

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        folder, _, module = name.rpartition(".")
        if name in self._moves:
            return ModuleSpec(name, self, loader_state=self._moves[name])
        if folder in self._moves:
            return ModuleSpec(name, self, loader_state=f"{self._moves[folder]}.{module}")
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ is not None
        paths = [f"{self._package}.{part}" for part in module.__spec__.loader_state.split()]
        first, *others = map(import_module, paths)
        message = f"{module.__name__} has moved to {' and '.join(paths)}."
        warnings.warn(message, DeprecationWarning, stacklevel=2)
        if not others:
            sys.modules[module.__name__] = first
        for part in (*others, first):
            vars(module).update({k: v for k, v in vars(part).items() if not k.startswith("__")})


sys.meta_path.insert(0, MovedModules("stimuli_gen", MOVES))
