"""Which methods give the same component as another, whatever the audio."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from stimuli_gen.dsp.similarity import same_audio
from stimuli_gen.methods.base import Mixture
from stimuli_gen.pae.extraction import Parts, extract

# These are all weighted sums of the two channels, `apex` only for a primary in the centre.
RELATED = ("pca", "ls", "mlls", "mdls", "als", "apex")


def twins(name: str, settings: Mapping[str, Any], mixture: Mixture) -> dict[str, list[str]]:
    """For each component, the methods whose defaults would give what `name` gives this mixture.

    Weighted sums that agree on noise agree on everything, so a moment of noise decides it.
    """
    if name not in RELATED:
        return {}
    k, gamma = mixture.k, mixture.gamma
    if settings["estimate"] == "clip":
        k, gamma = float(mixture.estimate.k), mixture.estimate.gamma
    noise = np.random.default_rng(0).normal(size=(8192, 2)) @ [[1, 2], [0, 1]]
    settings = {**settings, "delay": 0}  # undone alike for every method
    common = {key: settings[key] for key in ("estimate", "window", "hop")}
    own = extract(noise, mixture.rate, name, k=k, gamma=gamma, **settings)
    others = {
        other: extract(noise, mixture.rate, other, k=k, gamma=gamma, **common)
        for other in RELATED
        if other != name
    }
    return {
        component: [other for other, parts in others.items() if same_audio(own[i], parts[i])]
        for i, component in enumerate(Parts._fields)
    }
