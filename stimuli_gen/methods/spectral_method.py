"""Methods that work on short-time spectra, a few frames at a time.

Such a method is a function of a `Block`. It returns one of

- the source S (frames, bins): the primary is (g0·S, g1·S) and the ambience is the rest;
- the primary (2, frames, bins): the ambience is the rest;
- a pair (primary, ambience) of such arrays, where they do not add up to the mixture.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import starmap
from typing import Annotated, Any

import numpy as np

from stimuli_gen.dsp.stft import Taper, Transform, window_at
from stimuli_gen.errors import StimulusError
from stimuli_gen.machine.threads import in_threads
from stimuli_gen.methods.base import DELAY, ESTIMATE, Estimation, Method, Mixture, Parts
from stimuli_gen.methods.blocks import Block, blocks, to_adapt
from stimuli_gen.methods.parameters import Between, Parameter, ParameterError, parameters_of

MOST_OVERLAP = 16

Prepare = Callable[[Mixture, Mapping[str, Any]], dict[str, Any]]

WINDOW = Parameter("window", Annotated[int, Between(16, 65536)], None)
HOP = Parameter("hop", Annotated[int, Between(1, 32768)], None)


@dataclass(frozen=True)
class SpectralMethod(Method):
    window: int
    overlap: int
    taper: Taper
    context: int | Callable[[Mapping[str, Any]], int]
    linear: bool
    uses: tuple[str, ...]
    prepare: Prepare | None

    @property
    def parameters(self) -> dict[str, Parameter]:
        own = parameters_of(self.function, 1)
        common = {p.name: p for p in (ESTIMATE, WINDOW, HOP)}
        return own | common | {"delay": own.get("delay", DELAY)}

    def estimation(self, settings: Mapping[str, Any]) -> dict[str, Estimation]:
        return dict.fromkeys(self.uses, settings["estimate"])

    def settings(self, given: Mapping[str, Any]) -> dict[str, Any]:
        settings = super().settings(given)
        if settings["hop"] and not settings["window"]:
            settings["window"] = self.window
        if window := settings["window"]:
            hop = settings["hop"] or window / self.overlap
            if hop % 1 or window % hop or not 2 <= window // hop <= MOST_OVERLAP:
                raise ParameterError(
                    f"{self.name}: the window ({window}) must be 2 to {MOST_OVERLAP} whole hops "
                    f"({hop:g}). Use powers of two, such as window 1024 and hop 256.",
                    "hop" if settings["hop"] else "window",
                )
        return settings

    def threads(self, mixture: Mixture) -> int:
        """More than one needs a function that keeps nothing from one block for the next."""
        return 1

    def run(self, mixture: Mixture, settings: Mapping[str, Any]) -> Iterator[Parts]:
        options = dict(settings)
        estimate = options.pop("estimate")
        if self.parameters["delay"] is DELAY:
            options.pop("delay", None)
        usual = self.overlap * (window_at(mixture.rate, self.window) // self.overlap)
        window = options.pop("window") or usual
        transform = Transform(window, options.pop("hop") or window // self.overlap, self.taper)
        if self.linear and not to_adapt(mixture, self.uses, estimate):
            return self._on_samples(mixture, transform, options)
        state = self.prepare(mixture, settings) if self.prepare else {}
        return self._on_spectra(mixture, transform, estimate, state, options)

    def _on_samples(
        self, mixture: Mixture, transform: Transform, options: Mapping[str, Any]
    ) -> Iterator[Parts]:
        """Fixed real weights commute with the transform, so it is left out."""
        for samples in mixture.steps():
            x = np.ascontiguousarray(samples.T)[:, None]
            block = Block(x, *mixture.estimate.fields, mixture.rate, transform)
            components = self._components(block, options)
            yield self._parts([c[..., 0, :] for c in components], block, samples)

    def _on_spectra(
        self,
        mixture: Mixture,
        transform: Transform,
        estimate: str,
        state: dict[str, Any],
        options: Mapping[str, Any],
    ) -> Iterator[Parts]:
        context = self.context(options) if callable(self.context) else self.context
        tails: dict[int, np.ndarray] = {}

        def work_on(piece: tuple[Block, np.ndarray]) -> tuple[list[np.ndarray], Block, np.ndarray]:
            block = replace(piece[0], state=state)
            return self._components(block, options), block, piece[1]

        def to_samples(results: list[np.ndarray], block: Block, samples: np.ndarray) -> Parts:
            start = (block.first_frame + context) * transform.hop - transform.lead
            wanted = slice(max(0, -start), min(len(samples), mixture.length - start))
            components = []
            for index, spectra in enumerate(results):
                signal = transform.synthesise(spectra[..., context : block.x.shape[1] - context, :])
                signal[..., : transform.lead] += tails.get(index, 0)
                tails[index] = signal[..., -transform.lead :]
                components.append(signal[..., wanted])
            return self._parts(components, block, samples[wanted], mixture.level)

        # A loop would hold on to each block's spectra until the next were done.
        threads = self.threads(mixture)
        pieces = blocks(mixture, transform, context, estimate, self.uses, threads)
        yield from starmap(to_samples, in_threads(work_on, pieces, threads))

    def _components(self, block: Block, options: Mapping[str, Any]) -> list[np.ndarray]:
        """The function's results. A source of fixed direction stays mono: half the inverse."""
        result = self.call(block, **options)
        components = list(result) if isinstance(result, tuple) else [result]
        shapes = [getattr(component, "shape", None) for component in components]
        if len(shapes) not in (1, 2) or not set(shapes) <= {block.x.shape, block.x.shape[1:]}:
            raise StimulusError(
                f"{self.name} must return the primary, or (primary, ambient), as arrays of "
                f"block.x's shape {block.x.shape}; the shapes were {shapes}."
            )
        return [block.panned(c) if c.ndim == 2 and np.ndim(block.g0) else c for c in components]

    def _parts(
        self, components: list[np.ndarray], block: Block, samples: np.ndarray, level: float = 1
    ) -> Parts:
        """Pan a mono source, undo the scaling by `level`, and take the rest as ambience."""
        stereo = np.empty((2, *samples.shape))
        for part, signal in zip(stereo, components, strict=False):
            self.check_finite(signal)
            gains = (block.g0, block.g1) if signal.ndim == 1 else (1, 1)
            for channel, one in enumerate(np.broadcast_to(signal, (2, len(samples)))):
                np.multiply(one, level * gains[channel], out=part[:, channel], dtype=float)
        if len(components) == 1:
            np.subtract(samples, stereo[0], out=stereo[1])
        return Parts(*stereo)


def spectral(
    *,
    window: int = 4096,
    overlap: int = 2,
    taper: Taper = "sqrt-hann",
    context: int | Callable[[Mapping[str, Any]], int] = 0,
    linear: bool = False,
    uses: tuple[str, ...] = ("k", "gamma"),
    prepare: Prepare | None = None,
    kind: type[SpectralMethod] = SpectralMethod,
) -> Callable[[Callable[..., Any]], SpectralMethod]:
    """Make a method of a function `(block, *, its parameters)`.

    `window` is in samples at 44.1 kHz, and `overlap` frames cover each sample. `context` frames
    (a number, or a function of the parameters) are added at each end of a block and dropped from
    the result. `linear` promises real weights that depend on k and γ alone. `uses` names those
    of the two that the function reads, as only they need to adapt. `prepare(mixture, parameters)`
    may look at the whole mixture beforehand, and returns the first `block.state`.
    `kind` is for a subclass that runs in its own way.
    """
    if not 2 <= overlap <= MOST_OVERLAP:
        raise ParameterError(f"overlap counts frames, from 2 to {MOST_OVERLAP}, not {overlap}.")
    return lambda function: kind(function, window, overlap, taper, context, linear, uses, prepare)
