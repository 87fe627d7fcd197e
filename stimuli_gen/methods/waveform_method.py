"""Methods that take samples and give samples: `function(mixture, rate) -> (primary, ambient)`.

A function with a parameter `k` or `gamma` gets the given value, or else the clip's estimate.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from math import ceil
from typing import Any

import numpy as np

from stimuli_gen.errors import StimulusError
from stimuli_gen.methods.base import DELAY, ESTIMATE, Estimation, Method, Mixture, Parts
from stimuli_gen.methods.parameters import Parameter, parameters_of

# Segments start at multiples of this, so that frames fall where they would in the whole clip.
ALIGNMENT = 2**15
SEGMENT_PER_REACH = 8


@dataclass(frozen=True)
class WaveformMethod(Method):
    """Without a `reach` in seconds, the function gets the whole clip at once."""

    reach: float | None = None

    @property
    def _named(self) -> dict[str, Parameter]:
        return parameters_of(self.function, 2)

    @property
    def parameters(self) -> dict[str, Parameter]:
        own = {name: p for name, p in self._named.items() if name not in ("k", "gamma")}
        return own | {"estimate": ESTIMATE, "delay": own.get("delay", DELAY)}

    def estimation(self, settings: Mapping[str, Any]) -> dict[str, Estimation]:
        return {name: "clip" for name in ("k", "gamma") if name in self._named}

    @property
    def needs_whole_clip(self) -> bool:
        return self.reach is None

    def run(self, mixture: Mixture, settings: Mapping[str, Any]) -> Iterator[Parts]:
        k = float(mixture.estimate.k) if mixture.k is None else mixture.k
        values = {**settings, "k": k, "gamma": mixture.estimate.gamma}
        options = {name: values[name] for name in self._named}
        margin, step = 0, max(1, mixture.length)
        if self.reach is not None:
            margin = ALIGNMENT * ceil(self.reach * mixture.rate / ALIGNMENT)
            step = max(ALIGNMENT, SEGMENT_PER_REACH * margin)
        for samples in mixture.steps(step, margin):
            result = self.call(samples.copy(), mixture.rate, **options)
            primary, ambient = self._pair(result, samples.shape)
            inner = slice(margin, len(samples) - margin)
            yield Parts(primary[inner], ambient[inner])

    def _pair(self, result: Any, shape: tuple[int, ...]) -> list[np.ndarray]:
        pair = list(result) if isinstance(result, tuple | list) else [result]
        shapes = [getattr(part, "shape", None) for part in pair]
        if shapes != [shape, shape] or any(np.iscomplexobj(part) for part in pair):
            raise StimulusError(
                f"{self.name} must return (primary, ambient), two real arrays of the mixture's "
                f"shape {shape}; the shapes were {shapes}."
            )
        for part in pair:
            self.check_finite(part)
        return [np.asarray(part, dtype=float) for part in pair]


def waveform(*, reach: float) -> Callable[[Callable[..., Any]], WaveformMethod]:
    """Run a function in overlapping segments; its output depends on `reach` seconds either way."""
    return lambda function: WaveformMethod(function, reach)
