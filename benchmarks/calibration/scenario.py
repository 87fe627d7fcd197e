"""A simulated design, and the rates at which things happen in it."""

import zlib
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

Events = Mapping[str, bool]


@dataclass(frozen=True)
class Scenario:
    """`draw` simulates and analyses one study, and tells what happened, by name."""

    design: str
    draw: Callable[[np.random.Generator], Events]

    def rates(self, draws: int) -> dict[str, float]:
        """Return how often each event happens. The seed follows from the design's name."""
        random = np.random.default_rng(zlib.crc32(self.design.encode()))
        happened = defaultdict(list)
        for _ in range(draws):
            for event, occurs in self.draw(random).items():
                happened[event].append(occurs)
        return {event: float(np.mean(results)) for event, results in happened.items()}
