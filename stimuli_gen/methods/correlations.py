"""Running correlations of the two channels in each bin, for the methods that use no k or γ."""

from dataclasses import dataclass

import numpy as np

from stimuli_gen.methods.blocks import Block
from stimuli_gen.methods.estimation import divide, power


@dataclass(frozen=True)
class Correlations:
    """Averages of |X0|², |X1|² and X0·X1*, each (frames, bins)."""

    r00: np.ndarray
    r11: np.ndarray
    r01: np.ndarray

    @classmethod
    def recursive(cls, block: Block, forgetting: float) -> "Correlations":
        """r(t) = forgetting · r(t − 1) + (1 − forgetting) · X·X*, carried across blocks."""
        from scipy.signal import lfilter  # Slow to import, and most methods do without.

        products = _products(block.x)
        memory = block.state.get("correlations", np.zeros_like(products[:, :1]))
        b, a = np.array([[1 - forgetting, 0], [1, -forgetting]], np.float32)
        # The offset keeps a long silence from decaying into slow subnormal numbers.
        averages, block.state["correlations"] = lfilter(b, a, products + 1e-18, 1, memory)
        return cls._of(averages)

    @classmethod
    def centred(cls, block: Block, frames: int) -> "Correlations":
        """Sums over `frames` frames on each side; the block needs that much context."""
        padded = np.pad(_products(block.x), [(0, 0), (frames, frames), (0, 0)])
        count = block.x.shape[1]
        sums = padded[:, :count].copy()
        for shift in range(1, 2 * frames + 1):
            sums += padded[:, shift : shift + count]
        return cls._of(sums)

    @classmethod
    def _of(cls, products: np.ndarray) -> "Correlations":
        r00, r11, real, imaginary = products
        return cls(r00, r11, real + 1j * imaginary)

    @property
    def coherence(self) -> np.ndarray:
        """|r01| / √(r00·r11), and 1 where a channel is silent: the limit for a hard pan."""
        trace = 1e-7 * (self.r00 + self.r11)
        scale = np.sqrt(self.r00) * np.sqrt(self.r11)
        return np.minimum(divide(np.abs(self.r01) + trace, scale + trace), 1)

    @property
    def eigenvalues(self) -> tuple[np.ndarray, np.ndarray]:
        """λ1 ≥ λ2 of the correlation matrix."""
        mean = (self.r00 + self.r11) / 2
        radius = np.abs((self.r00 - self.r11) / 2 + 1j * np.abs(self.r01))
        return mean + radius, np.maximum(mean - radius, 0)


def _products(x: np.ndarray) -> np.ndarray:
    cross = x[0] * x[1].conj()
    return np.stack([*power(x), cross.real, cross.imag])
