"""`delay` and `estimate: auto`, which every method takes, settled by looking at the mixture."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from stimuli_gen.methods.aligning import aligned, restored
from stimuli_gen.methods.base import DELAY, Method, Mixture, Parts
from stimuli_gen.methods.survey.delay import find_delay
from stimuli_gen.methods.survey.layout import FAINT, find_layout

Found = TypeVar("Found")


@dataclass(frozen=True)
class Settled:
    """A method that is ready to run. It gets `mixture`, which is `original` without its delay.

    `delay` is in samples, and `settings` name an estimate other than "auto".
    """

    method: Method
    settings: Mapping[str, Any]
    original: Mixture
    mixture: Mixture
    delay: float

    def run(self) -> Iterator[Parts]:
        pieces = self.method.run(self.mixture, self.settings)
        if not self.delay:
            return pieces
        return restored(pieces, self.original, self.delay, adds_up=self.method.adds_up)


def settle(method: Method, original: Mixture, settings: Mapping[str, Any]) -> Settled:
    # A user's method may have a parameter `delay` of its own.
    wanted = settings["delay"] if method.parameters["delay"] is DELAY else 0
    angle: float | None = None
    if wanted == "auto":
        angle, delay = _once(original, "delay", lambda: find_delay(original)) or (None, 0)
    else:
        delay = wanted * original.rate / 1000
    mixture = (
        _once(original, ("aligned", delay), lambda: aligned(original, delay)) if delay else original
    )
    if settings["estimate"] != "auto":
        return Settled(method, settings, original, mixture, delay)
    if not method.estimation(settings):
        return Settled(method, {**settings, "estimate": "clip"}, original, mixture, delay)

    layout = _once(mixture, ("layout", angle), lambda: find_layout(mixture, angle))
    known = _once(mixture, layout, lambda: mixture.knowing(layout))
    # A room's γ hardly changes with band and time, and a faint source's cannot be followed.
    steady = layout.k is not None and (layout.room or known.estimate.gamma < FAINT)
    estimate = "clip" if steady else "adaptive"
    return Settled(method, {**settings, "estimate": estimate}, original, known, delay)


def _once(mixture: Mixture, key: object, find: Callable[[], Found]) -> Found:
    if mixture.shared is None:
        return find()
    if key not in mixture.shared:
        mixture.shared[key] = find()
    return mixture.shared[key]
