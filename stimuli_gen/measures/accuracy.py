"""Extraction accuracy: the error, and its split into leakage, interference and distortion.

He, Tan and Gan (2014) define the ratios in (12), (16), (18) and (30). He, Gan and Tan (2015,
ambient spectrum estimation) give in (23)–(28) the split used here, which needs no closed form
of the method. Arguments have shape (2, frames, samples); power ratios have shape (2, frames).
"""

import numpy as np

from stimuli_gen.measures.framing import Floats, divide, energy, inner

# An error 120 dB below the signal is the rounding of single precision, and counts as none.
ROUNDING = 1e-12


def primary_ratios(estimate: Floats, primary: Floats, ambient: Floats) -> dict[str, Floats]:
    """(23)–(25): leakage is the part of the error that the two ambient channels explain."""
    error = estimate - primary
    leakage = np.add(*_fit(error, ambient, ambient[::-1]))
    return _ratios(estimate, primary, esr=error, lsr=leakage, dsr=error - leakage)


def ambient_ratios(estimate: Floats, primary: Floats, ambient: Floats) -> dict[str, Floats]:
    """(26)–(28): leakage comes from the primary, interference from the other ambient channel."""
    error = estimate - ambient
    leakage, interference = _fit(error, primary, ambient[::-1])
    distortion = error - leakage - interference
    return _ratios(estimate, ambient, esr=error, lsr=leakage, dsr=distortion, isr=interference)


def _ratios(estimate: Floats, truth: Floats, **errors: Floats) -> dict[str, Floats]:
    signal = energy(truth)
    energies = {name: energy(error) for name, error in errors.items()}
    energies = {name: value * (value > ROUNDING * signal) for name, value in energies.items()}
    ratios = {name: divide(value, signal) for name, value in energies.items()}
    return ratios | {"lesr": divide(energies["lsr"], energy(estimate))}


def _fit(error: Floats, first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """The multiples of two signals whose sum is nearest the error: (24) and (27).

    The paper searches a grid of weights; least squares gives the minimum itself.
    """
    shared = inner(first, second)
    gram = np.array([[energy(first), shared], [shared, energy(second)]]).transpose(2, 3, 0, 1)
    targets = np.stack([inner(first, error), inner(second, error)], axis=-1)[..., None]
    # Unit norms keep a faint signal from being taken for a dependent one.
    norms = np.sqrt(gram.diagonal(axis1=-2, axis2=-1))[..., None]
    norms = np.where(norms > 0, norms, 1)
    inverse = np.linalg.pinv(gram / norms / norms.mT, rcond=1e-12, hermitian=True)
    weights = inverse @ (targets / norms) / norms
    return weights[..., 0, :] * first, weights[..., 1, :] * second
