"""Second-order filter sections in series, computed as products of matrices.

A block's output, and the filter's state after it, are linear in the block's input and the state
before it. So all blocks are filtered at once, and their states are then carried forward.
"""

from collections.abc import Sequence

import numpy as np

BLOCK = 32
# What is left of a state when it no longer shows in double precision.
NEGLIGIBLE = 1e-20


class RecursiveFilter:
    """Each of the `sections` is stable, and has three forward and three feedback coefficients."""

    def __init__(self, sections: Sequence[tuple[np.ndarray, np.ndarray]]) -> None:
        # One block, sample by sample, for a unit in each input sample and in each state.
        units = np.eye(BLOCK + 2 * len(sections))
        signal, states = units[:BLOCK], units[BLOCK:]
        for (b, a), (first, second) in zip(
            sections, states.reshape(-1, 2, len(units)), strict=True
        ):
            b, a = b / a[0], a / a[0]
            for sample in signal:
                output = b[0] * sample + first
                first[:] = b[1] * sample - a[1] * output + second
                second[:] = b[2] * sample - a[2] * output
                sample[:] = output
        self._to_output, self._to_state = signal.T.copy(), states
        # What becomes of a state over 1, 2, 4, ... blocks.
        self._carries = [states[:, BLOCK:]]
        while np.abs(last := self._carries[-1]).max() > NEGLIGIBLE:
            self._carries.append(last @ last)

    def __call__(self, signal: np.ndarray) -> np.ndarray:
        """One channel, filtered from rest."""
        whole, rest = divmod(len(signal), BLOCK)
        # A row is a block's input, followed by the state before it.
        rows = np.zeros((whole + 1, len(self._to_output)))
        rows[:whole, :BLOCK] = signal[: whole * BLOCK].reshape(whole, BLOCK)
        rows[whole, :rest] = signal[whole * BLOCK :]
        states = self._to_state @ rows[:-1].T
        for step, carry in enumerate(self._carries[: max(whole - 1, 0).bit_length()]):
            states[:, 2**step :] += carry @ states[:, : -(2**step)]
        rows[1:, BLOCK:] = states.T
        return (rows @ self._to_output).ravel()[: len(signal)]
