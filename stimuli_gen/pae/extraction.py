"""Primary-ambient extraction of audio in memory. Audio is a float array (samples, 2)."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stimuli_gen.design import MethodChoice
from stimuli_gen.machine.blas import one_blas_thread
from stimuli_gen.methods import MethodLike, find_method
from stimuli_gen.methods.base import Estimation, Method, Mixture, Parts, in_memory
from stimuli_gen.methods.settling import settle

__all__ = ["Parts", "extract", "extract_each"]


def extract(
    mixture: ArrayLike,
    rate: int,
    method: MethodLike,
    *,
    k: float | None = None,
    gamma: float | None = None,
    estimate: Estimation = "clip",
    **parameters: Any,
) -> Parts:
    """Split a stereo `mixture` (samples, 2) into its `.primary` and `.ambient` components.

    `method` is a name in `METHODS`, a function, or `path/to/file.py:function`; `parameters` are
    its own. `k` is the primary's gain on the right over that on the left, and `gamma` its share
    of the power. What is not given is estimated: once for the `"clip"`, for each `"frame"`, by
    band and time (`"adaptive"`, which suits several sources), or as suits the mixture (`"auto"`).

    Every method takes `delay`: how many milliseconds the primary is late in the right channel, or
    `"auto"` to find that. It is undone for the extraction, and put back.
    """
    found = find_method(method)
    settings = found.settings({"estimate": estimate, **parameters})
    return _collect(found, in_memory(mixture, rate, k, gamma), settings)


def extract_each(
    mixture: ArrayLike,
    rate: int,
    choices: Sequence[MethodChoice],
    *,
    k: float | None = None,
    gamma: float | None = None,
    seed: int = 1,
) -> Iterator[Parts]:
    """What `extract` gives for each choice, sharing spectra and estimates between them.

    `seed` goes to the methods that have such a parameter, unless their choice sets it.
    """
    shared = in_memory(mixture, rate, k, gamma, share=len(choices) > 1)
    for choice in choices:
        yield extract_from(shared, choice.name, choice.parameters, seed)


def extract_from(mixture: Mixture, name: str, parameters: Mapping[str, Any], seed: int) -> Parts:
    """Run one method on a mixture that several may share."""
    method = find_method(name)
    seeded = {"seed": seed} if "seed" in method.parameters else {}
    return _collect(method, mixture, method.settings({**seeded, **parameters}))


def _collect(method: Method, mixture: Mixture, settings: Mapping[str, Any]) -> Parts:
    whole = Parts(np.empty((mixture.length, 2)), np.empty((mixture.length, 2)))
    start = 0
    with one_blas_thread():  # its idle threads would spin on the cores that ours need
        for primary, ambient in settle(method, mixture, settings).run():
            piece = slice(start, start + len(primary))
            whole.primary[piece], whole.ambient[piece] = primary, ambient
            start = piece.stop
    return whole
