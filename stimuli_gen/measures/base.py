"""What a measure of a stimulus declares about itself."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import metadata
from typing import Literal

from stimuli_gen.errors import StimulusError

Channels = Literal["all", "each", "mono", "stereo"]


class UnmeasurableError(StimulusError):
    """This audio has no figure. The message says why, as in "the reference is silent"."""


@dataclass(frozen=True, kw_only=True)
class Measure:
    """`function(reference, samples, rate)` gives a number for two aligned signals of one length.

    They are resampled to `rate` Hz, if there is one. With `channels` of `all` or `stereo` their
    shape is (samples, channels). With `mono` it is (samples,) of the downmix, and with `each`
    that of one channel at a time, whose figures are averaged. Raise `revision` whenever the
    figures change, so that stored ones are taken again.
    """

    name: str
    function: Callable[..., float]
    title: str
    description: str = ""
    unit: str = ""
    higher_is_better: bool | None
    rate: int | None = None
    channels: Channels = "all"
    # Such a measure gains nothing from a delay that is known only to a few ms.
    compares_waveforms: bool = False
    shortest_seconds: float = 0.0
    package: str | None = None
    revision: str = "1"

    def needs_reference(self) -> bool:
        """Tell whether it compares. If not, `function` gets None for the reference."""
        return True

    def fingerprint(self) -> str:
        """Return a text that changes when the figures may. Raise if none can be taken here."""
        try:
            version = metadata.version(self.package) if self.package else ""
        except metadata.PackageNotFoundError:
            raise StimulusError(
                f'{self.package} is not installed. Run pip install "mushra-lab[measures]"'
            ) from None
        return f"{self.revision} {self.rate} {self.channels} {version}"
