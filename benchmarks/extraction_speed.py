"""The speed of every PAE method on one minute of stereo, estimation and transforms included.

Run as `python -m benchmarks.extraction_speed`. Times are processor times, the best of nine.
"""

from collections.abc import Callable
from functools import partial
from time import process_time
from timeit import timeit

import numpy as np
from scipy import signal

from benchmarks.markdown import markdown_table
from stimuli_gen import METHODS, extract
from stimuli_gen.methods.base import Estimation
from tests.stimuli_gen import literal
from tests.stimuli_gen.pae_scenes import RATE, tone_scene

SECONDS = 60
ROUNDS = 9
ESTIMATES: tuple[Estimation, ...] = ("clip", "adaptive")


def seconds(action: Callable[[], object]) -> float:
    return timeit(action, timer=process_time, number=1)


def scipy_round_trips(mixture: np.ndarray) -> list[Callable[[], object]]:
    """SciPy's two interfaces, at the window and hop of `apes`; the faster one counts."""
    channels, stft = np.ascontiguousarray(mixture.T), literal.transform()
    return [
        lambda: stft.istft(stft.stft(channels)),
        lambda: signal.istft(signal.stft(channels, nperseg=4096)[2], nperseg=4096),
    ]


def main() -> None:
    mixture, _ = tone_scene(samples=SECONDS * RATE)
    pairs = [scipy_round_trips(mixture)]
    pairs += [[partial(extract, mixture, RATE, m, estimate=e) for e in ESTIMATES] for m in METHODS]
    # Each round times everything once, so that a busy spell of the machine favours nothing.
    rounds = [[[seconds(action) for action in pair] for pair in pairs] for _ in range(ROUNDS)]
    baseline, *best = np.min(rounds, axis=0)
    scipy, times = min(baseline), dict(zip(METHODS, best, strict=True))
    search = seconds(
        lambda: literal.primary(literal.apes, mixture, literal.panning_factor(mixture), 100)
    )
    rows = (
        [f"`{name}`", *(f"{t / scipy:.2f}" for t in pair), *(f"{SECONDS / t:.0f}" for t in pair)]
        for name, pair in times.items()
    )
    columns = [f"{unit}, {e}" for unit in ("Time over SciPy's", "× real time") for e in ESTIMATES]
    print(markdown_table(["Method", *columns], rows))
    print(f"\nSciPy's float64 STFT and inverse: {scipy:.2f} s. Literal search: {search:.1f} s.\n")

    worst = {name: max(pair) for name, pair in times.items()}
    slowest = max(worst, key=worst.__getitem__)
    targets = [
        ("`apes` over SciPy's time", worst["apes"] / scipy, "below", 1),
        ("`apex` over SciPy's time", worst["apex"] / scipy, "below", 1),
        ("`ames` over SciPy's time", worst["ames"] / scipy, "below", 2),
        ("Literal search, D = 100, over `apes`", search / worst["apes"], "above", 100),
        (f"× real time of the slowest method, `{slowest}`", SECONDS / worst[slowest], "above", 20),
    ]
    verdicts = (
        [
            name,
            f"{value:.3g}",
            f"{side} {goal}",
            "met" if (value < goal) == (side == "below") else "missed",
        ]
        for name, value, side, goal in targets
    )
    print(markdown_table(["With the slower estimate", "Measured", "Target", "Result"], verdicts))


if __name__ == "__main__":
    main()
